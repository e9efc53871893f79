"""INPUT and its flags, as a Structure."""

from argparse import Namespace
from dataclasses import replace

from .. import core
from ..core import Structure
from ..core.base.phrases import counted
from ..core.io.drawings.legend import Legend, PenRow
from .carton_finish import Finish
from .carton_input import ordered
from .report import Report
from .thickness_input import with_thickness

_SOURCES = {
    "name": "by its name",
    "colour": "by its colour",
    "notes": "or as its notes say",
    "guess": "guessed",
    "user": "by --lines",
}
_MOST_PENS = 40
_WIDEST = 40


def read_input(options: Namespace, report: Report, finish: Finish | None = None) -> Structure:
    legend = Legend(",".join(options.lines or ()))
    try:
        structure = core.load(
            options.input,
            frame=options.from_frame,
            tolerance=options.tolerance,
            unfold=options.unfold,
            lines=legend,
            page=options.page,
        )
    finally:
        # A drawing that is refused needs its table most.
        if options.command == "analyze" and legend.rows:
            _list_pens(legend.rows, report)
    if options.precision is not None:
        structure = replace(structure, precision=options.precision)
    if finish is not None:
        structure = finish.printed(structure, legend.page, report)
    structure = ordered(structure, options, report)
    return with_thickness(structure, options)


def _list_pens(rows: tuple[PenRow, ...], report: Report) -> None:
    shown = rows[:_MOST_PENS]
    names = min(max(len(row.pen.name) for row in shown), _WIDEST)
    meanings = max(len(row.meaning) for row in shown)
    for number, row in enumerate(shown, 1):
        columns = f"{row.pen.name:{names}}  {counted(row.count, 'line'):>12}  {row.meaning:{meanings}}"
        report.add(f"Pen {number}", f"{columns}  {_SOURCES[row.source]}")
    if len(rows) > len(shown):
        report.add("Pens", f"{len(rows) - len(shown):,} more; --json lists them all.")
    if any(row.source == "guess" for row in rows):
        report.add(
            "Pens", 'To change a role, add --lines "PEN=ROLE[:ANGLE],...", with a pen\'s number or name.'
        )
    report.data["pens"] = [
        {
            "pen": row.pen.name,
            "layer": row.pen.layer,
            "color": row.pen.hex,
            "dashes": row.pen.dashes or "solid",
            "hidden": row.pen.hidden,
            "count": row.count,
            "role": row.role,
            "angle": row.degrees,
            "source": row.source,
        }
        for row in rows
    ]
