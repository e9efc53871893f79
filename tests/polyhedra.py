"""Meshes to unfold, as (vertices, faces), and judges of a net that share no code with the product."""

import numpy as np
import shapely
import trimesh

CUBE = (
    np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)], float),
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]],
)


def icosphere(level):
    mesh = trimesh.creation.icosphere(level)
    return np.array(mesh.vertices), mesh.faces.tolist()


def bumpy(level, seed, height=0.25):
    """About half of its vertices are saddles."""
    vertices, faces = icosphere(level)
    return vertices * np.random.default_rng(seed).uniform(1 - height, 1 + height, (len(vertices), 1)), faces


def torus(around=24, across=8):
    u, v = np.meshgrid(*(np.arange(n) * 2 * np.pi / n for n in (around, across)), indexing="ij")
    radii = 1 + 0.25 * np.cos(v)
    vertices = np.stack([radii * np.cos(u), radii * np.sin(u), 0.25 * np.sin(v)], axis=-1).reshape(-1, 3)
    steps = ((0, 0), (1, 0), (1, 1), (0, 1))
    return vertices, [
        [(i + a) % around * across + (j + b) % across for a, b in steps]
        for i in range(around)
        for j in range(across)
    ]


def obj_text(vertices, faces):
    rows = [f"v {x!r} {y!r} {z!r}" for x, y, z in vertices.tolist()]
    return "\n".join([*rows, *("f " + " ".join(str(v + 1) for v in face) for face in faces), ""])


def flat_polygons(sheet, flatness=1e-9):
    arms = sheet.vertices - sheet.vertices.mean(axis=0)
    points = arms @ np.linalg.eigh(arms.T @ arms)[1]
    assert np.abs(points[:, 0]).max() < flatness
    return [shapely.Polygon(points[list(facet), 1:]) for facet in sheet.facets]


def overlap(polygons):
    """Return the area that is covered twice."""
    polygons = np.array(polygons)
    first, second = shapely.STRtree(polygons).query(polygons)
    first, second = first[first < second], second[first < second]
    return shapely.area(shapely.intersection(polygons[first], polygons[second], grid_size=1e-12)).sum()


def folded_faces(motion, vertices, tolerance=1e-8):
    """Return the faces of the last frame by the numbers of the given vertices, on which they must lie."""
    distances = np.linalg.norm(motion.positions[-1][:, None] - vertices, axis=2)
    assert motion.status == "reached" and distances.min(axis=1).max() < tolerance
    return [distances.argmin(axis=1)[list(face)].tolist() for face in motion.mesh.faces]
