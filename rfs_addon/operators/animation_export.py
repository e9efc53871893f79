"""Export Animation: a bake as one clip, for other programs."""

import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ...core.io.common.atomic import check_writable
from .. import jobs
from ..headless.blender_worker import EXCHANGE_SUFFIXES, check_suffix, export_saved, put_in_place
from ..headless.parcels import save_parcel
from ..registration import enlist
from ..scene.bake_records import bakes, check_object_mode
from ..scene.sheets import active_sheets
from .bake_tools import active_bakes
from .base_operators import JobOperator, Operator
from .file_export import FileDialog

_FORMATS = (
    ("GLB", "glTF (.glb)", "For the web and for game engines"),
    ("FBX", "FBX (.fbx)", "For game engines and other animation programs"),
    ("USDC", "USD (.usdc)", "Universal Scene Description"),
    ("ABC", "Alembic (.abc)", "The positions of every frame"),
)


class RFS_OT_export_animation(FileDialog, JobOperator):
    """Write the active bake alone, as one clip in metres, and check that the file plays it"""

    bl_options = {"PRESET"}
    suffixes = tuple(f".{key.lower()}" for key, *_ in _FORMATS)
    with_blender = True

    filter_glob: StringProperty(default=";".join(f"*{s}" for s in EXCHANGE_SUFFIXES), options={"HIDDEN"})
    format: EnumProperty(name="Format", description="The kind of file to write", items=_FORMATS)

    @classmethod
    def why_not(cls, context: bpy.types.Context) -> str | None:
        return Operator.why_not(context) if _chosen(context) else "Select a bake, or a structure that has one"

    def draw(self, context: bpy.types.Context) -> None:
        self.draw_options()

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.start(context) if self.from_dialog else JobOperator.execute(self, context)

    def prepare(self, context: bpy.types.Context) -> jobs.Work:
        path, bake = self.path(), _chosen(context)[0]
        check_suffix(path.suffix.lower(), EXCHANGE_SUFFIXES)
        check_writable(path)
        check_object_mode([bake])
        self._folder = tempfile.TemporaryDirectory(prefix="rfs-", ignore_cleanup_errors=True)
        folder = Path(self._folder.name)
        return partial(
            export_saved, save_parcel(bake, folder / "parcel.blend"), folder / f"fold{path.suffix.lower()}"
        )

    def finish(self, context: bpy.types.Context, written: Path) -> None:
        put_in_place(written, self.path())
        self.report({"INFO"}, f"Exported {self.path().name}")

    def tidy(self) -> None:
        self._folder.cleanup()


def _chosen(context: bpy.types.Context) -> list[Any]:
    found = bakes(context.scene)
    return active_bakes(context) or (found if len(found) == 1 and active_sheets(context) is None else [])


def _draw_menu(self: bpy.types.Menu, context: bpy.types.Context) -> None:
    self.layout.operator("rfs.export_animation", text="Rigid Fold Animation (.glb/.fbx/.usdc/.abc)")


def register(undo: ExitStack) -> None:
    enlist(undo, bpy.types.TOPBAR_MT_file_export, _draw_menu)
