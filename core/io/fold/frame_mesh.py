"""The vertices, edges and faces of a FOLD frame, from whichever keys it has."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.input_limits import MAX_FACETS, MAX_LINES, MAX_VERTICES, check_limit, check_mesh
from ...base.messages import Notice
from ..common import values
from ..common.angle_styles import FOLD_DEGREES
from ..common.marked_mesh import MarkedMesh

_LETTERS = ("B", "M", "V", "F", "U", "C", "J")


def read_mesh(frame: dict[str, Any], name: str) -> tuple[MarkedMesh, list[Notice]]:
    """Return a frame's mesh. It has no faces if no key tells them."""
    if "vertices_coords" not in frame:
        raise InputError(
            f"{name} has no vertices_coords. A FOLD file without coordinates, such as an abstract one, "
            "has no shape to fold: export it with its geometry."
        )
    for key, limit, what in (
        ("vertices_coords", MAX_VERTICES, "vertices"),
        ("edges_vertices", MAX_LINES, "edges"),
        ("faces_vertices", MAX_FACETS, "facets"),
        ("faces_edges", MAX_FACETS, "facets"),
    ):
        check_limit(len(values.as_list(frame.get(key, []), key)), limit, what, name)
    vertices = values.as_points(frame["vertices_coords"], "vertices_coords")
    edges = _edges(frame)
    for edge in np.flatnonzero(((edges < 0) | (edges >= len(vertices))).any(axis=1))[:1].tolist():
        raise InputError(
            f"Edge {edge} joins the vertices {edges[edge].tolist()}, and one is out of range. "
            f"Use 0 to {len(vertices) - 1}."
        )
    faces = _faces(frame, edges)
    check_mesh(len(vertices), faces, name)
    angles, notices = _angles(frame, len(edges))
    orders = values.as_index_rows(frame.get("faceOrders", []), "faceOrders", 3)
    above = {(upper, lower): (order > 0) - (order < 0) for upper, lower, order in orders}
    posed = isinstance(frame.get("frame_classes"), list) and "foldedForm" in frame["frame_classes"]
    letters = _letters(frame, len(edges))
    return MarkedMesh(
        vertices, faces, edges, letters, angles, above, "edges_assignment" in frame, posed
    ), notices


def trace_faces(frame: dict[str, Any], mesh: MarkedMesh) -> list[list[int]]:
    """Return the faces that the counterclockwise order of ``vertices_vertices`` implies, and the outside."""
    around = values.as_index_rows(frame["vertices_vertices"], "vertices_vertices")
    values.as_list(around, "vertices_vertices", len(mesh.vertices), "vertex")
    onward = {
        (near[at], vertex): near[at - 1] for vertex, near in enumerate(around) for at in range(len(near))
    }
    faces = []
    for start in list(onward):
        face, side = [], start
        while side in onward:
            face.append(side[0])
            side = (side[1], onward.pop(side))
        if side != start:
            raise InputError(
                f"vertices_vertices does not list vertices {side[0]} and {side[1]} as each other's "
                "neighbours, once each. Export the file with faces_vertices."
            )
        if face:
            faces.append(face)
    return faces


def _edges(frame: dict[str, Any]) -> Array:
    if "edges_vertices" in frame:
        return values.as_pairs(frame["edges_vertices"], "edges_vertices")
    if "vertices_edges" in frame:
        ends = _inverted(frame["vertices_edges"], "vertices_edges")
        return values.as_pairs(ends, "By vertices_edges, edges_vertices")
    if "faces_edges" in frame and "faces_vertices" in frame:
        return _edges_of_faces(frame)
    for key in ("edges_assignment", "edges_foldAngle"):
        if key in frame:
            raise InputError(f"There is {key} but no edges_vertices to say which edges it means. Add them.")
    around = values.as_index_rows(frame.get("vertices_vertices", []), "vertices_vertices")
    pairs = {(min(vertex, other), max(vertex, other)) for vertex, near in enumerate(around) for other in near}
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def _edges_of_faces(frame: dict[str, Any]) -> Array:
    faces = values.as_index_rows(frame["faces_vertices"], "faces_vertices")
    sides = values.as_list(
        values.as_index_rows(frame["faces_edges"], "faces_edges"), "faces_edges", len(faces)
    )
    ends = {}
    for index, (face, edges) in enumerate(zip(faces, sides, strict=True)):
        for at, edge in enumerate(values.as_list(edges, f"faces_edges[{index}]", len(face), "corner")):
            ends[edge] = [face[at], face[(at + 1) % len(face)]]
    return values.as_pairs([ends.get(edge) for edge in range(len(ends))], "By faces_edges, edges_vertices")


def _inverted(rows: Any, key: str) -> list[list[int]]:
    """From the items of each row to the rows of each item. Null stands for no item."""
    users = defaultdict(list)
    for index, row in enumerate(values.as_list(rows, key)):
        for item in values.as_list(row, f"{key}[{index}]"):
            if item is not None and item != -1:
                users[values.as_index(item, f"An entry of {key}[{index}]")].append(index)
    return [users.get(item, []) for item in range(len(users))]


def _faces(frame: dict[str, Any], edges: Array) -> list[list[int]]:
    if "faces_vertices" in frame:
        return values.as_index_rows(frame["faces_vertices"], "faces_vertices")
    if "faces_edges" in frame:
        key, sides = "faces_edges", values.as_index_rows(frame["faces_edges"], "faces_edges")
    elif "edges_faces" in frame:
        key, sides = "edges_faces", _inverted(frame["edges_faces"], "edges_faces")
    else:
        return []
    ends = edges.tolist()
    faces = [_ring(ends, row, f"By {key}, face {index}") for index, row in enumerate(sides)]
    if key == "edges_faces":
        # The face that an edge lists first is on its left, and so runs along it.
        for index, (face, row) in enumerate(zip(faces, sides, strict=True)):
            if (face[:2] == ends[row[0]]) != (frame[key][row[0]][0] == index):
                face.reverse()
    return faces


def _ring(ends: list[list[int]], edges: list[int], where: str) -> list[int]:
    """Return the vertices round some edges, starting along the first of them towards the second."""
    if len(edges) < 3 or min(edges) < 0 or max(edges) >= len(ends):
        values.refuse(where, edges, f"three or more of the edges 0 to {len(ends) - 1}")
    start, end = ends[edges[0]]
    ring = [end, start] if start in ends[edges[1]] and end not in ends[edges[1]] else [start, end]
    unused = defaultdict(list)
    for edge in edges[:0:-1]:
        for vertex in ends[edge]:
            unused[vertex].append(edge)
    while unused[ring[-1]]:
        edge = unused[ring[-1]].pop()
        ring.append(sum(ends[edge]) - ring[-1])
        unused[ring[-1]].remove(edge)
    if len(ring) != len(edges) + 1 or ring[0] != ring[-1]:
        values.refuse(where, edges, "edges that form one closed outline")
    return ring[:-1]


def _letters(frame: dict[str, Any], count: int) -> Array:
    letters = values.as_list(frame.get("edges_assignment", ["U"] * count), "edges_assignment", count, "edge")
    result = [
        "U" if letter is None else isinstance(letter, str) and letter.strip().upper() for letter in letters
    ]
    for edge, letter in enumerate(result):
        if letter not in _LETTERS:
            values.refuse(f"The assignment of edge {edge}", letters[edge], f"one of {', '.join(_LETTERS)}")
    return np.array(result, "U1")


def _angles(frame: dict[str, Any], count: int) -> tuple[Array, list[Notice]]:
    # Before version 1.1 the key was a plural.
    key = "edges_foldAngle" if "edges_foldAngle" in frame else "edges_foldAngles"
    entries = frame.get(key, [None] * count)
    degrees = values.as_numbers(entries, key, count, "edge")
    for edge in np.flatnonzero(~(np.abs(degrees) <= 360)).tolist():
        if entries[edge] is not None:
            values.refuse(
                f"The fold angle of edge {edge}", entries[edge], "-180 to 180 degrees (no NaN), or null"
            )
    if abs(np.abs(np.nan_to_num(degrees)).max(initial=0) - np.pi) < 1e-4:
        message = (
            "The largest fold angle is π, so the angles are read as radians, though FOLD asks for degrees."
        )
        return -degrees, [Notice("radians", message)]
    return FOLD_DEGREES.read(degrees), []
