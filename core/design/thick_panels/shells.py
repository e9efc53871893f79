"""Solids as the sheets of a structure: polygons with rigid edges, soldered into one body each."""

from dataclasses import dataclass, replace

import numpy as np
from manifold3d import Manifold

from ...base.arrays import Array, dots, lengths, next_corners, normalized, offsets, pair_keys
from ...base.errors import InputError
from ...kinematics.mechanism import Mechanism
from ...numerics.graphs import components, first_members
from ...schema.structure import Connection, EdgeKind, Sheet
from .leaves import ARMS, BOTTOMS, NAMES, TOPS
from .plates import SLAB_ID, hair_of
from .solid_faces import Shell


@dataclass(frozen=True, eq=False)
class Shape:
    """The three sheets of a thick structure with nothing to drive them."""

    sheets: tuple[Sheet, ...]
    solders: tuple[Connection, ...]
    owners: Array
    """The thin facet that each facet belongs to, sheet by sheet."""


@dataclass(frozen=True, eq=False)
class _Face:
    ring: Array
    area: Array
    owner: int
    part: int
    body: int


def shell_sheets(thin: Mechanism, solids: list[Manifold], leaves: Sheet) -> Shape:
    """Make sheets of a solid for each body, and of the leaves within them that carry the hinges.

    No leaf may be parallel to its panel: side walls would be drawn between them.
    """
    faces: list[_Face] = []
    points, total = [], 0
    for body, solid in enumerate(solids):
        vertices, added = _faces(thin, body, solid, total)
        points.append(vertices)
        faces += added
        total += len(vertices)
    parts = _in_sheets(thin, faces)
    colors = [sheet.colors for sheet in thin.structure.sheets if sheet.colors is not None]
    sheets, owners, patches = [], [], []
    for number, part in enumerate(parts):
        lead = leaves if number == ARMS else Sheet((), ())
        sheet, labels = _sheet(np.concatenate(points), part, lead, NAMES[number])
        own = np.append(thin.hinges.facets.ravel()[: len(lead.facets)], [face.owner for face in part])
        painted = np.concatenate(colors)[own] if len(colors) == len(thin.structure.sheets) else None
        sheets.append(replace(sheet, seed=0 if number == ARMS else int(thin.facets.seeds[0]), colors=painted))
        owners.append(own)
        patches.append(labels)
    return Shape(tuple(sheets), _solders(thin, parts, patches), np.concatenate(owners))


def _faces(thin: Mechanism, body: int, solid: Manifold, first: int) -> tuple[Array, list[_Face]]:
    """Return a solid's vertices, and its faces with the vertices counted from ``first``."""
    shell = Shell(solid, SLAB_ID, hair_of(thin) / 2)
    kin, faces = np.flatnonzero(thin.graph.bodies == body), []
    for ring, area, name in shell.polygons():
        part, owner = divmod(name, len(thin.facets))
        if part not in (TOPS, BOTTOMS):
            nearest = lengths(thin.facets.centers[kin] - shell.vertices[ring].mean(axis=0)).argmin()
            part, owner = ARMS, int(kin[nearest])
        faces.append(_Face(ring + first, area, owner, part, body))
    return shell.vertices, faces


def _in_sheets(thin: Mechanism, faces: list[_Face]) -> list[list[_Face]]:
    """Sort faces into the sheets, with one for each facet of the pattern at the start of the first two."""
    spare = sorted(faces, key=lambda face: -float(face.area @ face.area))
    leads = {(face.part, face.owner): face for face in reversed(spare) if face.part != ARMS}
    taken = set(leads.values())
    spare = [face for face in spare if face not in taken]
    for part in (TOPS, BOTTOMS):
        for facet, body in enumerate(thin.graph.bodies.tolist()):
            if (part, facet) not in leads:
                # A bevel or a hole has taken this face, so another of its body stands in.
                others = [face for face in spare if face.body == body]
                if len(others) < 2:
                    message = (
                        f"Too little is left of the panel of {thin.facets.label(facet)}. Use thinner panels."
                    )
                    raise InputError(message, thin.facets.place(facet))
                spare.remove(leads.setdefault((part, facet), others[-1]))
    firsts = [[leads[part, facet] for facet in range(len(thin.facets))] for part in (TOPS, BOTTOMS)]
    return [own + [face for face in spare if face.part == part] for part, own in enumerate([*firsts, []])]


def _sheet(points: Array, faces: list[_Face], lead: Sheet, name: str) -> tuple[Sheet, Array]:
    """Return a sheet of the ``lead``'s facets and then the faces, and the patch that each face is part of."""
    used, corners = np.unique(np.concatenate([face.ring for face in faces]), return_inverse=True)
    starts = offsets([len(face.ring) for face in faces])
    corners = corners + len(lead.vertices)
    sides = np.stack([corners, corners[next_corners(starts)]], axis=1)
    order = np.argsort(keys := pair_keys(sides, len(used) + len(lead.vertices)))
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    owners = np.repeat(np.arange(len(faces)), np.diff(starts))
    sheet = replace(
        lead,
        vertices=np.concatenate([lead.vertices, points[used]]),
        facets=(*lead.facets, *(tuple(ring.tolist()) for ring in np.split(corners, starts[1:-1]))),
        name=name,
    )
    patches = components(len(faces), owners[order[np.stack([shared, shared + 1], axis=1)]])
    return sheet.with_edges(sides[order[shared]], EdgeKind.RIGID, stiffness=0.0), patches


def _solders(thin: Mechanism, parts: list[list[_Face]], patches: list[Array]) -> tuple[Connection, ...]:
    """Solder every patch to its body by two facets that are far from parallel, and so get no side walls."""
    normals = [normalized(np.array([face.area for face in part])) for part in parts]
    leaves, roots = 2 * len(thin.hinges), first_members(thin.graph.bodies)
    bodies = np.array([face.body for face in parts[ARMS]])
    order = np.argsort(np.abs(dots(normals[ARMS], normals[TOPS][roots[bodies]])).round(3), kind="stable")
    steepest = order[first_members(patches[ARMS][order])].tolist()
    pairs = [((TOPS, facet), leaf) for leaf, facet in enumerate(thin.hinges.facets.ravel().tolist())]
    pairs += [((TOPS, int(roots[bodies[wall]])), leaves + wall) for wall in steepest]
    walls = np.split(np.argsort(bodies, kind="stable"), np.cumsum(np.bincount(bodies))[:-1])
    for part in (TOPS, BOTTOMS):
        for face in first_members(patches[part]).tolist():
            if part != TOPS or face != roots[parts[part][face].body]:
                own = walls[parts[part][face].body]
                wall = own[np.abs(normals[ARMS][own] @ normals[part][face]).round(3).argmin()]
                pairs.append(((part, face), leaves + int(wall)))
    return tuple(Connection(first, (ARMS, second), "solder") for first, second in pairs)
