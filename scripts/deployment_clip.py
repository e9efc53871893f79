#!/usr/bin/env python3
"""Render the gallery's clip of a spring-loaded Miura array that deploys in space, in real time.

    .venv/bin/python scripts/deployment_clip.py

It needs bpy and Pillow, which `scripts/test` installs.
"""

import math
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from rfs.core import Simulation, load, simulate
from rfs.core.animation.clip import Clip
from rfs.rfs_addon.headless.blender_files import fresh_bake, render_picture
from rfs.rfs_addon.shot.studio import set_up_shot

CLIP = Path(__file__).resolve().parents[1] / "docs/images/deployment.gif"
SIZE, SAMPLES, COLORS = (480, 300), 16, 48
SECONDS, RATE = 1.8, 20
PAUSE = 800
"""Milliseconds for which the first and the last frame stay."""


def deployment() -> Simulation:
    array = load("miura:rows=7,cols=9,angle=75,fold=174,size=0.5")
    frames = round(SECONDS * RATE) + 1
    return simulate(array, (frames - 1) / RATE, frames, spring=0.2, damping=0.1, gravity=False, deploy=True)


def main() -> None:
    clip = Clip.from_motion(deployment(), with_bodies=False)
    bake, shots = fresh_bake(clip), []
    scene = bake.scene
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    set_up_shot(scene, [bake], elevation=math.radians(35))
    scene.cycles.samples = SAMPLES
    with tempfile.TemporaryDirectory() as folder:
        for frame in bake.frames:
            scene.frame_set(frame)
            render_picture(scene, Path(folder, "shot.png"))
            shots.append(Image.open(Path(folder, "shot.png")).convert("RGB"))
    palette = Image.fromarray(np.vstack(shots[::4])).quantize(COLORS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    frames = [shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots]
    durations = [PAUSE, *[1000 / RATE] * (len(frames) - 2), PAUSE]
    frames[0].save(CLIP, save_all=True, append_images=frames[1:], duration=durations, loop=0)


if __name__ == "__main__":
    main()
