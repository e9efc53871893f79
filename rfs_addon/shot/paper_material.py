"""Paper: one colour on the seed's side and another underneath."""

from typing import Any

import bpy

from ..scene.nodes import add_node, math_node, mix_colors, node_tree
from ..scene.ownership import find_owned, own

TOP_COLOR = (0.055, 0.27, 0.56, 1.0)
BACK_COLOR = (0.93, 0.62, 0.27, 1.0)
_LINE_COLOR = (0.45, 0.45, 0.45, 1.0)
INK_ATTRIBUTES = ("rfs_ink_a", "rfs_ink_b")
"""The corner attributes from which the paper draws its lines, three sides of a face in each."""


def cover_with_paper(obj: Any, *, two_sided: bool = True) -> None:
    """Put paper on those faces of a mesh object that have no material."""
    bare = [slot for slot in obj.material_slots if slot.material is None]
    if obj.material_slots and not bare:
        return
    paper = paper_material(printed=bool(obj.data.attributes.default_color_name), two_sided=two_sided)
    if not obj.material_slots:
        obj.data.materials.append(paper)
    for slot in bare:
        slot.material = paper


def paper_material(*, printed: bool, two_sided: bool) -> Any:
    """Return the paper, made on first use. ``printed`` paper shows the mesh's own colours on top."""
    name = " ".join(["Fold", *["Printed"] * printed, "Paper" if two_sided else "Card"])
    if material := find_owned(bpy.data.materials, name):
        return material
    material = own(bpy.data.materials.new(name), name)
    material.diffuse_color, material.roughness = TOP_COLOR, 0.7
    tree = node_tree(material)
    shader = add_node(tree, "ShaderNodeBsdfPrincipled", 0, 0)
    tree.links.new(shader.outputs[0], add_node(tree, "ShaderNodeOutputMaterial", 300, 0).inputs[0])
    shader.inputs["Roughness"].default_value = 0.7
    shader.inputs["Specular IOR Level"].default_value = 0.2
    top = shader.inputs["Base Color"]
    if two_sided:
        top = _darken_outlines(tree, top)
        underside = add_node(tree, "ShaderNodeNewGeometry", -700, 250).outputs["Backfacing"]
        top, back = mix_colors(tree, underside, top, -450)
        back.default_value = BACK_COLOR
    top.default_value = TOP_COLOR
    if printed:
        tree.links.new(add_node(tree, "ShaderNodeVertexColor", -700, -50).outputs["Color"], top)
    return material


def _darken_outlines(tree: Any, result: Any) -> Any:
    """Draw the facets' outlines, which show the pattern where it lies flat. Returns the colour's socket."""
    ink: Any = 0.0
    for row, name in enumerate(INK_ATTRIBUTES):
        y = -300 - 200 * row
        attribute = add_node(tree, "ShaderNodeAttribute", -1650, y)
        attribute.attribute_name = name
        sides = add_node(tree, "ShaderNodeSeparateXYZ", -1450, y)
        tree.links.new(attribute.outputs["Vector"], sides.inputs[0])
        for column, side in enumerate(sides.outputs):
            ink = math_node(tree, "MAXIMUM", -1250 + 200 * column, y, ink, side)
    color, line = mix_colors(tree, math_node(tree, "GREATER_THAN", -550, -300, ink, 0.0), result, -220)
    color.node.blend_type, color.node.label, line.default_value = "MULTIPLY", "Crease Lines", _LINE_COLOR
    return color
