"""Where a picture lands on a flat blank."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.messages import Notice
from ..schema.structure import Sheet, Structure
from .uv_layout import unit_square_coordinates

Frame = tuple[float, float, float, float]
"""Left, bottom, width and height."""
_ALIKE = 3e-3
"""By this part, and by a pixel, a picture's shape may differ from that of what it covers."""
_WIDEST_BLEED = 0.05
"""Of the longer side."""


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    data: bytes
    """A PNG or JPEG file."""
    size: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Print:
    picture: Picture
    coordinates: Array
    """(vertices, 2): where each vertex of the sheet lies in the picture, from 0 to 1."""


def blank_coordinates(structure: Structure) -> Array:
    """Return a flat sheet's vertices as seen from its top side, fitted into the unit square."""
    flat = unit_square_coordinates(structure.sheets[0])
    if flat is None or len(structure.sheets) > 1 or structure.connections:
        raise InputError("Artwork is printed on one flat sheet, and this is none. Use its flat blank.")
    return flat


def fitted_page(sheet: Sheet, page: Frame | None) -> Frame | None:
    """Return the page of a drawing in the terms of ``blank_coordinates``, which no scaling changes."""
    if page is None:
        return None
    low, size = sheet.vertices[:, :2].min(axis=0), np.ptp(sheet.vertices, axis=0).max()
    left, bottom, width, height = (np.append(page[:2] - low, page[2:]) / size).tolist()
    return left, bottom, width, height


def place_picture(
    picture: Picture, flat: Array, page: Frame | None, *, is_inside: bool
) -> tuple[Print, list[Notice]]:
    """Cover the page or else the blank, whichever has the picture's shape, if need be with an even bleed.

    A picture for the inside shows the blank turned over from left to right.
    """
    frames = {"page": page, "blank": (0.0, 0.0, *flat.max(axis=0))}
    frame, message = _frame(picture, {name: np.array(frame) for name, frame in frames.items() if frame})
    coordinates = (flat - frame[:2]) / frame[2:]
    if is_inside:
        coordinates[:, 0] = 1 - coordinates[:, 0]
    return Print(picture, coordinates), [Notice("artwork-fit", message)] * bool(message)


def _frame(picture: Picture, frames: dict[str, Array]) -> tuple[Array, str]:
    aspect, slack = picture.size[0] / picture.size[1], _ALIKE + 1.5 / min(picture.size)
    for frame in frames.values():
        if abs(frame[2] / frame[3] / aspect - 1) < slack:
            return frame, ""
    for name, frame in frames.items():
        bleed = (frame[2] - aspect * frame[3]) / (2 * aspect - 2) if aspect != 1 else 0.0
        if 0 < bleed < _WIDEST_BLEED * frame[2:].max():
            share = f"{bleed / frame[2]:.1%} of its width"
            message = f"By its shape, {picture.name} was taken to cover the {name} with a bleed of {share}."
            return frame + bleed * np.array([-1, -1, 2, 2]), message
    name, frame = next(iter(frames.items()))
    height = round(picture.size[0] * frame[3] / frame[2])
    return frame, (
        f"{picture.name} has another shape than the {name}, and was stretched over it. "
        f"To avoid that, make it {picture.size[0]} × {height} pixels, or in that proportion."
    )
