"""Tapered panels with hinges between them, lying flat on a printer's bed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from ...base.arrays import Array, largest, normalized
from ...base.errors import InputError
from ...base.messages import Notice
from ...base.monitor import Monitor
from ...base.phrases import counted, degrees
from ...kinematics.motion import Motion
from ..thick_panels.bevels import Bevels
from ..thick_panels.booleans import main_part, prism, united
from ..thick_panels.plates import SLAB_ID, Plates, hair_of
from ..thick_panels.solid_faces import Shell
from ..thick_panels.tapered_panels import check_room, named_facets, taper
from .floor_plan import FloorPlan, Line, hinge_lines
from .hinge_sizes import HingeSizes
from .knuckles import Knuckles
from .webs import webs_along

_SELF_SUPPORTING = np.radians(100.0)
"""The fold whose bevel overhangs by 50°."""
_LEAST_KEPT = 0.95
"""A panel whose largest part has less of what is left of it has been cut in two."""
_STEPS_OF_SINGLE = 4
"""No detail is finer than this many steps of the single precision that printers' files have."""


@dataclass(frozen=True, eq=False)
class PrintedPart:
    """What is to be printed, in millimetres."""

    name: str
    solids: tuple[tuple[Array, Array], ...]
    """The vertices and the triangles of each closed surface."""
    volume: float
    sizes: dict[str, float]
    """The thickness and the hinges' measures, by name."""
    notices: tuple[Notice, ...]

    @property
    def extent(self) -> Array:
        return np.ptp(np.concatenate([vertices for vertices, _ in self.solids]), axis=0)


def printed_part(
    motion: Motion, sizes: HingeSizes, millimetre: float, amount: float, monitor: Monitor
) -> PrintedPart:
    """``millimetre`` is one in the structure's unit, and ``amount`` as for ``taper``."""
    plates, thickness = Plates(motion.mechanism), sizes.thickness
    bevels = replace(Bevels.from_motion(plates, motion, thickness), setback=sizes.setback)
    plan = FloorPlan(bevels, sizes.clearance)
    _refuse(plates, (plate for plate, outline in enumerate(plan.outlines) if not outline.area), sizes)
    check_room(bevels, amount, "bevels and hinges", monitor.part(0.0, 0.0))
    tapered = taper(motion, thickness, amount, monitor.part(0.0, 0.6))
    bevels = replace(tapered.bevels, setback=sizes.setback)
    blanks = (prism(outline, plan.frame, -thickness, thickness) for outline in plan.outlines)
    solids = bevels.cut([solid ^ blank for solid, blank in zip(tapered.solids, blanks, strict=True)])
    lines, rest = hinge_lines(bevels), monitor.part(0.6, 1.0)
    notices = [notice for notice in tapered.thick.structure.notices if notice.kind != "thickened"]
    if sizes.kind == "pin":
        solids = _pinned(plates, solids, lines, plan, tapered.motion, sizes, notices, rest)
    else:
        solids = _webbed(plates, solids, lines, plan, sizes)

    way = -1 if plan.frame[2, 2] < 0 else 1
    up = way * plan.frame[:, 2]
    turn = Rotation.from_rotvec(normalized(np.cross(up, [0, 0, 1])) * np.arctan2(np.hypot(*up[:2]), up[2]))
    bed = np.column_stack([turn.as_matrix(), [0, 0, thickness / 2 - up @ plan.frame[:, 3]]]) / millimetre
    solids = [solid.transform(bed) for solid in solids]
    single = largest(np.array([solid.bounding_box() for solid in solids])) * float(np.finfo(np.float32).eps)
    finest = max(hair_of(plates.thin) / millimetre, _STEPS_OF_SINGLE * single)
    notices += [
        *sizes.warnings(millimetre),
        *_overhangs(bevels.folds[:, ::way]),
    ]
    monitor.advance(1.0)
    return PrintedPart(
        plates.thin.structure.name,
        tuple(Shell(solid, SLAB_ID, finest).arrays() for solid in solids),
        sum(solid.volume() for solid in solids),
        sizes.in_millimetres(millimetre),
        tuple(notices),
    )


def _webbed(
    plates: Plates, solids: list[Manifold], lines: list[Line], plan: FloorPlan, sizes: HingeSizes
) -> list[Manifold]:
    solids, webs = _whole(plates, solids, sizes), [webs_along(line, plan, sizes) for line in lines]
    loose = [
        plate
        for line, own in zip(lines, webs, strict=True)
        for plate in line.plates
        if all((solids[plate] ^ web).is_empty() for web in own)
    ]
    _refuse(plates, loose, sizes)
    return united([*solids, *(web for own in webs for web in own)]).decompose()


def _pinned(
    plates: Plates,
    solids: list[Manifold],
    lines: list[Line],
    plan: FloorPlan,
    motion: Motion,
    sizes: HingeSizes,
    notices: list[Notice],
    monitor: Monitor,
) -> list[Manifold]:
    knuckles, hinges, loose, crowded = Knuckles(plates, motion, lines, sizes), [], set[int](), 0
    for at, line in enumerate(lines):
        monitor.advance(at / len(lines))
        hinges += (own := knuckles.place(line, plan))
        loose.update(() if own else line.plates)
        crowded += sum(knuckles.make_way(hinge, solids) for hinge in own)
    _refuse(plates, loose, sizes)
    walls = [wall for hinge in hinges for wall in knuckles.fit(hinge, solids)]
    solids, speck = _whole(plates, solids, sizes), Manifold.cube((sizes.clearance / 2,) * 3, True)
    _refuse(
        plates,
        (plate for plate, at in walls if (solids[plate] ^ speck.translate(tuple(at))).is_empty()),
        sizes,
    )
    if crowded:
        message = f"Cut pockets into the panels that fold against {counted(crowded, 'hinge')} of others."
        notices.append(Notice("pockets-cut", message, figures={"count": crowded}))
    return solids


def _whole(plates: Plates, solids: list[Manifold], sizes: HingeSizes) -> list[Manifold]:
    parts = list(map(main_part, solids))
    _refuse(
        plates,
        (at for at, part in enumerate(parts) if part.volume() <= _LEAST_KEPT * solids[at].volume()),
        sizes,
    )
    return parts


def _refuse(plates: Plates, small: Iterable[int], sizes: HingeSizes) -> None:
    """Raise an InputError if there are any ``small`` plates."""
    if len(facets := np.flatnonzero(np.isin(plates.labels, list(small)))):
        finding = (
            f"The panels of {named_facets(plates, facets)} are too small for their {sizes.kind} hinges at a "
            f"thickness of {sizes.thickness:g}."
        )
        remedies = (
            ("use thinner panels", "use living hinges") if sizes.kind == "pin" else ("use narrower webs",)
        )
        raise InputError(
            Notice.from_finding("too-small", finding, plates.facets.place(*facets), *remedies, "enlarge it")
        )


def _overhangs(folds: Array) -> list[Notice]:
    """``folds`` is (hinge sides, 2): away from the bed, and towards it."""
    top, bottom = folds.max(axis=0, initial=0.0)
    finding = f"Bevels under the part overhang by up to {degrees(bottom / 2)} from the vertical."
    remedy = "turn it over" if top <= _SELF_SUPPORTING else "print it with supports"
    notice = Notice.from_finding("overhang", finding, None, remedy, angle=np.degrees(bottom / 2))
    return [notice] if bottom > _SELF_SUPPORTING else []
