"""Run a command, and turn its errors into a message and an exit code."""

import json
import os
import sys
from collections.abc import Sequence

from ..core.base.errors import LockedError, RigidFoldError
from .arguments import build_parser
from .report import BAD_INPUT, LOCKED, Report, printable
from .wording import WORDING


def run(arguments: Sequence[str] | None) -> int:
    options = build_parser().parse_args(arguments)
    # Help needs no numerics, so they load only now.
    from .commands import COMMANDS

    report = Report()
    try:
        COMMANDS[options.command](options, report)
    except RigidFoldError as error:
        pens = {"pens": report.data["pens"]} if "pens" in report.data else {}
        if pens and not options.json:
            _show(printable("\n".join(line for line in report.lines if line.startswith("Pen")), sys.stdout))
        return _fail(
            error.notice.worded(WORDING),
            LOCKED if isinstance(error, LockedError) else BAD_INPUT,
            options.json,
            **pens,
        )
    except MemoryError:
        return _fail("There is not enough memory. Use fewer frames or facets.", BAD_INPUT, options.json)
    _show(json.dumps(report.data) if options.json else printable("\n".join(report.lines), sys.stdout))
    return report.exit_code


def _fail(message: str, code: int, as_json: bool, **facts: object) -> int:
    print(printable(f"rfs: {message}", sys.stderr), file=sys.stderr)
    if as_json:
        _show(json.dumps({"error": message, **facts}))
    return code


def _show(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
