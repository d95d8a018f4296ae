"""Measures and charts on the ellipsoid, against pyproj."""

import numpy as np
import pytest
from support.outlines import ring

from wf._ext import ellipsoid
from wf._ext.polyline import subdivided

pyproj = pytest.importorskip("pyproj")
WGS84 = pyproj.Geod(ellps="WGS84")
SHAPE = WGS84.a, WGS84.es**0.5
CENTRES = [(0, 0), (-100, 45), (179, -70), (300, 84)]


@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize("geod", [WGS84, pyproj.Geod(a=3e6, b=3e6)])
def test_length_and_area(centre, geod):
    points = ring(5, 4) + centre
    fine = subdivided(points, True, 1e-3)
    area, length = geod.polygon_area_perimeter(*fine.T)
    found = ellipsoid.length_and_area(points, True, geod.a, geod.es**0.5)
    assert found == pytest.approx((length, area), rel=1e-7)
    first_edge = ellipsoid.length_and_area(points[:2], False, geod.a, geod.es**0.5)[0]
    assert first_edge == pytest.approx(geod.line_length(*subdivided(points[:2], False, 1e-3).T))


@pytest.mark.parametrize("centre", CENTRES)
def test_a_chart_is_true_near_its_middle_and_comes_back(centre):
    points = ring(40, 0.1) + centre
    view = ellipsoid.Azimuthal(points, *SHAPE, 1000.0)
    charted = view.forward(points)
    lengths = np.hypot(*np.diff(charted, axis=0).T)
    np.testing.assert_allclose(1000 * lengths, WGS84.line_lengths(*points.T), rtol=1e-4)
    np.testing.assert_allclose(view.back(charted, centre[0]), points, rtol=0, atol=1e-11)
    assert view.reach == pytest.approx(np.radians(0.1), rel=1e-2)


def test_on_a_sphere_it_is_lamberts_projection():
    points = np.array([(10.0, -30), (70, -30), (70, 30), (10, 30), (25, 5)])
    view = ellipsoid.Azimuthal(points[:4], 1.0, 0.0, 1.0)
    expected = pyproj.Proj(proj="laea", lon_0=40, lat_0=0, R=1)(*points.T)
    np.testing.assert_allclose(view.forward(points), np.transpose(expected), atol=1e-12)


def test_longitudes_run_on_round_a_pole():
    points = np.column_stack([np.linspace(-180, 180, 37), np.full(37, -85.0)])
    view = ellipsoid.Azimuthal(points, *SHAPE, 1.0)
    np.testing.assert_allclose(view.back(view.forward(points), -180), points, atol=1e-9)
