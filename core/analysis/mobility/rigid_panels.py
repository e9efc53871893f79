"""Mobility is that of rigid panels, so the diagonals along which panels may bend are left out."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...kinematics.mechanism import Mechanism
from ...schema.structure import EdgeKind
from ...solver.branches.branch_search import Branch


class RigidPanels:
    """A mechanism without its bending hinges, and the way between the two numberings."""

    def __init__(self, whole: Mechanism) -> None:
        self._count = len(whole.hinges)
        self._kept = np.flatnonzero(whole.hinges.kinds != EdgeKind.BEND)
        self.mechanism = whole
        if len(self._kept) < self._count:
            sheets = [
                replace(sheet, kinds=np.where(sheet.kinds == EdgeKind.BEND, EdgeKind.RIGID, sheet.kinds))
                for sheet in whole.structure.sheets
            ]
            self.mechanism = Mechanism(replace(whole.structure, sheets=tuple(sheets), stages=()))
            self._kept = whole.find_hinges(map(self.mechanism.hinge_key, range(len(self.mechanism.hinges))))

    def widened(self, branch: Branch) -> Branch:
        """Return a branch of the rigid panels with an angle for every hinge of the whole."""
        return replace(branch, path=self._spread(branch.path), signs=self._spread(branch.signs))

    def narrowed(self, branch: Branch) -> Branch:
        return replace(branch, path=branch.path[:, self._kept], signs=branch.signs[self._kept])

    def _spread(self, values: Array) -> Array:
        spread = np.zeros((*values.shape[:-1], self._count), values.dtype)
        spread[..., self._kept] = values
        return spread
