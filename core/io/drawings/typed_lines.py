"""The lines of crease pattern editors, each of which has a type rather than a pen."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...base.errors import InputError
from ...base.messages import Notice
from ...base.phrases import counted
from ...schema.structure import Structure
from .legend import ROLES, Choice, Legend, Pen, PenRow
from .line_sheet import structure_from_lines

_COLORS = {"outline": (0, 0, 0), "mountain": (255, 0, 0), "valley": (0, 0, 255), "free": (255, 0, 255)}
_AUXILIARY = Pen("auxiliary", (0, 255, 255))


def structure_from_types(
    rows: Sequence[Sequence[float]],
    roles: Mapping[int, str],
    name: str,
    tolerance: float | None,
    legend: Legend | None,
) -> Structure:
    """Return the structure of rows (type, x1, y1, x2, y2) with y down. Types without a role are auxiliary."""
    legend, table = legend or Legend(), np.array(rows, float).reshape(-1, 5)
    masks = {Pen(role, _COLORS[role]): table[:, 0] == kind for kind, role in roles.items()}
    masks[_AUXILIARY] = ~np.isin(table[:, 0], list(roles))
    pens = [pen for pen, mask in masks.items() if mask.any()]
    legend.rows = tuple(_row(pen, int(masks[pen].sum()), None) for pen in pens)
    choices = legend.choices_for(pens, name)
    legend.rows = tuple(_row(row.pen, row.count, choices.get(at)) for at, row in enumerate(legend.rows))
    letters, angles, notices = np.full(len(table), "", "U1"), np.full(len(table), np.nan), []
    for row in legend.rows:
        role = ROLES[row.role]
        letters[masks[row.pen]] = role.letter
        angles[masks[row.pen]] = np.sign(role.degrees) * np.radians(row.degrees or 0.0)
        if row.role == "ignore" and row.source != "user":
            notices.append(Notice("ignored-lines", f"Ignored {counted(row.count, 'auxiliary line')}."))
    kept = letters != ""
    return structure_from_lines(
        table[kept, 1:],
        letters[kept],
        angles[kept],
        name=name,
        tolerance=tolerance,
        notices=notices,
        y_down=True,
    )


def _row(pen: Pen, count: int, choice: Choice | None) -> PenRow:
    role, degrees = choice or (pen.layer if pen.layer in ROLES else "ignore", None)
    if role in ("panels", "tabs"):
        raise InputError(f'The role "{role}" is for SVG and DXF drawings. Choose another for "{pen.layer}".')
    usual = abs(ROLES[role].degrees) or None
    return PenRow(pen, count, role, usual if degrees is None else degrees, "user" if choice else "name")
