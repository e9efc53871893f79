"""Crease patterns as the plain arrays that the search for a layer order takes, and a judge of its answer."""

import json
import runpy
from dataclasses import dataclass, replace

import numpy as np
from reference import SHARED
from rfs.core.analysis.layer_order.stack_order import find_layer_order
from rfs.core.base.arrays import offsets
from rfs.core.numerics.triangulation import triangulate

MODELS = SHARED / "data" / "models"


@dataclass(frozen=True)
class Model:
    points: np.ndarray
    faces: list
    creases: dict
    """1 for a mountain, -1 for a valley and None for a cut, by sorted pair of vertices. Others are flat."""

    @classmethod
    def from_file(cls, name):
        data = json.loads(next(MODELS.glob(f"*{name}*.fold")).read_text())
        edges = zip(data["edges_vertices"], data["edges_assignment"], strict=True)
        creases = {tuple(sorted(edge)): 1 if kind == "M" else -1 for edge, kind in edges if kind in "MV"}
        return cls(np.array(data["vertices_coords"], float), data["faces_vertices"], creases)

    @classmethod
    def from_sheet(cls, sheet):
        edges = map(tuple, np.sort(sheet.edges, axis=1).tolist())
        creases = dict(zip(edges, np.sign(sheet.targets).astype(int).tolist(), strict=True))
        return cls(sheet.vertices[:, :2], [list(facet) for facet in sheet.facets], creases)

    @classmethod
    def from_grid(cls, xs, ys, sign):
        """``sign(f, g)`` folds the edge between two faces, which are numbered row by row."""
        at = np.arange(len(xs) * len(ys)).reshape(len(ys), -1)
        faces = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], -1).reshape(-1, 4).tolist()
        model = cls(np.array([(x, y) for y in ys for x in xs], float), faces, {})
        sides = model.sides()
        for (a, b), corner in sides.items():
            if a < b and (b, a) in sides:
                model.creases[a, b] = sign(*sorted((corner // 4, sides[b, a] // 4)))
        return model

    def sides(self):
        """Return the corner at which each directed edge starts."""
        edges = (edge for face in self.faces for edge in zip(face, face[1:] + face[:1], strict=True))
        return {edge: corner for corner, edge in enumerate(edges)}

    def arrays(self):
        sides = self.sides()
        edges = [e for e in sides if e[0] < e[1] and e[::-1] in sides and self.creases.get(e, 0) is not None]
        return (
            np.pad(self.points, [(0, 0), (0, 3 - self.points.shape[1])]),
            np.concatenate(self.faces),
            offsets([len(face) for face in self.faces]),
            np.array([(sides[edge], sides[edge[::-1]]) for edge in edges], int).reshape(-1, 2),
            np.array([self.creases.get(edge, 0) for edge in edges], int),
        )

    def triangulated(self):
        return replace(self, faces=triangulate(*self.arrays()[:3])[0].tolist())

    def order(self, **options):
        return find_layer_order(*self.arrays(), **options)

    def faults(self, order):
        """Return what the independent checker finds wrong."""
        edges = sorted({tuple(sorted(edge)) for edge in self.sides()})
        document = {
            "vertices_coords": self.points.tolist(),
            "faces_vertices": self.faces,
            "edges_vertices": edges,
            "edges_assignment": ["FMV"[self.creases.get(edge, 0)] for edge in edges],
            "file_frames": [{"faceOrders": order.face_orders.tolist()}],
        }
        return runpy.run_path(str(SHARED / "tools" / "check_layers.py"))["judge"](document)[1]
