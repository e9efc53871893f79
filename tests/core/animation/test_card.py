import numpy as np
import pytest
import trimesh
from carton_judges import facets_in, pierced_depths, shared_board
from dielines import loaded, seal_end, tuck_box
from rfs.core import InputError, find_order, fold, glue, pattern
from rfs.core.animation.card.slabs import TOP, card_of
from rfs.core.design.cartons.print_side import print_side_out
from rfs.core.numerics.triangulation import triangulate


def layers_under(card, motion, facet):
    """Return what a ray from outside meets at the middle of a facet of the closed carton."""
    pose = motion.poses[-1, facet]
    spot, normal = pose[:3] @ [*motion.mechanism.facets.centers[facet], 1], pose[:3, 2]
    (hits,) = pierced_depths(
        card.positions[-1], card.mesh.corners, card.mesh.starts, spot[None] + 0.01, -normal
    )
    return [(-far, face) for far, _, face in hits if abs(far) < 5]


def test_card_is_a_closed_board_whose_flaps_stack_without_any_allowance(tmp_path):
    die = tuck_box()
    blank = loaded(die, tmp_path)
    motion = fold(find_order(blank).structure, 21)
    card = card_of(motion, 0.8)
    triangles = triangulate(card.positions[0], card.mesh.corners, card.mesh.starts)[0]
    flat = trimesh.Trimesh(card.positions[0], triangles, process=False)
    assert flat.is_watertight and flat.is_winding_consistent
    assert flat.volume == pytest.approx(0.8 * sum(panel.area for panel in die.panels.values()), rel=2e-3)
    assert np.unique(card.positions[0, :, 2].round(9)).tolist() == [0, 0.8]
    assert max(shared_board(card, frame) for frame in range(4, 21, 4)) < 1e-3
    for inner, outer in die.inside:
        (flap,), (cover,) = (facets_in(blank, die.panels[name]) for name in (inner, outer))
        heights, faces = np.array(layers_under(card, motion, flap)).T
        assert card.face_sources[faces.astype(int)].tolist() == [cover, cover, flap, flap]
        assert card.look.face_kinds[int(faces[0])] == TOP
        assert -np.diff(heights) == pytest.approx([0.8, 0.024, 0.8], abs=1e-4)


def test_the_stack_follows_the_order_even_in_a_bake_of_two_frames(tmp_path):
    die = seal_end()
    blank = loaded(die, tmp_path)
    (large,), (small,) = (facets_in(blank, die.panels[name]) for name in ("flapT0", "flapT2"))
    motion = fold(find_order(blank, inside=[(large, small)]).structure, 2)
    card = card_of(motion, 1.0)
    assert card.face_sources[[face for _, face in layers_under(card, motion, large)]].tolist()[::2] == [
        small,
        large,
    ]


def test_a_glued_carton_has_room_for_its_layers_when_flat_and_on_the_way():
    card = card_of(fold(glue(pattern("carton", style="crash-lock")), 21), 0.5)
    assert max(shared_board(card, frame) for frame in (0, 2, 4, 20)) < 3e-3
    # Two walls, two long flaps, an ear, a short flap and the glue flap.
    assert np.ptp(card.positions[0, :, 2]) == pytest.approx(7 * 0.5, rel=0.03)


def test_board_grows_outwards_from_a_box_of_valleys(tmp_path):
    blank = loaded(seal_end(), tmp_path, crease='stroke="blue"')
    ordered = find_order(blank).structure
    motion = fold(ordered, 2)
    assert motion.angles[-1].max() < 0 < fold(print_side_out(ordered), 2).angles[-1].min()
    grown = np.ptp(card_of(motion, 1.0).positions[-1], axis=0) - np.ptp(motion.positions[-1], axis=0)
    assert np.sort(grown) == pytest.approx([2, 3.03, 6.12], abs=0.1)


def test_what_cannot_be_card_is_refused():
    box = fold(pattern("box"), 2)
    for motion, thickness, words in (
        (box, 5.0, "For these panels use"),
        (box, float("nan"), "For these panels use"),
        (fold(pattern("thick-miura"), 2), 0.01, "solid already"),
    ):
        with pytest.raises(InputError, match=words):
            card_of(motion, thickness)
