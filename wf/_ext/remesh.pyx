"""Where a polygon's nodes should be, and moving them there.

Edges are kept proportional to the feature size: the radius of curvature, capped by that of a
circle of half the length, and allowed to grow only gradually away from a tight bend. Its floor is a
part of the mean edge, so that a true corner draws edges of order 1/n², and not all the nodes.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, hypot, sqrt

from wf._ext.polygon cimport Ends, measure_into, read_ends

# The feature size's growth per unit of arc length. An edge is about a twentieth of that size, so
# neighbouring edges differ by a few per cent.
cdef double GRADING = 0.5
cdef double FLOOR = 0.25  # in mean edges: a corner then draws about 2·ln(n) feature sizes' nodes


cdef double weigh_edges(
    const double[:, ::1] points, Py_ssize_t n, bint closed, const double[::1] curvature,
    Measures measures, double[::1] sizes, double[::1] weights,
) noexcept nogil:
    cdef double flattest = (4 * M_PI / measures.length) ** 2, floor = FLOOR * measures.length / n
    cdef double dx, dy, size, least = INFINITY, most = 0
    cdef Py_ssize_t i, _count, tightest = 0
    for i in range(n):
        sizes[i] = max(floor, 1 / sqrt(curvature[i] * curvature[i] + flattest))
    # `weights` first holds the edges' lengths.
    for i in range(n - 1):
        dx, dy = points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1]
        weights[i] = sqrt(dx * dx + dy * dy)
    weights[n - 1] = hypot(points[0, 0] - points[n - 1, 0], points[0, 1] - points[n - 1, 1])
    if not closed:  # no limit crosses the chord, and an end is no flatter than its neighbour
        weights[n - 1] = INFINITY
        sizes[0], sizes[n - 1] = min(sizes[0], sizes[1]), min(sizes[n - 1], sizes[n - 2])
    for i in range(n):
        if sizes[i] < least:
            least, tightest = sizes[i], i
    # From the tightest bend, one lap each way carries every limit to every node.
    i, size = tightest, least
    for _count in range(n):
        size += GRADING * weights[i]
        i = i + 1 if i + 1 < n else 0
        size = sizes[i] = min(sizes[i], size)
    for _count in range(n):
        i = i - 1 if i else n - 1
        size = sizes[i] = min(sizes[i], size + GRADING * weights[i])
    for i in range(n - 1):
        weights[i] *= 2 / (sizes[i] + sizes[i + 1])
    weights[n - 1] *= 2 / (sizes[n - 1] + sizes[0])
    least = INFINITY
    for i in range(n - 1 + closed):
        least, most = min(least, weights[i]), max(most, weights[i])
    return most / least


cdef void resample(
    const double[:, ::1] points, Py_ssize_t n, bint closed, const double[::1] curvature,
    const double[::1] weights, double[:, ::1] placed, double[::1] places,
) noexcept nogil:
    # Over an edge of length r, the cubic whose curvature runs from a to b lies
    # r²·u(1 − u)·((2 − u)a + (1 + u)b)/6 to the right of the chord. It needs no solve, and at a
    # corner it strays by a fraction of the edge at most, since k·r <= 2φ.
    cdef double share = 0, passed = 0, u, dx, dy, bulge
    cdef Py_ssize_t i, ahead, j, edges = n - 1 + closed, count = placed.shape[0] - 1 + closed
    for i in range(edges):
        share += weights[i]
    share /= count
    if not closed:
        placed[count, 0], placed[count, 1] = points[edges, 0], points[edges, 1]
        places[count] = edges
    i = 0
    for j in range(count):
        while i < edges - 1 and passed + weights[i] < j * share:
            passed += weights[i]
            i += 1
        ahead = i + 1 if i + 1 < n else 0
        u = (j * share - passed) / weights[i]
        dx, dy = points[ahead, 0] - points[i, 0], points[ahead, 1] - points[i, 1]
        bulge = u * (1 - u) * ((2 - u) * curvature[i] + (1 + u) * curvature[ahead]) / 6
        bulge *= sqrt(dx * dx + dy * dy)
        placed[j, 0] = points[i, 0] + u * dx + bulge * dy
        placed[j, 1] = points[i, 1] + u * dy - bulge * dx
        places[j] = i + u


def edge_weights(const double[:, ::1] points, ends=None):
    """Each edge's length over the feature size there."""
    cdef Py_ssize_t n = points.shape[0]
    cdef Ends read = read_ends(ends)
    curvature, sizes, weights = np.empty(n), np.empty(n), np.empty(n)
    cdef Measures measures = measure_into(points, n, &read, curvature)
    weigh_edges(points, n, not read.open, curvature, measures, sizes, weights)
    return weights[:n - read.open]


def resampled(const double[:, ::1] points, const double[::1] weights, Py_ssize_t count, ends=None):
    """`count` nodes at equal weight, from the first node on."""
    cdef Py_ssize_t n = points.shape[0]
    cdef Ends read = read_ends(ends)
    if weights.shape[0] != n - read.open:
        raise ValueError("each edge needs a weight")
    curvature, placed = np.empty(n), np.empty((count, 2))
    measure_into(points, n, &read, curvature)
    resample(points, n, not read.open, curvature, weights, placed, np.empty(count))
    return placed
