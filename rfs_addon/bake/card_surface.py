"""The board and the print of a bake."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.animation.bodies import Parts
from ...core.animation.card.slabs import CUT_EDGE, TOP, UNDERSIDE
from ...core.animation.clip import Clip
from ...core.animation.correspondence import carried, inherited_weights
from ..scene.board_materials import UV_MAPS, card_materials, is_thin_print, packed_image, thin_print
from ..scene.sheet_artwork import images_of
from ..scene.surfaces import Layer, Surface


def finish_board(surface: Surface, clip: Clip, parts: Parts, sources: Sequence[Any]) -> None:
    """Add the clip's own prints, and give card its three materials. The sheets' own stay on its top."""
    images = images_of(sources[0]) if sources else _add_prints(surface, clip, parts)
    if clip.card is None:
        return
    kinds = clip.card.face_kinds
    at_corners = kinds[clip.mesh.corner_faces, None]
    # Each face shows one side, so one map serves all. Every program can read that.
    inside = surface.layers.pop(UV_MAPS[1], None)
    outside = surface.layers.get(UV_MAPS[0]) or surface.layers.get(surface.render_uv) or inside
    coordinates = (
        clip.mesh.points[clip.mesh.corners, :2] / np.ptp(clip.mesh.points)
        if outside is None
        else outside.values
    )
    coordinates = np.where(at_corners == UNDERSIDE, inside.values, coordinates) if inside else coordinates
    coordinates = np.where(at_corners == CUT_EDGE, clip.card.edge_coordinates, coordinates)
    surface.layers[UV_MAPS[0]] = Layer("FLOAT2", "CORNER", coordinates)
    surface.layers["sharp_face"] = Layer("BOOLEAN", "FACE", ~clip.card.smooth_faces)

    is_bare = np.array([material is None or is_thin_print(material) for material in surface.materials])
    is_board = is_bare[surface.face_materials] | (kinds != TOP)
    surface.face_materials = np.where(is_board, len(surface.materials) + kinds, surface.face_materials)
    surface.materials = [*surface.materials, *card_materials(clip.board, images)]
    if is_board.all():
        surface.render_uv = UV_MAPS[0]


def _add_prints(surface: Surface, clip: Clip, parts: Parts) -> list[Any]:
    if not any(clip.prints):
        return [None, None]
    copied = clip.face_sources[parts.face_ids], clip.vertex_sources[parts.vertex_ids]
    weights = inherited_weights(clip.sheets, parts.mesh, *copied)["POINT"]
    for name, placed in zip(UV_MAPS, clip.prints, strict=True):
        if placed is not None:
            surface.layers[name] = Layer(
                "FLOAT2", "CORNER", carried(weights, placed.coordinates)[parts.mesh.corners]
            )
            surface.render_uv = surface.render_uv or name
    images = [placed and packed_image(placed.picture) for placed in clip.prints]
    if clip.card is None:
        surface.materials = [thin_print(images)]
    return images
