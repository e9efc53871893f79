"""The flags that say how to read INPUT."""

from argparse import ArgumentParser

from .carton_flags import add_order_flags


def add_input_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        help=".fold .npz .svg .cp .ori .opx .dxf .pdf .ai .obj, or a pattern such as miura:rows=20",
    )
    group = parser.add_argument_group("reading the input")
    group.add_argument(
        "--tolerance", type=float, metavar="LENGTH", help="merge a drawing's points this close"
    )
    group.add_argument(
        "--lines",
        action="append",
        metavar="PEN=ROLE[:ANGLE],...",
        help="say what a drawing's pens mean, as in red=valley:90,notes=ignore; rfs analyze lists them",
    )
    group.add_argument("--page", type=int, metavar="N", help="the page of a PDF, counted from 1")
    group.add_argument("--from-frame", type=int, metavar="N", help="the FOLD frame to take as the home pose")
    group.add_argument("--unfold", action="store_true", help="take a folded form towards flat")
    group.add_argument(
        "--precision",
        type=float,
        metavar="EDGES",
        help="the error to forgive in coordinates, in edge lengths",
    )
    add_order_flags(parser)
