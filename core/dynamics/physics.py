"""What acts on a mechanism: its springs, dampers and weight, in SI units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, is_number
from ..base.errors import InputError
from ..base.messages import Notice
from ..base.units import METRES
from ..kinematics.mechanism import Mechanism, as_mechanism
from ..schema.hinge_settings import LARGEST_AMOUNT
from ..schema.structure import Anchor, Structure
from .inertia import Inertia

GRAVITY = 9.80665
"""m/s², along -Z."""
_LEAST_DENSITY = 1e-12


@dataclass(frozen=True, eq=False)
class Physics:
    """The arrays have an entry for each hinge, and hold for its whole length."""

    mechanism: Mechanism
    scale: float
    """The length of the structure's unit."""
    stiffness: Array
    rest: Array
    damping: Array
    inertia: Inertia
    gravity: float
    notices: tuple[Notice, ...]

    @classmethod
    def from_options(
        cls, mechanism: Mechanism, rest: Array, spring: Any, damping: Any, density: Any, gravity: bool
    ) -> "Physics":
        """``rest``, ``spring`` and ``damping`` are for the hinges that have none of their own."""
        hinges, unit = mechanism.hinges, mechanism.structure.unit
        spring = checked_amount(spring, "spring", "N·m/rad for each metre of crease")
        damping = checked_amount(damping, "damping", "N·m·s/rad for each metre of crease")
        density = checked_amount(density, "density", "kg/m²", _LEAST_DENSITY)
        scale = METRES.get(unit, 1.0)
        metres = scale * mechanism.hinge_lengths
        return cls(
            mechanism,
            scale,
            metres * own_or(hinges.spring, spring),
            own_or(hinges.rest, rest),
            metres * own_or(hinges.damping, damping),
            Inertia.from_mechanism(mechanism, density, scale),
            GRAVITY if gravity else 0.0,
            () if unit in METRES else (_in_metres(mechanism),),
        )

    def spring_energy(self, angles: Array) -> Array:
        """Return it for (..., hinges) angles."""
        return (angles - self.rest) ** 2 @ self.stiffness / 2

    def centers(self, poses: Array) -> Array:
        """Return the centres of mass for (..., bodies, 4, 4) poses, which are in the structure's unit."""
        turned = (poses[..., :3, :3] @ self.inertia.centers[..., None])[..., 0]
        return turned + self.scale * poses[..., :3, 3]

    def gravity_energy(self, poses: Array) -> Array:
        """Return it for (..., bodies, 4, 4) poses. It is 0 in the home pose."""
        rises = self.centers(poses)[..., 2] - self.inertia.centers[:, 2]
        return self.gravity * rises @ self.inertia.masses

    def in_units(self, length: float, mass: float, time: float) -> "Physics":
        """Return the same physics counted in other units than the metre, kilogram and second."""
        moment, inertia = mass * length**2, self.inertia
        return replace(
            self,
            scale=self.scale / length,
            stiffness=self.stiffness * time**2 / moment,
            damping=self.damping * time / moment,
            inertia=Inertia(inertia.masses / mass, inertia.centers / length, inertia.tensors / moment),
            gravity=self.gravity * time**2 / length,
        )


def own_or(own: Array, common: Any) -> Array:
    """Return each hinge's own setting, or the common one where it has none."""
    return np.where(np.isnan(own), common, own)


def checked_amount(value: Any, name: str, unit: str, least: float = 0.0) -> float:
    if not (is_number(value) and least <= value <= LARGEST_AMOUNT):
        raise InputError(
            f"The {name} is {value}. Use a number from {least:g} to {LARGEST_AMOUNT:g}, in {unit}."
        )
    return float(value)


def held_at(structure: Structure | Mechanism, facet: Any) -> Mechanism:
    """Return the mechanism with a facet, or a (sheet, facet), as its anchor. None leaves its own."""
    if facet is None or not isinstance(structure, Structure | Mechanism):
        return as_mechanism(structure)
    given = structure.structure if isinstance(structure, Mechanism) else structure
    return Mechanism(replace(given, anchor=Anchor(facet=as_part(facet))))


def as_part(part: Any) -> Any:
    """A bare index counts in the first sheet."""
    return (0, int(part)) if isinstance(part, int | np.integer) else part


def support_notice(mechanism: Mechanism) -> Notice:
    """Say what is held, for a structure whose anchor names no facet."""
    facet = int(mechanism.facets.seeds[0])
    finding = f"No facet was chosen to hold, so {mechanism.facets.label(facet)} is clamped."
    return Notice.from_finding("support", finding, mechanism.facets.place(facet))


def _in_metres(mechanism: Mechanism) -> Notice:
    size = float(np.ptp(mechanism.facets.vertices, axis=0).max())
    finding = f"The structure has no unit, so its lengths are taken as metres: it is {size:.4g} m across."
    return Notice.from_finding("no-unit", finding, None, size=size)
