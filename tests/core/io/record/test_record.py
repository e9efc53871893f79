"""Every row of the table of hinge settings travels through every format that holds a structure."""

import json
from dataclasses import replace

import numpy as np
import pytest
from rfs.core import Mechanism, fold, load, save, thicken
from rfs.core.schema.hinge_settings import HINGE_SETTINGS, edge_columns, sheet_fields

each_setting = pytest.mark.parametrize("setting", HINGE_SETTINGS, ids=lambda setting: setting.name)


def strip_with(setting):
    """Return a strip of two hinges in which one setting is not at its default."""
    structure = load("miura:rows=1,cols=3,fold=20")
    columns = edge_columns(structure.sheets[0])
    columns[setting.name] = np.array([0.125, 0.25]) * (-1 if setting.column == 0 else 1)
    return replace(structure, sheets=(replace(structure.sheets[0], **sheet_fields(columns)),))


@each_setting
@pytest.mark.parametrize("suffix", [".fold", ".npz"])
@pytest.mark.parametrize("folded", [False, True])
def test_a_setting_comes_back(tmp_path, setting, suffix, folded):
    structure, path = strip_with(setting), tmp_path / f"strip{suffix}"
    save(fold(structure, 2) if folded else structure, path)
    assert setting.of_edges(load(path).sheets[0]) == pytest.approx(setting.of_edges(structure.sheets[0]))


@each_setting
def test_a_file_without_the_key_gets_the_default(tmp_path, setting):
    path = tmp_path / "strip.fold"
    save(strip_with(setting), path)
    document = json.loads(path.read_text())
    for other in HINGE_SETTINGS:
        if other.sheet_field == setting.sheet_field:
            del document["rfs:sheets"][0][other.fold_key]
    if setting.name == "target":
        # Or else the file's own angles would count as edits.
        document["edges_foldAngle"] = [0] * len(document["edges_foldAngle"])
        document["edges_assignment"] = [
            {"B": "B"}.get(letter, "F") for letter in document["edges_assignment"]
        ]
    path.write_text(json.dumps(document))
    np.testing.assert_array_equal(setting.of_edges(load(path).sheets[0]), setting.default)


@each_setting
def test_thick_panels_keep_a_setting(setting):
    thin = strip_with(setting)
    before, after = Mechanism(thin), Mechanism(thicken(thin, 0.02, taper=True))
    power = setting.name in ("spring", "damping")
    expected, found = (setting.of_edges(m.hinges) * m.hinge_lengths**power for m in (before, after))
    assert found == pytest.approx(expected)
