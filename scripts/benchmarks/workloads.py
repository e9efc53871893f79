"""What is timed. Every workload checks each result that it times, and raises if one is wrong."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rfs import core
from rfs.core.base.arrays import next_corners
from rfs.core.kinematics.cycle_basis import minimum_cycle_basis
from scipy.spatial.transform import Rotation

from .stopwatch import measure, seconds

Figures = dict[str, float]
EXACT_STRAIN, FLOAT32_STRAIN = 1e-8, 1e-3


def build(text: str) -> core.Structure:
    """Return a pattern. A "perforated" one is a Miura with a hole at every other row and column."""
    name, _, size = text.partition(":")
    if name != "perforated":
        return core.load(text)
    whole = core.pattern("miura", rows=size, cols=size, fold=120)
    row, col = np.divmod(np.arange(int(size) ** 2), int(size))
    facets = np.array(whole.sheets[0].facets)[(row % 2 == 0) | (col % 2 == 0)]
    return replace(whole, sheets=(replace(whole.sheets[0], facets=facets),))


def in_float32(structure: core.Structure) -> core.Structure:
    turn = Rotation.from_rotvec([0.3, -0.5, 0.8])
    sheets = [replace(s, vertices=turn.apply(s.vertices.copy()).astype(np.float32)) for s in structure.sheets]
    return replace(structure, sheets=tuple(sheets), rounding=None)


def strain(mechanism: core.Mechanism, frames: Any, most: float) -> float:
    """Return the largest change of a side or a diagonal, from the positions alone, in edge lengths."""
    mesh = mechanism.mesh
    following = next_corners(mesh.starts)
    first, second = np.tile(mesh.corners, 2), mesh.corners[np.append(following, following[following])]
    home = np.linalg.norm(mesh.vertices[first] - mesh.vertices[second], axis=1)
    worst = max(np.abs(np.linalg.norm(p[first] - p[second], axis=1) - home).max() for p in frames)
    require(worst < most * mechanism.edge_length, f"A facet is strained by {worst:.1e}")
    return float(worst / mechanism.edge_length)


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Wrong result: {fault}.")


def folding(text: str, repeats: int, float32: bool = False) -> Figures:
    structure, most = (in_float32(build(text)), FLOAT32_STRAIN) if float32 else (build(text), EXACT_STRAIN)
    core.fold(build("miura"))

    def check(motion: core.Motion) -> float:
        require(motion.status == "reached" and motion.gap < most, f"{motion.reason} Gap {motion.gap:.1e}")
        return max(motion.gap, strain(motion.mechanism, motion.positions, most))

    figures = measure(partial(core.fold, structure, frames=60), check, repeats)
    graph = core.Mechanism(structure).graph
    basis = seconds(partial(minimum_cycle_basis, graph.body_count, graph.pairs))[0]
    return {**figures, "hinges": len(graph.pairs), "basis": basis / figures["seconds"]}


def textbook(text: str) -> Figures:
    from .textbook import fold_by_the_book

    def work() -> tuple[core.Mechanism, Any, Any]:
        mechanism, angles = fold_by_the_book(build(text))
        return mechanism, angles, mechanism.placement.locate(angles)[0]

    def check(result: tuple[core.Mechanism, Any, Any]) -> float:
        mechanism, angles, positions = result
        require(np.abs(angles[-1] - mechanism.hinges.targets).max() < 0.02, "It did not reach its targets")
        return strain(mechanism, positions, EXACT_STRAIN)

    return {**measure(work, check, 1), "hinges": len(core.Mechanism(build(text)).hinges)}


def freedom(repeats: int) -> Figures:
    structure = build("miura:rows=50,cols=50")
    moving = core.fold(structure, 3).angles[1]

    def work() -> tuple[int, int]:
        mechanism = core.Mechanism(structure)
        return mechanism.dof(), mechanism.dof(moving)

    def check(counts: tuple[int, int]) -> float:
        # While flat, each line of creases across the sheet adds a null vector.
        require(counts == (2 * 49, 1), f"The degrees of freedom are {counts}")
        return 0.0

    return {**measure(work, check, repeats), "hinges": len(moving)}


def collisions(repeats: int) -> Figures:
    motion = core.fold(build("miura:rows=50,cols=50"))

    def check(collision: Any) -> float:
        require(collision is None, "A Miura collides")
        return motion.gap

    return {**measure(partial(core.find_collision, motion), check, repeats), "hinges": motion.angles.shape[1]}


def drawing(repeats: int) -> Figures:
    """Import 10,224 separate lines, which bound 71×71 facets."""
    mechanism = core.Mechanism(build("miura:rows=71,cols=71,size=10"))
    points = mechanism.facets.vertices[:, :2].round(3)
    colors = dict.fromkeys(map(frozenset, mechanism.facets.sides.tolist()), "black")
    for ends, target in zip(mechanism.hinges.vertices.tolist(), mechanism.hinges.targets, strict=True):
        colors[frozenset(ends)] = "red" if target > 0 else "blue"
    line = '<line x1="{}" y1="{}" x2="{}" y2="{}" stroke="{}"/>\n'
    body = "".join(line.format(*points[list(ends)].ravel(), color) for ends, color in colors.items())

    def check(structure: core.Structure) -> float:
        require(len(structure.sheets[0].facets) == 71**2, "Facets are missing")
        return 0.0

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "miura.svg")
        path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 620">{body}</svg>')
        core.load(path)
        return {**measure(partial(core.load, path), check, repeats), "hinges": len(mechanism.hinges)}


def crossing_lines(count: int, repeats: int) -> Figures:
    """Read long lines that cross, up to the loops."""
    side, line = count + 1, '<line x1="{}" y1="{}" x2="{}" y2="{}" stroke="{}"/>'
    lines = [
        line.format(at, 0, at, side, "red") + line.format(0, at, side, at, "blue") for at in range(1, side)
    ]
    body = f'<rect width="{side}" height="{side}" stroke="black" fill="none"/>{"".join(lines)}'

    def check(mechanism: core.Mechanism) -> float:
        require(len(mechanism.loops) == count**2, "Loops are missing")
        return 0.0

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.svg")
        path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}">{body}</svg>')
        return {
            **measure(lambda: core.Mechanism(core.load(path)), check, repeats),
            "hinges": 2 * count * side,
        }


def paper(size: int, repeats: int) -> Figures:
    """Fold a square map flat in both directions at once, which rigid panels cannot."""
    whole = core.pattern("miura", rows=size, cols=size, fold=180).sheets[0]
    grid = np.column_stack(np.divmod(np.arange(len(whole.vertices)), size + 1))[:, ::-1]
    structure = core.Structure((replace(whole, vertices=grid),))

    def check(motion: core.Motion) -> float:
        require(motion.share > 0.97, motion.reason)
        require(motion.strain.mean < 0.015, f"The mean strain is {motion.strain.mean:.1%}")
        return motion.strain.mean

    return {
        **measure(partial(core.fold, structure, material="paper"), check, repeats),
        "hinges": len(whole.edges),
    }


def _blender_sheet(text: str) -> tuple[Any, Any, Callable[[Any], Any]]:
    import bpy
    from rfs import rfs_addon

    def points(elements: Any) -> np.ndarray:
        values = np.empty(3 * len(elements), np.float32)
        elements.foreach_get("co", values)
        return values.reshape(-1, 3).astype(float)

    rfs_addon.register()
    return bpy.context, rfs_addon.create_structure(build(text), bpy.context)[0], points


def slider(repeats: int) -> Figures:
    from rfs.rfs_addon import read_structure

    context, sheet, points = _blender_sheet("miura:rows=51,cols=51")
    mechanism, random = core.Mechanism(read_structure(sheet).structure), np.random.default_rng(0)
    sheet.rigid_fold.fold = 0.5

    def work() -> Any:
        sheet.rigid_fold.fold = random.uniform(0.01, 1)
        context.view_layer.update()
        return sheet.rigid_fold.preview

    def check(preview: Any) -> float:
        return strain(mechanism, [points(preview.data.vertices)], FLOAT32_STRAIN)

    return {**measure(work, check, 10 * repeats), "hinges": len(mechanism.hinges)}


def baking(repeats: int) -> Figures:
    from rfs.rfs_addon import read_structure

    context, sheet, points = _blender_sheet("miura:rows=71,cols=71")
    from rfs.rfs_addon.bake.scene_bake import bake_motion

    motion = core.fold(read_structure(sheet).structure, 200)

    def work() -> Any:
        read_structure(sheet)
        # A new Motion has no poses cached, as after a real solve.
        bake = bake_motion(replace(motion), context.scene, sources=[sheet])
        context.view_layer.update()
        return bake.root.data.shape_keys.key_blocks

    def check(keys: Any) -> float:
        require(len(keys) == 200, "Shape keys are missing")
        return strain(motion.mechanism, (points(key.points) for key in keys), FLOAT32_STRAIN)

    return {**measure(work, check, repeats), "hinges": motion.angles.shape[1]}
