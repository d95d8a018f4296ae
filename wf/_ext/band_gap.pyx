"""The narrow gaps between the edges of closed polygons, in time proportional to their number."""

import numpy as np

from libc.math cimport INFINITY, floor, sqrt


cdef inline double to_edge(
    const double[:, ::1] points, Py_ssize_t p, Py_ssize_t a, Py_ssize_t b, double* side
) noexcept nogil:
    """The squared distance from point p to the edge ab; `side` is positive on the edge's left."""
    cdef double ex = points[b, 0] - points[a, 0], ey = points[b, 1] - points[a, 1]
    cdef double x = points[p, 0] - points[a, 0], y = points[p, 1] - points[a, 1]
    cdef double t = min(max((x * ex + y * ey) / (ex * ex + ey * ey + 1e-300), 0.0), 1.0)
    side[0] = ex * y - ey * x
    return (x - t * ex) ** 2 + (y - t * ey) ** 2


cdef inline double between(
    const double[:, ::1] points, Py_ssize_t a, Py_ssize_t b, Py_ssize_t c, Py_ssize_t d
) noexcept nogil:
    """The squared distance between the edges ab and cd."""
    cdef double side[4]
    cdef double gap = min(
        to_edge(points, a, c, d, &side[0]), to_edge(points, b, c, d, &side[1]),
        to_edge(points, c, a, b, &side[2]), to_edge(points, d, a, b, &side[3]),
    )
    # The margin keeps rounding from making two edges of one straight line cross.
    return 0 if side[0] * side[1] < -1e-20 and side[2] * side[3] < -1e-20 else gap


cdef inline size_t bucket(long long column, long long row, size_t mask) noexcept nogil:
    return (<size_t>column * 73856093u + <size_t>row * 19349663u) & mask


def gaps(const double[:, ::1] points, const Py_ssize_t[::1] following, double reach):
    """Return each edge's distance to the closest earlier one that it does not adjoin, and which.

    Edge i joins point i to point following[i]. Beyond `reach` the answer is infinity and −1.
    """
    cdef Py_ssize_t n = points.shape[0], i, j
    if points.shape[1] != 2 or following.shape[0] != n or not reach > 0:
        raise ValueError("each point needs the one that follows it, and reach must be positive")
    cdef double longest = 0, x, y, gap
    for i in range(n):
        j = following[i]
        if not 0 <= j < n:
            raise ValueError("an edge ends at a point that does not exist")
        x, y = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1]
        longest = max(longest, x * x + y * y)
    # Midpoints of edges within reach lie within `width`, so in four buckets of twice that side.
    cdef double width = sqrt(longest) + reach
    cdef size_t mask = 1
    while mask < <size_t>(2 * n):
        mask = 2 * mask + 1
    cdef Py_ssize_t[::1] latest = np.full(mask + 1, -1, dtype=np.intp)
    cdef Py_ssize_t[::1] earlier = np.empty(n, dtype=np.intp)
    cdef double[:, ::1] middle = np.empty((n, 2))
    result = np.full(n, INFINITY), np.full(n, -1, dtype=np.intp)
    cdef double[::1] least = result[0]
    cdef Py_ssize_t[::1] partner = result[1]
    cdef long long column, row
    cdef int corner
    cdef size_t own
    with nogil:
        for i in range(n):
            x = middle[i, 0] = (points[i, 0] + points[following[i], 0]) / (4 * width)
            y = middle[i, 1] = (points[i, 1] + points[following[i], 1]) / (4 * width)
            column, row = <long long>floor(x - 0.5), <long long>floor(y - 0.5)
            for corner in range(4):
                j = latest[bucket(column + corner % 2, row + corner // 2, mask)]
                while j >= 0:
                    if (
                        following[j] != i
                        and following[i] != j
                        and (middle[j, 0] - x) ** 2 + (middle[j, 1] - y) ** 2 <= 0.25
                    ):
                        gap = sqrt(between(points, j, following[j], i, following[i]))
                        if gap < min(least[i], reach):
                            least[i], partner[i] = gap, j
                    j = earlier[j]
            own = bucket(<long long>floor(x), <long long>floor(y), mask)
            earlier[i], latest[own] = latest[own], i
    return result
