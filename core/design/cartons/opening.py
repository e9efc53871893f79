"""The search for a fold order. It opens the closed carton, and the order is that backwards.

Taking apart needs no going back: whatever comes free only makes room. Each round opens all joints that can
open together. A flap in the way is first bent further. That is the overshoot of a tuck, seen backwards.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, largest
from ...base.monitor import Monitor, OutOfEffort
from .blank import Blank
from .closed_form import ClosedForm
from .laps import Lap
from .passage import Pairs, Passage, Snapping

_STEP = np.radians(2.0)
_LEAST_STEPS = 10
_MARGIN = np.radians(1.0)
"""By which a tuck's tip clears the wall that it goes behind."""
_LONGER_RIDES = np.radians([20.0, 35.0, 60.0, 80.0])
_STRETCHES = (1.2, 1.45, 1.9)
_BENDS = np.radians([2.0, 5.0, 10.0, 18.0, 30.0, 45.0])
"""By which a flap on a moving panel may have to bend past its target."""
_DUCKS = np.radians([15.0, 35.0, 55.0, 75.0, 85.0, 90.0])
"""By which a covered flap may have to duck, while another passes its edge."""
_SWINGS = np.radians([-20.0, -50.0, -80.0])
"""By which a flap that stands open may have to swing out of the way."""
_FACING = 0.3
"""The cosine from which a flap's joint counts as facing its lid's."""
_MOST_TRIALS = 2500


@dataclass(eq=False)
class Move:
    """Joints that open together. First ``bends`` are added to their angles, and then ``rides``."""

    joints: list[int]
    bends: dict[int, float] = field(default_factory=dict)
    rides: dict[int, float] = field(default_factory=dict)
    """These open a lid a little while its tucks keep their direction."""

    def __or__(self, other: "Move") -> "Move":
        return Move(self.joints + other.joints, self.bends | other.bends, self.rides | other.rides)

    @property
    def touched(self) -> set[int]:
        return {*self.joints, *self.bends, *self.rides}

    def at_once(self) -> "Move":
        """Return the move that bends while it rides, which takes one stage less."""
        turns = {
            joint: self.bends.get(joint, 0.0) + self.rides.get(joint, 0.0)
            for joint in self.bends | self.rides
        }
        return Move(self.joints, rides=turns)

    def keys(self, angles: Array) -> Array:
        """Return the angles at the start, after the bends, after the rides and at the end."""
        keys = np.tile(angles, (4, 1))
        for row, changes in ((1, self.bends), (2, self.rides)):
            keys[row:, list(changes)] += list(changes.values())
        keys[3, self.joints] = 0.0
        return keys


@dataclass(frozen=True, eq=False)
class Round:
    move: Move
    keys: Array
    blocked: Pairs
    """The panels that pass through one another, if nothing could open freely."""
    is_looped: bool = False
    is_forced: bool = False
    """Whether they do so by more than a lock would."""


class Attempt(NamedTuple):
    """A way to look for the next round."""

    passage: Passage | Snapping
    with_flaps: bool = True
    with_body: bool = True


class Opening:
    def __init__(
        self,
        blank: Blank,
        form: ClosedForm,
        laps: list[Lap],
        attempts: list[Attempt],
        judge: Passage,
        monitor: Monitor,
    ) -> None:
        """The ``attempts`` are made in order, and the ``judge`` tells what they let pass."""
        self._blank, self._form, self._tree = blank, form, form.tree
        self._attempts, self._judge, self._monitor = attempts, judge, monitor
        self._trials = monitor.limited(_MOST_TRIALS)
        self._angles = form.angles.copy()
        self._covered = {
            lap.inner
            for lap in laps
            if (lap.side and lap.is_aligned) or lap.height * form.side < -1e-6 * blank.size
        }
        self._swung: set[int] = set()
        """Joints that have opened stay open, or two flaps could make way for one another for ever."""
        hung = np.flatnonzero(self._tree.joints >= 0)
        self._panels = {int(self._tree.joints[panel]): int(panel) for panel in hung}
        self._free = [joint for joint in self._panels if not blank.in_loop[joint]]

    def rounds(self, loop_paths: list[Array]) -> Iterator[Round]:
        """``loop_paths`` are the ways of the joints in loops, as (poses, joints), in the order of opening."""
        total, pending = np.count_nonzero(self._angles), list(loop_paths)
        while self._angles[self._free].any() or pending:
            try:
                found = self._next_round(pending[0] if pending else None)
            except OutOfEffort:
                found = self._forced(
                    [j for j in self._free if self._angles[j]], pending[0] if pending else None
                )
            self._swung |= found.move.touched
            del pending[: found.is_looped]
            self._angles = found.keys[-1].copy()
            self._monitor.advance(1 - np.count_nonzero(self._angles) / max(total, 1))
            yield found

    def _next_round(self, loop_path: Array | None) -> Round:
        folded = sorted((joint for joint in self._free if self._angles[joint]), key=self._precedence)
        body = [joint for joint in folded if joint in self._form.body_joints]
        flaps = [joint for joint in folded if joint not in body]
        tiers = [
            [joint for joint in joints if self._is_ready(joint) == ready]
            for joints in (flaps, body)
            for ready in (True, False)
        ]
        if self._form.tube is not None:
            tiers[2:] = [body]
        for passage, with_flaps, with_body in self._attempts:
            for tier in tiers[:2] * with_flaps + tiers[2:] * with_body:
                if move := self._widest_move(passage, tier):
                    if move.bends and move.rides and not self._hits(passage, short := move.at_once()):
                        move = short
                    return self._round(move)
            if with_body and loop_path is not None and not passage.hits(self._along(loop_path)):
                return self._loop_round(loop_path)
        options = [self._forced([joint], None) for tier in tiers for joint in tier]
        options += [self._forced([], loop_path)] if loop_path is not None else []
        return min(options, key=lambda option: len(option.blocked))

    def _precedence(self, joint: int) -> tuple[int, float, int]:
        """What hangs furthest out opens first. Of two flaps the larger does, and so lies outside."""
        panel = self._panels[joint]
        carriers = np.flatnonzero(self._tree.below[:, panel])
        reach = len(np.setdiff1d(carriers, self._form.walls))
        area = round(self._blank.areas[panel] / self._blank.size**2, 3) if reach else 0.0
        return -reach, -area, -len(carriers)

    def _forced(self, joints: list[int], loop_path: Array | None) -> Round:
        found = self._round(Move(joints)) if joints or loop_path is None else self._loop_round(loop_path)
        return replace(found, is_forced=True)

    def _round(self, move: Move) -> Round:
        keys = move.keys(self._angles)
        return Round(move, keys, self._judge.hits(_sampled(keys)))

    def _along(self, loop_path: Array) -> Array:
        return np.where(self._blank.in_loop, loop_path, self._angles)

    def _loop_round(self, loop_path: Array) -> Round:
        path = self._along(loop_path)
        joints = np.flatnonzero(np.abs(path[-1] - path[0]) > _MARGIN / 10).tolist()
        return Round(Move(joints), path[[0, 0, 0, -1]], self._judge.hits(path), is_looped=True)

    def _is_ready(self, joint: int) -> bool:
        """What hangs on a panel and is seen from outside opens before it."""
        panel = self._panels[joint]
        hanging = np.flatnonzero(self._tree.below[panel])
        hidden = self._tree.below[[p for p in hanging if p in self._covered and p != panel]].any(axis=0)
        return not any(self._angles[self._tree.joints[p]] and not hidden[p] for p in hanging if p != panel)

    def _hits(self, passage: Passage | Snapping, move: Move) -> Pairs:
        self._trials.pulse()
        keys = move.keys(self._angles)
        return passage.hits(_sampled(keys))

    def _widest_move(self, passage: Passage | Snapping, joints: list[int]) -> Move | None:
        """Return the joints that can open, and do not hinder one another."""
        if len(joints) > 1 and not self._hits(passage, Move(joints)):
            return Move(joints)
        hits = {joint: self._hits(passage, Move([joint])) for joint in joints}
        moves = [Move([joint]) for joint in joints if not hits[joint]]
        # What is about to make room by itself need not be slipped past.
        leaving = self._tree.below[[self._panels[move.joints[0]] for move in moves]].any(axis=0)
        for joint in (joint for joint in joints if hits[joint]):
            own = self._tree.below[self._panels[joint]]
            if not any(leaving[panel] and not own[panel] for pair in hits[joint] for panel in pair):
                moves += filter(
                    None, [self._eased(joint, hits[joint], lambda move: self._hits(passage, move))]
                )
        # Nor is a flap on another panel bent aside while anything else can open.
        moves = [move for move in moves if self._bends_only_its_own(move)] or moves
        moves = [
            move for move in moves if not any(self._waits(move, other, hits) for other in moves)
        ] or moves
        if not moves:
            return None
        together = moves[0]
        for move in moves[1:]:
            if not together.touched & move.touched and not self._hits(passage, together | move):
                together |= move
        return together

    def _bends_only_its_own(self, move: Move) -> bool:
        own = self._tree.below[self._panels[move.joints[0]]]
        return all(own[self._panels[joint]] for joint in move.bends)

    def _waits(self, move: Move, other: Move, hits: dict[int, Pairs]) -> bool:
        """Tell whether one move is hindered by what another takes away, and not the other way round."""

        def is_hindered(first: int, second: int) -> bool:
            theirs = self._tree.below[self._panels[second]] & ~self._tree.below[self._panels[first]]
            return any(theirs[panel] for pair in hits[first] for panel in pair)

        return is_hindered(move.joints[0], other.joints[0]) and not is_hindered(
            other.joints[0], move.joints[0]
        )

    def _eased(self, joint: int, hits: Pairs, hits_of: Callable[[Move], Pairs]) -> Move | None:
        """Return the move that opens a joint with flaps bent out of the way, or None if there is none."""
        tree, lid = self._tree, self._panels[joint]
        if self._form.tube is not None and joint in self._form.body_joints:
            return None
        own = tree.below[lid]
        flaps = [
            c for c in tree.children(lid) if self._angles[tree.joints[c]] and tree.joints[c] in self._free
        ]
        rides, levels = self._rides(joint, flaps), dict.fromkeys(range(self._blank.count), -1)
        move, ride = Move([joint]), -1
        while hits:
            carried, standing = set(), set()
            for pair in hits:
                movers = [flap for flap in flaps if tree.below[flap, list(pair)].any()]
                other = next((panel for panel in pair if not own[panel]), None)
                if other is not None and levels[other] + 1 < len(self._evasions(other)):
                    standing.add(other)
                elif movers and other is not None:
                    carried.update(movers)
                else:
                    return None
            facing = [flap for flap in carried if self._slope(joint, flap) > _FACING]
            is_square = any(self._blank.are_parallel(joint, tree.joints[flap]) for flap in facing)
            # An oblique tuck may need either, so it tries a slight bend before a longer ride.
            is_due = is_square or ride < 0 or all(levels[flap] >= 0 for flap in facing)
            if facing and is_due and ride + 1 < len(rides):
                ride += 1
                move.rides = self._ridden(joint, flaps, rides[ride])
                carried -= set(facing)
            elif not carried:
                if tighter := self._tighter(joint, move, hits_of, is_first=not move.bends):
                    return tighter
                for panel in standing:
                    levels[panel] += 1
                    move.bends[int(tree.joints[panel])] = self._evasions(panel)[levels[panel]]
            for flap in carried:
                levels[flap] += 1
                if levels[flap] == len(_BENDS):
                    return None
                move.bends[int(tree.joints[flap])] = (
                    np.sign(self._angles[tree.joints[flap]]) * _BENDS[levels[flap]]
                )
            keys, (lower, upper) = move.keys(self._angles), self._blank.limits.T
            if (keys < lower - 1e-9).any() or (keys > upper + 1e-9).any():
                return None
            hits = hits_of(move)
        return move

    def _tighter(
        self, joint: int, move: Move, hits_of: Callable[[Move], Pairs], *, is_first: bool
    ) -> Move | None:
        """A lid that is short of its wall lets the tuck lean out, and so pass nearer to that wall."""
        for stretch in _STRETCHES if move.rides and is_first else ():
            turn = stretch * move.rides[joint]
            other = replace(move, rides=move.rides | {joint: turn})
            if abs(turn) < abs(self._angles[joint]) and not hits_of(other):
                return other
        return None

    def _evasions(self, panel: int) -> list[float]:
        """Return the turns by which a flap can get out of the way. Walls and lids have none."""
        joint, side = self._tree.joints[panel], self._form.side
        if joint not in self._free or panel in self._form.walls or self._tree.below[panel].sum() > 1:
            return []
        angle = self._angles[joint]
        if panel in self._covered and angle:
            room = np.pi - abs(angle)
            return [
                np.sign(angle) * min(duck, room)
                for duck in _DUCKS[: np.searchsorted(_DUCKS, room - 1e-9) + 1]
            ]
        return [] if angle or joint in self._swung else (side * _SWINGS).tolist()

    def _slope(self, joint: int, flap: int) -> float:
        """Return by how much a flap must bend to keep its direction, for each radian that its lid opens."""
        blank, lid = self._blank, self._panels[joint]
        return float(blank.into(joint, lid) @ blank.into(self._tree.joints[flap], flap))

    def _rides(self, joint: int, flaps: list[int]) -> list[float]:
        """A tuck of length t on a lid of depth D clears the wall if it is bent by asin(t / 2D)."""
        blank, depth = self._blank, self._blank.depth(joint, self._panels[joint])
        tucks = [
            blank.depth(self._tree.joints[flap], flap) for flap in flaps if self._slope(joint, flap) > _FACING
        ]
        if not tucks:
            return []
        least = float(np.arcsin(min(max(tucks) / (2 * depth), 1.0))) + _MARGIN
        rides = [least, 1.4 * least] if least < _LONGER_RIDES[-1] else []
        rides += [ride for ride in _LONGER_RIDES if ride > 1.4 * least or not rides]
        return [ride for ride in rides if ride < abs(self._angles[joint])]

    def _ridden(self, joint: int, flaps: list[int], ride: float) -> dict[int, float]:
        turns = {
            int(self._tree.joints[f]): ride * self._slope(joint, f)
            for f in flaps
            if self._slope(joint, f) > _FACING
        }
        return {j: float(np.sign(self._angles[j]) * turn) for j, turn in (turns | {joint: -ride}).items()}


def _sampled(keys: Array) -> Array:
    """Return poses along straight lines between some keys."""
    parts = [keys[:1]]
    for start, end in pairwise(keys):
        if turn := largest(end - start):
            # Along a row of joints, the turns add up.
            steps = max(_LEAST_STEPS, int(np.ceil(min(np.abs(end - start).sum(), 2 * turn) / _STEP)))
            parts.append(start + np.linspace(0, 1, steps + 1)[1:, None] * (end - start))
    return np.concatenate(parts)
