"""The start of the command. It imports nothing slow, so that Ctrl-C is in hand from the first moment."""

import signal
import sys
import threading
from collections.abc import Sequence

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run ``rfs`` and return its exit code: 0 moved, 2 bad input, 3 locked."""
    presses = []

    def interrupt(*_: object) -> None:
        presses.append(True)
        raise KeyboardInterrupt

    is_ours = threading.current_thread() is threading.main_thread()
    is_ours = is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from .command_run import run

        return run(arguments)
    except BaseException as error:
        # A library that is interrupted while it loads reports that as a failure of its own.
        if not (presses or isinstance(error, KeyboardInterrupt)):
            raise
        print("rfs: Interrupted.", file=sys.stderr)
        if "--json" in (sys.argv[1:] if arguments is None else arguments):
            print('{"error": "Interrupted."}')
        return _INTERRUPTED
    finally:
        # As a program, it has only Python's own shutdown left, which would print a traceback too.
        if is_ours:
            signal.signal(signal.SIGINT, signal.SIG_DFL if arguments is None else signal.default_int_handler)
