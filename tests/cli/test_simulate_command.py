import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from known_mechanisms import convex_polyhedron
from linkages import strip
from rfs.cli import main
from rfs.core import load, save

SWING = ["--seconds", "0.48342", "--frames", "3", "--hold", "0", "--json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(strip([0], stiffness=0), "in.fold")
    return tmp_path


def test_the_frames_carry_their_time(folder, capsys):
    assert main(["simulate", "in.fold", "-o", "out.fold", *SWING]) == 0
    report, last = json.loads(capsys.readouterr().out), json.loads((folder / "out.fold").read_text())
    assert last["file_frames"][-1]["vertices_coords"][4] == pytest.approx([1, 0, -1], abs=1e-3)
    assert last["file_frames"][-1]["rfs:seconds"] == report["seconds"][-1] == 0.48342
    assert report["kinetic_energy"][-1] == pytest.approx(9.80665 / 2, rel=1e-4)
    assert len(load("out.fold").sheets[0].facets) == 2


def test_the_other_formats_carry_it_too(folder):
    for suffix in ("csv", "npz", "pvd", "svg", "xml"):
        assert main(["simulate", "in.fold", "-o", f"out.{suffix}", *SWING]) == 0
    times = [0, 0.24171, 0.48342]
    assert [
        float(r["seconds"]) for r in csv.DictReader((folder / "out.csv").read_text().splitlines())
    ] == times
    assert np.load("out.npz")["seconds"].tolist() == times
    assert [float(each.get("timestep")) for each in ElementTree.parse("out.pvd").iter("DataSet")] == times
    assert ElementTree.parse("out.xml").getroot().tag == "mujoco"


def test_a_rigid_solid_or_a_bad_flag_writes_nothing(folder):
    save(convex_polyhedron(6, 0), "solid.fold")
    assert main(["simulate", "solid.fold", "-o", "out.fold", *SWING]) == 3
    assert main(["simulate", "in.fold", "-o", "out.xml", "--size", "64x64"]) == 2
    assert main(["simulate", "in.fold", "-o", "out.fold", "--damping", "-1"]) == 2
    assert sorted(path.name for path in folder.iterdir()) == ["in.fold", "solid.fold"]
