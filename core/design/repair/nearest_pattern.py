"""Move a pattern's vertices as little as possible, until it folds exactly with its assignment."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Literal

import numpy as np

from ...base.arrays import Array, dots, is_number, largest, lengths
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.goals import Goal, stage_goals
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...numerics.blas_threads import one_blas_thread
from ...schema.precision import EXACT, FINE
from ...schema.structure import Structure
from ...schema.validation import check_part
from ...solver.recovery import plan
from ..trial import assigned_goals, folds_as_assigned
from .rough_motion import flat_folded_pose, sketch_motion
from .sensitivity import MovableLoops
from .shape import Shape
from .vertex_fit import Fit, Fitter

_WIDEST_GAP = 3e-7
"""What a repaired pattern may open while it folds, in edge lengths."""
_ARITHMETIC = (1e-10, 1e-9, 1e-8, 1e-7)
"""Where a repair's conditions are singular, it leaves such an error, which the solver must be told of."""
_POSES = 6
_FRAMES = 59


@dataclass(frozen=True, eq=False)
class Repair:
    """The outcome of a repair. Unless the status is "repaired", every vertex is where it was."""

    status: Literal["repaired", "exact", "failed"]
    structure: Structure
    message: str
    moves: Array
    """How far each vertex moved, sheet by sheet, in median edge lengths."""
    gap: float | None = None
    """The widest opening of a hinge when the structure was folded as a test."""
    place: Place = field(default_factory=Place)
    """The vertices that moved furthest, or that would have had to."""

    @property
    def largest_move(self) -> float:
        return largest(self.moves)


@one_blas_thread()
def repair(
    structure: Structure,
    *,
    pinned: Iterable[int | tuple[int, int]] = (),
    max_move: float = 0.2,
    rounding: float = 0.0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Repair:
    """Return the nearest pattern that folds exactly with its assignment, if there is one nearby.

    ``pinned`` holds the (sheet, vertex) that stay in place; a plain number is a vertex of sheet 0. No
    vertex moves by more than ``max_move`` median edge lengths. Flat sheets and flat facets stay flat.
    If the result will be stored with some ``rounding``, as a length, a pattern that exact is left alone.
    """
    if not (is_number(max_move) and 0 < max_move <= 1):
        raise InputError(
            f"The largest move is {max_move}. Use a part of the edge length, above 0 and up to 1."
        )
    if not (is_number(rounding) and rounding >= 0):
        raise InputError(f"The rounding is {rounding}. Use a length of 0 or more.")
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    structure, goals = mechanism.structure, assigned_goals(mechanism)
    pins = _pin_mask(mechanism, pinned)
    unmoved = np.zeros(len(pins))
    precision = float(np.clip(rounding / mechanism.edge_length, EXACT, FINE))
    if mechanism.structure.precision in _ARITHMETIC:
        precision = max(precision, mechanism.precision)
    as_given = Mechanism(replace(structure, precision=precision))
    gap = _test_fold(as_given, monitor.part(0.0, 0.1), max(_WIDEST_GAP, 300 * precision))
    if gap is not None:
        monitor.advance(1.0)
        message = "The pattern already folds exactly with its assignment. Nothing was changed."
        if mechanism.precision > precision and not rounding:
            # Left to judge by the few digits, the solver would close it no better than they suggest.
            message = (
                "The pattern already folds exactly with its assignment, although its coordinates look "
                "rounded. No vertex was moved, and they are now marked as exact."
            )
            structure = as_given.structure
        return Repair("exact", structure, message, unmoved, gap)
    strained = unmoved
    for vertices, error in _candidates(mechanism, goals, pins, max_move, monitor.part(0.1, 0.9)):
        strained = lengths(vertices - mechanism.facets.vertices) / mechanism.edge_length
        if largest(strained) <= max_move and (found := _prove(mechanism, vertices, error, monitor)):
            monitor.advance(1.0)
            return _success(mechanism, *found, strained)
    monitor.advance(1.0)
    fixes = "Unpin vertices, allow" if pins.any() else "Allow"
    message = (
        f"No pattern within {100 * max_move:g}% of an edge was found that folds with this assignment, so "
        f"nothing was changed. {fixes} a larger move, check the mountains and valleys, or let panels bend."
    )
    return Repair("failed", structure, message, unmoved, None, _furthest(mechanism, strained))


def _pin_mask(mechanism: Mechanism, pinned: Iterable[int | tuple[int, int]]) -> Array:
    mask = np.zeros(len(mechanism.facets.vertices), bool)
    for pin in pinned:
        pair = (0, pin) if isinstance(pin, Integral | int) else pin
        check_part(mechanism.structure, pair, "vertex", "A pin")
        mask[mechanism.facets.first_vertex[pair[0]] + pair[1]] = True
    return mask


def _candidates(
    mechanism: Mechanism, goals: list[Goal], pins: Array, reach: float, monitor: Monitor
) -> Iterator[tuple[Array, float]]:
    """Yield vertices that may fold, with their closure error: from the sheets as given, then ironed."""
    shape = Shape(mechanism, pins)
    for fit in _fits(mechanism, goals, shape, reach, monitor.part(0.0, 0.8)):
        yield shape.coordinates(fit.moves), fit.error
    ironed = Shape(mechanism, pins, flatness=reach)
    if ironed.basis.shape != shape.basis.shape:
        try:
            flat = Mechanism(_with_vertices(mechanism, ironed.coordinates(np.zeros(ironed.basis.shape[1]))))
        except InputError:
            return
        shape = Shape(flat, pins)
        for fit in _fits(flat, stage_goals(flat, 1.0), shape, reach, monitor.part(0.8, 1.0)):
            yield shape.coordinates(fit.moves), fit.error


def _fits(
    mechanism: Mechanism, goals: list[Goal], shape: Shape, reach: float, monitor: Monitor
) -> Iterator[Fit]:
    """Yield patterns that may fold, the most desirable first."""
    looped = mechanism.loops.hinges
    if not shape.basis.shape[1] or not any((goal.targets * goal.driven)[looped].any() for goal in goals):
        return
    loops = MovableLoops(mechanism, shape.points)
    poses, free = sketch_motion(mechanism, goals, _POSES, monitor)
    flat = None
    # A pattern that also folds flat is much easier to make exact, and often no further away.
    if (pose := flat_folded_pose(mechanism, goals[-1])) is not None:
        with_flat = np.vstack([poses[::2], pose]), np.vstack([free[::2], np.zeros(len(pose), bool)])
        flat = Fitter(shape, loops, *with_flat, monitor.part(0.0, 0.3)).fit(reach)
        if largest((goals[-1].targets * goals[-1].driven - pose)[looped]) < 1e-3:
            yield flat
        elif flat.error < 1e-9:
            rival = 0.9 * float(np.linalg.norm(flat.moves))
            yield Fitter(shape, loops, poses, free, monitor.part(0.3, 0.5)).fit(reach, rival)
            yield flat
    general = Fitter(shape, loops, poses, free, monitor.part(0.5, 0.7)).fit(reach)
    yield general
    # It closed in its poses but not between them.
    if general.error < 1e-6:
        denser = sketch_motion(mechanism, goals, 2 * _POSES + 2, monitor)
        yield Fitter(shape, loops, *denser, monitor.part(0.7, 1.0)).fit(reach)


def _with_vertices(mechanism: Mechanism, vertices: Array) -> Structure:
    parts = np.split(vertices, mechanism.facets.first_vertex[1:-1])
    sheets = [
        replace(sheet, vertices=part) for sheet, part in zip(mechanism.structure.sheets, parts, strict=True)
    ]
    return replace(mechanism.structure, sheets=tuple(sheets), rounding=None, precision=None)


def _prove(
    mechanism: Mechanism, vertices: Array, error: float, monitor: Monitor
) -> tuple[Structure, float] | None:
    """Return the structure with these vertices and its gap, if it is the same linkage and really folds."""
    for precision in (None, *_ARITHMETIC):
        if error > (precision or EXACT):
            continue
        structure = replace(_with_vertices(mechanism, vertices), precision=precision)
        try:
            moved = Mechanism(structure)
            if (
                len(moved.hinges) != len(mechanism.hinges)
                or dots(moved.facets.areas, mechanism.facets.areas).min() <= 0
            ):
                return None
            gap = _test_fold(moved, monitor.part(0.0, 0.0))
        except InputError:
            return None
        if gap is not None:
            return structure, gap
    return None


def _test_fold(mechanism: Mechanism, monitor: Monitor, widest: float = _WIDEST_GAP) -> float | None:
    """Fold with the real solver. Return the gap if the structure follows its assignment and stays closed."""
    trajectory = plan(mechanism, 1.0, monitor)
    if not folds_as_assigned(trajectory):
        return None
    motion = trajectory.sample(
        trajectory.frame_times(_FRAMES + len(trajectory.paths)), progress=monitor.advance
    )
    # Frames bunch up and then jump where the solver can close only some poses of the way.
    steps = np.abs(np.diff(motion.angles, axis=0)).max(axis=1)
    even = len(trajectory.paths) > 1 or largest(steps) <= 2.5 * steps.mean()
    return motion.gap if even and motion.gap <= widest else None


def _success(mechanism: Mechanism, structure: Structure, gap: float, moves: Array) -> Repair:
    sheet, vertex = mechanism.facets.local_vertex(int(moves.argmax()))
    unit = "" if structure.unit == "unit" else f" {structure.unit}"
    message = (
        f"Repaired: moved {(moves > 1e-12).sum()} of {len(moves)} vertices, by {100 * moves.mean():.2g}% of "
        f"an edge on average and {100 * moves.max():.2g}% at most ({moves.max() * mechanism.edge_length:.3g}"
        f"{unit}, vertex {vertex} of {structure.sheet_label(sheet)}). "
        f"It now folds with a gap of {gap:.0e} edge lengths."
    )
    place = _furthest(mechanism, moves)
    structure = replace(structure, notices=(*structure.notices, Notice("repaired", message, place)))
    return Repair("repaired", structure, message, moves, gap, place)


def _furthest(mechanism: Mechanism, moves: Array) -> Place:
    order = np.argsort(-moves, kind="stable")[: (moves > 0.7 * largest(moves)).sum()]
    return Place(vertices=tuple(map(mechanism.facets.local_vertex, order.tolist())))
