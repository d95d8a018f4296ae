"""What can make the curves of the paper's schemes wrong. A run gives each warning once."""

from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np
from scipy.spatial import KDTree

from wf.geometry.arrays import Floats
from wf.geometry.curve import Curve
from wf.geometry.grid import Grid
from wf.solvers.levelset.paper.layout import clearance

_EDGE_CELLS = 5
_BEND_CELLS = 1.5
_GAP_CELLS = 4
_ENERGY_RISE = 1.05
# Mean |∇u| on the curves, which is 1 after redistancing.
DOUBTFUL_SLOPE, HOPELESS_SLOPE = 2, 3


class Doubt(Enum):
    LOST = (
        "the grid does not see the outlines as the same number of curves; "
        "if they neither touch nor cross, raise levelset.cells"
    )
    EDGE = (
        f"a curve is within {_EDGE_CELLS} cells of the domain's edge, which disturbs it; "
        "enlarge levelset.domain"
    )
    BEND = (
        f"a curve bends with a radius under {_BEND_CELLS} cells, and this scheme pushes sharp "
        'tips outward; check against more levelset.cells, or levelset.scheme = "band"'
    )
    GAP = (
        f"curves are within {_GAP_CELLS} cells of each other, where this scheme makes them repel; "
        'check against more levelset.cells, or levelset.scheme = "band"'
    )
    ENERGY = (
        "the energy rose, which the true flow never does; redistance more often if the field has "
        'steepened, or check against more levelset.cells, or levelset.scheme = "band"'
    )
    STEEP = (
        "level lines are piling up at a curve, and may soon drag it along; "
        "shorten levelset.redistance_every"
    )
    FALSE_CURVE = (
        "the field grew a curve from nothing, which was removed by redistancing; "
        "shorten levelset.redistance_every"
    )
    LONG_STEP = "a curve moved by more than a cell in one step; shorten levelset.step"
    STALL = "the linear solver stalled, so sparse LU took over; that costs time, and no accuracy"
    SHORT_STEP = (
        "the explicit steps are under a hundredth of their usual size; "
        "a larger levelset.epsilon lengthens them"
    )


def of_shape(curves: Sequence[Curve], grid: Grid) -> Iterator[Doubt]:
    if clearance([curve.points for curve in curves], grid) < _EDGE_CELLS:
        yield Doubt.EDGE
    if max(np.abs(curve.curvature).max() for curve in curves) * _BEND_CELLS * grid.h > 1:
        yield Doubt.BEND
    if _crowded(curves, _GAP_CELLS * grid.h):
        yield Doubt.GAP


def energy_rose(energy: float, lowest: float) -> bool:
    return energy > _ENERGY_RISE * lowest


def mean_slope(u: Floats, curves: Sequence[Curve]) -> float:
    """Of u along its zero level: the jumps over the edges that it crosses sum to ∫|∇u| ds."""
    jumps = (np.abs(np.diff(u, axis=axis)[np.diff(u < 0, axis=axis)]).sum() for axis in (0, 1))
    return float(sum(jumps)) / sum(curve.length for curve in curves)


def _crowded(curves: Sequence[Curve], gap: float) -> bool:
    """Whether two points are close in the plane, and not because they are close along a curve."""
    thinned = [curve.points[::2] for curve in curves]
    sizes = np.array([len(points) for points in thinned])
    owner = np.repeat(np.arange(len(curves)), sizes)
    first, second = KDTree(np.concatenate(thinned)).query_pairs(gap, output_type="ndarray").T
    size, apart = sizes[owner[first]], second - first
    arc = (
        np.minimum(apart, size - apart) / size * np.array([c.length for c in curves])[owner[first]]
    )
    return bool(((owner[first] != owner[second]) | (arc > 3 * gap)).any())
