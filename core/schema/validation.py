"""Checks of a structure's numbers and indices, before any geometry is read from them."""

from collections.abc import Callable
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..base.arrays import Array, is_number, pair_keys
from ..base.errors import InputError
from ..base.messages import Place
from .hinge_settings import HINGE_SETTINGS, LARGEST_ANGLE, HingeSetting
from .stages import Stage
from .structure import Anchor, Connection, EdgeKind, Sheet, Structure

LARGEST_COORDINATE = 1e30
LOOSEST_PRECISION = 0.02


def check_structure(structure: Structure) -> None:
    """Raise an InputError for the first number or index that is wrong."""
    if not structure.sheets:
        raise InputError("The structure has no sheets. Give it at least one sheet with a facet.")
    for index, sheet in enumerate(structure.sheets):
        _check_sheet(sheet, index, structure.sheet_label(index))
        _check_edges(sheet, index, structure.sheet_label(index))
    for index, connection in enumerate(structure.connections):
        _check_connection(structure, connection, index)
    _check_anchor(structure, structure.anchor)
    for index, stage in enumerate(structure.stages):
        _check_stage(structure, stage, stage.label(index))
    precision, rounding = structure.precision, structure.rounding
    if precision is not None and not (is_number(precision) and 0 <= precision <= LOOSEST_PRECISION):
        raise InputError(f"The precision is {precision}. Use 0 to {LOOSEST_PRECISION} edge lengths.")
    if rounding is not None and not (is_number(rounding) and rounding >= 0):
        raise InputError(f"The rounding is {rounding}. Use a length of 0 or more.")


def check_part(structure: Structure, part: Any, kind: str, user: str, place: Place | None = None) -> None:
    """Raise unless ``part`` is a (sheet, index) of an existing "facet" or "vertex"."""
    if not _is_index_pair(part):
        raise InputError(f"{user} names the {kind} {part!r}. Write it as (sheet, {kind}).", place)
    sheet, index = part
    if not 0 <= sheet < len(structure.sheets):
        last = len(structure.sheets) - 1
        raise InputError(f"{user} names sheet {sheet}, which is out of range. Use 0 to {last}.", place)
    count = len(structure.sheets[sheet].facets if kind == "facet" else structure.sheets[sheet].vertices)
    if not 0 <= index < count:
        raise InputError(
            f"{user} names {kind} {index} of {structure.sheet_label(sheet)}, which is out of range. "
            f"Use 0 to {count - 1}.",
            place,
        )


def _is_index_pair(value: Any) -> bool:
    return (
        isinstance(value, tuple | list | np.ndarray)
        and len(value) == 2
        and all(isinstance(item, Integral) for item in value)
    )


def _check_sheet(sheet: Sheet, index: int, label: str) -> None:
    if not sheet.facets:
        raise InputError(f"There are no facets in {label}. Give it at least one, or remove it.")
    for vertex in np.flatnonzero(~(np.abs(sheet.vertices) < LARGEST_COORDINATE).all(axis=1))[:1].tolist():
        raise InputError(
            f"Vertex {vertex} of {label} is at {sheet.vertices[vertex].tolist()}. Give it finite "
            f"coordinates (no NaN) below {LARGEST_COORDINATE:g}.",
            Place(vertices=((index, vertex),)),
        )
    count = len(sheet.vertices)
    for number, facet in enumerate(sheet.facets if _has_faulty_facet(sheet) else ()):
        if len(facet) < 3:
            fault = f"is degenerate: it has {len(facet)} vertices. Give it at least 3"
        elif min(facet) < 0 or max(facet) >= count:
            vertex = min(facet) if min(facet) < 0 else max(facet)
            fault = f"uses vertex {vertex}, which is out of range. Use 0 to {count - 1}"
        elif len(set(facet)) < len(facet):
            fault = "is degenerate: it lists a vertex twice. List each once, or split the facet"
        else:
            continue
        raise InputError(f"Facet {number} of {label} {fault}.", Place(facets=((index, number),)))
    if not (isinstance(sheet.seed, Integral) and 0 <= sheet.seed < len(sheet.facets)):
        raise InputError(
            f"The seed of {label} is facet {sheet.seed}, which is out of range. "
            f"Use 0 to {len(sheet.facets) - 1}."
        )


def _has_faulty_facet(sheet: Sheet) -> bool:
    sizes, vertices = list(map(len, sheet.facets)), set(chain.from_iterable(sheet.facets))
    in_range = min(sizes) >= 3 and min(vertices) >= 0 and max(vertices) < len(sheet.vertices)
    return not in_range or sum(map(len, map(set, sheet.facets))) < sum(sizes)


def _check_edges(sheet: Sheet, index: int, label: str) -> None:
    def refuse(wrong: Array, fault: Callable[[int], str], selectable: bool = True) -> None:
        for edge in np.flatnonzero(wrong)[:1].tolist():
            start, end = sheet.edges[edge].tolist()
            place = Place(edges=((index, start, end),)) if selectable else None
            raise InputError(f"Edge {edge} (vertices {start} and {end}) of {label} {fault(edge)}.", place)

    count = len(sheet.vertices)
    lower, upper = sheet.limits.T
    refuse(
        ((sheet.edges < 0) | (sheet.edges >= count)).any(axis=1),
        lambda _: f"uses a vertex that is out of range. Use 0 to {count - 1}",
        selectable=False,
    )
    for setting in HINGE_SETTINGS:
        values = setting.of_edges(sheet)
        # An infinite limit is a way to say that there is none.
        wrong = ~setting.accepts(values) & (setting.sheet_field != "limits")
        refuse(wrong, lambda edge: setting.fault(float(values[edge])))  # noqa: B023 (called at once)
    refuse(lower > upper, lambda _: "has a lower limit above its upper limit. Swap them")
    refuse(
        ~np.isin(sheet.kinds, list(EdgeKind)),
        lambda edge: f"has the kind {sheet.kinds[edge]}. Use one of {[kind.name for kind in EdgeKind]}",
    )
    _, first, same = np.unique(pair_keys(sheet.edges, count), return_index=True, return_inverse=True)
    twin = first[same]
    refuse(
        (sheet.targets != sheet.targets[twin]) | (sheet.kinds != sheet.kinds[twin]),
        lambda edge: f"repeats edge {twin[edge]} with another target or kind. Keep one of them",
    )


def _check_connection(structure: Structure, connection: Connection, index: int) -> None:
    user, place = f"Connection {index}", Place(connections=(index,))
    check_part(structure, connection.first, "facet", user, place)
    check_part(structure, connection.second, "facet", user, place)
    limits = [limit for limit in connection.limits if limit is not None]
    if connection.type not in ("hinge", "solder"):
        fault = f'has the type {connection.type!r}. Use "hinge" or "solder"'
    elif tuple(connection.first) == tuple(connection.second):
        fault = "joins a facet to itself. Name two facets"
    elif connection.first[0] == connection.second[0] and connection.type == "hinge":
        fault = (
            f"joins two facets of {structure.sheet_label(connection.first[0])}. A hinge joins "
            "different sheets: split the sheet in two, or let the facets share an edge"
        )
    elif len(connection.limits) != 2:
        fault = "has limits that are not (lower, upper). Give both, in that order"
    elif wrong := [s for s in HINGE_SETTINGS if not _is_valid(s, s.of_connection(connection))]:
        fault = wrong[0].fault(wrong[0].of_connection(connection))
    elif limits != sorted(limits):
        fault = "has limits that are not (lower, upper). Give both, in that order"
    elif connection.edge is not None and not _is_index_pair(connection.edge):
        fault = f"has the edge {connection.edge!r}. Give two vertices of its first facet"
    else:
        return
    raise InputError(f"{user} {fault}.", place)


def _is_valid(setting: HingeSetting, value: Any) -> bool:
    return (
        isinstance(value, Real)
        and (is_number(value) or value != value)
        and bool(setting.accepts(float(value)))
    )


def _check_anchor(structure: Structure, anchor: Anchor) -> None:
    if (anchor.facet is not None) + (anchor.frame is not None) + bool(anchor.centered) > 1:
        raise InputError("The anchor is ambiguous. Choose one of a facet, a reference frame and centered.")
    if anchor.facet is not None:
        check_part(structure, anchor.facet, "facet", "The anchor")
    if anchor.frame is None:
        return
    if len(anchor.frame) != 3:
        raise InputError(f"The reference frame has {len(anchor.frame)} vertices. Give it three.")
    for vertex in anchor.frame:
        check_part(structure, vertex, "vertex", "The reference frame")
    origin, *others = (structure.sheets[sheet].vertices[vertex] for sheet, vertex in anchor.frame)
    arms = np.array(others) - origin
    if np.linalg.norm(np.cross(*arms)) <= 1e-6 * np.prod(np.linalg.norm(arms, axis=1)):
        raise InputError(
            "The three vertices of the reference frame lie on one line. Choose three that span a plane.",
            Place(vertices=tuple(anchor.frame)),
        )


def _check_stage(structure: Structure, stage: Stage, label: str) -> None:
    if not (is_number(stage.share) and 1e-6 <= stage.share <= 1e6):
        raise InputError(f"{label} has the share {stage.share}. Use a number above 0, such as 1.")
    for key, angle in (*(stage.targets or {}).items(), *stage.drive.items()):
        if not (is_number(angle) and abs(angle) < LARGEST_ANGLE):
            raise InputError(f"{label} has the angle {angle} for {key!r}. Give it a finite angle (no NaN).")
    for key, value in stage.stiffness.items():
        if not (is_number(value) and value >= 0):
            raise InputError(
                f"{label} has the stiffness {value} for {key!r}. Use a finite number of 0 or more."
            )
    for steer in stage.steer:
        check_part(structure, steer.facet, "facet", label)
        aims = [aim for aim in (steer.position, steer.normal) if aim is not None]
        if not aims or not all(np.shape(aim) == (3,) and all(map(is_number, aim)) for aim in aims):
            fault = "has no aim. Give it a position, a normal or both, as three finite numbers"
        elif steer.normal is not None and not any(steer.normal):
            fault = "has a normal of length 0. Give it a direction"
        elif not (is_number(steer.weight) and steer.weight > 0):
            fault = f"has the weight {steer.weight}. Use a number above 0"
        else:
            continue
        sheet, facet = steer.facet
        raise InputError(
            f"{label}: the steering of facet {facet} of {structure.sheet_label(sheet)} {fault}.",
            Place(facets=((sheet, facet),)),
        )
