"""Branch switching at a singular pose such as flat, where Eq. 1 allows more than leads anywhere."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, largest
from .corrector import Pose
from .curve import FIRST_STEP, STEP, Curve
from .predictor import Tangent

_LEAST_KEPT = 0.02
"""The part of a probe that must survive its correction. Where nothing can move, all of it goes."""


def switch_branch(curve: Curve, tangent: Tangent, step: Array, searches: int, probed: Pose | None) -> bool:
    """Correct the best step and ``searches`` others onto the branches near them, and follow the best.

    ``probed`` is the best step's own result, if that is known. At the start, a branch that turns creases
    against their targets is taken only as a last resort, and only if the targets really point along it.
    """
    curve.smooth, starting = 0, len(curve.nodes) == 1
    found = []
    for index, probe in enumerate(_probes(tangent, step, searches if starting else searches // 4)):
        pose = probed if probed and not index else curve.settle(tangent, tangent.angles + probe)
        if pose is None:
            continue
        moved = pose.angles - tangent.angles
        if largest(moved) < _LEAST_KEPT * largest(probe) or tangent.force @ moved <= 0:
            continue
        gain = (tangent.force @ moved) ** 2 / max(2 * tangent.curvature(moved), 1e-300) / curve.energy
        if gain < curve.least_gain:
            continue
        against = (tangent.force * moved < 0) & (np.abs(moved) > 0.01 * largest(moved))
        if not (starting and against.any()):
            if _stride(curve, tangent, pose):
                return True
        elif gain > (0.5 if index else 0.0):
            found.append((-gain, index, pose))
    return any(_stride(curve, tangent, pose) for *_, pose in sorted(found)[:3])


def _probes(tangent: Tangent, step: Array, searches: int) -> Iterator[Array]:
    """Yield the best step, then one by the targets' signs alone, a longer one, and random ones."""
    yield step * min(1.0, FIRST_STEP / largest(step))
    weights, random = tangent.corrector.weights, np.random.default_rng(0)
    signs = np.sign(tangent.force) * weights
    for search in range(searches):
        force, size = tangent.force, FIRST_STEP
        if search == 0:
            force = signs
        elif search == 1:
            size = 4 * FIRST_STEP
        elif search % 2:
            force = signs * np.exp(1.5 * random.standard_normal(len(signs)))
        else:
            noise = random.standard_normal(len(signs)) * np.sqrt(weights)
            force = force / largest(force) + noise * (0.3 if search % 4 else 1.0)
        motion = tangent.project(force)
        if largest(motion) > 0:
            yield motion * (size / largest(motion))


def _stride(curve: Curve, tangent: Tangent, probe: Pose) -> bool:
    """Step along the branch that a probe landed on, by the length that the energy asks for."""
    moved = probe.angles - tangent.angles
    best = tangent.force @ moved / max(tangent.curvature(moved), 1e-300)
    scale = min(best, (FIRST_STEP if len(curve.nodes) == 1 else STEP) / largest(moved))
    if not 0.8 < scale < 1.5 or scale == best:
        guess = tangent.end_of(moved * scale)
        pose = curve.settle(tangent, guess)
        if (
            pose
            and largest(pose.angles - guess) < 0.5 * largest(guess - tangent.angles)
            and curve.take_if_joined(pose)
        ):
            return True
    return curve.take_if_joined(probe)
