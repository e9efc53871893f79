"""The one table of what a hinge can be given. Readers, writers, validation and operators follow it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..base.arrays import Array

LARGEST_ANGLE = 1e3
"""In radians. It leaves room for any number of turns, and refuses what is plainly no angle."""
LARGEST_AMOUNT = 1e12
"""Of a spring, a damper, a motor or a density, in SI units. Their products must not overflow."""


@dataclass(frozen=True)
class HingeSetting:
    """One number for each hinge. NaN stands for "not given" where the default is NaN."""

    name: str
    """Its keyword in operators and its key in a stored connection."""
    label: str
    """What messages call it."""
    unit: Literal["rad", ""]
    """An angle is in radians in the core, and in degrees in FOLD files and Blender's attributes."""
    default: float
    """Of an edge that a sheet lists."""
    unmarked: float
    """Of an edge that no sheet lists, and of a connection."""
    valid: tuple[float, float]
    fold_key: str
    """Its key in each of ``rfs:sheets``."""
    attribute: str
    """Its edge attribute in Blender."""
    sheet_field: str
    """The field of ``Sheet`` and ``Hinges`` that holds it."""
    connection_field: str
    column: int | None = None
    """Its place in those fields, if they hold pairs."""

    @property
    def is_angle(self) -> bool:
        return self.unit == "rad"

    @property
    def is_optional(self) -> bool:
        return bool(np.isnan(self.default))

    def of_edges(self, edges: Any) -> Array:
        """Return its value for each edge of a ``Sheet``, or each of some ``Hinges``."""
        values = getattr(edges, self.sheet_field)
        return values if self.column is None else values[:, self.column]

    def of_connection(self, connection: Any) -> Any:
        value = getattr(connection, self.connection_field)
        value = value if self.column is None else value[self.column]
        return np.nan if value is None and self.is_optional else value

    def accepts(self, values: Any) -> Array:
        inside = (self.valid[0] <= values) & (values <= self.valid[1])
        return inside | (self.is_optional & np.isnan(values))

    def fault(self, value: Any) -> str:
        """Return the end of the sentence that refuses a value, with the fix."""
        if not self.is_angle:
            top = "or more" if self.valid[1] > LARGEST_AMOUNT else f"to {self.valid[1]:g}"
            return f"has the {self.label} {value}. Use a finite number of {self.valid[0]:g} {top}"
        shown = f"{np.degrees(value):g}°" if isinstance(value, float) else repr(value)
        return f"has the {self.label} {shown}. Give it a finite angle (no NaN)"


_ANGLE, _WEIGHT, _NONE = (-LARGEST_ANGLE, LARGEST_ANGLE), (0.0, float(np.finfo(float).max)), np.nan
_AMOUNT = (0.0, LARGEST_AMOUNT)


def _physical(name: str, label: str, unit: Literal["rad", ""], valid: tuple[float, float]) -> HingeSetting:
    """Return a setting in SI units, which only forces and dynamics read. It has one name everywhere."""
    return HingeSetting(name, label, unit, _NONE, _NONE, valid, name, f"rfs_{name}", name, name)


# fmt: off
HINGE_SETTINGS = (
    HingeSetting("target", "target", "rad", 0.0, 0.0, _ANGLE, "targets", "rfs_target", "targets", "target"),
    HingeSetting("stiffness", "stiffness", "", 1.0, 0.0, _WEIGHT, "stiffness", "rfs_stiffness", "stiffness", "stiffness"),  # noqa: E501
    HingeSetting("initial", "initial angle", "rad", 0.0, 0.0, _ANGLE, "initial", "rfs_initial", "initial", "initial"),  # noqa: E501
    HingeSetting("lower", "lower limit", "rad", _NONE, _NONE, _ANGLE, "lower", "rfs_lower", "limits", "limits", 0),  # noqa: E501
    HingeSetting("upper", "upper limit", "rad", _NONE, _NONE, _ANGLE, "upper", "rfs_upper", "limits", "limits", 1),  # noqa: E501
    _physical("spring", "spring", "", _AMOUNT),
    _physical("rest", "rest angle", "rad", _ANGLE),
    _physical("damping", "damping", "", _AMOUNT),
    _physical("motor_time", "motor time", "", _AMOUNT),
    _physical("motor_torque", "motor torque", "", _AMOUNT),
)
"""New rows go at the end: a stored mesh knows its optional settings by their order."""
# fmt: on

Columns = dict[str, Array]
"""The values of every setting for some edges, by the setting's name."""


def edge_columns(*groups: Any) -> Columns:
    """Return a copy of the settings of some sheets' edges, end to end."""
    return {s.name: np.concatenate([s.of_edges(group) for group in groups]) for s in HINGE_SETTINGS}


def connection_columns(connections: Any) -> Columns:
    return {s.name: np.array([s.of_connection(c) for c in connections], float) for s in HINGE_SETTINGS}


def picked_columns(columns: Columns, rows: Array) -> Columns:
    """Return some rows of the columns. Row -1 is an unmarked edge."""
    return {s.name: np.append(columns[s.name], s.unmarked)[rows] for s in HINGE_SETTINGS}


def sheet_fields(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments of ``Sheet`` or ``Hinges``. A setting that is left out has its default."""
    fields: dict[str, list[Any]] = {}
    for setting in HINGE_SETTINGS:
        fields.setdefault(setting.sheet_field, []).append(columns.get(setting.name, setting.default))
    return {
        name: parts[0] if len(parts) == 1 else np.stack(np.broadcast_arrays(*parts), axis=-1)
        for name, parts in fields.items()
    }


def connection_fields(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments of ``Connection``. A setting that is left out is that of a free hinge."""
    fields: dict[str, list[Any]] = {}
    for setting in HINGE_SETTINGS:
        value = values.get(setting.name, setting.unmarked)
        absent = setting.is_optional and (value is None or np.isnan(value))
        fields.setdefault(setting.connection_field, []).append(None if absent else float(value))
    return {name: parts[0] if len(parts) == 1 else tuple(parts) for name, parts in fields.items()}
