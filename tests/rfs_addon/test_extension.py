"""The extension zip, installed as a user would: in a clean profile, in a Python that has no scipy."""

import json
import os
import platform
import runpy
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PLATFORMS = {("linux", "x86_64"): "linux-x64", ("darwin", "arm64"): "macos-arm64"}
USER = """
import importlib.util, json, os, runpy, sys
import bpy
assert not any(map(importlib.util.find_spec, ("scipy", "ezdxf", "svgelements", "rfs")))
archive, example, answer = sys.argv[1:]
bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
facts = {"scipy_at_start": "scipy" in sys.modules}

bpy.context.view_layer.objects.active = runpy.run_path(example)["build"]()
facts["baked"] = [list(bpy.ops.rfs.bake(mode=mode, frames=6)) for mode in ("OBJECTS", "SHAPE_KEYS")]
facts["keys"] = len(bpy.data.objects["Tube Bake"].data.shape_keys.key_blocks)
libraries = ("scipy", "ezdxf", "svgelements", "shapely", "qdldl", "networkx", "pysat.solvers")
facts["libraries"] = [importlib.import_module(name).__file__ for name in libraries]

bpy.ops.preferences.addon_disable(module="bl_ext.user_default.rigid_fold")
facts["left"] = [name for name in dir(bpy.types) if name.startswith("RFS_")]
with open(answer, "w") as file:
    json.dump(facts, file)
os._exit(0)
"""


def test_the_manifest_and_the_package_have_one_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert manifest["version"] == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def python_with_only_blender(folder):
    """Make a virtual environment that links to bpy and to what Blender ships, and return its Python."""
    venv.create(folder, symlinks=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    shipped = (
        "bpy",
        "numpy",
        "requests",
        "urllib3",
        "idna",
        "certifi",
        "charset_normalizer",
        "attr",
        "cattr",
    )
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if entry.name.startswith(shipped):
            (site / entry.name).symlink_to(entry)
    return folder / "bin/python"


def test_the_zip_installs_in_a_clean_profile_and_bakes(tmp_path):
    target = PLATFORMS.get((sys.platform, platform.machine())) or pytest.skip("no zip for this machine")
    builder = runpy.run_path(str(ROOT / "scripts/build_extension.py"))
    try:
        for python in builder["PINS"]:
            builder["download_wheels"](target, python)
    except SystemExit:
        if os.environ.get("CI"):
            raise
        pytest.skip("the wheels cannot be downloaded")
    archive = builder["build"](target, tmp_path)
    with zipfile.ZipFile(archive) as contents:
        wheels = [name for name in contents.namelist() if name.endswith(".whl")]
    assert len([name for name in wheels if "scipy" in name]) == 2
    assert not [name for name in wheels if "numpy" in name]

    profile, answer = tmp_path / "profile", tmp_path / "facts.json"
    profile.mkdir()
    python = python_with_only_blender(tmp_path / "venv")
    subprocess.run(
        [python, "-I", "-B", "-c", USER, archive, ROOT / "scripts/examples/two_sheets.py", answer],
        env={**os.environ, "BLENDER_USER_RESOURCES": str(profile)},
        check=True,
    )
    facts = json.loads(answer.read_text())
    assert all(Path(file).is_relative_to(profile) for file in facts.pop("libraries"))
    assert facts == {"scipy_at_start": False, "baked": [["FINISHED"]] * 2, "keys": 6, "left": []}
