"""The kernels of smoothing, against NumPy and Shapely."""

import numpy as np
import pytest
import shapely
from support.outlines import ring, signed_area

from wf._ext import polyline
from wf._ext.remesh import edge_weights, resampled
from wf.geometry.arclength import edge_lengths
from wf.geometry.curve import Ends

pytestmark = pytest.mark.parametrize("closed", [True, False])


def wavy(count=300, seed=0):
    noise = np.random.default_rng(seed).normal(size=(count, 1))
    return ring(count, 3) * (1 + 0.2 * np.cos(np.arange(count) * 10 * np.pi / count))[:, None] + (
        1e-3 * noise + 50
    )


def line_of(points, closed):
    return (shapely.LinearRing if closed else shapely.LineString)(points)


def test_length_and_area(closed):
    points = wavy()
    edges = np.hypot(*np.diff(line_of(points, closed).coords, axis=0).T)
    expected = edges.sum(), signed_area(points)
    assert polyline.length_and_area(points, closed) == pytest.approx(expected, rel=1e-13)


def test_even_samples(closed):
    line = line_of(points := wavy(), closed)
    places = np.arange(78 - closed) / 77
    expected = shapely.line_interpolate_point(shapely.LineString(line), places, normalized=True)
    found = polyline.evenly(points, closed, 77)
    np.testing.assert_allclose(found, shapely.get_coordinates(expected), atol=1e-12)


@pytest.mark.parametrize("way", [1, -1])
def test_an_area_is_met_by_one_offset(closed, way):
    points = wavy()[::way].copy()
    moved = polyline.with_area(points, closed, area := 1.1 * signed_area(points))
    assert signed_area(moved) == pytest.approx(area, rel=1e-13)
    offsets = np.hypot(*(moved - points).T)
    assert np.ptp(offsets[1:-1]) < 1e-12
    assert offsets[[0, -1]] == pytest.approx([offsets[1] * closed] * 2)


def test_thinning_keeps_its_tolerance_and_nearly_the_area(closed):
    points = wavy(3000)
    fewer, rows = polyline.thinned(points, closed, 0.02, 1.0, np.inf)
    assert len(fewer) < 1.3 * len(line_of(points, closed).simplify(0.02).coords)
    assert shapely.distance(shapely.points(points), line_of(points[rows], closed)).max() <= 0.02
    assert np.hypot(*(fewer - points[rows]).T).max() <= 0.02 + 1e-12
    lost = abs(signed_area(points[rows]) - signed_area(points))
    assert abs(signed_area(fewer) - signed_area(points)) < lost / 5
    short, _ = polyline.thinned(points, closed, 0.02, 1.0, 0.1)
    assert edge_lengths(short, closed).max() < 0.11


def test_the_farthest_point(closed):
    points, line = wavy(200, 1) + 0.3, wavy(70, 2)
    expected = shapely.distance(shapely.points(points), line_of(line, closed)).max()
    assert polyline.farthest_from(points, line, closed) == pytest.approx(expected, rel=1e-12)


def test_remeshing_takes_the_stricter_of_length_and_turning(closed):
    points, ends = wavy(), None if closed else Ends()
    weights = np.maximum(edge_lengths(points, closed) / 0.2, edge_weights(points, ends) / 0.3)
    nodes, heaviest = polyline.remeshed(points, ends, 0.2, 0.3, 1.0, 8)
    expected = resampled(points, weights, int(np.ceil(weights.sum())) + (not closed), ends)
    np.testing.assert_allclose(nodes, expected, atol=1e-12)
    assert heaviest == pytest.approx(weights.max())
    assert polyline.remeshed(ring(40), ends, 0.2, 0.3, 1.3, 8)[0] is None


def test_subdivided(closed):
    points = wavy(7)
    expected = np.array(line_of(points, closed).segmentize(0.3).coords)
    np.testing.assert_allclose(
        polyline.subdivided(points, closed, 0.3), expected[: -closed or None]
    )
