"""The nodes and elements of paper. Lengths are in edge lengths, from the middle of the home pose."""

from itertools import combinations

import numpy as np

from ..base.arrays import Array, dots, lengths, normalized, ranges
from ..kinematics.mechanism import Mechanism
from ..numerics.graphs import components, first_members
from .elements import bar_lengths, hinge_angles, triangle_shapes
from .region_mesh import plane_axes

_APART = 1e-4


class Shell:
    """A pose is (3, nodes). A node is the vertices that hinge connections join, or a brace of a solder."""

    def __init__(self, mechanism: Mechanism) -> None:
        facets, mesh = mechanism.facets, mechanism.mesh
        self.mechanism, self._center = mechanism, facets.vertices.mean(axis=0)
        corners, sides = mesh.corners[: len(facets.corners)], _hinge_sides(mechanism)
        ends = corners[np.stack([sides, facets.next_corners[sides]], axis=2)]
        is_opposed = dots(*np.diff(mesh.vertices[ends], axis=2)[:, :, 0].swapaxes(0, 1)) < 0
        across = np.where(is_opposed[:, None], ends[:, 1, ::-1], ends[:, 1])
        # A vertex of no facet, or of a side wall, follows the facet's own or stays with its body.
        twins = np.stack([np.arange(len(mesh.vertices)), mesh.vertex_sources], axis=1)[corners.max() + 1 :]
        joined = np.concatenate([np.stack([ends[:, 0], across], axis=2).reshape(-1, 2), twins])
        self.vertex_nodes = components(len(mesh.vertices), joined)
        self.corner_nodes = nodes = self.vertex_nodes[corners]
        points = self.to_shell(mesh.vertices[first_members(self.vertex_nodes)])
        self.triangles = nodes[facets.starts[:-1][facets.sizes == 3, None] + np.arange(3)].T
        self.hinges = np.concatenate(
            [self.vertex_nodes[ends[:, 0]], nodes[_far_corners(mechanism, sides)]], axis=1
        ).T
        braces, self.bars = self._braces(points)
        self.home = np.concatenate([points, braces]).T.copy()
        self.home_shapes = triangle_shapes(self.home[:, self.triangles])[0]
        self.home_bars = bar_lengths(self.home[:, self.bars])[0]
        self.home_angles = hinge_angles(self.home[:, self.hinges])[0]
        self.hinge_lengths = bar_lengths(self.home[:, self.hinges[:2]])[0]
        self.unknowns = [self.columns(elements) for elements in (self.triangles, self.hinges, self.bars)]

    def columns(self, elements: Array) -> Array:
        """Return the places in a flattened pose of (nodes, elements), node by node."""
        return (elements[:, None] + self.home.shape[1] * np.arange(3)[:, None]).reshape(3 * len(elements), -1)

    def to_shell(self, points: Array) -> Array:
        return (points - self._center) / self.mechanism.edge_length

    def positions(self, poses: Array) -> Array:
        """Return the mesh's (poses, vertices, 3) for (poses, 3, nodes)."""
        moves = (poses - self.home)[:, :, self.vertex_nodes].swapaxes(1, 2)
        return self.mechanism.mesh.vertices + moves * self.mechanism.edge_length

    def angles(self, pose: Array, near: Array) -> Array:
        """Return each hinge's turn from home, counting whole turns so as to lie nearest to some angles."""
        turns = hinge_angles(pose[:, self.hinges])[0] - self.home_angles
        return turns + 2 * np.pi * np.round((near - turns) / (2 * np.pi))

    def strain(self, pose: Array) -> float:
        """Return the mean strain of the triangles' sides."""
        sides = triangle_shapes(pose[:, self.triangles])[0][:3]
        return float(np.abs(sides / self.home_shapes[:3] - 1).sum() / max(sides.size, 1))

    def _braces(self, points: Array) -> tuple[Array, Array]:
        """Make each solder rigid.

        Three extra nodes beyond both facets, with a bar to every corner of each.
        """
        facets = self.mechanism.facets
        braces: list[Array] = []
        bars: list[tuple[int, int]] = []
        for pair in self.mechanism.graph.solders:
            own = np.unique(self.corner_nodes[ranges(facets.starts[pair], facets.sizes[pair])])
            center, normal = points[own].mean(axis=0), normalized(facets.areas[pair[0]])
            east, north = plane_axes(normal)
            new = range(len(points) + len(braces), len(points) + len(braces) + 3)
            radius = lengths(points[own] - center).max()
            braces += [center + radius * (1.5 * normal + arm) for arm in (east, north - east, -north - east)]
            bars += [*combinations(new, 2), *((brace, node) for brace in new for node in own.tolist())]
            # The braces are far away, and would let the short edges of a thin panel's wall change too much.
            nearest = own[np.argsort(lengths(points[own, None] - points[own]), axis=1)[:, 1]]
            bars += [
                bar
                for bar in zip(own.tolist(), nearest.tolist(), strict=True)
                if np.ptp(points[list(bar)], axis=0).max() > _APART
            ]
        return np.reshape(braces, (-1, 3)), np.array(bars, np.int64).reshape(-1, 2).T


def _hinge_sides(mechanism: Mechanism) -> Array:
    """Return (hinges, 2): the side of each of a hinge's facets that lies on its axis."""
    facets, hinges = mechanism.facets, mechanism.hinges
    owners = hinges.facets.ravel()
    sides, rows = (
        ranges(facets.starts[owners], facets.sizes[owners]),
        np.repeat(np.arange(len(owners)), facets.sizes[owners]),
    )
    misses = lengths(facets.vertices[facets.sides[sides]].mean(axis=1) - hinges.axes.mean(axis=1)[rows // 2])
    return _best(sides, rows, misses).reshape(-1, 2)


def _far_corners(mechanism: Mechanism, sides: Array) -> Array:
    """Return for each side the corner of its facet that lies furthest inwards from it."""
    facets, sides = mechanism.facets, sides.ravel()
    owners, (starts, ends) = facets.corner_facets[sides], facets.vertices[facets.sides[sides].T]
    corners, rows = (
        ranges(facets.starts[owners], facets.sizes[owners]),
        np.repeat(np.arange(len(sides)), facets.sizes[owners]),
    )
    inwards = np.cross(facets.areas[owners], ends - starts)[rows]
    return _best(
        corners, rows, dots(starts[rows] - facets.vertices[facets.corners[corners]], inwards)
    ).reshape(-1, 2)


def _best(items: Array, groups: Array, costs: Array) -> Array:
    order = np.lexsort((costs, groups))
    return items[order[first_members(groups[order])]]
