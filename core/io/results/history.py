"""The angle history as CSV: a row for each frame and a column for each hinge."""

import csv
from pathlib import Path

import numpy as np

from ...kinematics.motion import Motion
from .labels import dimensions, hinge_names, simulated_columns, stage_names


def write_history(motion: Motion, path: Path) -> None:
    """Angles are degrees from the home pose, mountain positive."""
    unit = motion.structure.unit
    suffix = f"_{unit}" if unit != "unit" and unit.isalpha() else ""
    header = [
        "frame",
        "time",
        "stage",
        "stage_name",
        "gap",
        "energy",
        *(f"size_{axis}{suffix}" for axis in "xyz"),
    ]
    physical = simulated_columns(motion)
    header += [*physical, *(f"{name}_deg" for name in hinge_names(motion.mechanism))]
    names = [_as_text(name) for name in stage_names(motion)]
    numbers = (
        np.column_stack(
            [motion.gaps, motion.energies, dimensions(motion), *physical.values(), np.degrees(motion.angles)]
        )
        + 0.0
    )
    # Excel needs a byte-order mark to see accents, and scripts are better off without one.
    encoding = "utf-8" if "".join(names).isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for frame, (time, stage) in enumerate(
            zip(motion.times.tolist(), motion.stages.tolist(), strict=True)
        ):
            writer.writerow([frame, time, stage, names[stage], *numbers[frame].tolist()])


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a name as a formula, even one that splits cells at semicolons."""
    return ";".join(f"'{part}" if part.lstrip(' "')[:1] in set("=+-@") else part for part in name.split(";"))
