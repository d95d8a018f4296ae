"""Curve diffusion of borders, for the time that halves a ripple as long as the scale.

A ripple of wavelength w decays as exp(−(2π/w)⁴t). In a chart the scale is 1, so t = ln 2/(2π)⁴. The
first sixteenth of that time would take most of the steps, and is run as a Fourier filter along the
arc. The rest is the `adaptive` scheme.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wf._ext import polyline
from wf._ext.polygon_step import PolygonStepper
from wf._ext.remesh import edge_weights, resampled
from wf.errors import InputError, NumericalError
from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.geometry.crossing import crossings, is_simple
from wf.geometry.curve import Ends, measure_polygon
from wf.geometry.outline import Outline
from wf.smoothing.borders import Border
from wf.smoothing.surfaces import Chart, Plane, subdivided
from wf.solvers.flows.law import Flow
from wf.solvers.lagrangian.adaptive import Adaptive
from wf.solvers.step_control import StalledError, StepController, time_after

_FLOW = Flow(diffusion=1.0, preserve_area=True)
_TIME = math.log(2) / (2 * math.pi) ** 4

# All lengths are in scales.
SPACING = 1 / 6  # between nodes, at most
_TURN = 0.4  # radians at a node, at most
_UNEVEN = 1.3  # nodes are placed anew when an edge is off its length by this factor
# Second differences at this spacing slow the decay of the wavelength 1 by this part, and that of a
# longer one by this over its square.
_LAG = 1 - float(np.sinc(SPACING)) ** 4
_SAMPLES = 6  # a wavelength of the filter
_NEEDLE = 2.0
_FIRST_STEP = 3
_NF = 0.2
_EULER = 0.01
_FEWEST_NODES = {True: 32, False: 8}  # closed, or open: a 32-gon is 0.16% longer than its disc
_STEP_ERROR = 0.01
_LONGEST_STEP = 1 / 3
_MOST_STEPS = 2000
_STRAIGHT = 1e-15  # the rounding of a length
_GAP = 0.01
_FINEST, _COARSEST = 2e-4, 1e-2  # the bounds on what thinning may move a curve
_SAG = 0.04  # of a chord, which then turns by 0.3 radians


class Smoothed(NamedTuple):
    points: Points
    curvature: Floats
    energy: float
    moved: float


def unchanged(border: Border, surface: Plane) -> Smoothed:
    chart = surface.chart([border.points])
    given = chart.forward(border.points, border.closed)
    if len(border.points) == 2:
        return Smoothed(surface.rounded(border.points), np.zeros(2), 0.0, 0.0)
    if surface.curved:  # the vertices alone
        given = np.concatenate([chart.forward(point[None], False) for point in border.points])
    curve = measure_polygon(given, border.closed)
    scale = surface.scale
    return Smoothed(
        surface.rounded(border.points), curve.curvature / scale, curve.energy / scale, 0
    )


def freely(border: Border, surface: Plane) -> Smoothed | None:
    """One border, whatever it may run into. None if the flow breaks down, as it does in a loop."""
    if len(border.points) == 2:
        return unchanged(border, surface)
    chart, closed = surface.chart([border.points]), border.closed
    given, area = _charted(border, chart, surface)
    length = polyline.length_and_area(given, closed)[0]
    if not closed and length <= (1 + _STRAIGHT) * math.dist(given[0], given[-1]):
        return unchanged(border._replace(points=border.points[[0, -1]]), surface)
    if closed and length <= 1:  # the slowest mode of a circle this short falls to 2⁻¹²
        return _finished(border, given, _disc(given, area), chart, surface)
    nodes = _flowed(given, closed, area, length)
    if nodes is None:
        return None
    ends = None if closed else Ends()
    finer = resampled(nodes, np.ones(len(nodes) - 1 + closed), 3 * len(nodes), ends)
    return _finished(border, given, finer, chart, surface)


def _flowed(given: Points, closed: bool, area: float, length: float) -> Points | None:
    """The steps of `adaptive`, on as many nodes as the curve needs at each moment."""
    ends, end = None if closed else Ends(), _end(length)
    wavelength = min(1 / 2, length / 8)
    smooth = _filtered(given, closed, area, wavelength, lag=True)
    if _weights(smooth, ends, SPACING).max() > _NEEDLE:
        for _ in range(3):
            smooth = _filtered(given, closed, area, wavelength := wavelength / 2, lag=True)
            if is_simple(smooth, closed):  # the filter may twist a needle's tip
                break
    nodes, time = _remeshed(smooth, ends), _TIME * wavelength**4
    stepper = PolygonStepper(len(nodes), _FLOW)
    controller = StepController(time * (_FIRST_STEP if wavelength in (1/2, length/8) else _NF), Adaptive.error_order)
    allowed, trial = _STEP_ERROR * min(length / 4, 1), nodes

    def attempt(tau: float) -> float:
        nonlocal trial
        trial, error = stepper.stepped(nodes, tau, tau > _EULER * end, ends)
        return math.inf if polyline.folds(nodes, trial, closed) else error / allowed

    with suppress(StalledError):
        for _ in range(_MOST_STEPS):
            time = time_after(time, controller.step(attempt, time, end), end)
            if time == end:
                return trial
            nodes = polyline.with_area(_remeshed(trial, ends, _UNEVEN), closed, area)
            if len(nodes) > stepper.capacity:
                stepper = PolygonStepper(2 * len(nodes), _FLOW)
    return None


def _weights(points: Points, ends: Ends | None, spacing: float) -> Floats:
    """Each edge's length, over that which it should have."""
    return np.maximum(
        polyline.lengths(points, not ends) / spacing, edge_weights(points, ends) / _TURN
    )


def _remeshed(points: Points, ends: Ends | None, slack: float = 1.0) -> Points:
    weights = _weights(points, ends, SPACING)
    count = max(math.ceil(weights.sum()) + bool(ends), _FEWEST_NODES[not ends])
    if weights.max() <= slack and weights.max() <= slack * slack * weights.min():
        return points
    return resampled(points, weights, count, ends)


def blocked(
    borders: Sequence[Border], walls: Sequence[Border], surface: Plane, contact: bool = True
) -> list[Smoothed] | None:
    """Borders that pass neither through each other nor through the walls. None if that fails."""
    chart = surface.chart([border.points for border in borders])
    given, areas = zip(*(_charted(border, chart, surface) for border in borders), strict=True)
    closed = [border.closed for border in borders]
    fixed = [Outline(chart.forward(w.points, w.closed), closed=w.closed) for w in walls]
    lengths = [polyline.length_and_area(*each)[0] for each in zip(given, closed, strict=True)]
    for starts, elapsed in _starts(given, closed, areas, lengths):
        outlines = [Outline(p, closed=ring) for p, ring in zip(starts, closed, strict=True)]
        if (curves := _run(outlines, fixed, _end(max(lengths)) - elapsed, contact)) is None:
            continue
        for most in (_GAP / 4, _GAP / 40, 0.0):
            done = [
                _finished(*each, chart, surface, most)
                for each in zip(borders, given, curves, strict=True)
            ]
            lines = [each.points for each in done] + [wall.points for wall in walls]
            met = crossings(lines, [each.closed for each in (*borders, *walls)])
            if not any(a < len(done) and (contact or a != b) for a, b in met):
                return done
    return None


def _charted(border: Border, chart: Chart, surface: Plane) -> tuple[Points, float]:
    given = chart.forward(border.points, border.closed)
    surplus = border.surplus / surface.scale**2
    return given, polyline.length_and_area(given, border.closed)[1] - surplus


def _end(length: float) -> float:
    """A border much shorter than the scale is at rest long before the time is up."""
    return _TIME * min(1.0, 4 * length) ** 4


def _starts(
    given: Sequence[Points],
    closed: Sequence[bool],
    areas: Sequence[float],
    lengths: Sequence[float],
) -> Iterator[tuple[list[Points], float]]:
    """Nodes to start from, and the time that they stand for: ever dearer and more faithful."""
    for wavelength, fineness in ((1 / 2, 1), (1 / 4, 2), (1 / 12, 2)):
        filtered = [
            _graded(
                _filtered(points, ring, area, min(1, length / 4) * wavelength), ring, area, fineness
            )
            for points, ring, area, length in zip(given, closed, areas, lengths, strict=True)
        ]
        yield filtered, _TIME * (min(1, max(lengths) / 4) * wavelength) ** 4
    yield (
        [
            subdivided(path(points, ring), min(SPACING / 2, length / _FEWEST_NODES[ring]))[
                : -1 if ring else None
            ]
            for points, ring, length in zip(given, closed, lengths, strict=True)
        ],
        0.0,
    )


def _run(
    outlines: list[Outline], walls: list[Outline], time: float, contact: bool
) -> list[Points] | None:
    nodes = [len(outline.points) for outline in outlines]
    size = max(float(np.ptp(outline.points, axis=0).max()) for outline in outlines)
    for gap in (_GAP, _GAP / 10, 0.0):
        try:
            solver = Adaptive(
                outlines,
                _FLOW,
                nodes=nodes,
                tolerance=_STEP_ERROR / max(size, 1),
                contact=contact,
                gap=gap,
                walls=walls,
            )
        except InputError:  # they start closer than that
            continue
        with suppress(NumericalError):
            while solver.time < time and solver.steps < _MOST_STEPS:
                if solver.advance(min(time, solver.time + _LONGEST_STEP * time)).ended:
                    return None
            if solver.time == time and len(curves := solver.curves()) == len(outlines):
                return [curve.points for curve in curves]
        return None
    return None


def _filtered(
    points: Points, closed: bool, area: float, wavelength: float, lag: bool = False
) -> Points:
    """Fine samples after the linearised flow that halves this wavelength.

    With `lag`, it also makes up for what second differences will leave of a faint ripple.
    """
    length = polyline.length_and_area(points, closed)[0]
    count = _SAMPLES * length / wavelength
    unit = 2 ** max(0, int(math.log2(count)) - 3)
    count = unit * math.ceil(count / unit)  # a number that the FFT likes
    z = polyline.evenly(points, closed, count).view(complex)[:, 0]
    if not closed:  # what is left beside the chord continues as an odd function
        chord = z[0] + (z[-1] - z[0]) * (np.arange(count + 1) / count)
        z -= chord
        z = np.concatenate([z, -z[-2:0:-1]])
    waves = np.arange(len(z), dtype=float)
    square = np.square(np.minimum(waves, len(z) - waves) * (count / (length * len(z))))
    halvings = square * square * wavelength**4
    if lag and length > 4:
        halvings += _LAG * np.minimum(square, 1) ** 3
    z = np.fft.ifft(np.fft.fft(z) * np.exp2(-halvings))
    if not closed:
        z = z[: count + 1] + chord
        z[0], z[-1] = complex(*points[0]), complex(*points[-1])
    return polyline.with_area(z.view(float).reshape(-1, 2), closed, area)


def _graded(smooth: Points, closed: bool, area: float, fineness: int) -> Points:
    """Nodes as `adaptive` places them, by curvature alone: enough to follow gentle parts too."""
    ends = None if closed else Ends()
    weights, length = edge_weights(smooth, ends), polyline.length_and_area(smooth, closed)[0]
    count = fineness * math.ceil(
        max(2 * length / SPACING, weights.sum() / _TURN, _FEWEST_NODES[closed])
    )
    while True:
        nodes = resampled(smooth, weights, count, ends)
        if count > 2 * len(smooth) or polyline.farthest_from(smooth, nodes, closed) < _COARSEST:
            return polyline.with_area(nodes, closed, area)
        count *= 2


def _disc(points: Points, area: float) -> Points:
    """A regular polygon with the centroid of a ring, and this signed area."""
    z = points.view(complex)[:, 0] - complex(*points[0])
    fans = (z[:-1].conj() * z[1:]).imag
    centre = complex(*points[0]) + fans @ (z[:-1] + z[1:]) / (3 * fans.sum())
    count = _FEWEST_NODES[True]
    angle = math.copysign(2 * math.pi / count, area)
    radius = math.sqrt(2 * area / (count * math.sin(angle)))
    return (centre + radius * np.exp(1j * angle * np.arange(count))).view(float).reshape(-1, 2)


def _finished(
    border: Border,
    given: Points,
    nodes: Points,
    chart: Chart,
    surface: Plane,
    most: float = _COARSEST,
) -> Smoothed:
    """Thin the nodes, by a tenth of what smoothing moved them, and give back the area."""
    closed, scale = border.closed, surface.scale
    curve = measure_polygon(nodes, closed)
    moved = max(
        polyline.farthest_from(given, nodes, closed), polyline.farthest_from(nodes, given, closed)
    )
    tolerance = min(max(moved / 10, _FINEST), most)
    longest = math.sqrt(8 * tolerance / chart.bending) if chart.bending else math.inf
    fewer, rows = polyline.thinned(nodes, closed, tolerance, _SAG, longest)
    area = polyline.length_and_area(given, closed)[1] - border.surplus / scale**2
    if len(fewer) == 2 and abs(area) > 1e-12 * curve.length**2:
        fewer = nodes[rows := np.array([0, len(nodes) // 2, -1])]

    def placed(area: float) -> Points:
        points = chart.back(polyline.with_area(fewer, closed, area))
        if not closed:
            points[0], points[-1] = border.points[0], border.points[-1]
        return points

    points = placed(area)
    if surface.curved:  # the edges that are written are not straight in the chart
        wanted = surface.length_and_area(border.points, closed)[1] - border.surplus
        for _ in range(2):
            area += (wanted - surface.length_and_area(points, closed)[1]) / scale**2
            points = placed(area)
    return Smoothed(
        surface.rounded(points), curve.curvature[rows] / scale, curve.energy / scale, moved * scale
    )
