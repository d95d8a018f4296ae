import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cyclic import dense, multiply

from wf._ext.cyclic import solve

BIHARMONIC = np.array([1.0, -4.0, 6.0, -4.0, 1.0])


def constant(stencil, n):
    return np.repeat(np.asarray(stencil, dtype=float)[:, None], n, axis=1)


def backward_error(bands, x, sides):
    scale = np.abs(bands).sum(axis=0).max() * np.abs(x).max() + np.abs(sides).max()
    return np.abs(multiply(bands, x) - sides).max() / scale


@settings(max_examples=300)
@given(
    n=st.integers(5, 150),
    count=st.integers(1, 10),
    diagonal=st.sampled_from([0.0, 1.0, 3.0, 10.0]),
    seed=st.integers(0, 2**32),
)
def test_agrees_with_a_dense_solve(n, count, diagonal, seed):
    rng = np.random.default_rng(seed)
    bands, sides = rng.normal(size=(5, n)), rng.normal(size=(count, n))
    bands[2] += diagonal
    matrix = dense(bands)
    expected = np.linalg.solve(matrix, sides.T).T
    x = solve(bands, sides)
    assert backward_error(bands, x, sides) < 1e-12
    assert np.abs(x - expected).max() < 1e-12 * np.linalg.cond(matrix) * np.abs(expected).max()


@pytest.mark.parametrize("n", [5, 6, 7, 64])
@pytest.mark.parametrize("offset", [-2, -1, 1, 2])
def test_a_matrix_with_nothing_on_its_diagonal(n, offset):
    sides = np.arange(n, dtype=float)[None]
    x = solve(constant(np.arange(-2, 3) == offset, n), sides)
    np.testing.assert_allclose(x, np.roll(sides, offset), atol=1e-13)


@pytest.mark.parametrize("n", [5, 33, 34, 35, 1000, 100_000])
@pytest.mark.parametrize("shift", [1e6, 1.0, 1e-6, 1e-12])
def test_stiff_rings_of_any_length(n, shift):
    bands = constant(BIHARMONIC, n)
    bands[2] += shift
    sides = np.random.default_rng(n).normal(size=(3, n))
    assert backward_error(bands, solve(bands, sides), sides) < 1e-13


def test_a_decaying_solution_ends_in_zeros_not_denormals():
    bands = constant(BIHARMONIC, 200_000)
    bands[2] += 1e-3
    sides = np.zeros((1, 200_000))
    sides[0, 100_000] = 1.0
    x = np.abs(solve(bands, sides))
    assert not np.any((x > 0) & (x < np.finfo(float).tiny))


def test_rows_of_very_different_scales():
    rng = np.random.default_rng(1)
    bands, sides = rng.normal(size=(5, 40)), rng.normal(size=(1, 40))
    scales = 10.0 ** rng.uniform(-100, 100, 40)
    np.testing.assert_allclose(solve(bands * scales, sides * scales), solve(bands, sides), 1e-8)


@pytest.mark.parametrize("n", [5, 6, 50, 1000, 100_000])
@pytest.mark.parametrize("stencil", [BIHARMONIC, [0, 1, -2, 1, 0], [0, 0, 1, -1, 0], [0] * 5])
def test_a_singular_matrix_is_an_error(n, stencil):
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        solve(constant(stencil, n), np.ones((1, n)))


@given(n=st.integers(5, 200), row=st.integers(0, 199), seed=st.integers(0, 2**32))
def test_two_equal_rows_are_an_error(n, row, seed):
    bands = np.random.default_rng(seed).normal(size=(5, n))
    bands[2] += 6
    bands[0, row % n] = 0
    bands[:, (row + 1) % n] = np.roll(bands[:, row % n], -1)
    with pytest.raises(np.linalg.LinAlgError):
        solve(bands, np.random.default_rng(seed).normal(size=(1, n)))


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("column", [0, 70, 198, 199])
@pytest.mark.parametrize("row", range(6))
def test_what_is_not_finite_is_an_error(value, column, row):
    system = constant([0.01, 0.01, 1, 0.01, 0.01, 1], 200)
    system[row, column] = value
    with pytest.raises(np.linalg.LinAlgError):
        solve(system[:5], system[5:])


def test_too_short_a_ring_is_refused():
    with pytest.raises(ValueError, match="n >= 5"):
        solve(np.ones((5, 4)), np.ones((1, 4)))
