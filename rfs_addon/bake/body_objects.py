"""A clip as one keyframed object for each rigid body, under one parent."""

from typing import Any

import bpy
import numpy as np

from ...core.animation.bodies import Tracks, body_parts
from ...core.animation.clip import Clip
from ..scene.surfaces import Surface, new_object
from ..scene.workspace import Workspace
from .curves import add_curve, new_action


def bake_objects(
    clip: Clip, tracks: Tracks, surface: Surface, name: str, start: int, workspace: Workspace
) -> list[Any]:
    """Return a new empty and then its children, with one keyframe a frame from ``start``."""
    parent = workspace.new(bpy.data.objects, name, None)
    parent.empty_display_size = clip.edge_length
    objects = [parent]
    frames = start + np.arange(len(clip))
    digits = len(str(len(tracks.origins)))
    for body, part in enumerate(body_parts(clip, tracks.origins)):
        label = f"{name} {body:0{digits}}"
        child = new_object(label, part, surface, workspace)
        child.parent, child.rotation_mode = parent, "QUATERNION"
        new_action(child, label, workspace)
        for path, track in (("location", tracks.locations), ("rotation_quaternion", tracks.quaternions)):
            setattr(child, path, track[0, body])
            for index, values in enumerate(track[:, body].T):
                add_curve(child, path, frames, values, index)
        objects.append(child)
    return objects
