"""The band's kernels against plain versions."""

import numpy as np
import pytest
import shapely
from numpy.polynomial import polynomial

from wf._ext import band_field, quintic
from wf.geometry.distance import distances_to


def ellipse(a, b, angles, turn=0.4, centre=0.3 + 0.17j):
    z = (a * np.cos(angles) + 1j * b * np.sin(angles)) * np.exp(1j * turn) + centre
    return np.column_stack([z.real, z.imag])


def even(count):
    return np.arange(count) * 2 * np.pi / count


def uneven(count):
    return even(count) + np.resize([0.0, 0.3, -0.2, 0.1], count) * 2 * np.pi / count


def nodes_of(stencils):
    return (stencils[:, None, :2] + np.arange(6)[:, None] * stencils[:, None, 2:]).astype(float)


def written(points):
    stencils, near, _ = band_field.stencils_across(points)
    return stencils, band_field.distances(quintic.fit(points)[0], stencils, near)


def test_each_piece_is_the_quintic_through_six_points():
    points = ellipse(3, 2, uneven(20))
    pieces, arcs = quintic.fit(points)
    for i in range(20):
        around = np.arange(i - 2, i + 4) % 20
        knots = np.concatenate([[0], arcs[around[:-1]].cumsum()])
        plain = polynomial.polyfit((knots - knots[2]) / arcs[i], points[around], 5)
        np.testing.assert_allclose(pieces[i], plain, atol=1e-10)


def test_spread_points_are_even_and_of_sixth_order():
    errors = []
    for count in (32, 64):
        points = quintic.spread(*quintic.fit(ellipse(1, 1, uneven(count), centre=0)), 500)
        edges = np.hypot(*(points - np.roll(points, 1, axis=0)).T)
        assert np.ptp(edges) < 1e-4 * edges.mean()
        errors.append(np.abs(np.hypot(*points.T) - 1).max())
    assert np.log2(errors[0] / errors[1]) > 5.7
    assert errors[1] < 1e-7


def test_thinning_drops_close_and_missing_points():
    x = np.array([np.nan, 0, 0.3, 0.6, np.nan, 2, 1, 0.2])
    assert quintic.thin(np.column_stack([x, 0 * x]), 0.5).tolist() == [1, 3, 5, 6]


def test_stencils_are_the_steep_crossings_of_grid_lines_in_order():
    points = ellipse(9, 4, uneven(12))
    plain = []
    for i, (start, edge) in enumerate(zip(points, np.roll(points, -1, 0) - points, strict=True)):
        for axis in (0, 1):
            times = (np.arange(-20, 20) - start[axis]) / edge[axis]
            if abs(edge[axis]) >= 0.4 * np.hypot(*edge):
                plain += [(i, t, *(start + t * edge)) for t in times if 0 <= t < 1]
    plain = np.array(sorted(plain))
    stencils, near, crossings = band_field.stencils_across(points)
    np.testing.assert_array_equal(near, plain[:, 0])
    np.testing.assert_allclose(crossings, plain[:, 2:], atol=1e-12)
    inside = shapely.contains_xy(shapely.polygons(points), *nodes_of(stencils)[:, 2:4].T)
    assert inside[0].all()
    assert not inside[1].any()


def test_values_are_signed_distances():
    stencils, values = written(ellipse(30, 20, even(200)))
    nodes, fine = nodes_of(stencils).reshape(-1, 2), ellipse(30, 20, even(20_000))
    inside = shapely.contains_xy(shapely.polygons(fine), *nodes.T)
    plain = np.where(inside, -1, 1) * distances_to(nodes, [fine])
    np.testing.assert_allclose(values.ravel(), plain, atol=2e-6)


def test_values_ignore_a_facing_stretch():
    stencils, values = written(ellipse(200, 0.6, even(1000), turn=0, centre=0.2j))
    middle = (stencils[:, 0] == 0) & (stencils[:, 3] == 1)
    np.testing.assert_allclose(values[middle], [np.arange(-2, 4) - 0.8], atol=1e-6)


@pytest.mark.parametrize("centre", [0, 0.3 + 0.17j])
@pytest.mark.parametrize("radius", [1.3, 2.5, 20])
def test_zeros_are_exact_for_a_circle_even_past_its_centre(radius, centre):
    stencils, values = written(ellipse(radius, radius, even(400), centre=centre))
    zeros = band_field.zeros(stencils, values)
    np.testing.assert_allclose(np.abs(zeros @ [1, 1j] - centre), radius, atol=1e-4 / radius**2)


def test_a_stencil_without_a_rising_zero_has_none():
    values = np.array([np.arange(6.0) + 1, 2.5 - np.arange(6), [np.nan, -2, -1, 1, 2, 3]])
    assert np.isnan(band_field.zeros(np.ones((3, 4), dtype=np.int32), values)).all()


def test_indices_out_of_range_are_refused():
    points = ellipse(5, 5, even(30))
    stencils, near, _ = band_field.stencils_across(points)
    with pytest.raises(ValueError, match="does not exist"):
        band_field.distances(quintic.fit(points)[0], stencils, near + 30)
    with pytest.raises(ValueError, match="finite"):
        band_field.stencils_across(points * np.nan)
