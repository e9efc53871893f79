"""FOLD's list of edges for a mesh, with the assignment and fold angle of each."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, next_corners, pair_keys
from ...schema.structure import EdgeKind
from ..common.oriented_surface import FLAT, Surface


@dataclass(frozen=True, eq=False)
class EdgeTable:
    """Every edge of a mesh. Angles are radians from flat, mountain positive."""

    vertices: Array
    shared: Array
    """The surface's shared edge that each is, or -1."""
    letters: Array
    angles: Array
    """The targets if the home pose is flat, as in a crease pattern, and else the angles of the home pose."""
    home: Array

    @classmethod
    def from_mesh(cls, surface: Surface, corners: Array, starts: Array) -> "EdgeTable":
        """The mesh starts with the surface's facets. It may have opened cuts, and walls after them."""
        following = next_corners(starts)
        sides = np.stack([corners, corners[following]], axis=1)
        _, first, users = np.unique(
            pair_keys(sides, int(corners.max()) + 1), return_index=True, return_counts=True
        )
        order = np.argsort(first)
        first, inner = first[order], users[order] > 1
        corner_edges = np.full(len(corners), -1)
        corner_edges[surface.shared.corners] = np.arange(len(surface.edges))[:, None]
        shared = np.where(inner, corner_edges[first], -1)
        letters, angles, home = _marks(surface)
        letters = np.where(inner, np.append(letters, "J")[shared], "B")
        return cls(
            sides[first], shared, letters, np.append(angles, 0.0)[shared], np.append(home, 0.0)[shared]
        )


def crease_letters(angles: Array, otherwise: Array | str) -> Array:
    """Return M or V by the sign of each angle."""
    return np.where(angles > 0, "M", np.where(angles < 0, "V", otherwise))


def _marks(surface: Surface) -> tuple[Array, Array, Array]:
    kinds, driven, settings = surface.shared.kinds, surface.driven, surface.settings
    targets = np.where(driven, settings["target"], 0.0)
    turning = ~np.isin(kinds, (EdgeKind.CUT, EdgeKind.RIGID))
    home = np.where(turning & (np.abs(surface.angles) > 1e-9) & (not surface.is_flat), surface.angles, 0.0)
    # Geometry cannot tell the side of a shut edge, but it opens away from it.
    room = np.nan_to_num(np.clip([settings["lower"], settings["upper"]], -9, 9)).sum(axis=0)
    opening = np.where(targets != 0, targets, room)
    home = np.where((np.abs(home) >= np.pi - FLAT) & (opening != 0), -np.pi * np.sign(opening), home)
    angles = np.clip(targets, -np.pi, np.pi) if surface.is_flat else home
    letters = crease_letters(targets, np.where(driven | (kinds == EdgeKind.BEND), "F", "U"))
    letters = crease_letters(angles, letters)
    return np.where(turning, letters, np.where(kinds == EdgeKind.CUT, "C", "J")), angles, home
