"""Render docs/images/carton.jpg: a printed carton on its way from the blank to the box."""

import math
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rfs import rfs_addon
from rfs.core import pattern
from rfs.rfs_addon.headless.blender_files import render_picture
from rfs.rfs_addon.shot.studio import frame_points

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/carton.jpg"
SIZES = {"length": 70, "width": 45, "height": 95, "thickness": 0.6}
TILES = {9: 520, 57: 390, 80: 350}
"""The width of each frame's tile."""
HEIGHT, DOTS_A_MILLIMETRE = 480, 8
GREEN, CREAM, ORANGE = "#14565a", "#f6eed9", "#f0962c"


def artwork():
    """Return a print for the blank's bounding box."""
    points = pattern("carton", **SIZES).sheets[0].vertices[:, :2]
    (left, _), (_, top) = points.min(axis=0), points.max(axis=0)
    image = Image.new("RGB", tuple(np.rint(np.ptp(points, axis=0) * DOTS_A_MILLIMETRE).astype(int)), GREEN)
    pen = ImageDraw.Draw(image)

    def at(x, y):
        return (x - left) * DOTS_A_MILLIMETRE, (top - y) * DOTS_A_MILLIMETRE

    def write(text, x, y, size):
        pen.text(at(x, y), text, CREAM, ImageFont.load_default(size * DOTS_A_MILLIMETRE), "mm")

    pen.circle(at(166, 34), 15 * DOTS_A_MILLIMETRE, ORANGE)
    for height, color in ((28, "#4d9a8a"), (19, "#a9d0b4"), (10, CREAM)):
        wave = [at(x, height + 4 * math.sin(x * math.tau / 57.5 + height)) for x in range(-15, 232)]
        pen.polygon([*wave, at(232, -70), at(-15, -70)], color)
    for x in (35, 150):
        write("GREEN TEA", x, 76, 10)
        write("20 bags", x, 64, 5.5)
    for x in (92, 207):
        write("80 °C", x, 74, 7)
        write("2 minutes", x, 64, 5)
    pen.circle(at(35, 117), 12 * DOTS_A_MILLIMETRE, ORANGE)
    return image


def main(folder):
    rfs_addon.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    artwork().save(folder / "artwork.png")
    bpy.ops.rfs.add_carton(**SIZES, rotation=(math.pi / 2, 0, 0))
    bpy.context.object.rigid_fold.card = SIZES["thickness"] / 1000
    bpy.ops.rfs.set_artwork(filepath=str(folder / "artwork.png"))
    bpy.ops.rfs.bake(frames=max(TILES))
    bpy.ops.rfs.set_up_shot(azimuth=math.radians(20), elevation=math.radians(24))
    scene, picture, left = bpy.context.scene, Image.new("RGB", (sum(TILES.values()), HEIGHT)), 0
    (baked,) = (obj for obj in scene.objects if "Fold" in obj)
    for frame, width in TILES.items():
        scene.frame_set(frame)
        scene.render.resolution_x, scene.render.resolution_y = width, HEIGHT
        mesh = baked.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        frame_points(scene, np.array([baked.matrix_world @ vertex.co for vertex in mesh.vertices]))
        render_picture(scene, folder / "tile.png")
        picture.paste(Image.open(folder / "tile.png"), (left, 0))
        left += width
    picture.save(PICTURE, quality=88)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
