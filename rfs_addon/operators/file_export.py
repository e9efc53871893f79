"""File > Export: the active structure, or its motion."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty

from ...core.base.errors import InputError
from ...core.base.phrases import counted
from ...core.files import check_output, save
from ...core.io.formats import FRAME_SUFFIXES, MOTION_SUFFIXES, STRUCTURE_SUFFIXES
from ...core.kinematics.motion import Motion
from ...core.schema.scale import converted
from ...core.schema.structure import Structure
from .. import jobs
from ..registration import enlist
from ..scene.sheets import find_sheets
from .base_operators import JobOperator, StructureOperator
from .fields import MotionFields
from .solver_work import solved_motion

_STRUCTURE_FORMATS = (
    ("FOLD", "FOLD (.fold)", "The structure with all its settings, which other origami programs open too"),
    ("SVG", "Crease Pattern (.svg)", "A flat structure at true scale, to print or cut"),
    ("NPZ", "Schema (.npz)", "V, E, F and C in the layout of the method's authors"),
    ("OBJ", "Mesh (.obj)", "The home pose as polygons"),
    ("STL", "Mesh (.stl)", "The home pose as triangles"),
    ("MAT", "Constraint Matrix (.mat)", "A(θ) of the home pose, for MATLAB and scipy"),
    ("DXF", "Dieline (.dxf)", "A flat structure for a cutting table, with a layer for each kind of line"),
    ("PDF", "Dieline (.pdf)", "A flat structure at true scale, with a layer for each kind of line"),
)
_MOTION_FORMATS = (
    ("FOLD", "FOLD Animation (.fold)", "Every frame, with the structure and all its settings"),
    ("CSV", "Angle History (.csv)", "The angles, gap, energy and dimensions of every frame"),
    ("SVG", "Angle Plot (.svg)", "A plot of the angles against the frames"),
    ("NPZ", "Arrays (.npz)", "Angles, poses and positions for numpy"),
    ("PVD", "ParaView Series (.pvd)", "A VTK time series, with a folder of frames beside it"),
    ("OBJ", "Pose (.obj)", "One frame as polygons"),
    ("STL", "Pose (.stl)", "One frame as triangles"),
    ("MAT", "Constraint Matrix (.mat)", "A(θ) of one frame, for MATLAB and scipy"),
)
_UNITS = (
    ("KEEP", "As in the Scene", "Write the coordinates as they are"),
    ("MM", "Millimetres", "What 3D printers and most CAD programs expect"),
    ("CM", "Centimetres", "Convert to centimetres"),
    ("M", "Metres", "Convert to metres"),
    ("IN", "Inches", "Convert to inches"),
)


class FileDialog:
    """The file dialog, which keeps the extension and the format in step. The extension decides."""

    suffixes: ClassVar[tuple[str, ...]]

    filepath: StringProperty(name="File Path", subtype="FILE_PATH", options={"SKIP_PRESET"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    from_dialog: BoolProperty(options={"HIDDEN", "SKIP_SAVE", "SKIP_PRESET"})

    def invoke(self: Any, context: Any, event: Any) -> Any:
        folder = Path(self.filepath or bpy.data.filepath or Path.home() / "untitled").parent
        name = bpy.path.clean_name(context.active_object.name if context.active_object else "structure")
        self.filepath, self.from_dialog = str(folder / f"{name}.{self.format.lower()}"), True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self: Any, context: bpy.types.Context) -> bool:
        """Follow the format when it changes, and the extension when another is typed."""
        path, suffix = Path(self.filepath), f".{self.format.lower()}"
        typed = path.suffix.lower()
        earlier, self._suffix = getattr(self, "_suffix", suffix), suffix
        if typed == suffix or not path.name or self.filepath.endswith(("/", "\\")):
            return False
        if typed in self.suffixes and suffix == earlier:
            self.format, self._suffix = typed[1:].upper(), typed
        else:
            self.filepath = (
                str(path.with_suffix(suffix)) if typed in self.suffixes else self.filepath + suffix
            )
        return True

    def path(self: Any) -> Path:
        if not self.filepath:
            raise InputError("No file was named. Give filepath a name with one of the format's extensions.")
        path = Path(bpy.path.abspath(self.filepath))
        return path if path.suffix else Path(f"{path}.{self.format.lower()}")

    def draw_options(self: Any, *names: str) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in ("format", *names):
            self.layout.prop(self, name)


class _Export(FileDialog, StructureOperator):
    bl_options = {"PRESET"}

    unit: EnumProperty(name="Unit", description="The length unit of the file", items=_UNITS)

    def structure(self, context: bpy.types.Context) -> Structure:
        structure = self.read(context).structure
        return structure if self.unit == "KEEP" else converted(structure, self.unit.lower())


class RFS_OT_export_structure(_Export):
    """Write the active structure in its home pose"""

    suffixes = STRUCTURE_SUFFIXES

    filter_glob: StringProperty(default=";".join(f"*{s}" for s in STRUCTURE_SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(name="Format", description="The kind of file to write", items=_STRUCTURE_FORMATS)

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_options("unit")

    def run(self, context: bpy.types.Context) -> None:
        save(self.structure(context), self.path())
        self.report({"INFO"}, f"Exported {self.path().name}")


class RFS_OT_export_motion(_Export, JobOperator, MotionFields):
    """Fold the active structure, and write its motion or one pose of it"""

    suffixes = MOTION_SUFFIXES

    filter_glob: StringProperty(default=";".join(f"*{s}" for s in MOTION_SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(name="Format", description="The kind of file to write", items=_MOTION_FORMATS)
    frame: IntProperty(name="Frame", description="The pose to write: 0 is the first, -1 the last", default=-1)

    def draw(self, context: bpy.types.Context) -> None:
        is_pose = f".{self.format.lower()}" in FRAME_SUFFIXES
        self.draw_options("unit", "frames", *(["frame"] if is_pose else []), "amount", "stop_at_contact")

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.start(context) if self.from_dialog else JobOperator.execute(self, context)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        check_output(self.path(), MOTION_SUFFIXES)
        motion = self.structure(context), self.frames, self.amount, self.stop_at_contact
        return partial(
            solved_motion,
            *motion,
            material=find_sheets(context.view_layer.objects.active).settings.material.lower(),
        )

    def finish(self, context: bpy.types.Context, motion: Motion) -> None:
        path = self.path()
        save(motion, path, frame=self.frame if path.suffix.lower() in FRAME_SUFFIXES else None)
        self.warn(motion.notices)
        self.report(
            {"INFO"}, f"Exported {path.name} from {counted(len(motion.times), 'frame')}. {motion.reason}"
        )


def _draw_menu(self: bpy.types.Menu, context: bpy.types.Context) -> None:
    self.layout.operator("rfs.export_structure", text="Rigid Fold Structure (.fold/.svg/.npz/.stl…)")
    self.layout.operator("rfs.export_motion", text="Rigid Fold Motion (.fold/.csv/.pvd/.stl…)")


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.TOPBAR_MT_file_export, _draw_menu)
