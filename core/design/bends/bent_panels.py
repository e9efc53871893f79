"""Let panels bend: add stiff diagonal hinges where rigid panels cannot follow the targets."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...base.arrays import Array, is_number, largest
from ...base.errors import InputError
from ...base.messages import Place
from ...base.monitor import Cancel, Monitor, Progress
from ...kinematics.mechanism import Mechanism, as_mechanism
from ...schema.structure import Structure
from ...solver.recovery import plan
from ..trial import assigned_goals
from .diagonal_search import Attempt, Softener
from .diagonals import possible_diagonals

_WORTHWHILE = 0.05
"""How much better bent panels must fold than rigid ones, as a part of the way to the targets."""


@dataclass(frozen=True, eq=False)
class Bending:
    """The outcome of letting panels bend. Unless the status is "bent", the structure is the one given."""

    status: Literal["bent", "rigid", "failed"]
    structure: Structure
    message: str
    diagonals: tuple[tuple[int, int, int], ...] = ()
    """The hinges that were added, as (sheet, vertex, vertex), the most bent first."""
    angles: Array = field(default_factory=lambda: np.zeros(0))
    """The largest bend of each during the fold, in radians."""

    @property
    def place(self) -> Place:
        return Place(edges=self.diagonals)


def let_panels_bend(
    structure: Structure,
    *,
    stiffness: float | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Bending:
    """Split the facets that must bend along diagonals, which become BEND hinges sprung to flat.

    ``stiffness`` is theirs over that of the stiffest crease. None takes the highest that lets the pattern
    fold. Vertices, edges and facets keep their numbers, and new pieces follow each sheet's facets.
    """
    if stiffness is not None and not (is_number(stiffness) and 1e-3 <= stiffness <= 1e3):
        raise InputError(f"The stiffness is {stiffness}. Use a number from 0.001 to 1000, or leave it out.")
    mechanism, monitor = as_mechanism(structure), Monitor(progress, cancel)
    structure, (rigid, softener) = mechanism.structure, _starting_point(mechanism, monitor)
    bent = None
    if softener is not None:
        bent = softener.soften(stiffness)
        bent = softener.prune(bent) if bent.merit > rigid.merit + _WORTHWHILE else None
    monitor.advance(1.0)
    if bent is not None and bent.diagonals:
        return _success(bent, rigid)
    if rigid.is_good:
        return Bending("rigid", structure, "Rigid panels follow this fold, so none needs to bend.")
    cause = (
        "Bent panels get no further than rigid ones"
        if softener is not None
        else "No panel in a loop can bend, as each is a triangle or is soldered"
    )
    message = (
        f"{cause}, so nothing was changed. The creases go {max(rigid.share, 0):.0%} of the way to their "
        "targets. Check the mountains and valleys, add creases, or fold in stages."
    )
    return Bending("failed", structure, message)


def bending_helps(structure: Structure, cancel: Cancel | None) -> bool:
    """Tell whether ``let_panels_bend`` would succeed, without seeking its best diagonals."""
    rigid, softener = _starting_point(as_mechanism(structure), Monitor(cancel=cancel))
    enough = rigid.merit + _WORTHWHILE
    return softener is not None and softener.soften(None, enough).merit > enough


def _starting_point(mechanism: Mechanism, monitor: Monitor) -> tuple[Attempt, Softener | None]:
    """Return the rigid fold, and the search for a better one if it is poor and some panel can bend."""
    goals = assigned_goals(mechanism)
    rigid = Attempt.from_trajectory(plan(mechanism, 1.0, monitor.part(0.0, 0.05)), {}, 0.0)
    if rigid.is_good or not (choices := possible_diagonals(mechanism)):
        return rigid, None
    scale = max(largest(goal.stiffness[goal.driven]) for goal in goals) or 1.0
    return rigid, Softener(mechanism, choices, scale, monitor.part(0.05, 1.0))


def _success(bent: Attempt, rigid: Attempt) -> Bending:
    facets, structure = rigid.mechanism.facets, bent.mechanism.structure
    diagonals = tuple(facets.local_edge(np.sort(ends)) for ends in bent.diagonals)
    count, panels = len(diagonals), len(bent.cuts)
    message = (
        f"Added {count} bending hinge{'s' * (count > 1)} across {panels} of {len(facets)} panels. They bend "
        f"by up to {np.degrees(bent.bends[0]):.3g}° ({facets.edge_label(np.array(bent.diagonals[0]))}), and "
        f"the creases now go {bent.share:.0%} of the way to their targets "
        f"instead of {max(rigid.share, 0):.0%}."
    )
    if bent.lagging:
        message += f" Creases that still stay flat or fold the wrong way: {bent.lagging}."
    return Bending("bent", structure, message, diagonals, bent.bends)
