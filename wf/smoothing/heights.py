"""Heights for smoothed curves, from the nearest places on the curves that were given.

A given curve is rows of x, y and z, and perhaps of a measure after those, which is treated alike.
"""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wf.geometry.arclength import arc_lengths
from wf.geometry.arrays import Floats, Points

_PROFILE_ERROR = 0.01  # of a line's range of heights: as its plan is thinned, by 0.01 of the scale


def on_rings(points: Points, given: Sequence[Floats]) -> Floats:
    """With the heights of the nearest edge, on whichever of the given rings that is."""
    width = min(rows.shape[1] for rows in given)
    starts = np.concatenate([rows[:, :width] for rows in given])
    ends = np.concatenate([np.roll(rows[:, :width], -1, axis=0) for rows in given])
    edges, shares = _nearest(points, starts[:, :2], ends[:, :2])
    heights = starts[edges, 2:] + shares[:, None] * (ends[edges, 2:] - starts[edges, 2:])
    return np.hstack([points, heights])


def on_line(points: Points, given: Floats) -> Floats:
    """With the heights along an open line, and more points where its profile bends between them."""
    if len(given) < 2:
        return on_rings(points, [given])
    arc, given_arc = arc_lengths(points, False), arc_lengths(given[:, :2], False)
    edges, shares = _nearest(points, given[:-1, :2], given[1:, :2])
    places = given_arc[edges] + shares * np.diff(given_arc)[edges]
    places[0], places[-1] = 0, given_arc[-1]
    # Where a line passes over itself, the nearest edge may be on the other pass.
    in_order = np.union1d(_longest_rise(places), [0, len(points) - 1])
    places = np.interp(arc, arc[in_order], places[in_order])

    bends = _bends(given_arc, given[:, 2], places)
    wanted = np.union1d(arc, np.interp(bends, places, arc))
    plan = [np.interp(wanted, arc, axis) for axis in points.T]
    heights = [np.interp(np.interp(wanted, arc, places), given_arc, z) for z in given.T[2:]]
    return np.column_stack([*plan, *heights])


def _nearest(points: Points, starts: Points, ends: Points) -> tuple[NDArray[np.intp], Floats]:
    """For each point, the nearest edge, and how far along that its foot lies, from 0 to 1."""
    tree = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))
    edges = tree.nearest(shapely.points(points))
    spans = ends[edges] - starts[edges]
    squares = (spans * spans).sum(axis=1)
    along = ((points - starts[edges]) * spans).sum(axis=1)
    shares = np.divide(along, squares, out=np.zeros(len(points)), where=squares > 0)
    return edges, shares.clip(0, 1)


def _longest_rise(values: Floats) -> list[int]:
    """The indices of a longest subsequence that never falls, by patience sorting."""
    tops: list[float] = []
    top_indices: list[int] = []
    before = []
    for index, value in enumerate(values.tolist()):
        pile = bisect_right(tops, value)
        before.append(top_indices[pile - 1] if pile else -1)
        tops[pile : pile + 1] = [value]
        top_indices[pile : pile + 1] = [index]
    chain = [top_indices[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return chain[::-1]


def _bends(arc: Floats, heights: Floats, places: Floats) -> Floats:
    """The arc lengths of the given points that a profile sampled at `places` would miss."""
    tolerance = _PROFILE_ERROR * np.ptp(heights)
    sampled = np.interp(arc, places, np.interp(places, arc, heights))
    return arc[np.abs(sampled - heights) > tolerance] if tolerance else arc[:0]
