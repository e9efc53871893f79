"""From the strokes of an SVG, DXF or PDF file to a structure."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.phrases import counted
from ...schema.structure import Structure
from .bend_notes import follow_notes
from .dashes import join_dashes
from .inner_lines import panel_edges, parts_facets, tab_edges, would_fall_apart
from .legend import Choice, Legend
from .line_sheet import plane_graph, structure_from_network
from .lines import HINGES
from .network import Network
from .pen_reports import pen_notices, pen_rows
from .pen_table import PenTable
from .pens import FOLDS, Reading
from .regions import Regions
from .strokes import Strokes

_MOST_LISTED = 10


def structure_from_strokes(
    strokes: Strokes, legend: Legend, *, unit: str, tolerance: float | None, rounding: float
) -> Structure:
    """Return the sheet, and fill in the legend. ``rounding`` is that of the file's own numbers."""
    table, name = PenTable(strokes), strokes.name
    legend.rows = pen_rows(table.readings, [], [], strokes.cad)
    table.overrule(legend)
    noted: list[Reading] = []
    try:
        if not table.readings:
            needs = (
                "lines, polylines or curves in model space"
                if strokes.cad and not strokes.printed
                else "shapes with a stroke colour"
            )
            raise InputError(f"{name} has no lines. Draw the outline and the creases as {needs}.")
        network, notices = _network(table, name, tolerance)
        pens = network.lines.pens[network.sources]
        creases = network.lines.are("MV")[network.sources] & ~table.mask(table.by_user)[pens]
        has_note, found = follow_notes(network, strokes.notes, creases)
        noted = [table.readings[pen] for pen in np.setdiff1d(pens[has_note], pens[creases & ~has_note])]
        notices = [*_reports(strokes, table, noted, bool(found)), *notices, *found]
        return structure_from_network(network, name, unit, tolerance, notices, rounding * _scale(strokes))
    except InputError as error:
        # What was left out is often why nothing is left.
        causes = [n.message for n in _reports(strokes, table, [], False) if n.kind.startswith("ignored")]
        raise InputError(replace(error.notice, message=" ".join([str(error), *causes]))) from None
    finally:
        legend.rows = pen_rows(table.readings, table.by_user, noted, strokes.cad)


def _network(table: PenTable, name: str, tolerance: float | None) -> tuple[Network, list[Notice]]:
    """Return the plane graph, with dashes joined and with the inner lines that are creases relabelled."""
    hinges = table.having("mountain", "valley", "crease", "free", "bend", "panels")
    outline = [reading for reading in table.having("outline") if not reading.choice]
    outline = [reading for reading in outline if reading.pen.form not in ("filled", "page")]
    network, notices = _with_whole_creases(
        table, table.having("panels") if hinges else outline, name, tolerance
    )
    if (
        hinges
        and all(reading.guessed and not reading.choice for reading in hinges)
        and not parts_facets(network)
    ):
        # Lines that were only guessed to be creases, and fold nothing, are marks of some other kind.
        for reading in hinges:
            reading.role = ""
        hinges = []
        network, notices = _with_whole_creases(table, outline, name, tolerance)
    valleys = _lone_valleys(table)
    suspects = (
        outline if not hinges else [r for r in outline if valleys and not r.named and r.color == "black"]
    )
    if not (len(network.edges) and (suspects or table.having("panels", "tabs"))):
        return network, notices

    def edges_of(readings: list[Reading]) -> Array:
        return table.mask(readings)[network.lines.pens[network.sources]]

    regions = Regions(network.points, network.edges)
    for reading in table.having("tabs"):
        _fold(network, tab_edges(network, regions, edges_of([reading])), reading.meaning(table.cad))
    given = table.having("panels")
    inner = panel_edges(
        network, regions, edges_of(suspects + given) & network.lines.are("B")[network.sources]
    )
    if not hinges or would_fall_apart(network, regions, inner & edges_of(suspects)):
        guessed = [reading for reading in suspects if (inner & edges_of([reading])).any()]
        for reading in guessed:
            reading.choice, reading.guessed = Choice("panels", 180.0 if hinges else None), True
        for reading in valleys if guessed else ():
            if reading.role != "valley" and not reading.choice:
                reading.guess("valley")
                _fold(network, edges_of([reading]), Choice("valley", -180.0))
    for reading in table.having("panels"):
        _fold(network, inner & edges_of([reading]), reading.meaning(table.cad))
    return network, notices


def _with_whole_creases(
    table: PenTable, panels: list[Reading], name: str, tolerance: float | None
) -> tuple[Network, list[Notice]]:
    network = plane_graph(table.lines(), name, tolerance)
    if joined := join_dashes(network, network.lines.are(HINGES) | table.mask(panels)[network.lines.pens]):
        return plane_graph(joined[0], name, tolerance), joined[1]
    return network, []


def _lone_valleys(table: PenTable) -> list[Reading]:
    """Return the fold pens if they may all be the valleys of a pattern whose mountains are black."""
    folds = [reading for reading in table.readings if reading.role in FOLDS]
    is_lone = all(not r.named and r.role in ("crease", "valley", "up") for r in folds)
    return folds if is_lone else []


def _fold(network: Network, edges: Array, choice: Choice) -> None:
    network.relabel(np.flatnonzero(edges), np.radians(choice.degrees or 0.0))


def _reports(strokes: Strokes, table: PenTable, noted: list[Reading], has_notes: bool) -> list[Notice]:
    """Report what was left out and what was guessed. The ``noted`` pens have their angles from notes."""
    used = set(table.readings) - set(table.having("ignore"))
    skipped = Counter(strokes.skipped)
    if not any(reading.pen.hidden for reading in used):
        skipped += strokes.hidden
    if not any(reading.pen.form in ("thin", "filled") for reading in used):
        skipped += Counter({"unstroked shape": len(strokes.fills)})
    if not has_notes:
        skipped += Counter({"bend note": len(strokes.notes)})
    items = ", ".join(counted(count, noun) for noun, count in skipped.most_common(_MOST_LISTED))
    undecided = [reading for reading in table.readings if reading not in (*table.by_user, *noted)]
    return [Notice("ignored-elements", f"Ignored {items}.")] * bool(items) + pen_notices(
        undecided, strokes.cad
    )


def _scale(strokes: Strokes) -> float:
    """Return how much the matrix of a typical line enlarges it."""
    marks = [mark for mark in strokes.marks if not mark.pen.hidden] or strokes.marks or strokes.filled_marks()
    a, b, c, d, _, _ = np.array([mark.matrix for mark in marks], float).T
    scales = np.repeat(np.maximum(np.hypot(a, b), np.hypot(c, d)), [len(mark.shape) for mark in marks])
    return float(np.median(scales))
