"""How far ahead A(θ) loses rank, and so another branch passes near: the exception to Eq. 2.

Along a direction, A + s A′ loses rank at s = 1/μ for each eigenvalue μ of -A⁺A′. The largest belongs to the
singular value that vanishes first. Unlike the smallest one itself, it is not masked by the slow, soft modes
of a large sheet.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, largest, normalized
from .corrector import Corrector, Linearization
from .predictor import Tangent

_SCRAMBLE = 37.0
"""Any frequency at which hinges that turn at different rates get unrelated values."""


class Lookout:
    """Watches one path. It carries its best vector from node to node, so a few solves at each are enough."""

    def __init__(self, corrector: Corrector) -> None:
        self._corrector, self._options = corrector, corrector.options
        self._damping = max(
            self._options.blur, self._options.blur_per_error * corrector.precision, corrector.damping
        )
        self._vector = np.zeros(len(corrector.weights))

    def room(self, tangent: Tangent, step: Array) -> float:
        """Return how far the fastest hinge can turn along a step before the pose is singular.

        At a pose that is singular already, as far as the precision can tell, the branches cross: that is 0.
        """
        options, direction = self._options, step / largest(step)
        reach = self._reach(tangent.linear, direction)
        if reach * options.approach < options.longest_step:
            # Redundant rows raise false alarms unless the pose closes well, so look again at the node itself.
            reach = self._reach(
                self._corrector.linearize(tangent.angles, tangent.linear.pinned, self._damping), direction
            )
        return 0.0 if reach < options.crossing * np.sqrt(self._damping) else reach

    def _reach(self, linear: Linearization, direction: Array) -> float:
        """Return 1/μ for the largest μ, by Arnoldi's method."""
        options = self._options
        ahead = self._corrector.mechanism.constraints.jacobian(linear.angles + options.difference * direction)
        pairs = zip(ahead.blocks, linear.matrix.blocks, strict=True)
        derivative = replace(ahead, blocks=[(new - old) / options.difference for new, old in pairs])
        basis, images = np.zeros((2, options.krylov, len(direction)))
        # A first pass takes the null space out of the start, which does not depend on how the
        # hinges are numbered.
        seed = normalized(direction + np.sin(_SCRAMBLE * direction))
        vector = start = linear.step(derivative.times(self._vector + seed))
        for index in range(options.krylov):
            if (size := np.sqrt(vector @ vector)) < np.sqrt(options.difference):
                break
            basis[index] = vector / size
            images[index] = linear.step(derivative.times(basis[index]))
            vector = images[index] - (basis @ images[index]) @ basis
        values, vectors = np.linalg.eig(basis @ images.T)
        self._vector = vectors[:, values.real.argmax()].real @ basis
        self._vector *= np.sign(self._vector @ start)
        return 1 / max(float(values.real.max()), 1e-300)
