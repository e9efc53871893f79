"""Nets of Blender's own meshes. Each is checked for overlap, and folded back."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely
from rfs import core
from scipy.spatial import KDTree

from .stopwatch import measure
from .workloads import require

MESHES = (
    ("Icosphere", "ico_sphere", {"subdivisions": 3}),
    ("UV sphere", "uv_sphere", {}),
    ("Torus 24×8", "torus", {"major_segments": 24, "minor_segments": 8}),
    ("Suzanne, triangulated", "monkey", {}),
    ("Icosphere", "ico_sphere", {"subdivisions": 5}),
)


def primitive(kind: str, **options: Any) -> tuple[np.ndarray, list[list[int]]]:
    import bpy

    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    obj = bpy.context.active_object
    if kind == "monkey":
        bpy.ops.object.modifier_apply(modifier=obj.modifiers.new("Triangulate", "TRIANGULATE").name)
    vertices = np.array([vertex.co[:] for vertex in obj.data.vertices])
    return vertices, [list(face.vertices) for face in obj.data.polygons]


def miss(vertices: np.ndarray, net: core.Structure) -> float:
    """Return how far the folded net is from the mesh's vertices."""
    for sheet in net.sheets:
        arms = sheet.vertices - sheet.vertices.mean(axis=0)
        points = arms @ np.linalg.eigh(arms.T @ arms)[1][:, 1:]
        polygons = [shapely.Polygon(points[list(facet)]) for facet in sheet.facets]
        twice = shapely.area(polygons).sum() - shapely.union_all(polygons, grid_size=1e-12).area
        require(twice < 1e-9, f"An area of {twice:.1e} overlaps")
    error = float(KDTree(vertices).query(core.fold(net, 2).positions[-1])[0].max())
    require(error < 1e-8, f"The folded net misses its mesh by {error:.1e}")
    return error


def nets(repeats: int) -> Iterator[tuple[str, ...]]:
    yield "Mesh", "Faces", "Pieces", "Seconds", "Units", "Error"
    if find_spec("bpy") is None:
        yield ("needs bpy",)
        return
    for label, kind, options in MESHES:
        vertices, faces = primitive(kind, **options)
        unfold = partial(core.unfold_mesh, vertices, faces)
        pieces, figures = len(unfold().sheets), measure(unfold, partial(miss, vertices), repeats)
        times = f"{figures['seconds']:.2g}", f"{figures['units']:,.0f}"
        yield label, f"{len(faces):,}", str(pieces), *times, f"{figures['error']:.0e}"
