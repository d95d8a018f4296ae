"""Whether closed polygons touch or cross, themselves or each other."""

import re
from collections.abc import Sequence

import numpy as np

from wf.geometry.arrays import Points
from wf.geometry.curve import Curve


def crossed(curves: Sequence[Curve]) -> bool:
    if any(abs(curve.turning) != 1 for curve in curves):
        return True  # a simple curve turns once
    if not curves or (len(curves) == 1 and _star_shaped(curves[0].points)):
        return False
    import shapely

    return not shapely.multilinestrings([shapely.linearrings(c.points) for c in curves]).is_simple


def crossing_point(curves: Sequence[Curve]) -> tuple[float, float] | None:
    import shapely

    polygons = shapely.multipolygons([shapely.polygons(curve.points) for curve in curves])
    found = re.search(r"intersection\[(\S+) (\S+)\]", shapely.is_valid_reason(polygons))
    return (float(found[1]), float(found[2])) if found else None


def _star_shaped(points: Points) -> bool:
    """Whether the nodes go once, steadily, round their mean: a quick proof of simplicity."""
    z = points[:, 0] + 1j * points[:, 1]
    z -= z.mean()
    sense = np.sign((z[0] * z[-1].conjugate()).imag)
    turns = sense * (z[1:] * z[:-1].conj()).imag
    above = z.imag > 0
    return bool(turns.min() > 0 and (above[1:] != above[:-1]).sum() <= 2)
