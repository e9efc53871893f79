"""The viewport overlay of the active structure."""

import colorsys
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from ... import core
from ...core.analysis.forces.torque_shades import SHADES
from ...core.animation import overlay_lines as sketch
from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.schema.facets import Facets
from ..preview.findings import shown_forces
from ..preview.hand_preview import shown_handle
from ..preview.slider import is_current, preview_of
from ..scene.crease_attributes import TARGET
from ..scene.meshes import MeshData
from ..scene.scene_structure import structure_of
from ..scene.sheets import Sheets, is_sheet

STYLES = {
    "rigid": ((0.45, 0.45, 0.45), 3.0),
    "free": ((0.95, 0.8, 0.15), 2.0),
    "bend": ((0.2, 0.8, 0.8), 2.0),
    "flat": ((0.65, 0.5, 0.35), 2.0),
    "mountain": ((0.95, 0.15, 0.15), 3.0),
    "valley": ((0.15, 0.4, 1.0), 3.0),
    "cut": ((0.1, 0.8, 0.25), 3.0),
    "hold": ((1.0, 1.0, 1.0), 4.0),
    "drive": ((0.65, 0.25, 1.0), 4.0),
    "hinge": ((1.0, 0.3, 0.85), 2.0),
    "solder": ((1.0, 0.55, 0.1), 2.0),
    "loop": ((0.0, 0.65, 0.6), 2.0),
    "direction": ((1.0, 0.9, 0.45), 1.5),
    "held": ((1.0, 1.0, 1.0), 2.0),
    "seed": ((0.1, 0.9, 0.9), 2.5),
    **{
        f"torque {n}": (colorsys.hsv_to_rgb(2 / 3 * (1 - n / (SHADES - 1)), 0.9, 1), 5.0)
        for n in range(SHADES)
    },
}
"""The colour and width in pixels of each kind of line, in drawing order."""
LAYERS = ("creases", "seeds", "connections", "directions", "loops", "stage")
"""The options ``show_<layer>``."""
_ON_TOP = ("seed",)


@dataclass(eq=False)
class Drawing:
    """The lines of one structure in its home pose, by style."""

    owner: int
    lines: dict[str, Array] = field(default_factory=dict)
    creases: dict[str, Array] = field(default_factory=dict)
    """The vertices of the lines that are also drawn on the slider's preview."""
    batches: dict[bool, dict[str, Any]] = field(default_factory=dict)
    """For object mode and for edit mode."""


def make_drawing(sheets: Sheets, options: Any) -> Drawing:
    """Return the lines that the options ask for, or as many of them as a faulty structure has."""
    drawing = Drawing(sheets.owner.session_uid)
    is_set_up = is_sheet(sheets.owner) or TARGET in sheets.owner.data.attributes
    if not (is_set_up or sheets.settings.is_owner):
        return drawing
    with suppress(InputError):
        _add_lines(drawing, sheets, options)
    return drawing


def draw(drawing: Drawing, sheets: Sheets, context: Any) -> None:
    """Draw into the current 3D viewport."""
    gpu: Any = import_module("gpu")

    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    editing = context.mode == "EDIT_MESH"
    if editing not in drawing.batches:
        drawing.batches[editing] = {
            style: _batch(shader, _shortened(lines) if editing and style in drawing.creases else lines)
            for style, lines in drawing.lines.items()
            if len(lines)
        }
    # While a preview or a bake stands in for the sheets, their lines step back with them.
    opacity = 1.0 if sheets.owner.display_type != "WIRE" else 0.8 if editing else 0.12
    batches = [(style, batch, opacity) for style, batch in drawing.batches[editing].items()]
    batches += [(style, _batch(shader, lines), 1.0) for style, lines in posed_lines(drawing, sheets).items()]
    shading = context.space_data.shading
    see_through = shading.show_xray_wireframe if shading.type == "WIREFRAME" else shading.show_xray
    gpu.state.blend_set("ALPHA")
    with gpu.matrix.push_pop_projection():
        gpu.matrix.load_projection_matrix(_nearer(gpu.matrix.get_projection_matrix(), context.region_data))
        shader.bind()
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        for style, batch, opacity in sorted(batches, key=lambda item: list(STYLES).index(item[0])):
            color, width = STYLES[style]
            gpu.state.depth_test_set("NONE" if see_through or style in _ON_TOP else "LESS_EQUAL")
            shader.uniform_float("color", (*color, opacity))
            shader.uniform_float("lineWidth", width * context.preferences.system.ui_scale)
            batch.draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


def _add_lines(drawing: Drawing, sheets: Sheets, options: Any) -> None:
    structure, lines = structure_of(sheets, remember=False), drawing.lines
    facets = Facets.from_structure(structure)
    if options.show_creases:
        stage = sheets.settings.active_stage
        is_staged = options.show_stage and stage < len(structure.stages)
        drawing.creases = sketch.crease_edges(facets, stage if is_staged else None)
        lines.update({style: facets.vertices[edges] for style, edges in drawing.creases.items()})
    if options.show_seeds:
        lines["seed"] = sketch.seed_arrows(facets)
        if structure.anchor.facet is not None:
            lines["held"] = sketch.facet_outlines(
                facets, np.array([facets.number(structure.anchor.facet)]), 0.3
            )
    if options.show_connections:
        lines.update({kind: sketch.connection_lines(facets, kind) for kind in ("hinge", "solder")})
    if options.show_directions or options.show_loops:
        mechanism = core.Mechanism(structure)
        if options.show_directions:
            lines["direction"] = sketch.hinge_arrows(mechanism)
        if options.show_loops:
            lines["loop"] = sketch.loop_lines(mechanism)


def posed_lines(drawing: Drawing, sheets: Sheets) -> dict[str, Array]:
    preview = preview_of(sheets)
    if preview is None or not preview.visible_get() or not (is_current(sheets) or shown_handle(sheets)):
        return {}
    points = MeshData(preview).vertices + np.array(preview.location, np.float32)
    lines = drawing.creases
    if (found := shown_forces(sheets)) is not None and not shown_handle(sheets):
        shades = found.torques.by_shade(found.frame_at(sheets.settings.fold))
        lines = {f"torque {shade}": edges for shade, edges in enumerate(shades)}
    return {
        style: points[edges]
        for style, edges in lines.items()
        if len(edges) and style != "cut" and edges.max() < len(points)
    }


def _shortened(lines: Array) -> Array:
    """Leave the ends of each edge bare, so that its selection shows."""
    return 0.78 * lines + 0.22 * lines[:, ::-1]


def _batch(shader: Any, lines: Array) -> Any:
    from gpu_extras.batch import batch_for_shader

    points: Any = np.ascontiguousarray(lines, np.float32).reshape(-1, 3)
    return batch_for_shader(shader, "LINES", {"pos": points})


def _nearer(projection: Any, view: Any) -> Any:
    """Shift depths towards the viewer, so that lines win against the faces that they lie on."""
    projection = projection.copy()
    if view.is_perspective:
        projection[2][3] *= 1.004
    else:
        projection[2][3] += 0.004 * view.view_distance * projection[2][2]
    return projection
