from dataclasses import replace

import numpy as np
import pytest
from colliders import crossing_faces, door_under, doors, random_tree, slabs
from foldables import moved
from linkages import strip, strip_key
from rfs.core import Cancelled, InputError, Stage, find_collision, fold, load, stop_at_contact
from rfs.core.analysis.collisions.sweep import Sweep
from scipy.spatial.transform import Rotation


def contact_angle(structure, frames=12):
    motion = stop_at_contact(fold(structure, frames))
    assert motion.status == "stopped" and len(motion.angles) == frames
    assert find_collision(motion) is None
    return np.degrees(np.abs(motion.angles[-1]).max())


@pytest.mark.parametrize("frames", [2, 60])
@pytest.mark.parametrize("length", [0.6, 1.0, 2.5])
def test_two_doors_stop_where_their_tips_meet(length, frames):
    assert contact_angle(doors(length), frames) == pytest.approx(
        np.degrees(np.arccos(-0.5 / length)), abs=0.1
    )


def test_the_first_frame_and_the_panels_are_named():
    collision = find_collision(fold(doors(), 18))
    # The tips meet at 120°, and a frame turns them by 10°.
    assert collision.frame in (12, 13) and collision.time == pytest.approx(120 / 170, abs=1e-4)
    assert collision.pairs == (((0, 0), (0, 2)),) and collision.place.facets == ((0, 0), (0, 2))
    assert "facets 0 and 2" in collision.message


def test_a_door_passes_through_the_notch_of_a_concave_panel():
    def notched(depth):
        return [(-1, -1), (2, -1), (2, -0.1), (depth, -0.1), (depth, 1.1), (2, 1.1), (2, 2), (-1, 2)]

    assert find_collision(fold(door_under(notched(-0.5), 0.5))) is None
    assert contact_angle(door_under(notched(0.2), 0.5)) == pytest.approx(
        np.degrees(np.arctan2(0.5, 0.2)), abs=0.1
    )


def test_a_small_panel_is_not_stepped_over():
    speck = [(0.6, 0.4), (0.601, 0.4), (0.601, 0.401)]
    assert contact_angle(door_under(speck, 0.3), 2) == pytest.approx(
        np.degrees(np.arctan2(0.3, 0.601)), abs=0.1
    )


@pytest.mark.parametrize("clearance", [0.05, 0.2])
def test_bevelled_solid_panels_close_by_twice_their_bevel(clearance):
    expected = 2 * np.degrees(np.arctan2(clearance, 0.2))
    assert contact_angle(slabs(170, clearance)) == pytest.approx(expected, abs=0.1)


def test_solid_panels_that_press_on_one_another_cannot_move():
    assert stop_at_contact(fold(slabs(90))).status == "locked"
    assert find_collision(fold(slabs(-180))) is None


@pytest.mark.parametrize(
    "structure",
    [strip([180, -180, 180]), load("miura:rows=4,cols=5,fold=180"), load("tmp:start=0")],
)
def test_layers_that_touch_do_not_collide(structure):
    turn = Rotation.from_rotvec([0.3, 0.8, -0.5])
    for given in (
        structure,
        replace(moved(structure, lambda p: turn.apply(p.copy()).astype(np.float32)), rounding=None),
    ):
        motion = fold(given, 8)
        assert find_collision(motion) is None and stop_at_contact(motion) is motion


def test_a_layer_that_goes_on_through_another_collides():
    assert contact_angle(strip([200], limits=(-4, 4))) == pytest.approx(180, abs=0.1)


def test_the_order_of_the_folds_decides():
    first, second = strip_key(0), strip_key(1)
    stages = (Stage(targets={first: -np.pi}), Stage(targets={second: -np.radians(170)}, hold=[first]))
    assert find_collision(fold(doors(0.8))) is not None
    assert find_collision(fold(replace(doors(0.8), stages=stages))) is None


def test_panels_that_start_inside_one_another_are_reported():
    structure = door_under([(0.2, 0.2), (0.8, 0.2), (0.8, 0.8)], 0.0)
    leaning = replace(structure.sheets[1], vertices=[(0.2, 0.2, -1), (0.8, 0.2, 1), (0.8, 0.8, 1)])
    collision = find_collision(fold(replace(structure, sheets=(structure.sheets[0], leaning))))
    assert collision.frame == 0 and "already intersect" in collision.message


@pytest.mark.parametrize("seed", range(10))
def test_random_trees_agree_with_trying_every_pair(seed):
    motion = fold(random_tree(seed), 40)
    collision = find_collision(motion)
    crossed = [crossing_faces(motion.mesh, positions, 1e-5) for positions in motion.positions]
    first = next((frame for frame, pairs in enumerate(crossed) if pairs), None)
    if collision is None:
        assert first is None
        return
    assert first is None or collision.frame <= first
    just_after = motion.trajectory.positions_at(min(1.0, collision.time + 5e-5))
    assert tuple(facet for _, facet in collision.pairs[0]) in crossing_faces(motion.mesh, just_after, 1e-9)


def test_bad_arguments_and_cancelling():
    with pytest.raises(InputError, match="Get one from fold"):
        find_collision(doors())
    with pytest.raises(Cancelled):
        find_collision(fold(doors()), cancel=lambda: True)


def test_pairs_of_many_pieces_have_different_keys_even_in_32_bits():
    sweep = Sweep.__new__(Sweep)
    sweep.pieces = range(70_000)
    assert sweep._key(np.array([[69_999], [69_998]], np.int32)).tolist() == [69_999 * 70_000 + 69_998]
