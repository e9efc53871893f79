"""Named structures that are hard for the solver in different ways, and a record of how it does on one."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np
from foldables import miura, moved, noisy, square_twist, vertex
from known_mechanisms import (
    driven,
    flat_foldable_quads,
    folded_vertex,
    holey_miura,
    jessen_icosahedron,
    twist,
)
from linkages import example
from rfs.core import Mechanism, Sheet, Structure, load
from rfs.core.base.monitor import Monitor
from rfs.core.solver.recovery import plan
from scipy.spatial.transform import Rotation


def retargeted(structure, **settings):
    return replace(structure, sheets=[replace(structure.sheets[0], **settings)])


def random_targets(seed):
    random = np.random.default_rng(seed)
    structure = noisy(load(f"yoshimura:rows=2,cols={2 + seed % 2}"), 0.03, seed)
    size = len(structure.sheets[0].edges)
    return retargeted(
        structure, targets=random.uniform(-3.5, 3.5, size), stiffness=random.choice([0, 0.1, 1], size)
    )


def shut(name, seed, noise):
    """Return a pattern with noise, all of whose creases are asked to fold flat."""
    structure = noisy(load(name), noise, seed)
    return retargeted(structure, targets=np.pi * np.sign(structure.sheets[0].targets.round(6)))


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


TRIALS = {
    "random targets": random_targets,
    "holes": lambda seed: holey_miura(12, seed),
    "rough holes": lambda seed: noisy(holey_miura(7, seed, 0.15), 2e-5, seed),
    "one crease": one_crease,
    "cone": lambda power: through_flat(-(10.0**-power)),
    "saddle": lambda power: through_flat(10.0**-power),
    "developable": lambda _: through_flat(0),
    "noisy Miura": lambda power: noisy(miura(5, 5), 10 ** (-1.5 - power / 2), power),
    "flat Miura": lambda size: miura(2 + size, 3 + size, 180),
    "shut waterbomb": partial(shut, "waterbomb:rows=2,cols=3", noise=1e-4),
    "shut Resch": partial(shut, "resch:orbits=1", noise=0),
    "shut Miura": partial(shut, "miura:rows=3,cols=3", noise=3e-5),
    "triangle twist": lambda angle: twist(3, 2 + 3 * angle),
    "square twist": lambda signs: square_twist([1 - 2 * (signs >> bit & 1) for bit in range(4)]),
    "float32 twist": lambda angle: in_float32(twist(4, 10 + 8 * angle)),
    "float32": lambda kind: in_float32(
        example(("miura", "holes", "thick", "stacked", "kirigami", "resch")[kind % 6])
    ),
    "Jessen": lambda turn: jessen_icosahedron(2 + 2 * turn),
    "unmarked": lambda _: unmarked_vertex(),
}


@dataclass(frozen=True)
class Outcome:
    status: str
    end: np.ndarray
    energy: float
    """At the end, over that at the start."""
    rise: float
    """The most that the energy rises from a frame to the next, likewise."""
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
        np.diff(energies).max(),
        motion.gap,
        kinds,
        next(pulses),
    )
