import json

import numpy as np
import pytest
from polyhedra import CUBE, obj_text
from rfs.cli import main
from rfs.core import fold, load
from solid_judges import closed_parts


@pytest.fixture
def rfs(capsys, tmp_path, monkeypatch):
    def run(line):
        return main([*line.split(), "--json"]), json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    return run


def test_net_writes_a_structure_or_pages(rfs, tmp_path):
    (tmp_path / "cube.obj").write_text(obj_text(*CUBE))
    code, report = rfs("net cube.obj -o cube.fold")
    assert (code, report["pieces"], report["facets"]) == (0, 1, 6)
    assert np.ptp(fold(load("cube.fold"), 2).positions[-1], axis=0) == pytest.approx(1)
    code, report = rfs("net cube.obj -o cube.svg --size 30")
    assert (code, report["pages"], report["scale"], report["tabs"]) == (0, 1, 30, 7)
    code, report = rfs("net cube.obj -o cube.fold --tabs 3")
    assert code == 2 and "--tabs is for" in report["error"]


def test_tapered_panels_are_made_for_the_amount_that_is_folded(rfs):
    line = "fold miura:rows=2,cols=2,fold=180 --thickness 0.05 --taper -o out.npz --frames 2"
    code, report = rfs(line)
    assert code == 2 and "amount of 0.96" in report["error"]
    assert rfs(f"{line} --amount 0.5")[0] == 0
    thin = fold(load("miura:rows=2,cols=2,fold=180"), 2, amount=0.5)
    assert np.abs(np.load("out.npz")["angles"]) == pytest.approx(np.abs(thin.angles), abs=1e-5)
    assert "Add --thickness" in rfs("analyze miura --taper")[1]["error"]


def test_export_writes_a_part_only_with_a_hinge_and_a_thickness(rfs):
    line = "export miura:rows=2,cols=2,size=30,fold=180 --thickness 3 --taper"
    code, report = rfs(f"{line} --hinge pin --clearance 0.4 --amount 0.5 -o a.stl")
    assert (code, report["solids"], report["clearance"]) == (0, 4, 0.4)
    assert sum(part.volume for part in closed_parts("a.stl")) == pytest.approx(report["volume"])
    for rest, message in (
        (f"{line} -o a.3mf", "Add --hinge"),
        (f"{line} --web-width 2 -o a.stl", "--web-width is for"),
        (f"{line} --hinge living -o a.obj", "Use .stl or .3mf"),
        ("export miura --hinge pin -o a.stl", "Add --thickness"),
    ):
        assert message in rfs(rest)[1]["error"]
