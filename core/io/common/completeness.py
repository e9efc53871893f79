"""Whether a file that was just written is all there."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

_STL_HEADER, _STL_TRIANGLE = 84, 50


def check_complete(path: Path) -> None:
    """Raise an OSError if a file does not read back whole."""
    if not _is_complete(path):
        raise OSError("it does not read back whole, so the disk may be full")


def _is_complete(path: Path) -> bool:
    """Read a file back by the rules of its format, as far as they show a missing or damaged part."""
    try:
        return path.stat().st_size > 0 and _CHECKS[path.suffix.lower()](path)
    except Exception:
        # Each parser has its own errors for a damaged file.
        return False


def _xml(path: Path) -> bool:
    with path.open("rb") as file:
        expat.ParserCreate().ParseFile(file)
    return True


def _zip(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return archive.testzip() is None


def _stl(path: Path) -> bool:
    with path.open("rb") as file:
        count = int.from_bytes(file.read(_STL_HEADER)[-4:], "little")
    return path.stat().st_size == _STL_HEADER + _STL_TRIANGLE * count


def _mat(path: Path) -> bool:
    from scipy.io import loadmat

    with path.open("rb") as file:
        return "hinge_names" in loadmat(file)


def _dxf(path: Path) -> bool:
    return _ending(b"\nEOF\n")(path) or _ending(b"\nEOF\r\n")(path)


def _ending(end: bytes) -> Callable[[Path], bool]:
    def check(path: Path) -> bool:
        with path.open("rb") as file:
            file.seek(-len(end), 2)
            return file.read() == end

    return check


_CHECKS = {
    **dict.fromkeys((".svg", ".pvd", ".vtp", ".xml"), _xml),
    **dict.fromkeys((".obj", ".csv"), _ending(b"\n")),
    ".fold": _ending(b"\n}\n"),
    ".dxf": _dxf,
    ".pdf": _ending(b"\n%%EOF\n"),
    **dict.fromkeys((".npz", ".3mf"), _zip),
    ".stl": _stl,
    ".mat": _mat,
}
