"""How far the board of each panel lies off its exact plane, so that stacked flaps have room.

Board grows outwards from the planes, and the innermost of a stack stays put. On a convex box, every panel
and every crease then has a space of its own: whatever stands across a wall ends at its inner face.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linprog
from scipy.sparse import coo_matrix, hstack, identity

from ...base.arrays import Array, normalized
from ...kinematics.screws import invert
from ...numerics.graphs import Forest, components, first_members
from .flat_panels import FLAT, FlatPanels

_PITCH = 1.03
"""From one layer to the next, in thicknesses. Faces that touched would flicker."""
_REACH = 6.0
"""In thicknesses: panels that are further apart do not come to lie on one another."""
_PARALLEL = np.cos(np.radians(3.0))
_NOISE = 1e-3
"""Of the largest panel's size: a height that tells no side, and an overlap that is none."""
_POSES_A_STAGE = 24
_INWARD_COST, _STEP_COST, _CLASH_COST = 8.0, 20.0, 1e4
"""Beside 1 for a move outwards: for one inwards, for a step at a flat crease, and for a lack of room."""
_LEAD = 1.2
"""A panel has made room a little before its crease is fully folded."""


class _Lap(NamedTuple):
    first: int
    second: int
    height: float
    """Of the second over the first, along the first one's normal."""
    side: float
    alignment: float


def board_offsets(panels: FlatPanels, thickness: float) -> Array:
    """Return (frames, panels): where the middle of the board lies, along each panel's normal."""
    motion = panels.motion
    times = np.linspace(motion.times[0], motion.times[-1], _POSES_A_STAGE * len(motion.trajectory.goals))
    poses = motion.trajectory.sample(times).body_poses[:, panels.bodies]
    opening, closing = (list(_laps(panels, away, thickness)) for away in (poses, poses[::-1]))
    first = _offsets(panels, opening, panels.angles[0], thickness)
    last = _offsets(panels, closing, panels.angles[-1], thickness)
    usual = panels.side * thickness / 2
    is_relieved = np.abs(first - usual) > np.abs(last - usual)
    return first + _moves(panels, last - first, is_relieved, closing)


def _laps(panels: FlatPanels, poses: Array, thickness: float) -> Iterator[_Lap]:
    """Yield the panels that overlap in the first of some poses. The later ones show how they part."""
    facets, noise = panels.motion.mechanism.facets, _NOISE * np.sqrt(panels.areas.max())
    rings: list[list[Array]] = [[] for _ in range(panels.count)]
    for facet, panel in enumerate(panels.of_facets.tolist()):
        pose = poses[0, panel]
        rings[panel].append(facets.vertices[facets.ring(facet)] @ pose[:3, :3].T + pose[:3, 3])
    points = [np.concatenate(own) for own in rings]
    normals = np.einsum("pij,pj->pi", poses[0, :, :3, :3], panels.normals)
    low, high = (np.array([extreme(own, axis=0) for own in points]) for extreme in (np.min, np.max))
    is_near = (low[:, None] < high + _REACH * thickness).all(axis=2)
    for first, second in np.argwhere(
        np.triu(is_near & is_near.T & (np.abs(normals @ normals.T) > _PARALLEL), 1)
    ):
        normal, origin = normals[first], points[first][0]
        right = normalized(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
        axes = np.stack([right, np.cross(normal, right)])
        one, other = (
            shapely.union_all(
                [shapely.make_valid(shapely.Polygon((ring - origin) @ axes.T)) for ring in rings[p]]
            )
            for p in (first, second)
        )
        if (overlap := one.intersection(other).buffer(-2 * noise)).is_empty:
            continue
        spot = origin + shapely.get_coordinates(overlap.representative_point())[0] @ axes
        spot += normal * ((points[second][0] - spot) @ normals[second]) / (normal @ normals[second])
        carried = poses[0, first] @ invert(poses[:, first]) @ poses[:, second] @ invert(poses[0, second])
        heights = (carried[:, :3] @ np.append(spot, 1.0) - origin) @ normal
        alignment = float(np.sign(normal @ normals[second]))
        if abs(heights[0]) < _REACH * thickness:
            apart = heights[np.abs(heights) > noise]
            side = np.sign(apart[0]) if len(apart) else _glued_side(panels, first, second, alignment)
            yield _Lap(first, second, heights[0], side, alignment)


def _glued_side(panels: FlatPanels, first: int, second: int, alignment: float) -> float:
    """Of two panels that never part, a solder's first lies inside, or else the smaller."""
    facets = panels.motion.mechanism.facets
    soldered = [
        [panels.of_facets[facets.number(facet)] for facet in (connection.first, connection.second)]
        for connection in facets.structure.connections
    ]
    is_first_inside = [first, second] in soldered or (
        [second, first] not in soldered and panels.areas[first] < panels.areas[second]
    )
    return panels.side * (alignment if is_first_inside else -1.0)


def _offsets(panels: FlatPanels, laps: list[_Lap], angles: Array, thickness: float) -> Array:
    """Return the least offsets that give every lap room. It is a linear programme, in thicknesses."""
    usual = np.full(panels.count, panels.side / 2)
    if not laps:
        return usual * thickness
    first, second, heights, sides, alignments = np.array(laps).T
    flat = np.unique(panels.crease_panels[np.abs(angles) < FLAT], axis=0)
    ones = np.ones(len(flat))
    # Each row is factors @ offsets <= bound, but for a slack at a cost.
    columns = np.concatenate([np.stack([first, second], axis=1).astype(np.int64), flat, flat[:, ::-1]])
    factors = np.concatenate(
        [np.stack([sides, -sides * alignments], axis=1), *[np.stack([ones, -ones], 1)] * 2]
    )
    bounds = np.concatenate([sides * heights / thickness - _PITCH, 0 * ones, 0 * ones])
    rows = coo_matrix(
        (factors.ravel(), (np.arange(len(bounds)).repeat(2), columns.ravel())), (len(bounds), panels.count)
    )
    costs = np.repeat(
        [1.0, _INWARD_COST, _CLASH_COST, _STEP_COST], [len(usual), len(usual), len(laps), 2 * len(flat)]
    )
    matrix = hstack([panels.side * rows, -panels.side * rows, -identity(len(bounds))])
    outwards, inwards = linprog(costs, matrix, bounds - rows @ usual).x[: 2 * panels.count].reshape(2, -1)
    return (usual + panels.side * (outwards - inwards)) * thickness


def _moves(panels: FlatPanels, whole: Array, is_relieved: Array, laps: list[_Lap]) -> Array:
    """Spread each panel's move over the frames. It follows the panel that it hangs on until it folds.

    Room is made early and given up late. Panels that are glued move as one group.
    """
    turns = panels.angles - panels.angles[0]
    is_turning = np.abs(turns[-1]) > FLAT
    shares = np.clip(turns / np.where(is_turning, turns[-1], np.inf), 0, 1)
    groups = np.unique(panels.bodies, return_inverse=True)[1]
    count, pairs = groups.max() + 1, groups[panels.crease_panels]
    preferred = np.append(groups[panels.of_facets[panels.motion.mechanism.facets.seeds]], np.arange(count))
    forest = Forest.from_roots(count, pairs, preferred[first_members(components(count, pairs)[preferred])])
    leading = _leading_creases(forest, [groups[[lap.first, lap.second]].tolist() for lap in laps])
    moves, progress = np.zeros((len(turns), panels.count)), np.zeros((len(turns), count))
    for group in forest.order.tolist():
        parent, crease, members = forest.parents[group], forest.edges[group], groups == group
        own = (
            np.flatnonzero((pairs == group).any(axis=1))
            if parent < 0
            else np.array([crease, *leading[group]])
        )
        unfolded = np.linspace(0, 1, len(turns)) if parent < 0 else progress[:, parent]
        progress[:, group] = shares[:, own].max(axis=1) if is_turning[own].any() else unfolded
        folded = progress[:, [group]]
        share = 1 - _early(1 - folded) if is_relieved[members].any() else _early(folded)
        is_carried = parent >= 0 and abs(panels.angles[0, crease]) < FLAT
        carried = moves[:, panels.crease_panels[crease, pairs[crease] == parent]] if is_carried else 0.0
        moves[:, members] = (1 - share) * carried + share * whole[members]
    return moves


def _early(shares: Array) -> Array:
    return np.minimum(_LEAD * np.sin(shares * np.pi / 2), 1.0)


def _leading_creases(forest: Forest, laps: list[list[int]]) -> list[set[int]]:
    """Return each group's creases to whatever hangs on it and ends on it. Its own may fold too late."""
    leading: list[set[int]] = [set() for _ in forest.parents]
    for pair in laps:
        for above, below in (pair, pair[::-1]):
            while below >= 0 and forest.parents[below] != above:
                below = forest.parents[below]
            if below >= 0:
                leading[above].add(int(forest.edges[below]))
    return leading
