"""SVG as Inkscape, Illustrator and others write it."""

import numpy as np
import pytest
from drawn import areas, bodies, creases, notices, tally
from rfs.core import InputError
from rfs.core.io.svg.svg_reader import read_svg

OUTLINE = '<rect width="100" height="100" fill="none" stroke="black"/>'
UPRIGHT = 'x1="30" y1="0" x2="30" y2="100"'


def read(body, root="", prolog=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return read_svg(f"{prolog}<svg {spaces} {root}>{body}</svg>".encode(), "test.svg")


def test_the_pattern_looks_from_above_as_it_did_in_the_editor():
    structure = read(OUTLINE + '<path d="M0 20H100" stroke="red"/><path d="M0 90H100" stroke="blue"/>')
    assert creases(structure) == {(50, -20): 180, (50, -90): -180}
    assert areas(structure).min() > 0
    assert not structure.notices


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ('<line L stroke="#0f0"/>', "CUT"),
        ('<line L stroke="Yellow"/>', "BEND"),
        ('<line L stroke="rgb(100%, 0%, 100%)"/>', "UNMARKED"),
        ('<line L stroke="hsl(240, 100%, 50%)"/>', -180),
        ('<line L stroke="rgba(255,0,0,.5)"/>', 90),
        ('<line L stroke="rgb(255 0 0 / 25%)"/>', 45),
        ('<line L stroke="#f00 icc-color(x, 0, 1, 1, 0)"/>', 180),
        (
            '<g opacity=".5" stroke-opacity=".1">'
            '<line L style="opacity:.5;stroke-opacity:.8" stroke="red"/></g>',
            36,
        ),
        ('<g color="blue" stroke="currentColor"><line L stroke="inherit"/></g>', -180),
        ('<line L stroke="red" style="stroke : blue"/>', -180),
        (
            '<line L class="a b" stroke="red"/><style>'
            "<![CDATA[/* } */ .x,.b{fill:none;stroke:#00F;}]]></style>",
            -180,
        ),
        ('<style>#i{stroke:red} line.a{stroke:blue}</style><line L id="i" class="a"/>', 180),
        ('<style>.a{stroke:red} .b{stroke:blue}</style><line L class="b a"/>', -180),
        ('<style>.a{stroke:red !important}</style><line L class="a" style="stroke:blue"/>', 180),
        ('<style>.k line{stroke:red} .k>line{stroke:blue}</style><g class="k"><g><line L/></g></g>', 180),
        (
            "<style>@media print{.a{stroke:red} line{stroke:red}} *{stroke:blue} "
            "rect{stroke:#000}</style><line L/>",
            -180,
        ),
        (
            '<defs><linearGradient id="s"><stop style="stop-color:#00f"/></linearGradient>'
            '<linearGradient id="t" xlink:href="#s"/></defs><line L stroke="url(#t)"/>',
            -180,
        ),
        ('<g id="Valley_folds"><line L stroke="black"/></g>', -180),
        ('<g inkscape:label="Mountain 45°"><line L stroke="#888"/></g>', 45),
        ('<g id="Creases"><line L stroke="blue"/></g>', -180),
        ('<line L stroke="black" stroke-dasharray="4 2"/>', 90),
        ('<line L stroke="blue" stroke-dasharray="4 2"/>', -180),
    ],
)
def test_ways_to_give_a_line_its_meaning(body, meaning):
    assert creases(read(OUTLINE + body.replace(" L", " " + UPRIGHT))) == {(30, -50): meaning}


@pytest.mark.parametrize(
    ("color", "meaning"),
    [
        ("#ED1C24", 180),
        ("#fe0101", 180),
        ("#2E3192", -180),
        ("#0071BC", -180),
        ("green", "CUT"),
        ("#EC008C", "UNMARKED"),
    ],
)
def test_nearly_right_colours_are_accepted_and_reported(color, meaning):
    structure = read(OUTLINE.replace("black", "#231F20") + f'<line {UPRIGHT} stroke="{color}"/>')
    assert creases(structure) == {(30, -50): meaning}
    assert "5 lines" in notices(structure)["near-colors"]


@pytest.mark.parametrize(
    "body",
    [
        '<polyline points="30,0 30,40 30 1e2"/>',
        '<path d="m30,0 0,40v60"/>',
        '<path d="M30.,0V100z"/>',
        '<path d="M30 0c0 0 0 30 0 100"/>',
        '<path d="M30 0A0 0 0 0 0 30 100"/>',
        '<line x1="30%" x2="22.5pt" y2="100%"/>',
        '<g transform="translate(30)"><g transform="rotate(90) scale(2)"><path d="M0 0H50"/></g></g>',
        '<path transform="matrix(0,1,1,0,30,0)" d="M0 0H100"/>',
        '<path style="transform: translate(30px, 0) rotate(90deg)" d="M0 0H100"/>',
        '<path transform="rotate(180 50 50)" d="M70 0V100"/>',
        '<defs><path id="p" d="M0 0V50"/></defs><use xlink:href="#p" x="15" transform="scale(2)"/>',
        '<symbol id="s" viewBox="0 0 10 10"><path d="M3 0V10"/></symbol>'
        '<use href="#s" width="100" height="100"/>',
        '<svg x="20" width="20" height="100" viewBox="5 5 2 2" preserveAspectRatio="none">'
        '<path d="M6 5V7"/></svg>',
        '<switch><foreignObject/><g><a><path d="M30 0V100"/></a></g><path d="M60 0V100"/></switch>',
        '<marker><path d="M60 0V100"/></marker><clipPath><path d="M70 0V100"/></clipPath>'
        '<path d="M30 0V100"/>',
    ],
)
def test_ways_to_draw_a_line(body):
    assert creases(read(f'{OUTLINE}<g stroke="red">{body}</g>', 'viewBox="0 0 100 100"')) == {(30, -50): 180}


@pytest.mark.parametrize(
    ("root", "unit", "side"),
    [
        ('width="210mm" height="297mm" viewBox="0 0 210 297"', "mm", 100),
        ('width="21cm" height="29.7cm" viewBox="-5 -5 2100 2970"', "cm", 1),
        ('width="8.5in" height="11in" viewBox="0 0 612 792"', "in", 100 / 72),
        ('width="100mm" height="100mm"', "mm", 100 * 25.4 / 96),
        ('height="50pt" viewBox="0 0 400 100"', "pt", 50),
        ('width="100%" height="100%" viewBox="0 0 200 200"', "unit", 100),
        ('width="400px" height="900px" viewBox="0 0 200 200"', "unit", 200),
    ],
)
def test_physical_units_carry_over(root, unit, side):
    structure = read(OUTLINE, root)
    assert structure.unit == unit
    assert np.ptp(structure.sheets[0].vertices, axis=0) == pytest.approx([side, side, 0])


def test_rounding_follows_the_digits_through_transforms():
    body = '<g transform="scale(10)" stroke="#000"><path d="M0 0H10.25V7.5H0z"/></g>'
    assert read(body).rounding == pytest.approx(0.05)


def test_what_is_left_out_is_counted():
    structure = read(
        f'{OUTLINE}<line {UPRIGHT} stroke="red"/><text>A</text><text>B</text><image href="other.png"/>'
        '<g style="display:none"><path d="M0 9H100" stroke="red"/></g><circle r="5"/>'
        '<use href="other.svg#a"/>'
        '<path d="M0 9H100" stroke="red" visibility="hidden"/><path d="M0 5H100M0 6H100" stroke="cyan"/>'
        '<g id="Dimensions"><path d="M0 70H100" stroke="black"/></g><path d="M0 8H100" stroke="redd"/>'
    )
    assert tally(structure) == {180: 1}
    found = notices(structure)
    for words in (
        "2 text elements",
        "1 image",
        "2 hidden",
        "1 unstroked",
        "1 outside or",
        "1 unreadable stroke",
    ):
        assert words in found["ignored-elements"]
    assert '#00ffff (2), #000000 on "Dimensions" (1)' in found["ignored-lines"]


@pytest.mark.parametrize(
    ("outline", "area"),
    [
        ('<circle cx="50" cy="50" r="50"/>', np.pi * 2500),
        ('<ellipse cx="50" cy="50" rx="80" ry="50"/>', np.pi * 4000),
        ('<rect width="100" height="100" rx="10"/>', 1e4 - (4 - np.pi) * 100),
        ('<path d="M50 0a50 50 0 1 0 0 100a50 50 0 100-100"/>', np.pi * 2500),
        ('<path d="M0 0H100Q150 50 100 100H0z"/>', 1e4 + 2 / 3 * 2500),
        ('<path d="M0 0H100V100H0z"/><circle cx="20" cy="20" r="9"/>', 1e4 - np.pi * 81),
    ],
)
def test_curved_outlines_work(outline, area):
    structure = read(f'<g stroke="black">{outline}</g><path d="M50 0V100" stroke="red"/>')
    assert areas(structure).sum() == pytest.approx(area, rel=4e-3)
    assert bodies(structure) == 2


def test_a_curved_cut_frees_a_flap():
    structure = read(
        OUTLINE + '<path d="M31 47C0 0 100 0 72 49" stroke="lime"/><path d="M31 47 72 49" stroke="red"/>'
    )
    assert bodies(structure) == 2
    assert tally(structure)[180] == 1


def test_a_curve_beside_the_sheet_is_ignored():
    logo = read(OUTLINE + f'<line {UPRIGHT} stroke="red"/><circle cx="200" r="9" stroke="red"/>')
    assert tally(logo) == {180: 1}
    assert "Ignored 1 curved crease" in notices(logo)["curved-crease"]


@pytest.mark.parametrize(
    ("cut", "crease", "target"),
    [("red", "blue", 90), ("red", "#0a0", 90), ("gray", "blue", -180), ("#0f0", "red", 180)],
)
def test_an_outline_of_another_colour_is_guessed(cut, crease, target):
    structure = read(OUTLINE.replace("black", cut) + f'<line {UPRIGHT} stroke="{crease}"/>')
    assert creases(structure) == {(30, -50): target}
    assert "as outline" in notices(structure)["guessed-lines"]


def test_illustrator_entities_work():
    prolog = (
        '<?xml version="1.0" encoding="iso-8859-1"?>\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" '
        '"http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd" [<!ENTITY ns_ai "http://ns.adobe.com/ai">'
        '<!ENTITY tint "#00f"><!ENTITY st0 "fill:none;stroke:&tint;;">]>'
    )
    assert tally(read(f'{OUTLINE}<line {UPRIGHT} style="&st0;"/>', 'xmlns:i="&ns_ai;"', prolog)) == {-180: 1}


def test_a_namespace_prefix_on_every_tag_works():
    text = '<s:svg xmlns:s="http://www.w3.org/2000/svg"><s:rect width="2" height="3" stroke="#000"/></s:svg>'
    assert areas(read_svg(text.encode(), "test.svg")).tolist() == [6]


def test_no_other_file_is_read(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY words "from elsewhere">')
    with pytest.raises(InputError, match="refers to another file"):
        read("<title>&a;</title>", prolog=f'<!DOCTYPE svg [<!ENTITY a SYSTEM "{other.as_uri()}">]>')
    structure = read(f"<title>a&words;</title>{OUTLINE}", prolog=f'<!DOCTYPE svg SYSTEM "{other.as_uri()}">')
    assert structure.metadata == {"title": "a"}


LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
CLONES = "".join(f'<g id="g{level + 1}">' + f'<use href="#g{level}"/>' * 10 + "</g>" for level in range(9))


@pytest.mark.parametrize(
    ("body", "entities", "cause"),
    [
        ("&e9;", '<!ENTITY e0 "ha">' + LAUGHS, "expands past the limit"),
        ("&a;" * 2000, f'<!ENTITY a "{"a" * 9000}">', "characters from XML entities"),
        ("&a;", '<!ENTITY a "&b;"><!ENTITY b "&a;">', "not yet declared"),
        (f'<defs><g id="g0">{OUTLINE}</g>{CLONES}</defs><use href="#g9"/>', "", "clones are expanded"),
        ('<g id="a"><use href="#a"/></g>', "", "clone of itself"),
        ("<g>" * 5000 + "</g>" * 5000, "", "levels of nesting"),
        ("".join(f'<use id="u{at}" href="#u{at + 1}"/>' for at in range(5000)), "", "levels of groups"),
        ("<g>", "", "not well-formed XML: mismatched tag at line 1"),
        ('\n\n<path d="M0 0L5 x 7 7" stroke="red"/>', "", r'<path> at line 3 .* d="M0 0L5 x 7 7"'),
        ('<path d="M0 0L5" stroke="red"/>', "", "not valid SVG"),
        ('<line x2="1,5" stroke="red"/>', "", 'x2="1,5"'),
        ('<line x2="1e999" stroke="red"/>', "", "not a finite number"),
        ('<g transform="shift(3)"/>', "", "transform="),
        ('<image href="scan.png"/>', "", "no lines.* Ignored 1 image"),
    ],
    ids=lambda value: value[:25],
)
def test_refusals(body, entities, cause):
    with pytest.raises(InputError, match=cause):
        read(body, prolog=f"<!DOCTYPE svg [{entities}]>")


@pytest.mark.parametrize(
    ("body", "x"),
    [
        ('<line L transform="scale(.5 1)" transform-origin="50 50"/>', 40),
        ('<line L style="transform:rotate(180deg);transform-origin:center"/>', 70),
        ('<line L transform="scale(.5 1)" transform-origin="top right"/>', 65),
        ('<line L style="transform:scale(3,1);transform-box:fill-box;transform-origin:50% 50%"/>', 30),
        ('<g transform="scale(2 1)" style="transform-box:fill-box"><line L/><path d="M20 0" /></g>', 30),
        ('<line x1="25vw" x2="25vmin" y2="100vh"/>', 25),
        ('<line x1="2rem" x2="2em" y2="100"/>', 32),
        ('<line x1="25.4Q" x2=".25in" y2="100"/>', 24),
    ],
)
def test_origins_and_units_of_css(body, x):
    body = f'{OUTLINE}<g stroke="red">{body.replace(" L", " " + UPRIGHT)}</g>'
    assert creases(read(body, 'viewBox="0 0 100 100"')) == {(x, -50): 180}


@pytest.mark.parametrize(
    "body",
    [
        '<line L style="stroke:var(--none, blue)"/>',
        "<style>:root{--Valley:#00f} line{stroke:var(--Valley, red)}</style><line L/>",
        '<g style="--a:blue;--b:var(--a)"><line L stroke="var(--c, var(--b, rgb(255,0,0)))"/></g>',
        '<g stroke="blue" style="--a:var(--a)var(--a)"><line L style="stroke:var(--a)"/></g>',
    ],
)
def test_variables(body):
    assert tally(read(OUTLINE + body.replace(" L", " " + UPRIGHT))) == {-180: 1}


@pytest.mark.parametrize(
    ("root", "unit", "side"),
    [
        ('style="width:20cm;height:20cm"', "cm", 20),
        ('width="5mm" height="5mm" style="width:2in;height:2in"', "in", 2),
        ('width="5mm" height="5mm" style="width:100%;height:auto"', "mm", 5),
        ('width="400Q" height="400Q"', "mm", 100),
        ('width="100vw" height="100vh"', "unit", 100),
    ],
)
def test_sizes_in_a_style(root, unit, side):
    structure = read(
        '<rect style="width:100px;height:100px" stroke="#000"/>', f'viewBox="0 0 100 100" {root}'
    )
    assert (structure.unit, areas(structure).sum()) == (unit, pytest.approx(side**2))
