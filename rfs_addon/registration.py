"""Additions to Blender, each of which leaves on an ``ExitStack`` the way to take it back."""

import atexit
from collections.abc import Callable
from contextlib import ExitStack
from types import ModuleType
from typing import Any

import bpy


def register_classes(undo: ExitStack, module: ModuleType) -> None:
    """Register the classes named ``RFS_…`` that a module defines, in their order."""
    for name, cls in vars(module).items():
        if name.startswith("RFS_") and cls.__module__ == module.__name__:
            bpy.utils.register_class(cls)
            undo.callback(bpy.utils.unregister_class, cls)


def attach(undo: ExitStack, owner: type, name: str, group: type[bpy.types.PropertyGroup]) -> None:
    """Give every data-block of a type a group of properties."""
    pointer: Any = bpy.props.PointerProperty
    setattr(owner, name, pointer(type=group))
    undo.callback(delattr, owner, name)


def enlist(undo: ExitStack, functions: Any, function: Callable[..., Any]) -> None:
    """Add a function to a menu, or to a list of handlers."""
    functions.append(function)
    undo.callback(functions.remove, function)


def close_at_exit(undo: ExitStack) -> None:
    """As a Python module, Blender 4 hangs at exit if properties are still registered on its data types."""
    if not bpy.app.binary_path:
        atexit.register(undo.close)
        undo.callback(atexit.unregister, undo.close)
