"""The minima of the energy that a fold passes, and the barriers between them."""

from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

from ...base.arrays import frozen, largest
from .force_results import Barrier, StablePose
from .loading_path import LoadingPath, Station
from .virtual_work import LoadedPose

_LEVEL = 1e-9
"""Energies that differ by less than this part of the torques in play are equal."""
_SAME = 1e-3
"""So are poses within this many radians."""
_SHARP = 1e-6
"""How exactly the time of a crest is found. The error in its energy is of second order."""


def find_stable_poses(path: LoadingPath, stations: list[Station]) -> tuple[list[StablePose], list[Barrier]]:
    """Each dip in the energy is let go of, and settles with all its freedom."""
    energies, level = np.array([station.pose.energy for station in stations]), _LEVEL * path.statics.torque
    falls = np.flatnonzero(np.abs(np.diff(energies)) > level)
    signs = np.sign(np.diff(energies)[falls])
    # The last pose of each descent, and the start if the energy rises from it.
    dips = [0] * bool(len(signs) and signs[0] > 0) + (
        falls[(signs < 0) & (np.append(signs[1:], 1) > 0)] + 1
    ).tolist()
    found: list[tuple[int, StablePose]] = []
    for dip in dips:
        state = path.unloaded.settle(stations[dip].pose)
        pose = state.pose
        if state.is_balanced and not (found and largest(pose.angles - found[-1][1].angles) < _SAME):
            time = _time_near(pose, stations[max(dip - 1, 0) : dip + 2])
            found.append((dip, StablePose(time, pose.energy, _distance(pose), frozen(pose.angles.copy()))))
    barriers = []
    for (start, before), (end, after) in pairwise(found):
        crest = _crest(path, stations, start + int(energies[start:end].argmax()))
        energy = crest.pose.energy
        barriers.append(
            Barrier(crest.time, energy, _distance(crest.pose), energy - before.energy, energy - after.energy)
        )
    return [pose for _, pose in found], barriers


def _crest(path: LoadingPath, stations: list[Station], top: int) -> Station:
    earlier, later = stations[max(top - 1, 0)], stations[top + 1]
    search = minimize_scalar(
        lambda time: -path.station(time, earlier).pose.energy,
        bounds=(earlier.time, later.time),
        options={"xatol": _SHARP},
    )
    return max(path.station(float(search.x), earlier), stations[top], key=lambda station: station.pose.energy)


def _time_near(pose: LoadedPose, stations: list[Station]) -> float:
    """Return the time of the nearest point on the line through some stations."""
    places = []
    for first, second in pairwise(stations):
        along, offset = second.pose.angles - first.pose.angles, pose.angles - first.pose.angles
        share = float(np.clip(offset @ along / max(along @ along, 1e-300), 0, 1))
        places.append(
            (np.linalg.norm(offset - share * along), first.time + share * (second.time - first.time))
        )
    return min(places)[1]


def _distance(pose: LoadedPose) -> float | None:
    return None if pose.statics.between is None else pose.distance
