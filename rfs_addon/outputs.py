"""The outputs that need Blender, for the command line and for scripts outside Blender.

Blender runs in a process of its own. So it cannot print on the caller's output, abort the caller, or
disturb a scene that the caller has open.
"""

import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from ..core.animation.clip import Clip
from ..core.animation.printing import Print
from ..core.base.errors import InputError, RigidFoldError
from ..core.io.common.atomic import check_writable
from ..core.kinematics.motion import Motion
from .headless.blender_worker import EXCHANGE_SUFFIXES, check_suffix, put_in_place, write_clip
from .jobs import run_apart

BLENDER_SUFFIXES = (".blend", ".png", ".mp4", *EXCHANGE_SUFFIXES)
_SIZED = (".blend", ".png", ".mp4")
_PIXELS = range(16, 8193)


def write_output(
    motion: Motion,
    path: str | os.PathLike[str],
    *,
    size: tuple[int, int] | None = None,
    mode: str = "SHAPE_KEYS",
    card: float = 0.0,
    board: str = "coated",
    prints: tuple[Print | None, Print | None] = (None, None),
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write a motion as .blend, .png (its last frame), .mp4, .glb, .fbx, .abc or .usdc, whole or not at all.

    ``size`` is a picture's width and height in pixels, and ``mode`` the kind of bake. ``card`` is the
    thickness of a ``board``, and ``prints`` are on its outside and inside. The file is read back before it
    replaces anything. Raises a LockedError, an InputError, or a RigidFoldError if Blender fails.
    """
    suffix = Path(path).suffix.lower()
    check_blender(suffix, size)
    check_writable(path)
    clip = Clip.from_motion(motion, with_bodies=mode != "SHAPE_KEYS", card=card)
    clip = replace(clip, board=board, prints=prints)
    try:
        # Blender reads "#" and "{}" in a path as placeholders, so it is given a plain name to write to.
        with tempfile.TemporaryDirectory(prefix="rfs-") as folder:
            work = partial(write_clip, clip, mode, Path(folder) / f"fold{suffix}", size)
            put_in_place(run_apart("Blender", work, progress), path)
    except OSError as error:
        raise RigidFoldError(
            f"Cannot use the temporary folder: {error.strerror or error}. Nothing was written. "
            "Make room there, or set TMPDIR to another."
        ) from None


def check_blender(suffix: str = ".blend", size: tuple[int, int] | None = None) -> None:
    """Raise now, before a long solve, what ``write_output`` would raise for its options or a missing bpy."""
    check_suffix(suffix, BLENDER_SUFFIXES)
    if size is not None and suffix not in _SIZED:
        raise InputError(f"A size in pixels applies to {', '.join(_SIZED)} only, not to {suffix}.")
    if size is not None and (len(size) != 2 or not all(side in _PIXELS for side in size)):
        raise InputError(f"Give the size as a width and a height of {_PIXELS[0]} to {_PIXELS[-1]} pixels.")
    if "bpy" not in sys.modules and find_spec("bpy") is None:
        raise RigidFoldError(
            f"Writing {suffix} needs Blender's Python module. Install it with `pip install bpy` "
            "(on Python 3.11 or 3.13), or write a .fold file."
        )
