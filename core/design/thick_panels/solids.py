"""The thick structure: a solid panel for each facet, and arms from the panels to the unchanged hinges."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...base.arrays import Array, dots, normalized
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion
from ...schema.hinge_settings import HINGE_SETTINGS, edge_columns, sheet_fields
from ...schema.precision import COARSEST
from ...schema.stages import HingeKey, Stage, Steer
from ...schema.structure import Anchor, Connection, EdgeKind, Sheet, Structure
from .margins import Outlines

TOPS, BOTTOMS, ARMS = range(3)
"""The sheets. Facet i of the first two bounds the panel of facet i. Hinge h has the arms 2h and 2h + 1."""
_ARM_SPAN = np.array([0.3, 0.7])
"""Arms take the middle of their hinge, clear of the vertices where many panels meet."""


class Panels:
    def __init__(self, motion: Motion, outlines: Outlines, thickness: float, offsets: Array) -> None:
        """``offsets`` gives the height of each facet's panel over the hinges, in thicknesses."""
        self._motion, self._thin = motion, motion.mechanism
        self._thickness, self._heights = thickness, offsets * thickness
        self._outlines, self._up = outlines, outlines.up
        self.shape = Mechanism(self._unmoved())
        """The solid panels and their arms, with nothing to drive them."""

    def owners(self) -> Array:
        """Return the thin facet that each facet of the thick structure belongs to."""
        each = np.arange(len(self._thin.facets))
        return np.concatenate([each, each, self._thin.hinges.facets.ravel()])

    def structure(self) -> Structure:
        """Return the thick structure, driven as the thin one is."""
        thin, unmoved = self._thin, self.shape.structure
        hinges, new = thin.hinges, self.shape.hinges
        signs = np.sign(dots(np.diff(hinges.axes, axis=1), np.diff(new.axes, axis=1)))[:, 0]
        fields = sheet_fields(edge_columns(hinges))
        fields["limits"] = thin.limits
        for name in {s.sheet_field for s in HINGE_SETTINGS if s.is_angle and s.valid[0] < 0}:
            turned = (signs * fields[name].T).T
            fields[name] = turned if turned.ndim == 1 else np.sort(turned, axis=1)
        arms = replace(unmoved.sheets[ARMS], kinds=hinges.kinds, **fields)
        stages = [self._stage(index, stage, signs) for index, stage in enumerate(thin.structure.stages)]
        return replace(
            unmoved, sheets=(*unmoved.sheets[:ARMS], arms), stages=tuple(stages), anchor=self._anchor()
        )

    def _unmoved(self) -> Structure:
        thin = self._thin
        solders = [((TOPS, facet), (BOTTOMS, facet)) for facet in range(len(thin.facets))]
        solders += [((TOPS, f), (ARMS, arm)) for arm, f in enumerate(thin.hinges.facets.ravel().tolist())]
        return replace(
            thin.structure,
            sheets=(self._faces(1, "Panel tops"), self._faces(-1, "Panel bottoms"), self._arms()),
            connections=tuple(Connection(first, second, "solder") for first, second in solders),
            stages=(),
            anchor=Anchor(),
            rounding=thin.rounding * thin.edge_length * (thin.rounding <= COARSEST),
        )

    def _faces(self, side: int, name: str) -> Sheet:
        facets, sheet = self._thin.facets, self._thin.structure.sheets[0]
        corners = self._outlines.corners
        heights = self._heights[facets.corner_facets[self._outlines.leads]] + side * self._thickness / 2
        rings = [corners[start:end][::side] for start, end in pairwise(facets.starts.tolist())]
        sides = np.sort(np.stack([corners, corners[facets.next_corners]], axis=1), axis=1)
        edges, uses = np.unique(sides, axis=0, return_counts=True)
        return Sheet(
            self._outlines.points + heights[:, None] * self._up,
            rings,
            edges[uses > 1],
            stiffness=0.0,
            kinds=EdgeKind.RIGID,
            seed=sheet.seed,
            name=name,
            colors=sheet.colors,
        )

    def _arms(self) -> Sheet:
        hinges, half = self._thin.hinges, self._thickness / 2
        along = np.diff(hinges.axes, axis=1)
        ends = hinges.axes[:, :1] + _ARM_SPAN[:, None] * along
        inward = np.cross(self._up, normalized(along)) * np.array([[1.0], [-1.0]])
        heights = self._heights[hinges.facets][..., None]
        way = np.where(heights < 0, -1.0, 1.0)
        # Where the plane of the hinges meets a panel, its arm ends inside it.
        reach = self._outlines.margin * inward + np.where(
            np.abs(heights) > 1.001 * half,
            (heights - way * half) * self._up,
            (way * self._up + inward) * min(half, self._thin.edge_length / 20) / 2,
        )
        points = np.concatenate([ends, ends + reach[:, :1], ends + reach[:, 1:]], axis=1)
        first = 6 * np.arange(len(hinges))[:, None]
        rings = (first[:, None] + [[0, 1, 3, 2], [1, 0, 4, 5]]).reshape(-1, 4)
        return Sheet(points.reshape(-1, 3), rings, first + np.array([0, 1]), name="Arms")

    def _anchor(self) -> Anchor:
        anchor, vertices = self._thin.structure.anchor, self._thin.facets.corners[self._outlines.leads]
        if anchor.frame is None:
            return anchor
        return Anchor(frame=tuple((TOPS, int(np.abs(vertices - v).argmin())) for _, v in anchor.frame))

    def _stage(self, index: int, stage: Stage, signs: Array) -> Stage:
        def renamed(values: Any, signed: bool) -> dict[HingeKey, float]:
            hinges = self._thin.find_hinges(values).tolist()
            return {
                (ARMS, 6 * hinge, 6 * hinge + 1): value * (signs[hinge] if signed else 1.0)
                for hinge, value in zip(hinges, values.values(), strict=True)
            }

        return replace(
            stage,
            targets=None if stage.targets is None else renamed(stage.targets, True),
            stiffness=renamed(stage.stiffness, False),
            hold=tuple(renamed(dict.fromkeys(stage.hold, 0.0), False)),
            drive=renamed(stage.drive, True),
            steer=tuple(self._steer(index, steer) for steer in stage.steer),
        )

    def _steer(self, stage: int, steer: Steer) -> Steer:
        """A steer now pulls the top of the panel, which lies off the facet."""
        if steer.position is None:
            return steer
        structure, facet = self._thin.structure, steer.facet[1]
        held = structure.sheets[0].seed if structure.anchor.facet is None else structure.anchor.facet[1]
        turns = self._motion.poses[np.flatnonzero(self._motion.stages <= stage)[-1], :, :3, :3]
        lift = turns[held].T @ turns[facet] @ self._up * (self._heights[facet] + self._thickness / 2)
        return replace(steer, position=tuple(steer.position + lift))
