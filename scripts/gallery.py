#!/usr/bin/env python3
"""Render the pictures of the gallery, the patterns and thickening, and the README's animation.

    .venv/bin/python scripts/gallery.py [NAME ...]

It needs bpy and Pillow, which `scripts/test` installs.
"""

import argparse
import colorsys
import math
import runpy
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import bpy
import numpy as np
import pypdfium2
from benchmarks.net_workloads import primitive
from PIL import Image, ImageDraw, ImageFont, ImageOps
from rfs.core import Anchor, Structure, load, save_net, save_part, thicken, trace, unfold_mesh
from rfs.core.animation.clip import Clip
from rfs.core.patterns.catalog import PATTERNS
from rfs.rfs_addon.headless.blender_files import fresh_bake, render_picture
from rfs.rfs_addon.shot.studio import frame_points, set_up_shot

SCRIPTS = Path(__file__).resolve().parent
IMAGES = SCRIPTS.parent / "docs/images"
TILE = (320, 240)
Shots = list[Image.Image]


def render(
    structure: Structure,
    times: Iterable[float],
    size: tuple[int, int] = TILE,
    *,
    close_up: bool = False,
    material: str = "rigid",
) -> Shots:
    """Return a picture for each time. The camera stays in one place, unless each is a ``close_up``."""
    times = list(times)
    clip = Clip.from_motion(trace(structure, material=material).sample([0.0, *times]), with_bodies=False)
    bake = fresh_bake(clip)
    scene = bake.scene
    scene.render.resolution_x, scene.render.resolution_y = size
    set_up_shot(scene, [bake], elevation=math.radians(30))
    shots = []
    with tempfile.TemporaryDirectory() as folder:
        for frame in range(1, len(clip)):
            scene.frame_set(scene.frame_start + frame)
            if close_up:
                frame_points(scene, clip.positions[frame])
            render_picture(scene, Path(folder, "shot.png"))
            shots.append(Image.open(Path(folder, "shot.png")).convert("RGB"))
    return shots


def labelled(shots: Shots, text: str) -> Shots:
    ImageDraw.Draw(shots[0]).text((8, 6), text, (60, 60, 60), ImageFont.load_default(15))
    return shots


def save_grid(name: str, shots: Shots, columns: int = 4) -> None:
    grid = Image.new("RGB", (columns * TILE[0], math.ceil(len(shots) / columns) * TILE[1]), "white")
    for index, shot in enumerate(shots):
        grid.paste(shot, (index % columns * TILE[0], index // columns * TILE[1]))
    grid.save(IMAGES / f"{name}.jpg", quality=88, subsampling=0)


def sequences(name: str, structures: dict[str, Structure]) -> None:
    rows = [labelled(render(s, (0, 0.35, 0.7, 1)), title) for title, s in structures.items()]
    save_grid(name, [shot for row in rows for shot in row])


def paper_result(example: Path) -> None:
    sequences(example.stem.replace("_", "-"), runpy.run_path(str(example))["structures"]())


def patterns() -> None:
    shots = {
        name: render(load(name), [0.6], close_up=True, material=e.material) for name, e in PATTERNS.items()
    }
    save_grid("patterns", [labelled(shot, name)[0] for name, shot in shots.items()], columns=5)


def paper() -> None:
    rows = [
        labelled(render(load(name), (0, 0.35, 0.7, 1), close_up=True, material="paper"), name)
        for name in ("crane", "ripple")
    ]
    save_grid("paper", [shot for row in rows for shot in row])


def thickening() -> None:
    structures = {
        "Offset: a Miura vertex": thicken(load("miura:rows=2,cols=2,fold=180"), 0.1),
        "Offset: a 4x4 Miura": thicken(load("miura:rows=4,cols=4"), 0.04),
        "Tapered: a Miura": thicken(load("miura:rows=3,cols=3,fold=140"), 0.12, taper=True),
        "Tapered: a waterbomb": thicken(load("waterbomb:rows=2,cols=2"), 0.08, taper=True),
    }
    sequences("thickening", structures)


def nets() -> None:
    meshes = {"Icosphere": primitive("ico_sphere"), "Suzanne": primitive("monkey")}
    shots = []
    for name, (vertices, faces) in meshes.items():
        with tempfile.TemporaryDirectory() as folder:
            save_net(vertices, path := Path(folder, "net.pdf"), faces=faces, paper="297x210")
            page = pypdfium2.PdfDocument(path.read_bytes())[0].render(2).to_pil().convert("RGB")
        folding = render(unfold_mesh(vertices, faces), (0, 0.6, 1), close_up=True)
        shots += [*labelled(folding, name), ImageOps.pad(page, TILE, color="white")]
    save_grid("nets", shots)


def part_shot(text: str, hinge: str) -> Image.Image:
    """The shot is set up for the thin pattern, and the part then takes its place."""
    bake = fresh_bake(Clip.from_motion(trace(load(text)).sample([0.0, 0.0]), with_bodies=False))
    scene = bake.scene
    scene.render.resolution_x, scene.render.resolution_y = 2 * TILE[0], 2 * TILE[1]
    set_up_shot(scene, [bake], elevation=math.radians(50))
    bake.root.hide_render = True
    with tempfile.TemporaryDirectory() as folder:
        part = save_part(load(text), Path(folder, "part.stl"), 3, hinge=hinge)
        for number, (points, triangles) in enumerate(part.solids):
            mesh = bpy.data.meshes.new("Solid")
            mesh.from_pydata(points.tolist(), [], triangles.tolist())
            mesh.materials.append(material := bpy.data.materials.new("Plastic"))
            material.diffuse_color = (*colorsys.hsv_to_rgb(0.58 + 0.13 * number, 0.7, 0.6), 1)
            scene.collection.objects.link(bpy.data.objects.new("Solid", mesh))
        frame_points(scene, np.concatenate([points for points, _ in part.solids]))
        render_picture(scene, Path(folder, "shot.png"))
        return labelled([Image.open(Path(folder, "shot.png")).convert("RGB")], f"--hinge {hinge}")[0]


def printing() -> None:
    shots = [part_shot("miura:rows=2,cols=2,size=26,fold=110", hinge) for hinge in ("living", "pin")]
    Image.fromarray(np.hstack(shots)).save(IMAGES / "printing.jpg", quality=88, subsampling=0)


def animation() -> None:
    times = (1 - np.cos(np.linspace(0, np.pi, 26))) / 2
    left, right = (
        render(replace(load(text), anchor=Anchor(centered=True)), times, (360, 260))
        for text in ("resch:orbits=3", "stacked-miura:floors=4,rows=6,cols=6")
    )
    frames = [Image.fromarray(np.hstack(pair)) for pair in zip(left, right, strict=True)]
    palette = Image.fromarray(np.vstack(frames[::5])).quantize(48)
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    frames += frames[-2:0:-1]
    frames[0].save(IMAGES / "fold.gif", save_all=True, append_images=frames[1:], duration=80, loop=0)


def main() -> None:
    pictures: dict[str, Callable[[], None]] = {
        f.__name__: f for f in (animation, nets, patterns, paper, printing, thickening)
    }
    pictures |= {
        path.stem[6]: partial(paper_result, path) for path in sorted(SCRIPTS.glob("examples/paper_*"))
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(pictures)}; default: all")
    names = parser.parse_args().names or list(pictures)
    if not set(names) <= set(pictures):
        parser.error(f"choose from {', '.join(pictures)}")
    for name in names:
        pictures[name]()


if __name__ == "__main__":
    main()
