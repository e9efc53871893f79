"""Connect sheets, and work on the list of connections."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ...core.base.messages import Place
from ..scene.connections import read_links, write_links
from ..scene.edits.connection_edits import (
    change_connection,
    connect_automatically,
    connect_selected,
    remove_connection,
)
from ..scene.selection import select_place
from .base_operators import SelectionOperator, StructureOperator
from .fields import HingeFields, chosen_tooltip, draw_limits, hinge_values, radians, setting_field


class RFS_OT_connect(SelectionOperator):
    """Connect the selected faces of different sheets"""

    bl_label = "Connect Faces"

    type: EnumProperty(
        name="Type",
        items=[
            ("HINGE", "Hinge", "Let the faces turn about an edge that they share"),
            ("SOLDER", "Solder", "Make the faces one rigid body, even across a gap"),
        ],
    )
    edge: IntProperty(
        name="Edge",
        description="Which edge is the hinge, if the faces share several",
        min=0,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return f"Connect the selected faces of different sheets. {chosen_tooltip(properties, 'type')}"

    def run(self, context: bpy.types.Context) -> None:
        self.warn(connect_selected(self.sheets(context), self.type.lower(), edge=self.edge))


class RFS_OT_find_connections(StructureOperator):
    """Solder the faces of different sheets that face each other, and hinge the sheets whose edges coincide"""

    hinges: BoolProperty(name="Hinges", description="Hinge edges that coincide", default=True)
    solders: BoolProperty(
        name="Solders", description="Solder parallel faces that lie over one another", default=True
    )
    distance: FloatProperty(
        name="Solder Distance",
        description="How far apart soldered faces may be, such as the thickness of a panel",
        subtype="DISTANCE",
        min=0.0,
    )

    def run(self, context: bpy.types.Context) -> None:
        added, notices = connect_automatically(
            self.sheets(context), hinges=self.hinges, solders=self.solders, distance=self.distance
        )
        hinges = sum(connection.type == "hinge" for connection in added)
        if added:
            self.report({"INFO"}, f"Added {hinges} hinge(s) and {len(added) - hinges} solder(s)")
        else:
            self.warn(["No new connection was found. Snap edges together, or raise Solder Distance"])
        self.warn(notices)


class _OnConnection(StructureOperator):
    index: IntProperty(name="Connection", min=0, options={"HIDDEN", "SKIP_SAVE"})


class RFS_OT_select_connection(_OnConnection):
    """Select the two faces of this connection in edit mode"""

    def run(self, context: bpy.types.Context) -> None:
        select_place(self.sheets(context), Place(connections=(self.index,)))


class RFS_OT_drive_connection(_OnConnection, HingeFields):
    """Set this hinge's angle, stiffness and limits. The overlay's Directions show which way is positive"""

    bl_label = "Hinge Settings"

    use_target: BoolProperty(
        name="Driven", description="Pull the hinge to an angle. If off, it is free", default=True
    )
    target: setting_field("target", "Angle")

    def invoke(self: Any, context: bpy.types.Context, event: bpy.types.Event) -> Any:
        for link in read_links(self.sheets(context))[self.index : self.index + 1]:
            values = link.values()
            self.use_target, self.use_limits = (
                values["stiffness"] > 0,
                not {"lower", "upper"}.isdisjoint(link.entry),
            )
            for name, value in (values | {"stiffness": values["stiffness"] or 1.0}).items():
                setattr(
                    self,
                    name,
                    self.properties.bl_rna.properties[name].default if math.isnan(value) else value,
                )
                if hasattr(self, f"use_{name}") and name != "target":
                    setattr(self, f"use_{name}", name in link.entry)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "use_target")
        column = self.layout.column()
        column.active = self.use_target
        column.prop(self, "target")
        column.prop(self, "stiffness")
        draw_limits(self.layout, self, further=True)

    def run(self, context: bpy.types.Context) -> None:
        drive = {"target": radians(self.target), "stiffness": self.stiffness}
        drive = drive if self.use_target else dict.fromkeys(drive, 0.0)
        self.warn(change_connection(self.sheets(context), self.index, **drive, **hinge_values(self)))


class RFS_OT_remove_connection(_OnConnection):
    """Remove this connection"""

    def run(self, context: bpy.types.Context) -> None:
        remove_connection(self.sheets(context), self.index)


class RFS_OT_clear_connections(StructureOperator):
    """Remove all connections of this structure"""

    bl_label = "Remove All Connections"

    def run(self, context: bpy.types.Context) -> None:
        write_links(self.sheets(context), [])
