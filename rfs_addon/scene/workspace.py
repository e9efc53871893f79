"""Blender data that is made all together or not at all."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import bpy


class Workspace(AbstractContextManager["Workspace"]):
    """Makes data-blocks, and removes them all again if its ``with`` block fails, or if it is ``scratch``."""

    def __init__(self, *, scratch: bool = False) -> None:
        self._made: list[Any] = []
        self._is_scratch = scratch

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if self._made and (self._is_scratch or error_type is not None):
            bpy.data.batch_remove(self._made)

    def new(self, blocks: Any, name: str, *arguments: Any) -> Any:
        """Return a new member of a collection of ``bpy.data``."""
        return self.adopt(blocks.new(name, *arguments))

    def adopt(self, block: Any) -> Any:
        """Take charge of a data-block that was just made, and return it."""
        self._made.append(block)
        return block


def remove_unused(blocks: Iterable[Any]) -> None:
    """Remove those data-blocks that nothing uses."""
    bpy.data.batch_remove([block for block in set(blocks) if block is not None and not block.users])
