"""What programs may rely on, as a set of plain facts. A release may add facts, and never lose one.

    .venv/bin/python tests/public_surface.py

adds today's facts to the record in ``stored/``. It removes none.
"""

import dataclasses
import inspect
import io
import json
import tempfile
from argparse import ArgumentParser
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from enum import Enum
from pathlib import Path

from colliders import doors
from foldables import square_twist
from rfs import core
from rfs.cli import main
from rfs.cli.arguments import build_parser

RECORD = Path(__file__).parent / "stored" / "public-surface.txt"
MADE_BY_THE_LIBRARY = ("Motion", "Trajectory", "Simulation", "Forces")
MEMBERS = {
    "Structure": "sheet_label",
    "Stage": "label",
    "Mechanism": "structure edge_length precision rounding tolerance notices facets graph hinges mesh loops "
    "screws limits constraint_matrix residual dof null_space hinge_key find_hinges hinge_label hinge_place "
    "connection_directions to_networkx",
    "Hinges": "facets vertices axes connections kinds targets stiffness initial limits home",
    "Loops": "hinges signs starts sizes",
    "Mesh": "vertices corners starts faces facet_count vertex_sources face_sources vertex_bodies face_bodies",
    "Motion": "positions angles poses body_poses gaps gap energies times stages status reason notices mesh "
    "mechanism structure trajectory share material strain face_orders",
    "Simulation": "seconds kinetic_energy spring_energy gravity_energy",
    "Forces": "distance force peak_force energy gravity_energy times angles driven torques solo_torques "
    "reaction_forces reaction_moments undetermined stable_poses barriers notices",
    "Trajectory": "mechanism status reason notices precision stage_times frame_times angles_at positions_at "
    "sample",
    "Mobility": "instantaneous finite branches complete message",
    "Branch": "path angles signs dof precision mountains valleys still message",
    "Repair": "status structure message moves largest_move gap place",
    "Bending": "status structure message diagonals angles place",
    "Collision": "frame time pairs place message",
    "InputError": "place",
    "Analysis": "mechanism trajectory dof gap problems",
    "Reading": "structure objects",
}
COMMAND_LINES = (
    "fold miura:rows=2,cols=2 -o out.fold --bend",
    "fold absent.svg -o out.fold",
    "analyze doors.fold --collisions",
    "analyze twist.fold --branches",
    "repair miura:rows=2,cols=2 -o out.fold",
    "export miura:rows=2,cols=2 -o out.fold",
    "patterns",
)


def recorded(*topics):
    return {line for line in RECORD.read_text(encoding="utf-8").splitlines() if line.split()[0] in topics}


def signature_facts(name, function):
    """A call keeps working if each argument keeps its name, place and default, and none is newly needed."""
    parameters = list(inspect.signature(function).parameters.values())
    yield f"{name} needs {[p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_KEYWORD]}"
    for index, parameter in enumerate(parameters):
        yield f"{name} takes {parameter.name}"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in place {index}"
        if isinstance(parameter.default, int | float | str | tuple | None):
            yield f"{name} takes {parameter.name} by default {parameter.default!r}"


def member_facts(name, instance):
    for member in MEMBERS[name].split():
        if hasattr(instance, member):
            yield f"{name} has {member}"
            if inspect.ismethod(value := getattr(instance, member)):
                yield from signature_facts(f"{name}.{member}", value)


def core_facts():
    facts = []
    for name in core.__all__:
        value = getattr(core, name)
        facts.append(f"has {name}")
        if inspect.isclass(value):
            known = (base.__name__ for base in value.__mro__[1:])
            facts += [f"{name} is a {base}" for base in known if base in (*core.__all__, "ValueError")]
        if inspect.isclass(value) and issubclass(value, Enum):
            facts += [f"{name}.{member.name} is {member.value}" for member in value]
        elif name not in MADE_BY_THE_LIBRARY:
            facts += signature_facts(name, value)
            if dataclasses.is_dataclass(value):
                facts += [f"{name} has the field {field.name}" for field in dataclasses.fields(value)]
    structure = core.load("miura:rows=2,cols=2")
    motion, mobility = core.fold(structure, 3), core.find_mobility(structure)
    mechanism = motion.mechanism
    instances = {
        "Structure": structure,
        "Stage": core.Stage(),
        "Mechanism": mechanism,
        "Hinges": mechanism.hinges,
        "Loops": mechanism.loops,
        "Mesh": motion.mesh,
        "Motion": motion,
        "Simulation": core.simulate(structure, seconds=0.01, frames=2),
        "Forces": core.find_forces(structure, 3, spring=1.0),
        "Trajectory": motion.trajectory,
        "Mobility": mobility,
        "Branch": mobility.branches[0],
        "Repair": core.repair(structure),
        "Bending": core.let_panels_bend(structure),
        "Collision": core.find_collision(core.fold(doors())),
        "InputError": core.InputError(""),
    }
    facts += [fact for name, instance in instances.items() for fact in member_facts(name, instance)]
    return {f"core {fact}" for fact in facts}


def _flag_facts(name, parser):
    yield f"{name} needs {[action.dest for action in parser._actions if action.required]}"
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"{name} takes {flag} with {action.nargs} values, by default {action.default!r}"
        for choice in action.choices or ():
            if isinstance(action.choices, dict) and isinstance(action.choices[choice], ArgumentParser):
                yield from _flag_facts(choice, action.choices[choice])
            else:
                yield f"{name} takes {action.dest} {choice}"


def _key_paths(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _key_paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _key_paths(item, f"{path}.{key}")


def command_facts():
    facts = list(_flag_facts("rfs", build_parser()))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        core.save(doors(), "doors.fold")
        core.save(
            replace(square_twist((1, 1, 1, 1)), notices=(core.Notice("a-note", "A note."),)), "twist.fold"
        )
        for line in COMMAND_LINES:
            with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
                code = main([*line.split(), "--json"])
            facts.append(f"`{line}` exits with {code}")
            facts += [f"{line.split()[0]} prints {key}" for key in _key_paths(json.loads(output.getvalue()))]
    return {f"command {fact}" for fact in facts}


def _property_facts(name, rna):
    for item in rna.properties:
        if item.identifier == "rna_type":
            continue
        path = f"{name}.{item.identifier}"
        yield f"{path} is {item.type}"
        if item.type in ("POINTER", "COLLECTION"):
            if item.fixed_type.identifier.startswith("RFS_"):
                yield from _property_facts(path, item.fixed_type)
        elif item.type == "ENUM":
            yield from (f"{path} may be {choice.identifier}" for choice in item.enum_items)
        if item.type in ("BOOLEAN", "INT", "FLOAT", "ENUM") and not getattr(item, "is_array", False):
            default = round(item.default, 5) if item.type == "FLOAT" else item.default
            yield f"{path} is by default {default!r}"


def blender_facts():
    import bpy
    from rfs import rfs_addon

    facts = []
    for name in ("register", "unregister", *rfs_addon._HOMES):
        facts += signature_facts(name, getattr(rfs_addon, name))
    for name in dir(bpy.ops.rfs):
        facts += [
            f"has rfs.{name}",
            *_property_facts(f"rfs.{name}", getattr(bpy.ops.rfs, name).get_rna_type()),
        ]
    for owner in (bpy.types.Object, bpy.types.Scene, bpy.types.WindowManager):
        for item in owner.bl_rna.properties:
            if item.type == "POINTER" and item.fixed_type.identifier.startswith("RFS_"):
                facts += _property_facts(f"{owner.__name__}.{item.identifier}", item.fixed_type)
    bpy.ops.rfs.add_miura(rows=2, cols=2)
    facts += member_facts("Analysis", rfs_addon.analyze(bpy.context.object))
    facts += member_facts("Reading", rfs_addon.read_structure(bpy.context.object))
    return {f"blender {fact}" for fact in facts}


if __name__ == "__main__":
    from rfs import rfs_addon

    rfs_addon.register()
    today = core_facts() | command_facts() | blender_facts()
    lines = sorted(recorded("core", "command", "blender") | today)
    RECORD.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
