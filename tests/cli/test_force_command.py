import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from linkages import strip
from rfs.cli import main
from rfs.core import InputError, find_forces, save


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(replace(strip([90]), name="<a & b>", unit="cm"), "in.fold")
    return tmp_path


def test_the_lists_the_table_and_the_plot_agree_with_the_closed_form(folder, capsys):
    flags = "--spring 2 --between 0,0:4 --frames 5 -o out.csv -o out.svg --json"
    assert main(["forces", "in.fold", *flags.split()]) == 0
    report, angles = json.loads(capsys.readouterr().out), np.linspace(0, np.pi / 2, 5)
    assert report["distance"] == pytest.approx(0.02 * np.cos(angles / 2))
    assert report["energy"] == pytest.approx(0.01 * angles**2)
    assert report["force"][0] is None
    assert report["force"][1:] == pytest.approx(2 * angles[1:] / np.sin(angles[1:] / 2))
    assert [pose["time"] for pose in report["stable_poses"]] == [0] and report["barriers"] == []
    ((name, torques),) = report["torques"].items()
    assert torques == pytest.approx(0.02 * angles) and report["reactions"][name]["determined"]
    rows = list(csv.DictReader((folder / "out.csv").read_text().splitlines()))
    assert [float(row["force"]) if row["force"] else None for row in rows] == report["force"]
    plot = ElementTree.parse("out.svg").getroot()
    assert "<a & b>" in plot.itertext()
    assert [path.get("d").count("L") for path in plot.findall("{*}path")][:2] == [3, 4]


def test_without_vertices_it_gives_the_torques(capsys):
    assert main(["forces", "in.fold", "--gravity", "-o", "out.svg"]) == 0
    text = capsys.readouterr().out
    assert "Torque    at most 4.9033e-06 N·m" in text and "is clamped" in text and "Force" not in text


@pytest.mark.parametrize("flags", ["--between 0,1", "--spring -1", "-o out.fold"])
def test_bad_flags_write_nothing(flags, folder, capsys):
    assert main(["forces", "in.fold", "-o", "out.csv", *flags.split(), "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["error"] and not (folder / "out.csv").exists()


def test_save_takes_forces(folder):
    forces = find_forces(strip([90]), 3, spring=1)
    save(forces, "out.csv")
    assert len((folder / "out.csv").read_text().splitlines()) == 4
    with pytest.raises(InputError, match="all frames"):
        save(forces, "out.csv", frame=1)
