"""The one step that turns loose lines into facets."""

from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

import numpy as np

from ...base.arrays import Array, lengths
from ...base.errors import InputError
from ...base.input_limits import MAX_FACETS, MAX_LINES, check_limit
from ...base.messages import Notice
from ...schema.precision import estimate_rounding
from ...schema.structure import EdgeKind, Sheet, Structure
from ...schema.validation import LARGEST_COORDINATE
from . import line_reports
from .curved_creases import closely_followed, divide_evenly
from .hole_diagonals import dividing_diagonals
from .junctions import join_lines
from .line_fit import fit_vertices
from .lines import BITS, HINGES, LETTERS, Lines, group_sum
from .network import Network
from .paper_regions import find_paper
from .regions import Regions
from .runs import run_numbers, without_straight_joints

_STUB = 0.02
"""Of the drawing's size: a loose end that is shorter is an overshoot."""
_KINDS = {
    "B": EdgeKind.CUT,
    "C": EdgeKind.CUT,
    "U": EdgeKind.UNMARKED,
    "F": EdgeKind.BEND,
    "J": EdgeKind.RIGID,
}


def structure_from_lines(
    segments: Any,
    assignments: Iterable[str],
    angles: Any = np.nan,
    *,
    name: str,
    unit: str = "unit",
    tolerance: float | None = None,
    notices: Iterable[Notice] = (),
    y_down: bool = False,
) -> Structure:
    """Return the flat sheet that (n, 2, 2) segments draw, with its top side towards +Z.

    ``assignments`` holds a letter of B, M, V, F, U, C or J for each line. ``angles`` holds radians,
    mountain positive, with NaN for a full fold. ``name`` is the file's. Points within ``tolerance`` are
    one; by default it follows the drawing. With ``y_down``, y is turned over.
    Raises an InputError if the lines enclose nothing.
    """
    segments = np.array(segments, float).reshape(-1, 2, 2) * [1, -1 if y_down else 1] + 0.0
    count, letters = len(segments), np.array(list(assignments), str)
    check_limit(count, MAX_LINES, "lines", name)
    angles = np.broadcast_to(np.asarray(angles, float), count)
    lines = Lines(
        segments, letters, angles, np.full(segments.shape, np.nan), np.zeros(count, np.int64), y_down
    )
    if len(letters) != count or not lines.are(LETTERS).all():
        raise InputError(
            f"Each of the {count} lines of {name} needs one of the letters {', '.join(LETTERS)}."
        )
    network = plane_graph(lines, name, tolerance)
    return structure_from_network(network, name, unit, tolerance, notices, estimate_rounding(segments))


def plane_graph(lines: Lines, name: str, tolerance: float | None) -> Network:
    """Return the lines joined where they were meant to meet."""
    for index in np.flatnonzero(~(np.abs(lines.segments) < LARGEST_COORDINATE).all(axis=(1, 2)))[:1]:
        raise InputError(
            f"Drawn line {index + 1} of {name} has a coordinate that is not a finite number below "
            f"{LARGEST_COORDINATE:g}. Correct it, or remove the line."
        )
    if not (np.abs(np.diff(lines.segments, axis=1)) > 1 / LARGEST_COORDINATE).any():
        raise InputError(
            f"{name} has no outline or creases. Draw the sheet's outline, and creases within it."
        )
    return join_lines(closely_followed(lines) if lines.has_curved_creases else lines, tolerance)


def structure_from_network(
    network: Network, name: str, unit: str, tolerance: float | None, notices: Iterable[Notice], digits: float
) -> Structure:
    """Return the sheet of a plane graph. ``digits`` is how far the file's numbers may have been rounded."""
    lines, misfit = network.lines, fit_vertices(network)
    curved = divide_evenly(network) if lines.has_curved_creases else np.zeros(len(lines), bool)
    drawn = Regions(network.points, network.edges)
    check_limit(int((drawn.areas > 0).sum()), MAX_FACETS, "facets", name)
    kept = np.flatnonzero(~drawn.bridges)
    if not len(kept):
        raise line_reports.nothing_enclosed(network, drawn, name, tolerance)
    regions = Regions(network.points, network.edges[kept]) if drawn.bridges.any() else drawn
    outlined = (network.drawn[kept] & BITS["B"] > 0) & (regions.sides == regions.outside).any(axis=1)
    paper, found = find_paper(
        regions, outlined | lines.are("B")[network.sources[kept]], network.sources[kept]
    )
    if not paper.any():
        raise line_reports.nothing_enclosed(network, drawn, name, tolerance)
    sides = np.zeros((len(network.edges), 2), bool)
    sides[kept] = paper[regions.sides]
    curves = (curved & lines.are(HINGES))[network.sources]
    if curves.any():
        sides[_loose_ends_to_keep(drawn, sides, curves)] = True
    found += line_reports.curve_notices(network, curves, sides.all(axis=1))
    found += line_reports.line_notices(network, drawn, sides, unit)

    sheet, on_curves = _sheet(network, sides, curved, straight=max(network.tolerance, 2 * misfit))
    found += line_reports.curved_creases(sheet, on_curves)
    return Structure(
        (sheet,),
        name=PurePath(name).stem,
        unit=unit,
        rounding=max(digits, misfit),
        notices=(
            *notices,
            *found,
            *line_reports.piece_notices(regions, paper, lines.are("BC")[network.sources[kept]]),
        ),
    )


def _loose_ends_to_keep(drawn: Regions, sides: Array, curves: Array) -> Array:
    """A sheet with a curved crease is paper, in which a crease or a slit may end anywhere."""
    paper = np.zeros(drawn.outside + 1, bool)
    paper[drawn.sides[sides]] = True
    runs = run_numbers(drawn.edges)
    spans = np.bincount(runs, drawn.side_lengths[::2])[runs]
    has_tip = np.isin(runs, runs[(drawn.degrees[drawn.edges] == 1).any(axis=1)])
    stubs = has_tip & (spans < _STUB * np.ptp(drawn.points[drawn.tails], axis=0).max())
    inner = paper[drawn.sides].all(axis=1) & ~stubs
    return inner & drawn.bridges & (inner & curves).any()


def _sheet(network: Network, sides: Array, curved: Array, straight: float) -> tuple[Sheet, Array]:
    """Make the sheet of the edges that have paper on one of their (edges, 2) sides.

    Also tells which of its edges come from ``curved`` lines.
    """
    lines = network.lines
    used = np.flatnonzero(sides.any(axis=1))
    used = used[np.argsort(network.sources[used], kind="stable")]
    # Turn each edge so that it has paper on its left.
    edges = np.where(sides[used, :1], network.edges[used], network.edges[used, ::-1])
    inner = sides[used].all(axis=1)
    kinds, targets = (values[network.sources[used]] for values in _settings(lines))
    kinds[~inner], targets[~inner] = EdgeKind.CUT, 0.0
    curved = curved[network.sources[used]]
    settings = np.stack([kinds, targets, inner, curved * np.cumsum(curved)], axis=1)
    edges, kept = without_straight_joints(network.points, edges, settings, straight)
    vertices, numbers = np.unique(edges, return_inverse=True)
    points, edges, inner = network.points[vertices], numbers.reshape(-1, 2), inner[kept]

    regions = Regions(points, edges)
    paper = np.zeros(regions.outside + 1, bool)
    paper[regions.sides[:, 0]] = paper[regions.sides[inner, 1]] = True
    diagonals = dividing_diagonals(regions, paper)
    if len(diagonals):
        regions = Regions(points, np.concatenate([edges, diagonals]))
    inner = np.append(inner, np.ones(len(diagonals), bool))
    facets = np.zeros(regions.outside, bool)
    facets[regions.rings[::2]] = facets[regions.rings[1::2][inner]] = True
    kinds = np.append(kinds[kept], np.full(len(diagonals), EdgeKind.RIGID))[inner]
    sheet = Sheet(
        points,
        regions.ring_vertices(facets),
        regions.edges[inner],
        np.append(targets[kept], np.zeros(len(diagonals)))[inner],
        np.isin(kinds, (EdgeKind.CREASE, EdgeKind.BEND)),
        kinds=kinds,
        seed=_middle_facet(regions, facets),
    )
    return sheet, np.append(curved[kept], np.zeros(len(diagonals), bool))[inner] & (kinds != EdgeKind.CUT)


def _settings(lines: Lines) -> tuple[Array, Array]:
    """Return the kind and the target of each line."""
    full = np.pi * lines.are("M") - np.pi * lines.are("V")
    targets = np.where(np.isnan(lines.angles), full, lines.angles) * lines.are("MVUF") + 0.0
    kinds = np.select([lines.are(letter) for letter in _KINDS], list(_KINDS.values()), EdgeKind.CREASE)
    return np.where(targets != 0, EdgeKind.CREASE, kinds), targets


def _middle_facet(regions: Regions, facets: Array) -> int:
    """Return a large facet near the middle: the seed is held still, and the rest folds around it."""
    corners = regions.points[regions.tails]
    centers = (group_sum(regions.rings, corners, len(facets)) / np.bincount(regions.rings)[:, None])[facets]
    areas = np.maximum(regions.ring_areas[facets], 1e-300)
    distances = lengths(centers - np.average(centers, axis=0, weights=areas))
    return int(np.argmin((distances + np.sqrt(areas.mean())) / np.sqrt(areas)))
