"""Curves between their nodes, as the local cubics that the nodes' curvatures give."""

from collections.abc import Sequence

import numpy as np

from wf._ext.extremes import farthest
from wf.geometry.arrays import Points
from wf.geometry.curve import Curve


def equally_spaced(curve: Curve, count: int, *, on_polygon: bool = False) -> Curve:
    """`count` points at equal arc length, from the first node on. The measures stay the curve's."""
    z, k = np.ascontiguousarray(curve.points).view(np.complex128)[:, 0], curve.curvature
    if curve.closed:
        z, k = np.append(z, z[0]), np.append(k, k[0])
    chords = np.diff(z)
    lengths = np.abs(chords)
    arcs = np.concatenate([[0], np.cumsum(lengths)])
    wanted = np.linspace(0, arcs[-1], count, endpoint=not curve.closed)
    edge = np.minimum(np.searchsorted(arcs, wanted, side="right") - 1, len(chords) - 1)
    u = np.minimum((wanted - arcs[edge]) / lengths[edge], 1)
    bulge = u * (1 - u) * ((2 - u) * k[edge] + (1 + u) * k[edge + 1]) * lengths[edge] / 6
    placed = z[edge] + chords[edge] * (u if on_polygon else u - 1j * bulge)
    if not curve.closed:
        placed[-1] = z[-1]
    points = placed.view(np.float64).reshape(-1, 2)
    return curve._replace(points=points, curvature=np.interp(wanted, arcs, k))


def deviation(points: Points, curves: Sequence[Curve], negligible: float) -> float:
    """The largest distance of the points, best given in order, from the curves."""
    total = sum(len(curve.points) for curve in curves)
    following, preceding, first = np.arange(1, total + 1), np.arange(-1, total - 1), 0
    for curve in curves:
        last = first + len(curve.points) - 1
        following[last], preceding[first] = (first, last) if curve.closed else (last, first)
        first = last + 1
    nodes = np.concatenate([curve.points for curve in curves])
    curvature = np.concatenate([curve.curvature for curve in curves])
    return farthest(points, nodes, curvature, following, preceding, negligible)
