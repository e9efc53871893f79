"""Webs and gussets: small panels in loops, which fold to wherever the walls on both sides put them."""

from itertools import islice, product

import numpy as np
import shapely

from ...base.arrays import Array, lengths
from ...numerics.graphs import components
from .blank import Blank, Tree, placed
from .small_fits import fit_angles

_POINTED = 0.85
"""A gusset fills less than this of the smallest rectangle round it, or its joints meet in one point."""
_FLAT_FOLDS = np.pi * np.array([1.0, -1.0, 0.5, -0.5, 0.0])
_MOST_FLAT_TRIALS = 4000
_STARTS = 10
_NEARLY = 0.9
"""The part of the walls' folds at which a web shows which way it goes."""
_SHUT = np.radians(1.0)
"""Within this of half a turn, rounding may make a fold either a mountain or a valley."""
_CLOSED = 2e-3
"""Of the blank's size."""


def find_gussets(blank: Blank) -> Array:
    """Tell for each panel whether it is a gusset."""
    found = np.zeros(blank.count, bool)
    for panel in range(blank.count):
        joints = [joint for joint in blank.joints_of(panel) if blank.in_loop[joint]]
        if len(joints) >= 2:
            shape, ends = blank.shapes[panel], blank.ends[joints]
            is_pointed = blank.areas[panel] < _POINTED * shapely.oriented_envelope(shape).area
            is_wedge = len(joints) == 2 and lengths(ends[0, :, None] - ends[1]).min() < blank.allowance
            is_sharp = is_wedge and abs(blank.ways[joints[0]] @ blank.ways[joints[1]]) > 0.2
            is_triangle = len(shapely.get_coordinates(shapely.simplify(shape, blank.allowance / 8))) == 4
            found[panel] = is_pointed and (is_sharp or is_triangle)
    return found


def close_gussets(blank: Blank, tree: Tree, gussets: Array, folds: Array) -> bool:
    """Fill in the folds of the loops' joints that are still NaN, and tell whether every loop closes.

    Of the poses that close, the one nearest to the middle of the carton is taken.
    """
    unknown = np.flatnonzero(np.isnan(folds) & blank.in_loop)
    chords = np.setdiff1d(np.arange(len(folds)), tree.joints)
    centres = shapely.get_coordinates(shapely.centroid(blank.shapes))
    poses = blank.place(tree, np.nan_to_num(folds)[None])[0]
    spots = np.array([placed(pose, centre) for pose, centre in zip(poses, centres, strict=True)])
    middle = np.average(spots[~gussets], axis=0, weights=blank.areas[~gussets])
    clusters = components(blank.count, blank.panels[gussets[blank.panels].all(axis=1)])
    owners = np.where(gussets[blank.panels], clusters[blank.panels], -1).max(axis=1)
    is_closed = True
    for owner in np.unique(owners[unknown]):
        joints = unknown[owners[unknown] == owner]
        own = np.flatnonzero(gussets & (clusters == owner))

        def innermost(loops: _Loops, found: Array, own: Array = own) -> Array:
            poses = blank.place(tree, loops.all_folds(found))[:, own]
            spots = np.einsum("spij,pj->spi", poses[..., :3, :2], centres[own]) + poses[..., :3, 3]
            return found[lengths(spots - middle).sum(axis=1).round(6).argmin()]

        loops, early = (
            _Loops(blank, tree, part * folds, joints, chords[owners[chords] == owner])
            for part in (1.0, _NEARLY)
        )
        # A web whose walls meet can point anywhere, so it lies flat against one. Flat, it hides its signs.
        found, before = loops.flat_poses(), early.fitted_poses()
        if len(found) and len(before):
            found = found[(found * innermost(early, before) >= 0).all(axis=1)]
        found = found if len(found) else loops.fitted_poses()
        is_closed &= bool(len(found))
        if len(found):
            best = innermost(loops, found)
            signs = innermost(early, before) if len(before) else best
            folds[joints] = np.where(np.abs(best) > np.pi - _SHUT, np.copysign(best, signs), best)
    return is_closed


class _Loops:
    def __init__(self, blank: Blank, tree: Tree, folds: Array, joints: Array, chords: Array) -> None:
        self._blank, self._tree, self._folds = blank, tree, np.nan_to_num(folds)
        self._joints, self._chords = joints, chords

    def all_folds(self, trials: Array) -> Array:
        folds = np.tile(self._folds, (len(trials), 1))
        folds[:, self._joints] = trials
        return folds

    def misses(self, trials: Array) -> Array:
        blank, folds = self._blank, self.all_folds(trials)
        poses, rows = blank.place(self._tree, folds), [np.zeros((len(trials), 1))]
        for chord in self._chords:
            first, second = blank.panels[chord]
            error = (poses[:, first] @ blank.turn(chord, folds[:, chord]) - poses[:, second])[:, :3]
            shift = error[..., :2] @ blank.ends[chord].mean(axis=0) + error[..., 3]
            rows += [error[..., :3].reshape(-1, 9), shift / blank.size]
        return np.hstack(rows)

    def flat_poses(self) -> Array:
        trials = np.array(list(islice(product(_FLAT_FOLDS, repeat=len(self._joints)), _MOST_FLAT_TRIALS)))
        return trials[np.abs(self.misses(trials)).max(axis=1) < _CLOSED]

    def fitted_poses(self) -> Array:
        starts = np.random.default_rng(0).uniform(-2.6, 2.6, (_STARTS, len(self._joints)))
        fits = [fit_angles(self.misses, start) for start in starts]
        found = np.array([folds for folds, miss in fits if miss < _CLOSED]).reshape(-1, len(self._joints))
        return (found + np.pi) % (2 * np.pi) - np.pi
