import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.outlines import ring, signed_area

from wf.geometry import shapes
from wf.geometry.orientation import orient
from wf.geometry.outline import Outline


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], dtype=float)


def signs(curves):
    return [np.sign(signed_area(o.points)) for o in orient([Outline(c) for c in curves])]


BAY = np.array([[0, 0], [9, 0], [9, 3], [3, 3], [3, 6], [9, 6], [9, 9], [0, 9.0]])
FIGURES = {
    "nested": ([ring(9, 2), ring(9, 4), ring(9, 1), ring(9, 3)], [1, 1, -1, -1]),
    "apart": ([ring(9), ring(9, 3, (5, 0))], [1, 1]),
    "hole in a corner": ([box(0, 0, 4, 4), box(0, 0, 4, 1)], [1, -1]),
    "neighbour in a bay": ([BAY, box(3, 3, 9, 6)], [1, 1]),
    "overlapping": ([ring(30), ring(30, 1, (0.5, 0))], [1, 1]),
    "hole that pokes out": ([ring(30, 3), ring(30, 1, (2.3, 0))], [1, -1]),
    "island in an overlap": ([ring(30), ring(30, 0.9, (1, 0)), ring(9, 0.1, (0.5, 0))], [1, 1, 1]),
    "hole in a crossed curve": (
        [np.array([[0, 0], [9, 6], [9, -4], [0, 2.0]]), box(7, 0, 8, 1)],
        [1, -1],
    ),
}


@pytest.mark.parametrize("figure", FIGURES)
@given(
    flips=st.lists(st.booleans(), min_size=4, max_size=4),
    angle=st.floats(0, 7),
    scale=st.sampled_from([1e-9, 1.0, 1e9]),
    offset=st.sampled_from([0.0, 7e6]),
)
def test_the_region_is_on_the_left_however_the_curves_are_given(
    figure, flips, angle, scale, offset
):
    curves, expected = FIGURES[figure]
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    moved = [scale * (curve @ turn + offset) for curve in curves]
    assert (
        signs([c[::-1] if flip else c for c, flip in zip(moved, flips, strict=False)]) == expected
    )


@pytest.mark.parametrize("offset", [0.0, 7e6])
@pytest.mark.parametrize(
    "eight", [shapes.lemniscate(1).points, np.array([[1, -1], [1, 1], [-1, -1], [-1, 1.0]])]
)
def test_a_figure_eight_keeps_its_right_lobe_on_the_left(eight, offset):
    for start in range(4):
        points = np.roll(eight + offset, start, axis=0)
        assert np.array_equal(orient([Outline(points)])[0].points, points)
        assert np.array_equal(orient([Outline(points).reversed()])[0].points, points)


def test_a_trace_turns_with_its_points():
    hole, _ = orient([shapes.circle(1), shapes.circle(2)])
    assert hole.trace(np.array([0.25])) == pytest.approx(np.array([[0, -1]]))


def test_thousands_of_cells_with_holes():
    cells = [ring(8, r, (i, j)) for i in range(32) for j in range(32) for r in (0.4, 0.2)]
    assert signs(cells) == [1, -1] * 1024


def test_one_curve_needs_no_shapely():
    script = (
        "import sys; from wf.geometry import orientation, shapes; "
        "orientation.orient([shapes.circle(1)]); sys.exit('shapely' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
