import numpy as np
import pytest
import shapely
from flat_models import Model
from reference import needs_shared
from rfs.core import InputError, fold, load, pattern, save
from rfs.core.patterns.catalog import PATTERNS
from rfs.core.patterns.grids import grid_quads
from rfs.core.patterns.posed_sheets import PosedSheet
from scipy.spatial.distance import pdist

RIPPLES = [{}, {"rows": 2, "cols": 1, "angle": 60, "fold": 170, "aspect": 0.1}, {"angle": 5, "size": 40}]


def test_rigid_panels_cannot_fold_the_patterns_of_paper():
    assert {name for name, entry in PATTERNS.items() if entry.material == "paper"} == {"crane", "ripple"}
    assert fold(pattern("crane"), frames=2).status != "reached"
    with pytest.raises(InputError, match="curved creases"):
        fold(pattern("ripple"), frames=2)


def test_the_crane_is_a_square_that_folds_flat_in_one_colour():
    model = Model.from_sheet(pattern("crane", size=15).sheets[0])
    facets = [shapely.Polygon(model.points[face]) for face in model.faces]
    assert sum(facet.area for facet in facets) == pytest.approx(15**2)
    assert np.ptp(model.points, axis=0) == pytest.approx([15, 15])
    order = model.order()
    assert order.found
    assert order.form.misfits.max() < 1e-12
    shapes = np.array([shapely.Polygon(order.positions[face, :2]).buffer(-1e-6) for face in model.faces])
    for top, (upper, lower) in enumerate((order.stacked.T[::-1], order.stacked.T)):
        for face in np.flatnonzero(order.form.turned == top):
            assert shapes[face].difference(shapely.union_all(shapes[upper[lower == face]])).area < 1e-3


def test_the_cranes_corners_become_two_wings_a_tail_and_a_nodding_head():
    model = Model.from_sheet(pattern("crane").sheets[0])
    flat = model.order().positions
    center, wing, other_wing, tail, beak = (
        flat[np.linalg.norm(model.points - 0.5 * np.array(corner), axis=1).argmin()]
        for corner in [(0, 0), (1, 1), (-1, -1), (-1, 1), (1, -1)]
    )
    up = (wing - center) / np.linalg.norm(wing - center)
    across = np.cross(up, [0, 0, 1])
    assert wing == pytest.approx(other_wing)
    assert (tail - center) @ across * ((beak - center) @ across) < -0.09
    neck = flat[(flat - center) @ across * np.sign((beak - center) @ across) > 0.2]
    assert 0 < (tail - center) @ up < (wing - center) @ up
    assert (neck @ up).max() > beak @ up + 0.05


@needs_shared
def test_the_cranes_layers_pass_the_independent_checker():
    model = Model.from_sheet(pattern("crane").sheets[0])
    assert model.faults(model.order()) == {}


@pytest.mark.parametrize("values", RIPPLES)
def test_the_ripples_targets_are_the_angles_of_a_surface_that_is_not_stretched(values):
    sheet = pattern("ripple", **values).sheets[0]
    lines = sheet.vertices.reshape(len(sheet.facets) + 1, -1, 3)
    (runs, rises, _), width = np.diff(lines[0], axis=0).T, lines[1, 0, 1] - lines[0, 0, 1]
    lengths, largest = np.hypot(runs, rises), np.radians(values.get("fold", 120))
    sine = np.sin(largest / 2) * (runs / lengths).min()
    cosine = np.sqrt(1 - sine**2)
    steps = np.column_stack([np.sqrt(lengths**2 - (rises / cosine) ** 2), rises / cosine, 0 * runs])
    curve = np.cumsum([(0, 0, 0), *steps], axis=0)
    folded = np.concatenate(
        [curve + width * np.array([0, n * cosine, n % 2 * sine]) for n in range(len(lines))]
    )
    quads = grid_quads(len(lines) - 1, len(runs))
    assert all(pdist(folded[quad]) == pytest.approx(pdist(sheet.vertices[quad])) for quad in quads[::7])
    posed = PosedSheet(np.stack([sheet.vertices, folded]), quads)
    angles = dict(zip(map(frozenset, posed.sides.edges.tolist()), posed.targets, strict=True))
    assert sheet.targets == pytest.approx([angles[frozenset(edge)] for edge in sheet.edges.tolist()])
    assert np.abs(sheet.targets).max() == pytest.approx(largest)
    assert np.degrees(np.abs(np.diff(np.arctan2(rises, runs)))).max() <= 6


def test_the_ripples_creases_stay_curved_through_a_file(tmp_path):
    save(pattern("ripple", rows=3), tmp_path / "ripple.fold")
    structure = load(tmp_path / "ripple.fold")
    (notice,) = (notice for notice in structure.notices if notice.kind == "curved-creases")
    assert [edge[1:] for edge in notice.place.edges] == list(map(tuple, structure.sheets[0].edges.tolist()))
