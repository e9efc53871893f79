"""A file that has lost its end is noticed, whichever writer lost it."""

from functools import partial

from job_samples import write_cut_short
from rfs.rfs_addon.jobs import run_apart


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    # Alembic's reader ends its process instead, which the command's tests cover.
    suffixes = (".blend", ".png", ".mp4", ".usdc", ".fbx", ".glb")
    complaints = run_apart("Blender", partial(write_cut_short, tmp_path, suffixes))
    assert {case: text for case, text in complaints.items() if "faulty" not in text} == {}
    assert len(complaints) == 2 * len(suffixes)
