"""The pipeline of Figure 1: a structure's graph, loops, screws and A(θ), wherever it is driven."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Array, find, lengths, normalized, pair_keys
from ..base.errors import InputError
from ..base.messages import Notice, Place
from ..numerics import rank
from ..numerics.graphs import components
from ..numerics.normal_equations import NormalEquations
from ..schema.facets import Facets, check_shapes
from ..schema.joints import resolve_connections
from ..schema.orientation import SharedEdges, orient
from ..schema.precision import COARSEST, EXACT, FINE, estimate_rounding
from ..schema.stages import HingeKey
from ..schema.structure import Structure
from ..schema.validation import check_structure
from .cycle_basis import minimum_cycle_basis
from .facet_hinge_graph import build_graph
from .forward_kinematics import ForwardKinematics
from .hinge_limits import hinge_limits
from .mesh import build_mesh
from .pfaffian import Constraints
from .screws import screw_axes

if TYPE_CHECKING:
    import networkx


class Mechanism:
    """The hinge graph, loops, screws and constraint matrix of a structure.

    ``angles`` is always one angle for each hinge, in radians; None is the home pose.
    Raises an InputError if the structure breaks a rule of the schema.
    """

    def __init__(self, structure: Structure) -> None:
        check_structure(structure)
        facets = Facets.from_structure(structure)
        check_shapes(facets)
        self.structure = structure
        self.edge_length = float(np.median(facets.side_lengths))
        """The median edge length, in which gaps and precision are measured."""
        rounding = estimate_rounding(facets.vertices) if structure.rounding is None else structure.rounding
        self.rounding = max(EXACT, rounding / self.edge_length)
        """How far the digits say that a coordinate may be off, in edge lengths."""
        believed = self.rounding if self.rounding <= FINE else EXACT
        self.precision = believed if structure.precision is None else max(EXACT, structure.precision)
        """The error that is taken for granted in the coordinates, in edge lengths."""

        forgiven = self.rounding if self.rounding <= COARSEST else 0.0
        near = 4 * max(forgiven, self.precision, 2.5e-6) * self.edge_length
        self.tolerance = near
        """The distance within which vertices coincide."""
        self.facets, self.shared, flipped = orient(facets, SharedEdges.from_facets(facets))
        self.graph = build_graph(self.facets, self.shared, resolve_connections(self.facets, near), near)
        self.hinges = self.graph.hinges
        self.mesh, notices = build_mesh(self.facets, self.shared, self.graph, flipped, near)
        self.loops = minimum_cycle_basis(self.graph.body_count, self.graph.pairs)
        self._meeting = 10 * believed * self.edge_length
        self.constraints = Constraints(self.hinges.axes, self.loops, self._meeting)
        self.notices: tuple[Notice, ...] = (*structure.notices, *self.graph.notices, *notices)

    @cached_property
    def screws(self) -> Array:
        """(hinges, 6): the home screw axes (ω, v)."""
        return screw_axes(self.hinges.axes)

    @cached_property
    def hinge_lengths(self) -> Array:
        """The length of each hinge, summed over its edges if it has several."""
        edges, joined = self.graph.edge_hinges, self.hinges.connections >= 0
        sides = self.facets.side_lengths[self.shared.corners[edges >= 0, 0]]
        creases = np.bincount(edges[edges >= 0], sides, len(joined))
        return np.where(joined, lengths(self.hinges.axes[:, 1] - self.hinges.axes[:, 0]), creases)

    @cached_property
    def hinge_groups(self) -> Array:
        """A label for each hinge, shared by those that loops couple. Groups move independently."""
        leads = np.repeat(self.loops.hinges[self.loops.starts[:-1]], self.loops.sizes)
        return components(len(self.hinges), np.stack([self.loops.hinges, leads], axis=1))

    @cached_property
    def limits(self) -> Array:
        """(hinges, 2): the lowest and highest angle of each hinge."""
        return hinge_limits(self.hinges, self.precision, self.structure.stages, self.find_hinges)

    @cached_property
    def equations(self) -> NormalEquations:
        return NormalEquations(self.constraints.block_hinges, len(self.hinges))

    @cached_property
    def placement(self) -> ForwardKinematics:
        return ForwardKinematics(self.facets, self.graph, self.mesh, self.edge_length)

    def constraint_matrix(self, angles: Any = None) -> csr_matrix:
        """Return the sparse A(θ) of Eq. 8. The columns of hinges outside every loop are empty."""
        return self.constraints.matrix(self.checked_angles(angles))

    def residual(self, angles: Any = None) -> Array:
        """Return the closure error that belongs to each row of A(θ)."""
        return self.constraints.residual(self.checked_angles(angles))

    def dof(self, angles: Any = None) -> int:
        """Return the instantaneous degrees of freedom: the hinges less the rank of A(θ) (Eq. 2)."""
        return rank.nullity(self.constraint_matrix(angles), self._rank_noise(angles))

    def null_space(self, angles: Any = None) -> Array:
        """Return an orthonormal (hinges, dof) basis of the hinge velocities that Eq. 1 allows."""
        return rank.null_space(self.constraint_matrix(angles), self._rank_noise(angles))

    def rehomed(self, angles: Array, targets: Array, limits: Array) -> "Mechanism":
        """Return the same loops with a closed pose as their home, and other targets and limits from there.

        Only the hinges and the constraints move, so it serves to search for motions, not to draw them.
        """
        other, axes = copy(self), self.hinges.axes
        if angles.any():
            poses = self.placement.place(angles[None])[1][0, self.graph.pairs[:, 0]]
            axes = axes @ poses[:, :3, :3].swapaxes(1, 2) + poses[:, None, :3, 3]
            other.constraints = Constraints(axes, self.loops, self._meeting)
            vars(other).pop("equations", None)
        other.hinges = replace(self.hinges, axes=axes, targets=targets, stiffness=1.0 * (targets != 0))
        other.limits = limits
        return other

    def to_networkx(self) -> "networkx.MultiGraph":
        """Return the facet-hinge graph of Section 2.3.

        A node is a body, with its (sheet, facet) as ``facets``. An edge's key is its hinge. Its ``screw``
        (ω, v) turns the second of its ``bodies`` against the first, and ``name`` is its key in a stage.
        """
        import networkx

        graph = networkx.MultiGraph()
        graph.add_nodes_from((body, {"facets": []}) for body in range(self.graph.body_count))
        for facet, body in enumerate(self.graph.bodies.tolist()):
            graph.nodes[body]["facets"].append(self.facets.local_facet(facet))
        for hinge, (first, second) in enumerate(self.graph.pairs.tolist()):
            facts = {
                "screw": self.screws[hinge].copy(),
                "bodies": (first, second),
                "name": self.hinge_key(hinge),
            }
            graph.add_edge(first, second, key=hinge, **facts)
        return graph

    def _rank_noise(self, angles: Any) -> float:
        """A pose cannot be judged more finely than it closes."""
        misfit = float(np.abs(self.residual(angles)).max(initial=0.0))
        return max(self.precision, min(misfit, COARSEST))

    def checked_angles(self, angles: Any) -> Array:
        if angles is None:
            return np.zeros(len(self.hinges))
        try:
            array = np.array(angles, dtype=float)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if array.shape != (len(self.hinges),) or not np.isfinite(array).all():
            raise InputError(f"Give {len(self.hinges)} finite angles, one for each hinge, in radians.")
        return array

    def hinge_key(self, hinge: int) -> HingeKey:
        """Return the name by which a stage knows a hinge."""
        connection = int(self.hinges.connections[hinge])
        return connection if connection >= 0 else self.facets.local_edge(np.sort(self.hinges.vertices[hinge]))

    def find_hinges(self, keys: Iterable[HingeKey]) -> Array:
        """Return the hinge of each key, or -1 where it names none."""
        first, count = self.facets.first_vertex.tolist(), len(self.facets.vertices)

        def encode(key: Any) -> int:
            if isinstance(key, int | np.integer):
                return count**2 + int(key) if 0 <= key < len(self.structure.connections) else -1
            try:
                sheet, low, high = int(key[0]), *sorted(map(int, key[1:]))
            except (TypeError, ValueError, IndexError):
                return -1
            if not (0 <= sheet < len(first) - 1 and low >= 0 and high < first[sheet + 1] - first[sheet]):
                return -1
            return (first[sheet] + low) * count + first[sheet] + high

        linked = np.flatnonzero(self.hinges.connections >= 0)
        creases = pair_keys(self.facets.sides[self.shared.corners[:, 0]], count)
        codes = np.concatenate([creases, count**2 + self.hinges.connections[linked]])
        order = np.argsort(codes)
        hinges = np.append(np.concatenate([self.graph.edge_hinges, linked])[order], -1)
        return hinges[find(codes[order], np.array([encode(key) for key in keys], np.int64))]

    def hinge_label(self, hinge: int) -> str:
        """Return the words by which messages name a hinge."""
        connection = self.hinges.connections[hinge]
        return (
            f"connection {connection}"
            if connection >= 0
            else self.facets.edge_label(self.hinges.vertices[hinge])
        )

    def hinge_place(self, hinges: Iterable[int]) -> Place:
        """Return the edges and connections of some hinges."""
        chosen = np.fromiter(hinges, np.int64)
        ends = np.sort(self.hinges.vertices[chosen], axis=1)
        sheets = np.searchsorted(self.facets.first_vertex, ends[:, 0], side="right") - 1
        edges = np.column_stack([sheets, ends - self.facets.first_vertex[sheets, None]])
        connections = self.hinges.connections[chosen]
        return Place(
            edges=tuple(map(tuple, edges.tolist())), connections=tuple(connections[connections >= 0].tolist())
        )

    def connection_directions(self) -> list[Notice]:
        """Say which way is positive for each hinge between sheets, where mountain has no meaning."""
        notices = []
        for hinge in np.flatnonzero(self.hinges.connections >= 0).tolist():
            first, second = map(self.facets.label, self.hinges.facets[hinge])
            _, start, end = self.facets.local_edge(self.hinges.vertices[hinge])
            axis = normalized(self.hinges.axes[hinge, 1] - self.hinges.axes[hinge, 0]).round(3) + 0.0
            message = (
                f"Connection {self.hinges.connections[hinge]}: a positive angle turns {second} "
                f"right-handedly about ({axis[0]:g}, {axis[1]:g}, {axis[2]:g}), "
                f"from vertex {start} to {end} of {first}."
            )
            notices.append(Notice("hinge-direction", message, self.hinge_place([hinge])))
        return notices


def as_mechanism(structure: Structure | Mechanism) -> Mechanism:
    if not isinstance(structure, Structure | Mechanism):
        raise InputError(f"A Structure is needed, not a {type(structure).__name__}. Get one from load().")
    return structure if isinstance(structure, Mechanism) else Mechanism(structure)
