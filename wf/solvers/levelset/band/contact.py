"""Find where zero levels touch, and the stretches that face each other there. Lengths in cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import band_gap, quintic
from wf.geometry.arrays import Floats, Points

TOUCHING = 5e-5  # curves this close have met
_SAG = 0.25  # two edges lie within this of the smooth curves that they stand for
_SUBDIVISIONS = 8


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


def least_gap(contours: Sequence[Points], reach: float) -> float:
    """The narrowest gap between the polygons or the smooth curves through their points.

    It is nil if two cross, and infinite beyond `reach`.
    """
    gap = float(_gaps(contours, _SAG)[0].min()) if contours else math.inf
    if 0 < gap < math.inf:
        smooth = [quintic.spread(*quintic.fit(c), _SUBDIVISIONS * len(c)) for c in contours]
        gap = min(gap, float(_gaps(smooth, reach)[0].min()))
    return gap if gap < reach else math.inf


def slivers(contours: Sequence[Points], slack: float, width: float) -> list[Sliver]:
    """Each gap within `slack` of the narrowest, followed both ways until it is `width` wide."""
    gaps, partners, starts = _gaps(contours, _SAG + slack)
    close = np.flatnonzero(gaps < gaps.min() + slack)
    found: list[Sliver] = []
    covered: set[tuple[int, int]] = set()  # the ends of every pair in a sliver, either way round
    for edge in close[np.argsort(gaps[close], kind="stable")].tolist():
        partner = int(partners[edge])
        a, b = np.searchsorted(starts, [partner, edge], side="right") - 1
        first, second = contours[a], contours[b]
        i, j = partner - int(starts[a]), edge - int(starts[b])
        if any((starts[a] + (i + shift) % len(first), edge) in covered for shift in range(-3, 4)):
            continue
        pairs = _ladder(first, second, i, j, width)
        for p, q in (pairs + starts[[a, b]]).tolist():
            covered |= {(p, q), (q, p)}
        loops = tuple(np.split(np.roll(first, -i - 1, axis=0), [j - i])) if a == b else ()
        found.append(Sliver(first[pairs[:, 0]], second[pairs[:, 1]], first[i], loops))
    return found


def _gaps(
    contours: Sequence[Points], reach: float
) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
    starts = np.cumsum([0] + [len(contour) for contour in contours], dtype=np.intp)
    following = np.arange(1, starts[-1] + 1, dtype=np.intp)
    following[starts[1:] - 1] = starts[:-1]
    return *band_gap.gaps(np.concatenate(contours), following, reach), starts


def _ladder(first: Points, second: Points, i: int, j: int, width: float) -> NDArray[np.intp]:
    """Indices of opposite points on both sides of (i, j), until they part or meet."""
    sizes = len(first), len(second)
    ahead, behind = (j - i, sizes[0] - j + i) if first is second else (sum(sizes), sum(sizes))

    def gap(pair: tuple[int, int]) -> float:
        return math.dist(first[pair[0] % sizes[0]], second[pair[1] % sizes[1]])

    def climb(direction: int, most: int) -> list[tuple[int, int]]:
        pairs = [(i, j)]
        while len(pairs) <= most and gap(pairs[-1]) < width:
            a, b = pairs[-1]
            pairs.append(min((a + direction, b), (a, b - direction), key=gap))
        return pairs

    return np.array(climb(-1, behind)[:0:-1] + climb(1, ahead), dtype=np.intp) % sizes
