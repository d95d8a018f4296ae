import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wf._ext.sparse import solve


def dense(entries, size):
    matrix = np.zeros((size, size))
    for i, j, value in entries:
        matrix[i, j] += value
        matrix[j, i] += value * (i != j)
    return matrix


def rings(rng, count, nodes):
    """Positive definite pentadiagonal rings."""
    return [
        (first + i, first + (i + k) % nodes, rng.uniform(-1, 1) + 9 * (k == 0))
        for first in range(0, count * nodes, nodes)
        for i in range(nodes)
        for k in range(3)
    ]


@given(seed=st.integers(0, 2**32), count=st.integers(1, 5), blocks=st.integers(3, 20))
def test_tied_rings_with_constraints_and_updates_agree_with_a_dense_solve(seed, count, blocks):
    rng, nodes = np.random.default_rng(seed), 2 * blocks
    ties = [rng.choice(count * nodes, 2, replace=False).tolist() for _ in range(3 * count)]
    entries = rings(rng, count, nodes) + [(i, j, 0.3) for i, j in ties]
    borders = [(count * blocks + k, k * blocks, (k + 1) * blocks) for k in range(count)]
    for block, low, high in borders:  # two equalities for each ring, with no diagonal
        entries += [
            (2 * block + k, i, rng.normal()) for k in (0, 1) for i in range(2 * low, 2 * high)
        ]
    updates = [(i, j, *rng.normal(size=2), rng.choice([-0.05, 100])) for i, j in ties[::2]]
    side = rng.normal(size=count * (nodes + 2))
    matrix = dense(entries, len(side))
    for i, j, a, b, weight in updates:
        matrix[np.ix_([i, j], [i, j])] += weight * np.outer([a, b], [a, b])
    found, _ = solve(entries, side, borders, updates)
    np.testing.assert_allclose(found, np.linalg.solve(matrix, side), atol=1e-9)


def test_the_fill_of_a_packing_is_close_to_linear():
    def blocks_per_ring(side):
        entries = rings(np.random.default_rng(0), side**2, 40)
        for k in range(side**2 - side):
            entries += [(40 * k, 40 * (k + 1) + 20, 1.0), (40 * k + 10, 40 * (k + side) + 30, 1.0)]
        return solve(entries, np.ones(40 * side**2))[1] / side**2

    assert blocks_per_ring(16) < 1.5 * blocks_per_ring(4)


def test_a_singular_matrix_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        solve([(0, 0, 1.0), (1, 0, 1.0), (1, 1, 1.0)], np.ones(2))
