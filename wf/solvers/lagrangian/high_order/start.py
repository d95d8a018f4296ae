"""From an outline to nodes on a smooth curve, and the time at which the flow has made it so.

A smooth formula is sampled as it is, at t = 0. Anything else is taken as a polygon, whose corners
spread as in `spreading`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wf._ext.corners import SpreadPolygon
from wf._ext.graded_mesh import blurred, refitted
from wf._ext.smooth_curve import SmoothCurve
from wf.geometry.arrays import Floats, Points
from wf.geometry.box import extent
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.outline import Outline
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order.polygon import (
    chords,
    with_sharp_corners,
    without_needles,
    without_slivers,
)
from wf.solvers.lagrangian.high_order.spreading import Spreading

# Of the error allowed, the start's part. A third costs a step or two more than the whole, and
# leaves the steps' error the larger, so that the two seldom cancel and mislead an estimate.
_SHARE = 0.3
# The tolerance at which it has the whole. Steps this loose are held short by the tips anyway.
_WHOLE_SHARE_AT = 1e-3
# Of the size: the least scale. Edges at a tip are then about 1e-11 of it, and round-off disturbs
# them by 1e-5. On random polygons, the flow magnifies that to about the error of so large a scale.
_LEAST_SCALE = 5e-11
_SHORTEST_EDGE = 10 * _LEAST_SCALE
_MOST_RETRIES = 3  # with half the scales, where profiles that overlap add up to a cusp or a loop
_MOST_PASSES = 16  # each may refine by 2.5
_MOST_HALVINGS = 2  # of a first mesh's edges; ripples that need more draw nodes by themselves
# The weights of twelve values in their interpolant's middle.
_MIDPOINT = np.array([-63, 847, -5445, 22869, -76230, 320166])[np.r_[0:6, 5:-1:-1]] / 524288
_SAMPLES = 200  # edges, which give a mean to within a tenth


class Mesh(NamedTuple):
    resolution: float  # radians a node
    fewest: int  # nodes
    tolerance: float


class Start(NamedTuple):
    points: Points
    time: float = 0.0
    outline: Curve | None = None  # the polygon at t = 0, if that is earlier
    spreading: Spreading | None = None  # which has the curve in between
    excess: float = 0.0  # the error left at tips that round-off would not let be sharper

    @property
    def has_corners(self) -> bool:
        return self.spreading is not None and self.spreading.has_corners


def starting_nodes(outline: Outline, flow: Flow, mesh: Mesh, first_frame: float) -> Start | None:
    """None if the outline has detail too fine for floating point."""
    size = extent([outline])
    # Past a tenth of the size, corners no longer spread as if each were alone.
    allowed, reach = mesh.tolerance * size, min(first_frame ** (1 / flow.order), size / 10)
    points = outline.points
    if outline.trace:
        if (smooth := _on_fourier_series(points, allowed, mesh)) is not None:
            return Start(smooth)
        points = chords(outline.trace, len(points), allowed / 10)
    polygon = measure_polygon(points)
    corners, merged = without_slivers(polygon, reach, _SHORTEST_EDGE * size)
    corners, cut = without_needles(corners, flow, allowed, reach, _SHORTEST_EDGE * size)
    share = max(_SHARE, math.sqrt(mesh.tolerance / _WHOLE_SHARE_AT))
    spreading = Spreading(corners, flow, share * allowed, reach, _LEAST_SCALE * size)
    for _ in range(_MOST_RETRIES + 1):
        nodes = _nodes_on(spreading, flow, allowed, mesh)
        if nodes is not None and measure_polygon(nodes).turning == polygon.turning:
            break
        spreading.shrink(0.5)
    else:
        return None
    shown = with_sharp_corners(outline.points, spreading)
    shown = shown._replace(length=polygon.length, area=polygon.area, turning=polygon.turning)
    excess = max(merged, cut, spreading.excess)
    time = min(spreading.time, first_frame)
    return Start(nodes, time, shown, spreading, excess if excess > allowed else 0.0)


def early_nodes(spreading: Spreading, time: float, resolution: float) -> Points:
    """Nodes on the curve at a time before the start."""
    polygon = spreading.polygon(time)
    return polygon.at(_first_mesh(polygon, resolution))


def _first_mesh(polygon: SpreadPolygon, resolution: float) -> Floats:
    return blurred(polygon.first_mesh(resolution), polygon.length)


def _nodes_on(spreading: Spreading, flow: Flow, allowed: float, mesh: Mesh) -> Points | None:
    polygon = spreading.polygon()
    arcs = _first_mesh(polygon, mesh.resolution)
    if flow.preserve_length:
        spreading.hold_length(lambda trial: SmoothCurve(trial.at(arcs)).measures()[1])
        polygon = spreading.polygon()
    # Slight corners leave ripples too low for the mesh to follow, which must not alias either.
    for halving in range(_MOST_HALVINGS + 1):
        finer = mesh._replace(resolution=mesh.resolution / 2**halving)
        fitted = _fitted(polygon.at, arcs, polygon.length, finer)
        if fitted is None:
            return None
        arcs = fitted
        nodes = polygon.at(arcs)
        if halving == _MOST_HALVINGS or not spreading.has_slight_corners:
            break
        if _mean_miss(polygon, nodes, arcs) < 0.1 * allowed:
            break
    return nodes


def _mean_miss(polygon: SpreadPolygon, nodes: Points, arcs: Floats) -> float:
    """The mean distance of the nodes' interpolant from the curve, halfway between them."""
    rows = np.column_stack([nodes, arcs])
    lap = [0, 0, polygon.length]
    padded = np.concatenate([rows[-5:] - lap, rows, rows[:6] + lap]).T
    sample = slice(None, None, 1 + len(arcs) // _SAMPLES)
    x, y, middles = (np.convolve(row, _MIDPOINT, "valid")[sample] for row in padded)
    miss_x, miss_y = polygon.at(middles.copy()).T - [x, y]
    dx, dy = np.diff(padded[:2, 5:-5])[:, sample]
    return float(np.abs(miss_x * dy - miss_y * dx).sum() / np.hypot(dx, dy).sum())


def _fitted(
    curve: Callable[[Floats], Points], at: Floats, period: float, mesh: Mesh
) -> Floats | None:
    """Parameters that suit curve(parameter), from a first smooth mesh; None if it has a cusp."""
    for _ in range(_MOST_PASSES):
        if not (better := refitted(curve(at), at, period, *mesh)):
            return None
        count, (at, finest, coarsest) = len(at), better
        # A mesh that is nearly right has seen the curve, and has blurred the next one over enough
        # of that one's nodes. The same count twice may be the fewest that a mesh can have.
        if coarsest < 1.4 and finest > 0.7 * (coarsest if count == len(at) else 1):
            return at
    # Ripples that one mesh sees and the next does not can keep the passes from settling. A tip that
    # is still being refined has a density of 2.5 or more.
    return at if coarsest < 2.4 else None


def _on_fourier_series(samples: Points, allowed: float, mesh: Mesh) -> Points | None:
    """Nodes on the samples' Fourier series, if it ends soon and has no cusp."""
    count = len(samples)
    spectrum = np.fft.fft(samples.view(np.complex128)[:, 0], norm="forward")
    heights = np.abs(spectrum.view(np.float64))
    # Thousands of waves may be left out, and below 4e-16 they are the transform's own noise.
    large = np.flatnonzero(heights > max(1e-4 * allowed, 4e-16 * heights.max())) // 2
    modes = int(np.minimum(large, count - large).max())
    if modes > count // 4:
        return None
    # With 16 points on the shortest wave, twelve-point interpolation errs by 1e-9 of its height.
    size = 1 << (max(16 * modes, 2 * mesh.fewest) - 1).bit_length()
    # Lower waves stay too, as far as they fit: the least of them may be one that grows.
    modes = min(size, count) // 4
    kept = np.zeros(size, dtype=np.complex128)
    kept[: modes + 1], kept[-modes:] = spectrum[: modes + 1], spectrum[-modes:]
    base = SmoothCurve(np.fft.ifft(kept, norm="forward").view(np.float64).reshape(-1, 2))
    at = _fitted(lambda at: base.at(at)[0], np.arange(size, dtype=float), size, mesh)
    return None if at is None else base.at(at)[0]
