"""Lines that fall short, continued until they meet another."""

import numpy as np
import shapely

from ...base.arrays import Array, lengths, normalized
from .lines import cross

_PARALLEL = 0.02
"""The sine below which two lines do not meet."""


def extended(segments: Array, others: Array, reach: Array, slack: Array | float) -> tuple[Array, Array]:
    """Return the segments with each end moved to the first line in its way, and which ends found one.

    An end looks ``reach`` ahead, for ``others`` and for the segments themselves as they would be at full
    reach. One within ``slack`` of a line has met it, and one that finds nothing ahead looks behind.
    """
    tips, ways = segments.reshape(-1, 2), normalized(segments - segments[:, ::-1]).reshape(-1, 2)
    reach, slack = np.repeat(reach, 2), np.repeat(np.broadcast_to(slack, len(segments)), 2)
    behind = np.minimum(reach, np.repeat(lengths(segments[:, 1] - segments[:, 0]), 2) / 2)
    ahead = tips + ways * reach[:, None]
    targets = np.concatenate([others, ahead.reshape(-1, 2, 2)])
    probes = shapely.linestrings(np.stack([tips - ways * behind[:, None], ahead], axis=1))
    tip, target = shapely.STRtree(shapely.linestrings(targets)).query(probes, "dwithin", slack)
    along = normalized(targets[target, 1] - targets[target, 0])
    sines = cross(ways[tip], along)
    steps = cross(targets[target, 0] - tips[tip], along) / np.where(np.abs(sines) > _PARALLEL, sines, np.nan)
    hit = (steps >= -behind[tip]) & (steps <= (reach + slack)[tip])
    tip, steps = tip[hit], steps[hit]
    order = np.lexsort((np.abs(steps), steps < -slack[tip], tip))
    found, first = np.unique(tip[order], return_index=True)
    moves, met = np.zeros(len(tips)), np.zeros(len(tips), bool)
    moves[found], met[found] = steps[order[first]], True
    return (tips + ways * moves[:, None]).reshape(-1, 2, 2), met.reshape(-1, 2)
