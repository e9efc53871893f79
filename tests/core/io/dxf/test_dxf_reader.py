"""DXF as packaging, laser-cutting and sheet-metal programs write it."""

import io

import ezdxf
import numpy as np
import pytest
from drawn import areas, bodies, creases, notices, tally
from rfs.core import InputError
from rfs.core.io.dxf.dxf_reader import read_dxf

CORNERS = [(0, 0), (100, 0), (100, 60), (0, 60)]


def encoded(document):
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def read(document):
    return read_dxf(encoded(document), "test.dxf")


def sheet(outline=None, *pens, units=4, version="R2010"):
    """Return a document with an outline, and an upright line at x = 20, 40, ... for each pen."""
    document = ezdxf.new(version, units=units)
    document.modelspace().add_polyline2d(CORNERS, close=True, dxfattribs=outline)
    for index, pen in enumerate(pens, 1):
        document.modelspace().add_line((20 * index, 0), (20 * index, 60), dxfattribs=pen)
    return document


def layer(name, color=256):
    return {"layer": name, "color": color}


@pytest.mark.parametrize(
    ("outline", "pens", "targets"),
    [
        (layer("CUT"), [layer("MOUNTAIN"), layer("Valley folds")], [180, -180]),
        (layer("CutLine", 250), [layer("MountainLine", 5), layer("ValleyLine", 1)], [180, -180]),
        (layer("Cut", 1), [layer("Crease", 3), layer("Cut dimensions", 5), layer("Perf", 2)], [90, 90]),
        (layer("Schnitt"), [layer("Rillung"), layer("Layer 7", 1)], [90]),
        (
            layer("IV_OUTER_PROFILE"),
            [layer("IV_BEND"), layer("IV_TANGENT"), layer("IV_BEND_DOWN")],
            [-90, 90],
        ),
        (layer("0"), [layer("BEND"), layer("BEND_EXTENT")], [-90]),
        (layer("0"), [layer("valley 45"), layer("MOUNTAIN_120deg"), layer("Crease 2")], [-45, 120, 90]),
        (layer("Découpe"), [layer("Vallée"), layer("山折り")], [-180, 180]),
        (layer("outline"), [layer("folds", 1), layer("folds", 5)], [180, -180]),
        (
            layer("0"),
            [layer("0", 1), layer("0", 5), layer("0", 3), layer("0", 6)],
            [180, -180, "CUT", "UNMARKED"],
        ),
        (layer("cut"), [layer("cut", 1), layer("cut", 5)], [180, -180]),
        (layer("creases"), [layer("creases", 1), layer("creases", 5)], [180, -180]),
        (layer("0"), [{"true_color": 0xEE1111}, {"true_color": 0x1111EE}], [180, -180]),
        (layer("0", 1), [layer("0", 5), layer("0", 5)], [90, 90]),
        (layer("0"), [layer("0", 3)], [90]),
        (layer("0"), [layer("0", 5)], [-90]),
        (layer("0"), [{"linetype": "DASHED"}], [90]),
        (layer("0"), [{"linetype": "DASHDOT"}, {"linetype": "DASHED"}], [180, -180]),
        ({"layer": "Design", "linetype": "Cut"}, [{"layer": "Design", "linetype": "Crease"}], [90]),
    ],
)
def test_creases_by_layer_colour_or_line_type(outline, pens, targets):
    structure = read(sheet(outline, *pens))
    assert [target for _, target in sorted(creases(structure).items())] == targets
    assert areas(structure).sum() == pytest.approx(6000)
    is_guessed = 90 in targets or -90 in targets or any("linetype" in pen for pen in pens)
    assert ("guessed-lines" in notices(structure)) == is_guessed


def test_layers_lend_their_colour_and_dashes_and_can_be_hidden():
    document = sheet(None, layer("a"), layer("b"), layer("c"), layer("d"))
    document.layers.add("A", color=1)
    document.layers.add("b", color=5)
    document.layers.add("c", color=1).off()
    document.layers.add("d", color=1).freeze()
    document.modelspace().add_text("Lid")
    document.paperspace().add_line((0, 9), (100, 9))
    structure = read(document)
    assert creases(structure) == {(20, 30): 180, (40, 30): -180}
    assert notices(structure) == {"ignored-elements": "Ignored 2 hidden objects, 1 TEXT object."}

    document = sheet(None, layer("a"))
    document.linetypes.add("Gestrichelt", [3, 2, -1])
    document.layers.add("a", linetype="Gestrichelt")
    assert tally(read(document)) == {90: 1}


def test_blocks_nest_turn_repeat_and_take_their_insert_s_layer():
    document = sheet()
    document.blocks.new("line", base_point=(5, 5)).add_line((5, 5), (35, 5))
    document.blocks.new("upright").add_blockref("line", (0, 0), {"rotation": 90, "xscale": 2})
    document.blocks.new("offset", base_point=(7, 0)).add_line((7, 0), (7, 60), {"color": 0})
    model = document.modelspace()
    model.add_blockref("upright", (10, 0), layer("valley"))
    model.add_blockref("offset", (50, 0), {"color": 1}).grid((1, 3), (0, 15))
    assert creases(read(document)) == {(10, 30): -180, (50, 30): 90, (65, 30): 90, (80, 30): 90}


def test_curved_cuts_and_creases():
    document = ezdxf.new()
    model = document.modelspace()
    model.add_lwpolyline([(0, 0, 0), (100, 0, 1), (100, 60, 0), (0, 60, 0)], "xyb", close=True)
    model.add_circle((-20, 20), 5, {"extrusion": (0, 0, -1)})
    model.add_ellipse((70, 30), (10, 0), 0.5)
    model.add_line((50, 0), (50, 60), layer("crease"))
    model.add_spline([(0, 0), (0, 25), (0, 60)])
    structure = read(document)
    assert areas(structure).sum() == pytest.approx(6000 + np.pi * (450 - 25 - 50), rel=1e-3)
    assert bodies(structure) == 2
    model.add_arc((0, 60), 10, 270, 360, dxfattribs=layer("crease"))
    assert "1 curved crease" in notices(read(document))["curved-creases"]


def arc_points(structure):
    (notice,) = (notice for notice in structure.notices if notice.kind == "curved-creases")
    return structure.sheets[0].vertices[np.array(notice.place.edges)[:, 1:].ravel(), :2]


@pytest.mark.parametrize("way", ["arc", "mirrored", "bulge", "ellipse", "rational"])
def test_every_kind_of_arc_keeps_to_its_circle(way):
    document, pen = sheet(), layer("mountain")
    model = document.modelspace()
    if way == "arc":
        model.add_arc((0, 0), 40, 0, 90, dxfattribs=pen)
    elif way == "mirrored":
        model.add_arc((0, 0), 40, 90, 180, dxfattribs={**pen, "extrusion": (0, 0, -1)})
    elif way == "bulge":
        model.add_lwpolyline([(0, 40, -np.tan(np.pi / 8)), (40, 0, 0)], "xyb", dxfattribs=pen)
    elif way == "ellipse":
        model.add_ellipse((0, 0), (0, 40), 1, -np.pi / 2, 0, dxfattribs=pen)
    else:
        model.add_rational_spline([(40, 0), (40, 40), (0, 40)], [1, 0.5**0.5, 1], degree=2, dxfattribs=pen)
    assert np.hypot(*arc_points(read(document)).T) == pytest.approx(40, rel=1e-5)


def test_a_spline_of_degree_two_is_its_parabola():
    document = sheet()
    document.modelspace().add_open_spline([(20, 0), (50, 80), (80, 0)], 2, dxfattribs=layer("valley"))
    x, y = arc_points(read(document)).T
    assert y == pytest.approx(40 - (x - 50) ** 2 * 40 / 900, abs=1e-6)


def test_a_spline_of_degree_one_is_its_polygon():
    document = ezdxf.new()
    document.modelspace().add_open_spline([*CORNERS, CORNERS[0]], 1)
    document.modelspace().add_line((50, 0), (50, 60), layer("valley"))
    assert areas(read(document)) == pytest.approx([3000, 3000])


def test_the_frame_of_a_fitted_polyline_is_not_drawn():
    document = sheet()
    polyline = document.modelspace().add_polyline2d([], dxfattribs={**layer("valley"), "flags": 4})
    polyline.append_vertices([(50, 0), (90, 30), (50, 60)], {"flags": 16})
    polyline.append_vertices([(50, 0), (50, 60)], {"flags": 8})
    assert creases(read(document)) == {(50, 30): -180}


@pytest.mark.parametrize(
    ("code", "unit", "width"),
    [(4, "mm", 100), (1, "in", 100), (2, "in", 1200), (14, "m", 10), (0, "unit", 100)],
)
def test_units(code, unit, width):
    structure = read(sheet(units=code))
    assert (structure.unit, structure.sheets[0].vertices.max()) == (unit, pytest.approx(width))


def test_old_and_binary_files():
    document = sheet(layer("Découpe"), layer("Vallée"), version="R12", units=0)
    assert tally(read(document)) == {-180: 1}
    document = sheet(None, layer("谷"), version="R2000")
    assert tally(read(document)) == {-180: 1}
    document.encoding = "cp932"
    assert tally(read(document)) == {-180: 1}
    stream = io.BytesIO()
    sheet(None, layer("valley")).write(stream, fmt="bin")
    structure = read_dxf(stream.getvalue(), "test.dxf")
    assert (tally(structure), structure.unit) == ({-180: 1}, "mm")


def test_blocks_without_bound_are_refused():
    document = sheet()
    for level in range(30):
        block = document.blocks.new(f"b{level}")
        for _ in range(3):
            block.add_blockref(f"b{level + 1}", (0, 0))
    document.modelspace().add_blockref("b0", (0, 0))
    with pytest.raises(InputError, match="blocks are expanded"):
        read(document)
    document.blocks.new("b30").add_blockref("b7", (0, 0))
    with pytest.raises(InputError, match="inserts itself"):
        read(document)


def test_refusals():
    document = sheet()
    data = encoded(document)
    document.modelspace().add_line((0, 0, 0), (0, 0, 9))
    for wrong, cause in [
        (encoded(document), "not a flat drawing"),
        (data[: data.index(b"SEQEND")], "truncated"),
        (b"AC1032\0\0", "DWG"),
        (b"solid cube\n", "Line 1 .* group code"),
        (encoded(ezdxf.new()), "has no lines"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_dxf(wrong, "test.dxf")


@pytest.mark.parametrize(
    ("page", "written", "name"),
    [
        ("gbk", "gbk", "山"),
        ("gbk", "utf-8", "山折"),
        ("cp932", "cp932", "山折り"),
        ("cp1252", "utf-8", "Montaña"),
    ],
)
def test_the_declared_code_page(page, written, name):
    document = sheet(None, layer(name), layer("valley"), version="R2000")
    document.encoding = page
    document.write(stream := io.StringIO())
    assert tally(read_dxf(stream.getvalue().encode(written), "test.dxf")) == {180: 1, -180: 1}
