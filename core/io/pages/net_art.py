"""A mesh's net at its scale on pages, ready for a writer."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import Monitor
from ...base.phrases import counted, listed
from ...base.units import METRES
from ...design.unfolding.first_cuts import Layout
from ...design.unfolding.overlap_tests import as_points
from ...design.unfolding.page_fit import Room, reaches_of
from ...design.unfolding.piece_search import fewest_pieces
from ...design.unfolding.skin import Skin
from ..common.text import one_line
from .line_art import LineArt, Page, joined
from .net_lines import net_lines
from .packing import Placing, pack
from .paper_scale import is_plausible, millimetres_per_unit
from .print_options import MARGIN, PrintOptions

_GAP = 4.0
_LINE_WIDTH = 0.15


@dataclass(frozen=True)
class PrintedNet:
    """What was drawn."""

    facets: int
    pieces: int
    pages: int
    scale: float
    """Millimetres on paper for one unit of the mesh."""
    seams: int
    """The pairs of edges to be glued."""
    tabs: int
    notices: tuple[Notice, ...]


def net_art(skin: Skin, options: PrintOptions, monitor: Monitor) -> tuple[LineArt, PrintedNet]:
    """Pieces are cut to fit the paper. Only a mesh without a size of its own is scaled to fit instead."""
    facets, unit, notices = skin.faces.facets, skin.mesh.unit, list(skin.notices)
    size, search = float(np.ptp(facets.vertices[facets.corners], axis=0).max()), monitor.part(0.0, 0.8)
    if options.size is None and unit not in METRES and not is_plausible(size):
        paper, layout = options.papers[0][1], fewest_pieces(skin, None, search)
        scale = _fitting_scale(layout, facets.corner_facets, _room(paper, options, 1.0))
        finding = f"The mesh has no unit, so it is scaled to fit the paper, as {size * scale:.0f} mm long."
        notices.append(Notice.from_finding("scaled-to-fit", finding, None, "give it a size", scale=scale))
    else:
        scale = millimetres_per_unit(unit, size) if options.size is None else options.size / size
        if options.size is None and unit not in METRES:
            notices.append(
                Notice("no-unit", "The mesh has no unit, so its numbers are taken as millimetres.")
            )
        paper = _paper_for(skin, options, scale, notices)
        layout = fewest_pieces(skin, _room(paper, options, scale), search)

    lines = net_lines(skin, layout, scale, options, monitor.part(0.8, 1.0))
    if options.tabs and (bare := lines.seams - lines.tabs):
        message = (
            f"Of {counted(lines.seams, 'seam')}, {bare:,} have no room for a tab. Tape them from behind."
        )
        notices.append(Notice("no-room-for-tabs", message, figures={"count": bare}))
    outlines = [piece.ends.reshape(-1, 2) @ [1, 1j] for piece in lines.pieces]
    placings = pack(outlines, complex(*paper) - 2 * MARGIN * (1 + 1j), _GAP)
    pages: dict[int, list[Page]] = {}
    for piece, placing in zip(lines.pieces, placings, strict=True):
        pages.setdefault(placing.page, []).append(_placed(piece, placing))
    drawn = tuple(joined(pages[page]) for page in sorted(pages))
    art = LineArt(
        drawn, np.zeros(2), np.array(paper), "mm", _LINE_WIDTH, one_line(skin.mesh.name), dashed=True
    )
    return art, PrintedNet(
        len(facets), layout.count, len(drawn), scale, lines.seams, lines.tabs, tuple(notices)
    )


def _room(paper: tuple[float, float], options: PrintOptions, scale: float) -> Room:
    return Room(*((side - 2 * (MARGIN + options.tabs)) / scale for side in paper))


def _fitting_scale(layout: Layout, owners: Array, room: Room) -> float:
    """Return the largest scale of two digits at which every piece fits."""
    reaches = reaches_of(layout.points)
    pieces = np.full((layout.count, reaches.shape[1]), -np.inf)
    np.maximum.at(pieces, layout.pieces[owners], reaches)
    scale = 1 / float(room.fill(pieces).max())
    step = 10.0 ** (math.floor(math.log10(scale)) - 1)
    return float(f"{math.floor(scale / step) * step:.2g}")


def _paper_for(skin: Skin, options: PrintOptions, scale: float, notices: list[Notice]) -> tuple[float, float]:
    """Return the first of the papers that holds every single face."""
    reaches = np.maximum.reduceat(reaches_of(skin.faces.local), skin.faces.facets.starts[:-1])
    for at, (name, paper) in enumerate(options.papers):
        fills = _room(paper, options, scale).fill(reaches)
        if fills.max() <= 1:
            if at:
                notices.append(Notice("larger-paper", f"The paper is {name}, as a single face needs that."))
            return paper
    faces, vertices = np.unique(skin.faces.sources[fills > 1]), skin.faces.facets.vertices
    size = float(np.ptp(vertices[skin.faces.facets.corners], axis=0).max()) * scale
    raise InputError(
        f"With the model {size:,.0f} mm long, {name} paper is too small for {counted(len(faces), 'face')} "
        f"({listed(faces)}). Use a size of at most {math.floor(size / fills.max()):,} mm, or larger paper."
    )


def _placed(piece: Page, placing: Placing) -> Page:
    turn, shift = placing.turn, placing.shift + MARGIN * (1 + 1j)
    places = (turn * complex(label.x, label.y) + shift for label in piece.labels)
    labels = tuple(
        label._replace(x=float(place.real), y=float(place.imag), turn=label.turn + float(np.angle(turn)))
        for label, place in zip(piece.labels, places, strict=True)
    )
    ends = piece.ends[..., 0] + 1j * piece.ends[..., 1]
    # Rounded, the ends that meet are the same to the last bit, and so are chained.
    return Page(as_points(turn * ends + shift).round(9), piece.roles, piece.angles, labels)
