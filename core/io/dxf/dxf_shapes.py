"""The lines and curves of DXF entities, seen from above."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.math import Vec3

from ...base.errors import InputError
from ..drawings.shapes import Shape

SHAPES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_LEVEL, _SLOPE = 1e-6, 1e-3
"""How far a line may leave the xy plane: a length, and a part of its own."""
_FRAME_POINT = 16
"""The flag of a vertex that only steers a fitted polyline."""
_PARTS_OF_A_SPAN = 8
"""The cubics that follow one span of a spline which is not itself a cubic."""
_HANDLES = np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6
"""From four evenly spaced points of a cubic to its control points."""


class ShapeReader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.written: list[float] = []
        """The coordinates of straight lines, whose digits tell how exact the file is."""

    def read(self, entity: Any) -> Shape | None:
        """Return the lines of an entity whose type is in ``SHAPES``, or None for a mesh."""
        shape, kind = Shape(), entity.dxftype()
        self._kind = kind
        if kind == "LINE":
            self._line(shape, entity.dxf.start, entity.dxf.end)
        elif kind == "SPLINE":
            self._spline(shape, entity.construction_tool())
        elif kind == "LWPOLYLINE":
            self._polyline(shape, entity.vertices_in_wcs(), [b for (b,) in entity.get_points("b")], entity)
        elif kind != "POLYLINE":
            self._ellipse(shape, entity)
        elif entity.is_polygon_mesh or entity.is_poly_face_mesh:
            return None
        else:
            vertices = [v.dxf for v in entity.vertices if not v.dxf.flags & _FRAME_POINT]
            vertices = vertices or [v.dxf for v in entity.vertices]
            points = [Vec3(vertex.location) for vertex in vertices]
            if entity.is_2d_polyline:
                height = Vec3(entity.dxf.elevation).z
                points = list(entity.ocs().points_to_wcs(point.replace(z=height) for point in points))
            self._polyline(shape, points, [vertex.bulge for vertex in vertices], entity)
        return shape

    def _line(self, shape: Shape, start: Vec3, end: Vec3) -> None:
        self._check_level(start, end)
        shape.line(_flat(start), _flat(end))
        self.written += (start.x, start.y, end.x, end.y)

    def _polyline(self, shape: Shape, vertices: Iterable[Vec3], bulges: list[float], entity: Any) -> None:
        points, up = list(vertices), math.copysign(1, Vec3(entity.dxf.extrusion).z)
        for (start, end), bulge in zip(pairwise(points + points[: entity.is_closed]), bulges, strict=False):
            if start == end:
                continue
            if abs(bulge) < 1e-3:
                self._line(shape, start, end)
                continue
            self._check_level(start, end)
            sweep = 4 * math.atan(bulge) * up
            arm = _flat(end - start) / complex(math.cos(sweep) - 1, math.sin(sweep))
            shape.arc(_flat(start), _flat(end), arm, 1j * arm, sweep)

    def _ellipse(self, shape: Shape, entity: Any) -> None:
        dxf, kind = entity.dxf, entity.dxftype()
        if kind == "ELLIPSE":
            center, major, minor = Vec3(dxf.center), Vec3(dxf.major_axis), entity.minor_axis
            first, last = dxf.start_param, dxf.end_param
        else:
            plane, radius = entity.ocs(), abs(dxf.radius)
            center, major, minor = plane.to_wcs(dxf.center), plane.ux * radius, plane.uy * radius
            first, last = map(math.radians, (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360))
        if first == last or major.is_null:
            return
        sweep = (last - first) % math.tau
        whole = min(sweep, math.tau - sweep) < 1e-9
        arm, across, onward = (
            major * math.cos(turn) + minor * math.sin(turn) for turn in (first, first + math.pi / 2, last)
        )
        for axis in (arm, across):
            self._check_level(center, center + axis)
        start = _flat(center + arm)
        end = start if whole else _flat(center + onward)
        shape.arc(start, end, _flat(arm), _flat(across), math.tau if whole else sweep)

    def _spline(self, shape: Shape, spline: Any) -> None:
        from scipy.interpolate import BSpline

        points, knots, degree = np.array(spline.control_points), np.array(spline.knots()), spline.degree
        if degree == 1:
            for start, end in pairwise(spline.control_points):
                self._line(shape, start, end)
            return
        weights = np.array(spline.weights() or np.ones(len(points)))[:, None]
        parts = 1 if degree <= 3 and not np.ptp(weights) else _PARTS_OF_A_SPAN
        breaks = np.unique(knots[degree : len(points) + 1])
        steps = np.arange(parts * (len(breaks) - 1))[:, None] + np.linspace(0, 1, 4)
        times = np.interp(steps / parts, np.arange(len(breaks)), breaks)
        values = BSpline(knots, np.hstack([points * weights, weights]), degree)(times)
        for cubic in (_HANDLES @ (values[..., :3] / values[..., 3:])).tolist():
            self._check_level(Vec3(cubic[0]), Vec3(cubic[-1]))
            shape.bezier([complex(x, y) for x, y, _ in cubic])

    def _check_level(self, start: Vec3, end: Vec3) -> None:
        if abs(end.z - start.z) > _LEVEL + _SLOPE * start.distance(end):
            raise InputError(
                f"{self.name} is not a flat drawing: its {self._kind} at ({start.x:g}, {start.y:g}, "
                f"{start.z:g}) leaves the xy plane. Export the flat pattern, seen from above."
            )


def _flat(point: Vec3) -> complex:
    return complex(point.x, point.y)
