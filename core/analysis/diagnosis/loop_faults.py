"""Faults of rings of vertices, of holes and of loops between sheets."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array, lengths
from ...base.messages import BEND, BRANCHES, REPAIR, Notice, Place, Remedy
from ...base.phrases import counted, degrees, listed, others, percent, sentence
from .attempt import Attempt
from .jams import Jams, find_jams
from .nearness import closing_shift
from .stars import Stars
from .vertex_faults import rigid_notices

_NEARLY = 0.05
"""A patch is nearly foldable if its vertices need move by less than this part of its hinges' length."""
_FORGIVABLE = 5e-3
_STEPS: dict[str, tuple[Remedy | str, ...]] = {
    "vertex": ("lower the targets there", BRANCHES),
    "ring": (BRANCHES, REPAIR, BEND),
    "hole": ("cut the loop open", "add creases across it", BEND),
    "loop": ("check the thicknesses, offsets and directions of these hinges", "remove a connection"),
    "weld": ("cut or unsolder what else joins the two sides", "put the hinges on one line"),
}


def loop_notices(attempt: Attempt, stars: Stars, faulty: Array) -> list[Notice]:
    """Return what cannot close, apart from the loops round the stars in the mask ``faulty``."""
    if not len(attempt.mechanism.loops):
        return []
    centers = _centers(attempt, stars)
    notices = []
    for jams in find_jams(attempt, np.append(faulty, False)[centers]):
        rigid = stars.any(stars.rigid_spokes()) & np.isin(np.arange(len(stars)), centers[jams.loops])
        notices += rigid_notices(attempt, stars, rigid)
        kinds = _kinds(jams, centers)
        notices += [
            _notice(jams.only(kinds == kind), kind, stars, centers) for kind in _STEPS if kind in kinds
        ]
    return notices


def inexact_notices(attempt: Attempt) -> list[Notice]:
    """Find errors too small to jam any one part, by seeing whether forgiving them frees the fold."""
    mechanism, path = attempt.mechanism, attempt.path
    for precision in (_FORGIVABLE / 5, _FORGIVABLE) if path.blocked and len(mechanism.loops) else ():
        if precision > path.corrector.precision and (freed := attempt.retry(precision)) and not freed.blocked:
            misses = np.bincount(mechanism.constraints.row_loops, mechanism.residual(freed.end) ** 2)
            gap = mechanism.placement.place(freed.end[None])[2][0]
            message = (
                f"The geometry is only nearly foldable: to go on, hinges must open by {percent(gap)} of an "
                f"edge, most of all near {mechanism.hinge_label(mechanism.loops[int(misses.argmax())][0])}."
            )
            worst = np.flatnonzero(attempt.crossings.T @ (misses >= misses.max() / 4))
            return [
                Notice.from_finding(
                    "nearly-foldable",
                    message,
                    mechanism.hinge_place(worst),
                    REPAIR,
                    Remedy("precision", precision),
                    gap=gap,
                )
            ]
    return []


def _centers(attempt: Attempt, stars: Stars) -> Array:
    """Return the star that each loop goes round, or -1."""
    shared = (attempt.crossings @ stars.incidence(len(attempt.wanted))).tocoo()
    whole = (shared.data == attempt.mechanism.loops.sizes[shared.row]) & (
        shared.data == stars.degrees[shared.col]
    )
    centers = np.full(shared.shape[0], -1)
    centers[shared.row[whole]] = shared.col[whole]
    return centers


def _kinds(jams: Jams, centers: Array) -> Array:
    patches = jams.patches
    mechanism = patches.attempt.mechanism
    sheets = np.searchsorted(mechanism.facets.first_facet, mechanism.hinges.facets[patches.hinges], "right")
    lead = sheets[np.searchsorted(patches.owners, patches.owners), :1]
    single, no_vertex = (
        np.diff(patches.members.indptr) == 1,
        patches.members @ (centers < 0).astype(float) > 0,
    )
    conditions = {
        "weld": single & (np.bincount(patches.owners) <= 2),
        "loop": patches.total((sheets != lead).any(axis=1)) > 0,
        "hole": no_vertex,
        "vertex": single,
    }
    return np.select(list(conditions.values()), list(conditions), "ring")


def _notice(jams: Jams, kind: str, stars: Stars, centers: Array) -> Notice:
    attempt, worst = jams.patches.attempt, jams.worst()
    mechanism, hinges = attempt.mechanism, worst.patches.hinges
    subject, place = _subject(worst, kind, stars, centers), _place(jams, stars, centers)
    more = others(
        len(jams.misfits), *{"vertex": ("vertex", "vertices"), "ring": ("ring",)}.get(kind, ("loop",))
    )
    if kind == "weld":
        fault = (
            "has the same rigid body on both sides"
            if len(hinges) == 1
            else "and a second hinge join the same two bodies"
        )
        label = sentence(mechanism.hinge_label(hinges[0]))
        return Notice.from_finding(
            "weld", f"{label} {fault}, so it cannot turn as asked.{more}", place, *_STEPS[kind]
        )

    shift = closing_shift(worst.patches, worst.turns)
    axes = mechanism.hinges.axes[hinges]
    if kind != "vertex" and shift < _NEARLY * np.median(lengths(axes[:, 1] - axes[:, 0])):
        unit = mechanism.structure.unit
        length = "" if unit == "unit" else f" ({shift:.2g} {unit})"
        move = shift / mechanism.edge_length
        steps = _STEPS[kind] if kind == "loop" else (REPAIR, _forgiveness(attempt, move) or BEND)
        message = (
            f"The geometry is only nearly foldable: {subject} cannot close unless vertices move by about "
            f"{percent(move)} of an edge{length}.{more}"
        )
        return Notice.from_finding(
            "nearly-foldable", message, place, *steps, move=move, count=len(jams.misfits)
        )
    message = (
        f"{sentence(subject)} cannot close: with its driven hinges turned "
        f"{degrees(worst.patches.demands[0])} "
        f"towards their targets on average, it stays open by {_opening(worst)}.{more}"
    )
    if kind == "ring":
        message += " Each vertex could fold alone, but they disagree on the angles."
    return Notice.from_finding(
        "dead-point" if kind == "vertex" else kind, message, place, *_STEPS[kind], count=len(jams.misfits)
    )


def _subject(jam: Jams, kind: str, stars: Stars, centers: Array) -> str:
    mechanism, loops = jam.patches.attempt.mechanism, jam.loops
    if kind == "vertex":
        return mechanism.facets.vertex_label(stars.vertices[centers[loops[0]]])
    if kind == "ring":
        local = np.array([mechanism.facets.local_vertex(v) for v in np.sort(stars.vertices[centers[loops]])])
        return f"the ring of vertices {listed(local[:, 1])} of {mechanism.structure.sheet_label(local[0, 0])}"
    hinges = mechanism.loops[loops[np.argmin(centers[loops])]]
    through = f"loop of {counted(len(hinges), 'hinge')} through {mechanism.hinge_label(hinges.min())}"
    company = f", with {counted(len(loops) - 1, 'loop')} beside it," if len(loops) > 1 else ""
    if kind == "hole":
        return f"the {through}, round a hole or a tube{company or ','}"
    sheets = np.searchsorted(
        mechanism.facets.first_facet, mechanism.hinges.facets[jam.patches.hinges], "right"
    )
    return f"the {through}, across sheets {listed(np.unique(sheets) - 1)}{company or ','}"


def _opening(jam: Jams) -> str:
    """Rotation rows are angles, and translation rows are parts of the loop's size."""
    rows = np.bincount(jam.patches.constraints.row_loops)
    return degrees(jam.misfits[0]) if rows.max() == 3 else f"{percent(jam.misfits[0])} of its size"


def _place(jams: Jams, stars: Stars, centers: Array) -> Place:
    mechanism, inner = jams.patches.attempt.mechanism, centers[jams.loops]
    vertices = tuple(map(mechanism.facets.local_vertex, np.unique(stars.vertices[inner[inner >= 0]])))
    return replace(mechanism.hinge_place(np.unique(jams.patches.hinges)), vertices=vertices)


def _forgiveness(attempt: Attempt, error: float) -> Remedy | None:
    """Suggest a precision only after seeing it work."""
    precision = float(f"{2 * max(error, attempt.path.corrector.precision):.0e}")
    if precision <= _FORGIVABLE and (path := attempt.retry(precision)) and not path.blocked:
        return Remedy("precision", precision)
    return None
