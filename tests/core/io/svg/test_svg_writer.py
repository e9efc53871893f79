"""Exported SVG, read back and read by svgelements on its own."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import svgelements
from drawn import areas, box, build, creases, miura
from rfs.core import InputError, Sheet, Structure
from rfs.core.io.svg.svg_reader import read_svg
from rfs.core.io.svg.svg_writer import svg_text
from scipy.spatial.transform import Rotation


def read_back(structure):
    return read_svg(svg_text(structure).encode(), "test.svg")


def of_every_kind(unit):
    lines = [*box(0, 0, 80, 50), *box(2, 2, 6, 6)]
    lines += [(letter, 10 * at + np.pi, 0, 10 * at, 50) for at, letter in enumerate("MVCUFJM", 1)]
    return build(lines, angles=[np.nan] * 8 + [1.0, -0.25, *[np.nan] * 5], unit=unit)


@pytest.mark.parametrize("unit", ["unit", "m", "cm", "mm", "um", "nm", "in", "pt"])
def test_a_pattern_reads_back_the_same(unit):
    structure = of_every_kind(unit)
    again = read_back(structure)
    assert again.unit == unit
    assert creases(again, 12) == creases(structure, 12)
    assert sorted(again.sheets[0].vertices.tolist()) == sorted(structure.sheets[0].vertices.tolist())
    assert sorted(areas(again)) == pytest.approx(sorted(areas(structure)))


@pytest.mark.parametrize(
    ("unit", "inches"), [("mm", 80 / 25.4), ("m", 80 / 0.0254), ("in", 80), ("pt", 80 / 72)]
)
def test_the_scale_is_true(unit, inches):
    left, _, right, _ = svgelements.SVG.parse(io.StringIO(svg_text(of_every_kind(unit))), ppi=96).bbox()
    assert (right - left) / 96 == pytest.approx(inches, rel=1e-5)


def test_a_sheet_in_another_plane_is_seen_from_its_top_and_one_face_down_from_above():
    structure = build(miura(3))
    sheet = structure.sheets[0]

    def changed(vertices, facets):
        return read_back(Structure((Sheet(vertices, facets, sheet.edges, sheet.targets),)))

    upright = changed(Rotation.from_euler("x", 90, degrees=True).apply(sheet.vertices.copy()), sheet.facets)
    assert creases(upright) == creases(structure)
    face_down = changed(sheet.vertices, [facet[::-1] for facet in sheet.facets])
    assert creases(face_down) == {middle: -target for middle, target in creases(structure).items()}


def test_a_name_stays_text():
    name = '</title><script>alert("&é")</script>'
    root = ElementTree.fromstring(svg_text(replace(build(miura(2)), name=name + "\0")))
    assert root[0].text == name
    assert not [element for element in root.iter() if "script" in element.tag]


@pytest.mark.parametrize(
    ("tip", "cause"), [((0.5, -1, 1), "not flat"), ((0.5, 0.5, 0), "folded onto itself")]
)
def test_what_is_not_flat_is_refused(tip, cause):
    sheet = Sheet([(0, 0, 0), (1, 0, 0), (0, 1, 0), tip], [(0, 1, 2), (1, 0, 3)])
    with pytest.raises(InputError, match=cause):
        svg_text(Structure((sheet,)))
