"""A rig as a MuJoCo model, in its pose at release.

Bodies hang on a spanning tree by hinge joints. A hinge outside the tree needs a joint too, for its spring,
damper, limits and motor. So it carries a twin of its second body, with a share of that body's mass, and
``connect`` constraints at three points make the two one.
"""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, normalized
from ..base.errors import InputError
from .contact_plates import PLATE_THICKNESS
from .rig import Rig

HARD = (0.9999, 0.9999, 0.001)
"""The impedance of every constraint: the highest that MuJoCo allows."""
SETTLING_STEPS = 2.0
"""The time constant of a constraint, in steps: the shortest that is stable."""
GROUND_FRICTION = 0.5
_DEEPEST_TREE = 480
"""MuJoCo's parser refuses elements nested much deeper."""
_SOLID = 1e-9
"""Added to a plate's moments of inertia, which lie on the very edge of what a solid can have."""
_SHARPNESS = 1e-3
"""The error allowed in a distance between plates, over their thickness."""
_PANELS, _FEET = 1, 2
"""Collision bits. Panels are drawn back from their edges, so the ground meets their true corners instead."""


def model_text(rig: Rig, name: str, joint_names: Sequence[str], step: float, integrator: str) -> str:
    """Return the MJCF. Joint angles are radians from the home pose, mountain positive."""
    root = Element("mujoco", model=name)
    _add(root, "compiler", angle="radian", inertiafromgeom="false")
    option = _add(
        root,
        "option",
        timestep=step,
        integrator=integrator,
        gravity=(0, 0, -rig.physics.gravity),
        ccd_tolerance=_SHARPNESS * PLATE_THICKNESS * rig.edge_length,
    )
    _add(option, "flag", filterparent="disable", speculative="enable")
    defaults, reference = _add(root, "default"), (SETTLING_STEPS * step, 1)
    _add(defaults, "joint", solreflimit=reference, solimplimit=HARD)
    _add(defaults, "geom", solref=reference, solimp=HARD, condim=1, contype=_PANELS, conaffinity=_PANELS)
    _add(defaults, "equality", solref=reference, solimp=HARD)
    assets, world, equalities = (_add(root, tag) for tag in ("asset", "worldbody", "equality"))
    _add(world, "light", directional="true", dir=(0.3, 0.4, -1))
    bodies = _Bodies(rig, joint_names)
    bodies.hang_tree(world)
    bodies.close_loops(equalities)
    bodies.add_plates(assets)
    if rig.ground is not None:
        bodies.add_ground(world, rig.ground)
    _add_guides(equalities, rig, joint_names)
    _add_motors(_add(root, "actuator"), rig, joint_names)
    contacts = _add(root, "contact")
    for first, second in sorted({*rig.plates.kept_apart, *rig.stacked}):
        _add(contacts, "exclude", body1=body_name(first), body2=body_name(second))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def body_name(body: int) -> str:
    return f"body_{body}"


def body_number(name: str) -> int:
    return int(name.removeprefix("body_"))


class _Bodies:
    """Each body's frame lies at its centre of mass, with the world's axes."""

    def __init__(self, rig: Rig, joint_names: Sequence[str]) -> None:
        self._rig, self._names, mechanism = rig, joint_names, rig.physics.mechanism
        self._pairs, inertia = mechanism.graph.pairs, rig.physics.inertia
        self._chords = np.intersect1d(rig.tree.chords(len(self._pairs)), rig.joints)
        self._centers = rig.physics.centers(rig.poses)
        self._axes = rig.placed(mechanism.hinges.axes, self._pairs[:, 0])
        shares = 1 + np.bincount(self._pairs[self._chords, 1], minlength=len(rig.poses))
        moments, frames = np.linalg.eigh(inertia.tensors)
        frames[:, :, 0] *= np.linalg.det(frames)[:, None]
        self._masses = inertia.masses / shares
        self._moments = (moments + _SOLID * moments[:, -1:]) / shares[:, None]
        self._turns = Rotation.from_matrix(rig.poses[:, :3, :3] @ frames).as_quat(scalar_first=True)
        self._elements: dict[int, Element] = {}

    def hang_tree(self, world: Element) -> None:
        rig, tree = self._rig, self._rig.tree
        depths = np.zeros(len(tree.parents), int)
        for body in tree.order.tolist():
            parent, hinge = int(tree.parents[body]), int(tree.edges[body])
            if parent >= 0:
                self._elements[body] = self._hang(body_name(body), body, parent, hinge)
                depths[body] = depths[parent] + 1
                continue
            self._elements[body] = self._body(world, body_name(body), body, self._centers[body])
            if rig.is_free[rig.physics.mechanism.placement.pieces[body]]:
                _add(self._elements[body], "freejoint", name=f"free_{body}")
        if depths.max() > _DEEPEST_TREE:
            raise InputError(
                f"A panel lies {depths.max():,} hinges from the held one, and MuJoCo takes {_DEEPEST_TREE}. "
                "Hold a facet nearer the middle, or use fewer panels."
            )

    def close_loops(self, equalities: Element) -> None:
        for hinge in self._chords.tolist():
            (first, second), twin = self._pairs[hinge].tolist(), f"twin_{self._names[hinge]}"
            self._hang(twin, second, first, hinge)
            # Points as far apart as the body's mass hold it equally well about every axis.
            reach = np.sqrt(self._moments[second].sum() / self._masses[second])
            frame = Rotation.from_quat(self._turns[second], scalar_first=True).as_matrix()
            for angle in (0, 2 * np.pi / 3, 4 * np.pi / 3):
                point = reach * frame @ (np.cos(angle), np.sin(angle), 0)
                _add(equalities, "connect", body1=twin, body2=body_name(second), anchor=point)

    def add_plates(self, assets: Element) -> None:
        rig = self._rig
        bodies = rig.plates.bodies
        corners = rig.placed(rig.plates.corners, bodies) - self._centers[bodies, None]
        for number, (body, points) in enumerate(zip(bodies.tolist(), corners, strict=True)):
            _add(assets, "mesh", name=f"plate_{number}", vertex=np.unique(points, axis=0), inertia="shell")
            _add(self._elements[body], "geom", type="mesh", mesh=f"plate_{number}")

    def add_ground(self, world: Element, height: float) -> None:
        rig, mesh = self._rig, self._rig.physics.mechanism.mesh
        radius, touch = PLATE_THICKNESS * rig.edge_length, {"condim": 3, "friction": GROUND_FRICTION}
        level = (0, 0, height * rig.physics.scale - radius)
        size = (0, 0, rig.edge_length)
        _add(
            world,
            "geom",
            name="ground",
            type="plane",
            size=size,
            pos=level,
            contype=0,
            conaffinity=_FEET,
            **touch,
        )
        used = np.unique(mesh.corners)
        bodies = mesh.vertex_bodies[used]
        feet = rig.placed(mesh.vertices[used, None], bodies)[:, 0] - self._centers[bodies]
        for body, foot in zip(bodies.tolist(), feet, strict=True):
            _add(self._elements[body], "geom", size=radius, pos=foot, contype=_FEET, conaffinity=0, **touch)

    def _body(self, parent: Element, name: str, body: int, position: Array) -> Element:
        element = _add(parent, "body", name=name, pos=position)
        mass = {"mass": self._masses[body], "diaginertia": self._moments[body], "quat": self._turns[body]}
        _add(element, "inertial", pos=(0, 0, 0), **mass)
        return element

    def _hang(self, name: str, body: int, parent: int, hinge: int) -> Element:
        rig, physics, ends = self._rig, self._rig.physics, self._axes[hinge]
        element = self._body(self._elements[parent], name, body, self._centers[body] - self._centers[parent])
        lower, upper = np.clip(rig.limits[hinge], -1e9, 1e9)
        _add(
            element,
            "joint",
            name=self._names[hinge],
            pos=ends.mean(axis=0) - self._centers[body],
            axis=normalized(ends[1] - ends[0]) * (1 if self._pairs[hinge, 1] == body else -1),
            ref=rig.start[hinge],
            # MuJoCo refuses a range of no width.
            range=(lower, max(upper, lower + 1e-12)),
            stiffness=physics.stiffness[hinge],
            springref=physics.rest[hinge],
            damping=physics.damping[hinge],
        )
        return element


def _add_guides(equalities: Element, rig: Rig, names: Sequence[str]) -> None:
    """They are off in the file, since whoever steps the model must release them."""
    for guide in rig.guides:
        for hinge, coefficients in zip(guide.followers.tolist(), guide.coefficients, strict=True):
            joints = {"joint1": names[hinge], "joint2": names[guide.lead]}
            _add(
                equalities,
                "joint",
                name=f"guide_{names[hinge]}",
                **joints,
                polycoef=(0, *coefficients),
                active="false",
            )


def _add_motors(actuators: Element, rig: Rig, names: Sequence[str]) -> None:
    motors = rig.motors
    for hinge, gain, lag, strength in zip(
        motors.servos.tolist(), rig.gains, motors.lags, motors.strengths, strict=True
    ):
        limit = {"forcerange": (-strength, strength)} if np.isfinite(strength) else {}
        _add(actuators, "position", name=names[hinge], joint=names[hinge], kp=gain, kv=gain * lag, **limit)
    for hinge, torque in zip(motors.pushers.tolist(), motors.torques, strict=True):
        _add(actuators, "general", name=names[hinge], joint=names[hinge], biastype="affine", biasprm=torque)


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    texts = {
        key: value if isinstance(value, str) else " ".join(f"{x:.17g}" for x in np.ravel(value) + 0.0)
        for key, value in attributes.items()
    }
    return SubElement(parent, tag, texts)
