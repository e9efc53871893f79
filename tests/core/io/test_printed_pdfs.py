import io

import numpy as np
import pypdf
import pytest
from dielines import tuck_box
from PIL import Image
from printed_pdfs import page_of, printed_pdf
from rfs.core import InputError, load
from rfs.core.animation.printing import Picture, place_picture
from rfs.core.io.artwork.pictures import own_artwork, read_picture

DIE = tuck_box(20, 10, 30, [(1, 4), (-1, 4)], [(1, 6), (-1, 6)])
ARTWORK = "1 0 0 rg -50 -50 200 200 re f 0 0 1 RG 2 w 2 15 m 18 15 l S"


def written(folder, data, name="die.pdf"):
    (folder / name).write_bytes(data)
    return folder / name


def rewritten(*sources, password=None):
    writer, data = pypdf.PdfWriter(), io.BytesIO()
    for source in sources:
        writer.append(io.BytesIO(source))
    if password:
        writer.encrypt(password, algorithm="RC4-128")
    writer.write(data)
    return data.getvalue()


@pytest.mark.parametrize("in_form", [False, True])
def test_the_die_is_read_at_true_size_and_is_not_printed(in_form, tmp_path):
    path = written(tmp_path, printed_pdf(DIE, ARTWORK, in_form=in_form))
    sheet, page = load(path).sheets[0], page_of(DIE)
    assert len(sheet.facets) == len(DIE.panels)
    assert np.ptp(sheet.vertices, axis=0)[:2] == pytest.approx(page[2:] - 20, abs=1e-3)
    for picture in (own_artwork(path, None, sheet), read_picture(path)):
        pixels = np.array(Image.open(io.BytesIO(picture.data)))[::-1]
        assert pixels[1:-1, 1:-1, 1].max() == 0, "the die's inks and the bleed's have green in them"
        rows, columns = np.nonzero(pixels[..., 2] > pixels[..., 0])
        middle = page[:2] + np.array([columns.mean(), rows.mean()]) / picture.size * page[2:]
        assert middle == pytest.approx([10, 15], abs=0.2)


def test_pages_are_chosen_and_a_bare_die_has_no_artwork(tmp_path):
    path = written(tmp_path, rewritten(printed_pdf(DIE), printed_pdf(DIE, ARTWORK)))
    assert "first-page" in [notice.kind for notice in load(path).notices]
    sheet = load(path, page=2).sheets[0]
    assert own_artwork(path, 1, sheet) is None and own_artwork(path, 2, sheet) is not None
    with pytest.raises(InputError, match="no page 3"):
        load(path, page=3)


def saved(kind):
    data = io.BytesIO()
    Image.new("RGB", (30, 20), "red").save(data, kind)
    return data.getvalue()


def test_a_scan_and_a_locked_file_are_refused(tmp_path):
    for data, words in (
        (saved("PDF"), "is a scan"),
        (rewritten(printed_pdf(DIE), password="x"), "encrypted"),
    ):
        with pytest.raises(InputError, match=words):
            load(written(tmp_path, data))


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "PDF"])
def test_a_picture_is_read_whatever_its_name_unless_it_is_cut_short(kind, tmp_path):
    width, height = read_picture(written(tmp_path, saved(kind), "art.png")).size
    assert width / height == pytest.approx(1.5, abs=0.01)
    for length in (0, 9, 30, len(saved(kind)) // 2):
        with pytest.raises(InputError, match=r"art\.png"):
            read_picture(written(tmp_path, saved(kind)[:length], "art.png"))


@pytest.mark.parametrize(
    ("size", "corner", "is_exact"),
    [
        ((1400, 700), (1 / 14, 1 / 7), True),
        ((1000, 400), (0, 0), True),
        ((1460, 760), (130 / 1460, 130 / 760), False),
        ((500, 500), (1 / 14, 1 / 7), False),
    ],
)
def test_a_picture_covers_the_page_or_the_blank_or_a_bleed(size, corner, is_exact):
    flat, picture = np.array([(0, 0), (1, 0.4)]), Picture("art", b"", size)
    for is_inside in (False, True):
        placed, notices = place_picture(picture, flat, (-0.1, -0.1, 1.4, 0.7), is_inside=is_inside)
        assert placed.coordinates[0] == pytest.approx([1 - corner[0] if is_inside else corner[0], corner[1]])
        assert (not notices) == is_exact
