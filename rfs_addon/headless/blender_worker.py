"""The work that a Blender of its own does for us. Naming it loads no bpy, so any caller can ask for it."""

import os
import shutil
from pathlib import Path
from typing import Any

from ...core.base.errors import InputError
from ...core.io.common.atomic import atomic_path

EXCHANGE_SUFFIXES = (".glb", ".fbx", ".usdc", ".usda", ".usd", ".abc")


def check_suffix(suffix: str, known: tuple[str, ...]) -> None:
    if suffix not in known:
        raise InputError(f'Blender writes {", ".join(known)}, not "{suffix}".')


def write_clip(clip: Any, mode: str, path: Path, size: tuple[int, int] | None, **control: Any) -> Path:
    """Bake a clip, write it to a path and read it back."""
    from .blender_files import write_file

    write_file(clip, mode, path, size, control["progress"])
    return path


def export_saved(parcel: Any, path: Path, **control: Any) -> Path:
    """Write the bake in a parcel to a path, and read it back."""
    from .exchange_files import export_bake

    export_bake(parcel.open(), path, parcel.metres, control["progress"])
    return path


def put_in_place(written: Path, path: str | os.PathLike[str]) -> None:
    """Replace a file by one that has been read back, whole or not at all."""
    with atomic_path(path) as temporary:
        shutil.copyfile(written, temporary)
