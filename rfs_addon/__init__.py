"""The Blender add-on: everything that touches bpy.

The ``RFS_…`` classes in ``operators`` and ``ui`` are registered, and each module there may add more in
``register(undo)``. None may import scipy as it loads, so that enabling is instant.
"""

import pkgutil
from contextlib import ExitStack
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .preview.analyses import analyze as analyze
    from .preview.slider import pose as pose
    from .scene.scene_structure import read_structure as read_structure
    from .scene.sheet_objects import create_structure as create_structure

_HOMES = {
    "analyze": ".preview.analyses",
    "create_structure": ".scene.sheet_objects",
    "pose": ".preview.slider",
    "read_structure": ".scene.scene_structure",
}
"""What scripts may call besides the operators. The modules behind these names may move."""
_registered: list[ExitStack] = []


def register() -> None:
    """Add the operators, panels and properties to Blender. A second call does nothing."""
    from .registration import close_at_exit, register_classes
    from .scene import properties

    if _registered:
        return
    with ExitStack() as undo:
        undo.push(properties.register())
        for package in (".operators", ".ui"):
            for found in pkgutil.iter_modules(import_module(package, __name__).__path__):
                module = import_module(f"{package}.{found.name}", __name__)
                register_classes(undo, module)
                if hasattr(module, "register"):
                    module.register(undo)
        _registered.append(undo.pop_all())
    close_at_exit(_registered[0])


def unregister() -> None:
    """Take back all that ``register`` did, in reverse order."""
    if _registered:
        _registered.pop().close()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
