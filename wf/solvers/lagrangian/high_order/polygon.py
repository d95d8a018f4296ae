"""The polygon whose corners spread, and the one that frame 0 shows.

The flows that lower the length have no profile for a needle, so there it is first cut off square.
Once the flow has acted over a length R, a cut at the depth d leaves an error of about d²/4R.
"""

import numpy as np

from wf._ext.quintic import thin
from wf.geometry.arclength import ArcLength, edge_lengths, path, vertex_angles
from wf.geometry.arrays import Points
from wf.geometry.curve import Curve, measure_polygon
from wf.geometry.outline import Outline, Trace
from wf.solvers.flows import Flow
from wf.solvers.lagrangian.high_order.profiles import family_of
from wf.solvers.lagrangian.high_order.spreading import CORNER, Spreading

_MOST_CHORDS = 1_000_000
_SHARP = 2.0  # radians: Willmore flow forgets what happens at a blunter corner


def chords(trace: Trace, count: int, allowed: float) -> Points:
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


def without_slivers(polygon: Curve, reach: float, shortest: float) -> tuple[Points, float]:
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


def without_needles(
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


def with_sharp_corners(points: Points, spreading: Spreading) -> Curve:
    """The polygon, with a point one scale to each side of a corner that has room for them.

    Its sides are then straight by their curvature too, and its energy is above any later one.
    """
    edges, scales = edge_lengths(points), spreading.scales
    if len(scales) != len(points):  # so the scales are matched by their part of the length
        places = (np.cumsum(edges) - edges) / edges.sum()
        scales = np.interp(places, spreading.arcs[:-1] / spreading.arcs[-1], scales, period=1)
    # Each edge has its first corner, a point after it, and a point before the next corner.
    after, before = scales / edges, path(scales)[1:] / edges
    parts = np.column_stack([np.zeros_like(edges), after, 1 - before])
    kept = np.column_stack([edges > 0, after < 1 / 3, before < 1 / 3])
    edge = np.nonzero(kept)[0]
    sides = np.diff(path(points), axis=0)
    return measure_polygon(points[edge] + parts[kept][:, None] * sides[edge])
