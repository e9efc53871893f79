"""Small drawings for the tests of the drawing readers, and measures of what they become."""

from collections import Counter

import numpy as np
from rfs.core import EdgeKind, Mechanism
from rfs.core.io.drawings.line_sheet import structure_from_lines


def ring(letter, *points):
    """Return the lines (letter, x1, y1, x2, y2) of a closed polygon."""
    return [(letter, *start, *end) for start, end in zip(points, (*points[1:], points[0]), strict=True)]


def box(x0, y0, x1, y1, letter="B"):
    return ring(letter, (x0, y0), (x1, y0), (x1, y1), (x0, y1))


def miura(count, shift=8.0):
    """Return a Miura pattern of count × count facets, each 40 × 30, one line for each edge."""
    lines = []
    for i in range(count + 1):
        for j in range(count):
            letter = "B" if i in (0, count) else "MV"[i % 2]
            lines.append(
                (letter, 40 * i + shift * (j % 2), 30 * j, 40 * i + shift * (1 - j % 2), 30 * j + 30)
            )
            letter = "B" if i in (0, count) else "VM"[(i + j) % 2]
            lines.append((letter, 40 * j + shift * (i % 2), 30 * i, 40 * j + 40 + shift * (i % 2), 30 * i))
    return lines


def segments_of(lines):
    return np.array([line[1:] for line in lines], float).reshape(-1, 2, 2)


def build(lines, segments=None, **options):
    segments = segments_of(lines) if segments is None else segments
    return structure_from_lines(segments, [line[0] for line in lines], name="test.svg", **options)


def areas(structure):
    """Return the signed area of each facet."""
    sheet = structure.sheets[0]
    corners = [(sheet.vertices[list(facet), :2] - sheet.vertices[facet[0], :2]).T for facet in sheet.facets]
    return np.array([(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in corners])


def bodies(structure):
    """Return the number of rigid bodies. This also holds the structure to every rule of the schema."""
    return Mechanism(structure).graph.body_count


def creases(structure, digits=6):
    """Return each inner edge's kind or target in degrees, by its middle."""
    sheet = structure.sheets[0]
    middles = sheet.vertices[sheet.edges, :2].mean(axis=1).round(digits).tolist()
    return {
        tuple(middle): round(float(np.degrees(target)), 6) if kind == EdgeKind.CREASE else EdgeKind(kind).name
        for middle, target, kind in zip(middles, sheet.targets, sheet.kinds, strict=True)
    }


def tally(structure):
    return Counter(creases(structure).values())


def notices(structure):
    return {notice.kind: notice.message for notice in structure.notices}
