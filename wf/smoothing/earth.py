"""Coordinates on the Earth, with the scale in metres: longitude and latitude, or a projection."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from wf._ext import ellipsoid
from wf._ext.polyline import subdivided
from wf.errors import InputError
from wf.geometry.arclength import arc_lengths, path
from wf.geometry.arrays import Floats, Points
from wf.smoothing.diffusion import calmest
from wf.smoothing.surfaces import Chart, Plane

if TYPE_CHECKING:
    from wf.smoothing.scales import Projection

_EDGE = 1e-6  # degrees: a file that rounds its coordinates may miss the antimeridian by this
_LONGEST_EDGE = 2000.0  # metres: in a chart, an edge this long bends by some 10 cm
# Radians from its middle. A chart stretches a direction by 1% at the first, and by 8% at the
# second, which a large scale needs: its pieces must still be several scales long.
_REACH, _WIDEST_REACH = math.radians(16), math.radians(45)
_REACH_IN_SCALES = 4
_SEARCH = 20  # scales to either side in which a cut may lie, at most; a coast has a calm spot there


@dataclass(frozen=True, kw_only=True)
class Earth(Plane):
    """Longitude and latitude. An edge is straight in those coordinates, as RFC 7946 has it."""

    radius: float  # the ellipsoid's, at the equator
    eccentricity: float
    curved = True
    in_degrees = True

    @property
    def in_coordinates(self) -> float:
        return math.degrees(self.scale / self.radius)

    def about(self, curves: Sequence[Points]) -> Self:
        """Its frame is the range of longitudes that the curves keep to, from pole to pole."""
        points = np.concatenate(curves)
        x, y = np.abs(points).max(axis=0)
        if x > 360 + _EDGE or y > 90 + _EDGE:
            raise InputError(
                f"coordinates reach ({x:g}, {y:g}), so they are not longitude and latitude; "
                "give the scale in their own units, without m or km"
            )
        west, south = points.min(axis=0).tolist()
        east, north = points.max(axis=0).tolist()
        if x <= 180 + _EDGE:
            left, right = -180.0, 180.0
        elif west >= -_EDGE:
            left, right = 0.0, 360.0
        else:
            left, right = -360.0, 360.0
        frame = min(west, left), min(south, -90.0), max(east, right), max(north, 90.0)
        return replace(self, frame=frame)

    def on_edge(self, points: Points) -> NDArray[np.bool_]:
        held = (np.abs(np.abs(points) - (180, 90)) < _EDGE).any(axis=1)
        return held | super().on_edge(points)

    def conformal(self, points: Points) -> Points:
        """Mercator's."""
        longitude, latitude = np.radians(self._to_degrees(points)).T
        return np.column_stack([longitude, np.arcsinh(np.tan(latitude))])

    def chart(self, curves: Sequence[Points]) -> Chart:
        view = self._view(np.concatenate(curves))

        def vertices(points: Points) -> Points:
            return view.forward(self._to_degrees(points))

        def forward(points: Points, closed: bool) -> Points:
            return vertices(self._subdivided(points, closed, _LONGEST_EDGE))

        def back(points: Points, start: Points) -> Points:
            longitude = self._to_degrees(start[None])[0, 0]
            return self._from_degrees(view.back(points, longitude))

        parallel = max(view.least_parallel, self.radius * math.radians(0.1))  # not 0 at a pole
        return Chart(forward, vertices, back, 2 * self.scale / parallel)

    def fits(self, curves: Sequence[Points]) -> bool:
        """Pieces that meet may reach twice as far as each does alone."""
        points = [self._subdivided(curve, False, self.radius / 50) for curve in curves]
        return self._view(np.concatenate(points)).reach <= 2 * self._reach

    def cuts(self, points: Points, closed: bool) -> list[float]:
        reach = self._reach * self.radius
        if len(points) == 2 or self.length_and_area(points, closed)[0] <= 2 * reach:
            return []
        nodes = path(points, closed)
        fine = self._subdivided(nodes, False, reach / 100)
        if self._view(fine).reach <= self._reach:
            return []
        # Each fine point's place on the border, by its arc length in the file.
        places = np.interp(
            arc_lengths(fine, False), arc_lengths(nodes, False), np.arange(len(nodes))
        )
        directions = self._directions(fine)
        arc = self.radius * np.append(0, np.linalg.norm(np.diff(directions, axis=0), axis=1))
        arc = arc.cumsum()

        def calm_arc(row: int) -> float:
            """The arc length, not far from that of a row, at which a fixed point matters least."""
            search = min(reach / 4, _SEARCH * self.scale)
            first, last = np.searchsorted(arc, [arc[row] - search, arc[row] + search])
            stretch = slice(max(first - 1, 0), last + 1)
            charted = self.chart([fine[stretch]]).vertices(fine[stretch])
            return float(np.interp(calmest(charted), arc_lengths(charted, False), arc[stretch]))

        cuts = [calm_arc(int(np.searchsorted(arc, reach / 4)))] if closed else []
        start = 0
        while self._view(fine[start:]).reach > self._reach or (closed and len(cuts) < 2):
            chords = np.linalg.norm(directions[start:] - directions[start], axis=1)
            wanted = min(1.5 * self._reach, chords.max() / 2)
            cuts.append(calm_arc(start + int(np.argmax(chords >= wanted))))
            start = max(int(np.searchsorted(arc, cuts[-1])), start + 1)
        return np.interp(sorted(cuts), arc, places).tolist()

    def length_and_area(self, points: Points, closed: bool) -> tuple[float, float]:
        return ellipsoid.length_and_area(points, closed, self.radius, self.eccentricity)

    @property
    def _reach(self) -> float:
        return min(max(_REACH, _REACH_IN_SCALES * self.scale / self.radius), _WIDEST_REACH)

    def _view(self, points: Points) -> ellipsoid.Azimuthal:
        degrees = self._to_degrees(points)
        return ellipsoid.Azimuthal(degrees, self.radius, self.eccentricity, self.scale)

    def _directions(self, points: Points) -> Floats:
        """From the Earth's centre, as unit vectors."""
        longitude, latitude = np.radians(self._to_degrees(points)).T
        parallel = np.cos(latitude)
        return np.column_stack(
            [parallel * np.cos(longitude), parallel * np.sin(longitude), np.sin(latitude)]
        )

    def _subdivided(self, points: Points, closed: bool, metres: float) -> Points:
        return subdivided(points, closed, metres * self.in_coordinates / self.scale)

    def _to_degrees(self, points: Points) -> Points:
        return points

    def _from_degrees(self, points: Points) -> Points:
        return points


@dataclass(frozen=True, kw_only=True)
class Projected(Earth):
    """Any other coordinates that a CRS places on the Earth. An edge is straight in them."""

    projection: "Projection"
    unit: float  # metres in a unit of the coordinates, in the middle of the data
    mirrored: bool  # whether the coordinates show the ground as a mirror does
    in_degrees = False

    @property
    def in_coordinates(self) -> float:
        return self.scale / self.unit

    def about(self, curves: Sequence[Points]) -> Self:
        if not np.isfinite(self._to_degrees(np.concatenate(curves))).all():
            raise InputError(
                "some coordinates lie outside their CRS; give the scale in their own units, "
                "without m or km"
            )
        return Plane.about(self, curves)

    def on_edge(self, points: Points) -> NDArray[np.bool_]:
        return Plane.on_edge(self, points)

    def conformal(self, points: Points) -> Points:
        return self.chart([points]).vertices(points)

    def length_and_area(self, points: Points, closed: bool) -> tuple[float, float]:
        """An edge is not straight in degrees, so Richardson's rule takes out the chords' error."""
        coarse = self._subdivided(path(points, closed), False, _LONGEST_EDGE)
        fine = np.repeat(coarse, 2, axis=0)[:-1]
        fine[1::2] = (coarse[:-1] + coarse[1:]) / 2
        degrees = self._to_degrees(fine)
        degrees[:, 0] = np.unwrap(degrees[:, 0], period=360)
        length, area = super().length_and_area(degrees, False)
        rough_length, rough_area = super().length_and_area(degrees[::2].copy(), False)
        length += (length - rough_length) / 3
        area += (area - rough_area) / 3
        (west, latitude), east = degrees[0], degrees[-1, 0]
        if closed and abs(east - west) > 180:  # round a pole: add the cap beyond the first point
            pole = math.copysign(90, latitude)
            cap = np.array([(west, latitude), (east, latitude), (east, pole), (west, pole)])
            area += super().length_and_area(cap, True)[1]
        return length, area

    def _to_degrees(self, points: Points) -> Points:
        """Mirrored if the coordinates are, so that a region stays on the left of its border."""
        degrees = self.projection.to_degrees(points)
        return degrees * (-1, 1) if self.mirrored else degrees

    def _from_degrees(self, points: Points) -> Points:
        return self.projection.from_degrees(points * (-1, 1) if self.mirrored else points)
