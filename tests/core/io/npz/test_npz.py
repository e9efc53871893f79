import io
import os
import pickle
import zipfile

import numpy as np
import pytest
from format_samples import assert_same, everything, kinds_of, strip
from reference import SHARED, expected, needs_shared
from rfs.core import Anchor, Connection, InputError, Mechanism, load, save
from rfs.core.io.npz.pickles import read_pickle


def ragged(*items):
    return np.fromiter(items, object, len(items))


def two_sheets(**changes):
    vertices, facets = strip(2)
    arrays = {
        "V": ragged(np.array(vertices, np.float32), [[0, 0, np.float64(0)], [0, 1, 0], [-1, 0, 0]]),
        "F": ragged(facets, [[0, 1, 2]]),
        "E": ragged([[2, 3], [0, 5]], []),
        "C": ragged([[0, 0], [1, 0], "h"]),
        "theta_neutral_raw": ragged([0.5, 0], [], [np.float64(-0.25)]),
        "k_stiffness_raw": ragged([1e-6, 0], [], [2]),
        "face_colors": np.full((2, 4), 180, np.uint8),
        "reference_frame": ragged([0, 0], [0, 2], [0, 1]),
        "meta": np.array({"name": "Pair", "N": np.int64(2)}),
    }
    return {**arrays, **changes}


def load_arrays(folder, arrays):
    np.savez_compressed(folder / "sample.npz", **arrays)
    return load(folder / "sample.npz")


def load_pickle(folder, body):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "|O", "fortran_order": False, "shape": (1,)})
    with zipfile.ZipFile(folder / "sample.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("V.npy", header.getvalue() + body)
    return load(folder / "sample.npz")


def test_the_last_list_of_angles_belongs_to_the_hinge_connections(tmp_path):
    structure = load_arrays(tmp_path, two_sheets())
    assert structure.connections == (Connection((0, 0), (1, 0), "hinge", -0.25, 2.0),)
    assert Mechanism(structure).hinges.targets.tolist() == [0.5, -0.25]
    assert structure.anchor == Anchor(frame=((0, 0), (0, 2), (0, 1)))
    assert (structure.name, structure.metadata, structure.notices) == ("Pair", {"N": "2"}, ())
    assert structure.sheets[1].colors.tolist() == [[180] * 4]


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"face_colors": np.arange(8, dtype=np.uint8).reshape(2, 4)}, "ignored-colors"),
        ({"reference_frame": ragged([0, 0], [0, 2], [0, 4])}, "ignored-reference-frame"),
    ],
)
def test_what_cannot_be_used_is_reported(tmp_path, changes, kind):
    assert kinds_of(load_arrays(tmp_path, two_sheets(**changes))) == [kind]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"F": ragged([[0, 1, 99]], [[0, 1, 2]])}, "Facet 0 of sheet 0 uses vertex 99"),
        ({"F": ragged([[0, 1, 2]])}, "F has 1 entries, but needs 2"),
        ({"C": ragged([[0, 0], [1, 0], "x"])}, r"type of connection C\[0\]"),
        ({"C": ragged([[0, 0], [5, 0], "h"])}, "Connection 0 names sheet 5"),
        ({"theta_neutral_raw": ragged([0.5, 0], [])}, "one more for the hinge connections"),
        ({"k_stiffness_raw": ragged([1], [], [1])}, r"k_stiffness_raw\[0\] has 1 entries"),
        ({"theta_neutral_raw": ragged([np.nan, 0], [], [0])}, "Edge 0.*NaN"),
    ],
)
def test_a_fault_is_named(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        load_arrays(tmp_path, two_sheets(**changes))


@pytest.mark.parametrize("protocol", [3, 4])
@pytest.mark.parametrize(
    "value",
    [
        np.arange(6.0).reshape(2, 3).T,
        np.arange(4, dtype=">i2"),
        np.array([["a", 1.5]], object),
        np.array(["é"]),
    ],
)
def test_a_pickle_reads_as_numpy_would(value, protocol):
    assert read_pickle(pickle.dumps(value, protocol)) == value.tolist()


@pytest.mark.parametrize("module", [b"numpy.core.multiarray", b"numpy._core.multiarray"])
def test_pickles_of_both_numpy_versions_read(module):
    data = pickle.dumps(ragged(np.float64(1.5), [2]), 3).replace(b"numpy._core.", b"numpy.core.")
    assert read_pickle(data.replace(b"numpy.core.multiarray", module)) == [1.5, [2]]


def test_a_file_cannot_run_code(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    with pytest.raises(InputError, match="may not run code"):
        load_arrays(tmp_path, two_sheets(meta=np.array(MakesFolder())))
    assert not (tmp_path / "ran").exists()


def doubling():
    value = [0.0] * 1000
    for _ in range(60):
        value = [value, value]
    return pickle.dumps(value, 4)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (doubling(), "too large"),
        (b"]" * 5000 + b"a" * 4999 + b".", "nested too deeply"),
        (b"]\x94h\x00a.", "nested too deeply"),
        (b"}N" + b"\x85" * 100_000 + b"Ns.", "keys are not names"),
        (b"B\xff\xff\xff\x7fabc", "damaged"),
        (b"Nr\xff\xff\xff\x7f.", "no array F"),
        (pickle.dumps(np.zeros((2**40, 0)), 3), "too large"),
        (pickle.dumps(np.zeros(1, [("a", object)]), 3), "neither numbers nor text"),
        (bytes(50_000_001), "bytes in the unpacked array V"),
    ],
    ids=[
        "doubling",
        "deep",
        "cycle",
        "deep key",
        "false length",
        "far memo",
        "empty rows",
        "pointers",
        "bomb",
    ],
)
def test_a_small_file_cannot_take_much_memory_or_time(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        load_pickle(tmp_path, body)


def test_numpy_reads_what_is_exported_and_it_drives_the_same_hinges(tmp_path):
    save(everything(), tmp_path / "OUT.NPZ")
    # Only a file that this test has just written is unpickled.
    with zipfile.ZipFile(tmp_path / "OUT.NPZ") as archive:
        arrays = {n[:-4]: np.lib.format.read_array(archive.open(n), True) for n in archive.namelist()}
    assert arrays["C"].tolist() == [[[0, 0], [1, 0], "h"], [[0, 0], [2, 0], "s"]]
    assert [len(angles) for angles in arrays["theta_neutral_raw"]] == [8, 0, 0, 1]
    assert arrays["F"][0] == strip(7)[1]
    del arrays["rfs"]
    plain = Mechanism(load_arrays(tmp_path, arrays))
    original = Mechanism(everything())
    for key in ((0, 2, 3), 0):
        here, there = plain.find_hinges([key])[0], original.find_hinges([key])[0]
        assert plain.hinges.targets[here] == original.hinges.targets[there]
        assert (plain.hinges.axes[here] == original.hinges.axes[there]).all()


def test_arrays_that_were_changed_overrule_the_record(tmp_path):
    save(everything(), tmp_path / "out.npz")
    with zipfile.ZipFile(tmp_path / "out.npz") as archive:
        arrays = {n[:-4]: np.lib.format.read_array(archive.open(n), True) for n in archive.namelist()}
    arrays["theta_neutral_raw"][0][0] = 0.125
    structure = load_arrays(tmp_path, arrays)
    assert (structure.sheets[0].targets[0], kinds_of(structure)) == (0.125, ["stale-record"])


@needs_shared
@pytest.mark.parametrize("case", expected("paper"))
def test_the_files_of_the_authors_survive_both_round_trips(tmp_path, case):
    structure = load(SHARED / "data/paper" / f"{case}.npz")
    assert len(Mechanism(structure).hinges) == len(expected("paper")[case]["hinges"])
    for name in ("copy.npz", "copy.fold"):
        save(structure, tmp_path / name)
        assert_same(structure, load(tmp_path / name))
