"""However a file is damaged, it loads or gets an InputError: no other exception, no warning and no hang."""

import io
import json
import os
import random
import re
import zipfile
from contextlib import suppress

import pytest
from format_samples import book, everything, kirigami
from rfs.core import InputError, Mechanism, fold, load, save
from rfs.core.io.formats import INPUT_SUFFIXES, load_options

CASES = int(os.environ.get("RFS_MANGLED_CASES", 120))
LINES = [
    (1, 0, 0, 90, 0),
    (1, 90, 0, 90, 90),
    (1, 90, 90, 0, 90),
    (1, 0, 90, 0, 0),
    (2, 0, 0, 90, 90),
    (3, 0, 90, 90, 0),
]
NUMBERS = [
    b"0",
    b"-1",
    b"1",
    b"2",
    b"7",
    b"0.5",
    b"1e-320",
    b"1e-9",
    b"1e29",
    b"1e308",
    b"1e999",
    b"NaN",
    b"",
    b"9" * 25,
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    3,
    2.5,
    1e308,
    10**400,
    float("nan"),
    "",
    "M",
    "\ud800",
    [],
    [[]],
    [0],
    [0, 1],
    {},
]
GROUPED_SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="90mm" viewBox="0 0 90 90">
<style>.m { stroke: #f00; opacity: 0.5 }</style><defs><path id="d" d="M 0 0 L 90 90"/></defs>
<g transform="translate(1 2) rotate(10)" fill="none"><rect width="90" height="90" stroke="black"/>
<use href="#d" class="m"/><polyline points="0,90 45,45 90,0" stroke="blue"/>
<circle cx="45" cy="10" r="4" stroke="black"/>
<path d="M 5 40 c 2 5 4 5 6 0 a 3 3 0 0 0 -6 0 z" stroke="lime"/></g></svg>"""


def opx_text():
    def line(kind, *ends):
        fields = "".join(
            f'<void property="{key}"><double>{end}</double></void>'
            for key, end in zip(("x0", "y0", "x1", "y1"), ends, strict=True)
        )
        return (
            f'<object class="oripa.OriLineProxy"><void property="type"><int>{kind}</int>'
            f"</void>{fields}</object>"
        )

    lines = "\n".join(line(*row) for row in LINES)
    return f'<java><object class="oripa.DataSet"><void property="lines">{lines}</void></object></java>'


def dxf_text():
    layers = {1: "CUT", 2: "MOUNTAIN", 3: "VALLEY"}
    lines = "".join(
        f"0\nLINE\n8\n{layers[k]}\n10\n{a}\n20\n{b}\n11\n{c}\n21\n{d}\n" for k, a, b, c, d in LINES
    )
    hole = "0\nCIRCLE\n8\nCUT\n10\n45\n20\n10\n40\n4\n"
    return f"0\nSECTION\n2\nENTITIES\n{lines}{hole}0\nENDSEC\n0\nEOF\n"


TEXTS = {
    "lines.ori": json.dumps(
        {
            "lineSegments": [
                {"a": f"{a},{b}", "b": f"{c},{d}", "color": ("BLACK_0", "RED_1", "BLUE_2")[kind - 1]}
                for kind, a, b, c, d in LINES
            ]
        }
    ),
    "guessed.svg": (
        '<svg viewBox="0 0 90 40" style="--m:red"><path d="M0 0H90V40H0z" fill="tan"/>'
        '<path d="M29.9 0h.2v40h-.2z" fill="var(--m)" transform="scale(1)" transform-origin="50% 0"/>'
        '<path d="M60 1h.2v7h-.2zM60 11h.2v7h-.2zM60 21h.2v7h-.2zM60 31h.2v7h-.2z" fill="blue"/>'
        '<g id="tabs" display="none"><path d="M90 0 98 6V34L90 40" stroke="#000"/></g>'
        '<text x="29" y="8">UP 45°</text></svg>'
    ),
    "curved.svg": (
        '<svg><path d="M0 0H90V40H0zM70 0V40" stroke="#000"/><circle cx="20" cy="20" r="9" stroke="red"/>'
        '<path d="M40 0Q60 20 40 40M50 9A9 9 0 0 1 60 19M80 0V40" stroke="blue"/></svg>'
    ),
    "lines.cp": "\n".join(" ".join(map(str, row)) for row in LINES),
    "lines.opx": opx_text(),
    "lines.dxf": dxf_text(),
    "grouped.svg": GROUPED_SVG,
    "marked.obj": "o a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1/1 3/1 -1\n#e 1 3 2\nl 1 2\no b\n"
    "v 0 0 1\nv 1 0 1\nv 1 1 1\nf 5 6 7",
    "folded.fold": json.dumps(
        book(180, faceOrders=[[1, 0, 1]], file_frames=[{"frame_parent": 0, **book(20)}])
    ),
    "faceless.fold": json.dumps(book(faces_vertices=None, edges_foldAngle=[0] * 6 + [90])),
    "sides.fold": json.dumps(book(30, faces_vertices=None, faces_edges=[[0, 6, 4, 5], [1, 2, 3, 6]])),
    "dual.fold": json.dumps(
        book(30, faces_vertices=None, edges_faces=[[0], [1], [1], [1], [0], [0], [0, 1]])
    ),
    "around.fold": json.dumps(
        book(
            30, faces_vertices=None, vertices_vertices=[[1, 5], [2, 4, 0], [3, 1], [4, 2], [5, 1, 3], [0, 4]]
        )
    ),
}
SAVED = {
    "native.fold": everything,
    "motion.fold": lambda: fold(kirigami(), 2),
    "schema.npz": everything,
    "pose.obj": lambda: fold(kirigami(), 2),
    "pattern.svg": kirigami,
    "pattern.pdf": kirigami,
    "pattern.ai": kirigami,
}


def mangle_bytes(data, chance):
    start = chance.randrange(len(data) + 1)
    end = start + chance.choice([1, 1, 4, 40])
    numbers = list(re.finditer(rb"-?\d+\.?\d*", data))
    if numbers and chance.random() < 0.55:
        number = chance.choice(numbers)
        return data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
    middle = chance.choice([b"", data[start:end] * 2, chance.randbytes(len(data[start:end]))])
    return data[:start] + (middle + data[end:] if chance.random() < 0.9 else b"")


def mangle_value(value, chance):
    """Replace, drop or repeat one part, so that the JSON stays well formed."""
    if not (isinstance(value, list | dict) and value) or chance.random() < 0.1:
        return chance.choice(VALUES)
    value = value.copy()
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if chance.random() < 0.08:
        del value[key]
    elif isinstance(value, list) and chance.random() < 0.15:
        value.insert(key, chance.choice(value))
    else:
        value[key] = mangle_value(value[key], chance)
    return value


def mangle_member(data, chance):
    """Damage one array inside a sound archive, since its checksums would catch anything else."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        victim = chance.choice(old.namelist())
        for name in old.namelist():
            member = bytearray(old.read(name))
            if name == victim and chance.random() < 0.7:
                member[chance.randrange(len(member))] = chance.choice([0, 1, 2, 255, chance.randrange(256)])
            elif name == victim:
                member = mangle_bytes(bytes(member), chance)
            new.writestr(name, member)
    return result.getvalue()


def mangle(data, suffix, chance):
    if suffix == ".fold" and chance.random() < 0.7:
        document = json.loads(data)
        if chance.random() < 0.3:
            document.pop("rfs:checksum", None)
        for _ in range(chance.randint(1, 2)):
            document = mangle_value(document, chance)
        return json.dumps(document).encode()
    if suffix == ".npz" and chance.random() < 0.8:
        return mangle_member(data, chance)
    for _ in range(chance.randint(1, 3)):
        data = mangle_bytes(data, chance)
    return data


def test_every_reader_has_a_sample():
    assert {name[name.index(".") :] for name in (*TEXTS, *SAVED)} == set(INPUT_SUFFIXES)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [*TEXTS, *SAVED])
def test_a_mangled_file_loads_or_is_refused(tmp_path, name):
    path = tmp_path / name
    if name in SAVED:
        written = path.with_suffix(".pdf") if path.suffix == ".ai" else path
        save(SAVED[name](), written)
        written.rename(path)
    else:
        path.write_text(TEXTS[name])
    sound = path.read_bytes()
    assert len(Mechanism(load(path)).hinges) > 0
    opened = 0
    for case in range(CASES):
        chance = random.Random(f"{name} {case}")
        path.write_bytes(mangle(sound, path.suffix, chance))
        options = {"frame": -1, "unfold": True, "tolerance": 0.01, "lines": "1=outline", "page": 1}
        options = {key: options[key] for key in load_options(path) if chance.random() < 0.15}
        try:
            with suppress(InputError):
                Mechanism(load(path, **options))
                opened += 1
        except Exception as error:
            error.add_note(f"Case {case}, with {options}, is left in {path}")
            raise
    assert 0 < opened < CASES
