import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support.lagrangian import polygons

from wf._ext.remesh import edge_weights
from wf.errors import InputError
from wf.geometry import shapes
from wf.geometry.arclength import edge_lengths
from wf.geometry.distance import distances_to, separation
from wf.geometry.fourier import measure_fourier
from wf.geometry.outline import Outline
from wf.geometry.repair import without_whiskers
from wf.geometry.sampling import sample


def gaps(wanted, points):
    return np.linalg.norm(np.asarray(wanted)[:, None] - points, axis=2).min(axis=1)


@given(outline=polygons, spare=st.integers(0, 300), weigh=st.sampled_from([None, edge_weights]))
def test_a_polygon_keeps_every_corner(outline, spare, weigh):
    points = sample(outline, len(outline.points) + spare, weigh)
    assert len(points) == len(outline.points) + spare
    assert gaps(outline.points, points).max() < 1e-12
    assert edge_lengths(points).min() > 0
    assert edge_lengths(points).sum() == pytest.approx(edge_lengths(outline.points).sum())


@pytest.mark.parametrize("nodes", [21, 50, 103])
def test_a_dense_outline_keeps_its_true_corners(nodes):
    angle = np.linspace(0, np.pi, 1000)
    half_disc = np.roll(np.column_stack([np.cos(angle), np.sin(angle)]), 137, axis=0)
    points = sample(Outline(half_disc), nodes)
    assert gaps([[1, 0], [-1, 0]], points).max() < 1e-12
    assert edge_lengths(points).max() < 1.15 * edge_lengths(points).min()


def test_an_astroid_keeps_its_cusps():
    assert gaps([[1, 0], [0, 1], [-1, 0], [0, -1]], sample(shapes.astroid(1), 50)).max() < 1e-12


def test_nodes_of_a_smooth_shape_lie_on_it_at_equal_arc_length():
    points = sample(shapes.ellipse((2, 1)), 500)
    np.testing.assert_allclose(np.hypot(points[:, 0] / 2, points[:, 1]), 1, rtol=1e-14)
    assert edge_lengths(points).max() < 1.0001 * edge_lengths(points).min()


def test_a_narrow_channel_is_not_cut_across():
    angle = np.linspace(0, 5, 700)
    spine = np.column_stack([np.cos(angle), np.sin(angle)])
    outline = Outline(np.concatenate([1.005 * spine, spine[-30::-1]]))
    points = sample(outline, 41)
    assert shapely.LinearRing(points).is_simple
    assert separation([points], [outline.points]).hausdorff < edge_lengths(points).mean()


def test_whiskers_are_dropped_to_their_roots():
    points = np.array([[0, 0], [2, 0], [2, 1], [3, 1], [3, 2], [3, 1], [2, 1], [2, 2], [0, 2.0]])
    assert without_whiskers(points).tolist() == [[0, 0], [2, 0], [2, 1], [2, 2], [0, 2]]
    with pytest.raises(InputError, match="one line"):
        without_whiskers(np.array([[0, 0], [1, 1], [3, 3.0]]))


def test_distances_are_taken_to_edges_not_only_to_nodes():
    square = shapes.square(2).points
    assert distances_to(np.array([[0.0, 0.25], [4, 5]]), [square]).tolist() == [0.75, 5]
    # The diagonal's ends are nodes of both; the farthest point is the missing corner.
    assert separation([square], [square[:3]]).hausdorff == pytest.approx(np.sqrt(2))
    assert separation([square], []).hausdorff == np.inf


@pytest.mark.parametrize("n", [128, 129])
def test_fourier_measures_are_exact_for_an_ellipse(n):
    curve = measure_fourier(shapes.ellipse((2, 1)).trace(np.arange(n) / n) + 5)
    assert curve.area == pytest.approx(2 * np.pi, rel=1e-13)
    assert curve.length == pytest.approx(9.688448220547675, rel=1e-13)
    assert (curve.curvature[0], curve.turning) == (pytest.approx(2, rel=1e-10), 1)
