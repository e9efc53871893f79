"""What a user is told about the lines of a drawing: what was joined, dropped or found wanting."""

import numpy as np

from ...base.arrays import Array, lengths
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.phrases import counted
from ...numerics.graphs import components
from .lines import BITS
from .network import Network
from .regions import Regions

_CURVE_ADVICE = (
    "Rigid panels can only fold along straight lines. Replace each curve by a few straight creases, "
    "with more creases that fan out from their corners."
)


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


def curved_creases(network: Network, inner: Array, name: str) -> list[Notice]:
    """Raise an InputError if a curve would be a hinge. Otherwise report curves that are creases."""
    lines = network.lines
    creases = lines.are("MVUF")[network.sources]
    curves = creases & lines.curved[network.sources]
    if (curves & inner).any():
        number, where = _runs(network, curves & inner)
        raise InputError(f"{name} has {counted(number, 'curved crease')}, one at {where}. {_CURVE_ADVICE}")
    notices = []
    if curves.any():
        number, where = _runs(network, curves)
        message = f"Ignored {counted(number, 'curved crease')} not between two facets, one at {where}."
        notices.append(Notice("curved-crease", f"{message} {_CURVE_ADVICE}"))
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
    outside = regions.sides[:, 0] == regions.outside
    report(
        "dangling-lines",
        regions.bridges & ~cuts,
        "Dropped {lines} or loose ends of creases, which part no two facets, one at {where}. "
        "If they should reach another line, extend them or set a larger tolerance.",
        "dangling crease",
    )
    report(
        "open-outline",
        regions.bridges & cuts & outside,
        "Dropped {lines} of outline or cut that enclose nothing, one at {where}. "
        "If part of the sheet is missing, close its outline there.",
        "dangling line",
    )
    report(
        "closed-slits",
        regions.bridges & cuts & ~outside,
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
