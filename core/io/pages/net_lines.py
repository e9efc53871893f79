"""The cuts, folds, tabs and edge numbers of a net's pieces, as seen from the model's outside."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, lengths, offsets, pair_keys
from ...base.monitor import Monitor
from ...design.unfolding.first_cuts import Layout
from ...design.unfolding.overlap_tests import as_points
from ...design.unfolding.skin import LEVEL, Skin
from ...numerics.graphs import components, first_members
from .glue_tabs import glue_tabs
from .line_art import DIGIT_HEIGHT, DIGIT_WIDTH, Label, Page
from .print_options import PrintOptions

_LARGEST_TYPE = 3.5
_SAME_ANGLE = np.radians(0.005)
"""Folds that differ by less, as rounding makes them, share a layer."""
_SHUT = 4.0
"""In roundings: a cut whose sides are no further apart has not opened."""


@dataclass(frozen=True, eq=False)
class NetLines:
    pieces: list[Page]
    """In millimetres, each anywhere in its own plane."""
    seams: int
    """The pairs of edges that are to be joined."""
    tabs: int


def net_lines(skin: Skin, layout: Layout, scale: float, options: PrintOptions, monitor: Monitor) -> NetLines:
    facets = skin.faces.facets
    ahead, pieces = facets.next_corners, layout.pieces[facets.corner_facets]
    points = _apart(layout.points * scale, pieces, 4 * options.tabs)
    # Round a vertex that is flat, a cut would close again at once. Paper needs none there.
    gaps = np.abs(points[skin.joints] - points[ahead[skin.joints[:, ::-1]]]).max(axis=1, initial=0.0)
    is_whole = layout.kept | (gaps <= _SHUT * skin.noise * scale)
    joints = skin.joints[is_whole]
    fans = skin.fans(joints)
    points = points[first_members(fans)[fans]]

    rim = np.setdiff1d(np.arange(len(points)), joints)
    seams, numbers = _seams(skin, rim, pieces)
    depths = _depths(skin) * scale
    tabs = glue_tabs(skin, points, seams, depths, options.tabs, monitor) if options.tabs else {}
    glued = np.array([pair if pair[0] in tabs else pair[::-1] for pair in seams.tolist()], np.int64).reshape(
        -1, 2
    )
    glued = glued[np.isin(glued[:, 0], list(tabs))]
    outlines = np.array([tabs[side] for side in glued[:, 0].tolist()], complex).reshape(-1, 4)
    outlines[:, 0], outlines[:, 3] = points[glued[:, 0]], points[ahead[glued[:, 0]]]

    creased = joints[np.abs(skin.angles[is_whole]) >= LEVEL]
    folds, cuts = np.concatenate([creased, glued]), np.setdiff1d(rim, glued[:, 0])
    angles = _rounded(skin.angles_between(folds))
    sides = np.concatenate([folds[:, 0], cuts])
    ends = np.concatenate(
        [np.stack([points[sides], points[ahead[sides]]], 1), outlines[:, [0, 1, 1, 2, 2, 3]].reshape(-1, 2)]
    )
    roles = np.select([angles >= LEVEL, angles <= -LEVEL], ["mountain", "valley"], "joined")
    roles = np.append(roles, ["outline"] * (len(ends) - len(roles)))
    angles = np.pad(np.abs(angles), (0, len(ends) - len(angles)))
    owners = pieces[np.append(sides, np.repeat(glued[:, 0], 3))]

    labels: list[list[Label]] = [[] for _ in range(layout.count)]
    for side, number in numbers.items() if options.numbers else ():
        span = points[ahead[side]] - points[side]
        labels[pieces[side]].append(_label(str(number), points[side], span, depths[side], tabs.get(side)))
    groups = np.split(np.argsort(owners, kind="stable"), offsets(np.bincount(owners))[1:-1])
    drawn = [
        Page(as_points(ends[own]), roles[own], angles[own], tuple(texts))
        for own, texts in zip(groups, labels, strict=True)
    ]
    return NetLines(drawn, len(seams), len(tabs))


def _apart(points: Array, pieces: Array, gap: float) -> Array:
    """Return the corners with the pieces in a row, so that the tabs of all can be found at once."""
    points = points - points[first_members(pieces)[pieces]]
    radii = np.zeros(pieces.max() + 1)
    np.maximum.at(radii, pieces, np.abs(points))
    return points + (np.cumsum(3 * radii + gap) - 1.5 * radii)[pieces]


def _depths(skin: Skin) -> Array:
    """Return about half the room that there is behind each side, in its face or in its whole flat panel."""
    facets, is_level = skin.faces.facets, np.abs(skin.angles) < LEVEL
    areas, rims = lengths(facets.areas), facets.side_lengths.copy()
    panels, rims[skin.joints[is_level]] = components(len(facets), skin.neighbours[is_level]), 0.0
    owners = panels[facets.corner_facets]
    radii = 2 * np.bincount(panels, areas) / np.maximum(np.bincount(owners, rims), skin.noise)
    return np.maximum(areas[facets.corner_facets] / facets.side_lengths, radii[owners])


def _seams(skin: Skin, rim: Array, pieces: Array) -> tuple[Array, dict[int, int]]:
    """Return the (seams, 2) sides to be joined, and the number on each side. An edge of the mesh has one."""
    facets = skin.faces.facets
    rim = rim[np.argsort(pieces[rim], kind="stable")]
    keys = pair_keys(facets.sides[rim], len(facets.vertices))
    _, first, edges, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    leads = np.sort(first[counts > 1])
    is_joined = counts[edges] > 1
    numbers = np.searchsorted(leads, first[edges[is_joined]]) + 1
    # Where more than two faces meet, each is glued to the one before it.
    order = np.argsort(edges, kind="stable")
    chained = np.stack([order[:-1], order[1:]], axis=1)[np.diff(edges[order]) == 0]
    return rim[chained], dict(zip(rim[is_joined].tolist(), numbers.tolist(), strict=True))


def _rounded(angles: Array) -> Array:
    order = np.argsort(angles)
    groups = np.zeros(len(angles), np.int64)
    number, start = -1, -np.inf
    for at, angle in zip(order.tolist(), angles[order].tolist(), strict=True):
        if angle - start > _SAME_ANGLE:
            number, start = number + 1, angle
        groups[at] = number
    return (np.bincount(groups, angles) / np.bincount(groups))[groups]


def _label(text: str, start: complex, span: complex, depth: float, tab: Array | None) -> Label:
    """The digits stand on their edge: on its tab, where glue hides them, or else just inside its face."""
    length = abs(span)
    size = min(_LARGEST_TYPE, 0.4 * length / (len(text) * DIGIT_WIDTH), 0.45 * depth / DIGIT_HEIGHT)
    middle, way = start + span / 2, span / length
    if tab is not None:
        top = (tab[1:3] - start) / way
        fitting = min(size, -0.7 * top[0].imag / DIGIT_HEIGHT)
        if fitting >= 0.7 * size:
            size, middle, way = fitting, start + way * (top.real.mean() + length / 2) / 2, -way
    place = middle + 0.15j * size * way
    return Label(text, float(place.real), float(place.imag), float(size), float(np.angle(way)))
