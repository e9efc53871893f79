"""The part of CSS that decides how a line looks: attributes, style sheets and inheritance."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from svgelements import Color

from ...base.input_limits import check_limit
from ..common.xml_tree import Element

MAX_RULES = 100_000
MAX_RULE_TESTS = 5_000_000
"""How often a rule may have to be tried on an element."""
INHERITED = frozenset(
    (
        "stroke",
        "stroke-opacity",
        "stroke-dasharray",
        "stroke-width",
        "fill",
        "fill-opacity",
        "color",
        "visibility",
    )
)
_ATTRIBUTES = INHERITED | {
    "opacity",
    "display",
    "transform",
    "transform-origin",
    "clip-path",
    "mask",
    "stop-color",
}
_PROPERTIES = _ATTRIBUTES | {"transform-box", "x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"}
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)")
_MOST_SUBSTITUTIONS = 16
_LONGEST_VALUE = 2_000
_COMPOUND = re.compile(r"(\*|[\w-]+)?((?:[.#][\w-]+)*)")

Declarations = tuple[dict[str, str], dict[str, str]]
"""The ordinary ones, and those marked !important."""


class _Rule(NamedTuple):
    rank: tuple[int, ...]
    steps: list[tuple[bool, frozenset[str]]]
    """From the subject outwards: the names that an element needs, and whether it must be the parent."""
    declarations: Declarations


class StyleSheet:
    """The rules of a file's <style> elements, with tag, class, id, child and descendant selectors."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.unread = 0
        """How many rules about lines have a selector that is not understood."""
        self._tests = 0
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        text = re.sub(r"/\*.*?(?:\*/|\Z)|<!--|-->", "", text, flags=re.DOTALL)
        check_limit(text.count("{"), MAX_RULES, "style rules", name)
        depth = 0
        for order, block in enumerate(text.split("}")):
            *heads, body = block.split("{")
            # Rules within @media are for another medium or theme.
            if depth == 0 and len(heads) == 1 and any(declarations := _declarations(body)):
                for selector in heads[0].rpartition(";")[2].split(","):
                    self._add(selector, order, declarations)
            depth = max(0, depth + len(heads) - 1)

    def _add(self, selector: str, order: int, declarations: Declarations) -> None:
        steps, is_parent = [], True
        for word in reversed(
            selector.replace("svg:root", "svg").replace(":root", "svg").replace(">", " > ").split()
        ):
            if word == ">":
                is_parent = True
            elif match := _COMPOUND.fullmatch(word):
                names = {match[1] or "*", *re.findall(r"[.#][\w-]+", match[2])}
                steps.append((is_parent, frozenset(names)))
                is_parent = False
            else:
                self.unread += 1
                return
        if steps:
            marks = [name[0] for _, names in steps for name in names if name != "*"]
            rank = (marks.count("#"), marks.count("."), len(marks), order)
            key = min(steps[0][1], key=lambda name: (name == "*", name))
            self._rules[key].append(_Rule(rank, steps, declarations))

    def style(self, path: Sequence[Element]) -> dict[str, str]:
        """Return the properties that the last element of a path from the root sets itself."""
        attributes = path[-1].attributes
        style = {key: attributes[key].strip() for key in _ATTRIBUTES.intersection(attributes)}
        layers = []
        if self._rules:
            rules = [rule for name in _names(path[-1]) for rule in self._rules.get(name, ())]
            matching = [rule for rule in rules if self._matches(rule, path)]
            layers = [rule.declarations for rule in sorted(matching, key=lambda rule: rule.rank)]
        if "style" in attributes:
            layers.append(_declarations(attributes["style"]))
        for important in (0, 1):
            for declarations in layers:
                style.update(declarations[important])
        return style

    def _matches(self, rule: _Rule, path: Sequence[Element]) -> bool:
        places = [len(path)]
        for is_parent, names in rule.steps:
            tried = [place - 1 for place in places if place] if is_parent else range(max(places))
            self._tests += len(tried)
            check_limit(self._tests, MAX_RULE_TESTS, "or more matches of style rules to try", self.name)
            if not (places := [place for place in tried if names <= _names(path[place])]):
                return False
        return True


def with_variables(own: dict[str, str], inherited: dict[str, str]) -> dict[str, str]:
    """Return an element's properties with each var() replaced. One that has no value is left out."""
    if not any("var(" in value for value in own.values()):
        return own
    known, result = inherited | own, {}
    for key, value in own.items():
        for _ in range(_MOST_SUBSTITUTIONS):
            if len(value) > _LONGEST_VALUE or not (match := _VARIABLE.search(value)):
                break
            value = value.replace(match[0], known.get(match[1], match[2] or "var()").strip(), 1)
        if "var(" not in value:
            result[key] = value
    return result


def _names(element: Element) -> set[str]:
    classes = element.attributes.get("class", "").split()
    return {"*", element.tag, "#" + element.attributes.get("id", ""), *("." + name for name in classes)}


@lru_cache(maxsize=1024)
def _declarations(text: str) -> Declarations:
    found: Declarations = ({}, {})
    for declaration in text.split(";"):
        key, _, value = declaration.partition(":")
        value, mark, _ = value.partition("!")
        if (key := key.strip()).startswith("--") or (key := key.lower()) in _PROPERTIES:
            found[bool(mark)][key] = value.strip()
    return found


@lru_cache(maxsize=1024)
def parse_color(text: str) -> tuple[tuple[int, int, int], float] | None:
    """Return a colour's bytes and its alpha, or None if the text is no colour."""
    # Print programs add a device colour after the RGB one.
    text = re.split(r"\s(?:icc-|device-)", text[:200].lower())[0].strip()
    if match := re.fullmatch(r"(rgb|hsl)a?\((.*)\)", text):
        parts = re.split(r"[\s,/]+", match[2].replace("deg", "").strip())
        alpha = fraction(parts[3]) if len(parts) > 3 else 1.0
        try:
            if match[1] == "hsl":
                color = Color(f"hsl({','.join(parts[:3])})") if parts[2].endswith("%") else None
                return color and ((color.red, color.green, color.blue), alpha)
            red, green, blue = (float(p[:-1]) * 2.55 if p.endswith("%") else float(p) for p in parts[:3])
            red, green, blue = (round(min(255, max(0, part))) for part in (red, green, blue))
        except (ValueError, IndexError, OverflowError):
            return None
        return (red, green, blue), alpha
    if not re.fullmatch(r"#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})|[a-z]+", text):
        return None
    color = Color(text)
    # The parser reads a word that it does not know as black.
    if color.value is None or (text.isalpha() and text != "black" and color == Color("black")):
        return None
    return (color.red, color.green, color.blue), color.alpha / 255


def fraction(text: str) -> float:
    """Return an opacity from 0 to 1. What is not a number counts as opaque, as in a browser."""
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return 1.0
    return max(0.0, min(1.0, value))
