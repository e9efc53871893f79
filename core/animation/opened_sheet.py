"""A flat form as triangles, opened along its creases so that the sides of a fold can part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..analysis.layer_order.flat_form import FlatForm, coordinates
from ..base.arrays import Array, pair_keys
from ..numerics.graphs import components
from ..numerics.triangulation import triangulate

_QUARTERS = np.array(
    [[[0, 0], [0, 1], [0, 2]], [[1, 1], [1, 2], [1, 0]], [[2, 2], [2, 0], [2, 1]], [[0, 1], [1, 2], [2, 0]]]
)
_HALVES = np.array([[[0, 0], [0, 1]], [[0, 1], [1, 1]]])


@dataclass(frozen=True, eq=False)
class OpenedSheet:
    """A point is given by two corners of one face: it is midway between them, or they are the same.

    Points that unfolded edges hold together are one node.
    """

    form: FlatForm
    triangles: Array
    """(triangles, 3, 2)"""
    tips: Array
    """(edges, 2, 2, 2): for the start and the end of each edge of a crease, the point on each side."""

    @classmethod
    def from_form(cls, form: FlatForm, quartered: bool = False) -> "OpenedSheet":
        """``quartered`` splits each triangle into four."""
        flat = np.pad(coordinates(form.places), [(0, 0), (0, 1)])
        triangles = triangulate(flat, np.arange(len(flat)), form.starts)[0]
        tips = _meeting_corners(form, form.joins[form.signs != 0])
        if quartered:
            halves = tips[:, _HALVES].swapaxes(3, 4).reshape(-1, 2, 2, 2)
            return cls(form, triangles[:, _QUARTERS].reshape(-1, 3, 2), halves)
        return cls(form, np.stack([triangles] * 2, axis=-1), np.stack([tips] * 2, axis=-1))

    @cached_property
    def points(self) -> Array:
        """(nodes, 2): a point of each node."""
        return self.triangles.reshape(-1, 2)[np.unique(self._keys(self.triangles), return_index=True)[1]]

    def nodes(self, points: Array) -> Array:
        return np.searchsorted(self._keys(self.points), self._keys(points))

    def faces(self, points: Array) -> Array:
        return self.form.corner_faces[points[..., 0]]

    def _keys(self, points: Array) -> Array:
        form = self.form
        unfolded = _meeting_corners(form, form.joins[form.signs == 0]).reshape(-1, 2)
        return pair_keys(components(len(form.corners), unfolded)[points], len(form.corners))


def _meeting_corners(form: FlatForm, joins: Array) -> Array:
    """Return (joins, 2, 2): at the start and at the end of each join, the corner of each of its faces."""
    return np.stack([joins, form.following[joins]], axis=1)[:, [[0, 1], [1, 0]], [0, 1]]
