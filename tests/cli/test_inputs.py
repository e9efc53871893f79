"""The flags that say how to read a drawing, and Ctrl-C before anything is read."""

import json
import subprocess
import sys

import pytest
from rfs.cli import main

DRAWING = (
    '<svg><path d="M0 0H90V40H0z" stroke="#000"/><g id="Lid"><path d="M30 0V40" stroke="red"/></g>'
    '<path d="M60 0V40" stroke="cyan" stroke-dasharray="2"/></svg>'
)


@pytest.fixture
def drawing(tmp_path):
    (tmp_path / "a.svg").write_text(DRAWING)
    return str(tmp_path / "a.svg")


def test_analyze_lists_the_pens(drawing, capsys):
    assert main(["analyze", drawing]) == 0
    rows = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert rows[:3] == [
        "Pen 1 #000000 solid 4 lines outline by its colour",
        "Pen 2 Lid #ff0000 solid 1 line mountain:180 by its colour",
        "Pen 3 #00ffff dashed 1 line ignore guessed",
    ]


def test_lines_overrule_the_table(drawing, capsys):
    assert main(["analyze", drawing, "--json", "--lines", "3=valley:45", "--lines", "lid=free"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["hinges"] == 2
    assert [(pen["role"], pen["angle"], pen["count"]) for pen in report["pens"]] == [
        ("outline", None, 4),
        ("free", None, 1),
        ("valley", 45, 1),
    ]


@pytest.mark.parametrize("lines", ["black=ignore", "green=valley"])
def test_a_refused_drawing_still_shows_its_pens(drawing, capsys, lines):
    assert main(["analyze", drawing, "--json", "--lines", lines]) == 2
    report = json.loads(capsys.readouterr().out)
    assert (len(report["pens"]), "a.svg" in report["error"]) == (3, True)


def test_other_commands_take_lines_without_the_table(drawing, tmp_path, capsys):
    assert main(["export", drawing, "-o", str(tmp_path / "a.fold"), "--lines", "dashed=valley:20"]) == 0
    assert "Pen" not in capsys.readouterr().out
    assert 20 in json.loads((tmp_path / "a.fold").read_text())["edges_foldAngle"]


@pytest.mark.parametrize("module", ["argparse", "numpy", "scipy"])
@pytest.mark.parametrize("raised", ["raise", "raise ImportError from None"])
def test_ctrl_c_while_a_module_loads(module, raised):
    program = f"""
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                {raised}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from rfs.cli import main
sys.exit(main(["analyze", "miura"]))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (130, "rfs: Interrupted.\n")
