"""Simulate, Find Forces, and the springs of single hinges."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ... import core
from ...core.base.errors import InputError
from ...core.base.phrases import counted
from ...core.base.units import METRES
from .. import jobs
from ..preview import slider
from ..preview.analyses import analysis_work, keep
from ..preview.findings import current_findings, shown_forces
from ..preview.force_findings import ForceFindings, loads_of
from ..scene.bake_records import earlier_bakes
from ..scene.edits.physics_edits import selected_settings, set_selected
from ..scene.evaluation import has_shaping
from ..scene.physics_fields import LOADS, RELEASE, LoadFields, ReleaseFields
from ..scene.scene_structure import SceneStructure
from ..scene.selection import selected_parts
from ..scene.sheets import active_sheets
from .bake_tools import RFS_OT_bake
from .base_operators import JobOperator, SelectionOperator, StructureOperator
from .fields import draw_option, is_wanted, radians, setting_field
from .file_export import FileDialog
from .physics_work import RIGID_ONLY, found_forces, simulated_clip
from .solver_work import with_lifts

_OWN = ("spring", "rest", "damping", "motor_time", "motor_torque")
_ASSUMED = ("guided", "impacts", "overconstrained", "singular", "support")
"""Notices that say how it was done. Nothing is amiss, so they are no warnings."""


class _Physical(JobOperator, LoadFields):
    """A setting that is not given is the structure's own, and one that is given becomes so."""

    names: tuple[str, ...]

    def begin_with(self, context: bpy.types.Context) -> tuple[SceneStructure, float | None, dict[str, Any]]:
        """Return the structure, the length of its unit if that has no name, and the loads."""
        sheets, units = self.read(context), context.scene.unit_settings
        if sheets.settings.material == "PAPER":
            raise InputError(RIGID_ONLY)
        for name in self.names:
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(sheets.settings.physics, name))
        is_measured = sheets.structure.unit in METRES or units.system == "NONE"
        loads = {"spring": self.spring, "density": self.density, "gravity": self.use_gravity}
        return sheets, None if is_measured else units.scale_length, loads

    def remember(self, context: bpy.types.Context) -> None:
        stored = self.sheets(context).settings.physics
        for name in self.names:
            setattr(stored, name, getattr(self, name))

    def warn(self, notices: Any) -> None:
        for notice in notices:
            if getattr(notice, "kind", None) in _ASSUMED:
                self.report({"INFO"}, notice.message)
            else:
                super().warn([notice])


class RFS_OT_simulate(_Physical, ReleaseFields):
    """Let go of the structure under gravity, springs and motors, and bake how it moves"""

    adds_objects = True
    names = RELEASE
    mode: Any

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.animation.clip import MAX_BAKED_FRAMES

        sheets, metres, options = self.begin_with(context)
        rate = self.slow_motion * context.scene.render.fps / context.scene.render.fps_base
        self.frames = round(self.seconds * rate) + 1
        if not 2 <= self.frames <= MAX_BAKED_FRAMES:
            raise InputError(
                f"At the scene's frame rate that is {counted(self.frames, 'frame')}, and a bake has 2 to "
                f"{MAX_BAKED_FRAMES:,}. Change Seconds or Slow Motion."
            )
        options |= {name: getattr(self, name) for name in ("frames", "damping", "free", "deploy")}
        options |= {"seconds": (self.frames - 1) / rate, "motor": self.motor or None}
        options["ground"] = {"NONE": None, "UNDER": True, "ZERO": 0.0}[self.ground]
        solve = partial(simulated_clip, sheets.structure, metres, self.mode != "SHAPE_KEYS", options)
        in_shot = any(bake.in_shot for bake in earlier_bakes(context.scene, sheets.objects))
        return partial(with_lifts, solve, self.mode == "OBJECTS", in_shot)

    def finish(self: Any, context: bpy.types.Context, result: Any) -> Iterator[float]:
        # Blender loses a registered operator that another derives from.
        yield from RFS_OT_bake.finish(self, context, result)
        self.remember(context)


RFS_OT_simulate.__annotations__ |= {
    name: RFS_OT_bake.__annotations__[name] for name in ("mode", "keep_timing")
}


class RFS_OT_find_forces(_Physical):
    """Find the torques along the fold, its stable poses, and the force between two selected vertices"""

    names = LOADS

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        sheets, metres, options = self.begin_with(context)
        if len(vertices := selected_parts(sheets, "POINT")) == 2:
            if has_shaping(sheets):
                raise InputError("Modifiers renumber the vertices. Apply them, or deselect the vertices.")
            options["between"] = vertices
        solve = analysis_work(sheets.owner, thorough=False)
        return partial(found_forces, solve, sheets.structure, metres, options)

    def finish(self, context: bpy.types.Context, result: Any) -> None:
        sheets, (analysis, forces, torques) = self.sheets(context), result
        self.remember(context)
        current_findings(sheets).forces = ForceFindings(forces, torques, loads_of(sheets))
        keep(sheets.owner, analysis)
        sheets.settings.fold = sheets.settings.fold or 0.5
        slider.refresh(sheets, analysis)
        self.warn(forces.notices)
        peak = "" if forces.peak_force is None else f"The peak force is {forces.peak_force:.4g} N. "
        self.report({"INFO"}, f"{peak}The largest torque is {torques.most:.4g} N·m")


class _OnForces(StructureOperator):
    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        sheets = active_sheets(context)
        return super().why_not(context) if sheets and shown_forces(sheets) else "Find the forces first"


class RFS_OT_export_forces(FileDialog, _OnForces):
    """Write the forces that were found, as a plot or a table"""

    bl_options = set()
    suffixes = (".svg", ".csv")

    filter_glob: StringProperty(default="*.svg;*.csv", options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="The kind of file to write",
        items=(
            ("SVG", "Plot (.svg)", "The force and the energy against the displacement"),
            ("CSV", "Table (.csv)", "The force, torques and reactions of every pose"),
        ),
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_options()

    def run(self, context: bpy.types.Context) -> None:
        if (found := current_findings(self.sheets(context)).forces) is None:
            raise InputError("The structure has changed since its forces were found. Find them again.")
        core.save(found.forces, self.path())
        self.report({"INFO"}, f"Wrote {self.path().name}")


class RFS_OT_clear_forces(_OnForces):
    """Drop the forces, and colour the creases by their marks again"""

    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        current_findings(self.sheets(context)).forces = None


class RFS_OT_set_hinge_physics(SelectionOperator):
    """Give the selected edges a spring, a damper or a motor of their own. What is not ticked is taken away"""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Any:
        def show_first() -> None:
            values = selected_settings(self.sheets(context))
            for name in _OWN:
                setattr(self, f"use_{name}", not math.isnan(values[name]))
                if not math.isnan(values[name]):
                    setattr(self, name, values[name])

        if self.begin(context, show_first) == {"CANCELLED"}:
            return {"CANCELLED"}
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for name in _OWN:
            draw_option(self.layout, self, name, self.properties.bl_rna.properties[name].name)

    def run(self, context: bpy.types.Context) -> None:
        values = {name: getattr(self, name) for name in _OWN}
        values["rest"] = radians(values["rest"])
        given = {name: value if is_wanted(self, name) else math.nan for name, value in values.items()}
        self.report({"INFO"}, f"Changed {counted(set_selected(self.sheets(context), given), 'edge')}")


_tick_box: Any = BoolProperty
for _name in _OWN:
    RFS_OT_set_hinge_physics.__annotations__ |= {
        _name: setting_field(_name),
        f"use_{_name}": _tick_box(options={"SKIP_SAVE"}, description="Give the edges their own"),
    }
