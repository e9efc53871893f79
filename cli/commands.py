"""What each command does."""

from argparse import Namespace
from dataclasses import replace

from .. import core
from ..core import Anchor, Mechanism, Motion
from ..core.files import check_output
from ..core.io.formats import STRUCTURE_SUFFIXES
from ..core.kinematics.goals import has_targets
from ..core.patterns.catalog import PATTERNS, describe_patterns
from .carton_finish import Finish
from .motion_output import check_motion_output, write_motion
from .net_command import net
from .part_output import wants_part, write_part
from .physics_commands import forces, simulate
from .progress import progress_bar, solver_log
from .report import LOCKED, Report
from .structure_input import read_input


def fold(options: Namespace, report: Report) -> None:
    check_motion_output(options)
    finish = Finish(options)
    structure = read_input(options, report, finish)
    if options.hold or options.center:
        structure = replace(structure, anchor=Anchor(facet=options.hold, centered=options.center))
    if options.branch is not None:
        with progress_bar("Finding branches") as show:
            number = abs(options.branch)
            structure = core.adopt_branch(structure, number, reverse=options.branch < 0, progress=show)
    if options.bend:
        with progress_bar("Finding bends") as show:
            bending = core.let_panels_bend(structure, progress=show)
        structure = bending.structure
    mechanism = Mechanism(structure)
    _count(mechanism, report)
    if options.bend:
        report.add("Bending", bending.message, bending=bending.status)
    with progress_bar("Folding") as show, solver_log(options.verbose):
        motion = core.fold(
            mechanism, options.frames, amount=options.amount, material=_material(options), progress=show
        )
    if options.stop_at_contact and _can_collide(motion, options, report):
        motion = core.stop_at_contact(motion)
    _judge(motion, report)
    if motion.status == "locked":
        report.add("Output", "Nothing was written.")
        report.exit_code = LOCKED
        return
    write_motion(motion, options, report, finish)


def analyze(options: Namespace, report: Report) -> None:
    mechanism = Mechanism(read_input(options, report))
    _count(mechanism, report)
    if has_targets(mechanism) or not report.data["dof"]:
        with progress_bar("Folding") as show, solver_log(options.verbose):
            motion = core.fold(mechanism, material=_material(options), progress=show)
        _judge(motion, report)
        if options.collisions and _can_collide(motion, options, report):
            _collide(motion, report)
    else:
        report.add("Status", "No hinge has a target. --branches lists the ways in which it can fold.")
        report.add_notices("Note", "notices", mechanism.notices)
    report.add_notices("Hinge", "notices", mechanism.connection_directions())
    if options.branches is not None:
        with progress_bar("Finding branches") as show:
            mobility = core.find_mobility(mechanism, limit=options.branches, progress=show)
        branches = [
            {
                "dof": branch.dof,
                "mountains": branch.mountains,
                "valleys": branch.valleys,
                "still": branch.still,
            }
            for branch in mobility.branches
        ]
        facts = {"finite_dof": mobility.finite, "branches": branches, "branches_complete": mobility.complete}
        report.add("Mobility", mobility.message, **facts)
        report.record_notices("notices", mobility.notices)
        for number, branch in enumerate(mobility.branches, 1):
            report.add(f"Branch {number}", branch.message)


def repair(options: Namespace, report: Report) -> None:
    check_output(options.output, STRUCTURE_SUFFIXES)
    structure = read_input(options, report)
    with progress_bar("Repairing") as show:
        result = core.repair(structure, pinned=options.pin, max_move=options.max_move, progress=show)
    _count(Mechanism(result.structure), report)
    report.add("Repair", result.message, status=result.status, reason=result.message)
    if result.status == "failed":
        report.add("Output", "Nothing was written.")
        report.exit_code = LOCKED
        return
    core.save(result.structure, options.output)
    report.add(
        "Output", options.output, output=options.output, largest_move=result.largest_move, gap=result.gap
    )


def export(options: Namespace, report: Report) -> None:
    if not (is_part := wants_part(options)):
        check_output(options.output, STRUCTURE_SUFFIXES)
    mechanism = Mechanism(read_input(options, report))
    _count(mechanism, report)
    report.add_notices("Note", "notices", mechanism.notices)
    if is_part:
        write_part(mechanism, options, report)
    else:
        core.save(mechanism.structure, options.output)
    report.add("Output", options.output, output=options.output)


def patterns(options: Namespace, report: Report) -> None:
    report.lines.append(describe_patterns())
    for name, entry in PATTERNS.items():
        defaults = {parameter.name: parameter.default for parameter in entry.parameters}
        report.data[name] = {"summary": entry.summary, "parameters": defaults}


COMMANDS = {
    command.__name__: command for command in (fold, analyze, repair, export, net, forces, simulate, patterns)
}


def _material(options: Namespace) -> str:
    """A pattern of the library that only paper can fold brings that material along."""
    entry = PATTERNS.get(options.input.partition(":")[0].strip().lower())
    return options.material or (entry.material if entry else "rigid")


def _can_collide(motion: Motion, options: Namespace, report: Report) -> bool:
    if motion.material == "paper" and options.material != "paper":
        report.add("Contact", "Not looked for, since layers of paper may pass through each other.")
        return False
    return motion.status != "locked"


def _count(mechanism: Mechanism, report: Report) -> None:
    facets, bodies, hinges = len(mechanism.facets), mechanism.graph.body_count, len(mechanism.hinges)
    loops, length, dof = len(mechanism.loops), len(mechanism.loops.hinges), mechanism.dof()
    report.add(
        "Facets",
        f"{facets}, in {bodies} rigid {'body' if bodies == 1 else 'bodies'}",
        facets=facets,
        bodies=bodies,
    )
    report.add("Hinges", str(hinges), hinges=hinges)
    report.add("Loops", f"{loops}, with {length} hinge crossings", loops=loops, loop_length=length)
    report.add("Freedom", f"{dof} at home (instantaneous)", dof=dof)


def _judge(motion: Motion, report: Report) -> None:
    report.add("Status", f"{motion.status}. {motion.reason}", status=motion.status, reason=motion.reason)
    strain = motion.strain
    report.data.update(gap=motion.gap, share=motion.share, material=motion.material, strain=strain._asdict())
    if motion.material == "paper":
        report.add(
            "Material", f"paper, with a strain of {strain.mean:.2%} on average and {strain.max:.1%} at most"
        )
    elif motion.status != "locked":
        report.add("Gap", f"{motion.gap:.1e} edge lengths at the widest")
    problems = core.diagnose(motion)
    report.add_notices("Problem", "problems", problems)
    report.add_notices("Note", "notices", (notice for notice in motion.notices if notice not in problems))


def _collide(motion: Motion, report: Report) -> None:
    collision = core.find_collision(motion)
    if collision is None:
        report.add("Contact", "No panels collide.", collision=None)
    else:
        facts = {"frame": collision.frame, "time": collision.time, "facets": collision.place.facets}
        report.add("Contact", collision.message, collision=facts)
