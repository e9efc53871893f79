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


def _pair(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9}) *, *(\d{1,9})", text.strip())):
        raise ArgumentTypeError(f"{text!r} is not two facets. Write them like 4,7")
    return int(match[1]), int(match[2])
