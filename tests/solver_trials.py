"""Structures that are hard for the solver in different ways, and a record of how it does on one."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from foldables import moved, noisy, vertex
from known_mechanisms import (
    driven,
    flat_foldable_quads,
    folded_vertex,
)
from rfs.core import Mechanism, Sheet, Structure, load
from rfs.core.base.monitor import Monitor
from rfs.core.solver.recovery import plan
from scipy.spatial.transform import Rotation


def retargeted(structure, **settings):
    return replace(structure, sheets=[replace(structure.sheets[0], **settings)])


def random_targets(seed, cols=None):
    random = np.random.default_rng(seed)
    structure = noisy(load(f"yoshimura:rows=2,cols={cols or 2 + seed % 2}"), 0.03, seed)
    size = len(structure.sheets[0].edges)
    return retargeted(
        structure, targets=random.uniform(-3.5, 3.5, size), stiffness=random.choice([0, 0.1, 1], size)
    )


def one_crease(seed):
    structure, angles = flat_foldable_quads(4, seed)
    return driven(structure, {3: angles[3]})


def in_float32(structure):
    turn = Rotation.from_rotvec([0.3, 0.5, 0.8])
    return replace(moved(structure, lambda p: turn.apply(p.copy()).astype(np.float32)), rounding=None)


def unmarked_vertex():
    sheet = vertex([50, 80, 130, 100]).sheets[0]
    return Structure((Sheet(sheet.vertices, sheet.facets, [(0, 2)], 2.0),))


def through_flat(excess):
    return folded_vertex([50, 80, 125, 105 + excess], 30, -30)


@dataclass(frozen=True)
class Outcome:
    status: str
    end: np.ndarray
    energy: float
    """At the end, over that at the start."""
    gap: float
    notices: frozenset
    iterations: int


def outcome(structure, **arguments):
    pulses = count()
    monitor = Monitor(cancel=lambda: next(pulses) < 0)
    trajectory = plan(Mechanism(structure), 1.0, monitor, **arguments)
    motion = trajectory.sample(trajectory.frame_times(40))
    energies = motion.energies / motion.energies[0]
    kinds = frozenset(notice.kind for notice in motion.notices)
    return Outcome(
        motion.status,
        motion.angles[-1],
        energies[-1],
        motion.gap,
        kinds,
        next(pulses),
    )
