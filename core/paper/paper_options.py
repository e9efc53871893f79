"""Every number that tunes paper, with its reason. Angles are radians, lengths median edge lengths."""

from dataclasses import dataclass
from math import radians


@dataclass(frozen=True)
class PaperOptions:
    # The mesh
    least_curve: float = radians(0.3)
    """A crease that turns by less at a vertex is straight, but for rounding."""
    spacing: float = 1.2
    """The side of the triangles beside a curved crease, over the crease's own steps."""
    most_triangles: int = 5000
    """The spacing widens to keep the curved regions to about this many, which bounds the time."""
    margin: float = 0.6
    """Inner vertices keep this part of the spacing from the outline, so that no triangle is a sliver."""

    # The energy. A crease of unit length and of the greatest stiffness has the weight 1.
    soft: tuple[float, ...] = (20.0, 7.0, 2.5)
    """The weights of a bar with which the way is sought. Softer paper slips past more, but strays further."""
    tight: float = 150.0
    """The weight of a bar in the poses that are shown. Stiffer ones converge worse and strain no less."""
    corners: float = 0.05
    """The weight of a triangle's corner, over that of a bar.

    It grows without bound as the triangle collapses.
    """
    panel: float = 1.0
    """The weight of a hinge across a panel."""
    free: float = 1e-3
    """The weight with which a free hinge keeps its last angle, so that it moves only when it must."""
    firm: float = 1e4
    """The weight of a hinge that a stage drives or holds."""
    wall: float = 2e3
    """The weight of a turn past a limit. It gives by under a degree, and a harder one stalls the search."""

    # The path
    turn: float = radians(6.0)
    """How far the fastest target moves from one equilibrium to the next."""
    longest_turn: float = 0.5
    """A step of the search may turn no hinge further, or it would lose count of whole turns."""
    steps: int = 6
    """The most steps towards each equilibrium on the way. The next one carries on from there."""
    last_steps: int = 150
    """The same at the end of a stage, where it has to come to rest."""
    taut: float = 0.006
    """The mean strain at which a path is tight enough."""
    many_triangles: int = 1500
    """Larger sheets settle for up to twice that, since each of their sweeps costs seconds."""
    sweeps: int = 10
    """The most sweeps of the string method. Each takes out less strain than the last."""
    rest: float = 2e-3
    """A step that shrinks the residual by less than this part ends the search."""
    damping: tuple[float, float] = (1e-7, 1e4)
    """The range of Marquardt's damping. The least also fixes the rigid motion of the whole."""
    poses: int = 20
    """The poses that are tightened for each stage, evenly along the path. Frames are splines through them."""
    swing: float = 0.2
    """How far the triangles' sides may turn from one pose to the next, in root mean square."""
    widest_turn: float = 1.5
    """How far any hinge may, so that whole turns are still counted."""
    most_poses: int = 80
    """Snaps add poses, up to this many."""
    at_target: float = radians(1.0)
    """How near to its target a crease counts as there."""


PAPER = PaperOptions()
