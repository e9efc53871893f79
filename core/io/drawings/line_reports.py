"""What a user is told about the lines of a drawing: what was joined, dropped or found wanting."""

import numpy as np

from ...base.arrays import Array, lengths
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.phrases import counted
from ...numerics.graphs import components
from ...schema.structure import Sheet
from .lines import BITS, HINGES
from .network import Network
from .regions import Regions
from .runs import run_numbers

_CURVE_ADVICE = "Rigid panels can only fold along straight lines, so fold it as paper."


def nothing_enclosed(network: Network, regions: Regions, name: str, tolerance: float | None) -> InputError:
    """Return the error for a drawing without a single facet."""
    outline = network.edges[network.drawn & BITS["B"] > 0]
    ends = network.points[np.bincount(outline.ravel(), minlength=len(network.points)) == 1]
    if tolerance and tolerance > 0.05 * network.lines.size:
        cause = f"the tolerance of {tolerance:g} merges its points. Use a much smaller one"
    elif len(ends) > 1:
        gaps = lengths(ends[1:] - ends[0])
        places = " and ".join(map(network.lines.label, (ends[0], ends[1 + gaps.argmin()])))
        cause = (
            f"its outline is not closed. It is open between {places}, a gap of {gaps.min():.3g}. "
            "Close it, or set a tolerance above that"
        )
    elif network.lines.are("B").any():
        cause = "its outline has no area. Draw a closed outline around the creases"
    else:
        cause = "it has no outline. Draw a closed boundary (in SVG, a black stroke) around the creases"
    return InputError(f"The lines of {name} enclose no facet: {cause}.")


def curved_creases(sheet: Sheet, curved: Array) -> list[Notice]:
    """Return the notice by which the solvers know the ``curved`` edges of a sheet."""
    edges = sheet.edges[curved]
    if not len(edges):
        return []
    count = counted(int(run_numbers(edges).max()) + 1, "curved crease")
    message = f"Read {count} as {counted(len(edges), 'short edge')}. Only paper can fold along a curve."
    return [Notice("curved-creases", message, Place(edges=tuple((0, a, b) for a, b in edges.tolist())))]


def curve_notices(network: Network, curves: Array, inner: Array) -> list[Notice]:
    """Report curves that are not on the sheet, and creases of short lines that look like curves."""
    lines = network.lines
    creases = lines.are(HINGES)[network.sources] & ~curves
    notices = []
    if curves.any() and not (curves & inner).any():
        number, where = _runs(network, curves)
        message = f"Ignored {counted(number, 'curved crease')} not between two facets, one at {where}."
        notices.append(Notice("curved-crease", message))
    # Some programs write a curve as many short lines, which turn a little at every joint.
    edges = network.edges[creases & inner]
    joints = np.bincount(network.edges.ravel(), minlength=len(network.points)) == 2
    edges = edges[joints[edges].all(axis=1)]
    runs = components(len(network.points), edges)[edges[:, 0]]
    doubled = np.exp(2j * np.angle(np.subtract(*network.points[edges.T]) @ [1, 1j]))
    sizes = np.bincount(runs)
    bent = np.hypot(np.bincount(runs, doubled.real), np.bincount(runs, doubled.imag)) < 0.999 * sizes
    if (chains := bent & (sizes >= 3)).any():
        where = lines.label(network.points[edges[chains[runs]][0, 0]])
        message = f"Found {counted(int(chains.sum()), 'curved crease')} made of short lines, one at {where}."
        notices.append(Notice("curved-crease", f"{message} {_CURVE_ADVICE}"))
    return notices


def line_notices(network: Network, regions: Regions, sides: Array, unit: str) -> list[Notice]:
    """Report on the lines, from which of each edge's two ``sides`` are paper."""
    lines = network.lines
    notices = []
    shifts = lengths(network.points[network.ends] - lines.segments).ravel()
    if (moved := shifts > network.tolerance / 2).any():
        where = lines.label(lines.segments.reshape(-1, 2)[shifts.argmax()])
        message = (
            f"Moved {counted(int(moved.sum()), 'line end')} to meet other lines, by at most "
            f"{shifts.max():.3g}{'' if unit == 'unit' else ' ' + unit}, at {where}."
        )
        notices.append(Notice("joined-ends", message))

    def report(kind: str, edges: Array, text: str, noun: str) -> None:
        if edges.any():
            number = len(np.unique(network.sources[edges]))
            places = network.edges[edges].ravel()
            where = lines.label(network.points[places[regions.degrees[places].argmin()]])
            notices.append(Notice(kind, text.format(lines=counted(number, noun), where=where)))

    cuts, inner = lines.are("BC")[network.sources], sides.all(axis=1)
    outside, dropped = regions.sides[:, 0] == regions.outside, regions.bridges & ~inner
    report(
        "dangling-lines",
        dropped & ~cuts,
        "Dropped {lines} or loose ends of creases, which part no two facets, one at {where}. "
        "If they should reach another line, extend them or set a larger tolerance.",
        "dangling crease",
    )
    report(
        "open-outline",
        dropped & cuts & outside,
        "Dropped {lines} of outline or cut that enclose nothing, one at {where}. "
        "If part of the sheet is missing, close its outline there.",
        "dangling line",
    )
    report(
        "closed-slits",
        dropped & cuts & ~outside,
        "Dropped {lines} or ends of slits, one at {where}: within one rigid facet they cannot open.",
        "dangling slit",
    )
    report(
        "crease-as-boundary",
        (sides.sum(axis=1) == 1) & (network.drawn & (BITS["B"] | BITS["C"]) == 0),
        "Took {lines} with paper on one side only as boundary, one at {where}.",
        "crease",
    )
    report(
        "overlapping-lines",
        inner & (network.drawn & (network.drawn - 1) > 0),
        "Kept {lines} drawn over another kind of line, one at {where}. "
        "A cut wins, then the shorter line, then the later one.",
        "line",
    )
    return notices


def piece_notices(regions: Regions, paper: Array, cuts: Array) -> list[Notice]:
    """Say so if the sheet is not in one piece."""
    joins = regions.sides[~cuts & paper[regions.sides].all(axis=1)]
    count = len(np.unique(components(len(paper), joins)[paper]))
    message = (
        f"The drawing falls into {count:,} separate pieces. Remove any that are not part of the pattern."
    )
    return [Notice("separate-pieces", message)] if count > 1 else []


def _runs(network: Network, edges: Array) -> tuple[int, str]:
    """Return how many connected runs some edges make, and a place on one of them."""
    chosen = network.edges[edges]
    count = len(np.unique(components(len(network.points), chosen)[chosen]))
    return count, network.lines.label(network.points[chosen[len(chosen) // 2, 0]])
