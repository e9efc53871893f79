"""The stages in which a flat blank closes without one panel passing through another."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from ...analysis.collisions.contact import first_collision
from ...base.arrays import Array, largest
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import Cancel, Monitor, Progress
from ...base.phrases import counted, degrees, listed
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...schema.stages import HingeKey, Stage
from ...schema.structure import Structure
from ...solver.recovery import plan
from .blank import NOISIEST, Blank
from .closed_form import ClosedForm, closed_form
from .laps import Lap, find_laps
from .opening import Attempt, Opening, Round
from .panel_names import Facet, local_facet, pair_names, pair_place, panel_pair
from .passage import Pairs, Passage, Snapping

MAX_PANELS = 400
_EXACT = 2e-7
"""Of the blank's size: the least tolerance."""
_GIVES = np.array([6e-3, 2e-2, 5e-2])
"""Of the same: how far real board gives way. The first is a usual board's thickness."""
_MOST_CARTON_FACETS = 80
_LOOP_POSES = 90
_STILL = 1e-3
_SHORTEST_SHARE = 0.3


class FoldOrder(tuple[Stage, ...]):
    """The stages, with what was found. ``structure`` has them, and the closed carton's angles as targets."""

    structure: Structure
    status: Literal["found", "blocked"]
    """If "blocked", the stages are the best that were found, and ``blocked`` has the facets that meet."""
    blocked: tuple[tuple[Facet, Facet], ...]
    message: str
    notices: tuple[Notice, ...]

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(self)


def find_order(
    structure: Structure | Mechanism,
    *,
    inside: Iterable[tuple[Any, Any]] = (),
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> FoldOrder:
    """Return the stages that close a flat blank, with its tucks and its glue flap inside.

    Where all creases have one default angle, their true angles are found from the panels. ``inside`` holds
    pairs of facets that end on one another, of which the first must lie inside. A facet is its number in the
    first sheet, or (sheet, facet). Raises an InputError if the structure is not flat or has no creases.
    """
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    blank = carton_blank(mechanism)
    form, wishes = closed_form(blank), [panel_pair(blank, pair) for pair in inside]
    laps = find_laps(blank, form, wishes)
    _check_wishes(blank, laps, wishes)
    monitor.advance(0.1)
    tolerance = rounding_overlap(blank, laps)
    passages = [
        Passage(blank, form.tree, laps, limit, may_slide=bool(rank))
        for rank, limit in enumerate([tolerance, tolerance, *(_GIVES * blank.size)])
    ]
    for passage in passages:
        passage.excused = passage.crossing(form.angles)
    closed = _with_targets(blank, form)
    loop_paths = _loop_paths(blank, form, closed, monitor.part(0.1, 0.2))
    for rounds in _orders(blank, form, laps, passages, loop_paths, monitor.part(0.2, 0.8)):
        order = FoldOrder(_stages(blank, form, laps, rounds))
        order.structure = replace(closed, stages=order.stages)
        faults, blocked = _faults(blank, order.structure, passages, rounds, monitor.part(0.8, 0.8))
        if blocked <= passages[0].excused:
            break
    order.blocked = tuple((local_facet(blank, a), local_facet(blank, b)) for a, b in sorted(blocked))
    order.status = "blocked" if faults else "found"
    order.notices = (*_angle_notices(blank, form), *faults, *_outside_notices(blank, form, laps, tolerance))
    stages = counted(len(order), "stage")
    order.message = (
        f"No order was found in which all panels stay clear. The best has {stages}."
        if faults
        else f"It closes in {stages}, and no panel passes through another."
    )
    order.structure = replace(order.structure, notices=(*closed.notices, *order.notices))
    monitor.advance(1.0)
    return order


def is_dieline(structure: Structure) -> bool:
    """Tell whether a drawing is plainly a carton's: a few panels that make a box, and only square creases."""
    sheet = structure.sheets[0]
    folds = sheet.targets[(sheet.stiffness > 0) & (sheet.targets != 0)]
    is_square = len(folds) > 0 and np.ptp(folds) < _STILL and abs(abs(folds[0]) - np.pi / 2) < _STILL
    if structure.stages or not is_square or len(sheet.facets) > _MOST_CARTON_FACETS:
        return False
    try:
        return bool(closed_form(carton_blank(Mechanism(structure))).walls)
    except InputError:
        return False


def carton_blank(mechanism: Mechanism) -> Blank:
    """Return the blank, or raise an InputError that says why the structure is none."""
    if mechanism.graph.body_count > MAX_PANELS:
        raise InputError(
            f"A fold order is found for up to {MAX_PANELS} panels, and this has "
            f"{mechanism.graph.body_count:,}. Fold it without an order, or make the stages by hand."
        )
    if any(c.type == "solder" and c.first[0] == c.second[0] for c in mechanism.structure.connections):
        raise InputError("This carton is glued already. Use the flat blank that it was made from.")
    if any(notice.kind == "curved-creases" for notice in mechanism.notices):
        raise InputError(
            "A fold order is found for rigid panels, and these have curved creases. Fold it as paper."
        )
    blank = Blank(mechanism) if (mechanism.graph.pairs[:, 0] != mechanism.graph.pairs[:, 1]).any() else None
    if blank is None or not blank.targets.any():
        raise InputError(
            "No crease has a target, so there is nothing to put in order. Mark the creases first."
        )
    return blank


def _check_wishes(blank: Blank, laps: list[Lap], wishes: list[tuple[int, int]]) -> None:
    for inner, outer in wishes:
        if not any((lap.inner, lap.outer) == (inner, outer) for lap in laps) or (outer, inner) in wishes:
            fault = (
                "cannot each lie inside the other"
                if (outer, inner) in wishes
                else "do not end on one another"
            )
            others = {p for lap in laps if inner in lap[:2] for p in lap[:2]} - {inner}
            numbers = listed(np.array(sorted(local_facet(blank, panel)[1] for panel in others)))
            hint = f"The first lies on {numbers}" if others else "Choose two that do"
            raise InputError(
                f"{pair_names(blank, {(inner, outer)}).capitalize()} {fault}. {hint}.",
                pair_place(blank, {(inner, outer)}),
            )


def rounding_overlap(blank: Blank, laps: list[Lap]) -> float:
    """Return the overlap that the drawing's rounding explains."""
    errors = np.array([blank.skew, *(abs(lap.height) / blank.size for lap in laps)])
    return blank.size * min(max(_EXACT, 3 * largest(errors[errors < NOISIEST])), 2 * NOISIEST)


def _with_targets(blank: Blank, form: ClosedForm) -> Structure:
    """Return the structure without stages, and with the closed form's angles for its targets."""
    mechanism, structure = blank.mechanism, blank.mechanism.structure
    changed, sheets = np.isin(blank.hinge_joints, form.corrected), []
    angles = form.angles[blank.hinge_joints]
    for number, sheet in enumerate(structure.sheets):
        hinges = mechanism.find_hinges((number, a, b) for a, b in sheet.edges.tolist())
        sheets.append(
            replace(sheet, targets=np.where((hinges >= 0) & changed[hinges], angles[hinges], sheet.targets))
        )
    connections = list(structure.connections)
    for hinge in np.flatnonzero(changed & (mechanism.hinges.connections >= 0)):
        index = mechanism.hinges.connections[hinge]
        connections[index] = replace(connections[index], target=float(angles[hinge]))
    return replace(structure, sheets=tuple(sheets), connections=tuple(connections), stages=())


def joint_targets(blank: Blank, joints: Iterable[int], angles: Array) -> dict[HingeKey, float]:
    """Name every edge of a hinge, since a scene keeps a stage on its edges."""
    mechanism, is_chosen = blank.mechanism, np.isin(blank.hinge_joints, list(joints))
    hinges, sides = mechanism.graph.edge_hinges, mechanism.facets.sides[mechanism.shared.corners[:, 0]]
    keys = {mechanism.hinge_key(hinge): hinge for hinge in np.flatnonzero(is_chosen).tolist()}
    for edge in np.flatnonzero(np.append(is_chosen, False)[hinges]):
        keys[mechanism.facets.local_edge(np.sort(sides[edge]))] = hinges[edge]
    return {key: float(angles[blank.hinge_joints[hinge]]) for key, hinge in keys.items()}


def _loop_paths(blank: Blank, form: ClosedForm, closed: Structure, monitor: Monitor) -> list[Array]:
    """Return the solver's paths for the joints in loops, backwards. A tube closes before its gussets fold."""
    looped = np.flatnonzero(blank.in_loop)
    if not form.angles[looped].any():
        return []
    goals = [form.angles]
    if form.tube is not None and blank.in_loop[form.tube.joints].any():
        tubular = np.zeros(len(form.angles))
        for joint in form.tube.joints:
            tubular[blank.in_line_with(joint)] = form.angles[joint]
        goals = [tubular, form.angles] if largest((tubular - form.angles)[looped]) else goals
    driven = looped[blank.targets[looped] != 0]
    stages = tuple(_loop_stage(blank, form, *pair) for pair in pairwise([0 * form.angles, *goals]))
    trajectory = plan(Mechanism(replace(closed, stages=stages)), 1.0, monitor)
    hinges = [int(np.flatnonzero(blank.hinge_joints == joint)[0]) for joint in range(len(form.angles))]
    paths = []
    for goal, (start, end) in zip(goals, pairwise(trajectory.stage_times), strict=True):
        paths.append(trajectory.sample(np.linspace(end, start, _LOOP_POSES)).angles[:, hinges])
        paths[-1][0, driven] = goal[driven]
    return paths[::-1]


def _loop_stage(blank: Blank, form: ClosedForm, start: Array, end: Array) -> Stage:
    """A body that stands already is held, since no glue keeps it so."""
    driven = np.flatnonzero(blank.in_loop & (blank.targets != 0)).tolist()
    held = [j for j in form.body_joints if j in driven and start[j] and abs(end[j] - start[j]) < _STILL]
    return Stage(
        targets=joint_targets(blank, set(driven) - set(held), end), hold=joint_targets(blank, held, end)
    )


def _orders(
    blank: Blank,
    form: ClosedForm,
    laps: list[Lap],
    passages: list[Passage],
    loop_paths: list[Array],
    monitor: Monitor,
) -> Iterator[list[Round]]:
    """Yield an order that seems clear, if there is one. Then one whose locks snap once the body stands."""
    strict, loose = passages[:2], passages[2:]

    def opened(attempts: list[Attempt], part: Monitor) -> list[Round]:
        return list(Opening(blank, form, laps, attempts, strict[1], part).rounds(loop_paths))

    rigid = opened([*map(Attempt, strict)], monitor.part(0.0, 0.5))
    if not any(found.blocked for found in rigid):
        yield rigid
    snapping: list[Passage | Snapping] = [
        *strict,
        *(Snapping(strict[1], passage, form.walls) for passage in loose),
    ]
    attempts = [Attempt(passage, is_flap, not is_flap) for is_flap in (True, False) for passage in snapping]
    flexing = opened([*attempts, *map(Attempt, loose)], monitor.part(0.5, 1.0))
    yield min(flexing, rigid, key=lambda rounds: sum(len(r.blocked) for r in rounds if r.is_forced))


def _stages(blank: Blank, form: ClosedForm, laps: list[Lap], rounds: list[Round]) -> list[Stage]:
    stages, used = [], dict[str, int]()
    for found in reversed(rounds):
        first = _name(blank, form, laps, found)
        names = first, "Roll in" if first == "Double walls" else "Tuck in", "Flaps settle"
        for name, (start, end) in zip(names, pairwise(found.keys[::-1]), strict=True):
            if not (turn := largest(end - start)):
                continue
            used[name] = used.get(name, 0) + 1
            stage = Stage(targets=joint_targets(blank, np.flatnonzero(end != start), end))
            stage = _loop_stage(blank, form, start, end) if found.is_looped else stage
            share = round(float(np.clip(turn / (np.pi / 2), _SHORTEST_SHARE, 1.0)), 2)
            stages.append(
                replace(stage, name=name if used[name] == 1 else f"{name} {used[name]}", share=share)
            )
    return stages


def _name(blank: Blank, form: ClosedForm, laps: list[Lap], found: Round) -> str:
    joints, tube = set(found.move.joints), form.tube
    if tube is not None and tube.flap is not None and joints == {tube.joints[-1]}:
        return "Glue flap"
    if joints.intersection(form.body_joints):
        return "Body" if tube is not None else "Walls"
    panels = set(np.flatnonzero(np.isin(form.tree.joints, list(joints))).tolist())
    covers = panels & ({lap.outer for lap in laps} - {lap.inner for lap in laps if lap.side})
    if found.move.rides and all(blank.areas[form.tree.below[p]].max() > 2 * blank.areas[p] for p in panels):
        return "Double walls"
    return "Lids" if found.move.rides else "Outer flaps" if covers else "Flaps"


def _faults(
    blank: Blank, ordered: Structure, passages: list[Passage], rounds: list[Round], monitor: Monitor
) -> tuple[list[Notice], Pairs]:
    """Judge the stages as the solver plays them, with the same search for collisions that users have."""
    pressed, blocked = passages[0].excused, set().union(*(found.blocked for found in rounds))
    trajectory, faults = plan(Mechanism(ordered), 1.0, monitor.part(0.0, 0.3)), []
    if trajectory.status != "reached":
        faults.append(
            Notice("order-unreached", f"The stages do not reach their targets. {trajectory.reason}")
        )
    if not (pressed or blocked) and trajectory.status != "locked":
        motion = trajectory.sample([0.0, 1.0])
        collision = first_collision(motion, 2 * passages[0].tolerance, monitor.part(0.3, 1.0))
        bodies, facets = blank.mechanism.graph.bodies, blank.mechanism.facets
        pairs = collision.pairs if collision else ()
        blocked = {(int(bodies[facets.number(a)]), int(bodies[facets.number(b)])) for a, b in pairs}
    if pressed:
        depth = "" if passages[2].excused else ", by about the thickness of a board"
        finding = f"In the closed carton, {pair_names(blank, pressed)} stand through one another{depth}."
        faults.append(
            Notice.from_finding(
                "order-overlap",
                finding,
                pair_place(blank, pressed),
                "trim them",
                "correct their creases' angles",
            )
        )
    if blocked:
        finding = (
            f"As rigid panels, {pair_names(blank, blocked)} block each other in every order that was tried."
        )
        faults.append(
            Notice.from_finding(
                "order-blocked", finding, pair_place(blank, blocked), "trim them", "let real board flex past"
            )
        )
    return faults, pressed | blocked


def _angle_notices(blank: Blank, form: ClosedForm) -> list[Notice]:
    if not len(form.corrected):
        return []
    angles, counts = np.unique(form.angles[form.corrected].round(4), return_counts=True)
    items = listed(
        np.array([f"{count} to {degrees(angle)}" for angle, count in zip(angles, counts, strict=True)])
    )
    message = (
        f"The creases all had one angle, so the panels decided that of "
        f"{counted(len(form.corrected), 'crease')}: {items}. "
        "Give any crease an angle of its own to keep all as drawn."
    )
    hinges = np.flatnonzero(np.isin(blank.hinge_joints, form.corrected))
    return [Notice("found-angles", message, blank.mechanism.hinge_place(hinges))]


def _outside_notices(blank: Blank, form: ClosedForm, laps: list[Lap], tolerance: float) -> list[Notice]:
    pairs = {(lap.inner, lap.outer) for lap in laps if lap.side * lap.height < -tolerance}
    if not pairs:
        return []
    message = (
        f"Of {pair_names(blank, pairs)}, the first ends outside the second, since its crease is drawn "
        "beyond it. If it belongs inside, move that crease in."
    )
    return [Notice("flap-outside", message, pair_place(blank, pairs))]
