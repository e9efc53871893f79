"""DXF and PDF of flat patterns, read by our reader, by ezdxf and by PDFium."""

from dataclasses import replace

import ezdxf
import numpy as np
import pypdf
import pypdfium2
import pytest
from drawn import areas, box, build, creases
from rfs.core import InputError, Sheet, Structure, load
from rfs.core.io.common.completeness import check_complete
from rfs.core.io.pages.dxf_writer import write_dxf
from rfs.core.io.pages.pdf_writer import write_pdf


def pattern(unit="mm"):
    lines = [*box(0, 0, 80, 50), *box(2, 2, 6, 6)]
    lines += [(letter, 10 * at + np.pi, 0, 10 * at, 50) for at, letter in enumerate("MVJMV", 1)]
    return build(lines, angles=[np.nan] * 8 + [1.0, -0.05, *[np.nan] * 3], unit=unit)


@pytest.mark.parametrize("unit", ["unit", "m", "mm", "in"])
def test_a_dxf_reads_back_the_same(tmp_path, unit):
    write_dxf(pattern(unit), path := tmp_path / "a.dxf")
    check_complete(path)
    again = load(path)
    assert again.unit == unit
    assert creases(again, 6) == creases(pattern(unit), 6)
    assert sorted(areas(again)) == pytest.approx(sorted(areas(pattern(unit))))


def test_a_cutter_gets_closed_outlines_last(tmp_path):
    write_dxf(pattern(), tmp_path / "a.dxf")
    document = ezdxf.readfile(tmp_path / "a.dxf")
    assert not document.audit().has_errors
    assert [(line.dxf.layer, line.closed) for line in list(document.modelspace())[-2:]] == [("Cut", True)] * 2


@pytest.mark.parametrize(("unit", "millimetres"), [("mm", 80), ("in", 2032), ("unit", 80), ("m", 80_000)])
def test_a_pdf_is_true_to_scale(tmp_path, unit, millimetres):
    write_pdf(pattern(unit), path := tmp_path / "a.pdf")
    check_complete(path)
    page = pypdf.PdfReader(path, strict=True).pages[0]
    assert page.mediabox.width <= 14_400
    assert page.mediabox.width * page.user_unit * 25.4 / 72 == pytest.approx(1.04 * millimetres)
    image = pypdfium2.PdfDocument(path)[0].render(520 / float(page.mediabox.width)).to_numpy()
    assert np.ptp(np.flatnonzero((image < 255).any(axis=(0, 2)))) == pytest.approx(500, abs=2)


def test_a_pdf_names_its_layers_and_spot_colours_and_keeps_its_title_as_text(tmp_path):
    write_pdf(replace(pattern(), name=") >> 折"), tmp_path / "a.pdf")
    reader = pypdf.PdfReader(tmp_path / "a.pdf", strict=True)
    layers = {group["/Name"] for group in reader.root_object["/OCProperties"]["/OCGs"]}
    assert {"Cut", "Mountain 57.2957795 deg", "Valley 180 deg"} < layers
    spots = {space[1] for space in reader.pages[0]["/Resources"]["/ColorSpace"].values()}
    assert spots == {"/Cut", "/Mountain", "/Valley", "/Joined"}
    assert reader.metadata.title == ") >> 折"


@pytest.mark.parametrize("write", [write_dxf, write_pdf])
def test_what_is_not_flat_is_refused(tmp_path, write):
    sheet = Sheet([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0.5, -1, 1)], [(0, 1, 2), (1, 0, 3)])
    with pytest.raises(InputError, match="not flat"):
        write(Structure((sheet,)), tmp_path / "a")
