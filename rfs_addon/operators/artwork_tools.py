"""Print artwork on a sheet, and take it off."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty

from ...core.animation.card.boards import usual_thickness
from ...core.animation.printing import Picture
from ...core.base.errors import InputError
from ...core.base.messages import Notice
from ...core.design.cartons.print_side import print_side_out
from ...core.io.artwork.pictures import ARTWORK_SUFFIXES, read_picture
from ..scene.scene_structure import SceneStructure
from ..scene.sheet_artwork import print_on, remove_print
from ..scene.sheet_objects import check_unshaped, update_structure
from .base_operators import StructureOperator

_SIDES = [
    ("OUTSIDE", "Outside", "The side from which the dieline is drawn"),
    ("INSIDE", "Inside", "The other side, as it is seen with the blank turned over from left to right"),
]


def print_artwork(sheets: SceneStructure, picture: Picture, *, is_inside: bool = False) -> list[Notice]:
    """Print on a structure. The first print also makes a carton of card, with its printed side out."""
    structure, sheet = replace(sheets.structure, notices=()), sheets.objects[0]
    if len(sheets.objects) > 1:
        raise InputError("Artwork is printed on one flat sheet, and this structure has several.")
    if sheet.library or sheet.data.library:
        raise InputError(f'"{sheet.name}" is linked from another file. Make it local first.')
    check_unshaped(sheets)
    notices = print_on(sheet, picture, is_inside=is_inside)
    if not (is_inside or structure.connections) and (turned := print_side_out(structure)).notices:
        update_structure(sheets, turned)
        notices += turned.notices
    settings = sheets.claim()
    if not settings.is_property_set("card") and (structure.stages or is_inside):
        settings.card = usual_thickness(structure, settings.board.lower())
    return notices


def show_textures(context: bpy.types.Context) -> None:
    """A solid viewport would hide the print."""
    for area in context.screen.areas if context.screen and not bpy.app.background else ():
        shading: Any = getattr(area.spaces[0], "shading", None)
        if area.type == "VIEW_3D" and shading.type == "SOLID" and shading.color_type == "MATERIAL":
            shading.color_type = "TEXTURE"


class RFS_OT_set_artwork(StructureOperator):
    """Print a PNG, JPEG or PDF file on the sheet. It covers the dieline's page, and is kept in the file"""

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"HIDDEN"})
    filter_glob: StringProperty(default=";".join(f"*{s}" for s in ARTWORK_SUFFIXES), options={"HIDDEN"})
    side: EnumProperty(name="Side", items=_SIDES, options={"SKIP_SAVE"})
    page: IntProperty(name="Page", description="Of a PDF", default=1, min=1, options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        picture = read_picture(Path(bpy.path.abspath(self.filepath)), self.page)
        self.warn(print_artwork(self.read(context), picture, is_inside=self.side == "INSIDE"))
        show_textures(context)
        self.report({"INFO"}, f"Printed {picture.name} on the {self.side.lower()}. Bake to see it on card")


class RFS_OT_remove_artwork(StructureOperator):
    """Take the artwork off this side"""

    side: EnumProperty(name="Side", items=_SIDES, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        remove_print(self.sheets(context).objects[0], is_inside=self.side == "INSIDE")
