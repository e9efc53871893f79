"""Curved creases become even polylines on their curves."""

import numpy as np
import pytest
from drawn import areas, bodies
from reference import SHARED, needs_shared
from rfs.core import EdgeKind, load, save
from rfs.core.io.svg.svg_reader import read_svg


def read(body):
    return read_svg(f'<svg><path d="M0 0H100V100H0z" stroke="#000"/>{body}</svg>'.encode(), "test.svg")


def curve_of(structure):
    """Return the (edges, 2, 2) ends of the edges that the notice lists, with y as in the file."""
    (notice,) = (notice for notice in structure.notices if notice.kind == "curved-creases")
    return structure.sheets[0].vertices[np.array(notice.place.edges)[:, 1:], :2] * [1, -1]


def spans(ends):
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)


def test_a_closed_curve_is_kept_on_its_circle_in_even_steps():
    structure = read('<circle cx="50" cy="50" r="30" stroke="blue"/>')
    ends, sheet = curve_of(structure), structure.sheets[0]
    assert np.linalg.norm(ends - 50, axis=2) == pytest.approx(30, rel=1e-8)
    assert spans(ends) == pytest.approx(60 * np.sin(np.radians(3)), rel=1e-3)
    assert sheet.targets[sheet.kinds != EdgeKind.RIGID] == pytest.approx([-np.pi] * 60)
    assert areas(structure).sum() == pytest.approx(1e4)


@pytest.mark.parametrize("path", ["M10 0A40 40 0 0 0 74 32", "M18 24A40 40 0 0 0 74 32"])
def test_a_curve_that_ends_within_a_region_is_kept(path):
    structure = read(f'<path d="{path}" stroke="red"/>')
    ends = curve_of(structure)
    assert np.linalg.norm(ends - [50, 0], axis=2) == pytest.approx(40, rel=1e-8)
    assert np.linalg.norm(ends - [74, 32], axis=2).min() < 1e-9
    assert bodies(structure) == 1
    assert areas(structure).min() > 0
    assert areas(structure).sum() == pytest.approx(1e4)
    assert "dangling-lines" not in {notice.kind for notice in structure.notices}


@pytest.mark.parametrize("seed", range(6))
def test_lines_that_end_on_a_curve_or_cross_it_leave_no_short_edges(seed):
    random = np.random.default_rng(seed)
    turns = 0.5 * np.arange(12) + random.uniform(0, 0.2, 12)
    inner = 50 + 30 * np.exp(1j * turns) + 50j
    outer = 50 + (45 + random.uniform(-0.1, 0.1, 12)) * np.exp(1j * turns) + 50j
    rays = "".join(f"M{a.real} {a.imag} {b.real} {b.imag}" for a, b in zip(inner, outer, strict=True))
    circles = "".join(f'<circle cx="50" cy="50" r="{radius}" stroke="red"/>' for radius in (30, 38, 45))
    structure = read(f'{circles}<path d="{rays}" stroke="blue"/>')
    radii = np.linalg.norm((ends := curve_of(structure)) - 50, axis=2)
    assert np.abs(radii[..., None] - [30, 38, 45]).min(axis=2).max() < 2e-3
    turning = np.degrees(spans(ends) / radii[:, 0])
    assert 4 < turning.min() < turning.max() < 6.1
    assert (structure.sheets[0].targets < 0).sum() == 24


def test_curves_that_nearly_cross_in_one_point_make_one_vertex():
    paths = "M0 30Q50 70 100 30M30 0Q70 50 30 100M0 0Q70 50.05 60 100"
    assert spans(curve_of(read(f'<path d="{paths}" stroke="red"/>'))).min() > 1


def test_a_tight_spot_gets_shorter_steps_and_the_rest_does_not():
    ends = curve_of(read('<path d="M30 0Q50 180 70 0" stroke="red"/>'))
    x, y = ends.reshape(-1, 2).T
    assert y == pytest.approx(90 - 0.225 * (x - 50) ** 2, abs=1e-6)
    assert np.degrees(np.abs(np.diff(np.arctan(0.45 * (ends[..., 0] - 50))))).max() < 6.3
    assert len(ends) < 90


def test_the_notice_travels_with_the_file(tmp_path):
    structure = read('<path d="M50 0Q90 50 50 100" stroke="red"/>')
    save(structure, tmp_path / "curve.fold")
    assert curve_of(load(tmp_path / "curve.fold")) == pytest.approx(curve_of(structure))


@needs_shared
@pytest.mark.parametrize(
    ("name", "facets"),
    [("Crossing_curves", 45), ("Rotating_Star", 24), ("Treble_Clef", 2), ("wavy_pleats", 6)],
)
def test_real_curved_patterns(name, facets):
    structure = load(SHARED / f"data/models/{name}.svg")
    assert len(structure.sheets[0].facets) == facets
    assert spans(curve_of(structure)).min() > 0.3 * np.median(spans(curve_of(structure)))
