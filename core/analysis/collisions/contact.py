"""The first collision of a motion, and the motion that ends there."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Array, largest, lengths, normalized
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion, Trajectory
from .sweep import Sweep

_FINEST = 1e-7
"""The least tolerance, in edge lengths."""
_MOST_SKEW = 5e-4
_LEVERS = 6.0
"""The errors of several hinges add up on the way from one panel to another."""
_CLEARANCE = np.radians(0.02)
"""How far the fastest hinge stops before the pose in which the overlap shows."""


@dataclass(frozen=True)
class Collision:
    """The first time that panels pass through one another."""

    frame: int
    """The first frame at or after the contact, counted from 0."""
    time: float
    """Where the contact lies on the trajectory, from 0 to 1."""
    pairs: tuple[tuple[tuple[int, int], tuple[int, int]], ...]
    """The pairs of (sheet, facet) that have collided by that frame, the earliest first."""
    place: Place
    """Their facets, with both sides of each thick panel."""
    _names: str = field(repr=False)

    @property
    def message(self) -> str:
        if self.time == 0:
            more = f" In all, {len(self.pairs)} pairs do." if len(self.pairs) > 1 else ""
            return f"In the first pose, {self._names} already intersect.{more} Move them apart."
        more = f" By then {len(self.pairs)} pairs have met." if len(self.pairs) > 1 else ""
        return (
            f"At frame {self.frame}, {self._names} have collided, {self.time:.1%} of the way through the "
            f"fold.{more} Stop at contact, lower the targets, or fold in another order."
        )

    def __str__(self) -> str:
        return self.message


def find_collision(
    motion: Motion, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> Collision | None:
    """Return the first collision, or None. The path between the frames is checked too.

    Panels that only touch do not collide: neighbours, soldered faces and layers that lie on one another.
    """
    _check(motion)
    return first_collision(motion, 0.0, Monitor(progress, cancel))


def first_collision(motion: Motion, forgiven: float, monitor: Monitor) -> Collision | None:
    """Overlaps pass that are no deeper than the length ``forgiven``."""
    sweep = _sweep(motion, motion.times, monitor, forgiven)
    if sweep.first is None:
        return None
    mechanism, time = motion.mechanism, sweep.first.time
    frame, pairs = int(np.searchsorted(motion.times, time)), _facet_pairs(sweep)
    local = tuple((mechanism.facets.local_facet(a), mechanism.facets.local_facet(b)) for a, b in pairs)
    return Collision(frame, time, local, _place(mechanism, sweep), _names(mechanism, pairs[0]))


def stop_at_contact(
    motion: Motion, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> Motion:
    """Return the motion up to its first collision, in as many frames, with the status "stopped".

    A motion without a collision is returned as it is. One that collides before it has moved is "locked".
    """
    _check(motion)
    if motion.status == "locked":
        return motion
    monitor = Monitor(progress, cancel)
    sweep = _sweep(motion, None, monitor.part(0.0, 0.7))
    if sweep.first is None:
        monitor.advance(1.0)
        return motion
    time = _just_before(motion.trajectory, sweep.first.time)
    stopped = motion.trajectory.sample(
        np.linspace(0, time, len(motion.times)), progress=monitor.part(0.7, 1.0).advance
    )
    names = _names(motion.mechanism, _facet_pairs(sweep)[0])
    step = "To go further, fold in another order with stages, or trim the panels."
    if sweep.first.time == 0:
        reason, step = f"It cannot move, since {names} already intersect.", "Move them apart."
    elif time == 0:
        reason = f"It cannot move, since {names} press on one another from the start."
        step = "Reverse the crease, move its hinge to the other face, or fold in another order."
    else:
        reason = f"It stopped {time:.1%} of the way through the fold, where {names} come into contact."
    notices = (*stopped.notices, Notice("contact", f"{reason} {step}", _place(motion.mechanism, sweep)))
    return replace(stopped, status="stopped" if time else "locked", reason=reason, notices=notices)


def _check(motion: Motion) -> None:
    if not isinstance(motion, Motion):
        raise InputError(f"A Motion is needed, not a {type(motion).__name__}. Get one from fold().")
    if motion.material != "rigid":
        raise InputError(
            "Collisions are found for rigid panels only, since layers of paper may pass through each other. "
            "Fold it as rigid, or leave the collisions out."
        )
    if (np.diff(motion.times) < 0).any():
        raise InputError("The frames go back in time. Check a motion whose times rise.")


def _sweep(motion: Motion, frames: Array | None, monitor: Monitor, forgiven: float = 0.0) -> Sweep:
    sweep = Sweep(motion.trajectory, max(overlap_tolerance(motion), forgiven), monitor)
    sweep.run(float(motion.times[-1]), frames)
    monitor.advance(1.0)
    return sweep


def _just_before(trajectory: Trajectory, time: float) -> float:
    stage = max(int(np.searchsorted(trajectory.stage_times, time)) - 1, 0)
    earlier = time - _CLEARANCE / max(trajectory.turn_rate(stage), 1e-9)
    return float(max(earlier, trajectory.stage_times[stage]))


def overlap_tolerance(motion: Motion, finest: float = _FINEST) -> float:
    """Return the overlap that errors in the coordinates and in closure could account for, as a length."""
    mechanism = motion.mechanism
    closure = mechanism.edge_length * max(finest, 2 * motion.gap, 4 * mechanism.precision)
    return max(closure, _askew(mechanism))


def _askew(mechanism: Mechanism) -> float:
    """Return how far flaps swing wide because rounding has turned hinges that were drawn square.

    In loops, that shows as a gap instead.
    """
    arms = mechanism.hinges.axes[:, 1] - mechanism.hinges.axes[:, 0]
    if len(mechanism.loops) or not len(arms):
        return 0.0
    spans, ways = lengths(arms), normalized(arms)
    guide = ways[spans.argmax()]
    skews = np.minimum(np.abs(ways @ guide), lengths(np.cross(ways, guide)))
    explained = np.minimum(4 * mechanism.rounding * mechanism.edge_length / spans, _MOST_SKEW)
    return _LEVERS * largest(skews[skews <= explained]) * float(spans.max())


def _facet_pairs(sweep: Sweep) -> list[list[int]]:
    pairs = np.sort(sweep.pieces.facets[sweep.met].min(axis=2), axis=0).T
    earliest = np.arange(len(pairs)) < (sweep.first.pairs.shape[1] if sweep.first else 0)
    pairs = pairs[np.lexsort((pairs[:, 1], pairs[:, 0], ~earliest))]
    return pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])].tolist()


def _names(mechanism: Mechanism, pair: list[int]) -> str:
    (sheet, first), (other, second) = map(mechanism.facets.local_facet, pair)
    if sheet == other:
        return f"facets {first} and {second} of {mechanism.structure.sheet_label(sheet)}"
    return " and ".join(map(mechanism.facets.label, pair))


def _place(mechanism: Mechanism, sweep: Sweep) -> Place:
    return mechanism.facets.place(*np.unique(sweep.pieces.facets[sweep.met]))
