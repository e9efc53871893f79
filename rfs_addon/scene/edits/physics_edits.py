"""The springs, dampers and motors of the selected edges."""

from ..crease_attributes import Creases
from ..sheets import Sheets
from .crease_edits import selected_inner_edges


def selected_settings(sheets: Sheets) -> dict[str, float]:
    """Return the hinge settings of the first selected edge."""
    data, edges = next(p for p in zip(sheets.meshes, selected_inner_edges(sheets), strict=True) if len(p[1]))
    return {name: float(values[edges[0]]) for name, values in Creases.from_mesh(data).columns.items()}


def set_selected(sheets: Sheets, values: dict[str, float]) -> int:
    """Change some hinge settings, but no marks. Returns how many edges there are."""
    chosen = selected_inner_edges(sheets)
    for data, edges in zip(sheets.meshes, chosen, strict=True):
        if len(edges):
            creases = Creases.from_mesh(data)
            for name, value in values.items():
                creases.columns[name][edges] = value
            creases.write(data)
    sheets.claim()
    return sum(map(len, chosen))
