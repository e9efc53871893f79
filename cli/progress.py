"""A progress bar, shown only on a terminal and only for work that takes a while."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_WIDTH = 30
_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the part done. The bar is wiped at the end."""
    drawn, last = 0, time.monotonic()
    on_terminal = sys.stderr.isatty()

    def show(fraction: float) -> None:
        nonlocal drawn, last
        if on_terminal and time.monotonic() - last >= _REDRAW_SECONDS:
            line = f"{label} [{'#' * round(_WIDTH * fraction):{_WIDTH}}] {fraction:4.0%}"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            drawn, last = len(line), time.monotonic()

    try:
        yield show
    finally:
        if drawn:
            print(f"\r{' ' * drawn}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def solver_log(is_wanted: bool) -> Iterator[None]:
    """Print the solvers' steps on stderr."""
    logger, handler = logging.getLogger("rfs"), logging.StreamHandler(sys.stderr)
    level = logger.level
    if is_wanted:
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
