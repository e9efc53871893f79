import stat

import numpy as np
import pytest
from format_samples import kirigami
from rfs.core import InputError, LockedError, Sheet, Stage, Steer, Structure, files, fold, load, save
from rfs.core.base import input_limits
from rfs.core.io.common.atomic import atomic_path
from rfs.core.io.formats import MOTION_SUFFIXES, function_at
from rfs.core.schema.scale import converted


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.fold"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_link_is_written_through_and_permissions_stay(tmp_path):
    real, link = tmp_path / "real.fold", tmp_path / "link.fold"
    real.touch(0o640)
    link.symlink_to(real)
    save(kirigami(), link)
    assert (link.is_symlink(), load(real).name, stat.S_IMODE(real.stat().st_mode)) == (True, "slit", 0o640)


@pytest.mark.parametrize("suffix", MOTION_SUFFIXES)
def test_a_locked_motion_writes_nothing(tmp_path, suffix):
    points = [[0, 0], [1, 0], [-1, 1], [-1, -1]]
    tripod = Structure((Sheet(points, [[0, 1, 2], [0, 2, 3], [0, 3, 1]], [[0, 1], [0, 2], [0, 3]], 1.0),))
    with pytest.raises(LockedError):
        save(fold(tripod, 3), tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("folded", "name", "frame", "cause"),
    [
        (False, "out.csv", None, "fold the structure first"),
        (False, "out.obj", 1, "only its home pose"),
        (True, "out.xyz", None, r"no known format.*\.fold"),
        (True, "out", None, "without an extension"),
        (True, "absent/out.fold", None, "does not exist"),
        (True, "out.csv", 1, "does not apply"),
        (True, "out.stl", 3, "Use 0 to 2"),
    ],
)
def test_a_wrong_output_is_named(tmp_path, folded, name, frame, cause):
    with pytest.raises(InputError, match=cause):
        save(fold(kirigami(), 3) if folded else kirigami(), tmp_path / name, frame=frame)
    assert not list(tmp_path.iterdir())


def test_a_crease_pattern_comes_back_from_svg(tmp_path):
    save(kirigami(), tmp_path / "out.svg")
    targets = load(tmp_path / "out.svg").sheets[0].targets
    assert np.degrees(np.sort(targets)) == pytest.approx([-40, 0, 30, 60], abs=0.01)


def test_another_unit_keeps_the_physical_size():
    stages = (Stage(steer=(Steer((0, 1), position=(1.0, 2.0, 0.0)),)),)
    structure = converted(Structure(kirigami().sheets, stages=stages, unit="in", rounding=0.001), "mm")
    assert structure.sheets[0].vertices.max() == pytest.approx(50.8)
    assert (*structure.stages[0].steer[0].position, structure.rounding) == pytest.approx(
        (25.4, 50.8, 0, 0.0254)
    )
    with pytest.raises(InputError, match="no physical unit"):
        converted(kirigami(), "mm")


@pytest.mark.parametrize("suffix", MOTION_SUFFIXES)
def test_a_file_that_was_cut_short_replaces_nothing(tmp_path, monkeypatch, suffix):
    def losing_the_end(address):
        function = function_at(address)

        def write(subject, path, **options):
            function(subject, path, **options)
            path.write_bytes(path.read_bytes()[:-9])

        return write if ":write" in address else function

    path = tmp_path / f"out{suffix}"
    path.write_text("old")
    monkeypatch.setattr(files, "function_at", losing_the_end)
    with pytest.raises(InputError, match="does not read back whole"):
        save(fold(kirigami(), 3), path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("suffix", [".fold", ".npz"])
def test_a_motion_past_the_limit_on_size_still_loads(tmp_path, monkeypatch, suffix):
    motion, path = fold(kirigami(), 400), tmp_path / f"long{suffix}"
    monkeypatch.setattr(files, "MAX_ANIMATION_BYTES", 50_000)
    save(motion, path)
    assert path.stat().st_size > 50_000
    assert load(path).sheets[0].targets == pytest.approx(kirigami().sheets[0].targets)
    for frame in (200, -1) if suffix == ".fold" else ():
        pose = load(path, frame=frame).sheets[0].vertices
        assert np.ptp(pose, axis=0) == pytest.approx(np.ptp(motion.positions[frame], axis=0))


@pytest.mark.parametrize("suffix", [".fold", ".npz"])
def test_what_would_not_load_is_not_written(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(input_limits, "MAX_FACET_CORNERS", 3)
    with pytest.raises(InputError, match=r"would not load.*corners in one facet"):
        save(kirigami(), tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())
