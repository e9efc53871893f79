"""Panels as users name them: by their facets."""

from numbers import Integral
from typing import Any

from ...base.errors import InputError
from ...base.messages import Place
from ...base.phrases import counted
from .blank import Blank
from .passage import Pairs

Facet = tuple[int, int]
_MOST_NAMED = 4


def local_facet(blank: Blank, panel: int) -> Facet:
    return blank.mechanism.facets.local_facet(blank.facet_of(panel))


def panel_pair(blank: Blank, pair: Any) -> tuple[int, int]:
    """Return the panels of two facets, each a number in the first sheet or (sheet, facet)."""
    mechanism = blank.mechanism
    try:
        first, second = ((0, facet) if isinstance(facet, Integral) else tuple(facet) for facet in pair)
        is_valid = all(
            s >= 0 and 0 <= f < len(mechanism.structure.sheets[s].facets) for s, f in (first, second)
        )
        panels = [
            int(mechanism.graph.bodies[mechanism.facets.number(f)]) for f in (first, second) if is_valid
        ]
    except (TypeError, ValueError, IndexError):
        panels = []
    if not panels:
        raise InputError(
            f"Cannot put {pair!r:.60} in order. Give two facets that exist, the one that lies inside first."
        )
    return panels[0], panels[1]


def pair_names(blank: Blank, pairs: Pairs) -> str:
    facets = blank.mechanism.facets
    if len(blank.mechanism.structure.sheets) > 1:
        words = [
            " and ".join(facets.label(blank.facet_of(panel)) for panel in pair) for pair in sorted(pairs)
        ]
    else:
        words = ["facets {} and {}".format(*map(blank.facet_of, pair)) for pair in sorted(pairs)]
    more = f", and {counted(len(words) - _MOST_NAMED, 'more pair')}" * (len(words) > _MOST_NAMED)
    return ", ".join(words[:_MOST_NAMED]) + more


def pair_place(blank: Blank, pairs: Pairs) -> Place:
    return blank.mechanism.facets.place(
        *sorted({int(f) for pair in pairs for p in pair for f in blank.facets[p]})
    )
