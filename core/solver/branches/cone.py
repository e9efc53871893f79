"""The second-order closure conditions at home, which tell a motion from a mere null vector.

For hinge rates x, a loop's closure error grows as Σ xᵢ ξᵢ + ½ Σ_{i<j} xᵢ xⱼ [ξᵢ, ξⱼ]. Accelerations cancel
only the part of the second sum that the loop's screws span. Each other part is a quadratic form in x
that every true motion makes vanish.
"""

from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Array, lengths
from ...kinematics.mechanism import Mechanism
from ...kinematics.screws import screw_axes

_LONGEST_LOOP = 200
"""The forms of longer loops cost much and hardly ever factor, so they are left to the closing of poses."""


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the forms demand of a subspace. Planes are given by their normals in its basis."""

    forced: list[Array] = field(default_factory=list)
    """Planes in which every motion lies, from forms that do not change sign."""
    forks: list[Array] = field(default_factory=list)
    """A pair of planes, one of which holds each motion, from a form that factors."""


class Cone:
    """The quadratic forms of all loops, in batches of one loop length."""

    def __init__(self, mechanism: Mechanism, noise: float) -> None:
        self.noise = noise
        self._batches = []
        loops, middle = mechanism.loops, mechanism.facets.vertices.mean(axis=0)
        for size in np.unique(loops.sizes[loops.sizes <= _LONGEST_LOOP]):
            crossings = loops.starts[:-1][loops.sizes == size, None] + np.arange(size)
            hinges = loops.hinges[crossings]
            ends = mechanism.hinges.axes[hinges]
            centers = ends.mean(axis=(1, 2))
            ends = ends - centers[:, None, None]
            ends /= lengths(ends).max(axis=(1, 2))[:, None, None, None]
            owners, forms = _forms(screw_axes(ends) * loops.signs[crossings][..., None], noise)
            if len(owners):
                self._batches.append((hinges[owners], forms, lengths(centers[owners] - middle)))

    def judge(self, basis: Array) -> Verdict:
        """Restrict the forms to the span of an orthonormal (hinges, dimension) basis."""
        verdict = Verdict()
        best = (True, np.inf)
        for hinges, forms, distances in self._batches:
            local = basis[hinges]
            squares, frames = np.linalg.eigh(local @ local.transpose(0, 2, 1))
            spans = np.sqrt(np.maximum(squares, 0))
            alive = spans > self.noise * np.maximum(spans[:, -1:], 0.1)
            frames = frames * alive[:, None]
            values, vectors = np.linalg.eigh(frames.transpose(0, 2, 1) @ forms @ frames)
            ups, downs = (values > self.noise).sum(axis=1), (values < -self.noise).sum(axis=1)
            normals = frames @ vectors
            form, which = np.nonzero((np.abs(values) > self.noise) & (ups * downs == 0)[:, None])
            verdict.forced.extend(np.einsum("fk,fkd->fd", normals[form, :, which], local[form]))
            # Settling neighbours first shows a wrong choice early. Faint forms, which rounding harms, wait.
            faint = np.minimum(-values[:, 0], values[:, -1]) < max(0.01, 3 * self.noise)
            factoring = np.flatnonzero((ups == 1) & (downs == 1))
            for form in factoring[np.lexsort((distances[factoring], faint[factoring]))[:1]]:
                if (faint[form], distances[form]) >= best:
                    continue
                best = faint[form], distances[form]
                down, up = (normals[form] * np.sqrt(np.abs(values[form]))).T[[0, -1]] @ local[form]
                verdict.forks[:] = [plane / lengths(plane) for plane in (up + down, up - down)]
        return verdict


def _forms(screws: Array, noise: float) -> tuple[Array, Array]:
    """Return each form's loop and its (length, length) matrix, for (loops, length, 6) screws."""
    count, size = screws.shape[:2]
    turn, slide = screws[:, :, None, :3], screws[:, :, None, 3:]
    other_turn, other_slide = screws[:, None, :, :3], screws[:, None, :, 3:]
    brackets = np.concatenate(
        [np.cross(turn, other_turn), np.cross(turn, other_slide) + np.cross(slide, other_turn)], axis=-1
    )
    order = np.sign(np.arange(size) - np.arange(size)[:, None])
    brackets = (brackets * order[..., None]).reshape(count, size * size, 6)
    squares, wrenches = np.linalg.eigh(screws.transpose(0, 2, 1) @ screws)
    stresses = wrenches * (squares < noise**2)[:, None]
    forms, weights, _ = np.linalg.svd(brackets @ stresses, full_matrices=False)
    owners, which = np.nonzero(weights > noise)
    return owners, forms[owners, :, which].reshape(-1, size, size)
