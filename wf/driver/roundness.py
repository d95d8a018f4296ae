"""The `round` stop: every curve is a circle, to a share of its radius."""

import math
from collections.abc import Sequence

import numpy as np

from wf.geometry.curve import Curve

_DEVIATION = 1e-3  # of any node from the best circle, over its radius
_PLAINLY_NOT_ROUND = 0.85  # 4πA/L², which is 0.86 for a regular pentagon


def all_round(curves: Sequence[Curve]) -> bool:
    return bool(curves) and all(_is_round(curve) for curve in curves)


def _is_round(curve: Curve) -> bool:
    if 2 * math.tau * abs(curve.area * curve.turning) < _PLAINLY_NOT_ROUND * curve.length**2:
        return False
    points = (curve.points - curve.points.mean(axis=0)) / curve.length
    # The best circle, in the linear form 2c·p + (r² − |c|²) = |p|².
    design = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(design, (points**2).sum(axis=1))[0][:2]
    radii = np.hypot(*(points - centre).T)
    return bool(np.abs(radii / radii.mean() - 1).max() <= _DEVIATION)
