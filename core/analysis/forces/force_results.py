"""What ``find_forces`` returns. All of it is in SI units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Array, frozen
from ...base.messages import Notice

# Saving names these classes, and must not load scipy to do so.
if TYPE_CHECKING:
    from ...kinematics.mechanism import Mechanism
    from .virtual_work import Statics


@dataclass(frozen=True, eq=False)
class StablePose:
    """A pose in which the structure rests by itself."""

    time: float
    """Where it lies along the fold, from 0 to 1. One beyond an end has that end's time."""
    energy: float
    """Of the springs and the weight together."""
    distance: float | None
    angles: Array = field(repr=False)


@dataclass(frozen=True)
class Barrier:
    """The highest energy on the way from one stable pose to the next."""

    time: float
    energy: float
    distance: float | None
    forward: float
    """The energy that it takes to get there from the earlier stable pose."""
    backward: float


@dataclass(frozen=True, eq=False)
class Forces:
    """The arrays have a row for each frame. NaN stands for a figure that the pose does not determine."""

    times: Array
    angles: Array
    """(frames, hinges): the poses, after relaxing."""
    distance: Array | None
    force: Array | None
    """Along the line between the two vertices, positive when it presses them together."""
    energy: Array
    """Of the springs."""
    gravity_energy: Array
    driven: Array
    """The hinges that the columns of the torques belong to."""
    torques: Array
    """(frames, driven): the least torques with which they hold the pose together, in place of the force."""
    solo_torques: Array
    """(frames, driven): the torque that each would need alone, if it can move its loops alone."""
    undetermined: Array
    """For each hinge, whether overconstraint leaves its reaction open."""
    stable_poses: tuple[StablePose, ...]
    barriers: tuple[Barrier, ...]
    notices: tuple[Notice, ...]
    _statics: "Statics" = field(repr=False)
    _holding: Array = field(repr=False)
    """(frames, hinges): the torques of motors and limits in the load case of the reactions."""

    @property
    def mechanism(self) -> "Mechanism":
        return self._statics.mechanism

    @property
    def peak_force(self) -> float | None:
        """The force of the greatest size among the frames, with its sign."""
        if self.force is None or np.isnan(self.force).all():
            return None
        return float(self.force[np.nanargmax(np.abs(self.force))])

    @property
    def reaction_forces(self) -> Array:
        """(frames, hinges, 3): on each hinge's second facet, under the force, or else under the torques."""
        return self._reactions[:, 0]

    @property
    def reaction_moments(self) -> Array:
        """(frames, hinges, 3): across each hinge, about its middle."""
        return self._reactions[:, 1]

    @cached_property
    def _reactions(self) -> Array:
        from .hinge_reactions import hinge_reactions

        reactions = np.full((len(self.times), 2, self.angles.shape[1], 3), np.nan)
        for frame in np.flatnonzero(~np.isnan(self._holding).any(axis=1)).tolist():
            force = 0.0 if self.force is None else float(self.force[frame])
            reactions[frame] = hinge_reactions(
                self._statics.at(self.angles[frame]), force, self._holding[frame]
            )
        return frozen(reactions)
