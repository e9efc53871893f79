#!/usr/bin/env python3
"""Build validated extension zips, one for each platform, with the wheels that the add-on needs.

    .venv/bin/python scripts/build_extension.py [--platform linux-x64] [--output dist]

It needs the bpy module, whose copy of Blender's own packaging tool does the building and validating.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zlib
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = "blender_manifest.toml"
CONTENTS = ("__init__.py", "LICENSE", "core", "rfs_addon")
WHEEL_TAGS = {
    "linux-x64": ("manylinux2014_x86_64", "manylinux_2_28_x86_64"),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_12_0_arm64",),
}
PINS = {"3.11": ("numpy==1.24.3", "scipy==1.15.3"), "3.13": ("scipy==1.17.1",)}
"""For each Python that Blender ships, what makes pip choose wheels that work with its oldest numpy."""


def download_wheels(platform: str, python: str) -> list[Path]:
    """Return the wheels for one Blender, fetched into wheels/ on first use. Blender has its own numpy."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    requirements = [*project["dependencies"], *PINS[python]]
    folder = ROOT / "wheels" / f"{platform}-{python}-{zlib.crc32(repr(requirements).encode()):08x}"
    if not folder.is_dir():
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as partial:
            options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
            options += ["--python-version", python, *(f"--platform={tag}" for tag in WHEEL_TAGS[platform])]
            run("-m", "pip", "download", *options, "--dest", f"{partial}/all", *requirements)
            Path(partial, "all").rename(folder)
    return [wheel for wheel in folder.glob("*.whl") if not wheel.name.startswith("numpy-")]


def build(platform: str, output: Path) -> Path:
    """Build and validate one platform's zip, and return its path."""
    tool, text = packaging_tool(), (ROOT / MANIFEST).read_text()
    manifest = tomllib.loads(text)
    wheels = {wheel.name: wheel for python in PINS for wheel in download_wheels(platform, python)}
    target = output / f"{manifest['id']}-{manifest['version']}-{platform}.zip"
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(folder, "source"), Path(folder, target.name)
        (source / "wheels").mkdir(parents=True)
        for name in CONTENTS:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, source)
        for wheel in wheels.values():
            shutil.copy(wheel, source / "wheels")
        for key, value in (("platforms", [platform]), ("wheels", [f"./wheels/{n}" for n in sorted(wheels)])):
            text = text.replace(f"{key} = {json.dumps(manifest[key])}", f"{key} = {json.dumps(value)}")
        (source / MANIFEST).write_text(text)
        run(tool, "build", "--source-dir", source, "--output-filepath", built)
        run(tool, "validate", built)
        output.mkdir(parents=True, exist_ok=True)
        shutil.move(built, target)
    return target


def packaging_tool() -> Path:
    try:
        return next(
            Path(distribution("bpy").locate_file("bpy")).glob("*/scripts/*/bl_pkg/cli/blender_ext.py")
        )
    except PackageNotFoundError:
        sys.exit("This needs the bpy module. Run scripts/demo once, then use .venv/bin/python.")


def run(*arguments: str | Path) -> None:
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(f"{' '.join(map(str, arguments))} failed:\n{result.stdout}{result.stderr}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--platform", action="append", choices=WHEEL_TAGS, help="default: all of them")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="default: dist/")
    options = parser.parse_args()
    for platform in options.platform or WHEEL_TAGS:
        target = build(platform, options.output)
        print(f"{target} ({target.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
