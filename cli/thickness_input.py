"""INPUT with the solid panels that its flags ask for."""

from argparse import Namespace

from .. import core
from ..core import InputError, Structure
from .progress import progress_bar
from .thickness_flags import OWN_AMOUNT


def with_thickness(structure: Structure, options: Namespace) -> Structure:
    if getattr(options, "hinge", None):
        # A part to print is made from the thin pattern.
        return structure
    # Offset panels fit the whole fold, however much of it a command goes through.
    is_for_panels = options.taper or options.command in OWN_AMOUNT
    amount = getattr(options, "amount", 1.0) if is_for_panels else 1.0
    if options.thickness is None:
        if options.taper or amount != 1:
            raise InputError(
                f"--{'taper' if options.taper else 'amount'} is for solid panels. Add --thickness."
            )
        return structure
    if amount != 1:
        # The panels' targets are scaled already.
        options.amount = 1.0
    with progress_bar("Thickening") as show:
        return core.thicken(structure, options.thickness, taper=options.taper, amount=amount, progress=show)
