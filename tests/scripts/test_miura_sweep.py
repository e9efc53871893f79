import runpy
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from dask.distributed import Client

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/examples/miura_sweep.py"


def test_a_worker_finds_the_peak_forces_of_the_closed_form(tmp_path):
    names, angles = runpy.run_path(str(SCRIPT)), [75]
    # Over TCP the designs and the results are pickled, though the worker is in this process.
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with Client(**local, processes=False, n_workers=1, threads_per_worker=1) as client:
        results = names["sweep"](client, angles)
    for gamma, forces in zip(np.radians(angles), results, strict=True):
        zigzag = np.abs(forces.angles[1:]).max(axis=1) + 1e-20j
        energy = 0.05 * 30 * (zigzag**2 + 4 * np.arctan(np.cos(gamma) * np.tan(zigzag / 2)) ** 2) / 2
        width = 6 * np.sqrt(1 - (np.sin(gamma) * np.sin(zigzag / 2)) ** 2)
        assert forces.peak_force == pytest.approx((-energy.imag / width.imag).max(), rel=1e-6)
    names["plot"](angles, results, tmp_path / "plot.svg")
    assert ElementTree.parse(tmp_path / "plot.svg").getroot().tag.endswith("svg")
