"""The card and the artwork of a motion that Blender writes."""

import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core import InputError, Mechanism, Motion, Structure
from ..core.animation.card.boards import usual_thickness
from ..core.animation.card.slabs import why_no_card
from ..core.animation.printing import Frame, Picture, Print, blank_coordinates, fitted_page, place_picture
from ..core.design.cartons.print_side import print_side_out
from ..core.io.artwork.pictures import own_artwork, read_picture, without_artwork_notices
from ..rfs_addon.outputs import BLENDER_SUFFIXES
from .report import Report

_FLAGS = ("card", "board", "artwork", "artwork_inside")
_PDF = re.compile(r"(.+\.(?:pdf|ai))(?:#(\d{1,9}))?", re.IGNORECASE)


class Finish:
    """It refuses what it can before the solve."""

    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._prints: list[Print | None] = [None, None]
        self._is_shown = Path(options.output).suffix.lower() in BLENDER_SUFFIXES and options.thickness is None
        self._has_shape_keys = options.bake in (None, "shape-keys")
        for flag in (f"--{name.replace('_', '-')}" for name in _FLAGS if getattr(options, name) is not None):
            if options.thickness is not None:
                raise InputError(f"{flag} is for thin panels. Leave out either it or --thickness.")
            if not self._is_shown:
                raise InputError(
                    f"{flag} is for the outputs that Blender writes, such as .blend, .glb and .png."
                )
        if (options.card or options.board) and not self._has_shape_keys:
            raise InputError(
                "The creases of card bend, so it needs shape keys. Leave out --bake, or the card."
            )

    def printed(self, blank: Structure, page: Frame | None, report: Report) -> Structure:
        """Place the artwork on a structure as it was read, and return it with its printed side out."""
        options, sheet = self._options, blank.sheets[0]
        if not self._is_shown:
            return blank
        is_own = options.artwork is None or (
            options.artwork == options.input and _PDF.fullmatch(options.input)
        )
        outside = own_artwork(options.input, options.page, sheet) if is_own else _picture(options.artwork)
        pictures = outside, _picture(options.artwork_inside)
        for side, picture in enumerate(pictures):
            if picture:
                flat = blank_coordinates(blank)
                placed, notices = place_picture(picture, flat, fitted_page(sheet, page), is_inside=bool(side))
                sources = Mechanism(blank).mesh.vertex_sources if options.glue else slice(None)
                self._prints[side] = replace(placed, coordinates=placed.coordinates[sources])
                report.add_notices("Note", "notices", notices)
        blank = without_artwork_notices(blank) if outside and is_own else blank
        return print_side_out(blank) if outside else blank

    def arguments(self, motion: Motion) -> dict[str, Any]:
        """Return those of ``write_output``. A printed or glued carton is card unless that is turned off."""
        options, (outside, inside) = self._options, self._prints
        card, board = options.card, options.board or "coated"
        is_carton = options.glue or inside or (outside and motion.structure.stages)
        if card is None and (
            options.board or (is_carton and self._has_shape_keys and not why_no_card(motion))
        ):
            card = usual_thickness(motion.structure, board)
        return {"card": card or 0.0, "board": board, "prints": (outside, inside)}


def _picture(source: str | None) -> Picture | None:
    if source is None or source.lower() == "none":
        return None
    paged = _PDF.fullmatch(source)
    return read_picture(paged[1], int(paged[2])) if paged and paged[2] else read_picture(source)
