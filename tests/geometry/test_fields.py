"""From curves to signed distances, and back by contours."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from wf.geometry import shapes
from wf.geometry.contours import contours
from wf.geometry.curve import measure_polygon
from wf.geometry.distance import distances_to
from wf.geometry.grid import Field, Grid
from wf.geometry.signed_distance import EXACT_CELLS, redistance, signed_distance


def square_grid(cells):
    return Grid(-2.0, -2.0, 4 / cells, cells + 1, cells + 1)


def radii(grid, centre=(0, 0)):
    return np.hypot(grid.x - centre[0], grid.y[:, None] - centre[1])


def nodes_of(grid):
    return np.stack(np.meshgrid(grid.x, grid.y), axis=-1).reshape(-1, 2)


@given(st.integers(0, 1000), st.integers(1, 3))
def test_distance_to_polygons_that_cross_and_nest(seed, count):
    grid = Grid(-1.5, -1.0, 0.07, 61, 30)
    polygons = list(np.random.default_rng(seed).uniform(-0.95, 0.95, (count, 5, 2)))
    nodes = nodes_of(grid)
    inside = sum(shapely.contains_xy(shapely.Polygon(p), *nodes.T) for p in polygons) % 2 == 1
    exact = np.where(inside, -1, 1) * distances_to(nodes, polygons)
    error = np.abs(signed_distance(polygons, grid).ravel() - exact)
    assert error[np.abs(exact) < 0.99 * EXACT_CELLS * grid.h].max() < 1e-12
    assert error.max() < grid.h


def test_edges_along_the_grids_lines():
    grid = square_grid(16)
    u = signed_distance([shapes.square(2).points], grid)
    box = np.maximum(np.abs(grid.x), np.abs(grid.y[:, None])) - 1
    assert np.array_equal(np.sign(u), np.sign(box))


def test_no_curves_give_a_positive_field_and_no_contours():
    grid = square_grid(10)
    u = signed_distance([], grid)
    assert u.min() > 4 * np.sqrt(2)
    assert contours(Field(grid, u)) == []
    assert np.array_equal(redistance(Field(grid, u)), u)


@pytest.mark.parametrize("centre", [(0, 0), (0.013, -0.29)])
def test_redistancing_does_not_move_a_circle(centre):
    grid = square_grid(100)
    u, moves = radii(grid, centre) - 1, []
    for call in range(1, 101):
        u = redistance(Field(grid, u))
        if call in (1, 100):
            (points,) = contours(Field(grid, u))
            moves.append(np.abs(np.hypot(*(points - centre).T) - 1).max() / grid.h)
    assert moves[0] < 1e-4
    assert moves[1] < 1e-2


def test_redistancing_makes_a_distance_of_any_field():
    grid = square_grid(100)
    exact = np.abs(radii(grid) - 1) - 0.5  # a ring
    error = np.abs(redistance(Field(grid, np.expm1(exact) * (3 + grid.x))) - exact) / grid.h
    assert error[np.abs(exact) < 5 * grid.h].max() < 1e-3
    assert error.max() < 1


def test_energy_and_curvature_converge():
    errors = []
    for cells in (50, 100, 200):
        grid = square_grid(cells)
        (points,) = contours(Field(grid, radii(grid, (0.01, 0.02)) - 1))
        curve = measure_polygon(points)
        errors.append([abs(curve.energy - np.pi), np.abs(curve.curvature - 1).max()])
    assert (np.array(errors[-1]) < [2e-5, 5e-4]).all()
    assert (np.divide(errors[:-1], errors[1:]) > 3).all()


def test_the_region_is_on_the_left():
    grid = square_grid(60)
    ring = contours(Field(grid, np.abs(radii(grid) - 1) - 0.5))
    areas = sorted(measure_polygon(points).area for points in ring)
    assert areas == pytest.approx([-np.pi / 4, 2.25 * np.pi], rel=2e-3)


@given(st.integers(0, 1000), st.integers(2, 12), st.integers(2, 12))
def test_no_point_repeats_where_the_level_passes_through_nodes(seed, rows, columns):
    values = np.random.default_rng(seed).integers(-1, 2, (rows, columns)).astype(float)
    found = contours(Field(Grid(0.0, 0.0, 1.0, columns, rows), values))
    assert bool(found) == (values < 0).any()
    for points in found:
        assert np.hypot(*(points - np.roll(points, 1, axis=0)).T).min() > 0
        assert np.isfinite(measure_polygon(points).energy)


def test_a_region_is_closed_along_the_grids_edge():
    grid = square_grid(40)
    (half,) = contours(Field(grid, grid.x + 0 * grid.y[:, None] - 0.03))
    assert measure_polygon(half).area == pytest.approx(4 * 2.03, rel=2e-3)
