"""XML as a tree, without reading any other file or expanding entities without bound."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from ...base.errors import InputError
from ...base.input_limits import MAX_LINES, MAX_NESTING, check_limit
from .text import decode

MAX_ELEMENTS = 2 * MAX_LINES
MAX_ENTITY_CHARACTERS = 10_000
"""One entity, expanded. Illustrator's hold a namespace or a style."""
MAX_EXPANDED_CHARACTERS = 10_000_000
"""What all uses of entities may add to a file."""
_REFERENCE = re.compile(r"&([^\s&;#<>]+);")


@dataclass(eq=False, slots=True)
class Element:
    """An element. Tags and attribute names keep their prefixes as they were written."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.texts)

    def walk(self) -> Iterator["Element"]:
        """Yield this element and all within it, in the order of the file."""
        stack = [self]
        while stack:
            yield (element := stack.pop())
            stack.extend(reversed(element.children))


def parse_xml(data: bytes, name: str, check: Callable[[str], None]) -> Element:
    """Return the root element. Raises an InputError for XML that is malformed or past a limit.

    ``check`` is shown the text first, to refuse what is too large before it is parsed.
    """
    if data.startswith(b"\x1f\x8b"):
        raise InputError(f"{name} is compressed. Unpack it, or save it again without compression.")
    whole = decode(data, name)
    text = whole.lstrip()
    skipped = whole.count("\n", 0, len(whole) - len(text))
    check_limit(text.count("<") - text.count("</"), MAX_ELEMENTS, "XML elements", name)
    check(text)
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = parser.specified_attributes = True
    stack = [Element("", {}, 0)]
    entities = _Entities(text, name)

    def start(tag: str, attributes: dict[str, str]) -> None:
        check_limit(len(stack), MAX_NESTING, "levels of nesting", name)
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
        stack[-1].children.append(element)
        stack.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda characters: stack[-1].texts.append(characters)
    parser.EntityDeclHandler = entities.declare
    try:
        parser.Parse(text.encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        cut_short = error.lineno > text.rstrip().count("\n") and len(stack) > 1
        raise InputError(
            f"{name} is {'truncated or ' if cut_short else ''}not well-formed XML: "
            f"{expat.ErrorString(error.code)} at line {error.lineno + skipped}, column {error.offset + 1}. "
            "Export it again."
        ) from None
    return stack[0].children[0]


class _Entities:
    """Works out how large each entity would become, when it is declared and before it is ever used."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.sizes = dict.fromkeys(("amp", "apos", "gt", "lt", "quot"), 1)
        self.uses: Counter[str] | None = None
        self.total = 0

    def declare(self, entity: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        inner = _REFERENCE.findall(value or "")
        if value is None:
            fault = "refers to another file, which is never read"
        elif is_parameter or "<" in value or not self.sizes.keys() >= set(inner):
            fault = "holds markup or an entity that is not yet declared"
        elif (size := len(value) + sum(self.sizes[other] for other in inner)) > MAX_ENTITY_CHARACTERS:
            fault = f"expands past the limit of {MAX_ENTITY_CHARACTERS:,} characters"
        else:
            if self.uses is None:
                self.uses = Counter(_REFERENCE.findall(self.text))
            self.sizes[entity] = size
            self.total += size * self.uses[entity]
            check_limit(self.total, MAX_EXPANDED_CHARACTERS, "characters from XML entities", self.name)
            return
        raise InputError(f'The XML entity "{entity[:40]}" of {self.name} {fault}. Save the file without it.')
