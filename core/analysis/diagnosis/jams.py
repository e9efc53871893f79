"""Find the smallest parts of a structure that cannot fold: single loops, then rings, then anything."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...base.arrays import Array
from .attempt import Attempt
from .patches import PUSH, Patches, misfits

_FURTHEST = np.radians(100.0)
"""A patch that folded further than this is at the end of its travel, not jammed."""
_MOST_PRUNED = 40


@dataclass(frozen=True, eq=False)
class Jams:
    """Patches that cannot close, with their misfits and the turns that come nearest."""

    patches: Patches
    misfits: Array
    turns: Array

    def only(self, chosen: Array) -> "Jams":
        """Return the jams in a mask."""
        return Jams(self.patches[chosen], self.misfits[chosen], self.turns[chosen[self.patches.owners]])

    def worst(self) -> "Jams":
        return self.only(np.arange(len(self.misfits)) == self.misfits.argmax())

    @property
    def loops(self) -> Array:
        return np.unique(self.patches.members.indices)


def find_jams(attempt: Attempt, explained: Array) -> list[Jams]:
    """Return the jams at each scale. ``explained`` masks the loops whose fault is already known."""
    count, loops = len(explained), attempt.mechanism.loops
    bodies = attempt.mechanism.graph.pairs[loops.hinges, (loops.signs < 0).astype(int)]
    rings = sparse.csr_matrix((np.ones(len(bodies)), (bodies, np.repeat(np.arange(count), loops.sizes))))
    found, explained = [], explained.copy()
    for members in (sparse.identity(count, format="csr"), _distinct(rings[np.diff(rings.indptr) > 1])):
        if jams := _force(attempt, members[members @ explained.astype(float) == 0]):
            found.append(jams)
            explained[jams.loops] = True
    if explained.any():
        return found
    pieces = csgraph.connected_components(attempt.crossings @ attempt.crossings.T, directed=False)[1]
    whole = _force(attempt, sparse.csr_matrix((np.ones(count), (pieces, np.arange(count)))))
    return [_shrink(whole.worst())] if whole else []


def _distinct(members: sparse.csr_matrix) -> sparse.csr_matrix:
    marks = members @ np.random.default_rng(0).random(members.shape[1])
    return members[np.sort(np.unique(marks, return_index=True)[1])]


def _force(attempt: Attempt, members: sparse.csr_matrix) -> Jams | None:
    """Force those patches that the motion left behind, and return the ones that cannot close."""
    patches = Patches(attempt, members)
    furthest = _FURTHEST if attempt.path.blocked else PUSH / 2
    patches = patches[(patches.reached < np.minimum(furthest, 0.8 * patches.demands)) & (patches.demands > 0)]
    if not len(patches):
        return None
    jams = Jams(patches, *misfits(patches))
    return jams.only(jams.misfits > 0) if jams.misfits.any() else None


def _shrink(jam: Jams) -> Jams:
    """Keep as few of a jam's loops as still cannot close. Those that stay widest open are the likeliest."""
    patch, attempt = jam.patches, jam.patches.attempt
    residual = patch.constraints.residual(patch.angles(jam.turns))
    ranked = patch.members.indices[np.argsort(-np.bincount(patch.constraints.row_loops, residual**2))]
    for power in range(1, (len(ranked) - 1).bit_length()):
        if smaller := _force(attempt, _members(attempt, ranked[None, : 2**power])):
            jam = smaller
            break
    while 2 < len(loops := jam.loops) <= _MOST_PRUNED:
        all_but_one = np.tile(loops, (len(loops), 1))[~np.eye(len(loops), dtype=bool)].reshape(len(loops), -1)
        if not (smaller := _force(attempt, _members(attempt, all_but_one))):
            break
        jam = smaller.worst()
    return jam


def _members(attempt: Attempt, loops: Array) -> sparse.csr_matrix:
    rows = np.repeat(np.arange(len(loops)), loops.shape[1])
    shape = (len(loops), len(attempt.mechanism.loops))
    return sparse.csr_matrix((np.ones(loops.size), (rows, loops.ravel())), shape=shape)
