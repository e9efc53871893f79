"""How a stage plays in a bake."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    easing: str = "LINEAR"
    pause: int = 0
    """Frames for which the pose is held after it."""
    overlap: float = 0.0
    """How early it starts, from 0 to 1 of the shorter of itself and the stage before."""
    stagger: float = 0.0
    """The part of the stage, below 1, by which its last hinge starts after its first."""
    direction: tuple[float, ...] | str = (1.0, 0.0, 0.0)
    """Where the stagger runs: along a vector, or "OUTWARDS" or "INWARDS"."""

    @property
    def is_plain(self) -> bool:
        return self.easing == "LINEAR" and not (self.pause or self.overlap or self.stagger)
