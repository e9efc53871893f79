"""Write a pose back into a structure, as the targets of its edges and connections."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...kinematics.mechanism import Mechanism
from ...schema.structure import EdgeKind, Sheet, Structure


def with_targets(mechanism: Mechanism, pose: Array, moving: Array) -> Structure:
    """Return the structure driven from home to a pose, in one stage."""
    hinges, structure = mechanism.hinges, mechanism.structure
    stiffness = np.where(hinges.stiffness > 0, hinges.stiffness, 1.0)
    bends = hinges.kinds == EdgeKind.BEND
    kinds = np.where(bends | (~moving & (hinges.kinds == EdgeKind.UNMARKED)), hinges.kinds, EdgeKind.CREASE)
    targets = np.where(moving, pose, 0.0)
    settings = {"targets": targets, "stiffness": stiffness, "kinds": kinds}
    connections = list(structure.connections)
    for hinge in np.flatnonzero(hinges.connections >= 0).tolist():
        index = hinges.connections[hinge]
        connections[index] = replace(
            connections[index], target=float(targets[hinge]), stiffness=float(stiffness[hinge]), initial=0.0
        )
    sheets = [_assign(mechanism, index, settings) for index in range(len(structure.sheets))]
    return replace(structure, sheets=tuple(sheets), connections=tuple(connections), stages=())


def _assign(mechanism: Mechanism, index: int, settings: dict[str, Array]) -> Sheet:
    """Give a sheet's edges the settings of their hinges, listing those that were not listed."""
    sheets, facets, shared = mechanism.structure.sheets, mechanism.facets, mechanism.shared
    sheet, edge_hinges = sheets[index], mechanism.graph.edge_hinges
    ends = facets.sides[shared.corners[:, 0]] - facets.first_vertex[index]
    own = (edge_hinges >= 0) & (ends[:, 0] >= 0) & (ends[:, 0] < len(sheet.vertices))
    listed, new = own & (shared.listed >= 0), own & (shared.listed < 0)
    rows = shared.listed[listed] - sum(len(earlier.edges) for earlier in sheets[:index])
    rows = np.append(rows, len(sheet.edges) + np.arange(new.sum()))
    sheet = sheet.with_edges(ends[new], EdgeKind.CREASE)
    changed = {name: getattr(sheet, name).copy() for name in settings}
    for name, values in settings.items():
        changed[name][rows] = values[np.append(edge_hinges[listed], edge_hinges[new])]
    return replace(sheet, initial=np.zeros(len(sheet.edges)), **changed)
