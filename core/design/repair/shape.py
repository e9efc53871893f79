"""What a repair keeps: pins, flat sheets, flat facets, straight hinges and vertices that coincide."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ...base.arrays import Array, dots, largest, lengths, normalized
from ...kinematics.mechanism import Mechanism
from ...numerics.graphs import components, first_members
from ...schema.precision import COARSEST
from .sensitivity import cross_matrices


class Shape:
    """Vertices as ``start + basis @ moves``, in edge lengths from their centre, with conditions on them."""

    def __init__(self, mechanism: Mechanism, pinned: Array, flatness: float = 0.0) -> None:
        """A sheet that lies within its rounding, or within ``flatness``, of a plane is laid into it."""
        facets = mechanism.facets
        self._mechanism, self._pinned = mechanism, pinned
        self._center = facets.vertices.mean(axis=0)
        self.start = (facets.vertices - self._center) / mechanism.edge_length
        rounding = mechanism.rounding if mechanism.rounding <= COARSEST else 0.0
        near = 4 * max(rounding, mechanism.precision, 2.5e-6)
        self._given = self.start.copy()
        self.points = components(len(self.start), KDTree(self.start).query_pairs(near, output_type="ndarray"))
        """A label for each vertex, the same for those that coincide."""
        leaders = first_members(self.points)[self.points]
        self._ties = np.stack([np.arange(len(leaders)), leaders], axis=1)[leaders != np.arange(len(leaders))]
        spans = zip(facets.first_vertex[:-1], facets.first_vertex[1:], strict=True)
        bases, flat = zip(
            *(self._sheet_basis(slice(*span), max(near, flatness)) for span in spans), strict=True
        )
        self.basis = sparse.block_diag(bases, "csr")
        self._planes = self._flat_corners(~np.repeat(flat, np.diff(facets.first_facet)), near)
        self._lines = self._collinear_ends()

    def vertices(self, moves: Array) -> Array:
        return self.start + (self.basis @ moves).reshape(-1, 3)

    def coordinates(self, moves: Array) -> Array:
        """Return the vertices in the structure's own coordinates."""
        shifts = (self.vertices(moves) - self._given) * self._mechanism.edge_length
        return self._mechanism.facets.vertices + shifts

    def conditions(self, vertices: Array) -> tuple[Array, sparse.csr_matrix]:
        """Return what must vanish, and its derivative by the flattened vertices."""
        unit = np.broadcast_to(np.eye(3), (len(self._ties), 3, 3))
        apart = vertices[self._ties[:, 0]] - vertices[self._ties[:, 1]]
        a, b = (vertices[self._lines[:, k]] - vertices[self._lines[:, 0]] for k in (1, 2))
        p, q, r = (vertices[self._planes[:, k]] - vertices[self._planes[:, 0]] for k in (1, 2, 3))
        parts = [
            (apart, self._ties[:, ::-1], [unit]),
            (np.cross(a, b), self._lines, [-cross_matrices(b), cross_matrices(a)]),
            (
                dots(p, np.cross(q, r)),
                self._planes,
                [np.cross(*two)[:, None] for two in ((q, r), (r, p), (p, q))],
            ),
        ]
        matrices = []
        for values, members, slopes in parts:
            # Each condition depends only on differences from its first member.
            blocks = np.stack([-sum(slopes), *slopes], axis=2)
            columns = np.broadcast_to(3 * members[:, None, :, None] + np.arange(3), blocks.shape)
            starts = np.arange(values.size + 1) * 3 * members.shape[1]
            matrices.append(
                sparse.csr_matrix((blocks.ravel(), columns.ravel(), starts), (values.size, vertices.size))
            )
        return np.concatenate([values.ravel() for values, _, _ in parts]), sparse.vstack(matrices, "csr")

    def _sheet_basis(self, span: slice, near: float) -> tuple[sparse.spmatrix, bool]:
        """Return the directions in which a sheet's vertices may move, after laying a flat one flat."""
        points, pinned = self.start[span], self._pinned[span]
        loose = sparse.identity(len(points), format="csc")[:, ~pinned]
        center = points.mean(axis=0)
        frame = np.linalg.svd(points - center, full_matrices=False)[2]
        if largest((points - center) @ frame[2]) > near:
            return sparse.kron(loose, np.eye(3)), False
        if np.ptp(points, axis=0).min() == 0:
            # A sheet in a coordinate plane stays in it to the last digit.
            frame = np.eye(3)[np.argsort(-np.ptp(points, axis=0))]
        else:
            weights = np.where(pinned, 1e6, 1.0)
            center = np.average(points, axis=0, weights=weights**2)
            frame = np.linalg.svd((points - center) * weights[:, None], full_matrices=False)[2]
            points -= np.outer((points - center) @ frame[2] * ~pinned, frame[2])
        basis = sparse.kron(loose, frame[:2].T)
        if len(self._mechanism.structure.sheets) > 1 and not pinned.any():
            lift = np.tile(frame[2], len(points))[:, None] / np.sqrt(len(points))
            basis = sparse.hstack([basis, sparse.csr_matrix(lift)])
        return basis, True

    def _flat_corners(self, watched: Array, near: float) -> Array:
        """Return (conditions, 4) vertices: a triangle of a flat facet, and one other of its corners."""
        facets = self._mechanism.facets
        owners, corners = facets.corner_facets, facets.corners
        points = self.start[corners]
        first = facets.starts[:-1]
        arms = points - points[first][owners]
        heights = np.abs(dots(arms, normalized(facets.areas)[owners]))
        flat = watched & (np.maximum.reduceat(heights, first) <= near)
        second = np.lexsort((-lengths(arms), owners))[first]
        third = np.lexsort((-lengths(np.cross(arms, arms[second][owners])), owners))[first]
        rows = np.column_stack([np.stack([first, second, third], axis=1)[owners], np.arange(len(corners))])
        return corners[rows[flat[owners] & (rows[:, :3] != rows[:, 3:]).all(axis=1)]]

    def _collinear_ends(self) -> Array:
        """Return (conditions, 3) vertices: a hinge's ends, and an end of another edge that is part of it."""
        mechanism = self._mechanism
        hinges = mechanism.graph.edge_hinges
        ends = mechanism.facets.sides[mechanism.shared.corners[hinges >= 0, 0]]
        rows = np.column_stack(
            [np.repeat(mechanism.hinges.vertices[hinges[hinges >= 0]], 2, axis=0), ends.ravel()]
        )
        return rows[(rows[:, :2] != rows[:, 2:]).all(axis=1)]
