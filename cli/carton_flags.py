"""The flags that make a carton of a dieline."""

import re
from argparse import ArgumentParser, ArgumentTypeError


def add_order_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("closing a carton")
    group.add_argument(
        "--order", action="store_true", help="find stages in which no panel passes through another"
    )
    group.add_argument(
        "--inside",
        type=_pair,
        action="append",
        metavar="FACET,FACET",
        help="of two flaps that end on one another, lay the first inside; implies --order",
    )
    group.add_argument(
        "--glue", action="store_true", help="glue the carton, and erect it from flat; implies --order"
    )


def add_card_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("card and print, in the outputs that Blender writes")
    group.add_argument(
        "--artwork",
        metavar="FILE",
        help="PNG, JPEG or PDF[#PAGE] for the outside; none drops a PDF dieline's own",
    )
    group.add_argument("--artwork-inside", metavar="FILE", help="the same for the inside")
    group.add_argument(
        "--card", type=float, metavar="LENGTH", help="the board's thickness, for the eye; 0 is none"
    )
    group.add_argument(
        "--board", choices=("coated", "kraft", "corrugated"), help="its kind (default: coated)"
    )


def _pair(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9}) *, *(\d{1,9})", text.strip())):
        raise ArgumentTypeError(f"{text!r} is not two facets. Write them like 4,7")
    return int(match[1]), int(match[2])
