"""What the coordinates lie on: the plane, or the Earth.

Borders are traced and checked in the very coordinates that are written. Only the flow runs in a
chart, which is flat, lies about the curves at hand, and has the scale as its unit.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext.polyline import length_and_area
from wf.errors import InputError
from wf.geometry.arclength import path
from wf.geometry.arrays import Points

_RADIUS = 6.371e6  # the Earth's mean, in metres
# Degrees. A projection takes a millisecond to set up, so the curves of a region share one. It
# stretches a direction by 0.05% at the corner of its square.
_REGION = 5
_LONGEST_PIECE = 0.02  # degrees, or 2 km: projected, it bends by some 10 cm


class Chart(NamedTuple):
    forward: Callable[[Points, bool], Points]  # of a polyline, closed or not
    back: Callable[[Points], Points]
    bending: float = 0.0  # the curvature, at most, of a line that is straight in the file


@dataclass(frozen=True)
class Plane:
    scale: float
    single: bool = False  # whether coordinates are written in single precision
    curved = False

    @property
    def in_coordinates(self) -> float:
        return self.scale

    def require(self, curves: Sequence[Points]) -> None:
        """Refuse coordinates that do not lie on this surface."""

    def conformal(self, points: Points) -> Points:
        """A picture of the points in which angles are true."""
        return points

    def chart(self, curves: Sequence[Points]) -> Chart:
        origin = curves[0][0]
        return Chart(lambda p, _: (p - origin) / self.scale, lambda p: p * self.scale + origin)

    def length_and_area(self, points: Points, closed: bool) -> tuple[float, float]:
        """The areas of two open curves can be compared if they have the same ends."""
        return length_and_area(points, closed)

    def on_edge(self, points: Points) -> NDArray[np.bool_]:
        """Which points lie where the coordinates end, and so must not move."""
        return np.zeros(len(points), dtype=bool)

    def rounded(self, points: Points) -> Points:
        return points.astype(np.float32).astype(float) if self.single else points

    def resolution(self, points: Points) -> float:
        """The length that rounding may move one of these points."""
        spacing = np.finfo(np.float32 if self.single else float).eps * np.abs(points).max()
        return float(spacing) * self.scale / self.in_coordinates


@dataclass(frozen=True)
class Earth(Plane):
    """Longitude and latitude on WGS 84, with the scale in metres.

    An edge is straight in those coordinates, as RFC 7946 has it.
    """

    curved = True

    @property
    def in_coordinates(self) -> float:
        return math.degrees(self.scale / _RADIUS)

    def conformal(self, points: Points) -> Points:
        """Mercator's."""
        longitude, latitude = np.radians(points).T
        return np.column_stack([longitude, np.arcsinh(np.tan(latitude))])

    def require(self, curves: Sequence[Points]) -> None:
        _projection("cea")
        x, y = np.abs(np.concatenate(curves)).max(axis=0)
        if x > 360 + 1e-6 or y > 90 + 1e-6:
            raise InputError(
                f"coordinates reach ({x:g}, {y:g}), so they are not longitude and latitude; "
                "give the scale in their own units, without m or km"
            )

    def chart(self, curves: Sequence[Points]) -> Chart:
        """Lambert's azimuthal equal-area projection."""
        points = np.concatenate(curves)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        longitude, latitude = (_REGION * round(value / _REGION) for value in middle.tolist())
        project = _projection("laea", longitude, latitude)

        def forward(points: Points, closed: bool) -> Points:
            x, y = _in_pieces(points, closed)[: -1 if closed else None].T
            return np.column_stack(project(x, y.clip(-90, 90))) / self.scale

        def back(points: Points) -> Points:
            x, y = project(*(points * self.scale).T, inverse=True)
            return np.column_stack([x - 360 * np.round((x - longitude) / 360), y])

        parallel = _RADIUS * math.cos(math.radians(min(np.abs(points[:, 1]).max(), 89.9)))
        return Chart(forward, back, 2 * self.scale / parallel)

    def length_and_area(self, points: Points, closed: bool) -> tuple[float, float]:
        """The area is −∫y dx in the cylindrical equal-area projection, by Simpson's rule."""
        from pyproj import Geod

        longitude, latitude = _in_pieces(points, closed).T
        latitude = latitude.clip(-90, 90)
        project, middles = _projection("cea"), (latitude[1:] + latitude[:-1]) / 2
        y, halfway = (project(np.zeros_like(each), each)[1] for each in (latitude, middles))
        heights = (y[1:] + y[:-1] + 4 * halfway) / 6 - y[0]
        area = -float(heights @ np.diff(longitude)) * project(1.0, 0.0)[0]
        return Geod(ellps="WGS84").line_length(longitude, latitude), area

    def on_edge(self, points: Points) -> NDArray[np.bool_]:
        return np.abs(np.abs(points) - (180, 90)).min(axis=1) < 1e-6


@cache
def _projection(name: str, longitude: int = 0, latitude: int = 0) -> Any:
    try:
        from pyproj import Proj
    except ImportError:
        raise InputError(
            'a scale in m or km needs pyproj: in the clone, pip install ".[geo]"'
        ) from None
    return Proj(proj=name, lon_0=longitude, lat_0=latitude, ellps="WGS84")


def _in_pieces(points: Points, closed: bool) -> Points:
    return subdivided(path(points, closed), _LONGEST_PIECE)


def subdivided(nodes: Points, longest: float) -> Points:
    """The same path, with each edge cut into equal parts of at most this length."""
    parts = np.ceil(np.hypot(*np.diff(nodes, axis=0).T) / longest).clip(1)
    places = np.append(0, parts.cumsum())
    wanted = np.arange(places[-1] + 1)
    return np.column_stack([np.interp(wanted, places, axis) for axis in nodes.T])


def surface_of(scale: float | str) -> Plane:
    """From a number, or from text such as "8", "250m" or "5 km"."""
    number, metres = scale, 0
    if isinstance(scale, str) and (text := scale.strip().lower()).endswith("m"):
        number, metres = (text[:-2], 1000) if text.endswith("km") else (text[:-1], 1)
    try:
        value = math.nan if isinstance(number, bool) else float(number) * (metres or 1)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(
            f"the scale must be a positive length, such as 8, 250m or 5km, not {scale!r}"
        )
    return Earth(value) if metres else Plane(value)
