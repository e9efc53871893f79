"""The flags that give INPUT solid panels."""

from argparse import ArgumentParser

OWN_AMOUNT = ("analyze", "export")
"""The commands that have an --amount for the sake of the panels alone."""
PART_SIZES = {
    "web_thickness": "of a living hinge (default 0.4 mm)",
    "web_width": "the gap that it spans (default: five times its thickness)",
    "clearance": "between bodies, and round pins (default 0.3 mm)",
}


def add_thickness_flags(parser: ArgumentParser, command: str) -> None:
    group = parser.add_argument_group("solid panels")
    group.add_argument("--thickness", type=float, metavar="LENGTH", help="give a thin pattern solid panels")
    group.add_argument("--taper", action="store_true", help="bevel the panels, instead of offsetting them")
    if command in OWN_AMOUNT:
        group.add_argument(
            "--amount", type=float, default=1.0, help="make the panels for this part of the fold (default 1)"
        )
    if command == "export":
        group = parser.add_argument_group("a part to print, as .stl or .3mf")
        group.add_argument(
            "--hinge", choices=("living", "pin"), help="join tapered panels by webs or by pins"
        )
        for name, summary in PART_SIZES.items():
            group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="LENGTH", help=summary)
