"""The rules of the paper's Appendix A, and the messages for structures that break them."""

from dataclasses import replace

import numpy as np
import pytest
from linkages import SQUARE, prism, squares, strip
from rfs.core import Anchor, Connection, EdgeKind, InputError, Mechanism, Sheet, Structure, fold

HINGE, SOLDER = (Connection((0, 0), (1, 0), kind) for kind in ("hinge", "solder"))


def kinds(mechanism):
    return [notice.kind for notice in mechanism.notices]


def changed(structure, **changes):
    return replace(structure, sheets=[replace(structure.sheets[0], **changes), *structure.sheets[1:]])


def test_a_mountain_turns_away_from_the_seeds_normal():
    structure = strip([90])
    assert fold(structure, 2).positions[-1, 4] == pytest.approx((1, 0, -1))
    rewound = changed(structure, facets=[(1, 3, 2, 0), (2, 4, 5, 3)])
    assert fold(rewound, 2).positions[-1, 4] == pytest.approx((1, 0, 1))
    assert fold(changed(rewound, seed=1), 2).positions[-1, 0] == pytest.approx((1, 0, -1))


def test_a_hinge_between_sheets_turns_as_reported():
    mechanism = Mechanism(squares((1, 0, 0), replace(HINGE, target=np.pi / 2, stiffness=1)))
    (notice,) = mechanism.connection_directions()
    assert "right-handedly about (0, 1, 0)" in notice.message
    assert fold(mechanism, 2).positions[-1, 5] == pytest.approx((1, 0, -1))


def test_soldering_across_an_offset_makes_a_closed_solid():
    mechanism = Mechanism(squares((0, 0, 0.2), SOLDER))
    mesh = mechanism.mesh
    assert (mechanism.graph.body_count, mesh.facet_count, len(mesh.faces)) == (1, 2, 6)
    walls = mesh.vertices[np.array(mesh.faces[2:])]
    normals = np.cross(walls[:, 1] - walls[:, 0], walls[:, 2] - walls[:, 1])
    assert normals == pytest.approx(0.4 * (walls.mean(axis=1) - (0.5, 0.5, 0.1)))


def test_facets_soldered_in_contact_get_no_walls():
    assert len(Mechanism(squares((0, 0, 0), SOLDER)).mesh.faces) == 2


def test_several_coincident_edges_solder_unless_one_is_chosen():
    soldered = Mechanism(squares((0, 0, 0), HINGE))
    assert (len(soldered.hinges), kinds(soldered)) == (0, ["several-hinge-edges"])
    chosen = Mechanism(squares((0, 0, 0), replace(HINGE, edge=(3, 2))))
    assert (chosen.hinges.vertices.tolist(), kinds(chosen)) == ([[2, 3]], [])


def test_contact_at_one_vertex_solders_sheets():
    mechanism = Mechanism(squares((1, 1, 0), HINGE))
    assert (mechanism.graph.body_count, kinds(mechanism)) == (1, ["vertex-contact"])


def test_contact_at_one_vertex_joins_nothing_within_a_sheet():
    points = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)]
    mechanism = Mechanism(Structure((Sheet(points, [(0, 1, 2), (2, 3, 4)]),)))
    assert (mechanism.graph.body_count, kinds(mechanism)) == (2, ["shared-vertex"])


def test_a_tube_moves_alike_whole_and_split_into_sheets():
    whole = prism(SQUARE[:, :2], 40)
    sheet = whole.sheets[0]
    halves = [
        Sheet(sheet.vertices, sheet.facets[:2], [(2, 3)], np.radians(-40)),
        Sheet(sheet.vertices, sheet.facets[2:]),
    ]
    split = Structure(halves, [Connection((0, 1), (1, 0), "hinge"), Connection((0, 0), (1, 1), "hinge")])
    assert fold(split, 5).positions[:, :6] == pytest.approx(fold(whole, 5).positions[:, :6], abs=1e-8)


def test_two_facets_hinge_on_collinear_edges_and_weld_on_others():
    def pair(x):
        points = [(0, 0), (1, 0), (x, 0.5), (1, 1), (0, 1), (2, 0), (2, 1)]
        return Mechanism(Structure((Sheet(points, [(0, 1, 2, 3, 4), (1, 5, 6, 3, 2)]),)))

    assert (len(pair(1.0).hinges), len(pair(1.0).loops)) == (1, 0)
    assert (pair(1.2).graph.body_count, kinds(pair(1.2))) == (1, ["welded"])


def test_soldering_across_a_hinge_makes_a_loop_that_holds_it():
    below = strip([60]).sheets[0]
    plate = Sheet(SQUARE * (2, 1, 1) + (0, 0, 0.1), [(0, 1, 2, 3)])
    mechanism = Mechanism(Structure([below, plate], [SOLDER, replace(SOLDER, first=(0, 1))]))
    assert (mechanism.loops.sizes.tolist(), mechanism.dof(), fold(mechanism).status) == ([1], 0, "locked")


def test_rigid_edges_join_and_cuts_part():
    mechanism = Mechanism(strip([10, 20, 30], kinds=[EdgeKind.RIGID, EdgeKind.CUT, EdgeKind.CREASE]))
    assert (mechanism.graph.bodies.tolist(), len(mechanism.hinges)) == ([0, 0, 1, 2], 1)
    assert len(mechanism.mesh.vertices) == 12


def moebius():
    turns = np.linspace(0, 2 * np.pi, 6, endpoint=False)
    outward = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    across = np.cos(turns / 2)[:, None] * outward + np.sin(turns / 2)[:, None] * (0, 0, 1)
    points = np.stack([3 * outward - across, 3 * outward + across], axis=1).reshape(-1, 3)
    facets = [(i, i + 2, i + 3, i + 1) for i in range(0, 10, 2)]
    return Structure((Sheet(points, [*facets, (10, 1, 0, 11)]),))


def mixed_types():
    sheet = strip([0]).sheets[0]
    links = [replace(HINGE, edge=(0, 1)), Connection((0, 1), (1, 1), "solder")]
    return Structure([sheet, sheet], links)


TWO = strip([90])
FAULTS = {
    r"Facet 1 of sheet 0 uses vertex 9, which is out of range": changed(
        TWO, facets=[(0, 2, 3, 1), (2, 9, 3)]
    ),
    r"Vertex 2 of sheet 0 .*NaN": changed(
        TWO, vertices=TWO.sheets[0].vertices * np.c_[[1, 1, np.nan, 1, 1, 1]]
    ),
    r"Facet 0 of sheet 0 is degenerate: it has no area": changed(TWO, facets=[(0, 2, 4)]),
    r"Facet 0 of sheet 0 is degenerate: it lists a vertex twice": changed(TWO, facets=[(0, 2, 0, 1)]),
    r"Facet 1 of sheet 0 crosses itself": changed(TWO, facets=[(0, 2, 3, 1), (2, 4, 3, 5)]),
    r"edge 2-3 of sheet 0 is non-manifold": changed(TWO, facets=[(0, 2, 3), (2, 4, 3), (2, 5, 3)]),
    r"non-orientable.*edge \d+-\d+ of sheet 0": moebius(),
    r"seed of sheet 0 is facet 2": changed(TWO, seed=2),
    r"Edge 0 .* stiffness -1": changed(TWO, stiffness=-1),
    r"Edge 0 .* lower limit above": changed(TWO, limits=(1, 0)),
    r"Edge 0 .* target nan": changed(TWO, targets=np.nan),
    r"Connection 0.* no coincident edge": squares((3, 0, 0), HINGE),
    r"Connection 0.* asks for edge \[0, 1\].*\[\[1, 2\]\]": squares((1, 0, 0), replace(HINGE, edge=(0, 1))),
    r"Connection 0 names sheet 4": squares((1, 0, 0), replace(HINGE, second=(4, 0))),
    r"Connection 0 has the type 'glue'": squares((1, 0, 0), replace(HINGE, type="glue")),
    r"Connection 1.* one connection type": mixed_types(),
    r"anchor names facet 5": replace(TWO, anchor=Anchor(facet=(0, 5))),
    r"reference frame lie on one line": replace(TWO, anchor=Anchor(frame=((0, 0), (0, 2), (0, 4)))),
    r"no sheets": Structure(()),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_place(message):
    with pytest.raises(InputError, match=message):
        Mechanism(FAULTS[message])
