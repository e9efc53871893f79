"""Which regions of a drawing are paper, and which are holes, margins or surroundings."""

import numpy as np

from ...base.arrays import Array
from ...base.messages import Notice
from ...base.phrases import counted
from ...numerics.graphs import components
from .regions import Regions


def find_paper(regions: Regions, boundary: Array, sources: Array) -> tuple[Array, list[Notice]]:
    """Tell for each region whether it is paper, from which edges are boundaries and which line each is of.

    Boundaries divide the regions into patches. A patch is paper if it has creases of its own, or if it
    lies at the rim of the drawing and is not a frame around the pattern.
    """
    sides, outside, real = regions.sides, regions.outside, regions.areas > 0
    patches = components(outside + 1, sides[~boundary])
    count, around, beside = int(patches.max()) + 1, patches[outside], patches[sides]
    areas = np.bincount(patches, regions.areas)
    closed = np.arange(count) != around

    def having(edges: Array) -> Array:
        return np.bincount(beside[edges].ravel(), minlength=count) > 0

    creased = having(~boundary)
    rim = (sides == outside).any(axis=1)
    # Without a closed outline, the creases that enclose something are all that there is to go by.
    inside = areas[closed & creased].sum()
    unbounded = inside < areas[around] and (
        inside == 0 or (rim & boundary & (beside == around).all(axis=1)).any()
    )
    if not (closed & creased).any() and areas[around] < areas[closed].sum():
        unbounded = False
    outer = having(rim if unbounded else (beside == around).any(axis=1))

    # A frame has no creases, and an island with creases lies in it.
    islands = (regions.ring_regions[regions.rings] != regions.rings).reshape(-1, 2)
    holds_pattern = np.bincount(beside[islands & (creased & closed)[beside[:, ::-1]]], minlength=count) > 0
    frames = closed & ~creased & holds_pattern
    outer |= having(frames[beside].any(axis=1)) & creased

    # Creases that only pass over a hole, on their way across the sheet, do not make it paper.
    passing = np.isin(sources, sources[~boundary & (outer & (closed | unbounded))[beside[:, 0]]])
    paper = (outer | having(~boundary & ~passing)) & ~frames
    paper[around] = unbounded

    holes = closed & ~paper & ~frames & (areas > 0)
    reports = [
        ("holes", holes.sum(), "area", "enclosed only by the outline's kind of line and left open as holes"),
        ("ignored-frame", frames.sum(), "frame", "around the pattern, ignored"),
        (
            "outside-outline",
            (real & (patches == around)).sum() * (not unbounded),
            "area",
            "outside the outline, ignored",
        ),
    ]
    notices = [
        Notice(kind, f"Found {counted(int(number), noun)} {words}.")
        for kind, number, noun, words in reports
        if number
    ]
    return paper[patches] & real, notices
