"""The outlines of a flat form's faces and panels, and the seams between the panels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array, offsets, pair_keys
from ...base.monitor import Monitor
from ...numerics.graphs import components, first_members
from .flat_form import FlatForm, coordinates

_MOST_PAIRS = 3_000_000
"""The number of overlaps of one kind beyond which the search gives up."""
_SHAPES_AT_ONCE = 200


class TooMuchWork(Exception):
    """The search has used up its effort."""


@dataclass(frozen=True, eq=False)
class Panels:
    labels: Array
    """The panel of each face."""
    shapes: Array
    turned: Array
    seams: Array
    """(seams, 2): the two panels of each straight join."""
    ends: Array
    """(seams, 2): its ends, directed so that its first panel is on the left."""
    signs: Array

    @classmethod
    def from_labels(cls, form: FlatForm, labels: Array) -> "Panels":
        import shapely

        faces = face_shapes(form)
        groups = np.split(faces[np.argsort(labels, kind="stable")], offsets(np.bincount(labels))[1:-1])
        shapes = np.array([group[0] if len(group) == 1 else shapely.union_all(group) for group in groups])
        return cls(labels, shapes, form.turned[first_members(labels)], *_seams(form, labels))


def face_shapes(form: FlatForm) -> Array:
    import shapely

    shapes = shapely.polygons(shapely.linearrings(coordinates(form.spread), indices=form.corner_faces))
    # A face may touch itself, as round a hole.
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes


def woven_labels(form: FlatForm, panels: Panels, tolerance: float) -> Array:
    """Return labels that take apart each panel that could lie both over and under one other.

    Two convex panels overlap in one patch and so have one order. A notch, a hole or a slit allows more.
    """
    import shapely

    free = np.ones(len(form.corners), bool)
    free[form.joins[form.signs == 0]] = False
    sides = np.abs(form.places[form.following] - form.places)
    rims = np.bincount(panels.labels[form.corner_faces], sides * free)
    woven = rims > shapely.length(shapely.convex_hull(panels.shapes)) + tolerance
    pairs = form.corner_faces[form.joins[form.signs == 0]]
    return components(len(form.turned), pairs[~woven[panels.labels[pairs[:, 0]]]])


def shrunk(shapes: Array, distance: float) -> Array:
    import shapely

    return shapely.buffer(shapes, -distance, join_style="mitre")


def meeting_pairs(
    first: Array, second: Array, monitor: Monitor, most: float = _MOST_PAIRS, **relation: Any
) -> Array:
    """Return (pairs, 2) indices of the shapes that intersect, or that stand in another relation."""
    import shapely

    tree, found, total = shapely.STRtree(second), [np.zeros((0, 2), np.int64)], 0
    for at in range(0, len(first), _SHAPES_AT_ONCE):
        monitor.pulse()
        pairs = tree.query(first[at : at + _SHAPES_AT_ONCE], **(relation or {"predicate": "intersects"}))
        found.append(pairs.T + np.array([at, 0]))
        total += pairs.shape[1]
        if total > most:
            raise TooMuchWork
    return np.concatenate(found)


def _seams(form: FlatForm, labels: Array) -> tuple[Array, Array, Array]:
    """Return the joins between panels, with each run of edges along one crease as one."""
    pairs = labels[form.corner_faces[form.joins]]
    between = pairs[:, 0] != pairs[:, 1]
    pairs, sides, signs = pairs[between], form.joins[between, 0], form.signs[between]
    tips = np.stack([sides, form.following[sides]], axis=1)
    tips = np.where(form.turned[form.corner_faces[sides], None], tips[:, ::-1], tips)
    # Two panels can be mirror images in one line only, so the edges of a crease that touch are in line.
    kinds = np.where(signs == 0, -1 - np.arange(len(signs)), 2 * pair_keys(pairs, len(labels)) + (signs > 0))
    keys = np.stack([np.repeat(kinds, 2), form.fans[tips].ravel()], axis=1)
    nodes = np.unique(keys, axis=0, return_inverse=True)[1].reshape(-1, 2)
    runs = np.unique(components(nodes.size, nodes)[nodes[:, 0]], return_inverse=True)[1]
    leads, ends = first_members(runs), form.spread[tips]
    along = (ends * (ends[:, 1] - ends[:, 0])[leads][runs, None].conj()).real
    lowest, highest = (
        np.lexsort((key, runs))[offsets(np.bincount(runs))[:-1]] for key in (along[:, 0], -along[:, 1])
    )
    return pairs[leads], np.stack([ends[lowest, 0], ends[highest, 1]], axis=1), signs[leads]
