import re
import subprocess
import sys

import numpy as np
import pytest
from rfs.core import InputError, pattern
from rfs.core.patterns.catalog import PATTERNS, describe_patterns, from_text


def test_text_and_keywords_give_the_same_structure():
    written = from_text(" Miura: rows=3, COLS = 5,angle=50.5, ").sheets[0]
    called = pattern("miura", rows=3, cols=5, angle=50.5).sheets[0]
    assert len(written.facets) == 15
    assert np.array_equal(written.vertices, called.vertices)
    first, second, _, last = written.vertices[list(written.facets[0])]
    assert np.degrees(np.arccos((second - first) @ (last - first))) == pytest.approx(50.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mura", "Choose one of: miura, resch"),
        ("miura:name=3", "It takes: rows, cols, angle"),
        ("miura:rows", "name=value"),
        ("miura:angle=62,5", "Cannot read '5'"),
        ("miura:rows=2,rows=3", "rows twice"),
        ("miura:rows=2.5", "whole number from 1 to 1000"),
        ("miura:angle=90", "degrees from 5 to 89"),
        ("miura:size=nan", "a number from"),
        ("miura:rows=", "whole number"),
        ("miura:rows=1,cols=1", "larger counts"),
        ("stacked-miura:floors=200,rows=1000,cols=1000", "smaller counts"),
    ],
)
def test_wrong_text_is_refused_with_the_fix(text, words):
    with pytest.raises(InputError, match=words):
        from_text(text)


@pytest.mark.parametrize("name", PATTERNS)
def test_every_parameter_is_listed_and_keeps_to_its_range(name):
    listing = describe_patterns().split(f"\n{name}: ")[1].split("\n\n")[0]
    for parameter in PATTERNS[name].parameters:
        is_style = parameter.kind == "style"
        assert f"{parameter.name}={parameter.default:{'' if is_style else 'g'}}" in listing
        beyond = ["other"] if is_style else [parameter.minimum - 1, parameter.maximum + 1]
        for value in (*beyond, None, True, 10**400):
            with pytest.raises(InputError, match=re.escape(parameter.range)):
                pattern(name, **{parameter.name: value})


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("eggbox", "fold", {"fold": 150}),
        ("miura-tube", "fold", {"start": 100}),
        ("tmp", "aspect", {"angle": 20}),
        ("tmp", "wall", {"angle": 70, "fold": 170, "wall": 2}),
        ("thick-miura", "thickness", {"thickness": 2}),
        ("thick-yoshimura", "cols", {"cols": 1}),
    ],
)
def test_a_range_that_depends_on_other_parameters_is_stated_and_true(name, key, values):
    with pytest.raises(InputError, match=f"{key}=.* is impossible") as refusal:
        pattern(name, **values)
    low, high = re.search(r"use (\S+) to (\S+)\.$", str(refusal.value)).groups()
    for bound in (low, high) if key != "cols" else (low,):
        assert pattern(name, **{**values, key: bound}).sheets


def test_listing_the_patterns_does_not_load_scipy():
    code = "import sys, rfs.core.patterns.catalog; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
