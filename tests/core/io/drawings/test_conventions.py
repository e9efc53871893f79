"""The ways in which each trade draws a fold, and the user's last word on them."""

import json

import ezdxf
import numpy as np
import pytest
import shapely
from drawn import areas, bodies, creases, notices, tally
from reference import SHARED, needs_shared
from rfs.core import InputError, Mechanism, fold, load
from rfs.core.io.drawings.legend import Legend
from rfs.core.io.drawings.vocabulary import layer_angle, note_angle

STRIP = "M0 0H90V40H0z"
FOLDS = "M30 0V40M60 0V40"
TRAY = "M20 0H60V20H80V50H60V70H20V50H0V20H20z"
TRAY_FOLDS = [(20 + 20j, 60 + 20j), (60 + 20j, 60 + 50j), (60 + 50j, 20 + 50j), (20 + 50j, 20 + 20j)]
SQUARE, DIAGONALS, MIDDLE = "M0 0H80V80H0z", "M0 0 80 80M80 0 0 80", "M0 40H80"


def path(data, stroke="#000", layer="", **attributes):
    extra = "".join(
        f' {key.replace("_", "-")}="{value}"' for key, value in ({"fill": "none"} | attributes).items()
    )
    element = f'<path d="{data}" stroke="{stroke}"{extra}/>'
    return f'<g id="{layer}">{element}</g>' if layer else element


def data_of(pairs, digits=3):
    return "".join(
        f"M{a.real:.{digits}f} {a.imag:.{digits}f} {b.real:.{digits}f} {b.imag:.{digits}f}" for a, b in pairs
    )


@pytest.fixture
def svg(tmp_path):
    def read(*parts, root='viewBox="-10 -10 120 100"', **options):
        (tmp_path / "a.svg").write_text(f"<svg {root}>{''.join(parts)}</svg>", encoding="utf-8")
        return load(tmp_path / "a.svg", **options)

    return read


@pytest.fixture
def dxf(tmp_path):
    def read(*lines, texts=(), prepare=lambda document: None, **options):
        """Each of the lines is (points, attributes), and each text (words, place, rotation)."""
        document = ezdxf.new()
        for points, attributes in lines:
            document.modelspace().add_lwpolyline(points, dxfattribs=attributes)
        for words, place, rotation in texts:
            document.modelspace().add_text(words, dxfattribs={"insert": place, "rotation": rotation})
        prepare(document)
        document.saveas(tmp_path / "a.dxf")
        return load(tmp_path / "a.dxf", **options)

    return read


def frame(x0, y0, x1, y1, **attributes):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], attributes


def upright(x, low=0, high=40, **attributes):
    return [(x, low), (x, high)], attributes


@pytest.mark.parametrize("color", ["#0f0", "#00a651", "red", "blue", "#f0f"])
@pytest.mark.parametrize("layer", ["Crease", "score_lines", "Half-Cut"])
def test_on_a_dieline_the_layer_outranks_the_colour(svg, color, layer):
    structure = svg(path(STRIP, layer="Cut"), path(FOLDS, color, layer))
    assert tally(structure) == {90: 2}
    assert "guessed-lines" in notices(structure)


def test_signed_or_faded_colours_on_a_crease_layer_keep_their_meaning(svg):
    parts = [path(f"M{x} 0V40", color, "creases") for x, color in ((20, "red"), (40, "blue"), (60, "lime"))]
    assert tally(svg(path(STRIP, layer="cut"), *parts)) == {180: 1, -180: 1, "CUT": 1}
    assert tally(svg(path(STRIP, layer="cut"), path(FOLDS, "blue", "creases", opacity=0.25))) == {-45: 2}


@pytest.mark.parametrize(
    "valleys",
    [
        {"stroke_dasharray": "3 2"},
        {"stroke": "#999"},
        {"stroke": "#666"},
        {"stroke": "blue", "stroke_dasharray": "1"},
    ],
)
def test_black_mountains(svg, valleys):
    structure = svg(path(SQUARE + DIAGONALS), path(MIDDLE, **valleys))
    assert tally(structure) == {180: 4, -180: 2}
    assert "guessed-lines" in notices(structure)


def test_cuts_of_a_dieline_are_not_taken_for_black_mountains(svg):
    flaps = svg(path("M0 0H90V40H0zM30 0V20M60 0V20"), path("M0 20H90M30 20V40", stroke_dasharray="2"))
    assert tally(flaps) == {90: 4, "CUT": 2}
    nested = (
        path("M0 0H120V20H110V40H0zM60 0V40"),
        path("M15 0V40M30 0V40M45 0V40M90 0V40", stroke_dasharray="2"),
    )
    assert tally(svg(*nested)) == {90: 4, "CUT": 1}


@pytest.mark.parametrize(
    ("data", "hinges", "area"),
    [
        (TRAY + data_of(TRAY_FOLDS), 4, 4000),
        ("M0 0H30V40H0zM30 0H60V40H30zM60 0H90V40H60z", 2, 3600),
        (STRIP + FOLDS + "M40 10H50V20H40z", 2, 3500),
        (STRIP + "M30 0V15M30 25V40M60 0V15M60 25V40M20 15H70V25H20z", 4, 3100),
        (STRIP + "M30 0V40M20 15H40V25H20z", 1, 3400),
        (STRIP + FOLDS + "M-9 -9H99V49H-9z", 2, 3600),
    ],
)
def test_one_pen_for_everything(svg, data, hinges, area):
    structure = svg(path(data))
    assert np.degrees(Mechanism(structure).hinges.targets) == pytest.approx([90] * hinges)
    assert areas(structure).sum() == pytest.approx(area)
    assert "within it as mountain" in notices(structure)["guessed-lines"]


def test_marks_that_fold_nothing_do_not_stand_in_for_creases(svg):
    structure = svg(path(STRIP + FOLDS), path("M0 45H90M40 20H50", "orange"))
    assert (tally(structure), "ignored-lines" in notices(structure)) == ({90: 2}, True)


def test_black_mountains_on_a_page_without_a_border(svg):
    structure = svg(path(DIAGONALS), path(MIDDLE, stroke_dasharray="2"), root='viewBox="0 0 80 80"')
    assert tally(structure) == {180: 4, -180: 2}


def test_inner_black_lines_stay_cuts_beside_real_creases(svg):
    assert tally(svg(path(STRIP + "M30 0V40"), path("M60 0V40", "red"))) == {180: 1, "CUT": 1}


def perforated(start, end, dash, gap, phase):
    span = abs(end - start)
    stops = [(max(at, 0), min(at + dash, span)) for at in np.arange(phase - dash - gap, span, dash + gap)]
    return [
        (start + (end - start) * a / span, start + (end - start) * b / span) for a, b in stops if b > a + 0.2
    ]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("color", "target"), [("blue", -180), ("#000", 90)])
def test_perforations_are_creases(svg, seed, color, target):
    random = np.random.default_rng(seed)
    dash, gap, turn = random.uniform(0.8, 4), random.uniform(1, 3), np.exp(1j * seed)
    corners = turn * np.array(
        [20, 60, 60 + 20j, 80 + 20j, 80 + 50j, 60 + 50j, 60 + 70j, 20 + 70j, 20 + 50j, 50j, 20j, 20 + 20j]
    )
    dashes = [
        d for a, b in TRAY_FOLDS for d in perforated(a * turn, b * turn, dash, gap, random.uniform(0, 3))
    ]
    dashes = [dashes[at] for at in random.permutation(len(dashes))]
    structure = svg(
        path(data_of(zip(corners, np.roll(corners, 1), strict=True))), path(data_of(dashes), color)
    )
    assert tally(structure) == {target: 4}
    assert np.sort(areas(structure)) == pytest.approx([600, 600, 800, 800, 1200], rel=1e-3)
    assert "joined-dashes" in notices(structure)


def test_perforations_meet_at_an_inner_vertex(svg):
    rays = [perforated(40 + 40j, end, 3, 2, 1) for end in (0, 80, 80j, 80 + 80j, 40j, 80 + 40j)]
    red, blue = ([dash for ray in part for dash in ray] for part in (rays[:4], rays[4:]))
    structure = svg(path(SQUARE), path(data_of(red), "red"), path(data_of(blue), "blue"))
    assert tally(structure) == {180: 4, -180: 2}


def test_a_row_of_dashes_that_leads_nowhere_is_no_crease(svg):
    structure = svg(path(STRIP), path(FOLDS + "M45 14v2m0 2v2m0 2v2", "red"))
    assert (tally(structure), "joined-dashes" in notices(structure)) == ({180: 2}, False)


def test_marks_at_the_ends_of_bends(dxf):
    marks = [upright(x, *ends, layer="Bend down") for x in range(5, 90, 5) for ends in ((0, 3), (197, 200))]
    assert tally(dxf(frame(0, 0, 90, 200), *marks)) == {90: 17}


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("UP  90° R 1", -90),
        ("DOWN 22,5° R0.5", 22.5),
        ("BEND DN 135.00", 135),
        ("45° up", -45),
        ("NACH OBEN 30°", -30),
    ]
    + [(text, None) for text in ("THIS SIDE UP", "SETUP 90", "UP 2000", "R 1")],
)
def test_the_words_of_a_bend_note(text, degrees):
    assert note_angle(text) == degrees


@pytest.mark.parametrize("pen", [{"linetype": "CENTER"}, {"layer": "BEND"}, {}])
def test_notes_give_bends_their_direction_and_angle(dxf, pen):
    lines = (
        frame(0, 0, 90, 40),
        frame(55, 15, 65, 25),
        upright(30, **pen),
        upright(60, 0, 15, **pen),
        upright(60, 25, **pen),
    )
    structure = dxf(*lines, texts=[("UP 30%%d R1", (29, 5), 90), ("DOWN 120° R1", (62, 2), 90)])
    assert creases(structure) == {(30, 20): -30, (60, 7.5): 120, (60, 32.5): 120}
    assert "2 notes" in notices(structure)["bend-notes"]


def test_a_note_in_an_svg(svg):
    note = '<text transform="translate(28 30) rotate(-90)"><tspan>UP 60°</tspan></text>'
    assert creases(svg(path(STRIP), path(FOLDS, stroke_dasharray="2"), note)) == {
        (30, -20): -60,
        (60, -20): 90,
    }


@pytest.mark.parametrize("colors", [("#000", "#000"), ("blue", "red")])
def test_export_paper_model(svg, colors):
    parts = [
        path(FOLDS, "#fff", **{"class": "inner_background"}),
        path("M30 0V40", colors[0], stroke_dasharray=".5 1", **{"class": "convex"}),
        path("M60 0V40", colors[1], stroke_dasharray="1 .5 .2 .5", **{"class": "concave"}),
        path(STRIP, "#fff", **{"class": "outer_background"}),
        path(STRIP, **{"class": "outer"}),
        path("M60 0H90V40H60z", "none", fill="#eee", **{"class": "sticker"}),
    ]
    assert creases(svg(*parts)) == {(30, -20): 90, (60, -20): -90}


@pytest.mark.parametrize("tab", ["M90 0 98 6V34L90 40z", "M90 0 98 6V34L90 40", "M90 9 98 12V28L90 31z"])
@pytest.mark.parametrize("color", ["#000", "#888"])
def test_tabs_fold_at_the_outline(svg, tab, color):
    structure = svg(path(tab, color, "Glue_tabs"), path(STRIP, layer="outline"), path(FOLDS, "blue"))
    assert creases(structure) == {(30, -20): -180, (60, -20): -180, (90, -20): 90}


def test_a_tab_keeps_its_own_crease_and_a_glue_zone_is_no_tab(svg, dxf):
    tab = path("M90 0 98 6V34L90 40z", layer="tabs")
    assert tally(svg(tab, path(STRIP), path(FOLDS + "M90 0V40", "blue"))) == {-180: 3}
    zone = dxf(
        frame(0, 0, 90, 40, layer="cut"), upright(30, layer="crease"), frame(50, 5, 80, 35, layer="glue")
    )
    assert np.sort(areas(zone)) == pytest.approx([1200, 2400])


@pytest.mark.parametrize("layer", ["HALFCUT", "half cut", "Kiss-Cut"])
def test_a_half_cut_is_a_crease(dxf, layer):
    assert tally(dxf(frame(0, 0, 90, 40, layer="CUT"), upright(30, layer=layer, color=2))) == {90: 1}


@pytest.mark.parametrize("layer", ["Sketch_Internal", "IV_INTERIOR_PROFILES", "Cut-outs"])
def test_inner_cut_outs_have_a_layer_of_their_own(dxf, layer):
    lines = (
        frame(0, 0, 90, 40, color=5),
        upright(30, layer="Bends", color=1),
        frame(50, 10, 60, 20, layer=layer, color=30),
    )
    assert areas(dxf(*lines)).sum() == pytest.approx(3500)


@pytest.mark.parametrize(
    "hiding", ['display="none"', 'visibility="hidden"', 'stroke-width="0"', 'opacity="0"']
)
def test_hidden_lines_are_used_only_if_there_are_no_others(svg, hiding):
    hidden = f"<g {hiding}>{path(FOLDS, 'red')}</g>"
    assert tally(svg(path(STRIP), hidden, path("M45 0V40", "blue"))) == {-180: 1}
    for outline in (path(STRIP), f"<g {hiding}>{path(STRIP)}</g>"):
        structure = svg(outline, hidden)
        assert (tally(structure), "hidden-lines" in notices(structure)) == ({180: 2}, True)


def test_hidden_lines_of_no_known_meaning_stay_hidden_even_if_faulty(svg):
    junk = f'<g display="none">{path("M45 0V40", "cyan")}{path("M0 0 oops", "red")}</g>'
    assert tally(svg(path(STRIP + FOLDS), junk)) == {90: 2}


def test_frozen_layers(dxf):
    lines = frame(0, 0, 90, 40), upright(30, layer="valley")
    assert tally(dxf(*lines, prepare=lambda document: document.layers.add("valley").freeze())) == {-180: 1}


@pytest.mark.parametrize("cap", ["flat", "square", "round"])
@pytest.mark.parametrize("width", [0.2, 1.0])
def test_strokes_that_were_expanded_to_shapes(svg, cap, width):
    def expanded(lines, color):
        shape = shapely.MultiLineString(lines).buffer(width / 2, cap_style=cap, join_style="mitre")
        rings = shapely.get_rings(shapely.get_parts(shape))
        data = "".join("M" + " ".join(f"{x:.4f},{y:.4f}" for x, y in ring.coords) + "z" for ring in rings)
        return path(data, "none", fill=color)

    structure = svg(
        expanded([[(0, 0), (80, 0), (80, 80), (0, 80), (0, 0)]], "#000"),
        expanded([[(0, 0), (80, 80)], [(80, 0), (0, 80)]], "red"),
        expanded([[(0, 40), (80, 40)]], "blue"),
    )
    assert tally(structure) == {180: 4, -180: 2}
    assert np.sort(areas(structure)) == pytest.approx([800] * 4 + [1600] * 2, rel=1e-3)


@pytest.mark.parametrize(
    "dot", ['<circle cx="{}" cy="{}" r="1" fill="#fff"', '<circle cx="{}" cy="{}" r="1" fill="none"']
)
def test_dots_on_the_vertices(svg, dot):
    dots = [dot.format(x, y) + ' stroke="#000"/>' for x in (0, 30, 60, 90) for y in (0, 40)]
    structure = svg(path(STRIP), path(FOLDS, "red"), *dots)
    assert areas(structure) == pytest.approx([1200] * 3)
    assert "ignored-dots" in notices(structure)


def test_a_relief_hole_is_no_dot(svg):
    hole = '<circle cx="40" cy="40" r="1.5" fill="none" stroke="#000"/>'
    structure = svg(path(SQUARE), path("M0 40H40M40 40H80M40 0V40M40 40V80", "red"), hole)
    assert areas(structure).sum() == pytest.approx(6400 - np.pi * 2.25, abs=0.1)


@pytest.mark.parametrize("root", ['viewBox="0 0 80 80" width="8cm"', 'width="80" height="80"'])
def test_the_page_is_the_sheet(svg, root):
    structure = svg(path(DIAGONALS + "M40 0 80 40 40 80 0 40z", "red"), path(MIDDLE, "blue"), root=root)
    assert areas(structure).sum() == pytest.approx(64 if "cm" in root else 6400)
    assert (set(tally(structure)), "page-as-sheet" in notices(structure)) == ({180, -180}, True)


@pytest.mark.parametrize(
    "sheet",
    [
        path(TRAY, "none", fill="tan"),
        path(TRAY[:-1], "none", fill="tan"),
        '<rect x="20" width="40" height="70"/><rect y="20" width="80" height="30"/>',
    ],
)
def test_a_filled_shape_is_the_sheet(svg, sheet):
    background = '<rect x="-10" y="-10" width="120" height="100" fill="#fff"/>'
    structure = svg(background, sheet, path(data_of(TRAY_FOLDS), "red"))
    assert (areas(structure).sum(), bodies(structure)) == (pytest.approx(4000), 5)
    assert "filled-sheet" in notices(structure)


@pytest.mark.parametrize(
    ("layer", "degrees"), [("Valley 22,5°", 22.5), ("valley_22,5", 22.5), ("fold 1,2", None)]
)
def test_a_decimal_comma_in_a_layer(layer, degrees):
    assert layer_angle(layer, bare=True) == degrees


PENS = (
    path(STRIP),
    path("M30 0V40", "red", "Lid, 2", opacity=0.5),
    path("M60 0V40", "cyan", stroke_dasharray="2"),
)


@pytest.mark.parametrize(
    ("lines", "meanings"),
    [
        ("", [90]),
        ("red=valley", [-90]),
        ("#F00=valley:30, dashed=mountain", [-30, 180]),
        ("lid, 2=V:22,5,3=crease:-10", [-22.5, -10]),
        ("Lid, 2 #ff0000 solid=free,#00ffff dashed=slit", ["UNMARKED", "CUT"]),
        ({"red": ("mountain", 15), 3: "bend"}, [15, "BEND"]),
        ("2=ignore,3=valley:180", [-180]),
    ],
)
def test_the_user_has_the_last_word(svg, lines, meanings):
    assert [meaning for _, meaning in sorted(creases(svg(*PENS, lines=lines)).items())] == meanings


def test_the_legend_lists_every_pen(svg):
    legend = Legend("3=valley:45")
    assert not svg(*PENS, path("M45 0V40", "blue", display="none"), lines=legend).notices[1:]
    assert [(row.pen.name, row.count, row.meaning, row.source) for row in legend.rows] == [
        ("#000000 solid", 4, "outline", "colour"),
        ("Lid, 2 #ff0000 solid", 1, "mountain:180", "colour"),
        ("#00ffff dashed", 1, "valley:45", "user"),
        ("#0000ff solid hidden", 1, "ignore", "guess"),
    ]


def test_a_guess_can_be_overruled_or_given_an_angle(svg, dxf):
    assert tally(svg(path(STRIP + FOLDS), lines="black=outline")) == {"CUT": 2}
    assert tally(svg(path(STRIP + FOLDS), lines="black=panels:-60")) == {-60: 2}
    noted = {"texts": [("UP 30°", (29, 5), 90)], "lines": "bend=mountain:10"}
    assert tally(dxf(frame(0, 0, 90, 40), upright(30, layer="BEND"), **noted)) == {10: 1}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("green=valley", "no pen 'green'. Its pens are \"#000000 solid\""),
        ("red=hill", "role 'hill'. Use one of outline"),
        ("red", "Write PEN=ROLE"),
        ("red=valley:200", "from 0 to 180"),
        ("red=valley:nan", "from 0 to 180"),
        ("red=slit:20", "takes no angle"),
        (7, "Give a text"),
    ],
)
def test_wrong_lines_are_named(svg, lines, cause):
    with pytest.raises(InputError, match=cause):
        svg(*PENS, lines=lines)


def test_lines_apply_to_editors_files_and_not_to_meshes(tmp_path):
    (tmp_path / "a.cp").write_text("1 0 0 2 0\n1 2 0 2 2\n1 2 2 0 2\n1 0 2 0 0\n4 1 0 1 2")
    assert tally(load(tmp_path / "a.cp", lines="auxiliary=valley:70")) == {-70: 1}
    with pytest.raises(InputError, match=r"lines.*\.svg"):
        load("miura", lines="red=valley")


REPORTED = SHARED / "data/reported"
EXPECTED = json.loads((REPORTED / "expected.json").read_text()) if REPORTED.is_dir() else {}


@needs_shared
@pytest.mark.parametrize("name", EXPECTED)
def test_reported_drawings(name):
    expected, mechanism = EXPECTED[name], Mechanism(load(REPORTED / name))
    middle = mechanism.hinges.axes[0].mean(axis=0)
    found = {
        "facets": len(mechanism.facets),
        "hinges": len(mechanism.hinges),
        "status": fold(mechanism, 2).status,
        "targets": sorted(np.degrees(mechanism.hinges.targets)),
        "width_mm": np.ptp(mechanism.facets.vertices[:, 0]),
        "crease_x": middle[0],
        "crease_middle": middle[:2].tolist(),
    }
    for key in expected.keys() - {"kind", "check"}:
        assert found[key] == pytest.approx(expected[key]), key
