"""Tachi's tapered panels: along each hinge, a panel ends at the plane that halves the sharpest fold.

With the hinge in the mid-plane, that takes T/2 tan(|ρ|/2) off the face on the valley side.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from manifold3d import Manifold

from ...base.arrays import Array
from ...kinematics.motion import Motion
from .booleans import bar, less
from .plates import Plates

_STILL = 1e-7
"""Radians."""
_SHUT = np.pi - 1e-6
_STRAIGHT = np.radians(179.0)
_OVERCUT = 1e-3
"""Of a cut's width: how far it runs on past the faces that it leaves by, so that no skin is left on them."""
_LEAST_FACE = 1e-6
"""Of a plate's area."""
_WIDEST = 1e4
_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Bevels:
    plates: Plates
    thickness: float
    folds: Array
    """(hinge sides, 2): the sharpest fold towards the top and towards the bottom, in radians."""
    setback: float = 0.0
    """How far from its hinge a panel begins."""

    @classmethod
    def from_motion(cls, plates: Plates, motion: Motion, thickness: float) -> "Bevels":
        sides, angles = plates.hinge_sides, motion.angles + motion.mechanism.hinges.home
        # A hinge that turns back within a stage does so between two frames, at the tip of their parabola.
        before, after = angles[1:-1] - angles[:-2], angles[1:-1] - angles[2:]
        turns = (before * after > 0) & (motion.stages[1:-1] == motion.stages[2:])[:, None]
        tips = angles[1:-1] + turns * (before - after) ** 2 / (8 * np.where(turns, before + after, 1.0))
        angles = np.concatenate([angles, tips])[:, sides.hinges] * sides.signs
        folds = np.stack([-angles.min(axis=0), angles.max(axis=0)], axis=1)
        return cls(plates, thickness, np.where(folds > _STILL, np.minimum(folds, _SHUT), 0.0))

    @property
    def sharpest(self) -> float:
        return float(self.folds.max(initial=0.0))

    @property
    def widths(self) -> Array:
        """(hinge sides, 2): what the top and the bottom face lose."""
        return self.setback + self.thickness / 2 * np.tan(self.folds / 2)

    @cached_property
    def _owners(self) -> Array:
        return self.plates.corner_plates[self.plates.hinge_sides.corners]

    def spans(self, widths: Array) -> Array:
        """Return (hinge sides, 2): where a cut starts and ends along each side, to clear a blunt corner."""
        facets, corners = self.plates.facets, self.plates.hinge_sides.corners
        angles = self.plates.corner_angles[np.stack([corners, facets.next_corners[corners]], axis=1)]
        beyond = np.where((angles > np.pi / 2) & (angles < _STRAIGHT), -1 / np.tan(angles), 0.0)
        reach = (beyond * (1 + 2 * _OVERCUT) + _OVERCUT) * widths[:, None]
        return np.stack([-reach[:, 0], facets.side_lengths[corners] + reach[:, 1]], axis=1)

    def faces(self, widths: Array, among: Array | None = None) -> Array:
        """Return the plates' outlines without a strip along each hinge side. Only those ``among`` are cut."""
        plates, owners = self.plates, self._owners
        frames, spans = plates.side_frames(plates.hinge_sides.corners), self.spans(widths)
        along, inward = (
            spans[:, [0, 1, 1, 0], None],
            widths[:, None, None] * np.c_[[-_OVERCUT, -_OVERCUT, 1, 1]],
        )
        corners = frames[:, None, :, 3] + along * frames[:, None, :, 0] + inward * frames[:, None, :, 1]
        waiting = np.flatnonzero((widths > 0) & (True if among is None else among[owners]))
        faces = plates.outlines.copy()
        while len(waiting):
            cut, first = np.unique(owners[waiting], return_index=True)
            strips = shapely.polygons(plates.local(corners[waiting[first]], cut[:, None])[..., :2])
            faces[cut], waiting = shapely.difference(faces[cut], strips), np.delete(waiting, first)
        return faces

    def too_small(self, among: Array | None = None) -> Array:
        """Tell for each plate whether nothing would be left of its top or its bottom face."""
        left = np.minimum(*(shapely.area(self.faces(widths, among)) for widths in self.widths.T))
        is_shut = np.bincount(self._owners, (self.folds >= _SHUT).any(axis=1), len(left)) > 0
        return is_shut | (left <= _LEAST_FACE * shapely.area(self.plates.outlines))

    def room(self) -> float:
        """Return the factor by which the panels could be thicker, or infinity."""
        low, high, among = 1 / _WIDEST, _WIDEST, None
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            failing = replace(self, thickness=middle * self.thickness).too_small(among)
            low, high, among = (low, middle, failing) if failing.any() else (middle, high, among)
        return np.inf if among is None else float(low)

    def cut(self, solids: list[Manifold]) -> list[Manifold]:
        """Return a solid for each plate with the bevels taken off it."""
        frames, half = self.plates.side_frames(self.plates.hinge_sides.corners), self.thickness / 2
        cutters: list[list[Manifold]] = [[] for _ in solids]
        for way, folds, widths in zip((1, -1), self.folds.T, self.widths.T, strict=True):
            spans = self.spans(widths)
            for side in np.flatnonzero(folds):
                slope = np.array([half * np.tan(folds[side] / 2), way * half])
                low, high = -_OVERCUT * slope, (1 + _OVERCUT) * slope
                profile = np.array([low, high, (low[0] - _OVERCUT * half, high[1])]) + np.array(
                    [self.setback, 0]
                )
                cutters[self._owners[side]].append(bar(frames[side], profile, *spans[side]))
        return [less(solid, own) for solid, own in zip(solids, cutters, strict=True)]
