"""Distances to smooth curves, to round-off. A polygon's chords would hide any order above two."""

from collections.abc import Callable, Sequence

import numpy as np

from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Trace

Distance = Callable[[Points], Floats]

_CANDIDATES = 4  # nearest samples to start from: at a crossing, the nearest may be the wrong branch
_ITERATIONS = 6
_SPLINE_DEGREE = 5


def to_trace(trace: Trace, samples: Floats, closed: bool = True) -> Distance:
    """The distance to a curve, whose features the sorted parameters `samples` resolve.

    An open one runs over [0, 1], and its trace goes on a little beyond.
    """
    from scipy.spatial import KDTree

    tree = KDTree(trace(samples))
    spacing = np.diff(samples, append=samples[0] + 1)

    def at(u: Floats) -> Points:
        return trace(u % 1 if closed else u)

    def distance(points: Points) -> Floats:
        nearest, starts = (each.ravel() for each in tree.query(points, _CANDIDATES))
        targets = np.repeat(points, _CANDIDATES, axis=0)
        u, reach = samples[starts], spacing[starts]
        for _ in range(_ITERATIONS):  # Gauss–Newton, never further than a sample at a time
            gap, tangent = targets - at(u), at(u + reach / 8) - at(u - reach / 8)
            nearest = np.minimum(nearest, np.hypot(*gap.T))
            slide = (gap * tangent).sum(axis=1) / (4 * (tangent**2).sum(axis=1) + 1e-300)
            u = u + reach * np.clip(slide, -1, 1)
            u = u if closed else np.clip(u, 0, 1)
        return nearest.reshape(-1, _CANDIDATES).min(axis=1)

    return distance


def to_splines(curves: Sequence[Points], closed: Sequence[bool] | None = None) -> Distance:
    """The distance to the quintic splines through the nodes of some curves."""
    return nearest_of(list(map(_to_spline, curves, closed or [True] * len(curves))))


def nearest_of(distances: Sequence[Distance]) -> Distance:
    return lambda points: np.min([distance(points) for distance in distances], axis=0)


def _to_spline(curve: Points, closed: bool) -> Distance:
    from scipy.interpolate import make_interp_spline

    origin = curve[0]
    nodes = path(curve, closed) - origin
    knots = np.concatenate([[0.0], np.hypot(*np.diff(nodes, axis=0).T).cumsum()])
    knots /= knots[-1]
    degree = _SPLINE_DEGREE if len(curve) > _SPLINE_DEGREE else 1
    spline = make_interp_spline(knots, nodes, k=degree, bc_type="periodic" if closed else None)
    samples = np.interp(np.arange(0, len(knots) - 1, 0.5), range(len(knots)), knots)
    distance = to_trace(spline, samples, closed)
    return lambda points: distance(points - origin)
