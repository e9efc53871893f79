"""The parameters of patterns: their defaults, their ranges and how a wrong value is refused."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..base.errors import InputError
from ..base.input_limits import MAX_FACETS


@dataclass(frozen=True)
class Parameter:
    """One number of a pattern. Angles are in degrees, and the range includes both ends."""

    name: str
    kind: Literal["count", "angle", "length", "ratio"]
    default: float
    minimum: float
    maximum: float
    help: str

    @property
    def range(self) -> str:
        return f"{self.minimum:g} to {self.maximum:g}"

    def checked(self, value: Any, pattern: str) -> float:
        """Return a number or its text as this parameter's value, or raise an InputError."""
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not self.minimum <= number <= self.maximum or (self.kind == "count" and number % 1):
            kind = {"count": "a whole number", "angle": "degrees"}.get(self.kind, "a number")
            raise InputError(
                f"{pattern} cannot have {self.name}={value!s:.40}. Use {kind} from {self.range}."
            )
        return int(number) if self.kind == "count" else number


@dataclass(frozen=True)
class Style:
    """A pattern's choice among names."""

    name: str
    default: str
    choices: Mapping[str, tuple[str, ...]]
    """Each name with its title, and then the other names that it goes by."""
    help: str
    kind: Literal["style"] = "style"

    @property
    def range(self) -> str:
        return ", ".join(self.choices)

    def checked(self, value: Any, pattern: str) -> str:
        """Case, spaces, hyphens and underscores do not count."""
        for name, others in self.choices.items():
            if _letters(value) in map(_letters, (name, *others)):
                return name
        raise InputError(f"{pattern} cannot have {self.name}={value!s:.40}. Use one of {self.range}.")


def _letters(name: Any) -> str:
    return "".join(filter(str.isalnum, str(name)[:100].casefold()))


def require_between(name: str, value: float, minimum: float, maximum: float, reason: str) -> None:
    """Refuse a value that is outside the range which the other parameters leave for it."""
    if not minimum <= value <= maximum:
        low, high = _shortened(minimum, math.ceil), _shortened(maximum, math.floor)
        raise InputError(
            f"{name}={value:g} is impossible here: {reason}. With these parameters, use {low:g} to {high:g}."
        )


def require_fold(fold: float, furthest: float, reason: str) -> None:
    """Refuse a fold beyond the furthest that the geometry allows. Both are in radians."""
    require_between("fold", round(math.degrees(fold), 9), 1, round(math.degrees(furthest), 9), reason)


def require_size(facets: int) -> None:
    """Refuse a pattern that has no crease or is too large, before any of it is built."""
    if not 2 <= facets <= MAX_FACETS:
        change = "larger" if facets < 2 else "smaller"
        raise InputError(f"A pattern needs 2 to {MAX_FACETS:,} facets, not {facets:,}. Use {change} counts.")


def _shortened(value: float, inwards: Any) -> float:
    """Round a bound to four digits, such that the number which is shown is itself valid."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3) if value > 0 else 1.0
    shown = float(f"{value:.4g}")
    return shown if shown == value else inwards(value / step) * step
