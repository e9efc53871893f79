"""Which hinges cannot move without one another."""

import numpy as np

from ..base.arrays import Array
from ..kinematics.mechanism import Mechanism
from ..numerics.graphs import components


def hinge_groups(mechanism: Mechanism) -> Array:
    """Return a label for each hinge, shared by those that loops couple. Groups move independently."""
    loops = mechanism.loops
    leads = np.repeat(loops.hinges[loops.starts[:-1]], loops.sizes)
    return components(len(mechanism.hinges), np.stack([loops.hinges, leads], axis=1))
