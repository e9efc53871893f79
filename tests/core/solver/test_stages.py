from dataclasses import replace

import numpy as np
import pytest
from foldables import miura, vertex
from linkages import example, strip, strip_key
from reference import strain
from rfs.core import InputError, Mechanism, Stage, Steer, fold
from rfs.core.kinematics.facet_aims import Steering

FIRST, SECOND = strip_key(0), strip_key(1)


def staged(structure, *stages, frames=21):
    return fold(replace(structure, stages=stages), frames)


def test_stages_run_in_order_with_their_shares():
    motion = staged(strip([0, 0]), Stage(targets={FIRST: 1.0}), Stage(targets={SECOND: -2.0}, share=3))
    frames = np.arange(21)
    assert motion.status == "reached" and motion.stages.tolist() == [0] * 6 + [1] * 15
    assert motion.angles[:, 0] == pytest.approx(np.interp(frames, [0, 5], [0, 1]))
    assert motion.angles[:, 1] == pytest.approx(np.interp(frames, [5, 20], [0, -2]))


def test_a_held_hinge_ignores_its_target():
    motion = staged(strip([50, 60]), Stage(hold=[FIRST]), Stage())
    assert np.degrees(motion.angles[[10, 20]]) == pytest.approx(np.array([[0, 60], [50, 60]]))


def test_a_driven_hinge_wins_over_every_spring():
    structure = miura(4, 4)
    key, sign = Mechanism(structure).hinge_key(0), np.sign(structure.sheets[0].targets[0])
    motion = staged(structure, Stage(drive={key: sign * 1.0}))
    assert motion.angles[-1] == pytest.approx(miura(4, 4, np.degrees(1.0)).sheets[0].targets, abs=1e-9)


def test_a_sequence_can_unfold_and_take_another_branch():
    cross = vertex([90, 90, 90, 90], [0, 0, 0, 0])
    across, along = ({(0, 0, a): 2.0, (0, 0, b): 2.0} for a, b in ((1, 3), (2, 4)))
    stages = Stage(targets=across), Stage(), Stage(targets=along)
    motion = staged(cross, *stages, frames=31)
    assert motion.status == "reached" and strain(motion) < 1e-9
    assert motion.angles[10::10] == pytest.approx(np.array([[2, 0, 2, 0], [0] * 4, [0, 2, 0, 2]]), abs=1e-8)


def test_a_second_fold_crosses_a_first_that_lies_flat():
    cross = vertex([90, 90, 90, 90], [0, 0, 0, 0])
    first = Stage(targets={(0, 0, 1): np.pi, (0, 0, 3): np.pi})
    motion = staged(cross, first, Stage(targets={(0, 0, 2): 2.0}, hold=[(0, 0, 1)]))
    assert motion.status == "reached"
    assert motion.angles[-1] == pytest.approx([np.pi, 2, np.pi, -2], abs=1e-7)


def test_a_stage_that_cannot_move_is_named():
    structure = miura(2, 2)
    motion = staged(structure, Stage("Stuck", hold=[Mechanism(structure).hinge_key(0)]), Stage())
    assert motion.status == "stopped" and motion.reason.startswith('Stage 0 ("Stuck")')


def test_steering_solves_a_two_link_arm():
    first, second = 0.7, -1.1
    x = 1 + np.cos(first) + 0.5 * np.cos(first + second)
    z = -np.sin(first) - 0.5 * np.sin(first + second)
    normal = (np.sin(first + second), 0, np.cos(first + second))
    motion = staged(strip([0, 0]), Stage(targets={}, steer=[Steer((0, 2), (x, 0.5, z), normal)]))
    assert motion.status == "reached" and motion.angles[-1] == pytest.approx([first, second], abs=1e-5)


def test_an_aim_out_of_reach_is_approached_and_reported():
    motion = staged(strip([0]), Stage(targets={}, steer=[Steer((0, 1), position=(1, 0.5, 3))]))
    assert motion.status == "stopped" and "2.5 from its aim" in motion.reason
    assert motion.angles[-1] == pytest.approx([-np.pi / 2], abs=1e-3)


def test_the_steering_jacobian_matches_finite_differences():
    mechanism = Mechanism(example("kirigami"))
    steering = Steering(mechanism, [Steer((0, 9), (1, 2, 3), (0, 1, 1))], "")
    angles = np.random.default_rng(0).uniform(-1, 1, len(mechanism.hinges))
    steps = 1e-6 * np.eye(len(angles))
    columns = [(steering.linearize(angles + h)[0] - steering.linearize(angles - h)[0]) / 2e-6 for h in steps]
    assert steering.linearize(angles)[1] == pytest.approx(np.array(columns).T, abs=1e-8)


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (Stage(targets={(0, 0, 1): 1.0}), "not a hinge"),
        (Stage(hold=["first"]), "not a hinge"),
        (Stage(hold=[FIRST], drive={FIRST: 1.0}), "both holds and drives edge 2-3"),
        (Stage(share=0), "share 0"),
        (Stage(drive={FIRST: np.nan}), "angle nan"),
        (Stage(steer=[Steer((0, 1))]), "no aim"),
        (Stage(steer=[Steer((0, 0), normal=(1, 0, 0))]), "held still"),
    ],
)
def test_a_faulty_stage_is_refused(stage, message):
    with pytest.raises(InputError, match=f"Stage 0.*{message}"):
        staged(strip([10, 10]), stage)
