"""The commands and flags of ``rfs``."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from importlib.metadata import PackageNotFoundError, version

from .input_flags import add_input_flags
from .net_flags import add_net_flags
from .output_flags import MOTION_FORMATS, add_output_flags
from .physics_flags import add_force_flags, add_simulation_flags
from .thickness_flags import add_thickness_flags


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "rfs",
        description="Fold rigid origami, kirigami, thick panels and stacked sheets exactly.",
        epilog="Exit codes: 0 moved, 2 bad input, 3 locked.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Rigid Fold {_version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, outputs: str = "") -> ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        sub = commands.add_parser(
            name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False
        )
        if outputs:
            sub.add_argument(
                "-o", "--output", required=True, help=f"its extension picks the format: {outputs}"
            )
        sub.add_argument("--json", action="store_true", help="print one JSON object instead of the report")
        if name not in ("patterns", "net"):
            add_input_flags(sub)
            add_thickness_flags(sub, name)
        if name in ("fold", "analyze"):
            sub.add_argument(
                "--material",
                choices=("rigid", "paper", "auto"),
                help="rigid panels (the default), paper that bends, or rigid where that gets there",
            )
            sub.add_argument("--verbose", action="store_true", help="log each step of the solver on stderr")
        return sub

    fold = command(
        "fold",
        "fold a structure and write the motion",
        MOTION_FORMATS,
    )
    fold.add_argument("--frames", type=int, default=60, help="frames, the first included (default 60)")
    fold.add_argument("--amount", type=float, default=1.0, help="scales every target (default 1)")
    fold.add_argument("--stop-at-contact", action="store_true", help="end where panels first touch")
    fold.add_argument("--branch", type=int, metavar="N", help="fold along branch N; -N goes the other way")
    fold.add_argument("--bend", action="store_true", help="let panels bend where rigid ones cannot follow")
    add_output_flags(fold)
    anchors = fold.add_mutually_exclusive_group()
    anchors.add_argument("--hold", type=_part, metavar="[SHEET:]FACET", help="keep this facet still")
    anchors.add_argument("--center", action="store_true", help="keep the structure centred")

    analyze = command(
        "analyze", "count hinges, loops and freedom, and say what keeps a structure from folding"
    )
    analyze.add_argument("--collisions", action="store_true", help="find where panels first collide")
    analyze.add_argument(
        "--branches",
        type=int,
        nargs="?",
        const=8,
        metavar="N",
        help="list up to N finite motions (default 8)",
    )

    repair = command(
        "repair", "move the vertices as little as possible until it folds exactly", ".fold .npz .svg"
    )
    repair.add_argument(
        "--pin",
        type=_parts,
        default=[],
        metavar="[SHEET:]VERTEX,...",
        help="vertices that must stay in place",
    )
    repair.add_argument(
        "--max-move", type=float, default=0.2, metavar="EDGES", help="how far a vertex may move (default 0.2)"
    )
    command(
        "export",
        "write a structure in another format, unfolded",
        ".fold .npz .svg .dxf .pdf .obj .stl .3mf .mat",
    )
    add_net_flags(command("net", "cut a mesh open into a net that folds back to it", ".fold .svg .pdf .dxf"))
    add_force_flags(command("forces", "find the force, torques and energy along the fold"), _part)
    release = "release a structure under gravity, springs and motors, and write the motion"
    add_simulation_flags(command("simulate", release, f"{MOTION_FORMATS} .xml (a MuJoCo model)"), _part)
    command("patterns", "list the built-in patterns and their parameters")
    return parser


def _version() -> str:
    try:
        return version("rigid-fold")
    except PackageNotFoundError:
        return "(not installed)"


def _part(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(?:(\d{1,9}):)?(\d{1,9})", text.strip())):
        raise ArgumentTypeError(f"{text!r} is not an index. Write it like 5, or 1:5 for sheet 1")
    return int(match[1] or 0), int(match[2])


def _parts(text: str) -> list[tuple[int, int]]:
    return [_part(part) for part in text.split(",")]
