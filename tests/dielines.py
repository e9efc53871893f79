"""Dielines as a designer draws them: panels as polygons, one pen for cuts and one for creases.

They share no code with the carton pattern. Each comes with the fold angles that its geometry demands.
"""

from dataclasses import dataclass, field

import numpy as np
import shapely
from rfs.core import load
from shapely import affinity


@dataclass
class Dieline:
    panels: dict = field(default_factory=dict)
    creases: list = field(default_factory=list)
    """(start, end, degrees)"""
    cuts: list = field(default_factory=list)
    inside: list = field(default_factory=list)
    """Pairs of panels' names: the first must end inside the second."""

    def add(self, name, points):
        self.panels[name] = shapely.Polygon(points)

    def flap(self, name, start, end, profile, degrees=90, hinge=None):
        """Add a flap on the right of a crease, and return its far corners. A negative u is from the end."""
        start, end = np.array(start, float), np.array(end, float)
        span = np.linalg.norm(end - start)
        along = (end - start) / span
        out = np.array([along[1], -along[0]])
        points = [
            start + along * (u if u >= 0 and not np.signbit(u) else span + u) + out * v for u, v in profile
        ]
        self.add(name, [start, *points, end])
        inset = hinge or 0
        self.creases.append((start + along * inset, end - along * inset, degrees))
        return points

    def punch(self, name, hole):
        self.panels[name] = self.panels[name].difference(hole)

    def lines(self):
        snapped = [shapely.set_precision(panel.boundary, 1e-7) for panel in self.panels.values()]
        folds = shapely.multilinestrings([[a, b] for a, b, _ in self.creases])
        cuts = shapely.union_all(snapped).difference(folds.buffer(1e-4, cap_style="flat"))
        cuts = [part for part in shapely.get_parts(shapely.line_merge(cuts)) if part.length > 1e-3]
        sheet = shapely.union_all([panel.buffer(1e-5, join_style="mitre") for panel in self.panels.values()])
        return [*cuts, *map(shapely.LineString, self.cuts)], list(
            shapely.get_parts(folds.intersection(sheet))
        )

    def moved(self, turn=0.0, mirror=False):
        def move(shape):
            return affinity.rotate(affinity.scale(shape, -1 if mirror else 1, 1, origin=(0, 0)), turn, (0, 0))

        def ends(points):
            return shapely.get_coordinates(move(shapely.LineString(points)))

        panels = {name: move(panel) for name, panel in self.panels.items()}
        creases = [(*ends([a, b]), degrees) for a, b, degrees in self.creases]
        return Dieline(panels, creases, [ends(cut) for cut in self.cuts], self.inside)

    def svg(self, decimals=6, crease='id="crease" stroke="#00a0e0"'):
        def paths(lines):
            rows = (" ".join(f"{x:.{decimals}f},{-y:.{decimals}f}" for x, y in line.coords) for line in lines)
            return "".join(f'<polyline points="{row}"/>' for row in rows)

        cuts, creases = self.lines()
        left, low, right, high = shapely.total_bounds(cuts) + np.array([-10, -10, 10, 10])
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{right - left}mm" height="{high - low}mm" '
            f'viewBox="{left} {-high} {right - left} {high - low}" fill="none">'
            f'<g id="cut" stroke="black">{paths(cuts)}</g><g {crease}>{paths(creases)}</g></svg>'
        )


def loaded(die, folder, **looks):
    (folder / "die.svg").write_text(die.svg(**looks))
    return load(folder / "die.svg")


def square(depth):
    return [(0, depth), (-0.0, depth)]


def tapered(depth, first, second=None):
    return [(first, depth), (-float(first if second is None else second), depth)]


def rounded(depth, radius):
    arc = [(radius * (1 - np.cos(a)), depth - radius * (1 - np.sin(a))) for a in np.linspace(0, np.pi / 2, 9)]
    return [*arc, *((-u, v) for u, v in arc[::-1])]


def chamfered(depth, size):
    return [(0, depth - size), (size, depth), (-size, depth), (-0.0, depth - size)]


def tube(widths, height, *, lap=12, angles=None, glue_last=False):
    """Return the dieline, and each wall's bottom and top edge, with the outside on their right."""
    die, xs, count = Dieline(), np.cumsum([0, *widths]).astype(float), len(widths)
    angles = angles or [360 / count] * count
    for at in range(count):
        die.add(f"wall{at}", [(xs[at], 0), (xs[at + 1], 0), (xs[at + 1], height), (xs[at], height)])
        if at:
            die.creases.append(((xs[at], 0), (xs[at], height), angles[at]))
    ends = ((xs[-1], 0), (xs[-1], height)) if glue_last else ((0, height), (0, 0))
    die.flap("glue", *ends, tapered(lap, 3), angles[0])
    die.inside.append(("glue", "wall0" if glue_last else f"wall{count - 1}"))
    bottoms = [((xs[at], 0), (xs[at + 1], 0)) for at in range(count)]
    return die, bottoms, [((b[0], height), (a[0], height)) for a, b in bottoms]


def shrunk(ends, first, second=None):
    start, end = np.array(ends, float)
    way = (end - start) / np.linalg.norm(end - start)
    return start + way * first, end - way * (first if second is None else second)


def tuck_end(die, name, edges, wall, depth, tuck, dust, *, inset=0.0, slit=None, gap=0.0):
    far = die.flap(f"lid{name}", *edges[wall], square(depth))
    die.flap(f"tuck{name}", *shrunk(far, inset), tuck, hinge=slit)
    die.inside.append((f"tuck{name}", f"wall{(wall + 2) % 4}"))
    for side in ((wall + 1) % 4, (wall + 3) % 4):
        die.flap(f"dust{name}{side}", *shrunk(edges[side], gap), dust)
        die.inside.append((f"dust{name}{side}", f"lid{name}"))


def tuck_box(
    length=80, width=40, height=120, tuck=None, dust=None, *, reverse=True, board=0.0, glue_last=False, **ends
):
    die, bottoms, tops = tube(
        [length, width, length, width - board], height, lap=min(12, width / 2), glue_last=glue_last
    )
    tuck, dust = tuck or rounded(15, 8), dust or tapered(min(25, length / 2), 4)
    tuck_end(die, "T", tops, 0, width - board, tuck, dust, **ends)
    tuck_end(die, "B", bottoms, 2 * reverse, width - board, tuck, dust, **ends)
    return die


def window_box():
    """It has a window in one wall, another round a corner, and a thumb notch."""
    die = tuck_box(70, 50, 110, chamfered(14, 5), inset=1, gap=1, slit=6)
    for name in ("wall1", "wall2"):
        die.punch(name, shapely.box(100, 30, 150, 70))
    die.punch("wall0", shapely.Point(35, 55).buffer(20, quad_segs=6))
    die.punch("wall2", shapely.Point(155, 110).buffer(9, quad_segs=4))
    return die


def slotted_case(length=300, width=200, height=150, slot=3, reach=None):
    die, bottoms, tops = tube([length, width, length, width], height, lap=30, glue_last=True)
    for name, edges in (("B", bottoms), ("T", tops)):
        for wall, edge in enumerate(edges):
            die.flap(
                f"flap{name}{wall}",
                *shrunk(edge, slot),
                square(reach if reach and wall % 2 == 0 else width / 2),
            )
        if length > width:
            die.inside += [
                (f"flap{name}{minor}", f"flap{name}{major}") for minor in (1, 3) for major in (0, 2)
            ]
    return die


def seal_end(length=190, width=60, height=260):
    die, bottoms, tops = tube([length, width, length, width], height)
    for name, edges in (("B", bottoms), ("T", tops)):
        for wall, profile in enumerate(
            (square(width), tapered(40, 5), tapered(width - 1, 4), tapered(40, 5))
        ):
            die.flap(f"flap{name}{wall}", *edges[wall], profile)
        die.inside += [(f"flap{name}{wall}", f"flap{name}0") for wall in (1, 3)]
    return die


def prism(sides=6, side=40, height=90, tucks=(3,), dusts=(1, 5), widths=None, angles=None):
    """Each end has a lid of the tube's own shape. ``tucks`` and ``dusts`` count walls from the lid's."""
    widths, angles = widths or [side] * sides, angles or [360 / sides] * sides
    die, bottoms, tops = tube(widths, height, lap=10, angles=angles)
    for name, edges, way in (("B", bottoms, -1), ("T", tops, 1)):
        owner = 1 if name == "B" else sides // 2
        corners, heading = [np.array(bottoms[owner][0]) + np.array([0, height * (way > 0)])], 0.0
        for step in range(sides):
            corners.append(
                corners[-1]
                + widths[(owner + step) % sides] * np.array([np.cos(heading), way * np.sin(heading)])
            )
            heading += np.radians(angles[(owner + step + 1) % sides])
        die.add(f"lid{name}", corners[:-1])
        die.creases.append((*edges[owner], 90))
        for step in tucks:
            die.flap(f"tuck{name}{step}", *shrunk(corners[step : step + 2][::way], 0.5), tapered(10, 4))
            die.inside.append((f"tuck{name}{step}", f"wall{(owner + step) % sides}"))
        for step in dusts:
            die.flap(
                f"dust{name}{step}",
                *shrunk(edges[(owner + step) % sides], 1),
                tapered(9, 16 if sides > 3 else 18),
            )
            die.inside.append((f"dust{name}{step}", f"lid{name}"))
    return die


def hexagon_with_flaps(side=45, height=100):
    """No panel has the tube's shape: six flaps overlap at each end."""
    die, bottoms, tops = tube([side] * 6, height)
    for at, edge in enumerate((*bottoms, *tops)):
        die.flap(f"flap{at}", *edge, tapered(side * 0.8, 12))
    return die


def gable_box(length=140, width=90, height=100, roof=60, hip=0.0):
    """A carry box: two roofs meet in a handle, and the ends close against them."""
    die, bottoms, tops = tube([length, width, length, width], height)
    rise = np.sqrt(roof**2 - width**2 / 4)
    lean = np.degrees(np.arcsin(width / 2 / roof))
    for wall in range(4):
        die.flap(f"bottom{wall}", *shrunk(bottoms[wall], 1), square(width / 2))
        if wall % 2:
            slant = np.hypot(rise, hip)
            die.flap(
                f"end{wall}", *tops[wall], tapered(slant, width / 2 - 6), np.degrees(np.arctan2(hip, rise))
            )
            continue
        far = die.flap(f"roof{wall}", *tops[wall], tapered(roof, hip), lean)
        corners = die.flap(f"handle{wall}", *far, tapered(40, 8), -lean)
        middle = np.mean([*far, *corners], axis=0)
        die.punch(f"handle{wall}", shapely.box(*(middle - [30, 8]), *(middle + np.array([30, 8]))))
    return die


def house_box(length=80, width=60, height=70, rise=25):
    """The end walls have gables of their own, with a flap on each slope."""
    die, bottoms, tops = tube([length, width, length, width], height)
    slope, lean = np.hypot(rise, width / 2), np.degrees(np.arctan2(width / 2, rise))
    tuck_end(die, "B", bottoms, 0, width, rounded(14, 6), tapered(20, 4), inset=1, gap=1)
    for wall in (1, 3):
        right, left = np.array(tops[wall])
        peak = (left + right) / 2 + [0, rise]
        die.panels[f"wall{wall}"] |= shapely.Polygon([left, right, peak])
        for at, ends in enumerate(((right, peak), (peak, left))):
            die.flap(f"tab{wall}{at}", *shrunk(ends, 2), tapered(8, 9))
    for wall in (0, 2):
        die.flap(f"roof{wall}", *tops[wall], square(slope), lean)
    return die


def spire_box(side=50, height=60, slant=55):
    die, bottoms, tops = tube([side] * 4, height)
    tuck_end(die, "B", bottoms, 0, side, rounded(12, 6), tapered(20, 4), inset=1, gap=1)
    for wall in range(4):
        die.flap(f"roof{wall}", *tops[wall], [(side / 2, slant)], np.degrees(np.arcsin(side / 2 / slant)))
    return die


def tray(length=120, width=80, height=30, flare=0.0, lid=False, rolled=False):
    """With a ``flare``, each wall is that much wider on each side at its top."""
    die, base = Dieline(), [(0, 0), (length, 0), (length, width), (0, width)]
    die.add("base", base)
    fold = np.degrees(np.arccos(flare / height))
    corner = 180 - np.degrees(np.arccos(-((flare / height) ** 2)))
    for at in range(4):
        start, end = np.array(base[at], float), np.array(base[(at + 1) % 4], float)
        way = (end - start) / np.linalg.norm(end - start)
        out = height * np.array([way[1], -way[0]])
        far = start + out - flare * way, end + out + flare * way
        die.add(f"wall{at}", [start, *far, end])
        die.creases.append((start, end, fold))
        for side, ends in enumerate(((start, far[0]), (far[1], end)) if at % 2 else ()):
            die.flap(f"tab{at}{side}", *shrunk(ends, 1), tapered(min(12, height / 2), 5 + flare / 2), corner)
            die.inside.append((f"tab{at}{side}", f"wall{(at + 2 * side - 1) % 4}"))
        if rolled and at % 2 == 0:
            die.flap(f"inner{at}", *shrunk(far, 1), square(height - 1), 180)
        if lid and at == 2:
            top = die.flap("lid", *far, square(width))
            die.flap("tuck", *shrunk(top, 1), rounded(height - 5, 10))
            die.inside += [("tuck", "wall0"), ("wing0", "wall1"), ("wing1", "wall3")]
            die.flap("wing0", *shrunk((far[0], top[0]), 2), tapered(height - 5, 6, 14))
            die.flap("wing1", *shrunk((top[1], far[1]), 2), tapered(height - 5, 14, 6))
    return die


def webbed_tray(length=120, width=80, height=30):
    """Its corners are not cut, so they are loops."""
    die, base = Dieline(), np.array([(0, 0), (length, 0), (length, width), (0, width)], float)
    die.add("base", base)
    tops = [die.flap(f"wall{at}", base[at], base[(at + 1) % 4], square(height)) for at in range(4)]
    for at in range(4):
        before, after = tops[at - 1][1], tops[at][0]
        tip = before + after - base[at]
        die.add(f"web{at}a", [base[at], before, tip])
        die.add(f"web{at}b", [base[at], tip, after])
        die.creases += [(base[at], end, None) for end in (before, tip, after)]
    return die


def milk_carton(side=70, height=120, roof=45):
    """Its top is one band. Between the roofs, three triangles fold in."""
    die, bottoms, tops = tube([side] * 4, height)
    lean = np.degrees(np.arcsin(side / 2 / roof))
    for wall in range(4):
        die.flap(f"bottom{wall}", *shrunk(bottoms[wall], 1), square(side / 2))
        right, left = np.array(tops[wall])
        up = np.array([0, roof])
        if wall:
            die.creases.append((left, left + up, None))
        if wall % 2 == 0:
            die.flap(
                f"fin{wall}", *die.flap(f"roof{wall}", right, left, square(roof), lean), square(12), -lean
            )
            continue
        peak = (left + right) / 2 + up
        die.add(f"gusset{wall}", [left, right, peak])
        die.creases += [(left, right, None), (left, peak, None), (right, peak, None)]
        for name, corner in (("left", left), ("right", right)):
            die.add(f"{name}{wall}", [corner, peak, corner + up])
    return die


def popcorn_box(bottom=60, top=90, slant=120):
    """Its walls are trapezoids, so their creases point at one apex."""
    die, half = Dieline(), np.arcsin((top - bottom) / 2 / slant)
    near = bottom / 2 / np.sin(half)
    rays = [np.array([np.sin(a), np.cos(a)]) for a in 2 * half * np.arange(-2, 3)]
    corner = np.degrees(np.arccos(np.tan(half) ** 2))
    for at in range(4):
        left, right = rays[at], rays[at + 1]
        die.add(f"wall{at}", [near * left, near * right, (near + slant) * right, (near + slant) * left])
        die.flap(
            f"flap{at}",
            near * left,
            near * right,
            tapered(bottom / 2, 6),
            np.degrees(np.arccos(np.tan(half))),
        )
        if at:
            die.creases.append((near * left, (near + slant) * left, corner))
    die.flap("glue", (near + slant) * rays[0], near * rays[0], tapered(12, 5), corner)
    die.inside.append(("glue", "wall3"))
    return die


def crash_lock_box(length=90, width=60, height=110):
    """The long flaps overlap, as most dies have them."""
    die, bottoms, tops = tube([length, width, length, width], height)
    tuck_end(die, "T", tops, 0, width, rounded(15, 8), tapered(25, 5), inset=1, gap=1)
    half = width / 2
    for wall in (0, 2):
        deep = 0.7 * width
        outline = [(3, deep), (half, deep), (half + 6, half), (-half, half)]
        corner = die.flap(f"long{wall}", *bottoms[wall], outline)[-1]
        end = np.array(bottoms[wall][1])
        die.add(
            f"ear{wall}",
            [
                end,
                corner,
                corner + np.array([5, -8]),
                end + np.array([-3, -half - 8]),
                end + np.array([-3, -8]),
            ],
        )
        die.creases.append((corner, end, 0))
        die.flap(f"short{wall}", *bottoms[wall + 1], [(half, half), (width - 8, half)])
    return die


def snap_lock_box(length=90, width=60, height=100):
    die, bottoms, tops = tube([length, width, length, width], height, glue_last=True)
    tuck_end(die, "T", tops, 2, width, chamfered(15, 5), tapered(25, 5), inset=1, gap=1)
    half = width / 2
    die.flap(
        "slotted", *bottoms[0], [(0, 45), (half, 45), (half, half), (-half, half), (-half, 45), (-0.0, 45)]
    )
    die.flap("tongue", *bottoms[2], [(half, half), (half + 1, 45), (-half - 1, 45), (-half, half)])
    die.flap("hook1", *bottoms[1], [(0, 42), (half - 4, 42), (half, half)])
    die.flap("hook3", *bottoms[3], [(half, half), (half + 4, 42), (-0.0, 42)])
    return die


def slit_lock_box(length=60, width=30, height=90, board=0.5):
    """The shoulders of its tucks catch under those of its dust flaps, so rigid panels cannot close it."""
    die, bottoms, tops = tube([length, width, length, width - board], height, glue_last=True)
    dust = [(0, 3), (3, 6), (6, 22), (-6, 22), (-3, 6), (-0.0, 3)]
    for name, edges, wall in (("T", tops, 0), ("B", bottoms, 2)):
        tuck_end(die, name, edges, wall, width - 2 * board, chamfered(14, 6), dust, inset=board, slit=6)
    return die


def hanger_box(length=70, width=30, height=110):
    """Its back wall rises to a hanger, which is doubled."""
    die, bottoms, tops = tube([length, width, length, width - 0.5], height)
    for name, edges in (("B", bottoms), ("T", tops)):
        tuck_end(die, name, edges, 2, width - 0.5, rounded(14, 6), tapered(20, 4), inset=1, gap=1)
    die.panels["wall0"] |= shapely.box(0, height, length, height + 30)
    die.flap("double", (length, height + 30), (0, height + 30), square(45), 180)
    return die


def plain_case(widths, height, lap, flaps):
    die, bottoms, tops = tube(widths, height, lap=lap)
    for at, edge in enumerate((*bottoms, *tops)):
        die.flap(f"flap{at}", *shrunk(edge, 0.5), flaps[at % 2])
    return die


def eared_mailer(length=200, width=150, height=50, board=2):
    """The lid's front comes down outside, and its ears slide into the double walls."""
    die, base = Dieline(), [(0, 0), (length, 0), (length, width), (0, width)]
    die.add("base", base)
    for at in (1, 3):
        far = die.flap(f"side{at}", base[at], base[(at + 1) % 4], square(height))
        rim = die.flap(f"rim{at}", *shrunk(far, board), square(3 * board))
        die.flap(f"inner{at}", *rim, square(height - board))
    for at in (0, 2):
        start, end = shrunk(base[at : at + 2], 2 * board)
        far = die.flap(f"wall{at}", start, end, square(height))
        for side, ends in enumerate(((start, far[0]), (far[1], end))):
            die.flap(f"tab{at}{side}", *shrunk(ends, board), square(width / 2 - board))
    hinge = shrunk(far, 2 * board)
    top = die.flap("lid", *hinge, square(width + board))
    die.flap("wing0", *shrunk((hinge[0], top[0]), 2 * board), tapered(height - 2 * board, 12, 35))
    die.flap("wing1", *shrunk((top[1], hinge[1]), 2 * board), tapered(height - 2 * board, 35, 12))
    front = shrunk(top, -3 * board)
    low = die.flap("front", *front, square(height), hinge=3 * board)
    arc = [(43 * np.cos(angle), 43 * np.sin(angle)) for angle in np.linspace(1.2, 0.17, 7)]
    die.flap("ear0", *shrunk((front[0], low[0]), 3), arc)
    die.flap("ear1", *shrunk((low[1], front[1]), 3), [(-u, v) for u, v in arc[::-1]])
    return die


DIELINES = {
    "hanger": hanger_box,
    "wide glue flap": lambda: plain_case([55, 22, 55, 22], 85, 21, [tapered(21, 2), tapered(15, 2)]),
    "double wall case": lambda: plain_case([127, 87, 127, 81.75], 74, 35, [square(43)] * 2),
    "eared mailer": eared_mailer,
    "reverse tuck": tuck_box,
    "straight tuck with allowances": lambda: tuck_box(reverse=False, board=0.5, inset=1, gap=1),
    "glue flap last": lambda: tuck_box(board=0.5, glue_last=True, inset=1, gap=1, slit=5),
    "square flaps": lambda: tuck_box(60, 40, 90, square(15), square(20)),
    "cube": lambda: tuck_box(50, 50, 50, chamfered(18, 6), tapered(25, 3)),
    "slim": lambda: tuck_box(120, 18, 160, rounded(16, 7), tapered(20, 2), inset=0.5),
    "squat": lambda: tuck_box(60, 90, 35, rounded(15, 7), tapered(28, 6)),
    "long dust flaps": lambda: tuck_box(40, 40, 100, dust=tapered(30, 5), inset=1, gap=1),
    "windows": window_box,
    "slotted case": slotted_case,
    "square case": lambda: slotted_case(200, 200, 200, 0),
    "full overlap": lambda: slotted_case(reach=200),
    "seal end": seal_end,
    "hexagon": prism,
    "hexagon with three tucks": lambda: prism(tucks=(2, 3, 4)),
    "hexagon with five tucks": lambda: prism(tucks=(1, 2, 3, 4, 5), dusts=()),
    "long hexagon": lambda: prism(widths=[35, 70, 35] * 2, angles=[90, 45, 45] * 2, dusts=()),
    "hexagon with flaps": hexagon_with_flaps,
    "octagon": lambda: prism(8, 36, tucks=(4,), dusts=(2, 6)),
    "pentagon": lambda: prism(5, tucks=(2, 3), dusts=()),
    "triangle": lambda: prism(3, 50, 150, tucks=(1, 2), dusts=()),
    "gable": gable_box,
    "hipped gable": lambda: gable_box(hip=20),
    "house": house_box,
    "spire": spire_box,
    "tray": tray,
    "flared tray": lambda: tray(height=40, flare=8),
    "rolled tray": lambda: tray(rolled=True),
    "pizza box": lambda: tray(200, 200, 35, lid=True),
    "webbed tray": webbed_tray,
    "milk carton": milk_carton,
    "popcorn box": popcorn_box,
    "crash lock": crash_lock_box,
    "snap lock": snap_lock_box,
}
