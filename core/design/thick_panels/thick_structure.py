"""A thick structure, driven as the thin one that it was made from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized
from ...base.messages import Notice
from ...base.monitor import Monitor
from ...kinematics.mechanism import Mechanism
from ...kinematics.motion import Motion
from ...schema.hinge_settings import HINGE_SETTINGS, edge_columns, sheet_fields
from ...schema.precision import COARSEST
from ...schema.stages import HingeKey, Stage, Steer
from ...schema.structure import Anchor, Structure
from ...solver.recovery import plan
from .leaves import ARMS, BOTTOMS, TOPS
from .shells import Shape

_FRAMES_A_STAGE = 36
_BY_LENGTH = ("spring", "damping")
"""These count for each metre of a hinge, and leaves are shorter than their crease."""
_DEPTH = 0.05
"""How much a distance through a panel counts, against one along it."""


@dataclass(frozen=True, eq=False)
class Thickened:
    structure: Structure
    owners: Array
    """The thin facet that each facet belongs to, both numbered sheet by sheet."""

    def noting(self, *notices: Notice) -> "Thickened":
        return replace(self, structure=replace(self.structure, notices=(*self.structure.notices, *notices)))


def motion_of(mechanism: Mechanism, monitor: Monitor, frames: int | None = None) -> Motion:
    """Return the rigid motion, by default in frames that are near enough to design panels by."""
    trajectory = plan(mechanism, 1.0, monitor.part(0.0, 0.75))
    times = trajectory.frame_times(frames or 1 + _FRAMES_A_STAGE * len(trajectory.goals))
    return trajectory.sample(times, progress=monitor.part(0.75, 1.0).advance)


def finer(motion: Motion, factor: int) -> Motion:
    """Return the motion with more frames between those that it has."""
    count = len(motion.times)
    steps = np.linspace(0, count - 1, factor * (count - 1) + 1)
    return motion.trajectory.sample(np.interp(steps, np.arange(count), motion.times))


class Panels:
    def __init__(self, motion: Motion, shape: Shape) -> None:
        self.motion, self.owners, self._thin = motion, shape.owners, motion.mechanism
        thin = self._thin
        unmoved = replace(
            thin.structure,
            sheets=shape.sheets,
            connections=shape.solders,
            stages=(),
            anchor=Anchor(),
            rounding=thin.rounding * thin.edge_length * (thin.rounding <= COARSEST),
        )
        self.shape = Mechanism(unmoved)
        """The solid panels and their arms, with nothing to drive them."""

    def thickened(self) -> Thickened:
        thin, unmoved = self._thin, self.shape.structure
        hinges, new = thin.hinges, self.shape.hinges
        signs = np.sign(dots(np.diff(hinges.axes, axis=1), np.diff(new.axes, axis=1)))[:, 0]
        fields = sheet_fields(edge_columns(hinges))
        fields["limits"] = thin.limits
        for name in {s.sheet_field for s in HINGE_SETTINGS if s.is_angle and s.valid[0] < 0}:
            turned = (signs * fields[name].T).T
            fields[name] = turned if turned.ndim == 1 else np.sort(turned, axis=1)
        for name in (s.sheet_field for s in HINGE_SETTINGS if s.name in _BY_LENGTH):
            fields[name] = fields[name] * thin.hinge_lengths / self.shape.hinge_lengths
        arms = unmoved.sheets[ARMS]
        fields = {
            name: np.concatenate([values, getattr(arms, name)[len(hinges) :]])
            for name, values in {**fields, "kinds": hinges.kinds}.items()
        }
        stages = [self._stage(index, stage, signs) for index, stage in enumerate(thin.structure.stages)]
        sheets = (*unmoved.sheets[:ARMS], replace(arms, **fields))
        return Thickened(
            replace(unmoved, sheets=sheets, stages=tuple(stages), anchor=self._anchor()), self.owners
        )

    def _anchor(self) -> Anchor:
        anchor, facets = self._thin.structure.anchor, self._thin.facets
        if anchor.facet is not None:
            return Anchor(facet=(TOPS, facets.number(anchor.facet)))
        if anchor.frame is None:
            return anchor
        tops = self.shape.structure.sheets[TOPS].vertices
        points = [facets.vertices[facets.first_vertex[sheet] + vertex] for sheet, vertex in anchor.frame]
        return Anchor(frame=tuple((TOPS, self._over(point, tops)) for point in points))

    def _over(self, point: Array, tops: Array) -> int:
        """Return the vertex of the tops that lies most nearly over a point of the pattern."""
        facets = self.shape.facets
        corners = np.arange(facets.starts[facets.first_facet[BOTTOMS]])
        arms, normals = (
            tops[facets.corners[corners]] - point,
            normalized(facets.areas)[facets.corner_facets[corners]],
        )
        return int(facets.corners[(lengths(np.cross(arms, normals)) + _DEPTH * lengths(arms)).argmin()])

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
        thin, facet = self._thin, self._thin.facets.number(steer.facet)
        if steer.position is None:
            return replace(steer, facet=(TOPS, facet))
        anchor = thin.structure.anchor
        held = thin.facets.seeds[0] if anchor.facet is None else thin.facets.number(anchor.facet)
        turns = self.motion.poses[np.flatnonzero(self.motion.stages <= stage)[-1], :, :3, :3]
        lift = turns[held].T @ turns[facet] @ (self.shape.facets.centers[facet] - thin.facets.centers[facet])
        # A miss is counted in edge lengths, and the thick structure's edges are shorter.
        weight = (
            steer.weight * (self.shape.edge_length / thin.edge_length) ** 2
            if steer.normal is None
            else steer.weight
        )
        return replace(steer, facet=(TOPS, facet), position=tuple(steer.position + lift), weight=weight)
