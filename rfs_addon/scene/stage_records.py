"""Stages as stored: a list in the settings, with each hinge's part in them kept on the hinge itself.

A crease keeps its part in hidden edge attributes, and a connection in its entry, so both go wherever
the hinge goes as meshes are edited.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.animation.stage_timing import Timing
from ...core.base.arrays import Array, normalized
from ...core.base.errors import InputError
from ...core.base.messages import Notice, Place
from ...core.base.phrases import counted
from ...core.schema.stages import HingeKey, Stage, Steer
from ...core.schema.structure import EdgeKind, Structure
from .anchors import read_part, write_part
from .connections import Link
from .crease_attributes import find_edges, inner_edges
from .meshes import MeshData
from .sheets import SOURCE, Sheets

ROLES = {"target": 1, "stiffness": 2, "hold": 4, "drive": 8}
"""What a stage can say about a hinge, with its bit in the stage's ``roles`` attribute."""
TIMING = ("easing", "pause", "overlap", "stagger", "direction")
_PREFIX = ".rfs_stage_"
Roles = dict[str, dict[HingeKey, float]]
"""For each role, the value of each hinge that has it. Angles are in degrees; a hold's value is 1."""


def with_stages(
    sheets: Sheets, patterns: list[MeshData], links: list[Link], structure: Structure, remember: bool
) -> Structure:
    """Return a structure that has been read but for its stages, with them."""
    if not sheets.settings.stages:
        return structure
    stages, marked = [], _own_targets(patterns, structure)
    for stored in sheets.settings.stages:
        roles = read_roles(patterns, links, stored.key, only_hinges=True)
        targets: dict[HingeKey, float] | None = _converted(roles["target"], math.radians)
        if stored.use_own_targets:
            targets = {**marked, **targets} if targets else None
        stage = Stage(
            stored.name,
            targets,
            roles["stiffness"],
            tuple(roles["hold"]),
            _converted(roles["drive"], math.radians),
            tuple(_read_steer(sheets, stored, steer, remember) for steer in stored.steers),
            stored.share,
        )
        stages.append(stage)
    return replace(structure, stages=tuple(stages), notices=(*structure.notices, *_unstaged(stages, marked)))


def read_timings(sheets: Sheets) -> list[Timing]:
    """Return how each stage plays, or else the whole fold."""
    timings = []
    for stored in sheets.settings.stages or [sheets.settings]:
        sign, _, axis = stored.direction.partition("_")
        along = axis and sheets.objects[0].matrix_world.col["XYZ".index(axis)].xyz.normalized()
        direction = (along if sign == "POS" else -along)[:] if axis else sign
        timings.append(
            Timing(stored.easing, stored.pause, getattr(stored, "overlap", 0.0), stored.stagger, direction)
        )
    return timings


def goals_of(sheets: Sheets) -> list[bpy.types.Object]:
    return [steer.goal for stored in sheets.settings.stages for steer in stored.steers if steer.goal]


def write_stages(sheets: Sheets, links: list[Link], stages: tuple[Stage, ...]) -> None:
    """Replace the stages, keeping their timing by name. The caller writes the links afterwards."""
    settings = sheets.claim()
    goals = goals_of(sheets)
    timings = {s.name: {key: getattr(s, key) for key in TIMING} for s in settings.stages}
    for stored in settings.stages:
        erase_roles(sheets, links, stored.key)
    settings.stages.clear()
    for stage in stages:
        stored = new_stage(sheets, stage.name)
        stored.share, stored.use_own_targets = stage.share, stage.targets is None
        for key, value in timings.get(stage.name, {}).items():
            setattr(stored, key, value)
        roles = {
            "target": _converted(stage.targets or {}, math.degrees),
            "stiffness": dict(stage.stiffness),
            "hold": dict.fromkeys(stage.hold, 1.0),
            "drive": _converted(stage.drive, math.degrees),
        }
        write_roles(sheets, links, stored.key, roles)
        for steer in stage.steer:
            write_steer(sheets, stored, steer, goals)


def new_stage(sheets: Sheets, name: str) -> Any:
    """Append an empty stage, with a key that no attribute of these meshes uses yet."""
    stages = sheets.claim().stages
    names = {attribute.name for obj in sheets.objects for attribute in obj.data.attributes}
    key = 1 + max((stage.key for stage in stages), default=0)
    while f"{_PREFIX}{key}_roles" in names:
        key += 1
    stored = stages.add()
    stored.key, stored.name = key, name
    return stored


def read_roles(meshes: list[MeshData], links: list[Link], key: int, *, only_hinges: bool = False) -> Roles:
    roles: Roles = {role: {} for role in ROLES}
    for sheet, data in enumerate(meshes):
        bits = data.values(f"{_PREFIX}{key}_roles").astype(int)
        if not bits.any():
            continue
        # Extruding and deleting faces leave roles on the border, where there is no hinge.
        bits *= inner_edges(data) | (not only_hinges)
        for role, bit in ROLES.items():
            edges = np.flatnonzero(bits & bit)
            values = np.ones(len(edges)) if role == "hold" else data.values(f"{_PREFIX}{key}_{role}")[edges]
            roles[role].update(zip(edge_keys(sheet, data.edges[edges]), values.tolist(), strict=True))
    for number, link in enumerate(links):
        for role, value in link.entry.get("stages", {}).get(str(key), {}).items():
            roles[role][number] = value
    return roles


def write_roles(sheets: Sheets, links: list[Link], key: int, roles: Roles) -> None:
    """Replace all roles of one stage. The caller writes the links afterwards."""
    erase_roles(sheets, links, key)
    creases = {}
    for role, values in roles.items():
        rows = []
        for hinge, value in values.items():
            if isinstance(hinge, int | np.integer):
                stages = links[hinge].entry.setdefault("stages", {})
                stages.setdefault(str(key), {})[role] = float(value)
            else:
                rows.append((*hinge, value))
        creases[role] = np.array(rows, float).reshape(-1, 4)
    for sheet, data in enumerate(sheets.meshes):
        bits = np.zeros(len(data.edges), int)
        for role, table in creases.items():
            own = table[table[:, 0] == sheet]
            edges = find_edges(data.edges, own[:, 1:3])
            column = np.zeros(len(bits))
            column[edges[edges >= 0]] = own[edges >= 0, 3]
            bits[edges[edges >= 0]] |= ROLES[role]
            if role != "hold":
                data.set_if_used(f"{_PREFIX}{key}_{role}", column)
        data.set_if_used(f"{_PREFIX}{key}_roles", bits)


def erase_roles(sheets: Sheets, links: list[Link], key: int) -> None:
    for data in sheets.meshes:
        for name in ("roles", *ROLES):
            data.remove(f"{_PREFIX}{key}_{name}")
    for link in links:
        link.entry.get("stages", {}).pop(str(key), None)
        if not link.entry.get("stages"):
            link.entry.pop("stages", None)


def edge_keys(sheet: int, edges: Array) -> list[tuple[int, int, int]]:
    return [(sheet, low, high) for low, high in np.sort(edges, axis=1).tolist()]


def write_steer(sheets: Sheets, stored: Any, steer: Steer, spare_goals: list[bpy.types.Object]) -> Any:
    """Add a steer to a stage, with an empty for its goal: a spare one that is already there, or a new one."""
    entry = stored.steers.add()
    write_part(sheets, entry.facet, "FACE", steer.facet)
    entry.use_position, entry.use_tilt = steer.position is not None, steer.normal is not None
    entry.weight = steer.weight
    for goal in spare_goals:
        position, normal = _goal_of(goal)
        if steer.position in (None, position) and steer.normal in (None, normal):
            entry.goal = goal
            return entry
    obj, data = sheets.objects[steer.facet[0]], sheets.meshes[steer.facet[0]]
    corners = [obj.matrix_world @ Vector(data.vertices[vertex]) for vertex in data.faces[steer.facet[1]]]
    entry.goal = goal = new_goal(sheets, f"{stored.name or 'Stage'} Goal", (corners[1] - corners[0]).length)
    position = sum(corners, Vector()) / len(corners) if steer.position is None else Vector(steer.position)
    turn = None if steer.normal is None else Vector(steer.normal).to_track_quat("Z", "Y")
    goal.matrix_basis = Matrix.LocRotScale(position, turn, None)
    return entry


def new_goal(sheets: Sheets, name: str, size: float) -> bpy.types.Object:
    """Return an arrow that moves with the structure. For now, its own transform is that in the world."""
    goal = bpy.data.objects.new(name, None)
    goal.empty_display_type, goal.empty_display_size, goal.show_in_front = "SINGLE_ARROW", size, True
    goal[SOURCE] = sheets.owner
    sheets.collection.objects.link(goal)
    goal.parent, goal.matrix_parent_inverse = sheets.owner, sheets.owner.matrix_world.inverted_safe()
    return goal


def _read_steer(sheets: Sheets, stage: Any, steer: Any, remember: bool) -> Steer:
    user, fix = f'A steer of the stage "{stage.name}"', "Remove the steer and add it again."
    facet = read_part(sheets, steer.facet, "FACE", user, fix, remember)
    if steer.goal is None or not steer.goal.users_collection:
        raise InputError(f"{user} has lost its goal. Choose an empty for it, or remove the steer.")
    position, normal = _goal_of(steer.goal)
    return Steer(
        facet, position if steer.use_position else None, normal if steer.use_tilt else None, steer.weight
    )


def _goal_of(goal: bpy.types.Object) -> tuple[Any, Any]:
    matrix = np.array(goal.matrix_world, float)
    return tuple(matrix[:3, 3].tolist()), tuple(normalized(matrix[:3, 2]).tolist())


def _unstaged(stages: list[Stage], marked: dict[HingeKey, float]) -> list[Notice]:
    if any(stage.targets is None for stage in stages):
        return []
    named = {hinge for stage in stages for hinge in (*(stage.targets or ()), *stage.drive)}
    left = [hinge for hinge, angle in marked.items() if angle and hinge not in named]
    place = Place(
        edges=tuple(hinge for hinge in left if isinstance(hinge, tuple)),
        connections=tuple(hinge for hinge in left if isinstance(hinge, int)),
    )
    message = (
        f"No stage folds {counted(len(left), 'marked crease')}, which will move only if others force it. "
        "Under Stages, press Target with them selected, or tick All Creases."
    )
    return [Notice("unstaged", message, place)] if left else []


def _own_targets(patterns: list[MeshData], structure: Structure) -> dict[HingeKey, float]:
    targets: dict[HingeKey, float] = {}
    for index, (sheet, data) in enumerate(zip(structure.sheets, patterns, strict=True)):
        driven = (sheet.kinds == EdgeKind.CREASE) & (sheet.stiffness > 0)
        driven &= inner_edges(data)[find_edges(data.edges, sheet.edges)]
        targets.update(
            zip(edge_keys(index, sheet.edges[driven]), sheet.targets[driven].tolist(), strict=True)
        )
    hinges = enumerate(structure.connections)
    targets.update({number: c.target for number, c in hinges if c.type == "hinge" and c.stiffness > 0})
    return targets


def _converted(angles: Mapping[HingeKey, float], convert: Any) -> dict[HingeKey, float]:
    return {hinge: convert(angle) for hinge, angle in angles.items()}
