"""The flags that give INPUT solid panels."""

from argparse import ArgumentParser

OWN_AMOUNT = ("analyze", "export")
"""The commands that have an --amount for the sake of the panels alone."""


def add_thickness_flags(parser: ArgumentParser, command: str) -> None:
    group = parser.add_argument_group("solid panels")
    group.add_argument("--thickness", type=float, metavar="LENGTH", help="give a thin pattern solid panels")
    group.add_argument("--taper", action="store_true", help="bevel the panels, instead of offsetting them")
    if command in OWN_AMOUNT:
        group.add_argument(
            "--amount", type=float, default=1.0, help="make the panels for this part of the fold (default 1)"
        )
