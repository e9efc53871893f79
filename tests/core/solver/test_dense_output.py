"""Frames between the nodes of a path: closed, cheap, and the same whichever others are asked for."""

from dataclasses import replace

import numpy as np
import pytest
from rfs.core import pattern, trace
from rfs.core.numerics.normal_equations import NormalEquations
from scipy.spatial.transform import Rotation


def miura(dtype):
    structure = pattern("miura", rows=8, cols=8)
    (sheet,) = structure.sheets
    turned = Rotation.from_rotvec([0.3, -0.5, 0.8]).apply(sheet.vertices.copy()).astype(dtype)
    return replace(structure, sheets=(replace(sheet, vertices=turned),), rounding=None)


@pytest.mark.parametrize(("dtype", "gap"), [(np.float64, 1e-9), (np.float32, 1e-5)])
def test_many_frames_of_one_freedom_take_few_factorisations(dtype, gap, monkeypatch):
    trajectory, calls, factor = trace(miura(dtype)), [], NormalEquations.factor
    monkeypatch.setattr(NormalEquations, "factor", lambda *given: calls.append(1) or factor(*given))
    motion = trajectory.sample(np.linspace(0, 1, 200))
    assert motion.gap < gap and len(calls) < 50


@pytest.mark.parametrize("structure", [miura(np.float64), miura(np.float32), pattern("resch", orbits=1)])
def test_a_frame_does_not_depend_on_the_frames_before_it(structure):
    times = np.random.default_rng(0).random(12)
    together, alone = trace(structure).sample(np.sort(times)).angles, trace(structure)
    assert np.array([alone.angles_at(time) for time in times])[np.argsort(times)] == pytest.approx(
        together, abs=1e-12
    )
