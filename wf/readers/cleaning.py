"""What every curve goes through, whichever format it came in."""

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError
from wf.geometry.arrays import Points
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
    return float(max(np.ptp(curve[:, 0]), np.ptp(curve[:, 1])))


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
