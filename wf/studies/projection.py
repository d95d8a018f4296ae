"""Distances to smooth curves, to round-off. A polygon's chords would hide any order above two."""

from collections.abc import Callable, Sequence

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Trace

Distance = Callable[[Points], Floats]

_CANDIDATES = 4  # nearest samples to start from: at a crossing, the nearest may be the wrong branch
_ITERATIONS = 6
_SPLINE_DEGREE = 5


def to_trace(trace: Trace, samples: Floats) -> Distance:
    """The distance to a curve, whose features the sorted parameters `samples` resolve."""
    from scipy.spatial import KDTree

    tree = KDTree(trace(samples))
    spacing = np.diff(samples, append=samples[0] + 1)

    def distance(points: Points) -> Floats:
        nearest, starts = (each.ravel() for each in tree.query(points, _CANDIDATES))
        targets = np.repeat(points, _CANDIDATES, axis=0)
        u, reach = samples[starts], spacing[starts]
        tangent = trace((u + reach / 8) % 1) - trace((u - reach / 8) % 1)
        for _ in range(_ITERATIONS):  # Gauss–Newton, never further than a sample at a time
            gap = targets - trace(u % 1)
            nearest = np.minimum(nearest, np.hypot(*gap.T))
            slide = (gap * tangent).sum(axis=1) / (4 * (tangent**2).sum(axis=1) + 1e-300)
            u = u + reach * np.clip(slide, -1, 1)
            tangent = trace((u + reach / 8) % 1) - trace((u - reach / 8) % 1)
        return nearest.reshape(-1, _CANDIDATES).min(axis=1)

    return distance


def to_splines(curves: Sequence[Points]) -> Distance:
    """The distance to the periodic quintic splines through the nodes of some curves."""
    return nearest_of([_to_spline(curve) for curve in curves])


def nearest_of(distances: Sequence[Distance]) -> Distance:
    return lambda points: np.min([distance(points) for distance in distances], axis=0)


def _to_spline(curve: Points) -> Distance:
    from scipy.interpolate import make_interp_spline

    origin = curve[0]
    closed = np.vstack([curve, origin]) - origin
    knots = np.concatenate([[0.0], np.hypot(*np.diff(closed, axis=0).T).cumsum()])
    knots /= knots[-1]
    degree = _SPLINE_DEGREE if len(curve) > _SPLINE_DEGREE else 1
    spline = make_interp_spline(knots, closed, k=degree, bc_type="periodic")
    distance = to_trace(spline, np.interp(np.arange(0, len(curve), 0.5), range(len(knots)), knots))
    return lambda points: distance(points - origin)
