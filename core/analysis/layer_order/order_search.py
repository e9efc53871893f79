"""The choice of the pairs of layers that deduction leaves open, by a SAT solver."""

from itertools import product
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.monitor import Monitor
from .deductions import Contradiction, deduce
from .layer_rules import TRUE, Rules
from .panel_shapes import TooMuchWork

_CONFLICTS_AT_ONCE = 2_000
_MOST_CONFLICTS = 400_000
_MOST_CLAUSES = 4_000_000
_MOST_ROUNDS = 400
"""Effort is counted and not timed, so that the same model always gets the same answer."""
_MOST_ASSUMED = 3_000_000
"""How many wishes are put to the solver in all. After that they only guide its guesses."""
_RINGS_AT_ONCE = 4_000_000
"""The number of triples of layers that are looked at in one array."""
_ODD = np.array([signs for signs in product((0, 1), repeat=4) if sum(signs) % 2])


def search_order(rules: Rules, wishes: Array, monitor: Monitor) -> Array:
    """Return for each variable whether its first panel is above its second.

    ``wishes`` are positive where that is preferred. A wish yields only to the rules and to stronger ones.
    Transitivity has too many clauses to state, so only those that an answer breaks are added.
    """
    from pysat.solvers import Minisat22

    equals, parities = deduce(rules, monitor)
    monitor.advance(0.3)
    variables, numbers = np.unique(equals // 2, return_inverse=True)
    # The solver counts from 1 and negates by sign. Its variable 1 is false.
    signed = ((numbers + 1) * (1 - 2 * (equals & 1))).astype(np.int32)
    votes = np.bincount(numbers[0::2], wishes * np.sign(signed[0::2]), len(variables))
    wanted = np.where(votes > 0, 1, -1) * np.arange(1, len(variables) + 1)
    ranks = np.argsort(-np.abs(votes), kind="stable")
    assumed = wanted[ranks[(votes[ranks] != 0) & (ranks > 0)]].tolist()
    stacks = [cells.literals[(equals[cells.literals] > TRUE).any(axis=(1, 2))] for cells in rules.cells]

    with Minisat22() as solver:
        solver.add_clause([-1])
        solver.set_phases(wanted.tolist())
        clauses = (signed[parities][:, None] * (1 - 2 * _ODD)).reshape(-1, 4)
        stated, allowance = 0, _MOST_ASSUMED
        for done in range(_MOST_ROUNDS):
            stated += len(clauses)
            if stated > _MOST_CLAUSES:
                break
            solver.append_formula(clauses.tolist())
            while not _solve(solver, assumed, monitor):
                core = set(solver.get_core() or ()) if assumed else set()
                if not core:
                    raise Contradiction(np.zeros(0, np.int64))
                allowance -= len(assumed)
                assumed.remove(next(wish for wish in reversed(assumed) if wish in core))
                assumed = assumed if allowance > 0 else []
            holds = (np.array(solver.get_model()) > 0)[numbers] != (equals & 1).astype(bool)
            rings = _distinct(signed[_rings(stacks, holds, monitor)])
            if not len(rings):
                return holds[0::2]
            clauses = np.concatenate([rings, -rings])
            monitor.advance(1 - 0.7 * 0.9**done)
    raise TooMuchWork


def _solve(solver: Any, assumed: list[int], monitor: Monitor) -> bool:
    while solver.accum_stats()["conflicts"] < _MOST_CONFLICTS:
        monitor.pulse()
        solver.conf_budget(_CONFLICTS_AT_ONCE)
        if (answer := solver.solve_limited(assumed)) is not None:
            return answer
    raise TooMuchWork


def _rings(stacks: list[Array], holds: Array, monitor: Monitor) -> Array:
    """Return (rings, 3) literals that put three layers of a cell each above the next.

    Layers are ranked by how many they are above. Each pair that goes against the ranks lies in a ring.
    """
    found, seen = [np.zeros((0, 3), np.int32)], np.zeros(len(holds), bool)
    for literals in stacks:
        monitor.pulse()
        above = holds[literals]
        ranks = above.sum(axis=2)
        cell, first, second = np.nonzero(above & (ranks[:, :, None] <= ranks[:, None]))
        against, fresh = np.unique(literals[cell, first, second], return_index=True)
        fresh = fresh[~seen[against]][: _RINGS_AT_ONCE // literals.shape[1]]
        cell, first, second = cell[fresh], first[fresh], second[fresh]
        seen[literals[cell, first, second]] = True
        ring, third = np.nonzero(above[cell, second] & above[cell, :, first])
        layers = np.stack([first[ring], second[ring], third], axis=1)
        found.append(literals[cell[ring, None], layers, np.roll(layers, -1, axis=1)])
    return np.concatenate(found)


def _distinct(rows: Array) -> Array:
    rows = np.sort(rows, axis=1)
    rows = rows[np.lexsort(rows.T)]
    return rows[np.diff(rows, axis=0, prepend=0).any(axis=1)]
