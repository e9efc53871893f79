"""The measures of a bar-and-hinge shell, each with its derivative. Points are (3, ..., elements)."""

import numpy as np

from ..base.arrays import Array

_THINNEST = 1e-12


def _dot(first: Array, second: Array) -> Array:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _cross(first: Array, second: Array) -> Array:
    return np.array([first[i - 2] * second[i - 1] - first[i - 1] * second[i - 2] for i in range(3)])


def bar_lengths(points: Array, slopes: bool = False) -> tuple[Array, Array]:
    """Return the lengths of (3, 2, bars), and their (6, bars) derivatives by the ends' coordinates."""
    span = points[:, 1] - points[:, 0]
    length = np.sqrt(_dot(span, span)) + _THINNEST
    return length, np.concatenate([-span, span]) / length if slopes else length[:0]


def triangle_shapes(points: Array, slopes: bool = False) -> tuple[Array, Array]:
    """Return (6, triangles) for (3, 3, triangles): the sides, and log tan(α/2) of the corners facing them.

    Their derivatives are (6, 9, triangles). With s the half perimeter, tan²(α/2) = (s-b)(s-c) / s(s-a).
    """
    spans = points[:, [2, 0, 1]] - points[:, [1, 2, 0]]
    sides = np.sqrt(_dot(spans, spans)) + _THINNEST
    half = sides.sum(axis=0) / 2
    gaps = np.maximum(half - sides, _THINNEST * half)
    logs = np.log(gaps)
    measures = np.concatenate([sides, (logs.sum(axis=0) - np.log(half)) / 2 - logs])
    if not slopes:
        return measures, measures[:0]
    by_sides = (0.5 - np.eye(3))[..., None] / gaps[:, None]
    by_sides = (by_sides.sum(axis=0) - 0.5 / half) / 2 - by_sides
    by_sides = np.concatenate([np.broadcast_to(np.eye(3)[..., None], by_sides.shape), by_sides])
    # Side k runs from corner k + 1 to corner k + 2.
    pulls = by_sides[:, :, None] * (spans / sides).swapaxes(0, 1)
    return measures, (pulls[:, [1, 2, 0]] - pulls[:, [2, 0, 1]]).reshape(6, 9, -1)


def hinge_angles(points: Array, slopes: bool = False) -> tuple[Array, Array]:
    """Return the fold angles of (3, 4, hinges), and their (12, hinges) derivatives.

    The points are the two ends of the axis, and the far corners of the first and the second triangle.
    """
    axis, near, far = (points[:, index] - points[:, 0] for index in (1, 2, 3))
    first, second = _cross(axis, near), _cross(far, axis)
    square = _dot(axis, axis) + _THINNEST**2
    length = np.sqrt(square)
    angles = np.arctan2(-length * _dot(first, far), _dot(first, second))
    if not slopes:
        return angles, angles[:0]
    by_near, by_far = (-length / (_dot(normal, normal) + _THINNEST**2) * normal for normal in (first, second))
    by_end = -(_dot(near, axis) * by_near + _dot(far, axis) * by_far) / square
    return angles, np.concatenate([-by_near - by_far - by_end, by_end, by_near, by_far])
