"""A bake in the making. Its objects are in no scene, so it can be dropped at any moment."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy

from ...core.animation.bodies import Parts
from ...core.animation.clip import Clip
from ...core.animation.polygons import Polygons
from ..scene.bake_records import Bake
from ..scene.curves import Actions
from ..scene.meshes import build_mesh
from ..scene.surfaces import Surface
from ..scene.workspace import Workspace
from .user_paint import GIVEN, Paint

Steps = Iterator[float]
"""Work in slices. Each yields the part that is done."""


@dataclass(eq=False)
class Draft:
    clip: Clip
    parts: Parts
    surface: Surface
    paint: Paint
    name: str
    start: int
    earlier: Bake | None
    workspace: Workspace
    actions: Actions
    objects: list[Any] = field(default_factory=list)
    """The root, then its parts."""
    forerunners: list[Any] = field(default_factory=list)
    """For each object, the one in the earlier bake whose place it takes, or None."""
    names: list[str] = field(default_factory=list)
    """What each is to be called. While the earlier bake is there, those names may be taken."""
    error: float = 0.0

    @property
    def frames(self) -> range:
        return range(self.start, self.start + len(self.clip))

    def add(self, name: str, data: Any, forerunner: Any) -> Any:
        self.objects.append(self.workspace.new(bpy.data.objects, name, data))
        self.forerunners.append(forerunner)
        self.names.append(name)
        return self.objects[-1]

    def add_mesh(self, name: str, part: int, polygons: Polygons, forerunner: Any) -> Any:
        """Add an object with one part of the clip's mesh, and its share of the surface."""
        obj = self.add(name, self.workspace.adopt(build_mesh(name, polygons)), forerunner)
        surface = self.surface.part(self.parts.spans(part))
        surface.write(obj, self.paint.slots_of(forerunner))
        given = {key: layer.checksum for key, layer in surface.layers.items() if key not in self.paint.layers}
        obj.data[GIVEN] = json.dumps(given)
        return obj

    def earlier_root(self) -> Any:
        return None if self.earlier is None else self.earlier.root

    def earlier_parts(self, mode: str) -> list[Any]:
        return self.earlier.objects[1:] if self.earlier is not None and self.earlier.mode == mode else []
