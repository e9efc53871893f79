"""Writing a file so that it is either whole or as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...base.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same file name, and move it to ``path`` if all goes well.

    It lies in a hidden folder of its own beside ``path``, which is removed with whatever else was
    written there. A link is written through, and a file that is replaced keeps its permissions.
    Raises an InputError if the file cannot be written.
    """
    try:
        target = check_writable(path)
        with tempfile.TemporaryDirectory(
            prefix=".rfs-", dir=target.parent, ignore_cleanup_errors=True
        ) as folder:
            temporary = Path(folder) / Path(path).name
            yield temporary
            # Some file systems report a full disk only now.
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from None


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Return the file that ``path`` leads to, or raise an InputError if it cannot be written."""
    try:
        target = Path(os.path.realpath(Path(path).expanduser()))
        if not target.parent.is_dir():
            fault = f"the folder {target.parent} does not exist. Create it first"
        elif target.exists() and not target.is_file():
            fault = f"it is {'a folder' if target.is_dir() else 'not an ordinary file'}. Choose another name"
        elif not all(os.access(place, os.W_OK) for place in (target.parent, target) if place.exists()):
            fault = "it is read-only. Choose another place"
        else:
            return target
    except (OSError, ValueError, RuntimeError) as error:
        fault = f"{getattr(error, 'strerror', None) or error}. Choose another name"
    raise InputError(f"Cannot write {path}: {fault}.")
