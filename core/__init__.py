"""Rigid Fold's core: exact folding of rigid structures, without Blender.

The names below are the public interface; the modules behind them may move. Each is imported on first
use, so that importing this package does not load scipy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.collisions.contact import find_collision as find_collision
    from .analysis.collisions.contact import stop_at_contact as stop_at_contact
    from .analysis.forces.force_results import Forces as Forces
    from .analysis.mobility.freedom import adopt_branch as adopt_branch
    from .analysis.mobility.freedom import find_mobility as find_mobility
    from .base.errors import Cancelled as Cancelled
    from .base.errors import InputError as InputError
    from .base.errors import LockedError as LockedError
    from .base.errors import RigidFoldError as RigidFoldError
    from .base.messages import Notice as Notice
    from .base.messages import Place as Place
    from .design.bends.bent_panels import let_panels_bend as let_panels_bend
    from .design.cartons.fold_order import find_order as find_order
    from .design.cartons.gluing import glue as glue
    from .design.repair.nearest_pattern import repair as repair
    from .design.thick_panels.thickening import thicken as thicken
    from .files import load as load
    from .files import save as save
    from .kinematics.mechanism import Mechanism as Mechanism
    from .kinematics.motion import Motion as Motion
    from .kinematics.motion import Simulation as Simulation
    from .kinematics.motion import Trajectory as Trajectory
    from .motions import fold as fold
    from .motions import trace as trace
    from .nets import save_net as save_net
    from .nets import unfold_mesh as unfold_mesh
    from .parts import save_part as save_part
    from .patterns.catalog import pattern as pattern
    from .schema.stages import Stage as Stage
    from .schema.stages import Steer as Steer
    from .schema.structure import Anchor as Anchor
    from .schema.structure import Connection as Connection
    from .schema.structure import EdgeKind as EdgeKind
    from .schema.structure import Sheet as Sheet
    from .schema.structure import Structure as Structure
    from .simulations import find_forces as find_forces
    from .simulations import save_mjcf as save_mjcf
    from .simulations import simulate as simulate
    from .verdicts import diagnose as diagnose

_MODULES = {
    "analysis.collisions.contact": ("find_collision", "stop_at_contact"),
    "analysis.forces.force_results": ("Forces",),
    "analysis.mobility.freedom": ("adopt_branch", "find_mobility"),
    "base.errors": ("Cancelled", "InputError", "LockedError", "RigidFoldError"),
    "base.messages": ("Notice", "Place"),
    "design.bends.bent_panels": ("let_panels_bend",),
    "design.cartons.fold_order": ("find_order",),
    "design.cartons.gluing": ("glue",),
    "design.repair.nearest_pattern": ("repair",),
    "design.thick_panels.thickening": ("thicken",),
    "files": ("load", "save"),
    "kinematics.mechanism": ("Mechanism",),
    "kinematics.motion": ("Motion", "Simulation", "Trajectory"),
    "motions": ("fold", "trace"),
    "nets": ("save_net", "unfold_mesh"),
    "parts": ("save_part",),
    "patterns.catalog": ("pattern",),
    "schema.stages": ("Stage", "Steer"),
    "schema.structure": ("Anchor", "Connection", "EdgeKind", "Sheet", "Structure"),
    "simulations": ("find_forces", "save_mjcf", "simulate"),
    "verdicts": ("diagnose",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
