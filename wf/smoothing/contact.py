"""Curve diffusion of borders that block each other, by the `adaptive` scheme."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from wf._ext import polyline
from wf._ext.remesh import edge_weights, resampled
from wf.errors import InputError, NumericalError
from wf.geometry.arrays import Points
from wf.geometry.crossing import crossings
from wf.geometry.curve import Ends
from wf.geometry.outline import Outline
from wf.smoothing.borders import Border
from wf.smoothing.diffusion import (
    FEWEST_NODES,
    FLOW,
    MOST_STEPS,
    SPACING,
    STEP_ERROR,
    TIME,
    TURN,
    disc,
    end_time,
    filtered,
)
from wf.smoothing.finishing import COARSEST, Smoothed, charted, finished
from wf.smoothing.surfaces import Plane
from wf.solvers.lagrangian.adaptive import Adaptive

# In scales. A ring that touches itself is not valid, and this much survives thinning and rounding.
_GAP = 0.01
# The filter's wavelength, and a factor on the nodes, for each start that is tried.
_STARTS = ((1 / 2, 1), (1 / 4, 2), (1 / 12, 2))
_MOST_NODES = 300_000  # in a group: at a microsecond a node, its steps then take minutes
# A ring shorter than this part of the filter's wavelength is round before the run starts, and gets
# few nodes. On more, its stiffness makes the contact's solve fail at all but tiny steps: a border
# that pushed an islet of 32 nodes took over 2000 steps, and 140 with one of 8.
_SPECK, _SPECK_NODES = 0.2, 8
_POINT = 1e-9  # a wall this small is the pole, which is a whole side of a map's frame


def blocked(
    borders: Sequence[Border],
    walls: Sequence[Border],
    surface: Plane,
    *,
    contact: bool = True,
    careful: bool = False,
) -> list[Smoothed] | None:
    """Borders that pass neither through each other nor through the walls. None if that fails.

    The filter knows no contact, and may jump over a speck; `careful` leaves it next to nothing.
    """
    chart = surface.chart([border.points for border in borders])
    given, areas = zip(*(charted(border, chart, surface) for border in borders), strict=True)
    closed = [border.closed for border in borders]
    fixed = [Outline(chart.forward(w.points, w.closed), closed=w.closed) for w in walls]
    fixed = [wall for wall in fixed if np.ptp(wall.points, axis=0).max() > _POINT]
    lengths = [polyline.length_and_area(*each)[0] for each in zip(given, closed, strict=True)]
    gap, end = _GAP * min(1, max(lengths) / 4), end_time(max(lengths))
    for starts, elapsed in islice(_starts(given, closed, areas, lengths), 2 * careful, None):
        if sum(map(len, starts)) > _MOST_NODES:
            continue
        outlines = [Outline(p, closed=ring) for p, ring in zip(starts, closed, strict=True)]
        if (curves := _run(outlines, fixed, end - elapsed, contact, gap)) is None:
            continue
        curves = list(map(_rounder, curves, closed))
        for most in (gap / 4, gap / 40, 0.0):
            done = [
                finished(border, start, curve, chart, surface, most)
                for border, start, curve in zip(borders, given, curves, strict=True)
            ]
            lines = [each.points for each in done] + [wall.points for wall in walls]
            met = crossings(lines, [each.closed for each in (*borders, *walls)])
            if not any(a < len(done) and (contact or a != b) for a, b in met):
                return done
    return None


def _starts(
    given: Sequence[Points],
    closed: Sequence[bool],
    areas: Sequence[float],
    lengths: Sequence[float],
) -> Iterator[tuple[list[Points], float]]:
    """Nodes to start from, and the time that they stand for: ever dearer and more faithful."""
    unit = min(1, max(lengths) / 4)
    for wavelength, fineness in _STARTS:
        starts = []
        for points, ring, area, length in zip(given, closed, areas, lengths, strict=True):
            if ring and length < _SPECK * unit * wavelength:
                starts.append(disc(points, area, _SPECK_NODES))
            else:
                smooth = filtered(points, ring, area, min(1, length / 4) * wavelength)
                starts.append(_graded(smooth, ring, area, fineness))
        yield starts, TIME * (unit * wavelength) ** 4
    yield (
        [
            polyline.subdivided(points, ring, min(SPACING / 2, length / FEWEST_NODES[ring]))
            for points, ring, length in zip(given, closed, lengths, strict=True)
        ],
        0.0,
    )


def _rounder(nodes: Points, closed: bool) -> Points:
    """A speck on as many nodes as any other ring has."""
    if not closed or len(nodes) > _SPECK_NODES:
        return nodes
    return resampled(nodes, np.ones(len(nodes)), FEWEST_NODES[True], None)


def _graded(smooth: Points, closed: bool, area: float, fineness: int) -> Points:
    """Nodes as `adaptive` places them, by curvature alone: enough to follow gentle parts too."""
    ends = None if closed else Ends()
    weights, length = edge_weights(smooth, ends), polyline.length_and_area(smooth, closed)[0]
    count = fineness * math.ceil(
        max(2 * length / SPACING, weights.sum() / TURN, FEWEST_NODES[closed])
    )
    while True:
        nodes = resampled(smooth, weights, count, ends)
        if count > 2 * len(smooth) or polyline.farthest_from(smooth, nodes, closed) < COARSEST:
            return polyline.with_area(nodes, closed, area)
        count *= 2


def _run(
    outlines: list[Outline], walls: list[Outline], time: float, contact: bool, widest: float
) -> list[Points] | None:
    nodes = [len(outline.points) for outline in outlines]
    size = max(float(np.ptp(outline.points, axis=0).max()) for outline in outlines)
    for gap in (widest, widest / 10, 0.0):
        try:
            solver = Adaptive(
                outlines,
                FLOW,
                nodes=nodes,
                tolerance=STEP_ERROR / max(size, 1),
                contact=contact,
                gap=gap,
                walls=walls,
            )
        except InputError:  # they start closer than that
            continue
        with suppress(NumericalError):
            while solver.time < time and solver.steps < MOST_STEPS:
                if solver.advance(time).ended:
                    return None
            if solver.time == time and len(curves := solver.curves()) == len(outlines):
                return [curve.points for curve in curves]
        return None
    return None
