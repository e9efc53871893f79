"""A motion as the plain arrays that a baker needs, without the solver behind them."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arrays import Array, largest, next_corners
from ..base.errors import InputError, LockedError
from ..base.monitor import Cancel, Monitor
from ..kinematics.motion import Motion, Simulation, Trajectory
from ..kinematics.strain import Strain
from ..schema.structure import EdgeKind
from .polygons import Polygons, transformed

if TYPE_CHECKING:
    from ..kinematics.mechanism import Mechanism
    from .card.slabs import CardLook
    from .printing import Print

MAX_BAKED_FRAMES = 5_000
"""Blender cannot tell more poses apart on one value that runs from 0 to 1."""
_UNBENT = np.radians(0.01)
_EVEN = 1e-6
_NOT_RIGID = "Paper has no rigid panels to move one by one. Bake it to shape keys, or fold it as rigid."


@dataclass(frozen=True, eq=False)
class Bodies:
    """The rigid bodies of a clip."""

    poses: Array
    """(frames, bodies, 4, 4): the motions that take each from its home pose."""
    of_vertices: Array
    of_faces: Array
    hinge_axes: Array
    """(hinges, 2, 3): the ends of each hinge in the home pose."""
    pairs: Array
    """(hinges, 2): the bodies that each hinge joins."""


@dataclass(frozen=True, eq=False)
class PaperLook:
    """What a clip of bent or stacked paper needs beyond its shape."""

    inner_sides: Array
    """Whether the side that leaves each corner lies inside a panel, where it is neither sharp nor drawn."""
    smooth_faces: Array
    strain: Strain | None
    """None for rigid panels that only end in a stack."""
    is_stacked: bool = False


@dataclass(frozen=True, eq=False)
class Clip:
    """The frames of a motion that moves. It can be pickled, and so sent to another process."""

    name: str
    unit: str
    edge_length: float
    gap: float
    mesh: Polygons
    """In the home pose. It may have more vertices and faces than the sheets."""
    vertex_sources: Array
    face_sources: Array
    sheets: Polygons
    """The vertices and facets that those sources count, sheet by sheet."""
    positions: Array
    """(frames, vertices, 3)"""
    bodies: Bodies | None
    face_sheets: Array
    face_colors: Array | None
    """(faces, 4) sRGB bytes, all 0 for a face without a colour."""
    bend: float
    """The largest angle by which a panel bends, in radians. It is 0 for a rigid motion."""

    paper: PaperLook | None = None
    card: "CardLook | None" = None
    board: str = "coated"
    prints: tuple["Print | None", "Print | None"] = (None, None)
    """On the outside and the inside. Sheets in a scene have their own instead."""
    seconds: float | None = None
    """From the first frame to the last, if it is a simulation."""

    @classmethod
    def from_motion(
        cls,
        motion: Motion,
        *,
        with_bodies: bool = True,
        thickness: float | None = None,
        card: float = 0.0,
        cancel: Cancel | None = None,
    ) -> "Clip":
        """Raises a LockedError if it cannot move. Rigid poses are asked for only ``with_bodies``.

        Without them, a motion whose layers are in order eases into their stack, a ``thickness`` apart.
        With a thickness of ``card``, the panels are board instead.
        """
        if motion.status == "locked":
            raise LockedError(f"The structure is locked, so there is nothing to animate. {motion.reason}")
        check_frame_count(len(motion.positions))
        mechanism, mesh, is_paper = motion.mechanism, motion.mesh, motion.material == "paper"
        if is_paper and with_bodies:
            raise InputError(_NOT_RIGID)
        facets, (face_sources, vertex_sources) = (
            motion.trajectory.given.facets,
            mesh_sources(motion.trajectory),
        )
        sheets = facets.structure.sheets
        colors = [np.zeros((len(s.facets), 4), np.uint8) if s.colors is None else s.colors for s in sheets]
        face_colors = np.concatenate(colors)[face_sources]
        bend = largest(motion.angles[:, mechanism.hinges.kinds == EdgeKind.BEND])
        bodies = None
        if with_bodies:
            hinges = mechanism.hinges.axes, mechanism.graph.pairs
            bodies = Bodies(motion.body_poses, mesh.vertex_bodies, mesh.face_bodies, *hinges)
        look = PaperLook(
            inner_sides(mechanism), np.full(len(face_sources), is_paper), motion.strain if is_paper else None
        )
        clip = cls(
            name=motion.structure.name,
            unit=motion.structure.unit,
            edge_length=mechanism.edge_length,
            gap=motion.gap,
            mesh=Polygons(mesh.vertices, mesh.corners, mesh.starts),
            vertex_sources=vertex_sources,
            face_sources=face_sources,
            sheets=Polygons(facets.vertices, facets.corners, facets.starts),
            positions=motion.positions,
            bodies=bodies,
            face_sheets=np.searchsorted(facets.first_facet, face_sources, side="right") - 1,
            face_colors=face_colors if face_colors.any() else None,
            bend=bend if bend > _UNBENT else 0.0,
            paper=look if is_paper else None,
            seconds=float(motion.seconds[-1]) if isinstance(motion, Simulation) else None,
        )
        if card:
            return clip._as_card(motion, card)
        if with_bodies or motion.trajectory.layers is None or motion.times[-1] < 1 - _EVEN:
            return clip
        return clip._stacked(motion.trajectory.layers, look, thickness, Monitor(cancel=cancel))

    def _as_card(self, motion: Motion, thickness: float) -> "Clip":
        from .card.slabs import card_of

        if self.bodies is not None:
            raise InputError("The creases of card bend, so it needs shape keys. Bake to those.")
        card = card_of(motion, thickness)
        return self._remade(
            card.mesh,
            card.positions,
            self.vertex_sources[card.vertex_sources],
            card.face_sources,
            card=card.look,
        )

    def _remade(
        self, mesh: Polygons, positions: Array, vertex_sources: Array, faces: Array, **look: Any
    ) -> "Clip":
        """Return the clip with another mesh, each face of which comes from one of ``faces``."""
        return replace(
            self,
            mesh=mesh,
            positions=positions,
            vertex_sources=vertex_sources,
            face_sources=self.face_sources[faces],
            face_sheets=self.face_sheets[faces],
            face_colors=None if self.face_colors is None else self.face_colors[faces],
            **look,
        )

    @property
    def is_stacked(self) -> bool:
        """Whether its own shape keeps the layers apart."""
        return self.card is not None or (self.paper is not None and self.paper.is_stacked)

    def _stacked(self, order: Any, look: PaperLook, thickness: float | None, monitor: Monitor) -> "Clip":
        from .stack import ease_into_stack

        stack = ease_into_stack(order, self.positions, thickness, monitor)
        (first, second), faces = stack.vertex_sources.T, stack.face_sources
        mesh = Polygons(self.mesh.points[stack.vertex_sources].mean(axis=1), stack.corners, stack.starts)
        # A side is part of an old one if both its ends draw on that side's two corners alone.
        ends = np.hstack([stack.corner_sources, stack.corner_sources[next_corners(stack.starts)]])
        along = (
            (ends[:, None] == ends[..., None])
            | (ends[:, None] == next_corners(self.mesh.starts)[ends][..., None])
        ).all(axis=2)
        is_rim = np.arange(len(faces)) >= stack.first_rim
        is_drawn = (along & ~look.inner_sides[ends]).any(axis=1) & ~is_rim[mesh.corner_faces]
        return self._remade(
            mesh,
            stack.positions,
            np.where(first == second, self.vertex_sources[first], -1),
            faces,
            paper=PaperLook(~is_drawn, look.smooth_faces[faces] & ~is_rim, look.strain, is_stacked=True),
        )

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def rigid(self) -> Bodies:
        if self.bodies is None:
            raise InputError(_NOT_RIGID)
        return self.bodies

    def seen_from(self, frame: Array) -> "Clip":
        """Return the clip in the coordinates of a 4×4 frame that turns, shifts and scales evenly."""
        if np.array_equal(frame, np.eye(4)):
            return self
        inverse, bodies = np.linalg.inv(frame), self.bodies
        if bodies is not None:
            axes = transformed(inverse, bodies.hinge_axes)
            bodies = replace(bodies, poses=inverse @ bodies.poses @ frame, hinge_axes=axes)
        return replace(
            self,
            edge_length=self.edge_length * float(np.cbrt(np.linalg.det(inverse))),
            mesh=replace(self.mesh, points=transformed(inverse, self.mesh.points)),
            sheets=replace(self.sheets, points=transformed(inverse, self.sheets.points)),
            positions=transformed(inverse, self.positions),
            bodies=bodies,
        )


def mesh_sources(trajectory: Trajectory) -> tuple[Array, Array]:
    """Return the given facet of each face of the moving mesh, and the given vertex of each vertex or -1."""
    (facets, vertices), mesh = trajectory.origins, trajectory.mechanism.mesh
    return facets[mesh.face_sources], vertices[mesh.vertex_sources]


def inner_sides(mechanism: "Mechanism") -> Array:
    """Tell for each corner of the mesh whether its side is one along which a panel bends."""
    inner = np.zeros(len(mechanism.mesh.corners), bool)
    inner[mechanism.shared.corners[mechanism.shared.kinds == EdgeKind.BEND]] = True
    return inner


def is_even(frame: Array) -> bool:
    """Tell whether a 4×4 matrix only turns, shifts and scales evenly, so that rigid motions stay rigid."""
    stretches = np.linalg.svd(frame[:3, :3], compute_uv=False)
    return bool(np.linalg.det(frame[:3, :3]) > 0 and stretches[0] - stretches[2] < _EVEN * stretches[0])


def even_frame(frame: Array) -> Array:
    """Return the turn and shift of a 4×4 matrix, without its scale, shear and mirroring."""
    left, _, right = np.linalg.svd(frame[:3, :3])
    even = frame.copy()
    even[:3, :3] = left @ right
    even[:3, 0] *= np.sign(np.linalg.det(even[:3, :3]))
    return even


def check_frame_count(frames: int) -> None:
    if not 2 <= frames <= MAX_BAKED_FRAMES:
        raise InputError(
            f"A bake has 2 to {MAX_BAKED_FRAMES:,} frames, not {frames:,}. "
            "For a longer animation, bake fewer and stretch the keyframes."
        )
