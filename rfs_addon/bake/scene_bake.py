"""Baking a motion into a scene. An earlier bake of the same sheets is updated in place."""

import math
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
from mathutils import Matrix

from ...core.animation.bodies import Parts
from ...core.animation.clip import Clip, even_frame, is_even
from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.kinematics.motion import Motion
from ..jobs import run_steps, scaled_steps
from ..scene.bake_records import BODY_ATTRIBUTE, MODES, SHEET_ATTRIBUTE, Bake, add_record, earlier_bakes
from ..scene.curves import ROOT_PATHS, Actions, has_other_curves
from ..scene.evaluation import update_transforms
from ..scene.scene_structure import world_matrix
from ..scene.sheets import Sheets, find_sheets
from ..scene.surfaces import Layer, Surface
from ..scene.workspace import Workspace
from .armature import bind, draft_armature
from .body_objects import draft_objects
from .card_surface import finish_board
from .drafts import Draft
from .fold_value import add_fold_value, is_retimed
from .shape_keys import draft_shape_keys
from .succession import install
from .user_paint import keep_paint

BENT = "rfs_bent"
"""On a bake whose panels bend: the largest bend in degrees. Unlike the name, it survives renaming."""
_LAST_FRAME = 1_048_574
"""The end of Blender's timeline."""
_LONGEST_NAME = 44
"""Bytes of a structure's name that leave room, within Blender's limit, for what a bake adds to it."""


def bake_motion(
    motion: Motion | Clip,
    scene: Any,
    mode: str = "SHAPE_KEYS",
    *,
    sources: Sequence[Any] = (),
    keep_timing: bool = False,
) -> Bake:
    """Bake a motion from the scene's start frame, as "SHAPE_KEYS", "OBJECTS" or an "ARMATURE".

    ``sources`` are the objects that the structure was read from, in sheet order. The bake hangs on the first,
    and takes their materials and UVs. With ``keep_timing``, shape keys keep the Fold keyframes that the user
    has changed. Raises a LockedError or an InputError, and then leaves the scene as it was.
    """
    clip = motion if isinstance(motion, Clip) else Clip.from_motion(motion, with_bodies=mode != "SHAPE_KEYS")
    return run_steps(bake_steps(clip, scene, mode, sources, keep_timing))


def bake_steps(
    clip: Clip, scene: Any, mode: str, sources: Sequence[Any], keep_timing: bool
) -> Generator[float, None, Bake]:
    """Bake in slices. The scene changes only after the last, so closing this early leaves no trace."""
    if mode not in MODES:
        raise InputError(f"The mode must be one of {', '.join(MODES)}, not {mode!r}.")
    start, end = scene.frame_start, scene.frame_start + len(clip) - 1
    if end > _LAST_FRAME:
        raise InputError(
            f"The bake would end at frame {end:,}, past Blender's last. Start the scene earlier."
        )
    replaced = earlier_bakes(scene, sources)
    earlier = next((bake for bake in replaced if bake.root is not None and bake.root.users_collection), None)
    update_transforms([*sources, *(earlier.objects[:1] if earlier else ())])
    sheet = world_matrix(sources[0]) if sources else np.eye(4)
    old_offset, offset = _offsets(sheet, earlier)
    clip = clip.seen_from(sheet @ offset)
    stem = (clip.name or "Structure").encode()[:_LONGEST_NAME].decode(errors="ignore")
    strain = clip.paper and clip.paper.strain
    name = f"{stem} {'Paper' if strain else 'Bent' if clip.bend else 'Bake'}"
    keep_timing = keep_timing and mode == "SHAPE_KEYS" and earlier is not None and is_retimed(earlier)

    parts = Parts.by_body(clip) if mode == "OBJECTS" else Parts.whole(clip)
    surface = _surface(clip, parts, sources, mode)
    paint = yield from scaled_steps(keep_paint(surface, parts.mesh, earlier), 0.0, 0.1)
    with Workspace() as workspace:
        draft = Draft(clip, parts, surface, paint, name, start, earlier, workspace, Actions(name, workspace))
        drafters = {"OBJECTS": draft_objects, "ARMATURE": draft_armature}
        yield from scaled_steps(
            drafters[mode](draft) if mode in drafters else draft_shape_keys(draft, keep_timing), 0.1, 1.0
        )

    facts = {"mode": mode, "start": start, "frames": len(clip), "gap": clip.gap, "error": draft.error}
    facts |= {"bend": math.degrees(clip.bend), "in_shot": earlier is not None and earlier.in_shot}
    facts |= {"strain": list(strain)} if strain else {}
    facts |= {
        "stacked": clip.is_stacked,
        "offset": offset.ravel().tolist(),
        "materials": [{"material": m} if m else {} for m in paint.materials],
    }
    is_loose = earlier is None or (earlier.record["version"] == 1 and earlier.root.parent is None)
    for bake in replaced:
        if bake is not earlier:
            bake.clear()
    if earlier is not None:
        earlier.release()
    root, *others = install(draft, scene)
    if sources and (
        is_loose
        or (root.parent == sources[0] and np.allclose(root.matrix_parent_inverse, old_offset, 1e-5, 1e-6))
    ):
        root.parent, root.matrix_parent_inverse = sources[0], Matrix(offset.tolist())
    _label(root, stem, name, clip.bend)
    if mode == "ARMATURE":
        bind(root, others[0])
    elif mode == "SHAPE_KEYS":
        add_fold_value(root)
    if not keep_timing:
        scene.frame_end = max(scene.frame_end, end)
    return add_record(scene, root, others, sources, **facts)


def _offsets(sheet: Array, earlier: Bake | None) -> tuple[Array, Array]:
    """Return the earlier and the new step from the first sheet's coordinates to the bake's.

    There is none, unless the sheet is mirrored or unevenly scaled, where panels would not stay rigid.
    """
    old = np.reshape(earlier.record.get("offset", np.eye(4)), (4, 4)) if earlier is not None else np.eye(4)
    if np.linalg.det(sheet) == 0:
        raise InputError("The first sheet has a scale of zero along one axis. Apply its scale first.")
    if earlier is not None and earlier.record["version"] == 1 and _is_placed(earlier):
        # It was baked in the world's coordinates, and what the user did to it counts from there.
        return old, np.linalg.inv(sheet)
    return old, next(
        o for o in (old, np.eye(4), np.linalg.solve(sheet, even_frame(sheet))) if is_even(sheet @ o)
    )


def _is_placed(bake: Bake) -> bool:
    root = bake.root
    is_moved = (
        root.parent or root.constraints or root.matrix_basis != Matrix() or has_other_curves(root, ROOT_PATHS)
    )
    return bool(is_moved or root.modifiers or set(root.children) - set(bake.parts))


def _surface(clip: Clip, parts: Parts, sources: Sequence[Any], mode: str) -> Surface:
    """Take the surface from the sheets' objects or, without any, from the structure's own colours."""
    faces, count = parts.face_ids, len(parts.face_ids)
    if sources:
        sheets = Sheets(tuple(sources), find_sheets(sources[0]).collection)
        copied = clip.face_sources[faces], clip.vertex_sources[parts.vertex_ids]
        surface = Surface.from_sheets(sheets, clip.sheets, parts.mesh, *copied)
    else:
        surface = Surface(
            np.zeros(count, np.int32), layers={"sharp_face": Layer("BOOLEAN", "FACE", np.ones(count, bool))}
        )
        if clip.face_colors is not None:
            colors = np.where(clip.face_colors.any(axis=1, keepdims=True), clip.face_colors / 255, 1)
            surface.render_color = "Color"
            surface.layers["Color"] = Layer("BYTE_COLOR", "CORNER", colors[faces][parts.mesh.corner_faces])
    if clip.paper is not None:
        surface.shade_as_paper(clip.paper.inner_sides, clip.paper.smooth_faces)
    finish_board(surface, clip, parts, sources)
    surface.layers[SHEET_ATTRIBUTE] = Layer("INT", "FACE", clip.face_sheets[faces])
    if mode == "ARMATURE":
        surface.layers[BODY_ATTRIBUTE] = Layer("INT", "FACE", clip.rigid.of_faces)
    return surface


def _label(root: Any, stem: str, name: str, bend: float) -> None:
    if root.name in (f"{stem} Bake", f"{stem} Bent", f"{stem} Paper"):
        root.name = name
    root.pop(BENT, None)
    if bend:
        root[BENT] = math.degrees(bend)
