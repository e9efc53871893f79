"""A motion, written as OUTPUT and its flags say."""

from argparse import Namespace
from pathlib import Path

from .. import core
from ..core import InputError, Motion
from ..core.files import check_output
from ..core.io.common.atomic import check_writable
from ..core.io.formats import MOTION_SUFFIXES
from ..rfs_addon.outputs import BLENDER_SUFFIXES, check_blender, write_output
from .carton_finish import Finish
from .progress import progress_bar
from .report import Report


def check_motion_output(options: Namespace) -> None:
    """Refuse an output before the solve rather than after it."""
    check_output(options.output, (*MOTION_SUFFIXES, *BLENDER_SUFFIXES), frame=options.frame)
    if _needs_blender(options):
        check_writable(options.output)
        check_blender(Path(options.output).suffix.lower(), options.size)
    elif options.size:
        raise InputError("--size is for .png, .mp4 and .blend outputs. Leave it out.")
    elif options.bake:
        raise InputError(
            "--bake is for the outputs that Blender writes, such as .blend, .glb and .fbx. Leave it out."
        )


def write_motion(motion: Motion, options: Namespace, report: Report, finish: Finish) -> None:
    if _needs_blender(options):
        with progress_bar("Writing") as show:
            mode = (options.bake or "shape-keys").upper().replace("-", "_")
            write_output(
                motion,
                options.output,
                size=options.size,
                mode=mode,
                progress=show,
                **finish.arguments(motion),
            )
    else:
        core.save(motion, options.output, frame=options.frame)
    report.add("Output", options.output, output=options.output, frames=len(motion.times))


def _needs_blender(options: Namespace) -> bool:
    return Path(options.output).suffix.lower() in BLENDER_SUFFIXES
