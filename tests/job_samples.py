"""Work for a job's process, which has to be able to import it."""

import os
from itertools import product


def whoami(**control):
    return os.getpid()


def spin(progress, cancel):
    progress(0.5)
    while True:
        sum(range(1000))


def crash(**control):
    os._exit(9)


def play_file(path, frames, start, exported_from=None, **control):
    """Import a file, and return the poses that it plays, its objects' names and its number of meshes.

    With ``exported_from``, Blender's glTF exporter first writes it from that scene, at its defaults.
    """
    import bpy
    from baked import played, shown_meshes

    if exported_from:
        bpy.ops.wm.open_mainfile(filepath=str(exported_from))
        bpy.ops.export_scene.gltf(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    if path.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    else:
        importers = {".fbx": bpy.ops.import_scene.fbx, ".abc": bpy.ops.wm.alembic_import}
        importers.get(path.suffix, bpy.ops.wm.usd_import)(filepath=str(path))
    if exported_from:
        bpy.data.objects["Strip"].hide_render = True
    else:
        start = round(min((action.frame_range[0] for action in bpy.data.actions), default=start))
    return played(range(start, start + frames))[0], set(bpy.data.objects.keys()), len(shown_meshes())


def write_cut_short(folder, suffixes, **control):
    """Write files that lose a little or half of their end, as on a full disk, and return the complaints."""
    from rfs.core import RigidFoldError, fold, pattern
    from rfs.core.animation.clip import Clip
    from rfs.rfs_addon.headless import blender_files, exchange_files, read_back

    def cut_short_and_read(path):
        data = path.read_bytes()
        path.write_bytes(data[: round(kept * len(data))])
        return read_back.read_back(path)

    blender_files.read_back = exchange_files.read_back = cut_short_and_read
    clip, complaints = Clip.from_motion(fold(pattern("miura", rows=2, cols=2), 2)), {}
    for suffix, kept in product(suffixes, (0.97, 0.5)):
        try:
            blender_files.write_file(clip, "SHAPE_KEYS", folder / f"{kept}{suffix}", (16, 16), print)
            complaints[suffix, kept] = "none"
        except RigidFoldError as error:
            complaints[suffix, kept] = str(error)
    return complaints
