"""Where curves touch, and the stretches that face each other there. Lengths are in cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import proximity, remesh
from wf.geometry.arrays import Floats, Points
from wf.solvers.levelset.band.front import edges_of
from wf.solvers.levelset.band.narrow_band import LEAST_LENGTH

TOUCHING = 5e-5  # curves this close have met: a quarter of a default step's error
SAGITTA = 0.25  # k/8 for each of two edges, at k = 1: how far they lie from their smooth curves
_SUBDIVISIONS = 8  # of an edge, which leave a 64th of its sagitta
_SAME_CONTACT = 3  # nodes: a near pair this close to a sliver's pairs belongs to that sliver


class Sliver(NamedTuple):
    """Two facing stretches, as pairs of opposite points in the direction of the first."""

    first: Points
    second: Points
    point: Points  # where they touch
    loops: tuple[Points, ...]  # the two parts into which that cuts a curve that touches itself

    @property
    def outside(self) -> bool:
        """Whether the sliver lies outside the region, which is on each stretch's right."""
        along = np.diff(self.first + self.second, axis=0)
        across = self.second - self.first
        across = across[1:] + across[:-1]
        return bool((along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0]).sum() < 0)


def least_gap(contours: Sequence[Points], reach: float, mutual: bool = False) -> float:
    """The narrowest gap between the polygons or the smooth curves through their points.

    It is nil if two cross, and infinite beyond `reach`. A `mutual` gap is between different curves.
    """
    pairs, gaps = _near_edges(contours, SAGITTA, mutual)
    gap = gaps.min(initial=math.inf)
    if 0 < gap < math.inf:
        near = (contours[index] for index in np.unique(pairs[:, ::2]))
        smooth = [remesh.resampled(c, np.ones(len(c)), _SUBDIVISIONS * len(c)) for c in near]
        gap = _near_edges(smooth, reach, mutual)[1].min(initial=gap)
    return float(gap) if gap < reach else math.inf


def slivers(contours: Sequence[Points], slack: float, width: float) -> list[Sliver]:
    """Each gap within `slack` of the narrowest, followed both ways until it is `width` wide."""
    pairs, gaps = _near_edges(contours, SAGITTA + slack)
    close = np.flatnonzero(gaps < gaps.min() + slack)
    found: list[Sliver] = []
    covered: set[tuple[int, int, int, int]] = set()  # the pairs of every sliver, either way round
    for a, i, b, j in pairs[close[np.argsort(gaps[close], kind="stable")]].tolist():
        first, second = contours[a], contours[b]
        shifts = range(-_SAME_CONTACT, _SAME_CONTACT + 1)
        if any((a, (i + shift) % len(first), b, j) in covered for shift in shifts):
            continue
        facing = _facing_nodes(first, second, i, j, width)
        for p, q in facing.tolist():
            covered |= {(a, p, b, q), (b, q, a, p)}
        loops = tuple(np.split(np.roll(first, -i - 1, axis=0), [j - i])) if a == b else ()
        found.append(Sliver(first[facing[:, 0]], second[facing[:, 1]], first[i], loops))
    return found


def _near_edges(
    contours: Sequence[Points], reach: float, mutual: bool = False
) -> tuple[NDArray[np.intp], Floats]:
    """As `proximity.near_edges`, less the pairs that close a loop too short for the grid.

    The two sides of a cusp touch from the start, and the flow parts them.
    """
    pairs, gaps = proximity.near_edges(contours, reach)
    if not len(gaps):
        return pairs, gaps
    kept = pairs[:, 0] != pairs[:, 2]
    for index in () if mutual else np.unique(pairs[~kept, 0]):
        own = np.flatnonzero((pairs[:, 0] == index) & (pairs[:, 2] == index))
        arc = edges_of(contours[index]).cumsum()
        loop = arc[pairs[own, 3]] - arc[pairs[own, 1]]
        kept[own] = np.minimum(loop, arc[-1] - loop) >= LEAST_LENGTH
    return pairs[kept], gaps[kept]


def _facing_nodes(first: Points, second: Points, i: int, j: int, width: float) -> NDArray[np.intp]:
    """Indices of opposite points on both sides of (i, j), until they part or meet."""
    sizes = len(first), len(second)
    ahead, behind = (j - i, sizes[0] - j + i) if first is second else (sum(sizes), sum(sizes))

    def gap(pair: tuple[int, int]) -> float:
        return math.dist(first[pair[0] % sizes[0]], second[pair[1] % sizes[1]])

    def walk(direction: int, most: int) -> list[tuple[int, int]]:
        pairs = [(i, j)]
        while len(pairs) <= most and gap(pairs[-1]) < width:
            a, b = pairs[-1]
            pairs.append(min((a + direction, b), (a, b - direction), key=gap))
        return pairs

    return np.array(walk(-1, behind)[:0:-1] + walk(1, ahead), dtype=np.intp) % sizes
