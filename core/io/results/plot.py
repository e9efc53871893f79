"""A plot of the hinge angles against the frames, as SVG."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ...base.arrays import Array
from ...base.phrases import counted
from ...kinematics.motion import Motion, Simulation
from .charts import FAINT, GRID, PALETTE, add_shape, add_text, blank_chart, shortened, spread, write_chart
from .labels import hinge_names, stage_names

_WIDTH, _HEIGHT = 900, 480
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 660, 76, 425
_SIDES = {"Mountain": "#d62728", "Valley": "#1f5fd6", "Flat": "#999999"}
_MOST_CURVES = 600
_MOST_POINTS = 500


def write_plot(motion: Motion, path: Path) -> None:
    """Hinges with the same history share a curve. A few curves are named; many are coloured by side."""
    degrees = np.degrees(motion.angles)
    last = max(len(degrees) - 1, 1)
    ticks = _ticks(degrees.min(initial=0.0), degrees.max(initial=0.0), (1, 2, 5, 10, 15, 30, 45, 90, 180))
    across = np.interp(np.arange(len(degrees)), [0, last], [_LEFT, _RIGHT])
    heights = np.interp(degrees, ticks[[0, -1]], [_BOTTOM, _TOP])
    root = blank_chart(_WIDTH, _HEIGHT)
    _draw_axes(root, ticks, last)
    _draw_stages(root, motion, across)
    legend, note = _draw_curves(root, across, heights, degrees, hinge_names(motion.mechanism))
    for row, (color, label) in enumerate(legend):
        y = _TOP + 8 + 22 * row
        add_shape(root, "line", x1=_RIGHT + 16, x2=_RIGHT + 38, y1=y, y2=y, stroke=color, stroke_width=3)
        add_text(root, label, _RIGHT + 44, y + 4, anchor="start")
    bent = any("bent" in notice.kind for notice in motion.notices)
    status = motion.status + " with bent panels" * bent
    summary = f"{counted(degrees.shape[1], 'hinge')}, {status}, gap {motion.gap:.1e}"
    add_text(
        root, shortened(motion.structure.name, 80) or "Hinge angles", _LEFT, 28, anchor="start", font_size=17
    )
    add_text(root, summary + note, _LEFT, 47, anchor="start", fill=FAINT)
    write_chart(root, path)


def _ticks(low: float, high: float, steps: tuple[float, ...]) -> Array:
    """Return round values that span a range in about eight steps."""
    span = max(high - low, 1.0)
    step = next((step for step in steps if span <= 8.01 * step), steps[-1] * math.ceil(span / 8 / steps[-1]))
    first = math.floor(low / step + 1e-3)
    return step * np.arange(first, max(math.ceil(high / step - 1e-3), first + 1) + 1)


def _draw_axes(root: Element, ticks: Array, last: int) -> None:
    for tick, y in zip(ticks, np.linspace(_BOTTOM, _TOP, len(ticks)), strict=True):
        add_shape(root, "line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y, stroke=GRID if tick else FAINT)
        add_text(root, f"{tick:g}°".replace("-", "−"), _LEFT - 8, y + 4, anchor="end")
    frames = _ticks(0, last, tuple(digit * 10**power for power in range(6) for digit in (1, 2, 5)))
    for frame in frames[frames <= last]:
        x = _LEFT + (_RIGHT - _LEFT) * frame / last
        add_shape(root, "line", x1=x, x2=x, y1=_BOTTOM, y2=_BOTTOM + 5, stroke=FAINT)
        add_text(root, f"{frame:g}", x, _BOTTOM + 20)
    add_shape(root, "path", d=f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}", fill="none", stroke=FAINT)
    add_text(root, "Frame", (_LEFT + _RIGHT) / 2, _BOTTOM + 42)
    add_text(root, "Angle from home, mountain positive", -(_TOP + _BOTTOM) / 2, 20, transform="rotate(-90)")


def _draw_stages(root: Element, motion: Motion, across: Array) -> None:
    names = stage_names(motion)
    for stage in (
        np.unique(motion.stages).tolist()
        if motion.structure.stages and not isinstance(motion, Simulation)
        else ()
    ):
        frames = np.flatnonzero(motion.stages == stage)
        start, end = across[max(frames[0] - 1, 0)], across[frames[-1]]
        add_shape(
            root, "line", x1=end, x2=end, y1=_TOP - 18, y2=_BOTTOM, stroke=FAINT, stroke_dasharray="3 4"
        )
        label = shortened(names[stage] or f"Stage {stage + 1}", int((end - start) / 7))
        add_text(root, label, (start + end) / 2, _TOP - 7, fill=FAINT)


def _draw_curves(
    root: Element, across: Array, heights: Array, degrees: Array, names: list[str]
) -> tuple[list[tuple[str, str]], str]:
    """Return the legend's colours and labels, and a note if curves had to be left out."""
    if not names:
        return [], ""
    hinges, counts = _distinct(degrees)
    peaks = degrees[np.abs(degrees).argmax(axis=0), np.arange(len(names))]
    sides = np.where(np.abs(peaks) < 0.01, "Flat", np.where(peaks > 0, "Mountain", "Valley"))
    note = ""
    if len(hinges) <= len(PALETTE):
        colors = list(PALETTE[: len(hinges)])
        labels = [names[h] + (f" (+{n - 1:,})" if n > 1 else "") for h, n in zip(hinges, counts, strict=True)]
        legend = list(zip(colors, labels, strict=True))
    else:
        if len(hinges) > _MOST_CURVES:
            note = f". {_MOST_CURVES} of {len(hinges):,} different curves are drawn"
            hinges = hinges[spread(len(hinges), _MOST_CURVES)]
        colors = [_SIDES[side] for side in sides[hinges]]
        legend = [
            (c, f"{side}: {counted(int((sides == side).sum()), 'hinge')}")
            for side, c in _SIDES.items()
            if side in sides
        ]
    few = len(hinges) <= len(PALETTE)
    group = add_shape(root, "g", fill="none", stroke_width=2 if few else 1, stroke_opacity=1 if few else 0.6)
    frames = spread(len(across), _MOST_POINTS)
    for hinge, color in zip(hinges, colors, strict=True):
        points = " ".join(
            f"{x:.1f},{y:.1f}" for x, y in zip(across[frames], heights[frames, hinge], strict=True)
        )
        SubElement(add_shape(group, "polyline", points=points, stroke=color), "title").text = names[hinge]
    return legend, note


def _distinct(degrees: Array) -> tuple[Array, Array]:
    """Return a hinge for each different curve, from the highest end down, and how many hinges follow it."""
    # The odd shift keeps round angles away from the edges of the bins.
    bins = np.floor(degrees * 20 + 0.382).astype(np.int32)
    _, hinges, counts = np.unique(bins[::-1].T, axis=0, return_index=True, return_counts=True)
    return hinges[::-1], counts[::-1]
