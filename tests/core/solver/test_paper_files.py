"""The authors' nine structures, through the command line and the independent checker."""

import json
from dataclasses import replace

import numpy as np
import pytest
from reference import SHARED, checker, expected, needs_shared
from rfs.cli import main
from rfs.core import Mechanism, fold, load
from rfs.core.solver.corrector import Corrector

pytestmark = needs_shared
PAPER = SHARED / "data" / "paper"


def midway(mechanism, case):
    """Return the authors' pose in our order of hinges, closed to more than its four decimals."""
    given = {tuple(sorted(hinge["faces"])): hinge for hinge in case["hinges"]}
    angles = []
    for pair, axis in zip(mechanism.hinges.facets.tolist(), mechanism.hinges.axes, strict=True):
        hinge = given[tuple(sorted(pair))]
        along = np.sign(np.subtract(*hinge["axis"]) @ np.subtract(*axis))
        angles.append(np.radians(hinge["midway"]) * along * (1 if hinge["faces"] == pair else -1))
    return Corrector(mechanism).close(np.array(angles))


@pytest.mark.parametrize("name", expected("paper"))
def test_motion_and_counts(name, tmp_path, capsys):
    case, source, output = expected("paper")[name], str(PAPER / f"{name}.npz"), tmp_path / "out.fold"
    assert main(["analyze", source, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    names = {"hinges": "hinge_count", "dof": "dof_home"}
    for key in ("facets", "bodies", "hinges", "loops", "loop_length", "dof"):
        assert report[key] == case[names.get(key, key)], key
    assert main(["fold", source, "-o", str(output)]) == 0
    figures = checker().measure(*checker().read_motion(output), case)[0]
    assert checker().broken_limits(figures, 1e-8) == []
    mechanism = Mechanism(load(source))
    assert mechanism.dof(midway(mechanism, case)) == case["dof_moving"]


def test_a_wrong_thickness_has_a_null_vector_but_is_locked():
    structure = load(PAPER / "thick_miura.npz")
    vertices = structure.sheets[2].vertices * (1, 1, 0) + np.array([0, 0, 0.2])
    sheets = [*structure.sheets[:2], replace(structure.sheets[2], vertices=vertices), *structure.sheets[3:]]
    mechanism = Mechanism(replace(structure, sheets=sheets))
    assert (mechanism.dof(), fold(mechanism).status) == (1, "locked")
