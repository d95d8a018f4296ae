"""The corners' profiles, their sum, and the scales at which they start."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyvander
from support import high_order as plain
from support.lagrangian import WILLMORE, sharp_polygon, star_polygon

from wf._ext.corner_scales import CornerScales
from wf._ext.corners import PIECES, TERMS, SpreadPolygon, piece_arcs
from wf.geometry.arclength import edge_lengths, vertex_angles
from wf.solvers.lagrangian.high_order import profiles, tabulate

seeds = st.integers(0, 2**32)


def arcs_and_angles(points):
    return np.append(0, edge_lengths(points).cumsum()), vertex_angles(points)


def profile(family, angle, tension=0.0):
    pieces = family.at_tension(profiles.table_of(family).pieces, tension)
    return np.tensordot(family.angle_weights(np.array([angle]))[0], pieces, 1)


@settings(max_examples=10)
@given(seed=seeds)
def test_the_sum_agrees_with_numpy_and_its_first_mesh_sees_each_corner(seed):
    rng, corners = np.random.default_rng(seed), star_polygon(seed).points
    knots, angles = arcs_and_angles(corners)
    scales = knots[-1] / 36 * 10 ** rng.uniform(-4, 0, len(corners))
    pieces = rng.normal(size=(len(corners), PIECES, TERMS, 2))
    rows = np.arange(len(corners))
    polygon = SpreadPolygon(corners, knots, angles, scales, pieces, rows, math.inf)
    arcs = polygon.first_mesh(0.3)
    expected = plain.spread(corners, scales, pieces, arcs)
    np.testing.assert_allclose(plain.as_complex(polygon.at(arcs)), expected, atol=1e-11)
    gaps = np.abs((arcs - knots[:-1, None] + 1) % polygon.length - 1).min(axis=1)
    assert (gaps < 0.3 * scales / np.abs(angles) ** (1 / 3)).all()


@settings(max_examples=20)
@given(seed=seeds, allowed=st.sampled_from([1e-4, 1e-8]))
def test_each_scale_is_the_largest_that_the_law_of_errors_allows(seed, allowed):
    arcs, angles = arcs_and_angles(sharp_polygon(seed))
    stretches, reach = np.abs(angles) / 2, 0.1
    most = np.full(len(angles), reach)
    found = CornerScales(arcs, angles, stretches, WILLMORE, allowed, reach, 1e-12, most)
    edges = np.diff(arcs)
    for j, scale in enumerate(found.scales):
        if j and edges[j - 1] < found.scales[j - 1]:  # it may have the scale of the one before
            continue
        worst = plain.corner_errors(arcs, angles, stretches, scale, reach, j).max()
        assert worst < 2 * allowed  # windows that differ by a tenth share a check
        is_capped = scale == reach or scale > min(edges[j - 1], edges[j]) / 7
        assert worst > allowed / 2 or is_capped


def test_a_scale_that_round_off_forbids_is_reported():
    arcs, angles = arcs_and_angles(np.array([[0, 0], [1, 0], [1, 1e-7], [0, 0.01]]))
    free, bound = (
        CornerScales(arcs, angles, 0 * angles, WILLMORE, 1e-12, 0.1, least, np.full(4, 0.1))
        for least in (1e-12, 1e-7)
    )
    assert (free.excess, free.scales.min() < 1e-8) == (0, True)
    assert (bound.excess > 1e-7, bound.scales.min()) == (True, 1e-7)


@pytest.mark.parametrize(
    ("family", "tension"),
    [*((family, 0.0) for family in profiles.FAMILIES), (profiles.HELD_LENGTH, -0.2)],
    ids=lambda each: getattr(each, "name", each),
)
def test_the_table_is_as_precise_as_it_says_between_its_angles(family, tension, monkeypatch):
    monkeypatch.setattr(tabulate, "_ANGLE_STEP", 0.04)
    angles = family.widest * np.array([0.1, 0.4, 0.68, 0.72, 0.8, 0.9, 0.98, 0.999])
    powers = polyvander(np.linspace(-1, 1, 9), TERMS - 1)
    for angle, half in zip(angles, tabulate.follow(family.flow, angles, tension), strict=True):
        miss = powers @ (profile(family, angle, tension) - tabulate.entry(half, angle)[0])
        assert np.abs(miss).max() < family.precision


@pytest.mark.parametrize("family", profiles.FAMILIES, ids=lambda family: family.name)
@pytest.mark.parametrize("height", [1e-4, 1e-6, 1e-8])
def test_no_profile_is_higher_than_said_where_its_tail_is_cut_off(family, height):
    table, u = profiles.table_of(family), np.linspace(-1, 1, 9)
    heights = np.abs(polyvander(u, TERMS - 1) @ table.pieces).max(axis=-1)
    cuts = profiles.tail_length(height) + 0.7 * np.abs(table.lengths)
    rounding = TERMS * 2.0**-27 if family.tensions > 1 else 0  # of that table's entries
    assert heights[piece_arcs(u) > cuts[..., None, None]].max() < height + rounding


def test_the_tips_lie_where_an_unrelated_solver_and_linear_theory_put_them():
    def tip(family, angle):
        across = (-1.0) ** np.arange(TERMS) @ profile(family, angle)[0, :, 1]
        return across * math.sin(angle / 2)

    found = [tip(profiles.WILLMORE, math.radians(degrees)) for degrees in (45, 90, 135, 180)]
    assert found == pytest.approx([0.3101, 0.6294, 0.6713, -0.9709], abs=5e-5)
    # From |x|·φ/2, the flow y_t = −y_xxxx gives φ·Γ(3/4)/π at t = 1, and y_t = y_xx gives φ/√π.
    assert tip(profiles.DIFFUSION, 1e-4) == pytest.approx(1e-4 * math.gamma(0.75) / math.pi, 1e-6)
    assert tip(profiles.SHORTENING, 1e-4) == pytest.approx(1e-4 / math.sqrt(math.pi), 1e-6)
