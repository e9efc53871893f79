"""A motion that ends in a clean stack of layers, as one mesh that shape keys can play.

The mesh is opened along its creases, so that the two sides of a fold can lie at different heights, and each
crease gets a rim that joins them. Until the layers part the rims have no area.
"""

from dataclasses import dataclass

import numpy as np

from ..analysis.layer_order.flat_form import fitted_planes
from ..analysis.layer_order.stack_order import LayerOrder
from ..base.arrays import Array, largest, lengths, offsets, pair_keys
from ..base.errors import InputError
from ..base.monitor import Monitor
from ..paper.panel_frames import fitted_motions
from .opened_sheet import OpenedSheet
from .stack_heights import stack_heights

_USUAL_THICKNESS = 3e-4
"""Over the size of the sheet: thin origami paper."""
_LEAST_THICKNESS = 2e-5
"""Over the size of the sheet: what a depth buffer can still tell apart."""
_BULGE = 0.3
"""How far a rim stands out, over its height. So a fold that wraps others also hides their rims."""
_EASED = 0.08
"""The share of the path over which it eases into the stack. More would shrink a flap that still swings."""
_GENTLE = 3
"""The least length of that stretch, over the way from the motion's last pose to the stack."""


@dataclass(frozen=True, eq=False)
class Stack:
    """The paper's faces come first, as triangles, and the faces of the rims after them."""

    positions: Array
    """(frames, vertices, 3)"""
    corners: Array
    starts: Array
    vertex_sources: Array
    """(vertices, 2): each vertex is midway between two of the given mesh's, which may be the same one."""
    corner_sources: Array
    """(corners, 2): likewise, two corners of one given face, for texture coordinates."""
    face_sources: Array
    first_rim: int
    """The number of faces before the rims. Shade the rims flat, and the creases stay sharp."""


def ease_into_stack(
    order: LayerOrder, positions: Array, thickness: float | None = None, monitor: Monitor | None = None
) -> Stack:
    """Return a motion (frames, vertices, 3) that ends nearly flat, with its end eased into the order's stack.

    ``thickness`` is the distance between layers, by default that of thin paper.
    """
    if not order.found:
        raise InputError("These layers have no order, so they cannot be stacked.")
    form = order.form
    thickness = _USUAL_THICKNESS * form.size if thickness is None else thickness
    thickness = max(thickness, _LEAST_THICKNESS * form.size)
    sheet, heights = stack_heights(order, monitor or Monitor())
    heights, sides = thickness * heights, sheet.nodes(sheet.tips)

    # A rim has a ridge between its two sides. Edges that continue one crease share the ridge's point.
    keys = pair_keys(sides, len(heights)).ravel()
    _, leads, ridges, uses = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    ridges, capped = ridges.reshape(-1, 2), (uses == 1)[ridges].reshape(-1, 2)
    ridge_places = _ridge_places(sheet, np.ptp(heights[sides], axis=2), capped * thickness / 2)
    points = np.concatenate([sheet.points, sheet.tips[:, :, 0].reshape(-1, 2)[leads]])
    places = np.append(form.places[sheet.points].mean(axis=1), ridge_places.ravel()[leads])
    heights = np.append(heights, heights[sides].mean(axis=2).ravel()[leads])
    planes = fitted_planes(form, positions[-1])[form.piles[sheet.faces(points)]]
    stacked = np.einsum("tv,vtx->vx", [np.ones(len(places)), places.real, places.imag, heights], planes)

    rungs = np.stack([sides[:, :, 0], len(sheet.points) + ridges, sides[:, :, 1]], axis=2)
    faces = [sheet.nodes(sheet.triangles), *_rim_faces(rungs, capped)]
    sources = [sheet.triangles, *_rim_faces(sheet.tips[:, :, [0, 0, 0]], capped)]
    corner_sources = np.concatenate([part.reshape(-1, 2) for part in sources])
    starts = offsets(np.concatenate([np.full(len(part), part.shape[1]) for part in faces]))
    first, second = form.corners[points].T
    return Stack(
        positions=_eased((positions[:, first] + positions[:, second]) / 2, stacked),
        corners=np.concatenate([part.ravel() for part in faces]),
        starts=starts,
        vertex_sources=form.corners[points],
        corner_sources=corner_sources,
        face_sources=sheet.faces(corner_sources[starts[:-1]]),
        first_rim=len(sheet.triangles),
    )


def _ridge_places(sheet: OpenedSheet, rises: Array, setbacks: Array) -> Array:
    """Return the ends of each ridge. They are set back where a cap closes the rim, so that caps nest too."""
    ends = sheet.form.places[sheet.tips[:, :, 0]].mean(axis=2)
    spans = np.diff(ends, axis=1)
    along = np.exp(1j * np.angle(spans))
    outward = along * np.where(sheet.form.turned[sheet.faces(sheet.tips[:, :1, 0])], 1j, -1j)
    return ends + outward * _BULGE * rises + along * [1, -1] * np.minimum(setbacks, np.abs(spans) / 4)


def _rim_faces(rungs: Array, capped: Array) -> tuple[Array, Array]:
    """Return two quads for each edge and a triangle for each capped end, wound as the paper is.

    ``rungs`` holds, for the start and the end of each edge, its first side, its ridge and its second side.
    """
    quads = rungs[:, [1, 0, 0, 1], [[0, 0, 1, 1], [1, 1, 2, 2]]].reshape(-1, 4, *rungs.shape[3:])
    return quads, np.concatenate([rungs[capped[:, 0], 0, ::-1], rungs[capped[:, 1], 1]])


def _eased(positions: Array, last: Array) -> Array:
    """Blend into a last pose by the way that is left to go, whatever the timing of the frames."""
    steps = lengths(np.diff(positions, axis=0)).max(axis=1)
    left = np.append(np.cumsum(steps[::-1])[::-1], 0)
    stretch = min(left[0], max(_EASED * left[0], _GENTLE * largest(lengths(last - positions[-1]))))
    shares = np.clip(1 - left / stretch, 0, 1) if stretch else np.ones(len(left))
    # The blend is flat to second order at its end, so the frames before the last are as good as stacked.
    blend = shares**3 * (10 - 15 * shares + 6 * shares**2)
    eased, whole = positions.copy(), np.zeros(len(last), np.int64)
    for frame in np.flatnonzero(blend):
        # The stack goes along with the model. A blend between two attitudes would shrink it.
        motion = fitted_motions(positions[-1], positions[frame], whole)[0]
        eased[frame] += blend[frame] * (last @ motion[:3, :3].T + motion[:3, 3] - positions[frame])
    return eased
