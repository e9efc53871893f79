"""Continuation (Section 3 and Figure 6A): predicted and corrected steps down the energy."""

from collections import deque
from collections.abc import Callable
from typing import Literal

import numpy as np

from ..base.arrays import Array, dots, largest
from ..numerics.polynomials import interpolate
from .branch_switching import switch_branch
from .corrector import Pose
from .curve import FIRST_STEP, SHORTEST, STEP, Curve
from .predictor import Tangent
from .quasi_newton import QuasiNewton

Ending = Literal["rest", "blocked", "exhausted"]
"""``blocked``: A(θ) allows a way down, but no closed pose lies that way. ``exhausted``: it gave up."""

_MOST_STEPS = 2000
_DRIFT = 0.3
"""A correction beyond this part of the step may have left the branch."""
_CREEP_STEPS = 12


class Continuation:
    def __init__(self, curve: Curve, searches: int, patient: bool) -> None:
        """``searches`` is how many directions to try where the best one leads nowhere.

        Unless it is ``patient``, the descent gives up when it starts to zigzag.
        """
        self._curve, self._searches, self._patient = curve, searches, patient
        self._size = FIRST_STEP
        self._strayed = False
        self._probed: Pose | None = None

    def run(self, arrived: Callable[[], None]) -> Ending:
        """Extend the curve as far as it goes. ``arrived`` is called at each node."""
        curve, learnt = self._curve, QuasiNewton()
        trail: deque[Array] = deque(maxlen=_CREEP_STEPS)
        settling, slow = False, 0
        for _ in range(_MOST_STEPS):
            if self._finish():
                return "rest"
            before = curve.energy
            tangent = Tangent(curve.corrector, curve.springs, curve.nodes[-1], careful=settling)
            curve.nodes[-1] = Pose(tangent.angles, tangent.linear.pinned, tangent.linear)
            arrived()
            step = tangent.best_step(tangent.direction)
            if tangent.force @ step <= 1e-13 * before + 1e-24:
                return "rest"
            eager = largest(step) > max(SHORTEST, 100 * curve.corrector.damping)
            trail.append(tangent.angles)
            # Many steps that together fall short of one mean that it only creeps along an obstacle.
            creep = min(largest(step) / 20, FIRST_STEP / 5) if eager else SHORTEST / 10
            if len(trail) == _CREEP_STEPS and largest(trail[-1] - trail[0]) < creep:
                return "blocked" if eager else "rest"
            if not (settling or self._patient) and _zigzags(trail):
                return "exhausted"
            was_settling, settling = settling, largest(step) < self._size
            if not settling or not curve.smooth:
                learnt.forget()
            refined = learnt.refine(tangent, step) if settling else step
            if not self._follow(tangent, refined):
                hopeful = eager or len(curve.nodes) == 1
                if not (hopeful and switch_branch(curve, tangent, step, self._searches, self._probed)):
                    return "blocked" if eager else "rest"
                self._size = max(self._size, FIRST_STEP)
            if was_settling and settling:
                curve.drop_last_digits()
            slow = slow + 1 if before - curve.energy < curve.least_gain * before else 0
            if slow >= 3:
                return "rest"
        return "exhausted"

    def _finish(self) -> bool:
        """Go straight to the targets if they are near and closed. This lands on singular poses too."""
        curve = self._curve
        here, springs, corrector = curve.nodes[-1], curve.springs, curve.corrector
        end = np.where(springs.stiffness > 0, springs.targets, here.angles)
        end = np.clip(end, corrector.lower, corrector.upper)
        distance = largest(end - here.angles)
        if springs.steering is not None or distance > 1.2 * self._size or not corrector.closes(end):
            return False
        if distance == 0:
            return True
        if distance < 1e-4 and len(curve.nodes) > 1:
            curve.nodes[-1] = Pose(end, here.pinned)
            return True
        return curve.take_if_joined(Pose(end, here.pinned), final=True)

    def _follow(self, tangent: Tangent, step: Array) -> bool:
        """Step along the tangent, as far as the correction stays small."""
        size = min(self._size, largest(step))
        best = step * (size / largest(step))
        if self._curve.smooth and largest(step) > self._size / 2:
            best = self._extrapolate(tangent, best)
        guess, together = tangent.end_of(best), tangent.end_of(best, together=True)
        if not np.array_equal(guess, together) and self._step_to(tangent, together):
            return True
        for attempt in range(8):
            length = largest(guess - tangent.angles)
            if self._step_to(tangent, guess):
                easy = largest(self._curve.nodes[-1].angles - guess) < 0.1 * length
                grown = max(2 * size if easy else size, self._size)
                self._size = max(size, SHORTEST) if attempt else min(STEP, grown)
                return True
            size = min(size, length) / 3
            if size < 1e-9 or (self._strayed and (not self._curve.smooth or length < SHORTEST)):
                break
            guess = tangent.end_of(step * (size / largest(step)))
        return False

    def _step_to(self, tangent: Tangent, guess: Array) -> bool:
        """Correct a guess, and take it if it stays near."""
        curve, length = self._curve, largest(guess - tangent.angles)
        pose = curve.settle(tangent, guess)
        self._strayed = pose is None or largest(pose.angles - guess) > _DRIFT * length
        self._probed = pose if self._strayed and not curve.smooth and length > 0.9 * FIRST_STEP else None
        if (
            pose is None
            or self._strayed
            or not (curve.take(pose) if curve.smooth else curve.take_if_joined(pose))
        ):
            return False
        curve.smooth += 1
        return True

    def _extrapolate(self, tangent: Tangent, step: Array) -> Array:
        """Bend a step as the path so far bends. Only the part across the constraint is taken over."""
        recent = self._curve.recent(9)
        chord = recent[-1] - recent[-2]
        ahead = step @ chord / (chord @ chord)
        if not 0.3 < ahead < 4.5 or (step @ chord) ** 2 < 0.8 * (step @ step) * (chord @ chord):
            return step
        onward = interpolate(recent, len(recent) - 2, np.array([1 + ahead]))[0] - tangent.angles
        along = tangent.project(tangent.resistance(onward))
        curved = np.where(tangent.linear.pinned, 0.0, onward - along + step * (along @ step / (step @ step)))
        return curved if largest(curved - step) < _DRIFT * largest(step) else step


def _zigzags(trail: deque[Array]) -> bool:
    if len(trail) < 4:
        return False
    steps = np.diff([trail[index] for index in range(-4, 0)], axis=0)
    return bool((dots(steps[1:], steps[:-1]) < 0).all())
