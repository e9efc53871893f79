"""When a jam is put down to errors in the coordinates, and what may then truthfully be said of them."""

from dataclasses import replace

import numpy as np

from ..base.arrays import largest
from ..base.messages import Notice
from ..numerics.rank import nullity
from ..schema.precision import COARSEST
from .stage_path import StagePath, StageTask


def looser_precisions(task: StageTask) -> list[float]:
    """Return the errors worth forgiving, in rising order. Of two that are alike, the digits' own is kept."""
    mechanism, apart = task.mechanism, task.options.shrinkage
    if mechanism.structure.precision is not None or not len(mechanism.loops):
        return []
    shown = [mechanism.rounding] * (mechanism.rounding <= COARSEST)
    unseen = [
        each for each in task.options.unseen_errors if not any(each / apart < s < each * apart for s in shown)
    ]
    return sorted(each for each in (*shown, *unseen) if each > apart * task.precision)


def may_be_jammed(path: StagePath) -> bool:
    if path.status == "reached" or (path.status == "stopped" and not is_overconstrained(path)):
        return False
    wanted = np.abs(path.goal.targets - path.start)[path.short]
    unmoved = np.abs(path.end - path.start)[path.short] < (1 - path.corrector.options.better) * wanted
    is_strained = not path.corrector.is_exact and _is_near_allowance(path)
    return path.blocked or is_strained or path.status == "locked" or bool(unmoved.any())


def is_convincing(looser: StagePath, strict: StagePath) -> bool:
    """Slack lets any structure give a little. Only a real motion that it sets free counts."""
    goal, options = looser.goal, looser.corrector.options
    far = largest(looser.end - strict.end) > min(
        options.convincing, largest((goal.targets - strict.end)[goal.driven]) / 2
    )
    lower = goal.steering is not None or goal.energies(looser.end) < options.better * goal.energies(
        strict.end
    )
    jammed = looser.blocked and _is_near_allowance(looser)
    return bool(far and lower and not jammed)


def is_overconstrained(path: StagePath) -> bool:
    """Errors can jam only a motion on which some rows of A(θ) repeat others."""
    matrix = path.corrector.mechanism.constraint_matrix(path.nodes[len(path.nodes) // 2].angles)
    return bool(matrix.shape[1] - nullity(matrix, path.corrector.precision) < matrix.shape[0])


def forgiven_notice(looser: StagePath, strict: StagePath) -> Notice:
    """Blame the coordinates only if their digits show errors of the size that was forgiven."""
    precision, mechanism = looser.corrector.precision, looser.corrector.mechanism
    if (
        precision <= mechanism.rounding * looser.corrector.options.shrinkage
        and mechanism.rounding <= COARSEST
    ):
        cause = (
            f"The coordinates are rounded to about {mechanism.rounding:.0e} edge lengths, which jams the fold"
        )
    elif strict.status == "locked" and strict.is_searched:
        cause = "As drawn, it is rigid towards these targets"
    else:
        cause = "No exact motion was found that gets this far"
    finding = (
        f"{cause}. The hinges were allowed to open, as if errors of {precision:.0e} edge "
        f"lengths were forgiven, "
        "and the gap says by how much."
    )
    return Notice.from_finding("forgiven", finding, None, precision=precision)


def tightened(looser: StagePath, strict: StagePath) -> StagePath | None:
    """Return a looser path with every node closed strictly. If there is one, only the search had failed."""
    near, nodes = 2 * looser.corrector.options.pose_error * looser.corrector.precision, []
    for node in looser.nodes:
        closed = strict.corrector.correct(node.angles, node.pinned)
        if closed is None or largest(closed.angles - node.angles) > near:
            return None
        nodes.append(closed)
    return replace(looser, nodes=tuple(nodes), corrector=strict.corrector)


def _is_near_allowance(path: StagePath) -> bool:
    return path.corrector.misfit(path.end) > 1 / path.corrector.options.frame_misfit
