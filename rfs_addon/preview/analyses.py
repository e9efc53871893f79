"""What is known about each structure in this Blender session: its counts, its motion and its problems."""

from functools import partial

import bpy

from ...core.base.errors import InputError
from ..jobs import Work
from ..scene.fingerprint import fingerprint
from ..scene.scene_structure import read_structure
from ..scene.sheets import Sheets, find_sheets
from .investigation import Analysis, investigate

_KEPT = 8
_analyses: dict[int, Analysis] = {}


def analyze(obj: bpy.types.Object, *, thorough: bool = True) -> Analysis:
    """Analyse an object's structure, and keep the result for the sidebar and the slider."""
    return keep(obj, analysis_work(obj, thorough=thorough)())


def analysis_work(obj: bpy.types.Object | None, *, thorough: bool) -> Work:
    """Read a structure, and return the work of analysing it.

    Unless ``thorough``, that is just the trajectory, with a diagnosis only if it is locked.
    """
    analysis, structure = Analysis(), None
    try:
        structure = read_structure(obj).structure
    except InputError as error:
        analysis.error = error
    analysis.fingerprint = safe_fingerprint(sheets := find_sheets(obj))
    return partial(investigate, analysis, structure, thorough, sheets.settings.material.lower())


def keep(obj: bpy.types.Object, analysis: Analysis) -> Analysis:
    key = find_sheets(obj).owner.session_uid
    _analyses.pop(key, None)
    _analyses[key] = analysis
    if len(_analyses) > _KEPT:
        del _analyses[next(iter(_analyses))]
    return analysis


def last_analysis(sheets: Sheets) -> Analysis | None:
    """Return the last analysis of a structure, which may be outdated."""
    return _analyses.get(sheets.owner.session_uid)


def current_analysis(sheets: Sheets) -> Analysis | None:
    """Return the last analysis if it still describes the structure, and note whether it does."""
    analysis = last_analysis(sheets)
    if analysis is None:
        return None
    analysis.is_outdated = analysis.fingerprint != safe_fingerprint(sheets)
    return None if analysis.is_outdated else analysis


def forget_analyses() -> None:
    _analyses.clear()


def safe_fingerprint(sheets: Sheets) -> int | None:
    """Return the fingerprint, or None if even that cannot be read."""
    try:
        return fingerprint(sheets)
    except InputError:
        return None
