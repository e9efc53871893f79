"""The flags that say how to write a motion."""

import re
from argparse import ArgumentParser, ArgumentTypeError

from .carton_flags import add_card_flags

MOTION_FORMATS = (
    ".fold .blend .png .mp4 .glb .fbx .abc .usdc .csv .npz .pvd .mat .obj .stl .svg (a plot of the angles)"
)


def add_output_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--frame", type=int, metavar="N", help="the frame for .obj .stl .mat (default: the last)"
    )
    parser.add_argument("--size", type=_size, metavar="WxH", help="pixels for .png .mp4 .blend")
    parser.add_argument(
        "--bake",
        choices=("shape-keys", "objects", "armature"),
        help="the kind of animation in .blend .glb .fbx .abc .usdc (default: shape-keys)",
    )
    add_card_flags(parser)


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", text.lower())):
        raise ArgumentTypeError(f"{text!r} is not a size. Write it like 1280x720")
    return int(match[1]), int(match[2])
