"""Board as one closed mesh: a slab for each panel, and a rounded strip for each crease."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, is_number, lengths, next_corners, offsets, ranges
from ...base.errors import InputError
from ...kinematics.motion import Motion
from ..polygons import Polygons
from .flat_panels import FlatPanels
from .stacking import board_offsets

TOP, UNDERSIDE, CUT_EDGE = range(3)
MAX_FACETS = 2_500
_MOST_POSITIONS = 20_000_000
"""Frames times vertices."""
_THICKEST, _THINNEST = 0.15, 1e-5
"""Of the side of a square as large as the largest panel."""
_STEPS = 6
"""The faces across a crease."""
_ROUNDING = 0.15
"""The inner radius of a square crease, in thicknesses."""
_STEEPEST = 1.5
"""The tangent of half a fold, beyond which a panel is not set back further from a crease."""
_IN_LINE = 0.03
_FLUTE = 2.2
"""The pitch of corrugated board, in thicknesses."""


@dataclass(frozen=True, eq=False)
class CardLook:
    """What a clip of card needs beyond its shape."""

    face_kinds: Array
    """TOP, UNDERSIDE or CUT_EDGE."""
    smooth_faces: Array
    edge_coordinates: Array
    """(corners, 2): along the blank's width in flutes, and through the board from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Card:
    mesh: Polygons
    """Each vertex is where its source is at home."""
    positions: Array
    vertex_sources: Array
    """The vertex of the motion's mesh that each stands for."""
    face_sources: Array
    look: CardLook


def card_of(motion: Motion, thickness: float) -> Card:
    """Raises an InputError if the motion is not that of thin rigid panels, or the thickness does not suit."""
    if reason := why_no_card(motion):
        raise InputError(reason)
    panels = FlatPanels(motion)
    size = float(np.sqrt(panels.areas.max()))
    if not (is_number(thickness) and _THINNEST * size <= thickness <= _THICKEST * size):
        raise InputError(
            f"The card is {thickness:g} thick. For these panels use {_THINNEST * size:.2g} to "
            f"{_THICKEST * size:.2g}, in the structure's unit."
        )
    skin = _Skin(panels)
    if 2 * len(skin.vertices) * len(motion.positions) > _MOST_POSITIONS:
        most = _MOST_POSITIONS // (2 * len(skin.vertices))
        raise InputError(
            f"As card, this structure can have {most:,} frames. Use fewer, or leave out the card."
        )
    middles = board_offsets(panels, thickness)
    places = skin.places(middles, thickness)
    surfaces = [skin.surface(places, middles + way * thickness / 2) for way in (1, -1)]
    return _closed(skin, np.concatenate(surfaces, axis=1), motion.mesh.vertices, thickness)


def why_no_card(motion: Motion) -> str:
    if motion.material == "paper":
        return "Card is for rigid panels, and this folds as paper. Fold it as rigid, or leave out the card."
    if motion.mesh.facet_count < len(motion.mesh.face_sources):
        return "These panels are solid already. Leave out the card."
    if motion.mesh.facet_count > MAX_FACETS:
        return f"Card is for up to {MAX_FACETS:,} facets. Leave it out, and use a Solidify modifier."
    return ""


class _Skin:
    """One side of the board. Each panel has nodes of its own, and rungs lead across the creases."""

    def __init__(self, panels: FlatPanels) -> None:
        self._panels, mesh = panels, panels.motion.mesh
        count, sizes = len(mesh.vertices), np.diff(mesh.starts)
        keys = panels.of_facets.repeat(sizes).astype(np.int64) * count + mesh.corners
        keys, corners = np.unique(keys, return_inverse=True)
        self._node_panels, self._node_vertices = np.divmod(keys, count)
        wanted = panels.crease_panels[:, None].astype(np.int64) * count + panels.crease_ends[:, :, None]
        self._crease_nodes = np.searchsorted(keys, wanted)
        """(creases, ends, panels)"""
        self._rungs, leads, rungs = np.unique(
            self._crease_nodes.reshape(-1, 2), axis=0, return_index=True, return_inverse=True
        )
        self._rung_creases = leads // 2
        between = len(keys) + np.arange(len(leads) * (_STEPS - 1)).reshape(-1, _STEPS - 1)
        rails = np.column_stack([self._rungs[:, 0], between, self._rungs[:, 1]])[rungs.reshape(-1, 2)]
        quads = np.stack([rails[:, 1, :-1], rails[:, 0, :-1], rails[:, 0, 1:], rails[:, 1, 1:]], axis=2)
        self.vertices = np.append(
            self._node_vertices, self._node_vertices[self._rungs[:, 0]].repeat(_STEPS - 1)
        )
        self.corners = np.append(corners, quads)
        self.sizes = np.append(sizes, np.full(quads.size // 4, 4))
        self.facets = np.append(np.arange(len(sizes)), panels.crease_facets.repeat(_STEPS // 2, axis=1))
        self.is_rounded = np.arange(len(self.sizes)) >= len(sizes)

    def places(self, middles: Array, thickness: float) -> Array:
        """Return (frames, nodes, 3) in the exact planes, set back from each crease to make room for it."""
        panels, nodes = self._panels, self._crease_nodes
        slopes = np.clip(np.tan(panels.angles / 2), -_STEEPEST, _STEEPEST)
        inner = middles[:, panels.crease_panels].mean(axis=2) * slopes - np.abs(slopes) * thickness / 2
        setbacks = _ROUNDING * thickness + np.maximum(-inner, 0)
        # A node at two creases keeps its distance from both.
        ways = np.broadcast_to(panels.inwards[:, None], (*nodes.shape, 3))
        grams = np.zeros((len(self._node_panels), 3, 3))
        np.add.at(grams, nodes, ways[..., None] * ways[..., None, :])
        shifts = (np.linalg.pinv(grams, _IN_LINE)[nodes] @ ways[..., None])[..., 0]
        places, bodies = panels.motion.positions[:, self._node_vertices], panels.bodies[self._node_panels]
        for frame, pose in enumerate(panels.motion.body_poses):
            moves = np.zeros((len(bodies), 3))
            np.add.at(moves, nodes, shifts * setbacks[frame, :, None, None, None])
            places[frame] += np.einsum("nij,nj->ni", pose[bodies, :3, :3], moves)
        return places

    def surface(self, places: Array, heights: Array) -> Array:
        """Return (frames, vertices, 3) at (frames, panels) heights. A rung is a cubic close to an arc."""
        panels, creases = self._panels, self._rung_creases
        lifts = panels.turned(panels.bodies, panels.normals) * heights[..., None]
        nodes = places + lifts[:, self._node_panels]
        start, end = nodes[:, self._rungs[:, 0]], nodes[:, self._rungs[:, 1]]
        handles = lengths(end - start) / (3 * np.cos(panels.angles[:, creases] / 4) ** 2)
        back, onward = (
            handles[..., None]
            * panels.turned(panels.bodies[panels.crease_panels[creases, at]], panels.inwards[creases, at])
            for at in (0, 1)
        )
        t = np.arange(1, _STEPS) / _STEPS
        weights = np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3], axis=1)
        between = weights @ np.stack([start, start - back, end - onward, end], axis=2)
        return np.concatenate([nodes, between.reshape(len(nodes), -1, 3)], axis=1)


def _closed(skin: _Skin, positions: Array, home: Array, thickness: float) -> Card:
    """Join the top and the underside along the skin's border."""
    count, starts = len(skin.vertices), offsets(skin.sizes)
    start, end = skin.corners, skin.corners[next_corners(starts)]
    border = np.flatnonzero(~np.isin(start * count + end, end * count + start))
    walls = np.stack([end[border], start[border], start[border] + count, end[border] + count], axis=1)
    backwards = (starts[1:] - 1).repeat(skin.sizes) - ranges(0 * skin.sizes, skin.sizes)
    corners = np.concatenate([skin.corners, skin.corners[backwards] + count, walls.ravel()])
    sizes = np.concatenate([skin.sizes, skin.sizes, np.full(len(border), 4)])
    kinds = np.repeat([TOP, UNDERSIDE, CUT_EDGE], [len(skin.sizes), len(skin.sizes), len(border)])
    sources = np.tile(skin.vertices, 2)
    across = home[sources[corners], int(np.ptp(home[:, 0]) < thickness)]
    look = CardLook(
        kinds,
        np.concatenate([skin.is_rounded, skin.is_rounded, np.zeros(len(border), bool)]),
        np.column_stack([(across - across.min()) / (_FLUTE * thickness), corners < count]),
    )
    facets = np.concatenate([skin.facets, skin.facets, skin.facets.repeat(skin.sizes)[border]])
    return Card(Polygons(home[sources], corners, offsets(sizes)), positions, sources, facets, look)
