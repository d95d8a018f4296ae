import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support.lagrangian import wavy

from wf._ext.proximity import near_edges


def edges_of(points, closed):
    ends = np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    return ends if closed else ends[:-1]


def on_one_stretch(edges, closed, i, j):
    """Whether the edges adjoin, or the directions between them span less than half a turn."""
    directions = np.arctan2(*(edges[:, 1] - edges[:, 0]).T[::-1])
    ways = [np.arange(i, j + 1), np.arange(j, i + len(edges) + 1) % len(edges)][: 1 + closed]
    return any(len(w) <= 2 or np.ptp(np.unwrap(directions[w])) < np.pi - 1e-9 for w in ways)


def over_all_pairs(curves, closed, reach):
    edges, found = list(map(edges_of, curves, closed)), {}
    for a, b in itertools.combinations_with_replacement(range(len(curves)), 2):
        apart = shapely.distance(*np.ix_(*map(shapely.linestrings, (edges[a], edges[b]))))
        for i, j in np.argwhere(apart <= reach).tolist():
            if a != b or (i < j and not on_one_stretch(edges[a], closed[a], i, j)):
                found[a, i, b, j] = apart[i, j]
    return found


@settings(max_examples=60)
@given(seed=st.integers(0, 2**32), reach=st.sampled_from([0, 0.03, 0.4]))
def test_it_agrees_with_a_search_over_all_pairs(seed, reach):
    rng = np.random.default_rng(seed)
    curves = [
        wavy(seed).trace(np.sort(rng.random(n) ** 2)) * [1, rng.choice([0.05, 1])]
        + rng.normal(size=(n, 2)) * rng.choice([0, 0.05])
        + rng.normal(size=2)
        for n in rng.integers(3, 70, rng.integers(1, 5))
    ]
    closed = (rng.random(len(curves)) < 0.7).tolist()
    pairs, distances = near_edges(curves, reach, closed)
    assert len(np.unique(pairs, axis=0)) == len(pairs)
    found = dict(zip(map(tuple, pairs.tolist()), distances, strict=True))
    assert found == pytest.approx(over_all_pairs(curves, closed, reach), abs=1e-12)


@settings(max_examples=200)
@given(seed=st.integers(0, 2**32))
def test_on_a_lattice_it_sees_the_touches_that_shapely_sees(seed):
    rng = np.random.default_rng(seed)
    points = np.argwhere(np.ones((4, 4)))[rng.permutation(16)[: rng.integers(4, 7)]] * 1.0
    assert (len(near_edges([points], 0)[1]) == 0) == shapely.LinearRing(points).is_simple


def test_the_search_can_stop_early():
    tangle = np.random.default_rng(0).normal(size=(200, 2))
    assert len(near_edges([tangle], 0, most=3)[1]) == 3
