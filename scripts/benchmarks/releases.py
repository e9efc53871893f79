"""One simulated second of a 10×10 Miura of 10 cm panels. Each is checked for its shape and its energy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from rfs import core

from .stopwatch import measure
from .workloads import EXACT_STRAIN, require, strain

MIURA = "miura:rows=10,cols=10,size=0.1"
RELEASES = (
    ("Falls from a clamped corner", {}),
    ("Snaps shut on soft springs", {"spring": 0.01}),
    ("Snaps shut on stiff springs, and rings", {"spring": 1, "damping": 0.01}),
    ("Folds on damped springs, in space", {"spring": 0.1, "damping": 0.01, "gravity": False}),
    ("Deploys on springs, in space", {"spring": 0.02, "damping": 0.002, "gravity": False, "deploy": True}),
)


def error(motion: core.Simulation) -> float:
    require(motion.status == "reached", motion.reason)
    require(np.ptp(motion.angles, axis=0).max() > 1, "It hardly moved")
    require(np.diff(motion.energies).max() < 0.01 * motion.kinetic_energy.max(), "It gained energy")
    return max(motion.gap, strain(motion.mechanism, motion.positions, EXACT_STRAIN))


def dynamics(repeats: int) -> Iterator[tuple[str, ...]]:
    yield "One second of a 10×10 Miura", "Seconds", "Units", "Target seconds", "Error"
    for label, options in RELEASES:
        figures = measure(partial(core.simulate, core.load(MIURA), 1.0, 60, **options), error, repeats)
        yield label, f"{figures['seconds']:.2g}", f"{figures['units']:,.0f}", "10", f"{figures['error']:.0e}"
