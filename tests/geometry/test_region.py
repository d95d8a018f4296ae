import numpy as np
import pytest
import shapely

from wf.geometry import region
from wf.geometry.curve import measure_polygon

SQUARE = np.array([[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]])
BOW = SQUARE[[0, 2, 1, 3]]


@pytest.mark.parametrize(
    ("polygons", "areas", "disjoint"),
    [
        ([SQUARE[::-1]], [4], True),
        ([SQUARE, SQUARE / 2 + 0.5], [-1, 4], True),
        ([BOW], [1, 1], False),
        ([SQUARE, SQUARE + 1], [3, 3], False),
        ([SQUARE, SQUARE + np.array([2, 0])], [8], False),
        ([SQUARE, SQUARE + 2], [4, 4], False),
        ([SQUARE, SQUARE], [], False),
        ([np.insert(SQUARE, 1, [[1, 0], [1, -5], [1, 0]], axis=0)], [4], False),
    ],
    ids=["clockwise", "hole", "bow", "overlap", "shared edge", "shared corner", "twice", "spur"],
)
def test_the_boundary_has_the_even_odd_region_on_its_left(polygons, areas, disjoint):
    rings = region.boundary(region.enclosed(polygons))
    assert sorted(measure_polygon(ring).area for ring in rings) == pytest.approx(areas)
    assert region.disjoint(polygons) == disjoint


def test_winding_numbers_are_the_angles_that_the_loops_subtend():
    rng = np.random.default_rng(0)
    loops, points = list(rng.random((3, 9, 2))), rng.random((300, 2))
    rays = [(loop - points[:, None]) @ [1, 1j] for loop in loops]
    turns = sum(np.angle(np.roll(z, -1, axis=1) / z).sum(axis=1) for z in rays) / (2 * np.pi)
    winding = region.winding_numbers(points, loops)
    assert winding.tolist() == turns.round().tolist()
    assert np.abs(winding).max() > 1
    inside = shapely.contains_xy(region.filled(loops, nonzero=True), points)
    assert inside.tolist() == (winding != 0).tolist()
