"""Every number that tunes the rigid solver, with its reason. Angles are radians, lengths edge lengths."""

from dataclasses import dataclass
from math import radians


@dataclass(frozen=True)
class Options:
    # Step control
    longest_step: float = radians(12.0)
    """The most that a hinge turns in a step. Longer ones make the frames between them dearer to close."""
    first_step: float = radians(5.0)
    """Branches at a singular pose differ only in second order, which a tiny step loses in rounding."""
    shortest_step: float = 1e-9
    """Below this a step is rounding."""
    growth: float = 2.0
    """How fast steps lengthen. More would stride over the turn that made them short."""
    shrinkage: float = 3.0
    """By how much a refused step is shortened."""
    drift: float = 0.3
    """A correction beyond this part of its step may have reached another branch."""
    fine_drift: float = 0.03
    """The same for the finest step, in which a regular path is all but straight."""
    middle_drift: float = 0.2
    """The same for the pose halfway, which shows that a motion joins two others."""
    stretch: float = 1.2
    """A step may be this much longer if it then ends on the targets or on a limit, which saves a tiny one."""
    history: int = 9
    """The nodes through which the predictor draws its polynomial."""
    leeway: float = 3.0
    """A linearization within this many √ε of a node serves as its own. Further off, redundant rows resist."""
    most_steps: int = 2000
    """Bounds the time. A plain fold takes about twenty."""

    # Singular poses
    approach: float = 0.7
    """The part of the way to a singular pose that one step may go, so that a near miss is seen."""
    blur: float = 1e-8
    """The damping with which singular values are watched. It hides those that a residual of 1e-10 adds."""
    blur_per_error: float = 100.0
    """The same over the error of the coordinates, if that is more."""
    crossing: float = 3.0
    """Branches that pass within this many roots of that damping cannot be told from ones that cross."""
    resolution: float = 10.0
    """Steps shorter than this many √ε say nothing about a direction, since ε hides the constraints there."""
    krylov: int = 3
    """The solves spent at each node on finding the singular value that falls fastest."""
    difference: float = 1e-6
    """The step of the finite difference of A(θ): above its rounding, and below the coordinates' errors."""
    long_probe: float = radians(20.0)
    """A second trial step off the start. Constraints that are weak near flat tell branches apart here."""
    least_kept: float = 0.02
    """The part of a trial step that must survive its correction. Where nothing can move, all of it goes."""
    contrary: float = 0.01
    """A hinge that turns against its target by this part of the largest turn breaks the assignment."""
    agreement: float = 0.5
    """A branch may break it if the targets point along it: their squared cosine is above this."""
    most_branches: int = 8
    """The branches that agree with the assignment and are followed, before the best is kept."""
    search_effort: float = 1e7
    """What the search for them may spend, in its iterations times hinges. It bounds the time, repeatably."""
    second_thoughts: float = 0.1
    """The part of that which is spent on a structure that did move, though not to its targets."""
    plain_iterations: int = 1500
    """Several times what a stage that reaches its targets takes. Beyond that, the choice falls on paper."""
    overhead: int = 250
    """What an iteration costs whatever the size, in hinges."""

    # Coming to rest
    least_gain: float = 1e-11
    """A step that gains less than this part of the energy, or than the precision allows, gains nothing."""
    no_gain: float = 1e-13
    """A step that promises less than this part is rounding, and is not tried."""
    idle_steps: int = 3
    """So many of those in a row end the path."""
    creep_steps: int = 12
    """So many steps that together go less than ``creep`` only slide along an obstacle."""
    creep: float = radians(1.0)
    memory: int = 12
    """The steps from which the quasi-Newton method learns the curvature near a compromise."""
    last_digits: float = radians(0.5)
    """Shorter steps at a compromise, and steps back, only refine the end. They are no part of the motion."""
    at_target: float = radians(0.05)
    """How near to its target a hinge counts as there. Inexact coordinates widen it, up to ``roughly``."""
    roughly: float = radians(1.0)
    pose_error: float = 50.0
    """How far an error in the coordinates shifts the closed poses, over that error."""

    # The energy
    lightest: float = 1e-4
    """The least weight of a hinge, over the greatest. Lighter ones would drown in the rounding of AᵀA."""
    unmarked_weight: float = 1e-2
    """An unmarked edge is heavier than a free crease, so it is the last to move."""
    heavier: float = 10.0
    """By how much the lightest hinges gain weight at each node where a step is refused."""

    # The active set
    pin: float = 1e12
    """Added to the diagonal, this takes a hinge out of the equations."""
    most_exchanges: int = 30
    """Bounds the rounds in which hinges join or leave the active set."""

    # The corrector
    exact_damping: float = 1e-10
    """ε for exact coordinates. Singular values of A below its root count as freedom."""
    damping_per_error: float = 2e3
    """ε over the squared error of the coordinates: it must hide the rank that those errors add."""
    most_damping: float = 1e-2
    least_damping: float = 2e-14
    """A correction that stalls falls back to this, since true constraints near flat can be weaker than ε."""
    gap: float = 4e-8
    """The residual aimed at, times the squared depth of the spanning tree that levers it into a gap."""
    residuals: tuple[float, float] = (2e-14, 3e-11)
    """The range of that aim: from what float64 can reach, to what leaves gaps well under 1e-9."""
    allowance: float = 8.0
    """The residual that an error in the coordinates can explain, over that error."""
    tilts: tuple[float, float] = (0.5, 30.0)
    """The range in which shorter hinges are taken to feel those errors more."""
    contraction: float = 0.2
    """A factorisation is used again for as long as it shrinks the residual by this ratio."""
    stale_reach: float = 1e3
    """A correction starts with an old one only if the residual need not shrink by more than this."""
    stagnation: float = 0.7
    """An iteration that shrinks it by less is futile. Within the allowance, that ends the correction."""
    stale_misfit: float = 0.1
    """With an old factorisation, only within this part of the allowance: a new one may do better."""
    most_futile: int = 8
    """So many futile factorisations in a row mean that no closed pose is near."""
    weak_step: float = 0.03
    """A step along a weak constraint opens the strong ones until the next. Up to this length, it is kept."""
    sharpening: int = 3
    """The rounds of conjugate gradients for constraints weaker than the root of ``least_damping``."""
    most_iterations: int = 200

    # Inexact coordinates
    unseen_errors: tuple[float, ...] = (1e-6, 2e-4)
    """Errors that digits do not show, as when a rounded drawing was turned or scaled."""
    convincing: float = radians(30.0)
    """Slack lets any structure give a little. Forgiveness counts only if it frees a hinge this far."""
    better: float = 0.9
    """And only if it lowers the energy to this part."""
    soaring: float = 1.5
    """A short step that raises the misfit by this ratio only takes up slack."""
    backlash: tuple[float, float] = (radians(0.5), radians(20.0))
    """The range of the travel that slack alone explains. Within it, that is ``slack`` times the error."""
    slack: float = 1e3

    # Frames
    frame_misfit: float = 2.0
    """Between two nodes that just closed, the coordinates' errors may show this much more."""
    frame_excess: float = 1.2
    """A guess within this ratio of its nodes' misfit shows only those errors, and is not corrected."""
    refinable: float = 1e4
    """Halving the steps makes a guess about this much better. If that closes it, it saves the correction."""
    middles: int = 3
    """The steps on each side of a frame that are halved for it."""
    frame_drift: float = 0.5
    """How far a frame may move as it is closed, over the distance between its nodes."""
    most_halvings: int = 5
    """A frame that does not close is approached by halves, this many times."""


OPTIONS = Options()
