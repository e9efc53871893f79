"""The outputs that need Blender, for the command line and for scripts outside Blender.

Blender runs in a process of its own. So it cannot print on the caller's output, abort the caller, or
disturb a scene that the caller has open.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..core.animation.clip import Clip
from ..core.base.errors import InputError, RigidFoldError
from ..core.io.common.atomic import atomic_path
from ..core.kinematics.motion import Motion

BLENDER_SUFFIXES = (".blend", ".png", ".mp4", ".glb", ".abc", ".usdc")
_SIZED = (".blend", ".png", ".mp4")
_PIXELS = range(16, 8193)
_LIBRARIES = "libx11-6 libxrender1 libxxf86vm1 libxfixes3 libxi6 libxkbcommon0 libsm6 libgl1 libgomp1"


def write_output(
    motion: Motion,
    path: str | os.PathLike[str],
    *,
    size: tuple[int, int] | None = None,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write a motion as .blend, .png (its last frame), .mp4, .glb, .abc or .usdc, whole or not at all.

    ``size`` is a picture's width and height in pixels. ``progress`` gets the part of a video that is done.
    Raises a LockedError, an InputError, or a RigidFoldError if Blender is missing or fails.
    """
    suffix = Path(path).suffix.lower()
    check_blender(suffix, size)
    clip = Clip.from_motion(motion)
    # Blender reads "#" and "{}" in a path as placeholders, so it is given a plain name to write to.
    with atomic_path(path) as temporary, tempfile.TemporaryDirectory(prefix="rfs-") as folder:
        written = Path(folder) / f"fold{suffix}"
        _run_worker((clip, written, size), progress, folder)
        if not written.is_file():
            raise RigidFoldError(f"Blender wrote no {suffix} file. Check that the disk has room.")
        shutil.move(written, temporary)


def check_blender(suffix: str = ".blend", size: tuple[int, int] | None = None) -> None:
    """Raise now, before a long solve, what ``write_output`` would raise for its options or a missing bpy."""
    if suffix not in BLENDER_SUFFIXES:
        raise InputError(f'Blender writes {", ".join(BLENDER_SUFFIXES)}, not "{suffix}".')
    if size is not None and suffix not in _SIZED:
        raise InputError(f"A size in pixels applies to {', '.join(_SIZED)} only, not to {suffix}.")
    if size is not None and (len(size) != 2 or not all(side in _PIXELS for side in size)):
        raise InputError(f"Give the size as a width and a height of {_PIXELS[0]} to {_PIXELS[-1]} pixels.")
    if "bpy" not in sys.modules and find_spec("bpy") is None:
        raise RigidFoldError(
            f"Writing {suffix} needs Blender's Python module. Install it with `pip install bpy` "
            "(on Python 3.11 or 3.13), or write a .fold file."
        )


def _run_worker(request: Any, progress: Callable[[float], None] | None, folder: str) -> None:
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(map(str, _search_path())),
        "BLENDER_USER_RESOURCES": folder,
        "TMPDIR": folder,
    }
    command = [sys.executable, "-P", "-m", f"{__package__}.headless.blender_worker"]
    answers: dict[str, Any] = {}
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as log:
        pickle.dump(request, question, pickle.HIGHEST_PROTOCOL)
        question.seek(0)
        with subprocess.Popen(
            command, stdin=question, stdout=subprocess.PIPE, stderr=log, env=environment
        ) as worker:
            try:
                for line in worker.stdout or ():
                    if line.startswith(b'{"'):
                        answers.update(json.loads(line))
                    if progress and "progress" in answers:
                        progress(answers.pop("progress"))
            except BaseException:
                worker.kill()
                raise
        if "done" not in answers:
            log.seek(0)
            raise RigidFoldError(_explain(answers, worker.returncode, log.read().decode(errors="replace")))


def _search_path() -> list[Path]:
    """Return where this process finds modules, less Blender's own folders, which would hide bpy itself."""
    folders = [Path(entry).resolve() for entry in sys.path]
    if (bpy := sys.modules.get("bpy")) is None:
        return folders
    own = Path(bpy.utils.resource_path("LOCAL")).resolve()
    return [folder for folder in folders if not folder.is_relative_to(own)]


def _explain(answers: dict[str, Any], exit_code: int, log: str) -> str:
    if "error" in answers:
        return answers["error"]
    if "missing" in answers:
        return (
            f"Blender cannot start: {answers['missing']}. It needs `pip install bpy` and a few system "
            f"libraries. On Debian or Ubuntu run `sudo apt-get install {_LIBRARIES}`."
        )
    last_words = log.strip().rpartition("\n")[2] or "It gave no reason."
    return f"Blender stopped with exit code {exit_code}, and nothing was written. {last_words}"
