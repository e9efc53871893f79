"""A flat blank as rigid panels and the joints between them, in the plane of the drawing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...base.arrays import Array, dots, largest, lengths, normalized
from ...base.errors import InputError
from ...kinematics.mechanism import Mechanism
from ...kinematics.screws import exponential_terms, exponentials, screw_axes
from ...numerics.graphs import Forest, components, first_members

_FLAT = 1e-4
"""Of the blank's size: how far a vertex may lie off its plane."""
_ALLOWANCE = 0.06
"""Of the side of a square as large as the largest panel."""
_STRAIGHT = 3e-4
"""Of the same: how far a side may stray from a line."""
_FINEST, _SKEWS = 1e-7, 8.0
NOISIEST = 5e-4
"""The most that rounding explains, in radians or over the blank's size."""
PARALLEL = np.sin(np.radians(2.0))


def cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@dataclass(frozen=True, eq=False)
class Tree:
    """A spanning forest of the panels."""

    order: Array
    parents: Array
    joints: Array
    """Each panel's joint to its parent, or -1."""

    @cached_property
    def below(self) -> Array:
        """(panels, panels): whether the second is the first, or hangs on it."""
        below = np.eye(len(self.order), dtype=bool)
        for panel in self.order[::-1]:
            if self.parents[panel] >= 0:
                below[self.parents[panel]] |= below[panel]
        return below

    def children(self, panel: int) -> list[int]:
        return np.flatnonzero(self.parents == panel).tolist()


class Blank:
    """A panel is a rigid body. A joint is all the hinges between two panels.

    A joint's first panel lies to the left of its ends, and a positive angle is a mountain.
    """

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, facets, graph = mechanism, mechanism.facets, mechanism.graph
        self.frame = _plane(mechanism)
        """4×4: from the plane's coordinates to the structure's."""
        self.points = ((facets.vertices - self.frame[:3, 3]) @ self.frame[:3, :3])[:, :2]
        self.count = graph.body_count
        self.facets = [np.flatnonzero(graph.bodies == body) for body in range(self.count)]
        pieces = [
            shapely.make_valid(shapely.Polygon(self.points[facets.ring(f)])) for f in range(len(facets))
        ]
        self.shapes = np.array([shapely.union_all([pieces[f] for f in own]) for own in self.facets])
        self.areas = np.array([_filled(shape).area for shape in self.shapes])
        """With their windows filled in."""
        self.size = float(np.sqrt(self.areas.max()))
        self.allowance = _ALLOWANCE * self.size
        """How far apart edges may be drawn that meet, but for the thickness of the board."""

        pairs = np.sort(graph.pairs, axis=1)
        self.panels, joints = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0, return_inverse=True)
        self.hinge_joints = np.full(len(pairs), -1)
        self.hinge_joints[pairs[:, 0] != pairs[:, 1]] = joints.ravel()
        self.ends = np.array([self._ends(joint) for joint in range(len(self.panels))]).reshape(-1, 2, 2)
        self.spans = lengths(self.ends[:, 1] - self.ends[:, 0])
        self.ways = normalized(self.ends[:, 1] - self.ends[:, 0])
        self._terms = exponential_terms(screw_axes(np.pad(self.ends, [(0, 0), (0, 0), (0, 1)])))
        hinges, first = mechanism.hinges, first_members(self.hinge_joints + 1)[-len(self.panels) or None :]
        self.targets = (hinges.targets * (hinges.stiffness > 0))[first[: len(self.panels)]]
        self.limits = mechanism.limits[first[: len(self.panels)]]

    def _ends(self, joint: int) -> Array:
        mechanism, hinges = self.mechanism, np.flatnonzero(self.hinge_joints == joint)
        start, end = self.points[mechanism.hinges.vertices[hinges[0]]]
        edges = mechanism.shared.corners[np.isin(mechanism.graph.edge_hinges, hinges), 0]
        points = np.concatenate([[start, end], self.points[mechanism.facets.sides[edges].ravel()]])
        along = (
            points
            @ (end - start)
            * (1 if mechanism.graph.pairs[hinges[0], 0] == self.panels[joint, 0] else -1)
        )
        return points[[along.argmin(), along.argmax()]]

    def joints_of(self, panel: int) -> list[int]:
        return np.flatnonzero((self.panels == panel).any(axis=1)).tolist()

    def across(self, joint: int, panel: int) -> int:
        """Return a joint's other panel."""
        return int(self.panels[joint].sum() - panel)

    def into(self, joint: int, panel: int) -> Array:
        """Return the unit vector that points from a joint into one of its panels."""
        return self.ways[joint, ::-1] * [-1, 1] * (1 if self.panels[joint, 0] == panel else -1)

    def depth(self, joint: int, panel: int) -> float:
        """Return how far a panel reaches from one of its joints."""
        points = shapely.get_coordinates(self.shapes[panel])
        return float(((points - self.ends[joint, 0]) @ self.into(joint, panel)).max())

    def are_parallel(self, first: int, second: int) -> bool:
        return bool(abs(cross(self.ways[first], self.ways[second])) < PARALLEL)

    def in_line_with(self, joint: int) -> Array:
        """Tell for each joint whether it is this one, or goes on from it in a loop and turns with it."""
        offsets = np.abs(cross(self.ways[joint], self.ends - self.ends[joint, 0])).max(axis=1)
        in_line = (offsets < self.allowance / 4) & self.in_loop & self.in_loop[joint]
        return in_line | (np.arange(len(offsets)) == joint)

    @cached_property
    def skew(self) -> float:
        """The angle by which rounding has turned the joints. It shows where they are all but square."""
        skews = np.abs(np.concatenate([cross(self.ways[:, None], self.ways), self.ways @ self.ways.T]))
        return largest(skews[skews < NOISIEST])

    @property
    def blur(self) -> float:
        """The angle by which rounding may change a fold that is found from several joints and sides."""
        return _FINEST + _SKEWS * self.skew

    @cached_property
    def sides(self) -> list[Array]:
        """(sides, 2, 2) for each panel: its outline's straight stretches. A notch does not part one."""
        return [_straight_sides(shape, _STRAIGHT * self.size) for shape in self.shapes]

    @cached_property
    def in_loop(self) -> Array:
        """Whether each joint is part of a loop, and so cannot turn by itself."""
        looped = np.zeros(len(self.panels) + 1, bool)
        tree = self.tree([])
        for chord in np.setdiff1d(np.arange(len(self.panels)), tree.joints):
            first, second = tree.below[:, self.panels[chord]].T
            looped[[chord, *tree.joints[first != second]]] = True
        return looped[:-1]

    def tree(self, roots: list[int], last: Array | None = None) -> Tree:
        """Grow from the given panels, and from the largest of each other piece.

        Joints in the mask ``last`` are used only where no others lead.
        """
        pieces = components(self.count, self.panels)
        preferred = np.array([*roots, *np.argsort(-self.areas, kind="stable")], np.int64)
        used = np.arange(len(self.panels))
        if last is not None:
            labels, used = components(self.count, self.panels[~last]), used[~last]
            for joint in np.flatnonzero(last):
                first, second = labels[self.panels[joint]]
                if first != second:
                    labels[labels == second], used = first, np.append(used, joint)
        forest = Forest.from_roots(self.count, self.panels[used], preferred[first_members(pieces[preferred])])
        return Tree(forest.order, forest.parents, np.append(used, -1)[forest.edges])

    def place(self, tree: Tree, angles: Array) -> Array:
        """Return (poses, panels, 4, 4) for (poses, joints) angles, with the tree's roots still."""
        signs = np.ones(len(self.panels))
        hung = np.flatnonzero(tree.joints >= 0)
        signs[tree.joints[hung]] = np.where(self.panels[tree.joints[hung], 1] == hung, 1.0, -1.0)
        turns = exponentials(self._terms, (angles * signs).T)
        poses = np.empty((self.count, len(angles), 4, 4))
        for panel in tree.order.tolist():
            parent = tree.parents[panel]
            poses[panel] = np.eye(4) if parent < 0 else poses[parent] @ turns[tree.joints[panel]]
        return poses.swapaxes(0, 1)

    def turn(self, joint: int, angles: Array) -> Array:
        """Return (angles, 4, 4): the pose of a joint's second panel, seen from its first."""
        return exponentials(self._terms[[joint]], angles[None])[0]

    def facet_of(self, panel: int) -> int:
        """Return the facet that stands for a panel in messages: its largest."""
        own = self.facets[panel]
        return int(own[lengths(self.mechanism.facets.areas[own]).argmax()])


def placed(pose: Array, points: Array) -> Array:
    """Return where a 4×4 pose takes (..., 2) points of the plane."""
    return points @ pose[:3, :2].T + pose[:3, 3]


def _plane(mechanism: Mechanism) -> Array:
    facets = mechanism.facets
    normals = normalized(facets.areas)
    normal, origin = normalized(facets.areas.sum(axis=0)), facets.centers[facets.seeds[0]]
    arms = facets.vertices[facets.corners] - origin
    if largest(arms @ normal) > _FLAT * largest(arms) or (normals @ normal).min() < 0.5:
        raise InputError(
            "A fold order is found for a flat blank, and this structure is not flat in its home pose. "
            "Use its flat pattern, before any thickening or glue, or make the stages by hand."
        )
    along = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    right, frame = normalized(along - (along @ normal) * normal), np.eye(4)
    frame[:3] = np.stack([right, np.cross(normal, right), normal, origin], axis=1)
    return frame


def _filled(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))


def _straight_sides(shape: shapely.Geometry, slack: float) -> Array:
    largest_part = max(shapely.get_parts(shape), key=lambda part: part.area)
    ring = shapely.get_coordinates(shapely.remove_repeated_points(largest_part.exterior))
    edges = np.stack([ring[:-1], ring[1:]], axis=1)
    edges = edges[np.argsort(-lengths(edges[:, 1] - edges[:, 0]), kind="stable")]
    ways, left, sides = normalized(edges[:, 1] - edges[:, 0]), np.ones(len(edges), bool), []
    for at in range(len(edges)):
        if left[at]:
            in_line = left & (np.abs(cross(ways[at], edges - edges[at, 0])).max(axis=1) < 2 * slack)
            in_line &= dots(ways, ways[at]) > 0
            points, left = edges[in_line].reshape(-1, 2), left & ~in_line
            along = (points - edges[at, 0]) @ ways[at]
            sides.append(edges[at, 0] + np.outer([along.min(initial=0), along.max(initial=0)], ways[at]))
    return np.array(sides)
