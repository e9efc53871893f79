"""INPUT and its flags, as a Structure."""

from argparse import Namespace
from dataclasses import replace

from .. import core
from ..core import Structure
from .progress import progress_bar
from .report import Report


def read_input(options: Namespace, report: Report) -> Structure:
    structure = core.load(
        options.input, frame=options.from_frame, tolerance=options.tolerance, unfold=options.unfold
    )
    if options.precision is not None:
        structure = replace(structure, precision=options.precision)
    if options.thickness is None:
        return structure
    with progress_bar("Thickening") as show:
        return core.thicken(structure, options.thickness, progress=show)
