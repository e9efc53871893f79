"""A collision in the scene: the preview stands at it, and the timeline has a marker."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..scene.bake_records import bakes_at
from ..scene.sheets import Sheets
from . import slider
from .analyses import last_analysis

if TYPE_CHECKING:
    from ...core.analysis.collisions.contact import Collision


def on_timeline(scene: Any, sheets: Sheets, collision: "Collision") -> "Collision":
    """Return the collision with its frame counted as the scene counts those of the structure's bake."""
    start = next((bake.frames.start for bake in bakes_at(scene, sheets.objects)), scene.frame_start)
    return replace(collision, frame=start + collision.frame)


def show_collision(scene: Any, sheets: Sheets, frame: int, time: float) -> None:
    """The structure's last analysis must hold the collision, since the preview takes its colours from it."""
    scene.timeline_markers.new(_marker_name(sheets), frame=frame)
    # At 0 the slider shows no preview.
    sheets.settings.fold = max(time, 1e-6)


def hide_collision(scene: Any, sheets: Sheets) -> None:
    if (marker := scene.timeline_markers.get(_marker_name(sheets))) is not None:
        scene.timeline_markers.remove(marker)
    slider.end_preview(sheets.owner)
    if (analysis := last_analysis(sheets)) is not None:
        analysis.collision, analysis.is_clear = None, False


def _marker_name(sheets: Sheets) -> str:
    return f"Collision: {sheets.name}".encode()[:63].decode(errors="ignore")
