"""The polylines of smoothing: even samples, more or fewer points, a given area, and a distance.

A closed polyline does not repeat its first point. The ends of an open one never move, and its area
is that which it encloses with its chord.
"""

import numpy as np

from libc.math cimport INFINITY, ceil, copysign, fabs, sqrt

from wf._ext.polygon cimport Ends, Measures, measure_into, read_ends
from wf._ext.proximity cimport foot
from wf._ext.remesh cimport resample, weigh_edges


cdef Py_ssize_t edges_of(const double[:, ::1] points, bint closed) except -1:
    if points.shape[0] < 2 or points.shape[1] != 2:
        raise ValueError("points must be (n, 2), with n >= 2")
    return points.shape[0] - 1 + closed


cdef inline const double* node(const double[:, ::1] points, Py_ssize_t i) noexcept nogil:
    """For i up to n, which stands for 0."""
    return &points[i if i < points.shape[0] else 0, 0]


cdef inline double squared(const double* a, const double* b) noexcept nogil:
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])


cdef inline double squared_to_edge(
    const double* p, const double* a, const double* b
) noexcept nogil:
    cdef double t = foot(p, a, b)
    cdef double[2] nearest = [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
    return squared(p, nearest)


cdef double fan_area(
    const double[:, ::1] points, Py_ssize_t first, Py_ssize_t last
) noexcept nogil:
    """The area between a stretch and its chord."""
    cdef const double* o = node(points, first)
    cdef const double* a
    cdef const double* b
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(first + 1, last):
        a, b = node(points, i), node(points, i + 1)
        total += (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0])
    return total / 2


def length_and_area(const double[:, ::1] points, bint closed):
    cdef Py_ssize_t i, edges = edges_of(points, closed)
    cdef double length = 0
    for i in range(edges):
        length += sqrt(squared(node(points, i), node(points, i + 1)))
    return length, fan_area(points, 0, edges)


def remeshed(
    const double[:, ::1] points, held, double spacing, double turn, double slack, Py_ssize_t fewest
):
    """As many nodes as keep edges within `spacing`, and within `turn` of the feature size.

    None if the present ones are within the factor `slack` of that. With them comes the largest
    ratio of a present edge to what it should be. `held` is the `Ends` of an open polyline, or None.
    """
    cdef Ends ends = read_ends(held)
    cdef bint closed = not ends.open
    cdef Py_ssize_t i, n = points.shape[0], edges = edges_of(points, closed)
    cdef double[:, ::1] work = np.empty((3, n))
    cdef double[::1] curvature = work[0], weights = work[1]
    cdef double total = 0, least = INFINITY, most = 0
    if n < 3:
        raise ValueError("it takes three points to bend")
    cdef Measures measures = measure_into(points, n, &ends, curvature)
    weigh_edges(points, n, closed, curvature, measures, work[2], weights)
    for i in range(edges):
        weights[i] = max(
            weights[i] / turn, sqrt(squared(node(points, i), node(points, i + 1))) / spacing
        )
        total, least, most = total + weights[i], min(least, weights[i]), max(most, weights[i])
    if not total < INFINITY or most <= slack * min(1.0, slack * least):
        return None, most
    n = max(<Py_ssize_t> ceil(total) + 1 - closed, fewest)
    placed = np.empty((n, 2))
    resample(points, points.shape[0], closed, curvature, weights, placed, np.empty(n))
    return placed, most


def evenly(const double[:, ::1] points, bint closed, Py_ssize_t count):
    """The ends of `count` edges of equal arc length, from the first point on."""
    if count < 1:
        raise ValueError("count must be positive")
    cdef double spacing = length_and_area(points, closed)[0] / count, passed = 0, u
    cdef Py_ssize_t j, i = 0, edges = edges_of(points, closed)
    placed = np.empty((count + 1 - closed, 2))
    cdef double[:, ::1] out = placed
    cdef const double* a = node(points, 0)
    cdef const double* b = node(points, 1)
    cdef double edge = sqrt(squared(a, b))
    with nogil:
        for j in range(count):
            while i < edges - 1 and passed + edge < j * spacing:
                passed, i = passed + edge, i + 1
                a, b = b, node(points, i + 1)
                edge = sqrt(squared(a, b))
            u = (j * spacing - passed) / edge if edge else 0
            out[j, 0], out[j, 1] = a[0] + u * (b[0] - a[0]), a[1] + u * (b[1] - a[1])
        if not closed:
            out[count, 0], out[count, 1] = points[edges, 0], points[edges, 1]
    return placed


def subdivided(const double[:, ::1] points, bint closed, double longest):
    """The same polyline, with each edge cut into equal parts of at most this length."""
    cdef Py_ssize_t edges = edges_of(points, closed)
    cdef Py_ssize_t i, j, parts, row = 0
    cdef const double* a
    cdef const double* b
    if not longest > 0:
        raise ValueError("longest must be positive")
    for i in range(edges):
        row += parts_of(node(points, i), node(points, i + 1), longest)
    placed = np.empty((row + 1 - closed, 2))
    cdef double[:, ::1] out = placed
    row = 0
    with nogil:
        for i in range(edges):
            a = node(points, i)
            b = node(points, i + 1)
            parts = parts_of(a, b, longest)
            for j in range(parts):
                out[row, 0] = a[0] + (b[0] - a[0]) * j / parts
                out[row, 1] = a[1] + (b[1] - a[1]) * j / parts
                row += 1
        if not closed:
            out[row, 0] = points[edges, 0]
            out[row, 1] = points[edges, 1]
    return placed


cdef inline Py_ssize_t parts_of(const double* a, const double* b, double longest) noexcept nogil:
    return max(<Py_ssize_t> ceil(sqrt(squared(a, b)) / longest), 1)


def with_area(const double[:, ::1] points, bint closed, double area):
    """The polyline moved along its normals, all by one distance, so that it has this area."""
    cdef Py_ssize_t i, n = points.shape[0], edges = edges_of(points, closed)
    moved = np.zeros((n, 2))
    cdef double[:, ::1] out = moved
    cdef const double* a
    cdef const double* b
    cdef double span, slope = 0, bend = 0, lack, root, offset
    with nogil:
        # With the normals ν in `out`, the area gains slope·δ + bend·δ², where bend is that of ν.
        for i in range(1 - closed, edges):
            a, b = node(points, i - 1 if i else n - 1), node(points, i + 1)
            span = sqrt(squared(a, b))
            if span:
                out[i, 0], out[i, 1] = (b[1] - a[1]) / span, (a[0] - b[0]) / span
                slope += span / 2
        bend, lack = fan_area(out, 0, edges), area - fan_area(points, 0, edges)
        root = sqrt(max(slope * slope + 4 * bend * lack, 0.0))
        offset = 2 * lack / (slope + root) if slope else 0
        for i in range(n):
            out[i, 0] = points[i, 0] + offset * out[i, 0]
            out[i, 1] = points[i, 1] + offset * out[i, 1]
    return moved


cdef bint spans(
    const double[:, ::1] points, Py_ssize_t first, Py_ssize_t last, double tolerance,
    double sag, double longest,
) noexcept nogil:
    cdef const double* a = node(points, first)
    cdef const double* b = node(points, last)
    cdef double chord = squared(a, b), allowed = min(tolerance * tolerance, sag * sag * chord)
    cdef Py_ssize_t i
    for i in range(first + 1, last):
        if squared_to_edge(node(points, i), a, b) > allowed:
            return False
    return 0 < chord <= longest * longest


def thinned(
    const double[:, ::1] points, bint closed, double tolerance, double sag, double longest
):
    """Fewer points, and the rows that they come from.

    A chord is at most `longest`, and strays from the stretch that it replaces by `tolerance` at
    most, and by `sag` times its own length. Each point that is kept then moves along its normal to
    give back half the area that its two chords cut off, so that a ripple keeps its height.
    """
    cdef Py_ssize_t edges = edges_of(points, closed), count = 0, first = 0, good, bad, middle, j
    rows = np.empty(edges + 1, np.intp)
    cdef Py_ssize_t[::1] kept = rows
    with nogil:
        while first < edges:  # double the stretch until it fails, and then bisect
            kept[count], count, good, bad = first, count + 1, first + 1, edges + 1
            while bad - good > 1:
                middle = min(2 * good - first, edges) if bad > edges else (good + bad) // 2
                if spans(points, first, middle, tolerance, sag, longest):
                    good = middle
                else:
                    bad = middle
            first = good
        kept[count] = edges
    fewer = np.empty((count + 1 - closed, 2))
    cdef double[:, ::1] out = fewer
    cdef const double* a
    cdef const double* b
    cdef const double* p
    cdef double behind = fan_area(points, kept[count - 1], edges), ahead, span, shift
    with nogil:
        for j in range(out.shape[0]):
            p = node(points, kept[j])
            out[j, 0], out[j, 1] = p[0], p[1]
            ahead = fan_area(points, kept[j], kept[j + 1]) if j < count else 0
            if closed or 0 < j < count:
                a, b = node(points, kept[j - 1 if j else count - 1]), node(points, kept[j + 1])
                span = sqrt(squared(a, b))
                if span:
                    shift = (behind + ahead) / span
                    shift = copysign(min(fabs(shift), tolerance), shift) / span
                    out[j, 0] += shift * (b[1] - a[1])
                    out[j, 1] += shift * (a[0] - b[0])
            behind = ahead
    return fewer, rows[:out.shape[0]]


def farthest_from(const double[:, ::1] points, const double[:, ::1] line, bint closed):
    """The largest distance of the points from a polyline that runs beside them.

    The search spreads both ways from the edge that the last point found, and ends at the first
    edge that shows this point not to be the farthest (Taha and Hanbury, IEEE TPAMI 37, 2015).
    """
    cdef Py_ssize_t edges = edges_of(line, closed), best = 0, i, k, edge, start
    cdef double most = 0, least, here
    edges_of(points, closed)
    with nogil:
        for i in range(points.shape[0]):
            least, start = INFINITY, best
            for k in range(edges):
                edge = start + ((k + 1) // 2 if k & 1 else -(k // 2))
                edge += edges if edge < 0 else -edges if edge >= edges else 0
                here = squared_to_edge(&points[i, 0], node(line, edge), node(line, edge + 1))
                if here < least:
                    least, best = here, edge
                    if least <= most:
                        break
            most = max(most, least)
    return sqrt(most)
