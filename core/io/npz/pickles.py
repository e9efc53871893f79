"""Pickled numpy arrays as plain lists, read without ``pickle``.

The opcodes are interpreted here, and nothing that a file names is imported or called. Even a
restricted ``pickle.Unpickler`` would let a file allocate without bound, or hand numpy forged pointers.
"""

import math
import pickletools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.input_limits import MAX_ARRAY_VALUES, MAX_NESTING

_GLOBALS = {
    ("numpy", "ndarray"),
    ("numpy", "dtype"),
    *(
        (f"numpy.{core}.multiarray", name)
        for core in ("core", "_core")
        for name in ("_reconstruct", "scalar")
    ),
}
_LITERALS = {
    *("BININT", "BININT1", "BININT2", "LONG1", "BINFLOAT", "NONE"),
    *("BINUNICODE", "SHORT_BINUNICODE", "BINBYTES", "SHORT_BINBYTES"),
}
_SMALL_TUPLES = {"EMPTY_TUPLE": 0, "TUPLE1": 1, "TUPLE2": 2, "TUPLE3": 3}
_PLAIN_TYPE = re.compile(r"[<>|=]?([biuf][1248]|[US][1-9]\d{0,8})")
_SCALARS = {int, float, str, bool, type(None)}


class RefusedPickle(Exception):
    """The pickle is well formed but not allowed. The message completes "it ..."."""


@dataclass(eq=False)
class _Call:
    """A call to numpy that the pickle asks for, which is recorded and not made."""

    name: str
    arguments: Any = None
    state: Any = None


def read_pickle(data: bytes) -> Any:
    """Return the pickled value, with arrays and tuples as lists.

    Raises RefusedPickle, or a ValueError if the data is damaged.
    """
    try:
        return _Expansion().plain(_interpret(data), 0)
    except (IndexError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError("damaged pickle") from error


def plain_array(data: bytes, dtype: str, shape: Any, fortran: bool) -> Any:
    """Return raw numbers or text as nested lists."""
    if not _PLAIN_TYPE.fullmatch(dtype):
        raise RefusedPickle(f"holds values of the type {dtype[:20]!r}, which are neither numbers nor text")
    if "U" in dtype and np.frombuffer(data, ">u4" if ">" in dtype else "<u4").max(initial=0) > 0x10FFFF:
        raise ValueError("damaged text")
    _check_count(_item_count(shape))
    return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C").tolist()


def _item_count(shape: Any) -> int:
    """An empty array still unpacks into a list for each of its rows."""
    if len(shape) > 8 or not all(type(size) is int and size >= 0 for size in shape):
        raise ValueError("damaged shape")
    return math.prod(max(size, 1) for size in shape)


def _check_count(count: int) -> None:
    if count > MAX_ARRAY_VALUES:
        raise RefusedPickle(f"is too large: the limit is {MAX_ARRAY_VALUES:,} values")


def _interpret(data: bytes) -> Any:
    stack: list[Any] = []
    below_marks: list[list[Any]] = []
    memo: dict[Any, Any] = {}
    for step, (opcode, argument, _) in enumerate(pickletools.genops(data)):
        name = opcode.name
        if not step % 4096:
            _check_count(step // 2)
        if name in _LITERALS:
            stack.append(argument)
        elif name in ("MEMOIZE", "BINPUT", "LONG_BINPUT"):
            memo[len(memo) if argument is None else argument] = stack[-1]
        elif name == "MARK":
            below_marks.append(stack)
            stack = []
        elif name in ("APPENDS", "SETITEMS", "TUPLE"):
            items, stack = stack, below_marks.pop()
            _collect(stack, name, items)
        elif name in ("BINGET", "LONG_BINGET"):
            stack.append(memo[argument])
        elif name not in ("PROTO", "FRAME", "STOP"):
            _apply(stack, name, argument)
    return stack.pop()


def _collect(stack: list[Any], name: str, items: list[Any]) -> None:
    if name == "TUPLE":
        stack.append(tuple(items))
    elif name == "APPENDS":
        stack[-1].extend(items)
    elif all(type(key) in _SCALARS for key in items[::2]):
        stack[-1].update(zip(items[::2], items[1::2], strict=True))
    else:
        raise RefusedPickle("holds a dictionary whose keys are not names")


def _apply(stack: list[Any], name: str, argument: Any) -> None:
    def take(count: int) -> list[Any]:
        return [stack.pop() for _ in range(count)][::-1]

    if name in ("EMPTY_LIST", "EMPTY_DICT"):
        stack.append([] if name == "EMPTY_LIST" else {})
    elif name in ("NEWTRUE", "NEWFALSE"):
        stack.append(name == "NEWTRUE")
    elif name in _SMALL_TUPLES:
        _collect(stack, "TUPLE", take(_SMALL_TUPLES[name]))
    elif name in ("APPEND", "SETITEM"):
        _collect(stack, name + "S", take(1 if name == "APPEND" else 2))
    elif name in ("GLOBAL", "STACK_GLOBAL"):
        module, attribute = take(2) if argument is None else argument.split(" ", 1)
        if not (isinstance(module, str) and isinstance(attribute, str)):
            raise ValueError("damaged name")
        if (module, attribute) not in _GLOBALS:
            raise RefusedPickle(
                f"asks to run {(module + '.' + attribute)[:60]!r}, and a file may not run code"
            )
        stack.append(_Call(attribute))
    elif name == "REDUCE":
        function, arguments = take(2)
        stack.append(_Call(function.name, arguments))
    elif name == "BUILD":
        state = stack.pop()
        stack[-1].state = state
    else:
        raise RefusedPickle(f"holds Python objects other than lists, numbers and text (pickle code {name})")


class _Expansion:
    """Copies a value into plain lists. It counts, since a list can hold itself, or another many times."""

    def __init__(self) -> None:
        self.count = 0

    def plain(self, value: Any, depth: int) -> Any:
        if depth > MAX_NESTING:
            raise RefusedPickle(f"is nested too deeply: the limit is {MAX_NESTING} levels")
        if isinstance(value, _Call):
            return self._array(value, depth)
        if isinstance(value, dict):
            return dict(zip(value, self.plain(list(value.values()), depth), strict=True))
        if not isinstance(value, list | tuple):
            return value
        self._spend(len(value))
        return [item if type(item) in _SCALARS else self.plain(item, depth + 1) for item in value]

    def _spend(self, count: int) -> None:
        self.count += count
        _check_count(self.count)

    def _array(self, call: _Call, depth: int) -> Any:
        if call.name == "scalar":
            (dtype, data), shape, fortran = call.arguments, (), False
        else:
            _, shape, dtype, fortran, data = call.state
        code, order = dtype.arguments[0], dtype.state[1]
        if not (isinstance(code, str) and isinstance(order, str)):
            raise ValueError("damaged type")
        if not code.startswith("O"):
            self._spend(max(_item_count(shape), len(data) // 16))
            return plain_array(data, order + code, shape, bool(fortran))
        items = self.plain(data, depth + 1)
        if not items:
            self._spend(_item_count(shape))
        elif len(items) != _item_count(shape):
            raise ValueError("damaged shape")
        return np.fromiter(items, object, len(items)).reshape(shape).tolist()
