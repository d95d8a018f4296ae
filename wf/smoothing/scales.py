"""From the scale that a user gives, and the CRS that a file names, to the surface to smooth on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wf._ext.ellipsoid import Azimuthal
from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.readers.libraries import geo_library
from wf.readers.objects import Affine, Axes
from wf.smoothing.earth import Earth, Projected
from wf.smoothing.surfaces import Matrix, Plane

# A grid that is this near to true is taken at its word, as a GIS takes it. UTM is within 0.1%, and
# a national grid within 1%. A ripple of the scale's length then keeps 48.6% to 51.4% of its height.
_TRUE_ENOUGH = 0.01
_PROBES = 32  # points at which a projection's stretch is measured
_PROBE_METRES = 10.0  # long against rounding, and short against the Earth


class Scale(NamedTuple):
    length: float
    in_metres: bool = False  # or else in the file's own units

    def __str__(self) -> str:
        if not self.in_metres:
            return f"{self.length:g}"
        return f"{self.length / 1000:g} km" if self.length >= 1000 else f"{self.length:g} m"


def scale_of(given: float | str) -> Scale:
    """From a number, or from text such as "8", "250m" or "5 km"."""
    number, metres = given, 0
    if isinstance(given, str) and (text := given.strip().lower()).endswith("m"):
        number, metres = (text[:-2], 1000) if text.endswith("km") else (text[:-1], 1)
    try:
        length = math.nan if isinstance(number, bool) else float(number) * (metres or 1)
    except (TypeError, ValueError, OverflowError):
        length = math.nan
    if not 0 < length < math.inf:
        raise InputError(
            f"the scale must be a positive length, such as 8, 250m or 5km, not {given!r}"
        )
    return Scale(length, bool(metres))


@dataclass(frozen=True)
class Projection:
    """Between a file's coordinates and degrees of longitude and latitude on the same datum."""

    crs: str
    affine: Affine  # from the file's coordinates to those of the CRS

    def to_degrees(self, points: Points) -> Points:
        x, y = self.affine.apply(points).T
        return np.column_stack(_transformer(self.crs).transform(x, y))

    def from_degrees(self, points: Points) -> Points:
        placed = _transformer(self.crs).transform(*points.T, direction="INVERSE")
        return self.affine.inverse().apply(np.column_stack(placed))


def surface_for(scale: Scale, axes: Axes, curves: Sequence[Points]) -> Plane:
    """For curves in the file's own coordinates. Without a CRS, m and km mean those are WGS 84's."""
    if not scale.in_metres:
        return Plane(scale.length)
    if axes.pixels and not axes.crs:
        raise InputError(
            "its pixels lie in no CRS that wf knows; give the scale in pixels, without m or km"
        )
    name = axes.crs or "OGC:CRS84"
    crs = _crs(name)
    unit = crs.axis_info[0].unit_conversion_factor  # in metres, or in radians
    projection = Projection(name, axes.to_crs or Affine())
    nominal = unit * projection.affine.matrix
    if crs.ellipsoid is None:  # a site's own grid
        return _flat(scale, nominal)
    radius = crs.ellipsoid.semi_major_metre
    eccentricity = math.sqrt(1 - (crs.ellipsoid.semi_minor_metre / radius) ** 2)
    if crs.is_geographic and not axes.to_crs and math.isclose(unit, math.radians(1)):
        return Earth(scale.length, radius=radius, eccentricity=eccentricity)

    size = math.sqrt(abs(np.linalg.det(nominal)))
    step = _PROBE_METRES / (size * radius if crs.is_geographic else size)
    stretches = _stretches(projection, np.concatenate(curves), step, radius, eccentricity)
    errors = np.linalg.svd(stretches, compute_uv=False) / size - 1
    if not crs.is_geographic and np.abs(errors).max() <= _TRUE_ENOUGH:
        return _flat(scale, nominal)
    area = float(np.median(np.linalg.det(stretches)))
    return Projected(
        scale.length,
        radius=radius,
        eccentricity=eccentricity,
        projection=projection,
        unit=math.sqrt(abs(area)),
        mirrored=area < 0,
    )


def as_matrix(array: Floats) -> Matrix:
    (a, b), (c, d) = array.tolist()
    return (a, b), (c, d)


def _flat(scale: Scale, to_metres: Floats) -> Plane:
    size = math.sqrt(abs(np.linalg.det(to_metres)))
    return Plane(scale.length / size, to_measures=as_matrix(to_metres))


def _stretches(
    projection: Projection, points: Points, step: float, radius: float, eccentricity: float
) -> Floats:
    """The Jacobians from the coordinates to metres on the ground, at the extremes and between."""
    spread = np.linspace(0, len(points) - 1, _PROBES).astype(int)
    rows = [*points.argmin(axis=0), *points.argmax(axis=0), *spread]
    inward = np.where(points[rows] < points.mean(axis=0), step, -step)  # the CRS may end outside
    jacobians = []
    for point, steps in zip(points[rows], inward, strict=True):
        degrees = projection.to_degrees(np.vstack([point, point + np.diag(steps)]))
        if not np.isfinite(degrees).all():
            raise InputError(
                f"the point ({point[0]:g}, {point[1]:g}) lies outside its CRS; give the scale in "
                "the file's own units, without m or km"
            )
        ground = Azimuthal(degrees, radius, eccentricity, 1.0).forward(degrees)
        jacobians.append((ground[1:] - ground[0]).T / steps)
    return np.array(jacobians)


def _crs(name: str) -> Any:
    pyproj = geo_library("pyproj", "a scale in m or km")
    try:
        return pyproj.CRS(name).to_2d()
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"its CRS, {name[:80]}, is not known; give the scale in the file's own units, "
            "without m or km"
        ) from None


@cache
def _transformer(name: str) -> Any:
    """`force_over` lets longitudes pass 180, where a map does."""
    from pyproj import Transformer
    from pyproj.crs import GeographicCRS

    crs = _crs(name)
    degrees = GeographicCRS(datum=crs.geodetic_crs.datum)
    return Transformer.from_crs(crs, degrees, always_xy=True, force_over=True)
