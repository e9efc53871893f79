"""Resch's triangular tessellation: triangles that close up while stars of tucks sink between them."""

import numpy as np

from ..schema.structure import Anchor, Sheet, Structure
from .parameters import require_size
from .posed_sheets import Sides

_DIRECTIONS = np.array([[1, 0], [-1, 1], [0, -1]])
"""Three lattice steps, 120° apart. From each star's centre, a valley runs two thirds of each step."""
_AXES = np.array([[1, 0], [0.5, np.sqrt(3) / 2]])


def resch(orbits: int, size: float) -> Structure:
    """A hexagon of ``orbits`` rings of lattice triangles, each cut into a face and three half tucks."""
    require_size(24 * orbits**2)
    span = np.arange(-orbits, orbits + 1)
    points = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 1, 2)
    facets = []
    for steps, winding in ((_DIRECTIONS, 1), (_DIRECTIONS[::-1], -1)):
        corners = points + np.cumsum(steps, axis=0) - steps
        corners = corners[
            np.maximum(np.abs(corners).max(axis=2), np.abs(corners.sum(axis=2))).max(axis=1) <= orbits
        ]
        # Counted in thirds of a step, every vertex has whole coordinates.
        stars, tips = 3 * corners, 3 * corners + 2 * steps
        tucks = np.stack([stars, tips, np.roll(tips, 1, axis=1)], axis=2)
        facets.append(np.concatenate([tips[:, None], tucks], axis=1)[:, :, ::winding].reshape(-1, 3, 2))
    lattice, numbers = np.unique(np.concatenate(facets).reshape(-1, 2), axis=0, return_inverse=True)
    triangles = numbers.reshape(-1, 3)
    vertices = lattice @ _AXES
    edges = Sides.from_facets(triangles).edges
    squares = np.rint(((vertices[edges[:, 0]] - vertices[edges[:, 1]]) ** 2).sum(axis=1))
    # Shut, each tuck hangs square below the faces, and the three tucks of a star stand 120° apart.
    targets = np.select([squares == 4, squares == 3], [-np.pi, np.pi / 2], np.pi / 3)
    sheet = Sheet(size / 3 * vertices, triangles, edges, targets)
    return Structure((sheet,), anchor=Anchor(centered=True))
