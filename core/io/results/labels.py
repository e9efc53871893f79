"""The names and figures that all result files share."""

import numpy as np

from ...base.arrays import Array
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion, Simulation
from ...schema.structure import EdgeKind
from ..common.text import one_line


def hinge_names(mechanism: Mechanism) -> list[str]:
    """Return names that are valid identifiers: crease_SHEET_VERTEX_VERTEX, bend_… or connection_INDEX."""
    hinges = mechanism.hinges
    edges = mechanism.hinge_place(range(len(hinges))).edges
    words = np.where(hinges.kinds == EdgeKind.BEND, "bend", "crease").tolist()
    return [
        f"connection_{connection}" if connection >= 0 else f"{word}_{sheet}_{start}_{end}"
        for connection, word, (sheet, start, end) in zip(
            hinges.connections.tolist(), words, edges, strict=True
        )
    ]


def stage_names(motion: Motion) -> list[str]:
    """Return the name of each stage. A motion without stages has one, with no name."""
    stages = () if isinstance(motion, Simulation) else motion.structure.stages
    return [one_line(stage.name) for stage in stages] or [""]


def simulated_columns(motion: Motion) -> dict[str, Array]:
    """Return what a simulation knows of each frame, and a fold does not."""
    names = ("seconds", "kinetic_energy", "spring_energy", "gravity_energy")
    return {name: getattr(motion, name) for name in names if isinstance(motion, Simulation)}


def dimensions(motion: Motion) -> Array:
    """Return (frames, 3): the extent of the faces along x, y and z."""
    return np.ptp(motion.positions[:, np.unique(motion.mesh.corners)], axis=1)
