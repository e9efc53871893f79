"""The closed poses that a descent has passed, and the tests that a pose must pass to join them."""

import numpy as np

from ..base.arrays import Array, largest
from ..numerics.polynomials import interpolate
from .corrector import Corrector, Pose
from .predictor import Springs, Tangent

STEP = np.radians(10.0)
"""The most that any hinge turns from one node of the path to the next."""
FIRST_STEP = np.radians(5.0)
"""Off a singular pose, the branches are told apart by terms of second order, which tiny steps lose."""
SHORTEST = np.radians(0.05)
_STRIDE = np.radians(1.0)


class Curve:
    def __init__(self, corrector: Corrector, springs: Springs, start: Pose) -> None:
        self.corrector, self.springs = corrector, springs
        self.nodes = [start]
        self.energy = springs.energy(start.angles)
        self.smooth = 0
        """How many of the last steps followed the tangent."""
        self.least_gain = max(1e-11, corrector.precision / 10)
        """The part of the energy below which a gain is noise."""
        self._usual_misfit = corrector.misfit(start.angles)

    def recent(self, most: int) -> Array:
        """Return the angles of the last nodes that lie on one smooth curve."""
        return np.array([node.angles for node in self.nodes[-min(self.smooth + 2, most) :]])

    def settle(self, tangent: Tangent, guess: Array) -> Pose | None:
        """Close a guess, with the hinges that it brings to their limits kept there."""
        near = tangent.linear if largest(guess - tangent.angles) < SHORTEST else None
        return self.corrector.settle(guess, tangent.linear.pinned | self._stops(guess), near)

    def take(self, pose: Pose) -> bool:
        """Add a pose if it is lower, and not merely a use of the tolerance."""
        energy = self.springs.energy(pose.angles)
        if energy >= self.energy or self._takes_up_slack(pose):
            return False
        self._add(pose, energy)
        return True

    def take_if_joined(self, pose: Pose, final: bool = False) -> bool:
        """Add a lower pose if a closed one lies halfway. Two closed poses need not be joined by a motion."""
        here, energy = self.nodes[-1], self.springs.energy(pose.angles)
        if energy >= self.energy or (not final and self._takes_up_slack(pose)):
            return False
        recent = np.vstack([self.recent(7) if self.smooth else here.angles, pose.angles])
        guess = interpolate(recent, len(recent) - 2, np.array([0.5]))[0]
        still = (here.pinned | pose.pinned) & (here.angles == pose.angles)
        middle = self.corrector.settle(
            np.where(still, pose.angles, guess), still, here.near if self.smooth else pose.near
        )
        if middle is None or largest(middle.angles - guess) > 0.2 * largest(pose.angles - here.angles):
            return False
        self.nodes.append(middle)
        self._add(pose, energy, here)
        return True

    def drop_last_digits(self) -> None:
        """The search for the last digits of a compromise is no part of the motion."""
        while len(self.nodes) >= 3:
            first, middle, last = (node.angles for node in self.nodes[-3:])
            if largest(last - middle) > STEP / 20 or largest(last - first) > 1.2 * STEP:
                return
            del self.nodes[-2]

    def _add(self, pose: Pose, energy: float, after: Pose | None = None) -> None:
        if (
            largest(pose.angles - (after or self.nodes[-1]).angles) >= _STRIDE
            or self._stops(pose.angles).any()
        ):
            self._usual_misfit = pose.misfit
        self.nodes.append(pose)
        self.energy = energy

    def _takes_up_slack(self, pose: Pose) -> bool:
        """Near a singular pose, a tolerance of 1e-6 lets hinges creep by 1e-3, but the misfit soars."""
        return (
            self.corrector.precision > 1e-10
            and pose.misfit > 1.5 * self._usual_misfit + 0.1
            and largest(pose.angles - self.nodes[-1].angles) < _STRIDE
            and not self._stops(pose.angles).any()
        )

    def _stops(self, angles: Array) -> Array:
        """Tell which hinges arrive at a limit."""
        return ((angles <= self.corrector.lower) | (angles >= self.corrector.upper)) & (
            angles != self.nodes[-1].angles
        )
