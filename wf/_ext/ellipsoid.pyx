"""Polylines in degrees of longitude λ and latitude φ: their measures, and a flat chart of them.

The ellipsoid has the equatorial radius a and the eccentricity e. With w² = 1 − e²sin²φ, a radian
of latitude is a(1 − e²)/w³ long, and one of longitude a·cos φ/w. Between the equator and φ, a
radian of longitude has the area a²q/2, where q = (1 − e²)(sin φ/w² + atanh(e·sin φ)/e).
The formulas are Snyder's (Map Projections: A Working Manual, 1987, sections 3, 4 and 24).

By pyproj, whose calls cost more than the points of a short border do, these took a third of the
time for a map of counties.
"""

import numpy as np

from libc.math cimport M_PI, atan2, atanh, ceil, cos, fabs, round, sin, sqrt

cdef double RADIAN = M_PI / 180
# Gauss's rule with two points, on pieces this long in radians, errs by 1e-12 of an edge's span.
cdef double LONGEST_PIECE = 0.01
cdef double GAUSS = 0.5 / sqrt(3.0)


cdef inline double zone(double sine, double e) noexcept nogil:
    """q, for the sine of a latitude."""
    if e == 0:
        return 2 * sine
    return (1 - e * e) * (sine / (1 - e * e * sine * sine) + atanh(e * sine) / e)


cdef Py_ssize_t rows_of(const double[:, ::1] points) except -1:
    if points.shape[0] < 1 or points.shape[1] != 2:
        raise ValueError("points must be (n, 2), with n >= 1")
    return points.shape[0]


def length_and_area(const double[:, ::1] points, bint closed, double a, double e):
    """Of edges that are straight in λ and φ. The area is −∫(q − q₀)a²/2 dλ; q₀ is the start's."""
    cdef Py_ssize_t n = rows_of(points)
    cdef Py_ssize_t i, j, piece, pieces
    cdef int side
    cdef double east, north, latitude, sine, w2, along, across
    cdef double length = 0, area = 0
    cdef double first = zone(sin(RADIAN * points[0, 1]), e)
    with nogil:
        for i in range(n - 1 + closed):
            j = (i + 1) % n
            east = RADIAN * (points[j, 0] - points[i, 0])
            north = RADIAN * (points[j, 1] - points[i, 1])
            pieces = max(<Py_ssize_t> ceil(fabs(north) / LONGEST_PIECE), 1)
            east /= pieces
            north /= pieces
            for piece in range(pieces):
                for side in range(-1, 2, 2):
                    latitude = RADIAN * points[i, 1] + (piece + 0.5 + side * GAUSS) * north
                    sine = sin(latitude)
                    w2 = 1 - e * e * sine * sine
                    along = east * cos(latitude)
                    across = north * (1 - e * e) / w2
                    length += sqrt((along * along + across * across) / w2)
                    area -= (zone(sine, e) - first) * east
    return length * a / 2, area * a * a / 4


cdef class Azimuthal:
    """Lambert's azimuthal equal-area projection of the sphere, about the middle of some points.

    Each axis is stretched so that lengths at the middle are the ellipsoid's, in the given unit.
    """

    cdef double longitude, sine, cosine  # of the middle
    cdef double x_scale, y_scale
    cdef readonly double reach  # the angle from the middle to the farthest of the points
    cdef readonly double least_parallel  # the radius of the shortest parallel through one

    def __init__(self, const double[:, ::1] points, double a, double e, double unit):
        cdef Py_ssize_t n = rows_of(points)
        cdef Py_ssize_t i
        cdef int k
        cdef double[:, ::1] directions = np.empty((n, 3))
        cdef double[3] low = [1, 1, 1]
        cdef double[3] high = [-1, -1, -1]
        cdef double parallel, least_parallel = 1, least_cosine = 1
        with nogil:
            for i in range(n):
                parallel = cos(RADIAN * points[i, 1])
                least_parallel = min(least_parallel, parallel)
                directions[i, 0] = parallel * cos(RADIAN * points[i, 0])
                directions[i, 1] = parallel * sin(RADIAN * points[i, 0])
                directions[i, 2] = sin(RADIAN * points[i, 1])
                for k in range(3):
                    low[k] = min(low[k], directions[i, k])
                    high[k] = max(high[k], directions[i, k])
        cdef double x = low[0] + high[0], y = low[1] + high[1], z = low[2] + high[2]
        cdef double latitude = atan2(z, sqrt(x * x + y * y))
        self.longitude = atan2(y, x)
        self.sine = sin(latitude)
        self.cosine = cos(latitude)
        x = self.cosine * cos(self.longitude)
        y = self.cosine * sin(self.longitude)
        for i in range(n):
            least_cosine = min(
                least_cosine,
                x * directions[i, 0] + y * directions[i, 1] + self.sine * directions[i, 2],
            )
        self.reach = atan2(sqrt(max(1 - least_cosine * least_cosine, 0.0)), least_cosine)
        self.least_parallel = a * least_parallel
        cdef double w2 = 1 - e * e * self.sine * self.sine
        self.x_scale = a / (sqrt(w2) * unit)
        self.y_scale = self.x_scale * (1 - e * e) / w2

    def forward(self, const double[:, ::1] points):
        cdef Py_ssize_t i, n = rows_of(points)
        charted = np.empty((n, 2))
        cdef double[:, ::1] out = charted
        cdef double turn, sine, cosine, towards, factor
        with nogil:
            for i in range(n):
                turn = RADIAN * points[i, 0] - self.longitude
                sine = sin(RADIAN * points[i, 1])
                cosine = cos(RADIAN * points[i, 1])
                towards = cosine * cos(turn)
                # The point opposite the middle has no one place. It is kept finite.
                factor = sqrt(2 / max(1 + self.sine * sine + self.cosine * towards, 1e-12))
                out[i, 0] = self.x_scale * factor * cosine * sin(turn)
                out[i, 1] = self.y_scale * factor * (self.cosine * sine - self.sine * towards)
        return charted

    def back(self, const double[:, ::1] points, double longitude):
        """The first point is within 180° of `longitude`, and each other of the one before it."""
        cdef Py_ssize_t i, n = rows_of(points)
        placed = np.empty((n, 2))
        cdef double[:, ::1] out = placed
        cdef double x, y, square, up, factor, towards, z, found
        with nogil:
            for i in range(n):
                x = points[i, 0] / self.x_scale
                y = points[i, 1] / self.y_scale
                square = x * x + y * y
                up = 1 - square / 2
                factor = sqrt(max(1 - square / 4, 0.0))
                x *= factor
                y *= factor
                towards = self.cosine * up - self.sine * y
                z = self.sine * up + self.cosine * y
                found = (self.longitude + atan2(x, towards)) / RADIAN
                longitude = found + 360 * round((longitude - found) / 360)
                out[i, 0] = longitude
                out[i, 1] = atan2(z, sqrt(x * x + towards * towards)) / RADIAN
        return placed
