"""Unfold a model to a net that folds back to it, or write that net for printing."""

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ...core.base.phrases import counted
from ...core.files import check_output
from ...core.io.pages.paper_scale import is_plausible
from ...core.io.pages.print_options import PAGE_WRITERS, PAPERS, TAB_HEIGHT, PrintOptions
from .. import jobs
from ..registration import enlist
from ..scene.net_objects import create_net, model_of, read_model
from ..scene.sheets import active_sheet
from .base_operators import JobOperator
from .file_export import FileDialog
from .thickness_tools import put_away

if TYPE_CHECKING:
    from ...core.design.unfolding.posed_net import PosedNet

_FORMATS = (
    ("PDF", "PDF (.pdf)", "Pages to print"),
    ("SVG", "SVG (.svg)", "The pages side by side, to edit or to cut"),
    ("DXF", "DXF (.dxf)", "The pages side by side, for a laser or a cutting table"),
)
_PAPERS = (
    ("AUTO", "A4 or Larger", "A4, or the least size up to A0 that holds every face"),
    *((name.upper(), name, f"{width:g} × {height:g} mm") for name, (width, height) in PAPERS.items()),
    ("CUSTOM", "Custom", "A width and a height of your own"),
)
_HANDY_SIZE = 100.0
"""Millimetres. The dialog offers it for a model that would fit no paper, such as the 2 m cube."""


class _NetOperator(JobOperator):
    use_seams: BoolProperty(name="Cut Seams", description="Cut every edge that is a seam", default=True)

    @staticmethod
    def model(context: bpy.types.Context) -> Any:
        return model_of(active_sheet(context))


class RFS_OT_unfold_to_net(_NetOperator):
    """Cut this mesh open into flat pieces that fold back to it, with its materials and UVs, and hide it"""

    bl_label = "Unfold to Net"
    adds_objects = True

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.nets import unfolded

        return partial(unfolded, read_model(self.model(context), self.use_seams))

    def finish(self, context: bpy.types.Context, net: "PosedNet") -> None:
        model, earlier = self.model(context), self.sheets(context)
        pieces = create_net(net, model, context)
        put_away([model, *(obj for obj in earlier.objects if model_of(obj) == model)], context)
        self.report({"INFO"}, f'Unfolded "{model.name}" to {counted(len(pieces), "piece")}')
        self.warn(net.structure.notices)


class RFS_OT_export_net(FileDialog, _NetOperator):
    """Write the net of this mesh as pages to print and cut, with glue tabs and edge numbers"""

    bl_options = {"PRESET"}
    suffixes = tuple(PAGE_WRITERS)

    filter_glob: StringProperty(default=";".join(f"*{s}" for s in PAGE_WRITERS), options={"HIDDEN"})
    format: EnumProperty(name="Format", description="The kind of file to write", items=_FORMATS)
    paper: EnumProperty(name="Paper", description="The pieces are cut to fit it", items=_PAPERS)
    width: FloatProperty(name="Width (mm)", description="Of the paper", default=300, min=0)
    height: FloatProperty(name="Height (mm)", description="Of the paper", default=600, min=0)
    size: FloatProperty(
        name="Size (mm)",
        description="The finished model's longest extent. 0 is its size in the scene",
        min=0,
        options={"SKIP_SAVE"},
    )
    tabs: FloatProperty(
        name="Tabs (mm)", description="The height of the glue tabs. 0 for none", default=TAB_HEIGHT, min=0
    )
    numbers: BoolProperty(name="Numbers", description="Number the edges that are glued", default=True)

    def invoke(self, context: Any, event: Any) -> Any:
        size = 1000 * context.scene.unit_settings.scale_length * max(self.model(context).dimensions)
        if not self.size and not (is_plausible(size) and size < PAPERS["A0"][0]):
            self.size = _HANDY_SIZE
        return FileDialog.invoke(self, context, event)

    def draw(self, context: bpy.types.Context) -> None:
        sides = ("width", "height") if self.paper == "CUSTOM" else ()
        self.draw_options("paper", *sides, "size", "tabs", "numbers", "use_seams")

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.start(context) if self.from_dialog else JobOperator.execute(self, context)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        from ...core.nets import drawn

        check_output(self.path(), PAGE_WRITERS)
        paper = {"AUTO": None, "CUSTOM": f"{self.width:g}x{self.height:g}"}.get(self.paper, self.paper)
        options = PrintOptions(paper, self.size or None, self.tabs, self.numbers)
        return partial(drawn, read_model(self.model(context), self.use_seams), options)

    def finish(self, context: bpy.types.Context, result: Any) -> None:
        from ...core.nets import write_pages

        art, printed = result
        write_pages(art, self.path())
        counts = f"{counted(printed.pieces, 'piece')} on {counted(printed.pages, 'page')}"
        self.report({"INFO"}, f"Exported {self.path().name}: {counts}")
        self.warn(printed.notices)


def _draw_menu(self: bpy.types.Menu, context: bpy.types.Context) -> None:
    self.layout.operator("rfs.export_net", text="Rigid Fold Net (.pdf/.svg/.dxf)")


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.TOPBAR_MT_file_export, _draw_menu)
