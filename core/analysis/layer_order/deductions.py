"""What follows from the rules without a guess. In real models that settles most pairs of layers."""

import numpy as np
from scipy.sparse import csgraph

from ...base.arrays import Array, pair_keys
from ...base.monitor import Monitor
from ...numerics.graphs import adjacency, components, first_members
from .layer_rules import FALSE, TRUE, Rules


class Contradiction(Exception):
    """No order exists. ``panels`` are those at which that showed, if they are known."""

    def __init__(self, panels: Array) -> None:
        super().__init__()
        self.panels = panels


def deduce(rules: Rules, monitor: Monitor) -> tuple[Array, Array]:
    """Return for each literal the lowest that must equal it, and the parities left open, in those."""
    equals, parities = np.arange(2 * len(rules.pairs)), rules.parities
    known = [np.zeros(len(cells.points), np.int64) for cells in rules.cells]
    while True:
        monitor.pulse()
        reduced = _reduced(equals[parities])
        short = reduced[:, 1] <= TRUE
        links = np.stack([reduced[short, 2] ^ reduced[short, 0], reduced[short, 3]], axis=1)
        sources, parities = parities[short], parities[~short]
        if not len(links):
            sources = _by_transitivity(rules, equals, known, monitor)[:, None]
            links = np.stack([equals[sources[:, 0]], np.full(len(sources), TRUE)], axis=1)
            if not len(links):
                return equals, np.unique(reduced, axis=0)
        both = np.concatenate([links, links ^ 1])
        classes = components(len(equals), both)
        if len(clashes := np.flatnonzero(classes[0::2] == classes[1::2])):
            chain = _chain(both, 2 * clashes[0], len(equals)) % len(links)
            raise Contradiction(rules.panels_of(sources[chain]))
        equals = first_members(classes)[classes][equals]


def _reduced(parities: Array) -> Array:
    """Cancel repeated variables, sort, and carry all negations over to the first column."""
    variables = np.sort(parities & ~1, axis=1)
    for column in range(3):
        variables[variables[:, column] == variables[:, column + 1], column : column + 2] = FALSE
    variables.sort(axis=1)
    variables[:, 0] ^= parities.sum(axis=1) & 1
    return variables


def _by_transitivity(rules: Rules, equals: Array, known: list[Array], monitor: Monitor) -> Array:
    """Return the literals that must also hold. ``known`` counts those that held in each cell before."""
    holds, found = equals == TRUE, np.zeros(len(equals), bool)
    for cells, before in zip(rules.cells, known, strict=True):
        monitor.pulse()
        above = holds[cells.literals]
        changed = np.flatnonzero(above.sum(axis=(1, 2)) > before)
        if not len(changed):
            continue
        above = above[changed]
        while True:
            steps = above.astype(np.float32)
            further = (steps @ steps > 0) & ~above
            if not further.any():
                break
            above |= further
            if len(ring := np.argwhere(np.diagonal(above, axis1=1, axis2=2))):
                cell = ring[0, 0]
                raise Contradiction(cells.panels[changed[cell], ring[ring[:, 0] == cell, 1]])
        before[changed] = above.sum(axis=(1, 2))
        found[cells.literals[changed][above]] = True
    return np.flatnonzero(found & ~holds)


def _chain(links: Array, literal: int, count: int) -> Array:
    """Return the fewest links that make a literal equal to its own negation."""
    parents = csgraph.breadth_first_order(adjacency(count, links), literal, directed=False)[1]
    path = [literal ^ 1]
    while path[-1] != literal:
        path.append(parents[path[-1]])
    steps = pair_keys(np.stack([path[:-1], path[1:]], axis=1), count)
    return np.intersect1d(pair_keys(links, count), steps, return_indices=True)[1]
