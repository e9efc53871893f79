import networkx as nx
import numpy as np
import pytest
from linkages import example
from rfs.core import Mechanism, fold, load
from rfs.core.kinematics.cycle_basis import minimum_cycle_basis
from scipy.linalg import expm


def oracle_length(count, pairs):
    """networkx takes no multigraph, so each edge becomes a path of three."""
    graph = nx.Graph()
    for edge, (first, second) in enumerate(pairs.tolist()):
        nx.add_path(graph, [first, count + 2 * edge, count + 2 * edge + 1, second])
    return sum(map(len, nx.minimum_cycle_basis(graph))) // 3


def checked_basis(count, pairs):
    """Return the basis, having checked that its loops are closed, independent and enough."""
    loops = minimum_cycle_basis(count, pairs)
    graph = nx.MultiGraph(pairs.tolist())
    assert len(loops) == len(pairs) - len(graph) + nx.number_connected_components(graph)
    arcs = np.where(loops.signs[:, None] > 0, pairs[loops.hinges], pairs[loops.hinges, ::-1])
    pivots = {}
    for index, start in enumerate(loops.starts[:-1]):
        curve = arcs[start : loops.starts[index + 1]]
        assert (curve[:, 1] == np.roll(curve[:, 0], -1)).all()
        bits = sum(1 << hinge for hinge in loops[index].tolist())
        while bits.bit_length() in pivots:
            bits ^= pivots[bits.bit_length()]
        assert bits
        pivots[bits.bit_length()] = bits
    return loops


def edges_of(graph):
    return len(graph), np.array(nx.convert_node_labels_to_integers(graph).edges)


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs_match_networkx(seed):
    count, pairs = edges_of(nx.gnm_random_graph(12 + seed, 18 + seed + seed % 7, seed=seed))
    expected = sum(map(len, nx.minimum_cycle_basis(nx.Graph(pairs.tolist()))))
    assert len(checked_basis(count, pairs).hinges) == expected


@pytest.mark.parametrize("seed", range(15))
def test_multigraphs_with_self_loops_match_networkx(seed):
    pairs = np.random.default_rng(seed).integers(8, size=(12, 2))
    assert len(checked_basis(8, pairs).hinges) == oracle_length(8, pairs)


def test_a_torus_needs_its_two_long_ways_round():
    loops = checked_basis(*edges_of(nx.grid_2d_graph(9, 31, periodic=True)))
    assert loops.sizes.tolist() == [4] * (9 * 31 - 1) + [9, 31]


def test_a_hole_is_circled_tightly():
    graph = nx.grid_2d_graph(30, 30)
    graph.remove_nodes_from((x, y) for x in range(5, 16) for y in range(8, 14))
    sizes = checked_basis(*edges_of(graph)).sizes
    assert set(sizes[:-1]) == {4} and sizes[-1] == 2 * (12 + 7)


def test_a_forest_has_no_loops():
    assert len(checked_basis(6, np.array([(0, 1), (1, 2), (4, 5)]))) == 0


@pytest.mark.parametrize("kind", ["kirigami", "soldered", "thick"])
def test_the_networkx_graph_has_every_facet_and_screws_that_close_its_own_cycles(kind):
    motion = fold(example(kind), frames=3)
    mechanism, angles = motion.mechanism, motion.angles[1]
    graph = mechanism.to_networkx()
    facets = [facet for _, own in graph.nodes(data="facets") for facet in own]
    assert sorted(facets) == [mechanism.facets.local_facet(f) for f in range(len(mechanism.facets))]
    assert sorted(key for *_, key in graph.edges(keys=True)) == list(range(len(angles)))
    for *_, hinge, facts in graph.edges(keys=True, data=True):
        twist = np.zeros((4, 4))
        twist[:3, :3], twist[:3, 3] = np.cross(np.eye(3), facts["screw"][:3]), facts["screw"][3:]
        first, second = motion.body_poses[1, list(facts["bodies"])]
        assert first @ expm(twist * angles[hinge]) == pytest.approx(second, abs=1e-8)


def test_the_loops_of_a_large_sheet_are_found_where_the_default_integer_has_32_bits(monkeypatch):
    structure = load("miura:rows=218,cols=218")
    for name in ("arange", "full"):

        def narrow(*arguments, wide=getattr(np, name), **options):  # noqa: B008
            values = wide(*arguments, **options)
            is_default = not options and not any(each is np.int64 for each in arguments)
            return values.astype(np.int32) if values.dtype == np.int64 and is_default else values

        monkeypatch.setattr(np, name, narrow)
    mechanism = Mechanism(structure)
    assert mechanism.loops.sizes.tolist() == [4] * 217**2 and len(mechanism.mesh.vertices) == 219**2
    assert np.abs(mechanism.residual(mechanism.hinges.targets)).max() < 1e-9
