"""From an outline to nodes on a smooth curve, and the time at which the flow has made it so.

A smooth formula is sampled as it is, at t = 0. Anything else is taken as a polygon, whose corners
spread as in `spreading`.

The flows that lower the length have no profile for a needle, so there it is first cut off square.
Once the flow has acted over a length R, a cut at the depth d leaves an error of about d²/4R.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wf._ext.corners import SpreadPolygon
from wf._ext.graded_mesh import blurred, refitted
from wf._ext.quintic import thin
from wf._ext.smooth_curve import SmoothCurve
from wf.geometry.arclength import ArcLength, edge_lengths, vertex_angles
from wf.geometry.arrays import Floats, Points
from wf.geometry.box import extent
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.outline import Outline, Trace
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order.profiles import family_of
from wf.solvers.lagrangian.high_order.spreading import CORNER, Spreading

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
_MOST_CHORDS = 1_000_000
_SHARP = 2.0  # radians: Willmore flow forgets what happens at a blunter corner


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
        points = _chords(outline.trace, len(points), allowed / 10)
    polygon = measure_polygon(points)
    corners, merged = _without_slivers(polygon, reach, _SHORTEST_EDGE * size)
    corners, cut = _without_needles(corners, flow, allowed, reach, _SHORTEST_EDGE * size)
    share = max(_SHARE, math.sqrt(mesh.tolerance / _WHOLE_SHARE_AT))
    spreading = Spreading(corners, flow, share * allowed, reach, _LEAST_SCALE * size)
    for _ in range(_MOST_RETRIES + 1):
        nodes = _nodes_on(spreading, flow, allowed, mesh)
        if nodes is not None and measure_polygon(nodes).turning == polygon.turning:
            break
        spreading.shrink(0.5)
    else:
        return None
    shown = _with_sharp_corners(outline.points, spreading)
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
        nodes = polygon.at(arcs := fitted)
        if halving == _MOST_HALVINGS or not spreading.has_slight_corners:
            break
        if _mean_miss(polygon, nodes, arcs) < 0.1 * allowed:
            break
    return nodes


def _with_sharp_corners(points: Points, spreading: Spreading) -> Curve:
    """The polygon, with a point one scale to each side of a corner that has room for them.

    Its sides are then straight by their curvature too, and its energy is above any later one.
    """
    edges = edge_lengths(points)
    scales = spreading.scales
    if len(scales) != len(points):
        places = (np.cumsum(edges) - edges) / edges.sum()
        scales = np.interp(places, spreading.arcs[:-1] / spreading.arcs[-1], scales, period=1)
    ahead = np.concatenate([points[1:], points[:1]])
    parts = np.column_stack([0 * edges, scales, -np.append(scales[1:], scales[0])]) / edges[:, None]
    kept = np.abs(parts) < 1 / 3
    parts[:, 2] += 1
    candidates = points[:, None] + parts[:, :, None] * (ahead - points)[:, None]
    return measure_polygon(candidates[kept])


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


def _chords(trace: Trace, count: int, allowed: float) -> Points:
    """A polygon on the trace, with each edge halved until its middle is near enough."""
    u = np.arange(count + 1) / count
    z = trace(u).view(np.complex128)[:, 0]
    doubtful = np.arange(count)
    while len(doubtful) and len(u) < _MOST_CHORDS:
        middles = (u[doubtful] + u[doubtful + 1]) / 2
        found = trace(middles).view(np.complex128)[:, 0]
        chord, offset = z[doubtful + 1] - z[doubtful], found - z[doubtful]
        along = (offset * chord.conj()).real / np.maximum(np.abs(chord) ** 2, 1e-300)
        far = np.abs(offset - along.clip(0, 1) * chord) > allowed
        doubtful = doubtful[far]
        u, z = np.insert(u, doubtful + 1, middles[far]), np.insert(z, doubtful + 1, found[far])
        doubtful = ((doubtful + np.arange(len(doubtful)))[:, None] + [0, 1]).ravel()
    return z[:-1][z[:-1] != np.roll(z[:-1], 1)].view(np.float64).reshape(-1, 2)


def _without_slivers(polygon: Curve, reach: float, shortest: float) -> tuple[Points, float]:
    """Without the edges that are too short to be followed; and the error that this may cause."""
    points = polygon.points
    kept = thin(points, shortest)
    if len(kept) == len(points) or len(kept) < 3:
        return points, 0.0
    thinned = points[kept]
    if measure_polygon(thinned).turning != polygon.turning:
        return points, 0.0
    moved = np.diff(kept, append=len(points)) > 1
    # Only a sharp tip remembers it, and magnifies it as `wf._ext.corner_scales` says.
    is_sharp = np.abs(vertex_angles(thinned)[moved]).max() > _SHARP
    return thinned, is_sharp * shortest * (reach / shortest) ** 0.25


def _without_needles(
    points: Points, flow: Flow, allowed: float, reach: float, narrowest: float
) -> tuple[Points, float]:
    """Also returns the error of the cuts that had to be too deep, to be `narrowest` wide."""
    widest, angles = family_of(flow).widest, np.abs(vertex_angles(points))
    if angles.max() <= widest:
        return points, 0.0
    polygon = ArcLength(Outline(points))
    arcs, total = polygon.of_vertex[:-1], polygon.total
    corners, sharp = arcs[angles > CORNER], angles[angles > CORNER] > widest
    gaps = np.diff(corners, append=corners[0] + total)
    tips, room = corners[sharp], 0.4 * np.minimum(gaps, np.roll(gaps, 1))[sharp]

    depths = np.minimum(room, reach)[:, None] * 2 ** (-np.arange(80) / 2)
    before, after = (polygon.points_at((tips[:, None] + d).ravel()) for d in (-depths, depths))
    widths = np.hypot(*(after - before).T).reshape(depths.shape)
    errors = depths**2 / (4 * reach)
    # The deepest cut that errs little enough, or else the last that is wide enough.
    too_deep = (errors[:, :-1] > allowed) & (widths[:, 1:] >= narrowest)
    chosen = np.arange(len(tips)), too_deep.cumprod(axis=1).sum(axis=1)

    cuts = (tips + np.outer([-1, 1], depths[chosen])) % total
    # No vertex may stay between two cuts, nor so near one that the edge to it has no direction.
    margins = np.searchsorted(arcs, (tips + np.outer([-1.01, 1.01], depths[chosen])) % total)
    kept = np.ones(len(points), dtype=bool)
    for first, last in margins.T.tolist():
        kept[np.arange(first, last + len(kept) * (last <= first)) % len(kept)] = False
    order = np.argsort(np.concatenate([arcs[kept], cuts.ravel()]))
    blunt = np.concatenate([points[kept], polygon.points_at(cuts.ravel())])[order]
    return blunt, float(errors[chosen].max(initial=0, where=errors[chosen] > allowed))
