"""A plot of the force against the displacement, above one of the energy, as SVG."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ...analysis.forces.force_results import Barrier, Forces, StablePose
from ...base.arrays import Array
from ...base.phrases import counted
from .charts import FAINT, GRID, PALETTE, add_shape, add_text, blank_chart, shortened, spread, write_chart

_WIDTH, _HEIGHT = 900, 700
_LEFT, _RIGHT = 90, 690
_UPPER, _LOWER = (70, 330), (375, 635)
_TICKS = 6
_MOST_POINTS = 1000


@dataclass(frozen=True)
class _Scale:
    ticks: Array
    ends: tuple[float, float]

    @classmethod
    def spanning(cls, values: Array, ends: tuple[float, float]) -> "_Scale":
        """Take round ticks that include 0."""
        values = np.append(values[np.isfinite(values)], 0.0)
        span = float(np.ptp(values)) or 1.0
        decade = 10.0 ** math.floor(math.log10(span / _TICKS))
        step = next(decade * digit for digit in (1, 2, 5, 10) if span <= _TICKS * decade * digit * 1.001)
        first = math.floor(values.min() / step + 1e-3)
        return cls(step * np.arange(first, max(math.ceil(values.max() / step - 1e-3), first + 1) + 1), ends)

    def place(self, values: Array | float) -> Array:
        return np.interp(np.atleast_1d(values), self.ticks[[0, -1]], self.ends)


def write_force_plot(forces: Forces, path: Path) -> None:
    """Without two vertices, the largest torque stands in for the force, and the fold for the displacement."""
    marks: list[StablePose | Barrier] = [*forces.stable_poses, *forces.barriers]
    if forces.distance is None or forces.force is None:
        along, marked = 100 * forces.times, np.array([100 * mark.time for mark in marks])
        load = np.abs(forces.torques).max(axis=1, initial=0.0)
        titles = "Part of the fold (%)", "Largest torque (N·m)"
    else:
        start, load = forces.distance[0], forces.force
        along, marked = start - forces.distance, start - np.array([mark.distance for mark in marks], float)
        titles = (
            f"Displacement (m): how much the distance of {start:.4g} m has shortened",
            "Force, pressing (N)",
        )
    curves = {"Springs": forces.energy}
    if forces.gravity_energy.any():
        curves |= {"Weight": forces.gravity_energy, "Total": forces.energy + forces.gravity_energy}
    levels = np.array([mark.energy for mark in marks])
    root, across = blank_chart(_WIDTH, _HEIGHT), _Scale.spanning(np.append(along, marked), (_LEFT, _RIGHT))

    upper = _draw_frame(root, across, load, _UPPER, titles[1])
    _draw_curve(root, across.place(along), upper.place(load), PALETTE[1])
    lower = _draw_frame(root, across, np.concatenate([*curves.values(), levels]), _LOWER, "Energy (J)")
    rows = iter(range(_LOWER[0] + 8, _LOWER[1], 22))
    for (name, values), color, y in zip(curves.items(), PALETTE[::2], rows, strict=False):
        _draw_curve(root, across.place(along), lower.place(values), color)
        _draw_curve(root, np.array([_RIGHT + 16, _RIGHT + 38]), np.array([y, y]), color)
        add_text(root, name, _RIGHT + 44, y + 4, anchor="start")
    spots = np.column_stack([across.place(marked), lower.place(levels)])
    for name, fill, own in zip(
        ("Stable pose", "Barrier"),
        ("black", "white"),
        np.split(spots, [len(forces.stable_poses)]),
        strict=True,
    ):
        if len(own):
            add_text(root, name, _RIGHT + 44, (y := next(rows)) + 4, anchor="start")
            for x, height in [*own.tolist(), (_RIGHT + 27, y)]:
                add_shape(root, "circle", cx=x, cy=height, r=5, fill=fill, stroke="black", stroke_width=1.5)
    add_text(root, titles[0], (_LEFT + _RIGHT) / 2, _LOWER[1] + 44)
    name = shortened(forces.mechanism.structure.name, 80) or "Forces"
    add_text(root, name, _LEFT, 28, anchor="start", font_size=17)
    add_text(root, _summary(forces), _LEFT, 47, anchor="start", fill=FAINT)
    write_chart(root, path)


def _summary(forces: Forces) -> str:
    peak = [] if forces.peak_force is None else [f"peak force {forces.peak_force:.4g} N"]
    counts = counted(forces.angles.shape[1], "hinge"), counted(len(forces.stable_poses), "stable pose")
    return ", ".join([*counts, *peak])


def _draw_frame(root: Element, across: _Scale, values: Array, edges: tuple[int, int], title: str) -> _Scale:
    top, bottom = edges
    scale = _Scale.spanning(values, (bottom, top))
    for tick, y in zip(scale.ticks, scale.place(scale.ticks), strict=True):
        add_shape(root, "line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y, stroke=GRID if tick else FAINT)
        add_text(root, _label(tick), _LEFT - 8, y + 4, anchor="end")
    for tick, x in zip(across.ticks, across.place(across.ticks), strict=True):
        add_shape(root, "line", x1=x, x2=x, y1=top, y2=bottom, stroke=GRID if tick else FAINT)
        add_text(root, _label(tick), x, bottom + 20)
    add_text(root, title, -(top + bottom) / 2, 22, transform="rotate(-90)")
    return scale


def _draw_curve(root: Element, xs: Array, ys: Array, color: str) -> None:
    """The line breaks where there is no figure."""
    steps, is_broken = [], True
    for point in spread(len(xs), _MOST_POINTS).tolist():
        if not np.isnan(ys[point]):
            steps.append(f"{'M' if is_broken else 'L'}{xs[point]:.1f} {ys[point]:.1f}{'h0' * is_broken}")
        is_broken = bool(np.isnan(ys[point]))
    add_shape(
        root, "path", d="".join(steps), fill="none", stroke=color, stroke_width=2, stroke_linecap="round"
    )


def _label(tick: float) -> str:
    return f"{tick + 0.0:.4g}".replace("-", "−")
