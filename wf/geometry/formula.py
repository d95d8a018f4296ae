"""A curve from a user's formulas for x(u) and y(u)."""

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.geometry.expression import Expression, parse
from wf.geometry.outline import Outline, Trace
from wf.limits import MAX_COORDINATE

_POINT_COUNTS = (1 << 13, 1 << 15, 1 << 17, 1 << 19)
_LENGTH_TOLERANCE = 1e-4
_OFF_GRID = (np.sqrt(5) - 1) / 2  # no wave has its zeros both at i/n and at (i + this)/n


def formula(x: str, y: str, closed: bool = True) -> Outline:
    """The curve u → (x, y), finite and unbroken, for u in [0, 1); or in [0, 1] if it is open."""
    coordinates = _coordinate("x", x), _coordinate("y", y)

    def trace(u: Floats) -> Points:
        return np.column_stack([coordinate(u % 1.0 if closed else u) for coordinate in coordinates])

    for count in _POINT_COUNTS:
        u = np.arange(count + 1) / count
        points = trace(u)
        edges = _gaps(points[:-1], points[1:])
        if closed:
            _require_closed(trace, edges)
        between = trace(u[:-1] + _OFF_GRID / count)
        detours = _gaps(points[:-1], between) + _gaps(between, points[1:])
        if detours.sum() <= (1 + _LENGTH_TOLERANCE) * edges.sum():
            _require_unbroken(trace, edges)
            points = points[:-1] if closed else points
            _require_extent(points, closed)
            return Outline(points, trace, closed=closed)
    _require_unbroken(trace, edges)
    raise InputError(
        f"the formulas vary too quickly for {count} points to follow; "
        "lower their frequencies, and check that they divide by nothing near zero"
    )


def _coordinate(name: str, text: str) -> Expression:
    label = f"the formula {name} = {text if len(text) < 60 else text[:56] + ' …'!r}"
    try:
        expression = parse(text)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None

    def evaluate(u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = expression(u)
        if (bad := np.flatnonzero(~(np.abs(values) <= MAX_COORDINATE))).size:
            value = values[bad[0]]
            cause = (
                "0/0, or a root, power or logarithm of a negative number"
                if np.isnan(value)
                else "a division by zero or a huge power"
            )
            raise InputError(f"{label} gives {value:g} at u = {u[bad[0]]:g}; look for {cause}")
        return values

    return evaluate


def _gaps(first: Points, second: Points) -> Floats:
    return np.hypot(*(second - first).T)


def _require_extent(points: Points, closed: bool) -> None:
    if not closed:
        if not np.ptp(points, axis=0).any():
            raise InputError('the formulas give a point; x or y must vary with u, as in x = "u"')
        return
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if spread[1] <= 1e-12 * spread[0] or not np.ptp(points, axis=0).all():
        raise InputError(
            "the formulas give a point or a straight line; x and y must both vary with u, "
            'as in x = "cos(2*pi*u)", y = "sin(2*pi*u)"'
        )


def _require_closed(trace: Trace, edges: Floats) -> None:
    start, end = trace(np.array([0.0, np.nextafter(1.0, 0.0)]))
    if np.hypot(*(end - start)) > max(1e-8 * edges.sum(), min(edges[0], edges[-1]) / 2):
        raise InputError(
            f"the formulas' curve does not close: it starts at ({start[0]:g}, {start[1]:g}) and "
            f"ends at ({end[0]:g}, {end[1]:g}); u runs from 0 to 1, so write angles as 2*pi*u, "
            "or set closed = false"
        )


def _require_unbroken(trace: Trace, edges: Floats) -> None:
    """Bisect the longest edge: on a continuous curve its pieces shrink, across a jump not."""
    ends = (np.argmax(edges) + np.array([0.0, 1.0])) / len(edges)
    for _ in range(30):
        u = np.linspace(ends[0], ends[1], 3)
        points = trace(u)
        halves = _gaps(points[:-1], points[1:])
        ends = u[np.argmax(halves) :][:2]
    if halves.max() > edges.max() / 2:
        raise InputError(
            f"the formulas' curve jumps at u = {ends[0]:g}; make it continuous, "
            "or give a polygon as `points`"
        )
