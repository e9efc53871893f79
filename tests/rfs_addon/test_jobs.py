"""Work in another process: it really ends, it reports, and every operator's work can be sent there."""

import os
import threading
import time
from functools import partial

import bpy
import pytest
from baked import add_strip
from colliders import doors
from job_samples import crash, spin, whoami
from rfs import core
from rfs.rfs_addon import create_structure, jobs
from rfs.rfs_addon.operators.base_operators import JobOperator
from selections import select


def done(work):
    job = jobs.Job("Solve", work)
    try:
        assert job.wait(60)
        return job.result()
    finally:
        job.close()


def test_work_that_never_asks_whether_to_stop_is_ended_and_buttons_are_off_meanwhile(context):
    add_strip(90)
    worker, threads = done(whoami), threading.active_count()
    assert worker != os.getpid() and done(whoami) == worker
    job, deadline = jobs.Job("Solve", spin), time.monotonic() + 60
    while job.fraction != 0.5:
        assert not job.wait(0.01) and time.monotonic() < deadline
    assert not bpy.ops.rfs.bake.poll() and threading.active_count() == threads
    job.close()
    with pytest.raises(OSError):
        os.kill(worker, 0)
    assert bpy.ops.rfs.bake.poll()


def test_an_undo_drops_a_running_job_first(context):
    for _ in range(2):
        add_strip(90)
        bpy.ops.ed.undo_push()
    job, objects = jobs.Job("Solve", spin), []
    job.on_close = lambda: objects.extend(bpy.data.objects.keys())
    bpy.ops.ed.undo()
    assert not jobs.running and len(objects) == 2


def test_errors_come_back_with_their_place_and_a_crash_is_explained():
    sheet = core.Sheet([(0, 0), (1, 0), (2, 0)], [(0, 1, 2)])
    with pytest.raises(core.InputError) as caught:
        done(partial(core.fold, core.Structure([sheet])))
    assert caught.value.place.facets == ((0, 0),)
    with pytest.raises(core.RigidFoldError, match="stopped with code 9"):
        done(crash)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        *((name, doors) for name in ("bake", "analyze", "update_preview", "find_collision", "pose_crease")),
        *(
            (name, partial(core.load, "miura:rows=2,cols=2"))
            for name in ("thicken", "find_branches", "preview_branch", "adopt_branch", "repair")
        ),
        ("let_panels_bend", doors),
        ("unfold_to_net", doors),
        ("export_motion", doors),
        ("set_up_shot", doors),
    ],
)
def test_each_operators_work_and_its_result_cross_to_another_process(
    context, monkeypatch, tmp_path, name, make
):
    def run_apart(operator, context):
        for _ in operator.finish(context, done(operator.prepare(context))) or ():
            pass

    (obj,) = create_structure(make(), context)
    if name == "pose_crease":
        select("edges", {obj: [core.Mechanism(make()).hinge_key(0)[1:]]})
    if name in ("preview_branch", "adopt_branch"):
        bpy.ops.rfs.find_branches()
    if name == "set_up_shot":
        bpy.ops.rfs.bake(frames=3)
    obj.rigid_fold.fold = 0.5
    monkeypatch.setattr(JobOperator, "run", run_apart)
    options = {"filepath": str(tmp_path / "doors.fold")} if name == "export_motion" else {}
    assert getattr(bpy.ops.rfs, name)(**options) == {"FINISHED"}
