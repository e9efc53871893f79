"""A clip as one keyframed object for each rigid body, under one parent."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...core.animation.bodies import Tracks
from ...core.animation.interpolation import object_error
from ..scene.curves import ROOT_PATHS, add_track, has_other_curves
from .drafts import Draft, Steps
from .user_paint import first_location


def draft_objects(draft: Draft) -> Steps:
    """Add an empty and then its children, with one keyframe a frame."""
    clip, tracks = draft.clip, Tracks.from_clip(draft.clip)
    earlier = draft.earlier_root()
    root = draft.add(draft.name, None, earlier)
    root.empty_display_size = clip.edge_length
    if has_other_curves(earlier, ROOT_PATHS):
        draft.actions.begin(root, earlier, ROOT_PATHS)
    digits = len(str(len(draft.parts)))
    for body, earlier in enumerate(_matched(draft.earlier_parts("OBJECTS"), tracks)):
        home = draft.parts.polygons(body, clip.mesh.points)
        polygons = replace(home, points=home.points - tracks.origins[body])
        child = draft.add_mesh(f"{draft.name} {body:0{digits}}", body, polygons, earlier)
        child.rotation_mode = "QUATERNION"
        draft.actions.begin(child, earlier, "location|rotation_quaternion")
        for path, track in (("location", tracks.locations), ("rotation_quaternion", tracks.quaternions)):
            setattr(child, path, track[0, body])
            add_track(child, path, draft.frames, track[:, body])
        yield body / len(draft.parts)
    draft.error = object_error(clip, tracks)


def _matched(earlier: list[Any], tracks: Tracks) -> list[Any]:
    """Return for each body the earlier object that stood for it, since things may hang on it."""
    if len(earlier) == len(tracks.origins):
        return earlier
    matches: list[Any] = [None] * len(tracks.origins)
    if earlier:
        distances, bodies = KDTree(tracks.locations[0]).query(list(map(first_location, earlier)))
        for index in np.argsort(-distances):
            matches[bodies[index]] = earlier[index]
    return matches
