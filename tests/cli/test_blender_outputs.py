"""The outputs that Blender writes for the command: each kind of bake, and a disk that fills up."""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from glb_files import glb_contents
from rfs.cli import main

pytestmark = pytest.mark.skipif(find_spec("bpy") is None, reason="needs Blender")
FOLD = ["fold", "miura:rows=2,cols=2", "--frames", "4"]
LIMITED = """
import resource, sys
from rfs.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
sys.exit(main(sys.argv[2:]))
"""


@pytest.mark.parametrize(("kind", "meshes", "skins"), [("objects", 4, 0), ("armature", 1, 1)])
def test_the_bake_flag_picks_the_kind(tmp_path, kind, meshes, skins):
    assert main([*FOLD, "-o", str(tmp_path / "miura.glb"), "--bake", kind]) == 0
    found = glb_contents(tmp_path / "miura.glb")
    assert [len(found.get(key, ())) for key in ("meshes", "skins", "animations")] == [meshes, skins, 1]


@pytest.mark.parametrize(("seconds", "played"), [(0.5, 0.5), (0.01, 5 / 120)])
def test_a_simulation_plays_in_real_time_unless_it_is_too_brief(tmp_path, seconds, played):
    release = ["simulate", "miura:rows=2,cols=2", "--spring", "5", "--frames", "6", "--seconds", str(seconds)]
    assert main([*release, "-o", str(tmp_path / "miura.glb")]) == 0
    found = glb_contents(tmp_path / "miura.glb")
    times = found["accessors"][found["animations"][0]["samplers"][0]["input"]]
    assert times["max"][0] - times["min"][0] == pytest.approx(played)


def test_the_bake_flag_is_refused_for_other_outputs(tmp_path, capsys):
    assert main([*FOLD, "-o", str(tmp_path / "miura.fold"), "--bake", "armature"]) == 2
    assert "--bake" in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file sizes stands in for the full disk")
@pytest.mark.parametrize(("suffix", "room"), [(".blend", 40_000), (".abc", 15_000)])
def test_a_write_that_is_cut_short_replaces_nothing(tmp_path, suffix, room):
    path = tmp_path / f"good{suffix}"
    path.write_text("good")
    fold = ["fold", "miura:rows=4,cols=4", "--frames", "12", "--bake", "shape-keys", "-o", str(path)]
    result = subprocess.run(
        [sys.executable, "-B", "-c", LIMITED, str(room), *fold], capture_output=True, text=True
    )
    assert (
        result.returncode == 2
        and "room" in result.stderr
        and "Blender" in result.stderr
        and "Traceback" not in result.stderr
    )
    assert path.read_text() == "good" and list(tmp_path.iterdir()) == [path]
