"""What every curve goes through, whichever format it came in."""

import numpy as np
from numpy.typing import ArrayLike

from wf._ext.extremes import bounds
from wf._ext.polyline import length_and_area
from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.geometry.crossing import is_simple
from wf.limits import MAX_COORDINATE, MAX_NODES

# Of the curve's size. A sampled circle ends at sin 2π = −2e-16, which repeats its first point.
_SAME_POINT = 1e-13


def require_point_count(count: int, source: str) -> None:
    if count > MAX_NODES:
        raise InputError(f"{source}: more than {MAX_NODES:,} points; thin the outline first")


def clean_curve(points: ArrayLike, source: str, closed: bool = True) -> Points:
    """Finite points, none the same as the next. A closed curve's do not all lie on a line."""
    curve = _as_points(points, source)
    if (bad := np.flatnonzero(~(np.abs(curve) <= MAX_COORDINATE).all(axis=1))).size:
        x, y = curve[bad[0]]
        raise InputError(
            f"{source}: point {bad[0] + 1} is ({x:g}, {y:g}); "
            f"coordinates must be finite, and at most {MAX_COORDINATE:g} in size"
        )
    curve = without_repeats(curve, closed)
    if not closed:
        if len(curve) < 2:
            raise InputError(f"{source}: an open curve needs at least two distinct points")
        return curve
    if len(curve) < 3:
        raise InputError(f"{source}: a closed curve needs at least three distinct points")
    if is_straight(curve):
        raise InputError(
            f"{source}: the points lie on one straight line; "
            "a closed curve needs at least three distinct points that do not"
        )
    return curve


def clean_loops(loops: list[Points], source: str) -> list[Points]:
    """`clean_curve` for many finite loops, without those that are straight.

    Only a loop with a tiny edge or a tiny area can need it, and those are found all at once.
    """
    if not loops:
        return []
    points = np.concatenate(loops)
    stops = np.cumsum([len(loop) for loop in loops])
    starts = np.append(0, stops[:-1])
    following = np.roll(points, -1, axis=0)
    following[stops - 1] = points[starts]
    edges = following - points
    offsets = points - np.repeat(points[starts], stops - starts, axis=0)
    areas = np.add.reduceat(offsets[:, 0] * edges[:, 1], starts)
    areas += np.add.reduceat(edges[:, 0] * edges[:, 1], starts) / 2
    spans = np.abs(edges).max(axis=1)
    tiny = 100 * _SAME_POINT * np.abs(points).max()
    is_clean = np.minimum.reduceat(spans, starts) > tiny
    is_clean &= np.abs(areas) > tiny * np.add.reduceat(spans, starts)
    return [
        loop if clean else clean_curve(loop, source)
        for loop, clean in zip(loops, is_clean.tolist(), strict=True)
        if clean or not is_straight(loop)
    ]


def without_repeats(curve: Points, closed: bool = True) -> Points:
    if len(curve) < 2:
        return curve
    tolerance = _SAME_POINT * _size(curve)
    while True:
        moved = np.abs(np.diff(curve, axis=0)) > tolerance
        keep = np.concatenate([[True], moved[:, 0] | moved[:, 1]])
        if not closed and not keep[-1] and keep[1:].any():  # the end itself stays
            keep[np.flatnonzero(keep)[-1]], keep[-1] = False, True
        if closed and np.abs(curve[-1] - curve[0]).max() <= tolerance and keep[1:].any():
            keep[np.flatnonzero(keep)[-1]] = False
        if keep.all():
            return curve
        curve = curve[keep]


def enclosed_area(curve: Points) -> float:
    """The lobes of a curve that crosses itself add up here; in a signed area they cancel."""
    if is_simple(curve):
        return abs(length_and_area(np.ascontiguousarray(curve), True)[1])
    import shapely

    return float(shapely.make_valid(shapely.polygons(curve - curve[0])).area)


def is_straight(curve: Points) -> bool:
    """Whether the points lie on one line, to within their rounding."""
    size = _size(curve) if len(curve) > 2 else 0.0
    if size == 0:
        return True
    x, y = ((curve - curve[0]) / size).T
    far = np.argmax(x * x + y * y)
    width = np.abs(x * y[far] - y * x[far]).max() * size
    return bool(width <= 4 * np.spacing(np.abs(curve).max()))


def _size(curve: Points) -> float:
    return max(high - low for low, high in bounds(curve))


def _as_points(points: ArrayLike, source: str) -> Points:
    wanted = f"{source}: the points must be pairs of real numbers, [[x, y], ...]"
    try:
        given = np.asarray(points)
    except ValueError:
        raise InputError(wanted) from None
    if given.size == 0:
        return np.empty((0, 2))
    if given.dtype.kind not in "iuf":
        raise InputError(wanted)
    if given.ndim != 2 or given.shape[1] != 2:
        raise InputError(f"{wanted}, not an array of shape {given.shape}")
    require_point_count(len(given), source)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.array(given, dtype=np.float64, order="C")
