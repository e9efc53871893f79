"""Mechanisms whose motion, or lack of one, is known from theory. Angles are degrees unless said."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from foldables import miura
from rfs.core import Mechanism, Sheet, Structure, load
from scipy.optimize import brentq
from scipy.spatial import ConvexHull


def driven(structure, targets):
    """Return one sheet with targets, in radians, for some hinges by number. The others are free."""
    hinges = Mechanism(structure).hinges
    angles, stiffness = np.zeros((2, len(hinges)))
    angles[list(targets)], stiffness[list(targets)] = list(targets.values()), 1
    sheet = structure.sheets[0]
    return Structure(
        (Sheet(sheet.vertices, sheet.facets, hinges.vertices, angles, stiffness, seed=sheet.seed),)
    )


def spherical_four_bar(sectors, first, side):
    """Return the four directions of a vertex's creases with the first folded by an angle, or None.

    ``side`` picks one of the two ways in which the last two facets can meet.
    """
    a, b, c, d = np.radians(sectors)
    turn = np.radians(first)
    one, two = np.array([1.0, 0, 0]), np.array([np.cos(a), np.sin(a), 0])
    four = np.array([np.cos(d), -np.sin(d) * np.cos(turn), -np.sin(d) * np.sin(turn)])
    base = np.linalg.lstsq(np.array([two, four]), np.cos([b, c]), rcond=None)[0]
    if base @ base > 1:
        return None
    normal = np.cross(two, four)
    return np.array(
        [one, two, base + side * np.sqrt(1 - base @ base) * normal / np.linalg.norm(normal), four]
    )


def folded_vertex(sectors, first, last, side=1):
    """Return a vertex of degree 4, developable or not, whose first crease goes from one angle to another."""
    points = [(0, 0, 0), *spherical_four_bar(sectors, first, side)]
    facets, edges = [(0, 1 + i, 1 + (i + 1) % 4) for i in range(4)], [(0, 1 + i) for i in range(4)]
    targets = np.radians([last - first, 0, 0, 0])
    return Structure((Sheet(points, facets, edges, targets, [1, 0, 0, 0]),))


def dead_point(sectors):
    """Return the least angle of the first crease of a vertex with more than 360° of paper."""
    a, b, c, d = np.radians(sectors)
    return np.degrees(
        brentq(
            lambda t: np.cos(a) * np.cos(d) - np.sin(a) * np.sin(d) * np.cos(t) - np.cos(b + c),
            0,
            1,
            xtol=1e-15,
        )
    )


def flat_foldable_quads(size, seed, spread=6.0):
    """Return an irregular quad mesh that folds rigidly with one degree of freedom, and a pose of it.

    Every vertex is flat-foldable, so the tangents of its half angles keep fixed ratios. The first row and
    column are drawn at random, and each other vertex has the sectors that agree with its three neighbours.
    """
    random = np.random.default_rng(seed)
    start = miura(size, size, fold=100).sheets[0]
    points = start.vertices[:, :2] + random.uniform(-1, 1, (len(start.vertices), 2)) * np.radians(spread)
    at = np.arange(len(points)).reshape(size + 1, size + 1)
    around = np.stack([at[1:-1, 2:], at[2:, 1:-1], at[1:-1, :-2], at[:-2, 1:-1]], axis=-1).reshape(-1, 4)
    centers = at[1:-1, 1:-1].ravel()
    number = {tuple(sorted(edge)): index for index, edge in enumerate(start.edges.tolist())}
    creases = np.array(
        [[number[min(c, n), max(c, n)] for n in ring] for c, ring in zip(centers, around, strict=True)]
    )

    def misses(state):
        flat, angles = state[: points.size].reshape(-1, 2) @ [1, 1j], state[points.size :]
        spokes = flat[around] - flat[centers, None]
        sectors = np.angle(np.roll(spokes, -1, axis=1) / spokes) % (2 * np.pi)
        turns = np.tile(np.eye(3), (len(centers), 1, 1))
        for k in range(4):
            turns = turns @ _turns(angles[creases[:, k]], 1, 2) @ _turns(sectors[:, k], 0, 1)
        return np.concatenate([turns[:, [2, 0, 1], [1, 2, 0]].ravel(), sectors[:, 0] + sectors[:, 2] - np.pi])

    # Tachi (2009): a flat-foldable quad mesh that has one partly folded pose has the whole motion.
    state = np.concatenate([points.ravel(), start.targets])
    for _ in range(40):
        steps = 1e-6 * np.eye(len(state))
        jacobian = np.array([misses(state + h) - misses(state - h) for h in steps]).T / 2e-6
        state -= np.linalg.lstsq(jacobian, misses(state), rcond=1e-7)[0]
        if np.abs(misses(state)).max() < 3e-15:
            break
    assert np.abs(misses(state)).max() < 1e-13
    angles = state[points.size :]
    return Structure((Sheet(state[: points.size].reshape(-1, 2), start.facets, start.edges, angles),)), angles


def _turns(angles, first, second):
    turns = np.tile(np.eye(3), (len(angles), 1, 1))
    turns[:, first, first] = turns[:, second, second] = np.cos(angles)
    turns[:, second, first], turns[:, first, second] = np.sin(angles), -np.sin(angles)
    return turns


def holey_miura(size, seed, removed=0.25, fold=170):
    whole = load(f"miura:rows={size},cols={size},fold={fold}")
    facets = np.array(whole.sheets[0].facets)[np.random.default_rng(seed).random(size**2) > removed]
    return replace(whole, sheets=[replace(whole.sheets[0], facets=facets)])


def twist(sides, angle, inner=None, fold=180.0):
    """Return a flat-foldable twist of a regular polygon. No triangle twist folds rigidly."""
    corners = np.exp(2j * np.pi * np.arange(sides) / sides)
    pleats = 1.5 * np.exp(-1j * np.radians(angle)) * (np.roll(corners, -1) - corners) / abs(corners[1] - 1)
    points = np.concatenate([corners, corners + pleats, np.roll(corners, -1) + pleats])
    facets, edges, signs = [tuple(range(sides))], [], []
    for i, sign in enumerate(inner or [1] * sides):
        j = (i + 1) % sides
        facets += [(i, sides + i, 2 * sides + i, j), (j, 2 * sides + i, sides + j)]
        edges += [(i, j), (i, sides + i), (j, 2 * sides + i)]
        signs += [sign, -sign, sign]
    flat = np.column_stack([points.real, points.imag])
    return Structure((Sheet(flat, facets, edges, np.radians(fold) * np.array(signs)),))


def kaleidocycle(links, turn, phase=0.3):
    """Return a ring of an even number of tetrahedra, each a twisted facet between square hinges."""
    points = []
    spread = 2 * np.pi / links
    # The hinges lie in mirror planes through the ring's axis, and each is square to the link and the next.
    own = np.array([np.cos(phase), 0, np.sin(phase)])
    plane = np.array([-np.sin(spread), np.cos(spread), 0])
    other = np.cross(own, plane) / np.linalg.norm(np.cross(own, plane))
    link = np.cross(own, other)
    start = np.array([-(link @ plane) / plane[0], 0, 0])
    for pair in range(links // 2):
        spin = _turns(np.array([2 * pair * spread]), 0, 1)[0]
        for middle, axis in ((start, own), (start + link, other)):
            points += [spin @ (middle - 0.3 * axis), spin @ (middle + 0.3 * axis)]
    count = 2 * links
    facets = [(2 * i, (2 * i + 2) % count, (2 * i + 3) % count, 2 * i + 1) for i in range(links)]
    first = np.arange(links) == 0
    edges = [(2 * i, 2 * i + 1) for i in range(links)]
    return Structure((Sheet(points, facets, edges, np.radians(turn) * first, first, limits=(-9, 9)),))


def polyhedron(points, facets, turn):
    return driven(Structure((Sheet(points, facets),)), {0: np.radians(turn)})


def convex_polyhedron(count, seed, turn=30):
    """Rigid, even to first order, by Cauchy's and Dehn's theorems."""
    points = np.random.default_rng(seed).standard_normal((count, 3))
    points /= np.linalg.norm(points, axis=1)[:, None]
    return polyhedron(points, ConvexHull(points).simplices, turn)


def bricard_octahedron(seed, turn=10):
    """Any octahedron that a half turn maps onto itself flexes (Bricard 1897)."""
    half = np.random.default_rng(seed).standard_normal((3, 3))
    structure = polyhedron(np.vstack([half, half * (-1, -1, 1)]), list(product((0, 3), (1, 4), (2, 5))), turn)
    return replace(structure, sheets=[replace(structure.sheets[0], limits=(-9, 9))])


def jessen_icosahedron(turn=4):
    """Shaky: it has one infinitesimal flex, and no finite one (Jessen 1967)."""
    points = np.array([np.roll((2 * a, b, 0), k) for k in range(3) for a in (1, -1) for b in (1, -1)], float)
    sides = {3: sorted([6, 6, 6]), 2: [6, 6, 16]}.values()
    facets = [
        triple
        for triple in combinations(range(12), 3)
        if sorted(round(np.sum((points[a] - points[b]) ** 2)) for a, b in combinations(triple, 2)) in sides
    ]
    assert len(facets) == 20
    return polyhedron(points, facets, turn)


def shaky_antiprism(sides, turn=10):
    """A capped Kresling tube at the twist where its height is at its extreme, which makes it shaky."""
    step = 2 * np.pi / sides
    rings = [np.exp(1j * (step * np.arange(sides) + offset)) for offset in (0, np.pi / 2 - step / 2)]
    points = [(p.real, p.imag, z) for z, ring in enumerate(rings) for p in ring]
    facets = [tuple(range(sides))[::-1], tuple(range(sides, 2 * sides))]
    for i in range(sides):
        j = (i + 1) % sides
        facets += [(i, j, sides + j), (i, sides + j, sides + i)]
    return polyhedron(points, facets, turn)
