"""Board, bare or printed. Card's materials are plain enough for glTF and FBX to hold them."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.animation.printing import Picture
from ...core.base.errors import InputError
from .nodes import add_node, mix_colors, node_tree

UV_MAPS = ("Artwork", "Artwork Inside")
_ROLE = "rfs_board"
_IMAGES = ("rfs_image", "rfs_image_inside")
_TWO_SIDED = "Print"
_FLUTES = "Fold Flutes"
_FLUTE_PIXELS = 64
_LINER = 0.11
"""The part of corrugated board's thickness that each of its papers has."""
_FIBRES = 400.0
"""Across the blank."""


class _Face(NamedTuple):
    color: tuple[float, float, float]
    roughness: float


_KRAFT, _LINER_BROWN = _Face((0.50, 0.32, 0.16), 0.8), _Face((0.56, 0.38, 0.20), 0.85)
_BOARDS = {
    "coated": (_Face((0.9, 0.9, 0.89), 0.38), _Face((0.80, 0.77, 0.69), 0.85), _Face((0.62, 0.58, 0.50), 1)),
    "kraft": (_KRAFT, _KRAFT, _Face((0.36, 0.22, 0.11), 1)),
    "corrugated": (_LINER_BROWN, _LINER_BROWN, _LINER_BROWN),
}
"""The outside, the inside and the cut edge."""
_PARTS = ("Outside", "Inside", "Edge")


def card_materials(board: str, images: list[Any]) -> list[Any]:
    """Return the materials of the outside, the inside and the cut edge. The first two may have an image."""
    materials = []
    for part, face, image in zip(_PARTS, _BOARDS[board], (*images, None), strict=True):
        role = f"{board.title()} {part}"
        material, shader = _material(role, [image], face)
        materials.append(material)
        if shader is None:
            continue
        tree, color = material.node_tree, shader.inputs["Base Color"]
        if role == "Corrugated Edge":
            _feed(tree, _flutes(), UV_MAPS[0], color, 0).extension = "REPEAT"
        elif image is not None:
            _feed(tree, image, UV_MAPS[0], color if board == "coated" else _tinted(tree, color, face), 0)
        if board != "coated" and part != "Edge":
            _roughen(tree, shader)
    return materials


def thin_print(images: list[Any]) -> Any:
    """Return a material for a sheet without thickness, with an image or plain board on each side."""
    outside, inside, _ = _BOARDS["coated"]
    material, shader = _material(_TWO_SIDED, images, outside)
    if shader is not None:
        tree = material.node_tree
        underside = add_node(tree, "ShaderNodeNewGeometry", -450, 350).outputs["Backfacing"]
        sockets = mix_colors(tree, underside, shader.inputs["Base Color"], -220)
        for at, face in ((1, inside), (0, outside)):
            sockets[at].default_value = (*face.color, 1.0)
            if images[at] is not None:
                _feed(tree, images[at], UV_MAPS[at], sockets[at], -300 * at)
    return material


def is_thin_print(material: Any) -> bool:
    return material is not None and material.get(_ROLE) == _TWO_SIDED


def one_sided(material: Any) -> Any:
    """Return what other programs can show of a ``thin_print``: its outside."""
    return card_materials("coated", [material.get(_IMAGES[0]), None])[0]


def packed_image(picture: Picture) -> Any:
    """Return a picture as an image that is kept in the file. Where it is clear, there is no ink."""
    image: Any = bpy.data.images.new(picture.name, 1, 1)
    _pack(image, picture.data)
    if tuple(image.size) != picture.size:
        bpy.data.images.remove(image)
        raise InputError(f"Blender cannot read {picture.name}. Export it again as an 8-bit PNG or JPEG.")
    if image.depth in (16, 32, 128) and picture.data.startswith(b"\x89PNG"):
        _lay_on_white(image)
    return image


def _pack(image: Any, data: bytes) -> None:
    stem, suffix = bpy.path.clean_name(image.name), "png" if data.startswith(b"\x89PNG") else "jpg"
    image.pack(data=data, data_len=len(data))
    image.source, image.filepath_raw = "FILE", f"//textures/{stem}.{suffix}"
    image.buffers_free()


def _lay_on_white(image: Any) -> None:
    from ...core.io.artwork.png_writer import png_bytes

    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    color, cover = pixels[::-1, :, :3], pixels[::-1, :, 3:]
    if cover.min() < 1:
        # A deep image is held in linear light, multiplied by its alpha.
        laid = np.clip(color + 1 - cover, 0, 1) ** (1 / 2.2) if image.is_float else color * cover + 1 - cover
        _pack(image, png_bytes(np.rint(255 * laid).astype(np.uint8)))


def _material(role: str, images: list[Any], face: _Face) -> tuple[Any, Any]:
    """Return the material with these images, and its shader if it is new. One that exists is the user's."""
    shown = dict(zip(_IMAGES, images, strict=False))
    for material in bpy.data.materials:
        is_alike = material.get(_ROLE) == role and all(material.get(key) == shown[key] for key in shown)
        # One that has lost its image is not bare board.
        if (
            is_alike
            and material.library is None
            and all((key in material) == bool(shown[key]) for key in shown)
        ):
            return material, None
    material = bpy.data.materials.new(" ".join([role, *(image.name for image in images if image)][:2]))
    for key, value in {_ROLE: role, **shown}.items():
        if value is not None:
            material[key] = value
    material.diffuse_color, material.roughness = (*face.color, 1.0), face.roughness
    tree = node_tree(material)
    shader = add_node(tree, "ShaderNodeBsdfPrincipled", 0, 0)
    tree.links.new(shader.outputs[0], add_node(tree, "ShaderNodeOutputMaterial", 300, 0).inputs[0])
    shader.inputs["Base Color"].default_value = (*face.color, 1.0)
    shader.inputs["Roughness"].default_value = face.roughness
    shader.inputs["Specular IOR Level"].default_value = 0.3
    return material, shader


def _feed(tree: Any, image: Any, uv_map: str, socket: Any, y: float) -> Any:
    texture, coordinates = (
        add_node(tree, "ShaderNodeTexImage", -550, y),
        add_node(tree, "ShaderNodeUVMap", -750, y),
    )
    texture.image, texture.extension, coordinates.uv_map = image, "EXTEND", uv_map
    tree.links.new(coordinates.outputs[0], texture.inputs["Vector"])
    tree.links.new(texture.outputs["Color"], socket)
    # The solid viewport shows the active node's image.
    tree.nodes.active = texture
    return texture


def _tinted(tree: Any, result: Any, face: _Face) -> Any:
    """Ink on brown board can only darken it. Returns the ink's socket."""
    mix = add_node(tree, "ShaderNodeMix", -220, 0)
    mix.data_type, mix.blend_type, mix.inputs[0].default_value = "RGBA", "MULTIPLY", 1.0
    tree.links.new(next(socket for socket in mix.outputs if socket.type == "RGBA"), result)
    ink, board = (socket for socket in mix.inputs if socket.type == "RGBA")
    board.default_value = (*face.color, 1.0)
    return ink


def _roughen(tree: Any, shader: Any) -> None:
    noise, bump = (
        add_node(tree, "ShaderNodeTexNoise", -450, -350),
        add_node(tree, "ShaderNodeBump", -220, -350),
    )
    tree.links.new(add_node(tree, "ShaderNodeUVMap", -650, -350).outputs[0], noise.inputs["Vector"])
    noise.inputs["Scale"].default_value, bump.inputs["Strength"].default_value = _FIBRES, 0.08
    tree.links.new(noise.outputs[0], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], shader.inputs["Normal"])


def _flutes() -> Any:
    """Return one wave of corrugated board between its liners, as its cut edge shows it."""
    from ...core.io.artwork.png_writer import png_bytes

    if image := next((image for image in bpy.data.images if image.get(_ROLE) == _FLUTES), None):
        return image
    height, along = (np.mgrid[:_FLUTE_PIXELS, :_FLUTE_PIXELS] + 0.5) / _FLUTE_PIXELS
    wave = 0.5 + (0.5 - 1.5 * _LINER) * np.sin(2 * np.pi * along)
    is_paper = (np.abs(height - 0.5) > 0.5 - _LINER) | (np.abs(height - wave) < 0.7 * _LINER)
    pixels = np.where(is_paper[..., None], [200, 168, 125], [52, 36, 22]).astype(np.uint8)
    image = packed_image(Picture(_FLUTES, png_bytes(pixels), (_FLUTE_PIXELS, _FLUTE_PIXELS)))
    image[_ROLE] = _FLUTES
    return image
