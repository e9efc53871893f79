"""What ``rfs forces`` and ``rfs simulate`` do."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.base.arrays import Array, lengths
from ..core.base.errors import InputError
from ..core.base.phrases import counted
from ..core.files import check_output
from ..core.io.results.force_files import check_force_output, write_forces
from ..core.io.results.labels import hinge_names
from .carton_finish import Finish
from .motion_output import check_motion_output, write_motion
from .progress import progress_bar
from .report import LOCKED, Report
from .structure_input import read_input

if TYPE_CHECKING:
    from ..core.analysis.forces.force_results import Forces

_TABLE_ROWS = 11


def forces(options: Namespace, report: Report) -> None:
    from ..core.simulations import find_forces

    for path in options.output:
        check_force_output(path)
    names = ("spring", "between", "density", "gravity", "hold", "amount")
    structure, settings = read_input(options, report), {name: getattr(options, name) for name in names}
    with progress_bar("Balancing") as show:
        found = find_forces(structure, options.frames, **settings, progress=show)
    _add_curve(found, report)
    _add_hinges(found, report)
    _add_stable_poses(found, report)
    report.add_notices("Note", "notices", found.notices)
    for path in options.output:
        write_forces(found, path)
        report.add("Output", path, outputs=options.output)


def simulate(options: Namespace, report: Report) -> None:
    from ..core import simulations

    is_model = Path(options.output).suffix.lower() == ".xml"
    if is_model:
        check_output(options.output, (".xml",), frame=options.frame)
        if options.size or options.bake:
            raise InputError("--size and --bake are for the outputs that Blender writes. Leave them out.")
    else:
        check_motion_output(options)
    names = ("seconds", "density", "spring", "damping", "hold", "free", "ground", "motor", "deploy")
    settings = {name: getattr(options, name) for name in names}
    settings["gravity"] = not options.no_gravity
    finish = Finish(options)
    structure = read_input(options, report, finish)
    if is_model:
        report.add_notices("Note", "notices", simulations.save_mjcf(structure, options.output, **settings))
        report.add("Output", options.output, output=options.output)
        return
    with progress_bar("Simulating") as show:
        motion = simulations.simulate(structure, frames=options.frames, **settings, progress=show)
    facets, hinges = len(motion.mechanism.facets), len(motion.mechanism.hinges)
    report.add("Panels", f"{facets}, on {counted(hinges, 'hinge')}", facets=facets, hinges=hinges)
    report.add("Status", f"{motion.status}. {motion.reason}", status=motion.status, reason=motion.reason)
    if motion.status != "locked":
        report.add("Gap", f"{motion.gap:.1e} edge lengths at the widest", gap=motion.gap)
        start, end, most = motion.energies[0], motion.energies[-1], motion.kinetic_energy.max()
        lists = ("seconds", "kinetic_energy", "spring_energy", "gravity_energy")
        report.add(
            "Energy",
            f"{start:.4g} J at first and {end:.4g} J at the end, with at most {most:.4g} J in motion",
            **{name: _listed(getattr(motion, name)) for name in lists},
            energy=_listed(motion.energies),
        )
    report.add_notices("Note", "notices", motion.notices)
    if motion.status == "locked":
        report.add("Output", "Nothing was written.")
        report.exit_code = LOCKED
    else:
        write_motion(motion, options, report, finish)


def _add_curve(found: "Forces", report: Report) -> None:
    columns = {"Distance m": found.distance, "Force N": found.force, "Energy J": found.energy}
    columns["Weight J"] = found.gravity_energy if found.gravity_energy.any() else None
    columns["Torque N·m"] = np.abs(found.torques).max(axis=1) if len(found.driven) else None
    shown = {title: values for title, values in columns.items() if values is not None}
    report.lines.append("Frame" + "".join(f"{title:>14}" for title in shown))
    for frame in np.unique(np.linspace(0, len(found.times) - 1, _TABLE_ROWS).round().astype(int)).tolist():
        cells = (
            "-" if np.isnan(values[frame]) else f"{values[frame] + 0.0:.5g}" for values in shown.values()
        )
        report.lines.append(f"{frame:5}" + "".join(f"{cell:>14}" for cell in cells))
    lists = ("distance", "force", "energy", "gravity_energy", "times")
    report.data.update({name: _listed(getattr(found, name)) for name in lists}, peak_force=found.peak_force)
    if found.force is not None and found.peak_force is not None:
        way = "pressing" if found.peak_force >= 0 else "pulling"
        frame = np.nanargmax(np.abs(found.force))
        report.add("Force", f"at most {abs(found.peak_force):.5g} N, {way}, in frame {frame}")


def _add_hinges(found: "Forces", report: Report) -> None:
    mechanism, names = found.mechanism, hinge_names(found.mechanism)
    for key in ("torques", "solo_torques"):
        report.data[key] = dict(
            zip((names[h] for h in found.driven), _listed(getattr(found, key).T), strict=True)
        )
    report.data["reactions"] = {
        name: {
            "force": _vectors(found.reaction_forces[:, hinge]),
            "moment": _vectors(found.reaction_moments[:, hinge]),
            "determined": not found.undetermined[hinge],
        }
        for hinge, name in enumerate(names)
    }
    every = np.arange(len(names))
    for label, sizes, hinges, unit in (
        ("Torque", np.abs(found.torques), found.driven, "N·m"),
        ("Reaction", lengths(found.reaction_forces), every, "N"),
        ("Reaction", lengths(found.reaction_moments), every, "N·m"),
    ):
        if np.isfinite(sizes).any():
            frame, column = np.unravel_index(np.nanargmax(sizes), sizes.shape)
            hinge = mechanism.hinge_label(hinges[column])
            report.add(label, f"at most {sizes[frame, column]:.5g} {unit}, at {hinge} in frame {frame}")


def _add_stable_poses(found: "Forces", report: Report) -> None:
    for number, pose in enumerate(found.stable_poses):
        if number:
            barrier = found.barriers[number - 1]
            heights = f"{barrier.forward:.5g} J forwards and {barrier.backward:.5g} J backwards"
            report.add("Barrier", f"at {barrier.time:.1%} of the fold: {heights}")
        report.add("Stable", f"at {pose.time:.1%} of the fold, with {pose.energy:.5g} J")
    if not found.stable_poses:
        report.add("Stable", "nowhere along the fold")
    report.data["stable_poses"] = [
        {**vars(pose), "angles": _listed(np.degrees(pose.angles))} for pose in found.stable_poses
    ]
    report.data["barriers"] = [vars(barrier) for barrier in found.barriers]


def _listed(values: Array | None) -> Any:
    """JSON has null where an array has NaN."""
    return None if values is None else np.where(np.isnan(values), np.array(None), values + 0.0).tolist()


def _vectors(rows: Array) -> list[Any]:
    return [None if None in row else row for row in _listed(rows)]
