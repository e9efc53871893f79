"""Phrases that messages share."""

import numpy as np

from .arrays import Array


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 edge" or "2 edges"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def degrees(angle: float) -> str:
    value = float(np.degrees(angle))
    return f"{round(value, 1) + 0.0:g}°" if abs(value) >= 1 or abs(value) < 1e-6 else f"{value:.2g}°"


def percent(share: float) -> str:
    digits = np.format_float_positional(100 * share, precision=2, fractional=False, trim="-")
    return f"{digits}%"


def listed(items: Array, most: int = 6) -> str:
    """Return "1, 2 and 3", or the first few and how many more."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def others(count: int, noun: str, plural: str = "") -> str:
    """Return the sentence that sums up ``count`` like faults after the first, or nothing."""
    if count <= 1:
        return ""
    return f" The same holds for {counted(count - 1, f'more {noun}', plural and f'more {plural}')}."


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def whole_percent(share: float, is_short: bool) -> str:
    """Rounding never makes a fold that fell short read as 100%."""
    return f"{min(round(100 * share), 99 if is_short else 100)}%"


def share_phrase(share: float) -> str:
    return f"{whole_percent(share, is_short=True)} of the way to the targets"
