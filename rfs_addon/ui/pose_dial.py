"""The dial in the viewport that turns the crease that is being posed."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..preview.hand_preview import shown_handle
from ..scene.sheets import active_sheets
from .sidebar_options import options_of


class RFS_GGT_pose(bpy.types.GizmoGroup):
    bl_label = "Pose Crease"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return shown_handle(active_sheets(context)) is not None

    def setup(self, context: bpy.types.Context) -> None:
        gizmos: Any = self.gizmos
        self.dial = gizmos.new("GIZMO_GT_dial_3d")
        self.dial.target_set_handler("offset", get=_angle, set=_turn)
        self.dial.color, self.dial.color_highlight = (1.0, 0.6, 0.1), (1.0, 0.85, 0.4)
        self.dial.alpha, self.dial.alpha_highlight, self.dial.line_width = 0.9, 1.0, 4.0
        self.dial.wrap_angle, self.dial.use_draw_modal = False, True
        self.placed: Any = None

    def draw_prepare(self, context: bpy.types.Context) -> None:
        handle = shown_handle(active_sheets(context))
        # The dial stays put while it is dragged, even if its crease moves.
        if handle is None or self.dial.is_modal or self.placed == (handle, _angle()):
            return
        self.placed = handle, _angle()
        start, end = map(Vector, handle.axis(_angle()))
        # A dial counts clockwise about its Z axis.
        turn = ((start - end) * handle.sense).to_track_quat("Z", "Y")
        self.dial.matrix_basis = Matrix.LocRotScale((start + end) / 2, turn, None)


def _angle() -> float:
    return options_of(bpy.context).pose_angle


def _turn(angle: float) -> None:
    if handle := shown_handle(active_sheets(bpy.context)):
        options_of(bpy.context).pose_angle = np.clip(angle, *handle.reach)
