"""How far each panel lies from the plane of the hinges, so that the folded panels stack."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...base.arrays import Array, dots, normalized
from ...kinematics.motion import Motion

_STILL = np.radians(0.5)
_FACING = 0.05
"""The least sine at which one facet counts as lying on a side of another."""


class Stacking:
    """Rules of the form: a facet's panel must keep clear of another's, which comes towards a given side.

    If facet b comes towards the top of a, a's panel has to give way downwards, and likewise for b. With
    sides s = ±1 and offsets d in thicknesses, both have room when s_a d_a + s_b d_b ≤ -1.
    """

    def __init__(self, motion: Motion, margin: float) -> None:
        """``margin`` is how far panels are cut back from their hinges, in thicknesses."""
        # Panels that are centred on their hinge meet at this angle.
        free = max(_STILL, 2 * np.arctan(2 * margin))
        self._motion = motion
        self._rules: set[tuple[int, int, int, int]] = set()
        facets = motion.mechanism.hinges.facets
        for side, folded in (
            (1, motion.angles.min(axis=0) < -free),
            (-1, motion.angles.max(axis=0) > free),
        ):
            self._rules |= {(a, side, b, side) for a, b in np.sort(facets[folded], axis=1).tolist()}

    def part(self, pairs: Array, frames: Array) -> bool:
        """Add rules for (pairs, 2) facets whose panels meet in some frames. Tell whether any is new."""
        facets, poses = self._motion.mechanism.facets, self._motion.poses
        before = len(self._rules)
        for pair, frame in zip(np.sort(pairs, axis=1), frames.tolist(), strict=True):
            earlier = poses[:, pair][frame::-1]
            turns, shifts = earlier[..., :3, :3], earlier[..., :3, 3]
            centers = np.einsum("fpij,pj->fpi", turns, facets.centers[pair]) + shifts
            normals = np.einsum("fpij,pj->fpi", turns, facets.areas[pair])
            sines = dots(normalized(normals), normalized(centers[:, ::-1] - centers))
            # Layers that already lie on one another have no sides, so look back to where they came from.
            for first, second in (
                np.sign(sines[(np.abs(sines) > _FACING).all(axis=1)][:1]).astype(int).tolist()
            ):
                self._rules.add((int(pair[0]), first, int(pair[1]), second))
        return len(self._rules) > before

    def offsets(self) -> Array | None:
        """Return the least offset of each facet's mid-plane, in thicknesses, or None if the rules clash."""
        graph = self._motion.mechanism.graph
        count, rules = graph.body_count, np.array(sorted(self._rules), np.int64).reshape(-1, 4)
        rows = np.repeat(np.arange(len(rules)), 2)
        room = sparse.csr_matrix(
            (rules[:, 1::2].ravel(), (rows, graph.bodies[rules[:, ::2]].ravel())), (len(rules), count)
        )
        # An offset is made of parts up and down. The first half thickness is cheap, as it needs no arm.
        solution = linprog(
            np.repeat([1.0, 1.0, 0.01, 0.01], count),
            sparse.hstack([room, -room, room, -room]),
            np.full(len(rules), -1.0),
            bounds=[(0, None)] * (2 * count) + [(0, 0.5)] * (2 * count),
        )
        if not solution.success:
            return None
        return (np.array([1, -1, 1, -1]) @ solution.x.reshape(4, count)).round(9)[graph.bodies]
