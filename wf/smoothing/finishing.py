"""A border on its way into a chart, and back: with few points, its area, and its measures."""

import math
from typing import NamedTuple

import numpy as np

from wf._ext import polyline
from wf.geometry.arrays import Floats, Points
from wf.geometry.curve import measure_polygon
from wf.smoothing.borders import Border
from wf.smoothing.surfaces import Chart, Plane

# Scales by which thinning may move a curve: at most a fifth of the error allowed, and so little at
# least that a ripple a hundredth of a scale high keeps its height to a per cent.
_FINEST, COARSEST = 2e-4, 1e-2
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
    """Thin the nodes, the less the less that smoothing moved them, and give back the area."""
    closed, scale = border.closed, surface.scale
    curve = measure_polygon(nodes, closed)
    moved = max(
        polyline.farthest_from(given, nodes, closed), polyline.farthest_from(nodes, given, closed)
    )
    # So chords add 0.02% to the perimeter of a disc of pixels, which moves by a twentieth.
    tolerance = min(max(moved**2 / 2, _FINEST), most)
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
