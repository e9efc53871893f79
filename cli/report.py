"""What a command has to say, both as readable lines and as data for ``--json``."""

import shutil
import textwrap
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, TextIO

from ..core.base.messages import Notice
from .wording import WORDING

BAD_INPUT, LOCKED = 2, 3
_MOST_OF_A_KIND = 6
_LABEL_WIDTH = 10


class Report:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.data: dict[str, Any] = {}
        self.exit_code = 0

    def add(self, label: str, text: str, **data: Any) -> None:
        """Add a labelled line, and the keys that hold the same facts."""
        first, rest = label.ljust(_LABEL_WIDTH), " " * _LABEL_WIDTH
        width = max(60, min(shutil.get_terminal_size((1000, 0)).columns, 1000))
        self.lines += textwrap.wrap(
            text,
            width,
            initial_indent=first,
            subsequent_indent=rest,
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.data.update(data)

    def record_notices(self, key: str, notices: Iterable[Notice]) -> None:
        self.data.setdefault(key, []).extend(map(_entry, notices))

    def add_notices(self, label: str, key: str, notices: Iterable[Notice]) -> None:
        """Add notices. The data holds them all, and the lines a few of each kind."""
        counts: Counter[str] = Counter()
        self.record_notices(key, notices := list(notices))
        for notice in notices:
            counts[notice.kind] += 1
            if counts[notice.kind] <= _MOST_OF_A_KIND:
                self.add(label, notice.worded(WORDING))
        for kind, count in counts.items():
            if count > _MOST_OF_A_KIND:
                self.add(
                    label, f'{count - _MOST_OF_A_KIND} more of the kind "{kind}"; --json lists them all.'
                )


def _entry(notice: Notice) -> dict[str, Any]:
    remedies = [{"tool": remedy.tool, "text": remedy.worded(WORDING)} for remedy in notice.remedies]
    return {
        "kind": notice.kind,
        "message": notice.worded(WORDING),
        "place": asdict(notice.place),
        "figures": notice.figures,
        "remedies": remedies,
    }


def printable(text: str, stream: TextIO) -> str:
    """Keep names from files from steering the terminal, or from failing in its encoding."""
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
