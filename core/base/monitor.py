"""Progress and cancellation for a long computation."""

from collections.abc import Callable
from itertools import count

from .errors import Cancelled

Progress = Callable[[float], None]
Cancel = Callable[[], bool]


class OutOfEffort(Exception):
    """A search has spent what it was given. Whoever set the limit catches this."""


class Monitor:
    """Passes on progress that never goes back, from 0 to 1, and asks whether to stop."""

    def __init__(self, progress: Progress | None = None, cancel: Cancel | None = None) -> None:
        self._progress, self.cancel = progress, cancel
        self._done = 0.0

    def pulse(self) -> None:
        if self.cancel is not None and self.cancel():
            raise Cancelled("Cancelled.")

    def advance(self, fraction: float) -> None:
        self._done = max(self._done, min(float(fraction), 1.0))
        if self._progress is not None:
            self._progress(self._done)
        self.pulse()

    def part(self, start: float, end: float) -> "Monitor":
        """Return a monitor whose whole range is a part of this one's."""
        return Monitor(lambda fraction: self.advance(start + fraction * (end - start)), self.cancel)

    def limited(self, pulses: float) -> "Monitor":
        """Return a silent monitor that raises OutOfEffort after some pulses: a bound that repeats."""
        spent = count()

        def check() -> bool:
            self.pulse()
            if next(spent) > pulses:
                raise OutOfEffort
            return False

        return Monitor(cancel=check)
