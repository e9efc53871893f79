"""Where along its hinge each pair of solid arms stands, so that no two arms ever meet."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, dots, lengths, normalized
from ...base.monitor import Monitor
from ...kinematics.motion import Motion

_STATIONS = (0.5, 0.38, 0.62, 0.26, 0.74, 0.44, 0.56, 0.32, 0.68, 0.16, 0.84)
"""Along the part of a hinge that both panels face, the most welcome first."""
_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class ArmSites:
    """Each hinge has an arm from either panel, side by side."""

    spans: Array
    """(hinges, 2): from where to where along its axis both panels face a hinge."""
    feet: Array
    """(hinges, 2, 3): from the axis to the middle of each arm's foot."""
    pitches: Array
    """The distance between the middles of a hinge's two arms."""
    radii: Array
    """Of a rod that holds an arm with its clearance."""


def place_arms(motion: Motion, sites: ArmSites, monitor: Monitor) -> Array | None:
    """Return (hinges, 2): how far along its axis each arm stands, or None if some must meet."""
    thin, count = motion.mechanism, len(sites.spans)
    starts, along = thin.hinges.axes[:, 0], normalized(np.diff(thin.hinges.axes, axis=1))[:, 0]
    low, high = sites.spans[:, :1] + sites.pitches[:, None], sites.spans[:, 1:] - sites.pitches[:, None]
    middles = np.repeat(low + (high - low) * _STATIONS, 2, axis=1)
    options = middles[..., None] + sites.pitches[:, None, None] * np.tile(
        [[-0.5, 0.5], [0.5, -0.5]], (len(_STATIONS), 1)
    )
    bodies, radii = thin.graph.pairs, np.repeat(sites.radii[:, None], 2, axis=1)

    def rods(hinge: int, stations: Array) -> tuple[Array, Array]:
        """Return (frames, …, 2, 3) for the start and for the run of arms at (…, 2) stations."""
        poses = motion.body_poses[:, bodies[hinge], :3]
        points = starts[hinge] + stations[..., None] * along[hinge]
        moved = np.einsum("faij,oaj->foai", poses[..., :3], points) + poses[:, None, :, :, 3]
        return moved, np.broadcast_to(dots(poses[..., :3], sites.feet[hinge, :, None])[:, None], moved.shape)

    chosen = np.full(count, -1)
    origins, runs = np.zeros((2, len(motion.times), count, 2, 3))
    waiting, blame = list(range(count)), np.zeros(count)
    for turn in range(_ROUNDS * count):
        monitor.advance(turn / (2 * count))
        if not waiting:
            return options[np.arange(count), chosen]
        hinge = waiting.pop(0)
        own, own_runs = rods(hinge, options[hinge])
        centers = (own + own_runs / 2).mean(axis=(1, 2))
        reach = lengths(np.stack([own, own + own_runs]) - centers[:, None, None]).max() + sites.radii[hinge]
        apart = lengths(origins + runs / 2 - centers[:, None, None]) - lengths(runs) / 2 - radii
        frames, others, arms = np.nonzero((apart < reach) & (chosen >= 0)[:, None])
        theirs = origins[frames, others, arms, None, None], runs[frames, others, arms, None, None]
        meets = (
            _distances(own[frames], own_runs[frames], *theirs)
            < (radii[others, arms] + radii[hinge, 0])[:, None, None]
        )
        meets = (meets & (bodies[others, arms, None, None] != bodies[hinge])).any(axis=2)
        rivals = np.zeros((count, options.shape[1]), bool)
        np.logical_or.at(rivals, others, meets)
        # Those that have had to move before are the last to be moved again.
        chosen[hinge] = best = int(((1 + blame) @ rivals).argmin())
        origins[:, hinge], runs[:, hinge] = own[:, best], own_runs[:, best]
        ousted = np.flatnonzero(rivals[:, best])
        chosen[ousted], blame[ousted] = -1, blame[ousted] + 1
        waiting += ousted.tolist()
    return None


def _distances(first: Array, first_run: Array, second: Array, second_run: Array) -> Array:
    """Return the distances between segments, each from a point along a run."""
    apart = first - second
    aa, bb, ab = dots(first_run, first_run), dots(second_run, second_run), dots(first_run, second_run)
    ac, bc = dots(first_run, apart), dots(second_run, apart)
    s = np.clip((ab * bc - ac * bb) / np.maximum(aa * bb - ab**2, 1e-12 * aa * bb), 0, 1)
    t = np.clip((ab * s + bc) / bb, 0, 1)
    s = np.clip((ab * t - ac) / aa, 0, 1)
    return lengths(apart + s[..., None] * first_run - t[..., None] * second_run)
