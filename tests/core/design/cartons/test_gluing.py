from dataclasses import replace

import numpy as np
import pytest
from dielines import DIELINES, loaded
from rfs.core import InputError, Mechanism, Stage, find_order, fold, glue, load, pattern, save
from scipy.spatial.distance import pdist


def check_glued(blank, slack):
    """It starts flat, stays glued, and ends as the unglued carton does."""
    ordered = find_order(blank).structure
    glued = glue(ordered)
    motion, unglued = fold(glued, 20), fold(ordered, 2)
    assert motion.status == "reached" and motion.gap < 1e-5
    assert np.ptp(motion.positions[0, :, 2]) < 1e-6
    assert len(motion.mechanism.loops) == len(unglued.mechanism.loops) + len(glued.connections)
    for connection in glued.connections:
        both = [
            vertex
            for _, facet in (connection.first, connection.second)
            for vertex in motion.mesh.faces[facet]
        ]
        assert np.ptp([pdist(pose[both]) for pose in motion.positions], axis=0).max() < 1e-3
    assert pdist(motion.positions[-1]) == pytest.approx(pdist(unglued.positions[-1]), abs=slack)
    return glued, motion


def test_a_glued_carton_goes_from_flat_to_closed(tmp_path):
    glued, _ = check_glued(loaded(DIELINES["glue flap last"]().moved(20), tmp_path), 1.5)
    assert [notice.kind for notice in glued.notices if "glue" in notice.kind] == ["glued"]


def test_a_crash_lock_closes_as_the_carton_is_erected(tmp_path):
    save(pattern("carton", style="crash-lock"), tmp_path / "die.svg")
    glued, motion = check_glued(load(tmp_path / "die.svg"), 1e-2)
    assert len(glued.connections) == 3 and not any(
        n.kind in ("glued-contact", "bent") for n in motion.notices
    )
    erect = motion.angles[motion.stages == 0]
    assert np.count_nonzero(np.abs(erect[-1]) > 1) == 4 + 6
    looped = np.unique(motion.mechanism.loops.hinges)
    assert motion.mechanism.dof(erect[len(erect) // 2]) == 1 + len(erect[0]) - len(looped)


def test_a_glued_carton_is_stored(tmp_path):
    glued = glue(pattern("carton", style="slotted"))
    save(glued, tmp_path / "case.fold")
    again = load(tmp_path / "case.fold")
    assert len(Mechanism(again).loops) == 1
    assert fold(again, 5).positions == pytest.approx(fold(glued, 5).positions, abs=1e-6)
    with pytest.raises(InputError, match="glued already"):
        glue(again)


@pytest.mark.parametrize(
    ("name", "words"), [("tray", "No glue flap"), ("pentagon", "cannot be pressed flat")]
)
def test_what_cannot_be_shipped_flat_is_refused(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        glue(replace(loaded(DIELINES[name](), tmp_path), stages=(Stage(),)))
