"""A border on its way into a chart, and back: with few points, its area, and its measures."""

import math
from typing import NamedTuple

import numpy as np

from wf._ext import polyline
from wf.geometry.arrays import Floats, Points
from wf.geometry.curve import measure_polygon
from wf.smoothing.borders import Border
from wf.smoothing.surfaces import Chart, Plane, decimals_for

# Scales by which thinning may move a curve: at most a fifth of the error allowed, and so little at
# least that a ripple a hundredth of a scale high keeps its height to a per cent.
_FINEST, COARSEST = 2e-4, 1e-2
_SAG = 0.04  # of a chord, which then turns by 0.3 radians
# An area is restored to this part of the border's length times the scale. Each correction gains
# two digits or more, since the chart is within 0.5% of equal-area.
_AREA_PRECISION, _MOST_CORRECTIONS = 1e-11, 4
_DIGIT = 1e-3  # scales: the last decimal that is written is worth at most a tenth of the thinning
# One point in a block makes up its area, and moves by about two of the last decimal to do so. With
# five more decimals, the area then holds to 1e-8 of the scale times the length.
_BLOCK, _MORE_DECIMALS = 32, 5


class Smoothed(NamedTuple):
    points: Points
    curvature: Floats
    energy: float
    moved: float


def unchanged(border: Border, surface: Plane) -> Smoothed:
    points = surface.rounded(border.points)
    if len(points) == 2:
        return Smoothed(points, np.zeros(2), 0.0, 0.0)
    vertices = surface.chart([border.points]).vertices(border.points)
    curve = measure_polygon(surface.in_measures(vertices), border.closed)
    return Smoothed(points, curve.curvature / surface.scale, curve.energy / surface.scale, 0)


def charted(border: Border, chart: Chart, surface: Plane) -> tuple[Points, float]:
    given = chart.forward(border.points, border.closed)
    surplus = border.surplus / surface.scale**2
    return given, polyline.length_and_area(given, border.closed)[1] - surplus


def finished(
    border: Border,
    given: Points,
    nodes: Points,
    chart: Chart,
    surface: Plane,
    most: float = COARSEST,
) -> Smoothed:
    """Drop the nodes that the shape does not need, and give back the area.

    The tolerance grows with the distance that smoothing moved the border, up to `most`.
    """
    closed, scale = border.closed, surface.scale
    moved = _distance(given, nodes, closed)
    # So chords add 0.02% to the perimeter of a disc of pixels, which moves by a twentieth.
    finest = 2 * _DIGIT if surface.decimal else _FINEST
    tolerance = min(max(moved**2 / 2, finest), most)
    longest = math.sqrt(8 * tolerance / chart.bending) if chart.bending else math.inf
    fewer, rows = polyline.thinned(nodes, closed, tolerance, _SAG, longest)
    length, area = polyline.length_and_area(given, closed)
    area -= border.surplus / scale**2
    if len(fewer) == 2 and abs(area) > 1e-12 * length**2:
        fewer = nodes[rows := np.array([0, len(nodes) // 2, -1])]
    points = _placed(border, fewer, area, chart, surface)
    if surface.decimal and most:
        step = _DIGIT * min(1.0, length, most / COARSEST) * surface.in_coordinates
        points = _shortened(points, closed, decimals_for(step))

    if surface.to_measures:
        given, nodes = surface.in_measures(given), surface.in_measures(nodes)
        moved = _distance(given, nodes, closed)
    curve = measure_polygon(nodes, closed)
    return Smoothed(
        surface.rounded(points), curve.curvature[rows] / scale, curve.energy / scale, moved * scale
    )


def _distance(first: Points, second: Points, closed: bool) -> float:
    """Hausdorff's."""
    there = polyline.farthest_from(first, second, closed)
    return max(there, polyline.farthest_from(second, first, closed))


def _placed(border: Border, nodes: Points, area: float, chart: Chart, surface: Plane) -> Points:
    """In the file's coordinates, with the area that the border had. `area` is that in the chart."""
    closed = border.closed

    def placed(area: float) -> Points:
        points = chart.back(polyline.with_area(nodes, closed, area), border.points[0])
        if not closed:
            points[0] = border.points[0]
            points[-1] = border.points[-1]
        return points

    points = placed(area)
    if not surface.curved:
        return points
    # The edges that are written are not straight in the chart, so their area differs a little.
    length, wanted = surface.length_and_area(border.points, closed)
    wanted -= border.surplus
    for _ in range(_MOST_CORRECTIONS):
        lack = wanted - surface.length_and_area(points, closed)[1]
        if abs(lack) <= _AREA_PRECISION * length * min(length, surface.scale):
            break
        area += lack / surface.scale**2
        points = placed(area)
    return points


def _shortened(points: Points, closed: bool, decimals: int) -> Points:
    """With so many decimals. A few points get more, and make up the area that rounding changes."""
    short = points.round(decimals)
    if not closed:
        short[0] = points[0]
        short[-1] = points[-1]
    # Moving a point changes the area in proportion, by half the chord between its neighbours.
    chords = np.roll(short, -1, axis=0) - np.roll(short, 1, axis=0)
    spans = np.hypot(*chords.T)
    inner = np.arange(1, len(points) - 1)
    if not len(inner):
        return short
    blocks = np.array_split(inner, math.ceil(len(inner) / _BLOCK))
    rows = [block[spans[block[: max(len(block) - 1, 1)]].argmax()] for block in blocks]  # apart
    lack = polyline.length_and_area(points, closed)[1] - polyline.length_and_area(short, closed)[1]
    normals = chords[rows, ::-1] * (1, -1) / spans[rows, None]
    short[rows] += 2 * lack / spans[rows].sum() * normals
    short[rows] = short[rows].round(decimals + _MORE_DECIMALS)
    return short
