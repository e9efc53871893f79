"""Blender data that is made all together or not at all."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import bpy


class Workspace(AbstractContextManager["Workspace"]):
    """Makes data-blocks, and removes them all again if its ``with`` block fails."""

    def __init__(self) -> None:
        self._made: list[tuple[Any, str]] = []

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is not None:
            bpy.data.batch_remove([block for block, _ in self._made])

    def new(self, blocks: Any, name: str, *arguments: Any) -> Any:
        """Return a new member of a collection of ``bpy.data``."""
        return self.adopt(blocks.new(name, *arguments), name)

    def adopt(self, block: Any, name: str) -> Any:
        """Take charge of a data-block that was just made, and return it."""
        self._made.append((block, name))
        return block

    def settle(self) -> None:
        """Drop the ".001" from names that have become free since, and remove what found no use."""
        for block, name in self._made:
            if block.name != name:
                block.name = name
        remove_unused(block for block, _ in self._made)
        self._made.clear()


def remove_unused(blocks: Iterable[Any]) -> None:
    """Remove those data-blocks that nothing uses."""
    bpy.data.batch_remove([block for block in set(blocks) if block is not None and not block.users])
