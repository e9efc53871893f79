"""The pose that a format of one pose holds."""

import numpy as np

from ...base.arrays import Array
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion
from ...schema.structure import Structure


def pose_of(subject: Structure | Motion, frame: int) -> tuple[Mechanism, Array, Array]:
    """Return the mechanism, with the vertices and hinge angles of a frame or of the home pose."""
    if isinstance(subject, Motion):
        return subject.mechanism, subject.positions[frame], subject.angles[frame]
    mechanism = Mechanism(subject)
    return mechanism, mechanism.mesh.vertices, np.zeros(len(mechanism.hinges))
