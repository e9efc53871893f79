"""Whole files of all four formats: real ones, ones saved another way, and mangled ones."""

import json
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from drawn import areas, creases, miura, notices
from reference import SHARED, broken_limits, expected, needs_shared
from rfs.core import InputError, Mechanism, fold, load
from rfs.core.io.cp import read_cp
from rfs.core.io.dxf.dxf_reader import read_dxf
from rfs.core.io.opx import read_opx
from rfs.core.io.svg.svg_reader import read_svg

LINES = miura(2, shift=8.25)
PATTERNS = SHARED / "data" / "patterns"


def cp_text(lines):
    return "".join(f"{' BMV'.index(letter)} {' '.join(map(str, ends))}\n" for letter, *ends in lines)


def opx_text(lines):
    def bean(letter, *ends):
        values = zip(("type", "x0", "y0", "x1", "y1"), (" BMVU".index(letter), *ends), strict=True)
        members = "".join(
            f'<void property="{key}"><double>{value}</double></void>\n' for key, value in values if value
        )
        return f'<void index="0"><object class="oripa.OriLineProxy">\n{members}</object></void>\n'

    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<java class="java.beans.XMLDecoder">'
        '<object class="oripa.DataSet">'
        '<void property="title"><string>Grue pliée</string></void><void property="lines">\n'
        f'<array class="oripa.OriLineProxy">{"".join(bean(*line) for line in lines)}</array>'
        "</void></object></java>\n"
    )


def svg_text(lines):
    paths = "".join(f'<path class="{letter}" d="M{a},{b}L{c},{d}"/>\n' for letter, a, b, c, d in lines)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<svg xmlns="http://www.w3.org/2000/svg" width="90mm" '
        'viewBox="0 0 90 60">'
        "<style>.B{stroke:#000}.M{stroke:rgb(255,0,0)}g>.V{stroke:blue;opacity:1}</style>\n"
        f'<defs><g id="pliée" transform="rotate(0)">{paths}</g></defs><use href="#pliée" x="0"/>\n'
        '<path stroke="cyan" d="M1 1a5 5 0 1 0 3 3c1 2 3 4 5 5z"/>'
        '<rect stroke="cyan" width="5" height="5" rx="1"/></svg>\n'
    )


def dxf_text(lines):
    names = {"B": "Découpe", "M": "Mountain", "V": "Valley"}
    body = "".join(f"0 LINE 8 {names[letter]} 10 {a} 20 {-b} 11 {c} 21 {-d} " for letter, a, b, c, d in lines)
    text = (
        f"0 SECTION 2 BLOCKS 0 BLOCK 2 a {body}0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT "
        "2 a 10 0 20 0 41 1 70 1 "
        "0 ARC 8 text 10 0 20 0 40 5 50 0 51 90 0 ENDSEC 0 EOF "
    )
    return text.replace(" ", "\n")


FORMATS = {
    "cp": (read_cp, cp_text),
    "opx": (read_opx, opx_text),
    "svg": (read_svg, svg_text),
    "dxf": (read_dxf, dxf_text),
}
SAVINGS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_pattern_however_it_is_saved(tmp_path, suffix, saving):
    path = tmp_path / f"Grüße.{suffix.upper()}"
    path.write_bytes(SAVINGS[saving](FORMATS[suffix][1](LINES)))
    structure = load(path)
    assert creases(structure) == {
        (44.125, -15): -180,
        (44.125, -45): -180,
        (28.25, -30): 180,
        (68.25, -30): -180,
    }
    assert structure.name == "Grüße"
    assert structure.rounding == pytest.approx(0.005)


def test_auxiliary_and_unassigned_lines():
    structure = read_opx(opx_text([*LINES, (" ", 0, 0, 80, 60), ("U", 0, 0, 48.25, 30)]).encode(), "a.opx")
    assert creases(structure)[24.125, -15] == "UNMARKED"
    assert notices(structure) == {"ignored-lines": "Ignored 1 auxiliary line."}
    assert structure.metadata == {"title": "Grue pliée"}
    structure = read_cp((cp_text(LINES) + "4 0 0 8E1 6.0e+1\n0 0 0 1 1").encode(), "a.cp")
    assert notices(structure) == {"ignored-lines": "Ignored 2 auxiliary lines."}


@pytest.mark.parametrize("changes", [{" ": "\t"}, {" ": ","}, {" ": ", "}, {".": ","}, {" ": ";", ".": ","}])
def test_cp_from_a_spreadsheet(changes):
    text = cp_text(LINES)
    changed = text.translate(str.maketrans(changes))
    assert creases(read_cp(changed.encode(), "a.cp")) == creases(read_cp(text.encode(), "a.cp"))


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [
        (read_cp, "1 0 0 1 1\n\n2 0 0 1", "Line 3 of a .* five numbers"),
        (read_cp, "1 0 0 nan 1", "Line 1 of a .* five numbers"),
        (read_cp, "1 0 0 1,200 1", "decimals or thousands"),
        (read_opx, "<svg/>", "no ORIPA lines"),
        (read_opx, opx_text([("B", 0, 0, "NaN", 1)]), "gives x1 as 'NaN'"),
        (read_opx, opx_text(LINES)[:500], "truncated"),
        (read_svg, "<html/>", "not an SVG"),
    ],
    ids=range(7),
)
def test_refusals(reader, text, cause):
    with pytest.raises(InputError, match=cause):
        reader(text.encode(), "a")


def mangled(text, random):
    words = re.split(r"([-\d.]+|\w+)", text)
    for _ in range(random.integers(1, 4)):
        at, other = random.integers(len(words), size=2) | random.integers(2)
        at, other = at % len(words), other % len(words)
        odd = random.choice(
            ["", "0", "-1", "nan", "1e308", "1e-320", "1e25", "99999999999", "39.9", "<", "é"]
        )
        words[at : at + 1] = [[odd], [odd], [words[other]], words[at : at + 9], []][random.integers(5)]
    data = "".join(words).encode()
    return data[: random.integers(len(data))] if random.random() < 0.05 else data


@pytest.mark.parametrize("suffix", FORMATS)
def test_mangled_files_open_or_are_refused(suffix):
    reader, writer = FORMATS[suffix]
    random = np.random.default_rng(4)
    opened = 0
    for _ in range(120):
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            structure = reader(mangled(writer(LINES), random), "a")
            Mechanism(structure)
            assert areas(structure).min() > 0
            opened += 1
    assert 5 < opened < 115


@needs_shared
@pytest.mark.parametrize("name", expected("patterns"))
def test_real_patterns(name):
    wanted = expected("patterns")[name]
    structure = load(PATTERNS / name)
    assert len(structure.sheets[0].facets) == wanted["regions"]
    if "outcome" in wanted:
        motion = fold(structure, frames=20)
        assert motion.status == wanted["outcome"]
        assert motion.status == "locked" or not broken_limits(motion, 5e-3)


@needs_shared
def test_real_files_of_oriedita_and_oripa():
    for name in ("birdbase.cp", "square.cp", "bird-base.opx", "one-crease.opx"):
        assert areas(load(PATTERNS / name)).sum() == pytest.approx(400**2)
    with pytest.raises(InputError, match="outline is not closed"):
        load(PATTERNS / "faceless.cp")


def test_oriedita_s_own_file(tmp_path):
    lines = [("0,0", "4,0", 0), ("4,0", "4,4", 0), ("4,4", "0,4", 0), ("0,4", "0,0", 0), ("0,1", "4E0,1", 1)]
    lines += [("0,3", "4,3", 2), ("2,0", "2,4", 3)]
    entries = [{"a": a, "b": b, "color": ("BLACK_0", "RED_1", "BLUE_2", "CYAN_3")[c]} for a, b, c in lines]
    path = tmp_path / "a.ori"
    path.write_text(json.dumps({"lineSegments": entries, "auxLineSegments": entries[4:5], "title": "Fan"}))
    structure = load(path)
    assert (creases(structure), structure.metadata) == ({(2, -1): 180, (2, -3): -180}, {"title": "Fan"})
    assert notices(structure) == {"ignored-lines": "Ignored 2 auxiliary lines."}
    path.write_text(json.dumps({"lineSegments": [{"a": "0,0", "b": "1;1"}]}))
    with pytest.raises(InputError, match=r"lineSegments\[0\]\.b"):
        load(path)
