"""Forces as CSV: a row for each frame, in SI units. A cell is empty where the pose gives no figure."""

import csv
from pathlib import Path

import numpy as np

from ...analysis.forces.force_results import Forces
from ...base.arrays import lengths
from .labels import hinge_names


def write_force_table(forces: Forces, path: Path) -> None:
    names = hinge_names(forces.mechanism)
    driven = [names[hinge] for hinge in forces.driven]
    columns = {"time": forces.times}
    if forces.distance is not None and forces.force is not None:
        columns |= {"distance": forces.distance, "force": forces.force}
    columns |= {"energy": forces.energy, "gravity_energy": forces.gravity_energy}
    for suffix, hinges, values in (
        ("torque", driven, forces.torques),
        ("solo_torque", driven, forces.solo_torques),
        ("reaction_force", names, lengths(forces.reaction_forces)),
        ("reaction_moment", names, lengths(forces.reaction_moments)),
        ("deg", names, np.degrees(forces.angles)),
    ):
        columns |= {f"{name}_{suffix}": column for name, column in zip(hinges, values.T, strict=True)}
    table = np.column_stack(list(columns.values())) + 0.0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["frame", *columns])
        for frame, row in enumerate(table):
            writer.writerow([frame, *np.where(np.isnan(row), np.array(None), row).tolist()])
