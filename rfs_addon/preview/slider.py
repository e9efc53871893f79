"""The fold slider: an exact pose, shown by a preview object while the sheets stay as they are."""

from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ...core.base.errors import InputError, LockedError, RigidFoldError
from ...core.kinematics.motion import Trajectory
from .. import jobs
from ..scene.meshes import build_mesh
from ..scene.properties import settings_of
from ..scene.sheets import SOURCE, Sheets, find_sheets
from .analyses import Analysis, analyze, current_analysis, last_analysis

PREVIEW = "rfs_preview"
"""On a preview: the fingerprint of the structure that it shows."""
_DISPLAY = "rfs_display"
"""On a sheet that is shown as wire for now: its own display type."""
_OFFENDER_COLOR = (0.9, 0.03, 0.02, 1.0)


def pose(obj: bpy.types.Object, amount: float) -> bpy.types.Object:
    """Show the exact pose at ``amount`` (0 to 1) of a structure's motion, and return the preview object.

    The motion is solved only if the structure has changed. Raises an InputError or a LockedError.
    """
    bpy.context.view_layer.update()
    sheets = find_sheets(obj)
    return show(sheets, current_analysis(sheets) or analyze(obj, thorough=False), amount)


def show(sheets: Sheets, analysis: Analysis, amount: float) -> bpy.types.Object:
    """Pose the preview from an analysis. If that has no motion, end the preview and raise why."""
    trajectory = analysis.trajectory
    if trajectory is None or trajectory.status == "locked":
        _remove_preview(sheets)
        raise analysis.error or LockedError(trajectory.reason)
    positions = trajectory.positions_at(amount)
    preview = preview_of(sheets)
    if preview is None or preview[PREVIEW] != str(analysis.fingerprint):
        _remove_preview(sheets)
        preview = _add_preview(sheets, trajectory)
        preview[PREVIEW] = str(analysis.fingerprint)
        if analysis.collision is not None:
            _color_facets(preview, trajectory, analysis.collision.place.facets)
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
    return not analysis.is_outdated and preview[PREVIEW] == str(analysis.fingerprint)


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
    # Sheets that were duplicated along with a preview clash with their originals, and have none.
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


def preview_of(sheets: Sheets) -> bpy.types.Object | None:
    # A duplicated sheet points to the preview of its original.
    preview = sheets.settings.preview
    is_own = preview is not None and preview.users_collection and preview.get(SOURCE) == sheets.owner
    return preview if is_own else None


def _add_preview(sheets: Sheets, trajectory: Trajectory) -> bpy.types.Object:
    home, name = trajectory.mechanism.mesh, f"{sheets.name} Preview"
    preview = bpy.data.objects.new(name, build_mesh(name, home.vertices, home.corners, home.starts))
    preview.location = home.vertices.mean(axis=0)
    preview.hide_select = preview.hide_render = True
    preview[SOURCE] = sheets.owner
    sheets.collection.objects.link(preview)
    sheets.settings.preview = preview
    for obj in sheets.objects:
        if obj.display_type != "WIRE":
            obj[_DISPLAY], obj.display_type = obj.display_type, "WIRE"
    return preview


def _color_facets(preview: Any, trajectory: Trajectory, facets: tuple[tuple[int, int], ...]) -> None:
    mechanism, material = trajectory.mechanism, bpy.data.materials.new("Fold Collision")
    material.diffuse_color = _OFFENDER_COLOR
    for slot in (None, material):
        preview.data.materials.append(slot)
    colored = np.isin(mechanism.mesh.face_sources, [mechanism.facets.number(facet) for facet in facets])
    preview.data.polygons.foreach_set("material_index", colored.astype(np.int32))


def _remove_preview(sheets: Sheets) -> None:
    preview = sheets.settings.preview
    if preview is not None:
        sheets.settings.preview = None
        if preview.get(SOURCE) == sheets.owner:
            _delete(preview)
    for obj in sheets.objects:
        if (display := obj.pop(_DISPLAY, None)) is not None:
            obj.display_type = display


def _delete(preview: bpy.types.Object) -> None:
    mesh: Any = preview.data
    bpy.data.objects.remove(preview)
    materials = [material for material in mesh.materials if material and material.users == 1]
    if not mesh.users:
        bpy.data.batch_remove([mesh, *materials])
