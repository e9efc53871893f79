"""From the letters and fold angles of a mesh file to a sheet with targets.

A flat mesh is a crease pattern, whose angles say where to go. In a folded form they mostly say where
it is: its creases then fold on to 180°, or open to flat.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Array, find, pair_keys
from ...base.errors import InputError
from ...base.messages import Notice, Place
from ...base.phrases import counted
from ...schema.structure import EdgeKind, Sheet, Structure
from .oriented_surface import FLAT, Surface

NOTHING_TO_UNFOLD = 'There is nothing to unfold: every crease lies flat. Leave out the option "unfold".'
_KINDS = {"B": EdgeKind.CUT, "C": EdgeKind.CUT, "J": EdgeKind.RIGID}
_SAME_ANGLE = np.radians(2.0)


@dataclass(frozen=True, eq=False)
class MarkedMesh:
    """A mesh with FOLD's letters on some of its edges."""

    vertices: Array
    faces: list[list[int]]
    edges: Array
    letters: Array
    angles: Array
    """Radians from flat, mountain positive, NaN where the file gives none."""
    above: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """For faces (f, g) that lie on one another, +1 if f is on the side of g's normal, else -1."""
    assigned: bool = False
    """Whether the file gives letters, so that a U means a free hinge and not just that nothing is known."""
    posed: bool = True
    """Whether the file calls itself a folded form, or is of a format that holds nothing else."""


def sheet_from_mesh(
    mesh: MarkedMesh, *, index: int = 0, name: str = "", seed: int = 0, unfold: bool = False
) -> tuple[Sheet, list[Notice]]:
    """Return sheet number ``index`` of a structure, and what was ignored or guessed."""
    mesh, repeats = _without_repeats(mesh)
    kinds = np.full(len(mesh.edges), EdgeKind.UNMARKED)
    for letter, kind in _KINDS.items():
        kinds[mesh.letters == letter] = kind
    bare = Sheet(mesh.vertices, mesh.faces, mesh.edges, kinds=kinds, seed=seed, name=name)
    surface = Surface.from_structure(Structure((bare,)))
    listed = surface.shared.listed
    letters, stated = np.append(mesh.letters, "U")[listed], np.append(mesh.angles, np.nan)[listed]
    report = _Report(index, surface.edges)
    _check_listing(mesh, surface, report)
    message = "The file lists {} twice, in different ways. The entry that says more is used."
    report.add(repeats, "repeated-edges", message, mesh.edges)
    report.add(letters == "B", "inner-boundary", "Read as cuts: {} marked as boundary between two faces.")

    turning = surface.shared.kinds == EdgeKind.UNMARKED
    sides, stated = _stated(letters, np.where(turning, stated, np.nan), report)
    limits = np.full((len(letters), 2), np.nan)
    if surface.is_flat:
        targets = np.where(np.isnan(stated) & (sides != 0), np.pi * sides, stated)
        targets = np.where(unfold, np.nan, targets)
    else:
        sides = np.where((sides == 0) & turning, _stacking(mesh, surface), sides)
        targets, limits = _folded_targets(mesh, surface, sides, stated, letters, unfold, report)
    driven = turning & ~np.isnan(targets)
    sprung = (letters == "F") & ~driven
    kinds = np.select([driven, sprung], [EdgeKind.CREASE, EdgeKind.BEND], surface.shared.kinds)
    sheet = Sheet(
        bare.vertices,
        bare.facets,
        edges=np.where(listed[:, None] < 0, surface.edges, np.vstack([mesh.edges, [0, 0]])[listed]),
        targets=np.where(driven, targets, 0.0),
        stiffness=driven | sprung,
        kinds=kinds,
        limits=limits,
        seed=seed,
        name=name,
    )
    return sheet, report.notices


def check_unfoldable(structure: Structure) -> None:
    """Raise an InputError if a structure that was read with ``unfold`` has nothing to open."""
    if not any(sheet.targets.any() for sheet in structure.sheets):
        raise InputError(NOTHING_TO_UNFOLD)


@dataclass
class _Report:
    sheet: int
    edges: Array
    notices: list[Notice] = field(default_factory=list)

    def add(self, chosen: Array, kind: str, message: str, edges: Array | None = None) -> None:
        """Add a notice about some edges, if there are any. Their count fills the message's braces."""
        pairs = (self.edges if edges is None else edges)[chosen].tolist()
        if pairs:
            place = Place(edges=tuple((self.sheet, start, end) for start, end in pairs))
            self.notices.append(Notice(kind, message.format(counted(len(pairs), "edge")), place))


def _without_repeats(mesh: MarkedMesh) -> tuple[MarkedMesh, Array]:
    """Give an edge that is listed twice the entry that says most, and tell which entries gave way."""
    angles = np.nan_to_num(mesh.angles)
    vague = np.isin(mesh.letters, ("F", "U")) & (angles == 0)
    order = np.lexsort((angles == 0, mesh.letters == "U", vague))
    keys = pair_keys(mesh.edges, len(mesh.vertices))
    best = order[np.unique(keys[order], return_index=True)[1]][np.unique(keys, return_inverse=True)[1]]
    relettered, differs = mesh.letters != mesh.letters[best], angles != angles[best]
    for edge in np.flatnonzero(~vague & (relettered | (differs & (angles != 0))))[:1].tolist():
        start, end = mesh.edges[edge].tolist()
        raise InputError(
            f"Edge {edge} (vertices {start} and {end}) repeats edge {best[edge]} with another assignment "
            "or angle. Keep one of them."
        )
    return replace(mesh, letters=mesh.letters[best], angles=mesh.angles[best]), relettered | differs


def _check_listing(mesh: MarkedMesh, surface: Surface, report: _Report) -> None:
    keys = pair_keys(mesh.edges, len(mesh.vertices))
    inner = find(np.sort(pair_keys(surface.edges, len(mesh.vertices))), keys) >= 0
    idle = ~inner & np.isin(mesh.letters, ("M", "V"))
    message = "Ignored: {} marked mountain or valley without a face on both sides."
    report.add(idle, "ignored-creases", message, mesh.edges)


def _stated(letters: Array, stated: Array, report: _Report) -> tuple[Array, Array]:
    """Return each edge's side (+1 mountain, -1 valley, 0 unknown) and its angle, if that says anything."""
    sides = (letters == "M") * 1.0 - (letters == "V")
    stated = np.where((stated == 0) & (sides == 0), np.nan, stated)
    if (stated == 0).any() and not np.nan_to_num(stated).any():
        report.add(stated == 0, "zero-angles", "Every fold angle is 0, so the assignment alone folds {}.")
        stated = np.full(len(stated), np.nan)
    message = "On {} the sign of the fold angle contradicts the assignment. The angle is used."
    report.add(stated * sides < 0, "contradicted-assignment", message)
    return np.where(np.nan_to_num(stated) != 0, np.sign(stated), sides), stated


def _stacking(mesh: MarkedMesh, surface: Surface) -> Array:
    """Return the side of each shut edge by the order of its faces: in a valley, they face each other."""
    sides = np.zeros(len(surface.edges))
    pairs = surface.facets.corner_facets[surface.shared.corners]
    for edge in np.flatnonzero(np.abs(surface.angles) >= np.pi - FLAT).tolist() if mesh.above else ():
        for upper, lower in (pairs[edge].tolist(), pairs[edge, ::-1].tolist()):
            if order := mesh.above.get((upper, lower)):
                sides[edge] = order if surface.flipped[lower] else -order
    return sides


def _is_seen_from_behind(home: Array, sides: Array, stated: Array, posed: bool) -> bool:
    """Tell whether signs that oppose the shape are its mirror image, rather than targets beyond flat."""
    given = ~np.isnan(stated)
    if not given.any():
        return True
    if not (posed and sides.all()):
        return False
    # Simulators export a pose on the way, with the full folds that it heads for.
    heading = len(home) > 1 and (np.abs(stated * np.sign(home) + np.pi)[given] <= FLAT).all()
    return bool(heading or (np.abs(stated + home)[given] <= _SAME_ANGLE).all())


def _folded_targets(
    mesh: MarkedMesh,
    surface: Surface,
    sides: Array,
    stated: Array,
    letters: Array,
    unfold: bool,
    report: _Report,
) -> tuple[Array, Array]:
    """Return the targets from the home pose, with NaN for none, and the limits."""
    turning = surface.shared.kinds == EdgeKind.UNMARKED
    home = surface.angles
    shut = turning & (np.abs(home) >= np.pi - FLAT)
    bent = turning & (np.abs(home) > FLAT) & ~shut
    # An edge that is barely bent may be on the wrong side by rounding alone.
    plain = bent & (np.abs(home) > _SAME_ANGLE)
    if (sides * np.sign(home))[plain].sum() < 0 and (
        unfold or _is_seen_from_behind(home[plain], sides[plain], stated[plain], mesh.posed)
    ):
        message = "The assignment of {} is as seen from behind the faces, and was turned over."
        report.add(turning & (sides != 0), "turned-assignment", message)
        sides, stated = -sides, -stated
    home = np.where(shut, np.pi * sides, home)
    elsewhere = not unfold and bool((np.abs(stated - home) > _SAME_ANGLE).any())
    message = "The shape is followed on {} folded against the assignment."
    report.add(plain & (sides * home < 0) & np.isnan(stated), "contradicted-assignment", message)
    # Among creases with letters, an angle that only says where a hinge is does not drive it.
    described = (np.abs(stated - home) <= _SAME_ANGLE) & np.isin(letters, ("M", "V")).any()
    free = bent & (letters == "U") & (np.isnan(stated) | described) & (mesh.assigned and not unfold)
    # A flat crease does not fold on even if it is bent.
    sides = np.where(plain & (letters != "F"), np.sign(home), sides) * ~free
    unknown = shut & (sides == 0)
    message = "Left free: {} folded flat with nothing to tell mountain from valley. Assign them."
    report.add(unknown, "unknown-side", message)

    if elsewhere:
        ends = np.where(np.isnan(stated) & (sides != 0), np.pi * sides, stated)
        message = "The home pose is a folded form, and {} will head for the fold angles of the file."
    elif unfold or (shut.any() and not (turning & ~shut & (sides != 0)).any()):
        ends = np.where((bent | (sides != 0)) & ~unknown, 0.0, np.nan)
        message = "The home pose is a folded form, and {} will open to flat."
    else:
        ends = np.where(sides != 0, np.pi * sides, np.nan)
        message = (
            'The home pose is a folded form, and {} will fold on to 180°. Load with "unfold" to open it.'
        )
    ends[free] = np.nan
    report.add(turning & (np.abs(ends - home) > FLAT), "folded-form", message)
    # No hinge turns more than half a turn unless its target says so, and a shut one opens to its own side.
    reach = np.fmax(np.pi, np.abs(ends - home))
    limits = np.stack([np.maximum(-np.pi - home, -reach), np.minimum(np.pi - home, reach)], axis=1)
    return ends - home, np.where(((bent | shut) & ~unknown & ~free)[:, None], limits, np.nan)
