"""File > Import, and files dropped on the viewport or the outliner."""

import math
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from ...core.animation.printing import fitted_page
from ...core.base.errors import InputError
from ...core.base.phrases import counted
from ...core.base.units import METRES
from ...core.files import load
from ...core.io.artwork.pictures import own_artwork, without_artwork_notices
from ...core.io.drawings.legend import Legend
from ...core.io.formats import INPUT_SUFFIXES, load_options
from ...core.schema.scale import handy_factor, scaled
from ...core.schema.structure import Structure
from ..registration import enlist
from ..scene.properties import MATERIALS
from ..scene.provenance import scene_unit
from ..scene.scene_structure import read_structure
from ..scene.sheet_artwork import PAGE
from ..scene.sheet_objects import create_structure
from ..scene.sheets import find_sheets
from .artwork_tools import print_artwork, show_textures
from .base_operators import Operator
from .pen_list import ROLE_ITEMS, draw_pens, fill, keep_edits, refresh

_PIXELS_A_CHARACTER, _WIDEST_TEXT = 6.5, 44
_SHOWN = {name: name for name in ("tolerance", "frame", "unfold", "page")} | {
    "artwork": "page",
    "order": "lines",
}
"""Each setting, with the option that a reader must have for it to apply."""
_SIZES = (
    (
        "AUTO",
        "Automatic",
        "True size if the file has a unit. Without one, scale very large or small files by tens",
    ),
    ("TRUE", "True Size", "True size if the file has a unit. Without one, keep its numbers"),
    ("NUMBERS", "Keep Numbers", "One unit of the file is one Blender unit"),
)


def sized_for_scene(structure: Structure, scene: bpy.types.Scene | None, size: str = "AUTO") -> Structure:
    """Return a structure at the size that it should have in a scene."""
    if size != "NUMBERS" and structure.unit in METRES:
        unit = scene_unit(scene)
        factor = METRES[structure.unit] / METRES.get(unit, scene.unit_settings.scale_length)
        return scaled(structure, factor, unit)
    return scaled(structure, handy_factor(structure), structure.unit) if size == "AUTO" else structure


def _in_order(structure: Structure) -> Structure:
    from ...core.design.cartons.fold_order import find_order, is_dieline

    return find_order(structure).structure if is_dieline(structure) else structure


class RFS_PG_pen(bpy.types.PropertyGroup):
    """A row of the list of pens. The ``read_…`` fields hold what the reader said, to tell an edit by."""

    role: EnumProperty(name="Role", description="What the lines of this pen are", items=ROLE_ITEMS)
    angle: FloatProperty(
        name="Angle", description="How far they fold", subtype="ANGLE", min=-math.pi, soft_min=0, max=math.pi
    )
    color: FloatVectorProperty(
        name="Colour", description="The colour in the drawing", subtype="COLOR_GAMMA", min=0, max=1
    )
    count: IntProperty()
    source: StringProperty()
    read_role: EnumProperty(items=ROLE_ITEMS)
    read_angle: FloatProperty()


class RFS_OT_import_file(Operator):
    """Open crease patterns or folded forms as structures that are ready to fold"""

    bl_label = "Import Foldable"
    bl_options = {"REGISTER", "UNDO", "PRESET"}

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_PRESET", "HIDDEN"})
    filter_glob: StringProperty(
        default=";".join(f"*{suffix}" for suffix in INPUT_SUFFIXES), options={"HIDDEN"}
    )
    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    size: EnumProperty(name="Size", description="How large the structure is in the scene", items=_SIZES)
    tolerance: FloatProperty(
        name="Merge Distance",
        description="Points nearer than this, in the file's units, are one. 0 chooses it from the drawing",
        min=0,
        precision=4,
        options={"SKIP_SAVE"},
    )
    frame: IntProperty(
        name="FOLD Frame",
        description="The frame of a FOLD file that becomes the home pose. -1 is the last",
        options={"SKIP_SAVE"},
    )
    unfold: BoolProperty(
        name="Unfold",
        description="Make a folded form (FOLD or OBJ) open to flat instead of folding on",
        options={"SKIP_SAVE"},
    )
    page: IntProperty(name="Page", description="Of a PDF. 0 takes the first", min=0, options={"SKIP_SAVE"})
    order: BoolProperty(
        name="Fold Order",
        description="If a drawing is a carton's dieline, find the stages that close it",
        options={"SKIP_SAVE"},
    )
    artwork: BoolProperty(
        name="Artwork",
        description="Print a PDF dieline's own artwork on it",
        default=True,
        options={"SKIP_SAVE"},
    )
    lines: StringProperty(
        name="Lines",
        description='Roles for pens, as in "red=valley:90,notes=ignore". Clear it to read the drawing afresh',
    )
    material: EnumProperty(
        name="Material", description="What the panels are made of", items=MATERIALS, options={"SKIP_SAVE"}
    )
    pens: CollectionProperty(type=RFS_PG_pen, options={"HIDDEN", "SKIP_SAVE"})
    listed: StringProperty(options={"HIDDEN", "SKIP_SAVE"})
    fault: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        # Blender would carry the last drawing's choices over, which only a preset should do.
        if not self.properties.is_property_set("lines"):
            self.lines = ""
        if not self.properties.is_property_set("material"):
            self.material = "AUTO"
        if not self.properties.is_property_set("order"):
            self.order = True
        # A dropped file opens at once. Its options are then in the redo panel.
        if self.directory and self.files:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: bpy.types.Context) -> bool:
        return refresh(self, self._drawing())

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        self.layout.prop(self, "size")
        self.layout.prop(self, "material")
        chosen = [path for path in self._paths() if path.suffix.lower() in INPUT_SUFFIXES]
        for option in _SHOWN:
            if not chosen or any(_SHOWN[option] in load_options(path) for path in chosen):
                self.layout.prop(self, option)
        if not chosen or self._drawing():
            # A preset changes the choices without a call of ``check``.
            self.check(context)
            self.layout.label(text="Pens")
            width = int(context.region.width / context.preferences.view.ui_scale / _PIXELS_A_CHARACTER)
            draw_pens(self, self.layout.box(), min(width, _WIDEST_TEXT))

    def run(self, context: bpy.types.Context) -> None:
        paths = self._paths()
        if not paths:
            raise InputError("No file was chosen. Select one to import.")
        # Read them all first, so that a bad file leaves the scene as it was.
        keep_edits(self)
        legends = {path: Legend(self.lines, strict=False) for path in paths if "lines" in load_options(path)}
        structures = [load(path, lines=legends.get(path), **self._options(path)) for path in paths]
        pictures = [
            own_artwork(path, self.page or None, structure.sheets[0]) if self.artwork else None
            for path, structure in zip(paths, structures, strict=True)
        ]
        structures = [
            without_artwork_notices(s) if p else s for s, p in zip(structures, pictures, strict=True)
        ]
        if self.order:
            structures = [
                _in_order(s) if path in legends else s for path, s in zip(paths, structures, strict=True)
            ]
        if drawing := self._drawing():
            fill(self, drawing, legends[drawing])
            unused = [
                pen
                for pen in legends[drawing].unmatched
                if all(pen in other.unmatched for other in legends.values())
            ]
            self.warn(f'No pen is called "{pen}", so its role is not used' for pen in unused)
        for path, structure, picture in zip(paths, structures, pictures, strict=True):
            placed = sized_for_scene(structure, context.scene, self.size)
            sheets = create_structure(replace(placed, name=placed.name or path.stem), context)
            find_sheets(sheets[0]).settings.material = self.material
            if path in legends and (page := fitted_page(structure.sheets[0], legends[path].page)):
                sheets[0][PAGE] = page
            if picture is not None:
                self.warn(print_artwork(read_structure(sheets[0]), picture))
                show_textures(context)
            self.warn(notice.within(path.name) for notice in structure.notices)
            summary = (
                f"Imported {path.name}: {counted(sum(len(s.facets) for s in structure.sheets), 'facet')}"
            )
            if self.size == "AUTO" and structure.unit not in METRES and handy_factor(structure) != 1:
                summary += f", scaled by {handy_factor(structure):g} since it has no unit"
            if path in legends and structure.stages:
                summary += f", which close in {counted(len(structure.stages), 'stage')}"
            if structure.notices:
                summary += f", with {counted(len(structure.notices), 'warning')} (click for details)"
            self.report({"WARNING" if structure.notices else "INFO"}, summary)

    def _paths(self) -> list[Path]:
        folder = Path(bpy.path.abspath(self.directory or str(Path(bpy.path.abspath(self.filepath)).parent)))
        chosen = [folder / file.name for file in self.files if file.name]
        return chosen or ([Path(bpy.path.abspath(self.filepath))] if self.filepath else [])

    def _drawing(self) -> Path | None:
        """Return the first of the chosen files that has pens."""
        return next((path for path in self._paths() if "lines" in load_options(path)), None)

    def _options(self, path: Path) -> dict[str, Any]:
        given = {"tolerance": self.tolerance, "frame": self.frame, "unfold": self.unfold, "page": self.page}
        return {option: given[option] for option in load_options(path) if given.get(option)}


class RFS_FH_import_file(bpy.types.FileHandler):
    bl_idname = "RFS_FH_import_file"
    bl_label = "Rigid Fold"
    bl_import_operator = RFS_OT_import_file.bl_idname
    bl_file_extensions = ";".join(INPUT_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


def _draw_menu(self: bpy.types.Menu, context: bpy.types.Context) -> None:
    self.layout.operator(RFS_OT_import_file.bl_idname, text=f"Rigid Fold ({'/'.join(INPUT_SUFFIXES)})")


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.TOPBAR_MT_file_import, _draw_menu)
