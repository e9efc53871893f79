"""Continuation (Section 3 and Figure 6A): predicted and corrected steps down the energy.

Each turn of the loop projects the pull of the targets onto the tangent space, looks ahead for a singular
pose, steps, and corrects. A step that drifts is shortened. If none holds, the pose is singular, and the
path switches to a branch. The path ends at the targets, or where no step lowers the energy.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ..base.arrays import Array, largest
from ..numerics.polynomials import interpolate
from ..numerics.rank import nullity
from .branch_switching import nearest_branches
from .corrector import Corrector, Pose
from .energy import Springs
from .predictor import Tangent
from .quasi_newton import QuasiNewton
from .singular_poses import Lookout

Ending = Literal["rest", "blocked", "exhausted"]
"""``blocked``: A(θ) allows a way down, but no closed pose lies that way. ``exhausted``: it gave up."""

log = logging.getLogger("rfs.solver")


class Continuation:
    def __init__(self, corrector: Corrector, springs: Springs, start: Pose) -> None:
        self.nodes = [start]
        """Closed poses, each joined to the last by a motion."""
        self._corrector, self._springs, self._options = corrector, springs, corrector.options
        self._energy, self._usual_misfit = springs.energy(start.angles), start.misfit
        self._size = self._options.first_step
        self._resolution = self._options.resolution * np.sqrt(corrector.damping)
        self._smooth = 0
        """How many of the last steps followed the tangent."""
        self._refusals = 0
        """How many steps from the last node were refused."""

    def run(self, advance: Callable[[float], None]) -> Ending:
        """Extend the nodes as far as they go. ``advance`` is told the part done."""
        corrector, options, first = self._corrector, self._options, self._energy
        lookout, curvature = Lookout(corrector), QuasiNewton(options.memory)
        least_gain = max(options.least_gain, corrector.precision / options.resolution)
        leeway = min(options.leeway * np.sqrt(corrector.damping), options.at_target)
        trail: list[Array] = []
        idle, was_settling = 0, False
        for _ in range(options.most_steps):
            before, was_smooth = self._energy, self._smooth > 0
            advance(1 - np.sqrt(before / first) if first else 1.0)
            tangent = Tangent(corrector, self._springs, self.nodes[-1], 0 if was_settling else leeway)
            self.nodes[-1] = replace(self.nodes[-1], pinned=tangent.linear.pinned)
            step = tangent.best_step()
            if tangent.force @ step <= options.no_gain * before + options.shortest_step**3:
                self._land(options.at_target)
                return "rest"
            if not (room := lookout.room(tangent, step)):
                room, self._size = np.inf, max(self._size, options.creep)
            if self._land(min(self._size, room) * options.stretch):
                return "rest"
            is_eager = largest(step) > max(options.at_target, options.resolution**2 * corrector.damping)
            stop: Ending = "blocked" if is_eager else "rest"
            # Short steps round a tight turn are no creeping.
            trail = [*trail[1 - options.creep_steps :], tangent.angles] if room > options.creep else []
            if is_eager and self._is_creeping(trail):
                return stop
            if not ((is_settling := largest(step) < self._size) and was_smooth):
                curvature.forget()
            has_moved = self._follow(tangent, curvature.refine(tangent, step) if is_settling else step, room)
            if was_smooth and self._refusals and corrector.weigh_more():
                curvature.forget()
            elif not (has_moved or ((is_eager or len(self.nodes) == 1) and self._switch_branch(tangent))):
                return stop
            if is_settling:
                self._drop_last_digits()
            was_settling = is_settling
            idle = idle + has_moved if before - self._energy < least_gain * before else 0
            if idle >= options.idle_steps:
                return "rest"
        return "exhausted"

    def enter(self, pose: Pose, how: str) -> bool:
        """Go to a pose on a branch that leaves the last node, or along it by as much as the energy asks."""
        options, springs, here = self._options, self._springs, self.nodes[-1].angles
        moved, scale = pose.angles - here, 1.0
        if springs.steering is None and (stiffness := springs.stiffness @ moved**2):
            longest = options.longest_step if len(self.nodes) > 1 else options.first_step
            scale = min(
                springs.stiffness * (springs.targets - here) @ moved / stiffness, longest / largest(moved)
            )
        self._smooth, self._size = 0, max(self._size, options.first_step)
        if scale > 0 and max(scale, 1 / scale) > options.stretch:
            guess = self._corrector.bounds.cut_short(here, scale * moved, options.stretch)
            if (other := self._correct(guess, options.drift)) and self._add(other, how, prove=True):
                return True
        return self._add(pose, how, prove=True)

    def _switch_branch(self, tangent: Tangent) -> bool:
        chord = tangent.angles - self.nodes[-2].angles if len(self.nodes) > 1 else None
        return any(self.enter(pose, "branch switch") for pose in nearest_branches(tangent, chord))

    def _land(self, reach: float) -> bool:
        """Go straight to the targets if they are near and closed. This lands on singular poses too."""
        here, springs = self.nodes[-1], self._springs
        end = self._corrector.bounds.clip(np.where(springs.stiffness > 0, springs.targets, here.angles))
        distance = largest(end - here.angles)
        if springs.steering is not None or distance > reach or (misfit := self._corrector.misfit(end)) > 1:
            return False
        if distance < self._options.at_target and len(self.nodes) > 1:
            self.nodes[-1] = Pose(end, here.pinned, misfit)
            return True
        return distance == 0 or self._add(Pose(end, here.pinned, misfit), "targets", prove=True)

    def _follow(self, tangent: Tangent, step: Array, room: float) -> bool:
        """Step along the tangent, as far as the correction stays small and no singular pose is passed."""
        options, bounds, here = self._options, self._corrector.bounds, tangent.angles
        wanted, self._refusals = min(self._size, largest(step)), 0
        # A sheet that folds flat is singular there, so it meets its limits in one stride or never.
        stride = bounds.cut_short(here, step * (wanted / largest(step)), options.stretch)
        if self._meets_limit(stride).any() and largest(stride - here) < options.stretch * room:
            guess = bounds.cut_short(here, self._predict(tangent, step, wanted), options.stretch)
            if self._step_to(guess, options.drift):
                return True
        size, drift, finest = wanted, options.drift, min(self._resolution, options.at_target)
        # By halves, so that the path does not depend on the last digits of an estimate.
        while size > options.approach * room:
            size /= 2
        while size >= options.shortest_step:
            guess = bounds.cut_short(here, self._predict(tangent, step, size))
            if verdict := self._step_to(guess, drift):
                grown = max(options.growth * size, self._size * (size == wanted))
                self._size = min(size if self._refusals else grown, options.longest_step)
                return True
            size, self._refusals = min(size, largest(guess - here)) / options.shrinkage, self._refusals + 1
            if verdict is None and not self._smooth and self._resolution == finest:
                # Off a singular pose, a false direction drifts by the same part of any step.
                # A tight turn does not.
                size, drift = min(size, options.growth * finest), options.fine_drift
            if verdict is None and (size < finest or not (self._smooth or self._resolution == finest)):
                break
        return False

    def _predict(self, tangent: Tangent, step: Array, size: float) -> Array:
        stride = step * (size / largest(step))
        return tangent.extrapolate(self._recent(), stride) if self._smooth else stride

    def _step_to(self, guess: Array, drift: float) -> bool | None:
        """Correct a guess and take it.

        Returns None if it does not close nearby, and False if it is no lower.
        """
        if (pose := self._correct(guess, drift)) is None:
            return None
        is_taken = self._add(pose, "step", prove=not self._smooth)
        self._smooth += is_taken
        return is_taken

    def _correct(self, guess: Array, drift: float) -> Pose | None:
        here = self.nodes[-1]
        pose, length = (
            self._corrector.correct(guess, here.pinned | self._meets_limit(guess)),
            largest(guess - here.angles),
        )
        if pose is not None and largest(pose.angles - guess) <= drift * length:
            return pose
        log.debug("%-13s size %8.3g°  does not close nearby", "refused", np.degrees(length))
        return None

    def _add(self, pose: Pose, how: str, prove: bool) -> bool:
        """Add a lower pose.

        Two closed poses need not be joined by a motion, so ``prove`` asks for one between.
        """
        options, here, energy = self._options, self.nodes[-1], self._springs.energy(pose.angles)
        length = largest(pose.angles - here.angles)
        is_stride = length >= options.creep or how == "targets" or self._meets_limit(pose.angles).any()
        # Near a singular pose, a tolerance of 1e-6 lets hinges creep by 1e-3, but the misfit soars.
        soars = pose.misfit > options.soaring * self._usual_misfit + options.stale_misfit
        if energy >= self._energy or (soars and not is_stride and not self._corrector.is_exact):
            return False
        if prove:
            recent = np.vstack([self._recent() if self._smooth else here.angles, pose.angles])
            guess = interpolate(recent, len(recent) - 2, np.array([0.5]))[0]
            still = here.still_until(pose)
            middle = self._corrector.correct(np.where(still, pose.angles, guess), still)
            if middle is None or largest(middle.angles - guess) > options.middle_drift * length:
                return False
            self.nodes.append(middle)
        self.nodes.append(pose)
        self._energy, self._usual_misfit = energy, pose.misfit if is_stride else self._usual_misfit
        if log.isEnabledFor(logging.DEBUG):
            self._log(how, length, pose)
        return True

    def _is_creeping(self, trail: list[Array]) -> bool:
        """Steps that gather speed have left a tight turn, however short they still are."""
        options = self._options
        if len(trail) < options.creep_steps or largest(trail[-1] - trail[0]) >= options.creep:
            return False
        middle = trail[len(trail) // 2]
        return largest(trail[-1] - middle) < options.growth * largest(middle - trail[0])

    def _meets_limit(self, angles: Array) -> Array:
        return self._corrector.bounds.touched(angles) & (angles != self.nodes[-1].angles)

    def _recent(self) -> Array:
        """Return the angles of the last nodes that lie on one smooth curve."""
        return np.array([node.angles for node in self.nodes[-min(self._smooth + 2, self._options.history) :]])

    def _drop_last_digits(self) -> None:
        options = self._options
        while len(self.nodes) >= 3:
            first, middle, last = (node.angles for node in self.nodes[-3:])
            is_detour = (
                largest(last - middle) <= options.last_digits or (last - middle) @ (middle - first) < 0
            )
            if not is_detour or largest(last - first) > options.stretch * options.longest_step:
                return
            del self.nodes[-2]

    def _log(self, how: str, length: float, pose: Pose) -> None:
        mechanism = self._corrector.mechanism
        rank = len(pose.angles) - nullity(mechanism.constraint_matrix(pose.angles), self._corrector.precision)
        figures = np.degrees(length), largest(mechanism.residual(pose.angles)), rank, self._energy
        log.debug("%-13s size %8.3g°  residual %.1e  rank %d  energy %.6g", how, *figures)
