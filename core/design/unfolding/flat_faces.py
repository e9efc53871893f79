"""The faces of a mesh as simple, flat polygons: the others are split, and those without area dropped."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from ...base.arrays import Array, dots, largest, lengths, normalized, offsets
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.phrases import counted, listed
from ...numerics.triangulation import triangulate
from ...schema.facets import Facets
from ...schema.precision import estimate_rounding
from ...schema.structure import Structure
from .raw_mesh import RawMesh

_NOISE = (1e-10, 2e-5)
"""The least and the most that rounding is taken to move a vertex, over the mesh's size."""
_ROUNDINGS = 8
_SINGLE = 1e-6
"""A twist, over the largest coordinate, that a few steps in float32 explain whatever the digits say."""
_THINNEST = 1e-8
"""A face's width or side, over its size, at which it is degenerate. The schema's limit is a tenth of it."""


@dataclass(frozen=True, eq=False)
class Faces:
    facets: Facets
    sources: Array
    """The mesh's face that each is, or is a part of."""

    def rebuilt(self, corners: Array, sizes: Array) -> "Faces":
        """Return other polygons, made of some of the corners of these."""
        old, starts = self.facets, offsets(sizes)
        sources = self.sources[old.corner_facets[corners[starts[:-1]]]]
        return Faces(_facets(old.vertices, old.corners[corners], starts), sources)

    def picked(self, chosen: Array) -> "Faces":
        return self.rebuilt(np.flatnonzero(chosen[self.facets.corner_facets]), self.facets.sizes[chosen])

    @cached_property
    def normals(self) -> Array:
        return normalized(self.facets.areas)

    @cached_property
    def arms(self) -> Array:
        """(corners, 3): from the centre of each corner's face."""
        return self.facets.vertices[self.facets.corners] - self.facets.centers[self.facets.corner_facets]

    @cached_property
    def local(self) -> Array:
        """Each corner in the plane of its face, as a complex number, seen from the face's top side."""
        owners = self.facets.corner_facets
        across = normalized(np.cross(self.normals, np.eye(3)[np.abs(self.normals).argmin(axis=1)]))
        return dots(self.arms, across[owners]) + 1j * dots(self.arms, np.cross(self.normals, across)[owners])

    @cached_property
    def triangles(self) -> tuple[Array, Array]:
        """The (triangles, 3) corners that cover the faces, and the face of each."""
        return triangulate(self.arms, np.arange(len(self.arms)), self.facets.starts)


def noise_of(mesh: RawMesh) -> float:
    """Return the distance below which the rounding of the coordinates hides all detail."""
    size = float(np.ptp(mesh.vertices, axis=0).max())
    rounding = estimate_rounding(mesh.vertices) if mesh.rounding is None else mesh.rounding
    return float(np.clip(_ROUNDINGS * rounding, _NOISE[0] * size, _NOISE[1] * size))


def flat_faces(mesh: RawMesh, noise: float) -> tuple[Faces, list[Notice]]:
    """The triangles of a face that is split take its place in the order."""
    corners = np.array([vertex for face in mesh.faces for vertex in face], np.int64)
    given = _facets(mesh.vertices, corners, offsets([len(face) for face in mesh.faces]))
    faces = _without_short_sides(Faces(given, np.arange(len(given))), mesh.name)
    size = float(np.ptp(mesh.vertices, axis=0).max())
    twist = max(noise, min(_SINGLE * largest(mesh.vertices), _NOISE[1] * size))
    is_split = _is_unsound(faces, twist)
    split = faces.sources[is_split]
    faces = _split(faces, is_split) if len(split) else faces
    longest = np.maximum.reduceat(faces.facets.side_lengths, faces.facets.starts[:-1])
    has_area = lengths(faces.facets.areas) > _THINNEST * longest**2
    _check_some(has_area, mesh.name)
    faces = faces.picked(has_area)
    dropped = np.setdiff1d(np.arange(len(given)), faces.sources)
    reports = (
        (
            "split-faces",
            np.setdiff1d(split, dropped),
            "Split into triangles, as not flat or not simple: {} ({}).",
        ),
        ("degenerate-faces", dropped, "Left out: {} without area ({})."),
    )
    return faces, [
        Notice(kind, words.format(counted(len(found), "face"), listed(found)), figures={"count": len(found)})
        for kind, found, words in reports
        if len(found)
    ]


def _facets(vertices: Array, corners: Array, starts: Array) -> Facets:
    return Facets(
        Structure(()), vertices, corners, starts, offsets([len(vertices)]), offsets([len(starts) - 1])
    )


def _check_some(kept: Array, name: str) -> None:
    if not kept.any():
        raise InputError(f"{name or 'The mesh'} has no face with any area. Give it faces to unfold.")


def _without_short_sides(faces: Faces, name: str) -> Faces:
    facets = faces.facets
    longest = np.maximum.reduceat(facets.side_lengths, facets.starts[:-1])
    kept = facets.side_lengths > _THINNEST * longest[facets.corner_facets]
    sizes = np.bincount(facets.corner_facets[kept], minlength=len(facets))
    _check_some(sizes >= 3, name)
    return faces.rebuilt(np.flatnonzero(kept & (sizes >= 3)[facets.corner_facets]), sizes[sizes >= 3])


def _is_unsound(faces: Faces, twist: float) -> Array:
    facets = faces.facets
    heights = np.abs(dots(faces.arms, faces.normals[facets.corner_facets]))
    rings = shapely.linearrings(faces.local.real, faces.local.imag, indices=facets.corner_facets)
    is_simple = shapely.is_valid(shapely.polygons(rings))
    return (facets.sizes > 3) & ((np.maximum.reduceat(heights, facets.starts[:-1]) > twist) | ~is_simple)


def _split(faces: Faces, chosen: Array) -> Faces:
    triangles, owners = faces.triangles
    parts = np.split(triangles, np.searchsorted(owners, np.arange(1, len(chosen))))
    rings = [
        ring
        for face, (start, end) in enumerate(pairwise(faces.facets.starts.tolist()))
        for ring in (parts[face] if chosen[face] else [np.arange(start, end)])
    ]
    return faces.rebuilt(np.concatenate(rings), np.array([len(ring) for ring in rings]))
