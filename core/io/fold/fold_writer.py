"""A structure as a FOLD file, and a motion as a FOLD animation."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...kinematics.motion import Motion, Simulation
from ...schema.structure import Structure
from ..common.angle_styles import FOLD_DEGREES
from ..common.oriented_surface import Surface, face_lists
from ..record.record_writer import checksum, json_text, notice_records, write_record
from .edge_table import EdgeTable, crease_letters

TEXT_KEYS = {"author": "file_author", "description": "file_description"}
"""The metadata that FOLD has keys of its own for."""


def write_structure(structure: Structure, path: Path) -> None:
    _write(path, structure_document(structure))


def structure_document(structure: Structure) -> dict[str, Any]:
    """Return the keys of a structure's FOLD file."""
    surface = Surface.from_structure(structure)
    facets = surface.facets
    table = EdgeTable.from_mesh(surface, facets.corners, facets.starts)
    # Crease pattern editors expect two coordinates.
    vertices = facets.vertices if facets.vertices[:, 2].any() else facets.vertices[:, :2]
    return _home_frame(surface, vertices, face_lists(facets.corners, facets.starts), table, "singleModel")


def write_animation(motion: Motion, path: Path) -> None:
    """The top level is the home pose, even if the motion starts from initial angles."""
    mechanism, mesh = motion.mechanism, motion.mesh
    surface = Surface(mechanism.facets, mechanism.shared, mesh.flipped)
    table = EdgeTable.from_mesh(surface, mesh.corners, mesh.starts)
    document = _home_frame(surface, mesh.vertices, face_lists(mesh.corners, mesh.starts), table, "animation")
    starts_at_home = not motion.angles[0].any()
    notices = [notice for notice in motion.notices if notice not in motion.structure.notices]
    document["frame_description"] = " ".join([f"Status: {motion.status}.", motion.reason, *map(str, notices)])
    document["rfs:copies"] = mesh.vertex_sources[len(mechanism.facets.vertices) :]
    document["rfs:motion"] = {
        "status": motion.status,
        "reason": motion.reason,
        "material": motion.material,
        "share": motion.share,
        "strain": motion.strain._asdict(),
        "gap": motion.gap,
        "start": 0 if starts_at_home else 1,
        "notices": notice_records(notices),
    }
    _write(path, document, _frames(motion, table, int(starts_at_home)))


def _home_frame(
    surface: Surface, vertices: Array, faces: list[list[int]], table: EdgeTable, file_class: str
) -> dict[str, Any]:
    structure = surface.facets.structure
    edges = table.vertices.tolist()
    attributes = ["3D" if vertices[:, 2:].any() else "2D"]
    attributes += [word for word, letter in (("cuts", "C"), ("joins", "J")) if letter in table.letters]
    return {
        "file_spec": 1.2,
        "file_creator": "Rigid Fold",
        "file_title": structure.name,
        **{
            key: str(structure.metadata[word])
            for word, key in TEXT_KEYS.items()
            if word in structure.metadata
        },
        "file_classes": [file_class],
        "frame_classes": ["creasePattern" if surface.is_flat else "foldedForm"],
        "frame_attributes": attributes,
        "frame_unit": structure.unit,
        "vertices_coords": vertices,
        "faces_vertices": faces,
        "edges_vertices": edges,
        "edges_assignment": table.letters,
        "edges_foldAngle": FOLD_DEGREES.write(table.angles),
        **write_record(structure, surface.flipped, FOLD_DEGREES),
        "rfs:checksum": checksum(len(vertices), faces, edges),
    }


def _frames(motion: Motion, table: EdgeTable, first: int) -> Iterator[dict[str, Any]]:
    hinges = np.append(motion.mechanism.graph.edge_hinges, -1)[table.shared]
    # Paper overshoots flat by a little, which is no turn to the other side.
    beyond, last = 180.001 if motion.material == "rigid" else 270.0, len(motion.positions) - 1
    for index in range(first, last + 1):
        orders = motion.face_orders if index == last else None
        degrees = np.degrees(table.home + np.append(motion.angles[index], 0.0)[hinges]).round(9)
        degrees = np.where(np.abs(degrees) > beyond, (degrees + 180) % 360 - 180, degrees.clip(-180, 180))
        letters = crease_letters(degrees, table.letters)
        yield {
            "frame_parent": 0,
            "frame_inherit": True,
            "frame_classes": ["foldedForm"],
            "frame_attributes": ["3D"],
            "rfs:time": float(motion.times[index]),
            **({"rfs:seconds": float(motion.seconds[index])} if isinstance(motion, Simulation) else {}),
            "rfs:stage": int(motion.stages[index]),
            "rfs:gap": float(motion.gaps[index]),
            "vertices_coords": motion.positions[index],
            "edges_foldAngle": 0.0 - degrees,
            **({} if (letters == table.letters).all() else {"edges_assignment": letters}),
            **({} if orders is None else {"faceOrders": orders}),
        }


def _write(path: Path, document: dict[str, Any], frames: Iterable[dict[str, Any]] | None = None) -> None:
    """One key or frame a line, so that people can find their way and only one frame is in memory."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write("{\n" + ",\n".join(f'"{key}": {json_text(value)}' for key, value in document.items()))
        if frames is not None:
            file.write(',\n"file_frames": [')
            for index, frame in enumerate(frames):
                file.write((",\n" if index else "\n") + json_text(frame))
            file.write("\n]")
        file.write("\n}\n")
