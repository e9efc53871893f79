"""Each stated limit holds, and is found before the costly work begins."""

import ezdxf
import numpy as np
import pytest
from drawn import areas, box, build, ring
from format_samples import BOOK, load_json
from rfs.core import InputError, load
from rfs.core.base.input_limits import MAX_LINES
from rfs.core.io.common.xml_tree import Element
from rfs.core.io.svg.svg_counts import lines_in_element
from rfs.core.io.svg.svg_shapes import read_shape

OVER = MAX_LINES + 1
ENTITIES = "0\nSECTION\n2\nENTITIES\n"


# Each text breaks off in nonsense, which a reader that got that far would complain of instead.
@pytest.mark.parametrize(
    ("name", "start", "piece", "count"),
    [
        ("lines.svg", "<svg>", "<line/>", OVER),
        ("prefixed.svg", "<s:svg>", "<s:line/>", OVER),
        ("boxes.svg", "<svg>", "<rect/>", OVER // 4 + 1),
        ("path.svg", '<svg><path d="M0 0', " 1 1", OVER),
        ("paths.svg", "<svg>", '<path d="M0 0' + "h1" * 1000 + '"/>', 1001),
        ("points.svg", '<svg><polyline points="0,0', " 1,1", OVER),
        ("lines.dxf", ENTITIES, "0\nLINE\n10\n0\n20\n0\n", OVER),
        ("polyline.dxf", ENTITIES + "0\nLWPOLYLINE\n", " 10\n0\n 20\n0\n", OVER + 1),
        ("lines.cp", "", "1 0 0 1 1\n", OVER),
        ("lines.ori", "{", '"a"', OVER),
        ("lines.obj", "", "l 1 x\n", OVER),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_too_many_lines_are_refused_unparsed(tmp_path, name, start, piece, count):
    (tmp_path / name).write_text(start + piece * count + "\x22<<")
    with pytest.raises(InputError, match=r"has 1,00\d,\d+ lines.* limit is 1,000,000"):
        load(tmp_path / name)


def test_clones_and_blocks_count_their_lines(tmp_path):
    clones = '<use href="#a"/>' * 1001
    (tmp_path / "a.svg").write_text(f'<svg><defs><path id="a" d="M0 0{"h1" * 1000}"/></defs>{clones}</svg>')
    document = ezdxf.new()
    document.blocks.new("a").add_lwpolyline([(x, 0) for x in range(1001)])
    document.modelspace().add_blockref("a", (0, 0)).grid((1001, 1), (1, 1))
    document.saveas(tmp_path / "a.dxf")
    for name in ("a.svg", "a.dxf"):
        with pytest.raises(InputError, match=r"1,001,000 or more lines once"):
            load(tmp_path / name)


@pytest.mark.parametrize(
    "data", ["M0 0 1-1 2e-1,3E2z", "m0,0h1 2v3M4 4L5 5", "M0 0c1 0 2 0 3 0 1 0 2 0 3 0", "M1 1"]
)
def test_the_quick_count_agrees_with_the_parser(data):
    element = Element("path", {"d": data}, 1)
    assert lines_in_element(element) == len(read_shape(element, (1, 1)))


def test_frames_inherit_through_at_most_a_hundred(tmp_path):
    chain = [{"frame_parent": at, "frame_inherit": True} for at in range(101)]
    assert len(load_json(tmp_path, {**BOOK, "file_frames": chain[:100]}, frame=-1).sheets[0].facets) == 2
    with pytest.raises(InputError, match="inherit from one another, and the limit is 100"):
        load_json(tmp_path, {**BOOK, "file_frames": chain})


def test_a_large_drawing_does_not_need_64_bit_indices_by_default(monkeypatch):
    """On Windows, numpy 1 counts in 32 bits, which a product of two indices outgrows."""
    arange = np.arange

    def narrow(*arguments, **options):
        values = arange(*arguments, **options)
        return values.astype(np.int32) if values.dtype == np.int64 and not options else values

    monkeypatch.setattr(np, "arange", narrow)
    count = 220
    grid = [line for at in range(1, count) for line in (("M", at, 0, at, count), ("V", 0, at, count, at))]
    # These holes touch their facets' rims, and only a product of two indices finds that.
    holes = [
        line
        for at in range(count - 40, count)
        for line in ring("B", (at, at), (at + 0.7, at + 0.3), (at + 0.3, at + 0.7))
    ]
    structure = build(box(0, 0, count, count) + grid + holes)
    assert all(len(set(facet)) == len(facet) for facet in structure.sheets[0].facets)
    assert areas(structure).sum() == pytest.approx(count**2 - 40 * 0.2)
