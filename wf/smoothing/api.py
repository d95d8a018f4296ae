"""`wf.smooth`: arrays, Shapely geometries and objects in, and the same kinds out."""

import numbers
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wf.errors import InputError
from wf.geometry.arclength import path
from wf.geometry.arrays import Floats, Points
from wf.geometry.orientation import signed_area
from wf.readers import Object, clean_curve
from wf.readers.objects import Affine, Axes, listed
from wf.smoothing import heights
from wf.smoothing.collection import frame_of, shapes_of, smooth_items
from wf.smoothing.layout import Shape
from wf.smoothing.objects import Smooth
from wf.smoothing.scales import scale_of, surface_for

# The shapes that an item consists of, and how to build one like it from what they become.
Parts = tuple[list[Shape], Callable[[list[Smooth]], Any]]


def smooth(x: Any, scale: float | str, keep_corners: float | None = None) -> Any:
    """Smooth outlines without shrinking them, tangling them, or parting neighbours.

    Each region stays valid, and keeps its holes and its area. The members of a list are smoothed
    together: those that were apart or nested stay so, and a shared border stays shared.

    Parameters
    ----------
    x : array_like of shape (n, 2), Shapely geometry, Object, a list of these, or a GeoDataFrame
        An array is a closed outline. A LineString is smoothed between its ends, which stay where
        they are. Objects are what `wf.read` returns. Outlines that cross themselves are repaired.
        A GeoSeries works too, and None stays None.
    scale : float or str
        The wavelength of a ripple that is halved; shorter ones vanish, and longer ones stay. With
        a unit, as in "5km" or "250m", it is a length on the ground, which needs pyproj. Coordinates
        are then in the CRS of the objects or the frame, or else are longitude and latitude.
    keep_corners : float, optional
        Corners that turn by more than so many degrees stay where they are, and sharp.

    Returns
    -------
    ndarray, Shapely geometry, Object, list, GeoDataFrame or GeoSeries
        The same kind as `x`. An array keeps its direction, and repeats its first point if it did.
        A geometry keeps its heights, and a frame its index, columns and CRS.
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
    length = scale_of(scale)
    if keep_corners is not None and not (
        isinstance(keep_corners, numbers.Real)
        and not isinstance(keep_corners, bool)
        and 0 <= float(keep_corners) <= 180
    ):
        raise InputError(f"keep_corners must be 0 to 180 degrees, not {keep_corners!r}")
    is_frame = _is_geopandas(x)
    several = is_frame or _is_list(x)
    if is_frame:
        items, labels = list(x.geometry), list(x.index)
        axes = Axes(crs=x.crs.to_wkt() if x.crs else None)
    else:
        items = list(x) if several else [x]
        labels = list(range(len(items)))
        axes = _common_axes(items)

    names, parts = [], []
    failures: list[str] = []
    for item, label in zip(items, labels, strict=True):
        name = f"x[{label!r}]" if several else "x"
        names.append(item.name if isinstance(item, Object) else name)
        try:
            parts.append(_parts(item, names[-1], failures))
        except InputError as error:
            if not (several and _is_outline(item)):
                raise
            failures.append(str(error))
            parts.append(_as_it_is(item))
    shapes = [own for own, _ in parts]
    done: list[list[Smooth]] = [[] for _ in items]
    if curves := [c for own in shapes for shape in own for c in (*shape.rings, *shape.lines)]:
        surface = surface_for(length, axes, curves)
        surface = replace(surface, frame=frame_of(axes))
        slices = [item.slice if isinstance(item, Object) else 0 for item in items]
        done, _ = smooth_items(shapes, slices, surface, keep_corners, axes.pixels)

    results = []
    for name, (own, build), smoothed in zip(names, parts, done, strict=True):
        failures += [f"{name}: {each.failure}" for each in smoothed if each.failure]
        if any(a.one_ring and len(b.rings) > 1 for a, b in zip(own, smoothed, strict=True)):
            failures.append(f"{name}: it falls into pieces, which a Shapely polygon could hold")
        results.append(build(smoothed))
    if failures:
        warnings.warn(f"not smoothed: {listed(failures, '; ')}", stacklevel=2)
    if is_frame:
        return _with_geometries(x, results)
    return results if several else results[0]


def _is_geopandas(x: Any) -> bool:
    """Whoever has such a frame has imported the library."""
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(x, geopandas.GeoDataFrame | geopandas.GeoSeries)


def _with_geometries(frame: Any, geometries: list[Any]) -> Any:
    series = frame.geometry
    column = type(series)(geometries, index=series.index, crs=series.crs, name=series.name)
    if frame.ndim == 1:
        return column
    copy = frame.copy()
    copy[series.name] = column.array  # by place, since an index may repeat
    return copy


def _common_axes(items: list[Any]) -> Axes:
    """What all the items say of the coordinates that their curves are in."""
    found = {
        item.axes if isinstance(item, Object) else Axes() for item in items if item is not None
    }
    if len(found) != 1:
        if len({each.crs for each in found} - {None}) > 1:
            raise InputError("the objects are in different reference systems; smooth them apart")
        crs = next((each.crs for each in found if each.crs and not each.to_crs), None)
        return Axes(pixels=bool(found) and all(each.pixels for each in found), crs=crs)
    (axes,) = found
    if not axes.to_crs:
        return axes
    a, b, c, d, e, f = axes.to_crs  # from the file's coordinates, in which y counts down
    flip, offset = axes.y_scale, axes.y_offset
    return axes._replace(to_crs=Affine(a, b * flip, c + b * offset, d, e * flip, f + e * offset))


def _is_list(x: Any) -> bool:
    """Of outlines, and not of points."""
    if isinstance(x, np.ndarray):
        return x.ndim == 3 or (x.ndim == 1 and x.dtype == object)
    if not isinstance(x, list | tuple):
        return False
    first = x[0] if x else None
    is_row = isinstance(first, list | tuple) or (isinstance(first, np.ndarray) and first.ndim > 0)
    return not isinstance(first[0] if is_row and len(first) else first, numbers.Number)  # type: ignore[index, arg-type]


def _is_outline(item: Any) -> bool:
    """Whether it is of a kind that could be smoothed, had it the points."""
    if isinstance(item, shapely.Geometry):
        return True
    try:
        points = np.asarray(item, dtype=float)
    except (TypeError, ValueError):
        return False
    return points.ndim == 2 and points.shape[1] == 2


def _as_it_is(item: Any) -> Parts:
    return [], lambda _: item


def _parts(item: Any, name: str, failures: list[str]) -> Parts:
    if item is None:
        return _as_it_is(item)
    if isinstance(item, Object):
        return shapes_of(item), lambda done: _object(item, done[0])
    if isinstance(item, shapely.Geometry):
        return _geometry_parts(item, name, failures)
    return _array_parts(item, name)


def _array_parts(item: Any, name: str) -> Parts:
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


def _geometry_parts(geometry: Any, name: str, failures: list[str]) -> Parts:
    kind = geometry.geom_type
    if geometry.is_empty or kind.endswith("Point"):
        return _as_it_is(geometry)
    if kind in ("GeometryCollection", "MultiLineString"):
        members = [_geometry_parts(member, name, failures) for member in geometry.geoms]

        def collected(done: list[Smooth]) -> Any:
            each = iter(done)
            return type(geometry)([build([next(each) for _ in own]) for own, build in members])

        return [shape for own, _ in members for shape in own], collected
    if getattr(geometry, "has_m", False):
        failures.append(f"{name}: its measures, M, which are left out")
    if kind.endswith("Polygon"):
        return _polygon_parts(geometry, name)
    given = shapely.get_coordinates(geometry, include_z=geometry.has_z)
    if kind == "LinearRing" or geometry.is_ring:
        shapes, build = _array_parts(given[:, :2], name)
        return shapes, lambda done: type(geometry)(_on_rings(build(done), [given]))

    def line(done: list[Smooth]) -> Any:
        points = done[0].lines[0].points
        return shapely.LineString(heights.on_line(points, given) if geometry.has_z else points)

    return [Shape([], [clean_curve(given[:, :2], name, closed=False)])], line


def _polygon_parts(geometry: Any, name: str) -> Parts:
    loops = shapely.get_rings(shapely.get_parts(geometry))
    given = [shapely.get_coordinates(loop, include_z=geometry.has_z) for loop in loops]

    def build(done: list[Smooth]) -> Any:
        polygons = []
        for traces in done[0].polygons:
            shell, *holes = (_on_rings(trace.points, given) for trace in traces)
            polygons.append(shapely.Polygon(shell, holes))
        single = geometry.geom_type == "Polygon" and len(polygons) == 1
        return polygons[0] if single else shapely.MultiPolygon(polygons)

    return [Shape([clean_curve(rows[:, :2], name) for rows in given])], build


def _on_rings(points: Points, given: list[Floats]) -> Floats:
    """With heights, if the given rings have any."""
    return heights.on_rings(points, given) if given[0].shape[1] > 2 else points
