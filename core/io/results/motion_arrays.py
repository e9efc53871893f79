"""A motion's angles, poses and positions as an .npz that ``numpy.load`` opens without pickles."""

from pathlib import Path

import numpy as np

from ...kinematics.motion import Motion
from ..fold.fold_writer import structure_document
from ..npz.npz_writer import save_arrays
from ..record.record_writer import json_text
from .labels import dimensions, hinge_names, simulated_columns, stage_names

VERSION = 1


def write_arrays(motion: Motion, path: Path) -> None:
    """Angles are radians from the home pose, mountain positive."""
    mechanism, mesh = motion.mechanism, motion.mesh
    arrays = {
        "version": VERSION,
        "angles": motion.angles,
        "positions": motion.positions,
        "poses": motion.poses,
        "times": motion.times,
        "stages": motion.stages,
        "gaps": motion.gaps,
        "energies": motion.energies,
        "dimensions": dimensions(motion),
        **simulated_columns(motion),
        "home": mesh.vertices,
        "face_corners": mesh.corners,
        "face_starts": mesh.starts,
        "facet_bodies": mechanism.graph.bodies,
        "hinge_facets": mechanism.hinges.facets,
        "hinge_axes": mechanism.hinges.axes,
        "hinge_names": np.array(hinge_names(mechanism), str),
        "stage_names": np.array(stage_names(motion), str),
        "unit": motion.structure.unit,
        "status": motion.status,
        "reason": motion.reason,
        "notices": np.array([notice.message for notice in motion.notices], str),
        "structure": json_text(structure_document(motion.structure)).encode(),
    }
    # Full-precision coordinates hardly compress, and trying takes many times as long as writing.
    save_arrays(path, arrays, compressed=False)
