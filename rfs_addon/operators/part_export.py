"""Export Part: the active pattern as solids for a 3D printer."""

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty

from ...core.base.phrases import counted
from .. import jobs
from ..registration import enlist
from .base_operators import JobOperator
from .file_export import FileDialog
from .thickness_tools import amount_field

if TYPE_CHECKING:
    from ...core.design.printing.printed_part import PrintedPart

_FORMATS = (
    ("3MF", "3MF (.3mf)", "Solids with their unit, which today's slicers prefer"),
    ("STL", "STL (.stl)", "Triangles in millimetres"),
)
_HINGES = (
    ("LIVING", "Living", "Thin webs that bend, in one solid"),
    ("PIN", "Pin", "Pins and knuckles that print in place, with a solid for each panel"),
)
_SIZES = {"LIVING": ("web_thickness", "web_width", "clearance"), "PIN": ("clearance",)}


def _length(name: str, description: str, **more: Any) -> Any:
    return FloatProperty(name=f"{name} (mm)", description=description, min=0, step=10, **more)


class RFS_OT_export_part(FileDialog, JobOperator):
    """Write this flat pattern as tapered panels with hinges, ready for a 3D printer"""

    bl_options = {"PRESET"}
    suffixes = (".3mf", ".stl")

    filter_glob: StringProperty(default="*.3mf;*.stl", options={"HIDDEN"})
    format: EnumProperty(name="Format", description="The kind of file to write", items=_FORMATS)
    size: _length("Size", "The flat part's longest extent. 0 is its true size", options={"SKIP_SAVE"})
    thickness: _length("Thickness", "Of the panels", default=3.0)
    hinge: EnumProperty(name="Hinges", description="How the panels are joined", items=_HINGES)
    web_thickness: _length("Web Thickness", "0 takes 0.4 mm, or less for thin panels")
    web_width: _length("Web Width", "The gap that a web spans. 0 takes five times its thickness")
    clearance: _length("Clearance", "Between panels and round pins. 0 takes 0.3 mm, or less for thin panels")
    amount: amount_field()

    def invoke(self, context: Any, event: Any) -> Any:
        from ...core.parts import handy_size

        def choose_size() -> None:
            self.size = self.size or handy_size(self.read(context).structure)

        result = self.begin(context, choose_size)
        return FileDialog.invoke(self, context, event) if result == {"FINISHED"} else result

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_options("size", "thickness", "hinge", *_SIZES[self.hinge], "amount")

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.start(context) if self.from_dialog else JobOperator.execute(self, context)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.parts import check_part_path, designed, in_millimetres

        check_part_path(self.path())
        structure = in_millimetres(self.read(context).structure, self.size or None)
        sizes = {name: getattr(self, name) or None for name in _SIZES[self.hinge]}
        return partial(designed, structure, self.thickness, self.hinge.lower(), self.amount, sizes)

    def finish(self, context: bpy.types.Context, part: "PrintedPart") -> None:
        from ...core.parts import write_part

        write_part(part, self.path())
        box = " × ".join(f"{side:.4g}" for side in part.extent)
        self.report({"INFO"}, f"Exported {self.path().name}: {counted(len(part.solids), 'solid')}, {box} mm")
        self.warn(part.notices)


def _draw_menu(self: bpy.types.Menu, context: bpy.types.Context) -> None:
    self.layout.operator("rfs.export_part", text="Rigid Fold Part to Print (.3mf/.stl)")


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.TOPBAR_MT_file_export, _draw_menu)
