import json

import pytest
from dielines import slotted_case
from rfs.cli import main


@pytest.fixture
def rfs(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.svg").write_text(slotted_case().svg())

    def run(*arguments):
        code = main([*map(str, arguments), "--json"])
        return code, json.loads(capsys.readouterr().out)

    return run


def test_order_ends_the_collisions_of_a_dieline(rfs):
    assert rfs("analyze", "case.svg", "--collisions")[1]["collision"]
    code, report = rfs("analyze", "case.svg", "--collisions", "--order")
    assert (code, report["collision"], report["status"]) == (0, None, "reached")
    assert report["order"] == {"status": "found", "stages": ["Body", "Flaps", "Outer flaps"], "blocked": []}


def test_glue_closes_a_loop(rfs):
    code, report = rfs("fold", "case.svg", "--glue", "--frames", 8, "-o", "case.fold")
    assert (code, report["loops"], report["status"]) == (0, 1, "reached")


def test_inside_needs_facets_that_exist(rfs):
    code, report = rfs("analyze", "case.svg", "--inside", "0,99")
    assert code == 2 and "two facets that exist" in report["error"]
