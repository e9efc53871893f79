"""The data-blocks that a shot makes once and finds again, whatever the user renames them to."""

from collections.abc import Iterable
from typing import Any

_ROLE = "rfs_shot"


def find_owned(blocks: Iterable[Any], role: str) -> Any:
    """Return the local data-block with a role in the shot, or None."""
    return next((block for block in blocks if block.get(_ROLE) == role and block.library is None), None)


def own(block: Any, role: str) -> Any:
    """Give a data-block a role in the shot, and return it."""
    block[_ROLE] = role
    return block


def is_owned(block: Any) -> bool:
    return _ROLE in block
