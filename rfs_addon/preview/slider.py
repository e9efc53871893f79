"""The fold slider: a pose, shown by a preview object while the sheets stay as they are."""

import zlib
from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ...core.animation.clip import inner_sides, mesh_sources
from ...core.animation.polygons import Polygons
from ...core.base.errors import InputError, LockedError, RigidFoldError
from ...core.kinematics.motion import Trajectory
from .. import jobs
from ..scene.bake_records import show_as
from ..scene.evaluation import update_transforms
from ..scene.meshes import build_mesh, read_array
from ..scene.properties import settings_of
from ..scene.sheets import SOURCE, Sheets, find_sheets
from ..scene.surfaces import Surface
from .analyses import analyze, current_analysis, last_analysis
from .investigation import Analysis
from .strain_colors import color_strain

PREVIEW = "rfs_preview"
"""On a preview: the fingerprint of the structure that it shows."""
_DISPLAY = "rfs_display"
"""On a sheet that is shown as wire for now: its own display type."""
_LOOK = "rfs_look"
"""On a preview: a checksum of the materials, UVs and shading that it took from the sheets."""
_OFFENDER_COLOR = (0.9, 0.03, 0.02, 1.0)


def pose(obj: bpy.types.Object, amount: float) -> bpy.types.Object:
    """Show the pose at ``amount`` (0 to 1) of a structure's motion, and return the preview object.

    The motion is solved only if the structure has changed. Raises an InputError or a LockedError.
    """
    sheets = find_sheets(obj)
    update_transforms(sheets.objects)
    return show(sheets, current_analysis(sheets) or analyze(obj, thorough=False), amount)


def show(sheets: Sheets, analysis: Analysis, amount: float) -> bpy.types.Object:
    """Pose the preview from an analysis. If that has no motion, end the preview and raise why."""
    trajectory = analysis.trajectory
    if trajectory is None or trajectory.status == "locked":
        _remove_preview(sheets)
        raise analysis.error or LockedError(trajectory.reason)
    positions = trajectory.positions_at(amount)
    preview = preview_of(sheets)
    if preview is None or (preview[PREVIEW], preview.get(_LOOK)) != (
        str(analysis.fingerprint),
        _look(sheets),
    ):
        _remove_preview(sheets)
        preview = _add_preview(sheets, trajectory)
        preview[PREVIEW], preview[_LOOK] = str(analysis.fingerprint), _look(sheets)
        if analysis.collision is not None:
            _color_facets(preview, trajectory, analysis.collision.place.facets)
    if sheets.settings.show_strain and trajectory.material == "paper":
        color_strain(preview.data, trajectory, positions, PREVIEW)
    local = (positions - np.array(preview.location)).astype(np.float32)
    preview.data.attributes["position"].data.foreach_set("vector", local.ravel())
    preview.data.update()
    return preview


def refresh(sheets: Sheets, analysis: Analysis) -> None:
    """Let the preview show a new analysis, if the slider is in use. The sidebar says why it may not."""
    if sheets.settings.fold > 0:
        with suppress(RigidFoldError):
            show(sheets, analysis, sheets.settings.fold)


def is_current(sheets: Sheets) -> bool:
    """Tell whether there is a preview, and whether it showed the structure as it is when last checked."""
    preview, analysis = preview_of(sheets), last_analysis(sheets)
    if preview is None or analysis is None:
        return False
    shown = preview[PREVIEW], preview.get(_LOOK)
    return not analysis.is_outdated and shown == (str(analysis.fingerprint), _look(sheets))


def slide(obj: bpy.types.Object, context: bpy.types.Context) -> None:
    """Answer a move of the slider. Nothing can be raised here, so the sidebar lists what goes wrong."""
    with suppress(RigidFoldError):
        sheets = find_sheets(obj)
        amount = settings_of(obj).fold
        if amount == 0:
            _remove_preview(sheets)
        elif bpy.app.background or context.window is None:
            pose(obj, amount)
        elif not jobs.running:
            if (analysis := current_analysis(sheets)) is not None:
                show(sheets, analysis, amount)
            else:
                operators: Any = bpy.ops
                operators.rfs.update_preview("INVOKE_DEFAULT", owner=obj.name)


def end_preview(obj: Any) -> None:
    """Put the slider of an object's structure back to 0, which removes its preview."""
    with suppress(InputError):
        sheets = find_sheets(obj)
        _remove_preview(sheets)
        obj = sheets.owner
    if settings_of(obj).fold:
        settings_of(obj).fold = 0.0


def end_all_previews(*, only_orphans: bool = False) -> None:
    """Remove the previews in the file, or those whose structure has been deleted."""
    for preview in [obj for obj in bpy.data.objects if obj.get(PREVIEW) is not None and not obj.library]:
        owner = preview.get(SOURCE)
        is_orphan = owner is None or not owner.users_collection or owner.rigid_fold.preview != preview
        if is_orphan:
            _delete(preview)
        elif not only_orphans:
            end_preview(owner)


def end_copied_previews(scene: Any) -> None:
    """A duplicated sheet comes with its original's slider and wireframe, but with no preview of its own."""
    for obj in [obj for obj in scene.objects if _DISPLAY in obj and not obj.library]:
        with suppress(InputError):
            if preview_of(find_sheets(obj)) is None:
                end_preview(obj)


def preview_of(sheets: Sheets) -> bpy.types.Object | None:
    # A duplicated sheet points to the preview of its original.
    preview = sheets.settings.preview
    is_own = preview is not None and preview.users_collection and preview.get(SOURCE) == sheets.owner
    return preview if is_own else None


def _add_preview(sheets: Sheets, trajectory: Trajectory) -> bpy.types.Object:
    home, facets, name = trajectory.mechanism.mesh, trajectory.given.facets, f"{sheets.name} Preview"
    mesh, read = (Polygons(part.vertices, part.corners, part.starts) for part in (home, facets))
    surface = Surface.from_sheets(sheets, read, mesh, *mesh_sources(trajectory))
    if trajectory.material == "paper":
        surface.shade_as_paper(inner_sides(trajectory.mechanism), np.ones(len(mesh.sizes), bool))
    preview = bpy.data.objects.new(name, build_mesh(name, mesh))
    surface.write(preview)
    preview.location = home.vertices.mean(axis=0)
    preview.hide_select = preview.hide_render = True
    preview[SOURCE] = sheets.owner
    sheets.collection.objects.link(preview)
    sheets.settings.preview = preview
    for obj in sheets.objects:
        if obj.display_type != "WIRE":
            obj[_DISPLAY], obj.display_type = obj.display_type, "WIRE"
    return preview


def _look(sheets: Sheets) -> str:
    checksum = int(sheets.settings.show_strain)
    for obj in sheets.objects:
        mesh: Any = obj.data
        names = [slot.name for slot in obj.material_slots], mesh.attributes.keys()
        checksum = zlib.crc32(repr(names).encode(), checksum)
        # In edit mode these arrays are not up to date, and leaving it brings the preview in step.
        for attribute in () if mesh.is_editmode else mesh.attributes:
            if attribute.name in ("material_index", "sharp_face"):
                checksum = zlib.crc32(read_array(attribute.data, "value").tobytes(), checksum)
            elif attribute.data_type == "FLOAT2":
                checksum = zlib.crc32(read_array(attribute.data, "vector", np.float32, 2).tobytes(), checksum)
    return str(checksum)


def _color_facets(preview: Any, trajectory: Trajectory, facets: tuple[tuple[int, int], ...]) -> None:
    mechanism, mesh, material = trajectory.mechanism, preview.data, bpy.data.materials.new("Fold Collision")
    material.diffuse_color, material[PREVIEW] = _OFFENDER_COLOR, True
    for slot in [material] if mesh.materials else [None, material]:
        mesh.materials.append(slot)
    colored = np.isin(mechanism.mesh.face_sources, [mechanism.facets.number(facet) for facet in facets])
    numbers = np.where(colored, len(mesh.materials) - 1, read_array(mesh.polygons, "material_index"))
    mesh.polygons.foreach_set("material_index", numbers.astype(np.int32))


def _remove_preview(sheets: Sheets) -> None:
    preview = sheets.settings.preview
    if preview is not None:
        sheets.settings.preview = None
        if preview.get(SOURCE) == sheets.owner:
            _delete(preview)
    for obj in sheets.objects:
        if (display := obj.pop(_DISPLAY, None)) is not None:
            show_as(obj, display)


def _delete(preview: bpy.types.Object) -> None:
    mesh: Any = preview.data
    bpy.data.objects.remove(preview)
    materials = [material for material in mesh.materials if material and PREVIEW in material]
    if not mesh.users:
        bpy.data.batch_remove([mesh, *materials])
