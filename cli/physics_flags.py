"""The flags of ``rfs forces`` and ``rfs simulate``."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from typing import Any

from .output_flags import add_output_flags

Part = Callable[[str], tuple[int, int]]
"""Reads [SHEET:]INDEX."""


def add_force_flags(parser: ArgumentParser, part: Part) -> None:
    def vertices(text: str) -> tuple[int | tuple[int, int], ...]:
        if len(names := text.split(",")) != 2:
            raise ArgumentTypeError(f"{text!r} is not two vertices. Write them like 0,8")
        return tuple(part(name) if ":" in name else part(name)[1] for name in names)

    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        help=".csv for a table, .svg for a plot; give it twice for both",
    )
    parser.add_argument("--between", type=vertices, metavar="A,B", help="press on these two vertices")
    parser.add_argument("--gravity", action="store_true", help="add the panels' weight, along -Z")
    parser.add_argument("--amount", type=float, default=1.0, help="scales every target (default 1)")
    _add_shared_flags(parser, "springs rest at home")
    _add_hold(parser, part)


def add_simulation_flags(parser: ArgumentParser, part: Part) -> None:
    parser.add_argument("--seconds", type=float, default=2.0, metavar="S", help="how long (default 2)")
    _add_shared_flags(parser, "springs rest at the targets")
    parser.add_argument(
        "--damping",
        type=float,
        default=0.0,
        metavar="C",
        help="N·m·s/rad for each metre of crease (default 0)",
    )
    parser.add_argument("--no-gravity", action="store_true", help="as in space")
    supports = parser.add_mutually_exclusive_group()
    _add_hold(supports, part)
    supports.add_argument("--free", action="store_true", help="clamp nothing")
    parser.add_argument(
        "--ground",
        type=float,
        nargs="?",
        const=True,
        metavar="Z",
        help="add a floor at this height (default: under the lowest point)",
    )
    parser.add_argument("--motor", type=float, metavar="S", help="motors make the fold in so many seconds")
    parser.add_argument("--deploy", action="store_true", help="start folded, and head for the home pose")
    add_output_flags(parser)


def _add_shared_flags(parser: ArgumentParser, rest: str) -> None:
    parser.add_argument("--frames", type=int, default=60, help="frames, the first included (default 60)")
    parser.add_argument(
        "--spring",
        type=float,
        default=0.0,
        metavar="K",
        help=f"N·m/rad for each metre of crease (default 0); {rest}",
    )
    parser.add_argument("--density", type=float, default=1.0, metavar="D", help="kg/m² of panel (default 1)")


def _add_hold(parser: Any, part: Part) -> None:
    parser.add_argument("--hold", type=part, metavar="[SHEET:]FACET", help="clamp this facet")
