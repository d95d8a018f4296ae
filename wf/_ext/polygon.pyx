"""Measures of a closed polygon."""

import numpy as np

from libc.math cimport M_PI, atan2, lround, sqrt


def measure(const double[:, ::1] points):
    """Return the curvature at each node, and the energy, length, area and turning number."""
    cdef Py_ssize_t n = points.shape[0], i, ahead
    if n < 3 or points.shape[1] != 2:
        raise ValueError("a polygon is an (n, 2) array with n >= 3")
    result = np.empty(n)
    cdef double[::1] curvature = result
    cdef double ax, ay, bx, by, ra, rb, angle
    cdef double energy = 0, length = 0, area = 0, turning = 0
    with nogil:
        ax = points[0, 0] - points[n - 1, 0]
        ay = points[0, 1] - points[n - 1, 1]
        ra = sqrt(ax * ax + ay * ay)
        for i in range(n):
            ahead = i + 1 if i + 1 < n else 0
            bx = points[ahead, 0] - points[i, 0]
            by = points[ahead, 1] - points[i, 1]
            rb = sqrt(bx * bx + by * by)
            angle = atan2(ax * by - ay * bx, ax * bx + ay * by)
            curvature[i] = 2 * angle / (ra + rb)
            energy += angle * curvature[i]
            length += rb
            area += (points[i, 0] - points[0, 0]) * by - (points[i, 1] - points[0, 1]) * bx
            turning += angle
            ax, ay, ra = bx, by, rb
    return result, energy / 2, length, area / 2, lround(turning / (2 * M_PI))
