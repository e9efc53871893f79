"""What ``rfs export --hinge`` does."""

from argparse import Namespace
from pathlib import Path

from ..core import InputError, Mechanism
from ..core.base.phrases import counted
from .progress import progress_bar
from .report import Report
from .thickness_flags import PART_SIZES


def wants_part(options: Namespace) -> bool:
    """Tell whether the output is a part to print, and refuse flags that do not go together."""
    if options.hinge is None:
        flags = [f"--{name.replace('_', '-')}" for name in PART_SIZES if getattr(options, name) is not None]
        for subject in flags or [".3mf"] * (Path(options.output).suffix.lower() == ".3mf"):
            raise InputError(f"{subject} is for a part to print. Add --hinge living or --hinge pin.")
        return False
    if options.thickness is None:
        raise InputError("A part to print needs solid panels. Add --thickness.")
    from ..core.parts import check_part_path

    check_part_path(options.output)
    return True


def write_part(mechanism: Mechanism, options: Namespace, report: Report) -> None:
    from ..core.parts import save_part

    choices = {name: getattr(options, name) for name in ("hinge", "amount", *PART_SIZES)}
    with progress_bar("Making the part") as show:
        part = save_part(mechanism, options.output, options.thickness, progress=show, **choices)
    count, extent = len(part.solids), part.extent.tolist()
    box = " × ".join(f"{side:.4g}" for side in extent)
    summary = f"{counted(count, 'solid')} of {part.volume / 1000:.3g} cm³ in all, within {box} mm"
    report.add("Part", summary, solids=count, volume=part.volume, extent=extent)
    sizes = ", ".join(f"{name.replace('_', ' ')} {size:.3g} mm" for name, size in part.sizes.items())
    report.add("Sizes", sizes, hinge=options.hinge, **part.sizes)
    report.add_notices("Note", "notices", part.notices)
