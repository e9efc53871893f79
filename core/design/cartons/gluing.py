"""A blank as a glued carton, whose home pose is its flat shipping state."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysis.collisions.contact import first_collision
from ...base.arrays import largest, next_corners
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import Cancel, Monitor, Progress
from ...base.phrases import degrees
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...kinematics.screws import invert
from ...schema.hinge_settings import edge_columns, picked_columns, sheet_fields
from ...schema.stages import HingeKey, Stage
from ...schema.structure import Connection, EdgeKind, Sheet, Structure
from ...solver.recovery import plan
from .blank import Blank
from .closed_form import ClosedForm, closed_form
from .fold_order import carton_blank, find_order, rounding_overlap
from .laps import find_laps
from .panel_names import local_facet, pair_names, pair_place
from .shipping_state import ShippingState, shipping_states

_ERECT = np.radians(3.0)
"""How far the board's allowances may keep a glued carton from its angles."""
_SQUARE = np.radians(0.01)
_ERECTING_SHARE = 1.5


def glue(
    structure: Structure | Mechanism, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> Structure:
    """Return a flat blank glued and pressed flat, with stages that erect it and then close it.

    The blank's own stages close it, or else those of ``find_order``. Facets keep their numbers, and the
    vertices are those of the blank's ``Mechanism.mesh``. Raises an InputError if it has no glue flap, or
    cannot lie flat.
    """
    monitor, given = Monitor(progress, cancel), as_mechanism(structure)
    if len(given.structure.sheets) > 1:
        raise InputError("Only a blank of one sheet can be glued. Join its sheets, or solder them by hand.")
    if not given.structure.stages:
        given = Mechanism(find_order(given, progress=monitor.part(0.0, 0.5).advance, cancel=cancel).structure)
    blank = carton_blank(given)
    form = closed_form(blank)
    laps = find_laps(blank, form, [])
    states = shipping_states(blank, form, laps)
    for state in states:
        carton = _GluedCarton(blank, form, state)
        skew = carton.erect(monitor.part(0.5, 0.6))
        if skew < _ERECT:
            break
    else:
        raise InputError(
            f"Once glued, the carton stays {degrees(skew)} from erect. Make its opposite walls equally wide "
            "and its creases parallel, or close it with a fold order alone."
        )
    glued, notices = carton.structure(), [_glue_notice(blank, state, skew)]
    if state is not states[0]:
        message = "The bottom is left unglued, since its diagonals do not let it open as rigid panels."
        notices.append(Notice("unglued-bottom", message, pair_place(blank, set(states[0].glued[1:]))))
    motion = plan(Mechanism(glued), 1.0, monitor.part(0.6, 0.7)).sample([0.0, 1.0])
    forgiven = 2 * (rounding_overlap(blank, laps) + state.misfit)
    if motion.status != "locked" and (met := first_collision(motion, forgiven, monitor.part(0.7, 1.0))):
        pairs = {(int(given.graph.bodies[a[1]]), int(given.graph.bodies[b[1]])) for a, b in met.pairs}
        message = f"Once glued, {pair_names(blank, pairs)} pass through each other, where real board flexes."
        notices.append(Notice("glued-contact", message, met.place))
    monitor.advance(1.0)
    return replace(glued, notices=(*given.structure.notices, *notices))


def _glue_notice(blank: Blank, state: ShippingState, skew: float) -> Notice:
    message = f"Glued {pair_names(blank, set(state.glued))}, in the flat shipping state."
    if skew > _SQUARE:
        message += f" Its walls allow for the board, so without thickness they stand {degrees(skew)} off."
    return Notice("glued", message, pair_place(blank, set(state.glued)))


class _GluedCarton:
    def __init__(self, blank: Blank, form: ClosedForm, state: ShippingState) -> None:
        self._blank, self._form, self._state = blank, form, state
        mechanism = blank.mechanism
        self._given, mesh, shared = mechanism.structure, mechanism.mesh, mechanism.shared
        self._kept = np.flatnonzero(shared.kinds != EdgeKind.CUT)
        corners = shared.corners[self._kept, 0]
        self._edges = np.sort(mesh.corners[np.stack([corners, next_corners(mesh.starts)[corners]], 1)], 1)
        self._joints = np.append(blank.hinge_joints, -1)[mechanism.graph.edge_hinges[self._kept]]
        self._erect, erecting = form.angles.copy(), state.angles != 0
        # Creases that go on from the walls into a roof fold with the walls at first.
        for joint in form.body_joints:
            self._erect[blank.in_line_with(joint)] = form.angles[joint]
            erecting |= blank.in_line_with(joint)
        self._erecting = np.flatnonzero(erecting).tolist()

    def erect(self, monitor: Monitor) -> float:
        """Take the angles at which the loops close for the erect ones, and return how far they are off."""
        mechanism = Mechanism(replace(self.structure(), stages=(self._erecting_stage(),)))
        angles = np.append(plan(mechanism, 1.0, monitor).angles_at(1.0), 0.0)
        keys = [next(iter(self._keyed({joint: 0.0}))) for joint in self._erecting]
        reached = angles[mechanism.find_hinges(keys)] + self._state.angles[self._erecting]
        skew = largest(reached - self._erect[self._erecting])
        if skew > _SQUARE:
            self._erect[self._erecting] = reached
        return skew

    def structure(self) -> Structure:
        stages = (self._erecting_stage(), *filter(None, map(self._later_stage, self._given.stages)))
        solders = [
            Connection(local_facet(self._blank, flap), local_facet(self._blank, panel), "solder")
            for flap, panel in self._state.glued
        ]
        rounding = self._blank.mechanism.rounding * self._blank.mechanism.edge_length
        return replace(
            self._given,
            sheets=(self._sheet(),),
            connections=tuple(solders),
            stages=stages,
            rounding=rounding,
            notices=(),
        )

    def _sheet(self) -> Sheet:
        blank, mesh, old = self._blank, self._blank.mechanism.mesh, self._given.sheets[0]
        poses = blank.place(self._form.tree, self._state.angles[None])[0]
        poses = (invert(poses[blank.mechanism.graph.bodies[old.seed]]) @ poses)[mesh.vertex_bodies]
        flat = np.einsum("vij,vj->vi", poses[:, :2, :2], blank.points[mesh.vertex_sources]) + poses[:, :2, 3]
        listed = {frozenset(edge): row for row, edge in enumerate(old.edges.tolist())}
        rows = np.array(
            [listed.get(frozenset(edge), -1) for edge in mesh.vertex_sources[self._edges].tolist()]
        )
        columns, turned = (
            picked_columns(edge_columns(old), rows),
            np.append(self._state.angles, 0.0)[self._joints],
        )
        is_set = np.isin(self._joints, [*self._form.body_joints, *self._state.lock_joints])
        columns["target"] = np.where(is_set, self._erect[self._joints], columns["target"])
        columns["stiffness"] = np.where(is_set, 1.0, columns["stiffness"])
        for name in ("target", "lower", "upper", "rest"):
            columns[name] = columns[name] - turned
        return Sheet(
            flat @ blank.frame[:3, :2].T + blank.frame[:3, 3],
            mesh.faces,
            self._edges,
            kinds=np.where(is_set, EdgeKind.CREASE, blank.mechanism.shared.kinds[self._kept]),
            **sheet_fields(columns),
            seed=old.seed,
            name=old.name,
            colors=old.colors,
        )

    def _keyed(self, values: Mapping[int, float]) -> dict[HingeKey, float]:
        rows = zip(self._edges.tolist(), self._joints.tolist(), strict=True)
        return {(0, low, high): float(values[joint]) for (low, high), joint in rows if joint in values}

    def _erecting_stage(self) -> Stage:
        turns = self._erect - self._state.angles
        return Stage(
            "Erect", self._keyed({joint: turns[joint] for joint in self._erecting}), share=_ERECTING_SHARE
        )

    def _later_stage(self, stage: Stage) -> Stage | None:
        """Return what is left of one of the blank's stages once the carton is erect, if anything."""
        blank, flat = self._blank, self._state.angles
        done = {-1, *self._form.body_joints, *self._state.lock_joints}

        def left(values: Mapping[HingeKey, float]) -> dict[int, float]:
            joints = np.append(blank.hinge_joints, -1)[blank.mechanism.find_hinges(values)].tolist()
            return {
                joint: value
                for joint, value in zip(joints, values.values(), strict=True)
                if joint not in done
            }

        own = {j: angle for j, angle in enumerate(blank.targets) if j not in done}
        targets, drive = own if stage.targets is None else left(stage.targets), left(stage.drive)
        erect = np.where(np.isin(np.arange(len(flat)), self._erecting), self._erect, 0.0)
        is_erecting = any(blank.in_loop[self._erecting]) and all(
            blank.in_loop[joint] and abs(angle - erect[joint]) < _ERECT for joint, angle in targets.items()
        )
        if not drive and (not targets or is_erecting):
            return None
        return Stage(
            stage.name,
            self._keyed({joint: angle - flat[joint] for joint, angle in targets.items()}),
            self._keyed(left(stage.stiffness)),
            self._keyed(dict.fromkeys(self._form.body_joints, 0.0) | left(dict.fromkeys(stage.hold, 0.0))),
            self._keyed({joint: angle - flat[joint] for joint, angle in drive.items()}),
            share=stage.share,
        )
