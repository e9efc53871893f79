"""Edit the stages of a structure."""

import math
from typing import Any

import bpy
import numpy as np

from .... import core
from ....core.base.arrays import lengths
from ....core.base.errors import InputError
from ....core.base.messages import Notice, Place
from ....core.base.phrases import counted
from ....core.schema.facets import Facets
from ....core.schema.stages import HingeKey, Steer
from ....core.schema.structure import EdgeKind
from ..connections import read_links, write_links
from ..crease_attributes import Creases
from ..evaluation import counterparts, has_shaping, pattern_meshes
from ..scene_structure import read_structure
from ..selection import selected_parts
from ..sheets import SOURCE, Sheets
from ..stage_records import erase_roles, new_stage, read_roles, write_roles, write_steer

_SAME_DEGREES = 1e-3


def active_stage(sheets: Sheets) -> Any:
    """Return the stored stage that is being edited, or None."""
    settings = sheets.settings
    return settings.stages[settings.active_stage] if settings.active_stage < len(settings.stages) else None


def add_stage(sheets: Sheets, name: str = "") -> Any:
    """Append an empty stage and make it the active one."""
    stage = new_stage(sheets, name or f"Stage {len(sheets.settings.stages) + 1}")
    sheets.settings.active_stage = len(sheets.settings.stages) - 1
    sheets.owner.update_tag()
    return stage


def remove_stage(sheets: Sheets, index: int) -> None:
    settings, links = sheets.claim(), read_links(sheets)
    stage = settings.stages[index]
    while stage.steers:
        remove_steer(sheets, stage, 0)
    erase_roles(sheets, links, stage.key)
    write_links(sheets, links)
    settings.stages.remove(index)
    settings.active_stage = max(0, min(index, len(settings.stages) - 1))
    sheets.owner.update_tag()


def move_stage(sheets: Sheets, index: int, step: int) -> None:
    settings = sheets.claim()
    settings.active_stage = max(0, min(index + step, len(settings.stages) - 1))
    settings.stages.move(index, settings.active_stage)
    sheets.owner.update_tag()


def assign_selected(
    sheets: Sheets, stage: Any, role: str | None, angle: float | None = None, stiffness: float | None = None
) -> int:
    """Give the selected hinges a role in a stage: "target", "hold", "drive", or None for no role at all.

    Without an ``angle`` (in radians), each hinge takes the one that it is marked with.
    Returns the number of hinges.
    """
    hinges = _selected_hinges(sheets, strict=role is not None)
    if role in ("target", "drive") and angle is None and not any(hinges.values()):
        raise InputError("The selected hinges have no angle of their own. Mark them, or give the stage one.")
    links = read_links(sheets)
    roles = read_roles(sheets.meshes, links, stage.key)
    for hinge, marked in hinges.items():
        for values in roles.values():
            values.pop(hinge, None)
        if role is not None:
            roles[role][hinge] = math.degrees(marked if angle is None else angle)
        if role == "target" and stiffness is not None:
            roles["stiffness"][hinge] = stiffness
    write_roles(sheets, links, stage.key, roles)
    write_links(sheets, links)
    return len(hinges)


def follow_marks(
    sheets: Sheets, before: dict[HingeKey, float], target: float | None, *, is_hinge: bool = True
) -> list[Notice]:
    """Bring the stages in line with hinges whose marked angles were ``before``, and are now ``target``.

    A stage that had taken a hinge's marked angle takes the new one, or lets go of a hinge that has none.
    Returns where the new mark will not show.
    """
    stages, links, notices = sheets.settings.stages, read_links(sheets), []
    unstaged = set() if any(stage.use_own_targets for stage in stages) else set(before)
    for stage in stages:
        roles, differing = read_roles(sheets.meshes, links, stage.key), 0
        named = [(role, hinge) for role, values in roles.items() for hinge in before if hinge in values]
        for role, hinge in named:
            is_angle = role in ("target", "drive")
            is_marks = is_angle and abs(roles[role][hinge] - math.degrees(before[hinge])) < _SAME_DEGREES
            if not is_hinge or (is_marks and target is None):
                del roles[role][hinge]
                if is_hinge:
                    roles["stiffness"].pop(hinge, None)
            elif is_marks and target is not None:
                roles[role][hinge] = math.degrees(target)
            elif is_angle:
                differing += target is None or abs(roles[role][hinge] - math.degrees(target)) >= _SAME_DEGREES
            if is_angle:
                unstaged.discard(hinge)
        if named:
            write_roles(sheets, links, stage.key, roles)
        if differing:
            message = (
                f'"{stage.name}" keeps its own angle for {counted(differing, "crease")}. '
                "To use the mark there, choose that stage and press Target."
            )
            notices.append(Notice("stage-angle", message))
    write_links(sheets, links)
    if stages and target and unstaged:
        message = (
            f"No stage folds {counted(len(unstaged), 'marked crease')} yet. Choose one, and press Target."
        )
        notices.append(Notice("unstaged", message))
    return notices


def add_posed_stage(sheets: Sheets, targets: dict[HingeKey, float], name: str = "") -> Any:
    """Append a stage with targets in radians, for the hinges of the pattern that folds."""
    with pattern_meshes(sheets) as patterns:
        own: dict[HingeKey, float] = {key: angle for key, angle in targets.items() if isinstance(key, int)}
        for sheet, (made, data) in enumerate(zip(patterns, sheets.meshes, strict=True)):
            keys = [key for key in targets if isinstance(key, tuple) and key[0] == sheet]
            ends = counterparts(
                made, data, "POINT", [vertex for key in keys for vertex in key[1:]], exact=True
            )
            pairs = zip(keys, ends[::2], ends[1::2], strict=True)
            own.update({(sheet, low, high): targets[key] for key, low, high in pairs if min(low, high) >= 0})
    if not own:
        raise InputError("No crease of the sheets has turned, so there is no pose to keep. Turn one first.")
    stage, links = add_stage(sheets, name), read_links(sheets)
    write_roles(
        sheets, links, stage.key, {"target": {key: math.degrees(angle) for key, angle in own.items()}}
    )
    write_links(sheets, links)
    return stage


def role_place(sheets: Sheets, stage: Any, role: str) -> Place:
    """Return the hinges that have a role in a stage."""
    hinges = read_roles(sheets.meshes, read_links(sheets), stage.key)[role]
    edges = [hinge for hinge in hinges if isinstance(hinge, tuple)]
    if numbers := [hinge for hinge in hinges if isinstance(hinge, int)]:
        mechanism = core.Mechanism(read_structure(sheets.owner, modifiers=False).structure)
        edges += mechanism.hinge_place(hinge for hinge in mechanism.find_hinges(numbers) if hinge >= 0).edges
    if not edges:
        raise InputError(f'No hinge has that role in "{stage.name}".')
    return Place(edges=tuple(edges))


def steer_selected(sheets: Sheets, stage: Any) -> bpy.types.Object:
    """Steer the selected face towards a new empty, which starts on the face. Returns the empty."""
    faces = selected_parts(sheets, "FACE")
    if len(faces) != 1:
        raise InputError(f"{len(faces)} faces are selected. Select the one face to steer.")
    facets = Facets.from_structure(read_structure(sheets.owner, modifiers=False).structure)
    number = facets.number(faces[0])
    sheets.prepare_marks()
    steer = write_steer(sheets, stage, Steer(faces[0], facets.centers[number], facets.areas[number]), [])
    steer.use_tilt = False
    return steer.goal


def remove_steer(sheets: Sheets, stage: Any, index: int) -> None:
    """Remove a steer, and its empty if that was made for it and nothing else uses it."""
    if not 0 <= index < len(stage.steers):
        raise InputError(f'"{stage.name}" has {len(stage.steers)} steers, so none has the number {index}.')
    goal = stage.steers[index].goal
    stage.steers.remove(index)
    if goal is not None and goal.get(SOURCE) == sheets.owner and goal.users <= len(goal.users_collection):
        bpy.data.objects.remove(goal)
    sheets.owner.update_tag()


def picked_hinge(sheets: Sheets) -> HingeKey:
    """Return the active edge, or else the first selected hinge, as the pattern that folds names it."""
    keys = list(_selected_hinges(sheets, strict=True))
    for sheet, data in enumerate(sheets.meshes):
        active = data.edited and data.edited.select_history.active
        if (key := (sheet, *sorted(vertex.index for vertex in getattr(active, "verts", ())))) in keys:
            keys.insert(0, key)
    if isinstance(keys[0], int):
        return keys[0]
    sheet, *ends = keys[0]
    with pattern_meshes(sheets) as patterns:
        low, high = sorted(counterparts(sheets.meshes[sheet], patterns[sheet], "POINT", ends))
    return sheet, low, high


def _selected_hinges(sheets: Sheets, strict: bool) -> dict[HingeKey, float]:
    """Return the selected hinges with their own targets. Unless ``strict``, any selected edge counts."""
    structure = read_structure(sheets.owner, modifiers=False).structure
    mechanism = core.Mechanism(structure)
    parts = selected_parts(sheets, "EDGE")
    keys: list[Any] = [(sheet, *sorted(sheets.meshes[sheet].edges[edge].tolist())) for sheet, edge in parts]
    found = mechanism.find_hinges(keys).tolist()
    targets = [*mechanism.hinges.targets.tolist(), 0.0]
    hinges: dict[HingeKey, float] = {
        key: targets[hinge] for key, hinge in zip(keys, found, strict=True) if hinge >= 0 or not strict
    }
    if has_shaping(sheets):
        # A modifier may join a border to another face.
        marks = [Creases.from_mesh(data) for data in sheets.meshes]
        for key, (sheet, edge) in zip(keys, parts, strict=True):
            if key not in hinges and marks[sheet].kinds[edge] not in (EdgeKind.RIGID, EdgeKind.CUT):
                hinges[key] = float(marks[sheet].columns["target"][edge])
    # A hinge between sheets is picked by a border edge along it, or by both of its faces.
    borders = [key for key, hinge in zip(keys, found, strict=True) if hinge < 0]
    middles = np.reshape([structure.sheets[s].vertices[ends].mean(axis=0) for s, *ends in borders], (-1, 3))
    faces = set(selected_parts(sheets, "FACE"))
    for hinge in np.flatnonzero(mechanism.hinges.connections >= 0).tolist():
        number = int(mechanism.hinges.connections[hinge])
        along = lengths(middles - mechanism.hinges.axes[hinge].mean(axis=0)) <= 1e-3 * mechanism.edge_length
        connection = structure.connections[number]
        if along.any() or {connection.first, connection.second} <= faces:
            hinges[number] = targets[hinge]
    if not hinges:
        raise InputError("No hinge is selected. Select edges between faces that are not rigid or cut.")
    return hinges
