from dataclasses import replace

import numpy as np
import pytest
from foldables import moved
from linkages import example, strip
from rfs.core import Anchor, Structure, fold, load
from scipy.spatial.transform import Rotation


def anchored(**anchor):
    return fold(replace(example("miura"), anchor=Anchor(**anchor)), frames=7)


@pytest.mark.parametrize("anchor", [{}, {"centered": True}, {"frame": ((0, 0), (0, 4), (0, 15))}])
def test_poses_carry_each_facet_from_home(anchor):
    motion = anchored(**anchor)
    assert (motion.positions[0] == motion.mesh.vertices).all()
    for facet, face in enumerate(motion.mesh.faces):
        poses, home = motion.poses[:, facet], motion.positions[0, list(face)]
        carried = home @ poses[:, :3, :3].swapaxes(1, 2) + poses[:, None, :3, 3]
        assert carried == pytest.approx(motion.positions[:, list(face)], abs=1e-9)


def test_a_held_facet_stays_still():
    motion = anchored(facet=(0, 6))
    assert np.ptp(motion.positions[:, list(motion.mesh.faces[6])], axis=0).max() < 1e-9
    assert np.ptp(motion.positions[:, 0], axis=0).max() > 0.5


def test_a_reference_frame_keeps_a_point_a_line_and_a_plane():
    positions = anchored(frame=((0, 0), (0, 4), (0, 10))).positions
    assert np.abs(positions[:, 0]).max() < 1e-12
    assert np.abs(positions[:, 4, 1:]).max() < 1e-12 and positions[-1, 4, 0] < 3
    assert np.abs(positions[:, 10, 2]).max() < 1e-12


def test_centring_leaves_no_rigid_motion_to_remove():
    positions = anchored(centered=True).positions
    center = positions[0].mean(axis=0)
    for pose in positions:
        assert pose.mean(axis=0) == pytest.approx(center)
        assert Rotation.align_vectors(positions[0] - center, pose - center)[0].magnitude() < 1e-7


def test_disconnected_pieces_fold_each_in_its_place():
    first, second = example("miura"), moved(strip([30, -70]), lambda points: points + 10)
    together = fold(Structure(first.sheets + second.sheets), 4).positions[-1]
    apart = np.concatenate([fold(piece, 4).positions[-1] for piece in (first, second)])
    assert together == pytest.approx(apart, abs=1e-8)


def test_the_gap_is_the_widest_opening_of_a_hinge():
    motion = fold(moved(load("miura:rows=9,cols=9"), lambda points: points.round(4)), frames=9)
    hinges = motion.mechanism.hinges
    ends = np.pad(hinges.axes, [(0, 0), (0, 0), (0, 1)], constant_values=1).swapaxes(1, 2)
    apart = (motion.poses[:, hinges.facets[:, 0]] - motion.poses[:, hinges.facets[:, 1]]) @ ends
    widest = np.linalg.norm(apart, axis=2).max(axis=(1, 2)) / motion.mechanism.edge_length
    assert motion.gaps == pytest.approx(widest, rel=1e-6, abs=1e-14)
