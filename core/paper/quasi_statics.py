"""The way that paper takes: a soft pass that finds it, and the string method that takes the stretch out.

The targets rise in small steps, and soft paper comes to rest after each. Where it snaps, the steps of the
search itself are kept, so the path has no jump. Its ends then stay fixed while the poses between are
tightened and spaced evenly again, in turn, which slides the path to where paper needs to stretch least.
"""

import logging
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ..base.arrays import Array, largest, lengths
from ..base.monitor import Monitor
from ..kinematics.goals import Goal
from ..schema.stages import Steer
from ..schema.structure import EdgeKind
from .equilibrium import Equilibrium, Load, State
from .panel_frames import PanelFrames
from .paper_options import PaperOptions
from .shell import Shell

log = logging.getLogger("rfs.paper")
_SOFT_PART = 0.6
"""The soft pass's part of the time."""


class QuasiStatics:
    def __init__(self, shell: Shell, frames: PanelFrames, options: PaperOptions) -> None:
        self._shell, self._frames, self._options = shell, frames, options
        self._equilibrium = Equilibrium(shell, frames.steered_nodes, options)

    def start(self, monitor: Monitor) -> State:
        """Return the home pose, or the pose nearest to the initial angles."""
        hinges = self._shell.mechanism.hinges
        home = State(self._shell.home, np.zeros(len(hinges)))
        if not hinges.initial.any():
            return home
        given, none = hinges.kinds != EdgeKind.BEND, np.zeros(len(hinges), bool)
        limits = np.tile([-np.inf, np.inf], (len(hinges), 1))
        goal = Goal("", 1.0, hinges.initial, 1.0 * given, limits, none, none, given, None)
        return self.follow(goal, (), home, monitor)[-1]

    def follow(self, goal: Goal, steers: tuple[Steer, ...], start: State, monitor: Monitor) -> list[State]:
        """Return tight poses from the start to where a stage comes to rest."""
        load, options = self._load(goal, start), self._options
        if steers:
            start = replace(start, pose=self._frames.held_at_home(start.pose))
        # If the targets are a closed pose, a miss means that the paper was caught on the way, and
        # softer may pass.
        is_closed = largest(self._shell.mechanism.residual(load.aims)) < options.longest_turn
        ways, misses = [], []
        for index, softness in enumerate(options.soft if is_closed and not steers else options.soft[:1]):
            part = monitor.part(_SOFT_PART * (1 - 0.5**index), _SOFT_PART * (1 - 0.5 ** (index + 1)))
            ways.append(self._soft_way(replace(load, bar_weight=softness), steers, start, part))
            lags = np.abs(ways[-1][-1].angles - load.aims) * (load.weights > options.free)
            misses.append(lags @ self._shell.hinge_lengths)
            if largest(lags) < options.longest_turn:
                break
        way = ways[int(np.argmin(misses))]
        return way if len(way) == 1 else self._tightened(way, load, monitor.part(_SOFT_PART, 1.0))

    def _soft_way(self, load: Load, steers: tuple[Steer, ...], start: State, monitor: Monitor) -> list[State]:
        """Return every step of the search as the targets rise, and then as the last pose is tightened."""
        options, way = self._options, [start]
        is_free = load.weights <= options.free
        turn = max(largest((load.aims - start.angles)[~is_free]), np.pi * bool(steers))
        count = int(np.ceil(turn / options.turn))
        # A steer only draws its facet on from where it is, so it goes on drawing after the targets
        # have arrived.
        total = count * (1 + bool(steers))
        for index in range(1, total + 1):
            here, share = way[-1], min(index / count, 1)
            aims = np.where(is_free, here.angles, start.angles + share * (load.aims - start.angles))
            places, pulls = self._frames.steering(steers, here.pose, 1 / max(count + 1 - index, 1), options)
            now = replace(load, aims=aims, places=places, pulls=pulls)
            way += self._equilibrium.approach(
                now, here, options.last_steps if index == total else options.steps, monitor
            )
            if index == total:
                way += self._equilibrium.approach(
                    replace(now, bar_weight=options.tight), way[-1], options.last_steps, monitor
                )
            figures = load.bar_weight, 100 * share, len(way), 100 * self._shell.strain(way[-1].pose)
            log.debug("bars %g  targets %3.0f%%  steps %d  strain %.2f%%", *figures)
            monitor.advance(index / total)
        return way

    def _tightened(self, way: list[State], load: Load, monitor: Monitor) -> list[State]:
        options = self._options
        load = replace(load, weights=np.maximum(load.weights, 1.0), bar_weight=options.tight)
        # Paper that rests under a load is strained at the end, and the way there need be no tighter.
        taut = options.taut * np.clip(self._shell.triangles.shape[1] / options.many_triangles, 1, 2)
        enough = max(taut, self._shell.strain(way[-1].pose))
        for sweep in range(options.sweeps + 1):
            way = self._evenly(way)
            strains = np.array([self._shell.strain(state.pose) for state in way])
            log.debug("sweep %d  poses %d  strain %.2f%%", sweep, len(way), 100 * strains.max())
            if strains.max() <= enough or sweep == options.sweeps:
                break
            for index in np.flatnonzero(strains[1:-1] > enough / 2) + 1:
                # Each aims between its neighbours, so that they all buckle the same way.
                aims = (way[index - 1].angles + way[index + 1].angles) / 2
                steps = self._equilibrium.approach(
                    replace(load, aims=aims), way[index], options.steps, monitor
                )
                way[index] = next(steps, way[index])
                monitor.advance((sweep + index / len(way)) / options.sweeps)
        return way

    def _evenly(self, way: list[State]) -> list[State]:
        """Return poses along a path that are as near to one another as a spline needs."""
        options, poses, angles = (
            self._options,
            np.array([s.pose for s in way]),
            np.array([s.angles for s in way]),
        )
        sides = (
            np.diff(poses[:, :, self._shell.triangles[[0, 1, 2, 0]]], axis=2)
            / self._shell.home_shapes[[2, 0, 1]]
        )
        # A chord cuts a turn short by an eighth of its square, and that would show as strain.
        swings = np.sqrt((np.diff(sides, axis=0) ** 2).sum(axis=(1, 2, 3)) / max(sides[0, 0].size, 1))
        moves, turns = mean_moves(poses), np.abs(np.diff(angles, axis=0)).max(axis=1)
        needs = [options.poses * moves / moves.sum(), swings / options.swing, turns / options.widest_turn]
        places = np.append(0, np.cumsum(np.max(needs, axis=0) + 1e-9))
        count = min(int(np.ceil(places[-1])), options.most_poses)
        inner = spline(places, poses)(np.linspace(0, places[-1], count + 1)[1:-1])
        near = spline(places, angles)(np.linspace(0, places[-1], count + 1)[1:-1])
        states = (
            State(pose, self._shell.angles(pose, guess)) for pose, guess in zip(inner, near, strict=True)
        )
        return [way[0], *states, way[-1]]

    def _load(self, goal: Goal, start: State) -> Load:
        options, hinges = self._options, self._shell.mechanism.hinges
        is_panel = hinges.kinds == EdgeKind.BEND
        stiffness = goal.stiffness / (largest(goal.stiffness[~is_panel]) or largest(goal.stiffness) or 1.0)
        stiffness = np.where(is_panel, options.panel, 1) * stiffness
        weights = np.where(goal.held | goal.exact, options.firm, stiffness)
        lower, upper = goal.starting_at(start.angles).limits.T
        aims = np.where(goal.held, start.angles, np.clip(goal.targets, lower, upper))
        # Only limits that were given are walls. Creases that may not pass 180° on the way trap most models.
        limits = np.where(np.isnan(hinges.limits), [-np.inf, np.inf], np.stack([lower, upper], axis=1))
        nowhere = np.zeros((3, len(self._frames.steered_nodes)))
        return Load(aims, np.maximum(weights, options.free), limits, options.soft[0], nowhere, nowhere[0])


def mean_moves(poses: Array) -> Array:
    """Return how far the nodes move on average, from each of (poses, 3, nodes) to the next."""
    return lengths(np.diff(poses, axis=0).swapaxes(1, 2)).mean(axis=1)


def spline(places: Array, values: Array) -> CubicHermiteSpline:
    """Slopes from the neighbours alone keep a sharp turn of the path from ringing along the rest of it."""
    slopes = (np.diff(values, axis=0).T / np.diff(places)).T
    ends = np.concatenate([slopes[:1], slopes, slopes[-1:]])
    return CubicHermiteSpline(places, values, (ends[:-1] + ends[1:]) / 2)
