"""The constraint matrix A(θ) as a MAT-file, which MATLAB, Octave and ``scipy.io.loadmat`` read."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

from ...kinematics.motion import Motion
from ...schema.structure import Structure
from ..common.single_pose import pose_of
from .labels import hinge_names


def write_matrix(subject: Structure | Motion, path: Path, *, frame: int = 0) -> None:
    """``A`` is sparse, with a column for each hinge. ``theta`` is in radians."""
    mechanism, _, angles = pose_of(subject, frame)
    # MATLAB takes for granted that a sparse matrix is in canonical form.
    matrix = mechanism.constraint_matrix(angles).tocsc(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    variables = {
        "A": matrix,
        "theta": angles,
        "residual": mechanism.residual(angles),
        "screws": mechanism.screws,
        "hinge_names": np.array(hinge_names(mechanism), object),
    }
    with path.open("wb") as file:
        savemat(file, variables, oned_as="column")
