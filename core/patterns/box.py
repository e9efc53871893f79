"""A carton in one piece, whose flaps close in order."""

import numpy as np

from ..base.arrays import normalized
from ..schema.stages import HingeKey, Stage
from ..schema.structure import Sheet, Structure

_STAGES = ("Corner tabs", "Sides", "Front and back", "Dust flaps", "Lid", "Lip")


def box(width: float, depth: float, height: float) -> Structure:
    """The bottom stays on the ground, and every crease is a valley of 90°."""
    vertices = [np.array(point, float) for point in ((0, 0), (width, 0), (width, depth), (0, depth))]
    facets = [(0, 1, 2, 3)]
    creases: dict[str, list[tuple[int, int]]] = {stage: [] for stage in _STAGES}

    def flap(edge: tuple[int, int], reach: float, stage: str, tapered: bool = False) -> list[tuple[int, int]]:
        """Add a flap beyond an edge, directed as its facet winds, and return the flap's three free edges."""
        start, end = vertices[edge[0]], vertices[edge[1]]
        along = normalized(end - start)
        outward = reach * np.array([along[1], -along[0]])
        taper = along * min(reach, float(np.linalg.norm(end - start))) / 4 * tapered
        first, second = len(vertices), len(vertices) + 1
        vertices.extend([start + outward + taper, end + outward - taper])
        facets.append((edge[1], edge[0], first, second))
        creases[stage].append(edge)
        return [(edge[0], first), (first, second), (second, edge[1])]

    short = 0.4 * min(width, depth, height)
    for side in ((1, 2), (3, 0)):
        left, top, right = flap(side, height, "Sides")
        flap(left, short, "Corner tabs", tapered=True)
        flap(right, short, "Corner tabs", tapered=True)
        flap(top, 0.4 * min(width, depth), "Dust flaps", tapered=True)
    flap((0, 1), height, "Front and back")
    back = flap((2, 3), height, "Front and back")
    lid = flap(back[1], depth, "Lid")
    flap(lid[1], short, "Lip", tapered=True)

    def stage(name: str) -> Stage:
        targets: dict[HingeKey, float] = {(0, *edge): -np.pi / 2 for edge in creases[name]}
        return Stage(name, targets)

    edges = [edge for stage in _STAGES for edge in creases[stage]]
    return Structure((Sheet(vertices, facets, edges, -np.pi / 2),), stages=tuple(map(stage, _STAGES)))
