"""The hinges round each inner vertex, and what their directions alone allow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Array, dots, lengths, normalized, offsets
from ...kinematics.mechanism import Mechanism
from ...schema.structure import EdgeKind

_MOST_SPATIAL_SPOKES = 12
"""The test of a vertex that is not flat takes the cube of its degree."""


@dataclass(frozen=True, eq=False)
class Stars:
    """The vertices that facets enclose. A spoke is a hinge as it leaves such a vertex."""

    vertices: Array
    """The vertex of each star, numbered sheet by sheet."""
    owners: Array
    """The star of each spoke. A star's spokes follow one another, anticlockwise if it is flat."""
    hinges: Array
    directions: Array
    """(spokes, 3), outwards."""
    bearings: Array
    """Each spoke's angle in the plane of its star's first facet."""
    flat: Array
    """Whether each star is unfolded."""
    tolerance: float
    """The angle within which spokes are in line."""

    @classmethod
    def from_pose(cls, mechanism: Mechanism, angles: Array, precision: float) -> "Stars":
        facets, mesh, tolerance = mechanism.facets, mechanism.mesh, max(1e-4, 20 * precision)
        joined = mechanism.shared.kinds != EdgeKind.CUT
        sides, hinges = (
            mechanism.shared.corners[joined].ravel(),
            mechanism.graph.edge_hinges[joined].repeat(2),
        )
        fans = mesh.corners[: len(facets.corners)]
        enclosed = np.bincount(fans) == np.bincount(fans[sides], minlength=fans.max() + 1)
        kept = enclosed[fans[sides]] & (hinges >= 0)
        sides, hinges = sides[kept], hinges[kept]
        centers, first, owners = np.unique(fans[sides], return_index=True, return_inverse=True)

        beside = facets.corner_facets[sides]
        turns = mechanism.placement.place(angles[None])[1][0, mechanism.graph.bodies[beside], :3, :3]
        ends = facets.vertices[facets.sides[sides]]
        directions = dots(turns, normalized(ends[:, 1] - ends[:, 0])[:, None])
        normals = dots(turns, normalized(facets.areas[beside])[:, None])[first][owners]
        lead = directions[first][owners]
        bearings = np.arctan2(dots(np.cross(lead, directions), normals), dots(lead, directions))
        folds = np.maximum(np.abs(mechanism.hinges.home + angles)[hinges], np.abs(dots(directions, normals)))
        flat = np.bincount(owners, folds > tolerance, len(centers)) == 0
        order = np.lexsort((bearings, owners))
        spokes = (array[order] for array in (owners, hinges, directions, bearings))
        return cls(mesh.vertex_sources[centers], *spokes, flat, tolerance)  # type: ignore[call-arg]

    def __len__(self) -> int:
        return len(self.vertices)

    @property
    def degrees(self) -> Array:
        return np.bincount(self.owners, minlength=len(self))

    def any(self, spokes: Array) -> Array:
        """Tell for each star whether a mask holds one of its spokes."""
        return np.bincount(self.owners, spokes, len(self)) > 0

    def incidence(self, hinge_count: int) -> csr_matrix:
        """Return (hinges, stars), with 1 for each spoke."""
        entries = (np.ones(len(self.hinges)), (self.hinges, self.owners))
        return csr_matrix(entries, shape=(hinge_count, len(self))).sign()

    def by_degree(self) -> Iterator[tuple[Array, Array]]:
        """Yield the stars of each degree, with their (stars, degree) spokes."""
        degrees = self.degrees
        starts = offsets(degrees)
        for degree in np.unique(degrees).tolist():
            stars = np.flatnonzero(degrees == degree)
            yield stars, starts[stars, None] + np.arange(degree)

    def rigid_spokes(self) -> Array:
        """Return the mask of the spokes that cannot turn because their vertex has three or fewer.

        Three hinges through a point make a spherical triangle. Only two that are in line can turn.
        """
        rigid = np.zeros(len(self.hinges), bool)
        for _, spokes in self.by_degree():
            if spokes.shape[1] <= 3:
                rigid[spokes] = self._in_line(spokes).sum(axis=2) < 2
        return rigid

    def clashes(self, signs: Array) -> Array:
        """Tell which stars have hinges that cannot all start to turn with the signs. 0 allows any turn."""
        clashing = np.zeros(len(self), bool)
        for stars, spokes in self.by_degree():
            flat = self.flat[stars]
            clashing[stars[flat]] = ~self._folds_from_flat(spokes[flat], signs)
            if 3 < spokes.shape[1] <= _MOST_SPATIAL_SPOKES:
                clashing[stars[~flat]] = self._is_one_sided(spokes[~flat], signs)
        return clashing

    def _in_line(self, spokes: Array) -> Array:
        directions = self.directions[spokes]
        return lengths(np.cross(directions[:, :, None], directions[:, None])) <= self.tolerance

    def _folds_from_flat(self, spokes: Array, signs: Array) -> Array:
        """A flat vertex folds along one straight line, or if it has a bird's foot.

        That is creases of one sign with no gap of 180° between them, and one more of the other sign.
        """
        signs, bearings = signs[self.hinges[spokes]], self.bearings[spokes]
        directions = self.directions[spokes]
        folds = ~signs.any(axis=1)
        lead = directions[np.arange(len(spokes)), np.abs(signs).argmax(axis=1)]
        on_line = lengths(np.cross(directions, lead[:, None])) <= self.tolerance
        circle = np.concatenate([bearings, bearings + 2 * np.pi], axis=1)
        for sign in (1, -1):
            folds |= (on_line.sum(axis=1) > 1) & np.where(on_line, signs != -sign, signs == 0).all(axis=1)
            for odd in range(spokes.shape[1]):
                toes = signs != -sign
                toes[:, odd] = False
                latest = np.maximum.accumulate(np.where(np.tile(toes, 2), circle, -99.0), axis=1)
                gaps = (circle[:, 1:] - latest[:, :-1])[:, spokes.shape[1] - 1 :]
                folds |= (signs[:, odd] != sign) & (gaps.max(axis=1) < np.pi - self.tolerance)
        return folds

    def _is_one_sided(self, spokes: Array, signs: Array) -> Array:
        """The turns must cancel, Σ θ e = 0. They cannot if all signed spokes lie on one side of a plane."""
        signs, directions = signs[self.hinges[spokes]][:, None], self.directions[spokes]
        first, second = np.triu_indices(spokes.shape[1], 1)
        heights = np.cross(directions[:, first], directions[:, second]) @ directions.swapaxes(1, 2)
        sides = np.sign(heights) * (np.abs(heights) > self.tolerance)
        count = np.abs(sides).sum(axis=2)
        return ((count > 0) & (np.abs((sides * signs).sum(axis=2)) == count)).any(axis=1)
