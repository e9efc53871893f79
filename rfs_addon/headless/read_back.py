"""Proof that a file holds what was written. Blender's writers do not report a write that failed."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.animation.polygons import transformed
from ...core.base.arrays import Array
from ...core.base.errors import RigidFoldError
from ..scene.meshes import read_array

_CHECKED_FRAMES = 7
_FAITHFUL = 1e-3
"""How far a vertex that is read back may be off, over the size of the pose."""
_FLOAT32 = 1e-6
_SEEK_TABLE = struct.pack("<I", 0x8F92EAB1)


class _MismatchError(Exception):
    pass


@contextmanager
def written(path: Path) -> Iterator[None]:
    """Pass on the complaint of a writer that does notice a failure, without its traceback."""
    try:
        yield
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if line and not line.startswith("Location")]
        raise RigidFoldError(
            f"Blender could not write the {path.suffix} file, so nothing was replaced. {lines[-1]}"
        ) from None


@contextmanager
def read_back(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong while a file is read back into one error."""
    try:
        _check_length(path.read_bytes(), path.suffix)
        yield
    except (_MismatchError, RuntimeError, OSError, struct.error) as error:
        fault = error if isinstance(error, _MismatchError) else "it cannot be read"
        raise RigidFoldError(
            f"Blender wrote a faulty {path.suffix} file ({fault}), so nothing was replaced. "
            f"Check that the disk of {path.parents[1]} has room."
        ) from None


def played_points(scene: Any, frames: range) -> dict[int, Array]:
    """Return the world positions of all faces' vertices in a few frames, by their place among ``frames``."""
    numbers = np.unique(np.linspace(0, len(frames) - 1, _CHECKED_FRAMES).round()).astype(int).tolist()
    return {number: _points(scene, frames[number]) for number in numbers}


def check_plays(scene: Any, first: int, expected: dict[int, Array]) -> None:
    """Formats split and reorder vertices, so each must only have a partner in the same place."""
    from scipy.spatial import KDTree

    for number, wanted in expected.items():
        found = _points(scene, first + number)
        allowed = _FAITHFUL * np.ptp(wanted, axis=0).max() + _FLOAT32 * np.abs(wanted).max()
        is_whole = len(found) and np.isfinite(found).all()
        if (
            not is_whole
            or max(KDTree(a).query(b)[0].max() for a, b in ((found, wanted), (wanted, found))) > allowed
        ):
            raise _MismatchError(f"its frame {number + 1} is not the baked one")


def check_picture(path: Path, size: tuple[int, int], frames: int | None = None) -> None:
    """With ``frames``, the picture is a video."""
    read: Any = bpy.data.images.load(str(path)) if frames is None else bpy.data.movieclips.load(str(path))
    if read.size[:] != size or (frames is not None and read.frame_duration != frames):
        raise _MismatchError("it has lost pixels or frames")


def _points(scene: Any, frame: int) -> Array:
    scene.frame_set(frame)
    graph, points = bpy.context.evaluated_depsgraph_get(), [np.zeros((0, 3))]
    for obj in (obj.evaluated_get(graph) for obj in scene.objects if obj.type == "MESH"):
        used = np.unique(read_array(obj.data.loops, "vertex_index"))
        points.append(
            transformed(
                np.array(obj.matrix_world, float), read_array(obj.data.vertices, "co", np.float32, 3)[used]
            )
        )
    return np.concatenate(points)


def _check_length(data: bytes, suffix: str) -> None:
    """Readers forgive a missing end, where the format itself says how long the file is."""
    at, is_whole = 0, bool(data)
    if suffix == ".png":
        at = 8
        while at < len(data) and is_whole:
            end = at + 8 + struct.unpack_from(">I", data, at)[0]
            is_whole, at = struct.unpack_from(">I", data, end)[0] == zlib.crc32(data[at + 4 : end]), end + 4
        is_whole = is_whole and data[-8:-4] == b"IEND"
    elif suffix == ".mp4":
        boxes = []
        while at < len(data):
            size, name = struct.unpack_from(">I4s", data, at)
            boxes.append(name)
            at += max(8, struct.unpack_from(">Q", data, at + 8)[0] if size == 1 else size)
        is_whole = at == len(data) and b"moov" in boxes
    elif suffix == ".blend":
        # A compressed file ends with the seek table of its Zstandard frames.
        is_whole = data.endswith(_SEEK_TABLE)
    if not is_whole:
        raise _MismatchError("it is cut short")
