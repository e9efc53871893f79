"""The flags of ``rfs net``."""

from argparse import ArgumentParser


def add_net_flags(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="MESH", help=".obj .stl .fold, or a pattern such as eggbox")
    parser.add_argument("--tolerance", type=float, metavar="LENGTH", help="merge vertices this close")
    parser.add_argument("--from-frame", type=int, metavar="N", help="the FOLD frame to take as the mesh")
    group = parser.add_argument_group("for .svg .pdf .dxf")
    group.add_argument("--paper", help="A5 to A0, Letter, Legal, Tabloid, or WxH in mm (default A4)")
    group.add_argument(
        "--size",
        type=float,
        metavar="MM",
        help="the finished model's longest extent (default: its true size)",
    )
    group.add_argument(
        "--tabs", type=float, metavar="MM", help="the height of glue tabs; 0 for none (default 5)"
    )
    group.add_argument("--no-numbers", action="store_true", help="leave out the numbers of matching edges")
