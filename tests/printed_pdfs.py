"""A dieline as a designer's PDF: spot colours for the die, over artwork."""

import zlib

import numpy as np
import shapely

MARGIN = 10.0


def page_of(die):
    """Return the left, bottom, width and height of the page in the dieline's coordinates."""
    left, bottom, right, top = shapely.total_bounds(list(die.panels.values()))
    return np.array([left - MARGIN, bottom - MARGIN, right - left + 2 * MARGIN, top - bottom + 2 * MARGIN])


def printed_pdf(die, artwork="", *, in_form=False):
    """``artwork`` is PDF operators in the dieline's millimetres. The font /F is Helvetica Bold."""
    left, bottom, width, height = page_of(die)
    points = 72 / 25.4

    def strokes(lines):
        rows = ([f"{x:.4f} {y:.4f}" for x, y in line.coords] for line in lines)
        return " ".join(f"{row[0]} m {' l '.join(row[1:])} l S" for row in rows)

    def spot(name, color):
        tint = f"<</FunctionType 2 /Domain [0 1] /N 1 /C0 [1 1 1] /C1 [{color}]>>"
        return f"/{name} [/Separation /{name} /DeviceRGB {tint}]"

    def stream(settings, text):
        data = zlib.compress(text.encode("latin-1"))
        return (
            f"<<{settings} /Filter /FlateDecode /Length {len(data)}>>\nstream\n".encode()
            + data
            + b"\nendstream"
        )

    cuts, creases = die.lines()
    lines = f"1 w /Cut CS 1 SCN {strokes(cuts)} /Crease CS 1 SCN {strokes(creases)}"
    lines += f" /Bleed CS 1 SCN {left + 7} {bottom + 7} {width - 14} {height - 14} re S"
    spots = " ".join([spot("Cut", "1 0 1"), spot("Crease", "0 1 1"), spot("Bleed", "0 1 0")])
    font = "/Font <</F <</Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold>>>>"
    objects = [
        b"<</Type /Catalog /Pages 2 0 R>>",
        b"<</Type /Pages /Kids [3 0 R] /Count 1>>",
        f"<</Type /Page /Parent 2 0 R /MediaBox [0 0 {width * points} {height * points}] "
        "/Contents [4 0 R 5 0 R] "
        f"/Resources <</ColorSpace <<{spots}>> {font} /XObject <</Die 6 0 R>>>>>>".encode(),
        stream("", f"{points} 0 0 {points} {-left * points} {-bottom * points} cm q {artwork} Q"),
        stream("", "/Die Do" if in_form else lines),
        stream(f"/Subtype /Form /BBox [-999 -999 999 999] /Resources <</ColorSpace <<{spots}>>>>", lines),
    ]
    data, starts = b"%PDF-1.6\n", []
    for number, body in enumerate(objects, 1):
        starts.append(len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    table = "".join(f"{start:010} 00000 n \n" for start in starts)
    trailer = f"trailer <</Size 7 /Root 1 0 R>>\nstartxref\n{len(data)}\n%%EOF"
    return data + f"xref\n0 7\n0000000000 65535 f \n{table}{trailer}".encode()
