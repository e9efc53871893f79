"""The paper's results A to E, through the example scripts that show them."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from rfs.core import find_collision, fold

EXAMPLES = Path(__file__).resolve().parents[2] / "scripts" / "examples"


def run(letter):
    """Run an example as a user would, and return its names and its motions."""
    (path,) = EXAMPLES.glob(f"paper_{letter}_*.py")
    names = runpy.run_path(str(path), run_name="__main__")
    motions = {name: fold(structure, frames=21) for name, structure in names["structures"]().items()}
    for name, motion in motions.items():
        assert (motion.status, find_collision(motion)) == ("reached", None), name
        assert motion.gap < 1e-8
    return names, motions


def freedoms(motion):
    return {motion.mechanism.dof(angles) for angles in motion.angles[5::5]}


def test_a_resch_reaches_one_flat_state_domed_or_rolled():
    names, motions = run("a")
    domed, rolled = motions["resch-domed"], motions["resch-rolled"]
    assert domed.angles.shape[1] == 552
    assert domed.angles[-1] == pytest.approx(rolled.angles[-1], abs=1e-3)
    assert min(names["sags"](domed, 10)) > 1
    across, along = names["sags"](rolled, 10)
    assert across > 1 and abs(along) < across / 5


def test_b_pop_up_deploys_level_then_tilts(capsys):
    names, motions = run("b")
    sine, cosine = np.sin(names["TILT"]), np.cos(names["TILT"])
    symmetric = motions["pop-up-symmetric"]
    assert np.abs(names["plate_normals"](symmetric) - [0, 0, 1]).max() < 1e-4
    for name, normal in (("pop-up-forwards", [0, -sine, cosine]), ("pop-up-sideways", [sine, 0, cosine])):
        motion = motions[name]
        assert motion.trajectory.paths[1].start == pytest.approx(symmetric.angles[-1], abs=1e-4)
        corners = motion.positions[-1, list(motion.mesh.faces[1])]
        assert np.cross(corners[1] - corners[0], corners[2] - corners[1]) == pytest.approx(normal, abs=1e-3)
    assert capsys.readouterr().out.count("normal is") == 3


def test_c_stacked_miura_has_one_degree_of_freedom():
    motion = run("c")[1]["stacked-miura"]
    assert motion.angles.shape[1] >= 144
    assert freedoms(motion) == {1}


def test_d_soldered_facets_of_the_tmp_stay_together():
    motion = run("d")[1]["tmp"]
    solders = motion.mechanism.graph.solders
    assert len(solders) == len(motion.structure.connections) == 48
    centers = np.stack([motion.positions[:, list(face)].mean(axis=1) for face in motion.mesh.faces])
    apart = np.linalg.norm(centers[solders[:, 0]] - centers[solders[:, 1]], axis=2)
    assert np.ptp(apart, axis=1).max() < 1e-8
    assert np.ptp(motion.positions[0, :, 2]) == 0 < 2 < np.ptp(motion.positions[-1, :, 2])
    assert freedoms(motion) == {1}


def test_e_thick_patterns_have_one_degree_of_freedom():
    motions = run("e")[1]
    assert [freedoms(motion) for motion in motions.values()] == [{1}, {1}]
