"""Write a flat pattern as solids that a 3D printer can make."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from .base.errors import InputError
from .base.monitor import Cancel, Monitor, Progress
from .base.units import METRES
from .design.printing.hinge_sizes import HingeSizes
from .design.printing.printed_part import PrintedPart, printed_part
from .design.thick_panels.thickening import check_flat, design_motion
from .files import check_output
from .io.common.atomic import atomic_path
from .io.common.completeness import check_complete
from .io.meshes.part_writers import PART_WRITERS
from .kinematics.mechanism import Mechanism, as_mechanism
from .schema.scale import scaled
from .schema.structure import Structure

_PRINTABLE, _USUAL_SIZE = (20.0, 500.0), 180.0


def save_part(
    structure: Structure | Mechanism,
    path: str | os.PathLike[str],
    thickness: float,
    *,
    hinge: str = "living",
    web_thickness: float | None = None,
    web_width: float | None = None,
    clearance: float | None = None,
    amount: float = 1.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> PrintedPart:
    """Write the flat state with tapered panels and "living" or "pin" hinges, as .stl or .3mf.

    Lengths are in the structure's unit, which is taken as millimetres if it has none. The file and the result
    are in millimetres. Sizes that are None suit a desktop printer. ``amount`` is as for ``thicken``.
    Raises an InputError that names the panels too small for their bevels or hinges.
    """
    check_part_path(path)
    sizes = {"web_thickness": web_thickness, "web_width": web_width, "clearance": clearance}
    part = designed(structure, thickness, hinge, amount, sizes, progress=progress, cancel=cancel)
    write_part(part, path)
    return part


def designed(
    structure: Structure | Mechanism,
    thickness: float,
    hinge: str,
    amount: float,
    sizes: dict[str, Any],
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> PrintedPart:
    thin, monitor = as_mechanism(structure), Monitor(progress, cancel)
    check_flat(thin, "Printed parts")
    motion = design_motion(thin, thickness, amount, monitor.part(0.0, 0.1))
    millimetre = METRES["mm"] / METRES.get(thin.structure.unit, METRES["mm"])
    chosen = HingeSizes.from_choices(hinge, thickness, millimetre, **sizes)
    return printed_part(motion, chosen, millimetre, amount, monitor.part(0.1, 1.0))


def in_millimetres(structure: Structure, size: float | None) -> Structure:
    """Return the structure at its true size, or with another longest extent."""
    factor = METRES.get(structure.unit, METRES["mm"]) / METRES["mm"]
    return scaled(structure, factor if size is None else size / _extent(structure), "mm")


def handy_size(structure: Structure) -> float:
    """Return its longest extent in millimetres, or a usual one if that would suit no desktop printer."""
    size = _extent(in_millimetres(structure, None))
    return size if _PRINTABLE[0] <= size <= _PRINTABLE[1] else _USUAL_SIZE


def _extent(structure: Structure) -> float:
    return float(np.ptp(np.concatenate([sheet.vertices for sheet in structure.sheets]), axis=0).max()) or 1.0


def check_part_path(path: str | os.PathLike[str]) -> str:
    if isinstance(path, str | os.PathLike) and Path(path).suffix.lower() not in PART_WRITERS:
        raise InputError(f"Cannot write a part as {Path(path).name}. Use {' or '.join(PART_WRITERS)}.")
    return check_output(path, PART_WRITERS)


def write_part(part: PrintedPart, path: str | os.PathLike[str]) -> None:
    suffix = check_part_path(path)
    with atomic_path(path) as temporary:
        PART_WRITERS[suffix](part, temporary)
        check_complete(temporary)
