"""Choosing a frame of a FOLD file, with all that it inherits."""

from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.input_limits import MAX_FRAMES, MAX_NESTING, check_limit
from ..common import values

_TOPOLOGY = ("faces_vertices", "faces_edges", "edges_vertices", "vertices_vertices")


def list_frames(document: dict[str, Any], name: str) -> list[Any]:
    """Return the top level, which is frame 0, and then the others."""
    others = values.as_list(document.get("file_frames") or [], "file_frames")
    check_limit(len(others), MAX_FRAMES, "frames", name)
    frames = [document, *others]
    _check_depth(frames, name)
    return frames


def _check_depth(frames: list[Any], name: str) -> None:
    """Follow every frame to its parent at once. What is faulty is left for the frame that is chosen."""
    parents = np.zeros(len(frames), np.int64)
    for at, frame in enumerate(frames[1:], 1):
        if isinstance(frame, dict) and frame.get("frame_inherit", not any(key in frame for key in _TOPOLOGY)):
            parent = frame.get("frame_parent")
            parents[at] = parent if isinstance(parent, int | float) and 0 < parent < len(frames) else 0
    ancestors = np.arange(len(frames))
    for _ in range(MAX_NESTING):
        ancestors = parents[ancestors]
    # A frame that inherits from itself never gets to the top, and has an error of its own.
    roots = parents
    for _ in range(len(frames).bit_length()):
        roots = roots[roots]
    if (ancestors[roots == 0] > 0).any():
        check_limit(MAX_NESTING + 1, MAX_NESTING, "or more frames that inherit from one another", name)


def choose_frame(frames: list[Any], wanted: int | None) -> int:
    """Return the wanted frame's number, or else that of the first with coordinates."""
    if wanted is None:
        drawn = (
            at for at, frame in enumerate(frames) if isinstance(frame, dict) and frame.get("vertices_coords")
        )
        return next(drawn, 0)
    return values.frame_number(wanted, len(frames))


def resolve_frame(frames: list[Any], number: int) -> dict[str, Any]:
    """Return a frame's keys with those of its ancestors. Null and empty lists count as left out."""
    keys: dict[str, Any] = {}
    seen = set()
    while number not in seen:
        seen.add(number)
        where = f"file_frames[{number - 1}]"
        frame = values.as_object(frames[number], where)
        for key, value in frame.items():
            if value is not None and value != []:
                keys.setdefault(key, value)
        # A frame of coordinates alone can only mean its parent's mesh, whether it says so or not.
        if number == 0 or not frame.get("frame_inherit", not any(key in keys for key in _TOPOLOGY)):
            return keys
        number = values.as_index(frame.get("frame_parent") or 0, f"{where}.frame_parent")
        if not 0 <= number < len(frames):
            values.refuse(f"{where}.frame_parent", number, f"a frame, 0 to {len(frames) - 1}")
    raise InputError(f"Frame {number} inherits from itself. Correct its frame_parent.")
