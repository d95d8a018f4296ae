"""`wf.smooth`: arrays, Shapely geometries and objects in, and the same kinds out."""

import numbers
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wf.errors import InputError
from wf.geometry.arclength import path
from wf.geometry.arrays import Points
from wf.geometry.orientation import signed_area
from wf.readers import Object, clean_curve
from wf.readers.objects import listed
from wf.smoothing.files import shape_of
from wf.smoothing.objects import Shape, Smooth, smooth_shapes
from wf.smoothing.surfaces import surface_of

# The shapes that an item consists of, and how to build one like it from what they become.
Parts = tuple[list[Shape], Callable[[list[Smooth]], Any]]


def smooth(x: Any, scale: float | str, keep_corners: float | None = None) -> Any:
    """Smooth outlines without shrinking them, tangling them, or parting neighbours.

    Each region stays valid, and keeps its holes and its area. The members of a list are smoothed
    together: those that were apart or nested stay so, and a shared border stays shared.

    Parameters
    ----------
    x : array_like of shape (n, 2), Shapely geometry or Object, or a list of these
        An array is a closed outline. A LineString is smoothed between its ends, which stay where
        they are. Objects are what `wf.read` returns. Outlines that cross themselves are repaired.
    scale : float or str
        The wavelength of a ripple that is halved; shorter ones vanish, and longer ones stay. With
        a unit, as in "5km" or "250m", coordinates are longitude and latitude, which needs pyproj.
    keep_corners : float, optional
        Corners that turn by more than so many degrees stay where they are, and sharp.

    Returns
    -------
    ndarray, Shapely geometry or Object, or a list of these
        The same kind as `x`. An array keeps its direction, and repeats its first point if it did.
        What cannot be smoothed comes back as it was, and is named in a warning.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Examples
    --------
    >>> import shapely
    >>> left, right = shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)
    >>> left, right = wf.smooth([left, right], scale=8)
    >>> print(f"{left.area:.4f} {left.length < 39} {left.intersection(right).length:.1f}")
    100.0000 True 10.0
    """
    surface = surface_of(scale)
    if keep_corners is not None and not (
        isinstance(keep_corners, numbers.Real)
        and not isinstance(keep_corners, bool)
        and 0 <= float(keep_corners) <= 180
    ):
        raise InputError(f"keep_corners must be 0 to 180 degrees, not {keep_corners!r}")
    several = _is_list(x)
    items = list(x) if several else [x]
    names = [
        item.name if isinstance(item, Object) else f"x[{index}]" if several else "x"
        for index, item in enumerate(items)
    ]
    parts = list(map(_parts, items, names))
    pixels = all(isinstance(item, Object) and item.axes.pixels for item in items)
    shapes = [shape for own, _ in parts for shape in own]
    found = iter(smooth_shapes(shapes, surface, keep_corners, pixels).objects)
    results, failures = [], []
    for name, (own, build) in zip(names, parts, strict=True):
        done = [next(found) for _ in own]
        failures += [f"{name}: {each.failure}" for each in done if each.failure]
        if own and own[0].one_ring and len(done[0].rings) > 1:
            failures.append(f"{name}: it falls into pieces, which a Shapely polygon could hold")
        results.append(build(done))
    if failures:
        warnings.warn(f"not smoothed: {listed(failures, '; ')}", stacklevel=2)
    return results if several else results[0]


def _is_list(x: Any) -> bool:
    """Of outlines, and not of points."""
    if isinstance(x, np.ndarray):
        return x.ndim == 3 or (x.ndim == 1 and x.dtype == object)
    if not isinstance(x, list | tuple):
        return False
    first = x[0] if x else None
    is_row = isinstance(first, list | tuple) or (isinstance(first, np.ndarray) and first.ndim > 0)
    return not isinstance(first[0] if is_row and len(first) else first, numbers.Number)  # type: ignore[index, arg-type]


def _parts(item: Any, name: str) -> Parts:
    if isinstance(item, Object):
        return [shape_of(item)], lambda done: _object(item, done[0])
    if isinstance(item, shapely.Geometry):
        return _geometry_parts(item, name)
    ring = clean_curve(item, name)
    given = np.array(item, dtype=float)

    def build(done: list[Smooth]) -> Points:
        if len(done[0].rings) > 1:
            return given
        points = done[0].rings[0].points
        points = points[::-1].copy() if signed_area(ring) < 0 else points
        return path(points, np.array_equal(given[0], given[-1]))

    return [Shape([ring], one_ring=True)], build


def _object(given: Object, done: Smooth) -> Object:
    curves = [trace.points for trace in (*done.rings, *done.lines)]
    lines = frozenset(range(len(done.rings), len(curves)))
    return replace(given, curves=curves, properties=dict(given.properties), open=lines)


def _geometry_parts(geometry: Any, name: str) -> Parts:
    kind = geometry.geom_type
    if geometry.is_empty or kind.endswith("Point"):
        return [], lambda _: geometry
    if kind in ("GeometryCollection", "MultiLineString"):
        members = [_geometry_parts(member, name) for member in geometry.geoms]

        def collected(done: list[Smooth]) -> Any:
            each = iter(done)
            return type(geometry)([build([next(each) for _ in own]) for own, build in members])

        return [shape for own, _ in members for shape in own], collected
    if kind.endswith("Polygon"):
        loops = shapely.get_rings(shapely.get_parts(geometry))
        rings = [clean_curve(shapely.get_coordinates(loop), name) for loop in loops]

        def region(done: list[Smooth]) -> Any:
            polygons = [
                shapely.Polygon(shell.points, [hole.points for hole in holes])
                for shell, *holes in done[0].polygons
            ]
            single = kind == "Polygon" and len(polygons) == 1
            return polygons[0] if single else shapely.MultiPolygon(polygons)

        return [Shape(rings)], region
    points = shapely.get_coordinates(geometry)
    if geometry.is_ring:
        shapes, build = _parts(points, name)
        return shapes, lambda done: type(geometry)(build(done))
    return [Shape([], [clean_curve(points, name, closed=False)])], lambda d: type(geometry)(
        d[0].lines[0].points
    )
