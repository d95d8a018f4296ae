import numpy as np
import pytest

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
