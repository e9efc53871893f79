import json
from importlib.util import find_spec

import pytest
from dielines import slotted_case
from glb_files import glb_contents
from PIL import Image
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


def test_inside_needs_facets_that_exist(rfs):
    code, report = rfs("analyze", "case.svg", "--inside", "0,99")
    assert code == 2 and "two facets that exist" in report["error"]


@pytest.mark.skipif(find_spec("bpy") is None, reason="needs Blender")
def test_a_glb_of_a_glued_carton_holds_both_prints(rfs, tmp_path):
    Image.new("RGB", (105, 37), "red").save("out.png")
    Image.new("RGB", (105, 37), "blue").save("in.jpg")
    flags = "--glue", "--artwork", "out.png", "--artwork-inside", "in.jpg", "--card", 3, "--frames", 4
    code, report = rfs("fold", "case.svg", *flags, "-o", "case.glb")
    assert (code, report["loops"], report["status"]) == (0, 1, "reached")
    data = (tmp_path / "case.glb").read_bytes()
    document = glb_contents(tmp_path / "case.glb")
    assert all((tmp_path / name).read_bytes() in data for name in ("out.png", "in.jpg"))
    assert ["baseColorTexture" in m["pbrMetallicRoughness"] for m in document["materials"]] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--card", 1, "-o", "a.fold"), "outputs that Blender writes"),
        (("--card", 1, "--bake", "objects", "-o", "a.glb"), "needs shape keys"),
        (("--artwork", "missing.png", "-o", "a.glb"), "no artwork file"),
    ],
)
def test_card_and_artwork_that_cannot_be_shown_are_refused(rfs, flags, words):
    code, report = rfs("fold", "case.svg", *flags)
    assert code == 2 and (words in report["error"] or find_spec("bpy") is None)
