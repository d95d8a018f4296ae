"""Choosing the nodes of a starting curve."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import ArcLength, turning_angles, vertex_angles
from wf.geometry.arrays import Floats, Points
from wf.geometry.crossing import is_simple
from wf.geometry.outline import Outline
from wf.geometry.repair import simplified

Weigh = Callable[[Points], Floats]

_STRAIGHT = 1e-9  # a vertex that turns less than this is only a point on an edge
_CORNER = 0.35  # radians, or 20°: under half of the 45° by which a traced pixel outline turns
_GRADING_PASSES = 4  # each refines a corner about fivefold, and edges there end near 1/n²
_NODES_PER_CORNER = 8  # and for each right angle of gentle turning: 11° a node
_PLAIN_TURNING = 40.0  # radians, either way: 400 nodes follow that at 0.1 a node
_RIPPLE_POINTS = 6400  # ripples are sought at this many, or rounded coordinates would pass for them


def nodes_for_detail(outline: Outline) -> int:
    """About how many nodes it takes to follow every corner and ripple of a rough outline."""
    points, closed = outline.points, outline.closed
    angles = np.abs(vertex_angles(points, closed))
    corners = int(np.count_nonzero(angles > _CORNER))
    if len(points) > _RIPPLE_POINTS:
        angles = np.abs(vertex_angles(points[:: math.ceil(len(points) / _RIPPLE_POINTS)], closed))
    rippling = np.minimum(angles, _CORNER).sum() - _CORNER * corners - _PLAIN_TURNING
    return _NODES_PER_CORNER * (corners + max(0, round(rippling / (math.pi / 2))))


class Sampling(NamedTuple):
    points: Points
    source: Points  # the polygon that they were taken from
    places: Floats  # of each on it: i + u, for the part u of the way along edge i


def sample(outline: Outline, nodes: int, weigh: Weigh | None = None) -> Points:
    """`nodes` points on the outline, with its corners among them where the count allows.

    Between corners the edges are of equal length, or of equal weight by `weigh`, which gives a
    weight to each edge of a polygon. A simple outline gives a simple polygon.
    """
    return sampling(outline, nodes, weigh).points


def sampling(outline: Outline, nodes: int, weigh: Weigh | None = None) -> Sampling:
    """The points of `sample`, and where they came from."""
    vertices, closed = outline.points, outline.closed
    if len(vertices) == nodes and not outline.trace:
        return Sampling(vertices.copy(), vertices, np.arange(nodes, dtype=float))
    placed = _place(ArcLength(outline), nodes, weigh)
    if outline.trace or len(vertices) < nodes:
        return placed
    if is_simple(placed.points, closed) or not is_simple(vertices, closed):
        return placed
    # Some chord cuts across a channel narrower than the nodes' spacing.
    coarse = simplified(vertices, nodes, closed)
    if coarse is None:
        raise InputError(
            f"{nodes} nodes cannot follow an outline of {len(vertices)} points without crossing "
            "it; raise lagrangian.nodes"
        )
    return _place(ArcLength(Outline(coarse, closed=closed)), nodes, weigh)


def _corner_count(points: Points) -> int:
    return int(np.count_nonzero(np.abs(vertex_angles(points)) > _CORNER))


def _place(curve: ArcLength, nodes: int, weigh: Weigh | None) -> Sampling:
    # An open curve's last node stands where a closed one is back at its first.
    edges = nodes if curve.outline.closed else nodes - 1
    pins = _pins(curve, edges)
    ends = np.append(pins, pins[0] + curve.total)
    arc = np.append(_divide(ends, edges), ends[-1])
    # The slight corners of a fine polygon would draw all the nodes, and leave its flatter edges
    # undivided however many there are. Its error would then not fall as nodes are added.
    fine = len(pins) > 4 and len(pins) > 4 * _corner_count(curve.outline.points)
    for _ in range(_GRADING_PASSES if weigh and not fine else 0):
        assert weigh
        weight = np.concatenate([[0.0], np.cumsum(weigh(curve.points_at(arc[:nodes])))])
        arc[:-1] = np.interp(_divide(np.interp(ends, arc, weight), edges), weight, arc)
    arc = arc[:nodes]
    return Sampling(curve.points_at(arc), curve.outline.points, curve.places_at(arc))


def _pins(curve: ArcLength, nodes: int) -> Floats:
    """The arc lengths that must be nodes, in order, less the last of an open curve."""
    (vertices, trace), closed = curve.outline, curve.outline.closed
    arc = curve.of_vertex[:-1]
    angles = np.abs(vertex_angles(vertices, closed))[: len(arc)]
    if not closed:
        angles[0] = math.pi
    if not trace and np.count_nonzero(angles > _STRAIGHT) <= nodes:
        return arc[angles > _STRAIGHT]
    # Keep the corners that still look like corners from one edge away, sharpest first.
    spacing = curve.total / nodes
    corners = arc[angles > _CORNER]
    seen = np.abs(turning_angles(*(curve.points_at(corners + d) for d in (-spacing, 0, spacing))))
    if not closed:  # the start outranks every corner, and stands for the end too
        seen[0] = math.inf
    corners, seen = corners[seen > _CORNER], seen[seen > _CORNER]
    kept = np.ones(len(corners), dtype=bool)
    laps = np.concatenate([corners - curve.total, corners, corners + curve.total])
    lows, highs = np.searchsorted(laps, [corners - spacing, corners + spacing])
    for index in np.argsort(-seen.round(9), kind="stable"):
        if kept[index]:
            kept[np.arange(lows[index], highs[index]) % len(corners)] = False
            kept[index] = True
    return corners[kept][:nodes] if len(corners) else arc[:1]


def _divide(ends: Floats, nodes: int) -> Floats:
    """`nodes` values that include all but the last of `ends`, spaced as evenly as they can be."""
    spans = np.diff(ends)
    # Every span has one edge, and the rest go where edges would be longest.
    spare = np.maximum(spans * (nodes / spans.sum()) - 1, 0)
    wanted = spare * ((nodes - len(spans)) / spare.sum()) if spare.any() else spare
    counts = 1 + np.floor(wanted).astype(int)
    remainders = (wanted % 1).round(6)  # so that round-off does not break ties
    counts[np.argsort(-remainders, kind="stable")[: nodes - counts.sum()]] += 1
    return np.interp(np.arange(nodes), np.concatenate([[0], np.cumsum(counts)]), ends)
