"""Exact distances near curves, from which fast sweeping starts.

Positions and distances are in cells, as (column, row). Curves are lists of edges (x0, y0, x1, y1).
"""

import numpy as np

from libc.math cimport ceil, fabs, floor, sqrt

from wf._ext.cubic cimport Sample, interpolate


def nearest_edges(const double[:, ::1] edges, double reach, int[:, ::1] nearest,
                  double[:, :] square):
    """Lower `square`, the squared distance at each node within `reach`, and note the edge."""
    cdef Py_ssize_t rows = nearest.shape[0], columns = nearest.shape[1], e, piece, pieces, i, j
    if edges.shape[1] != 4 or square.shape[0] != rows or square.shape[1] != columns:
        raise ValueError("expected (n, 4) edges, and two arrays of one shape")
    cdef double x, y, dx, dy, inverse, xa, xb, ya, yb, along, gap
    with nogil:
        for e in range(edges.shape[0]):
            x, y = edges[e, 0], edges[e, 1]
            dx, dy = edges[e, 2] - x, edges[e, 3] - y
            inverse = 1 / (dx * dx + dy * dy + 1e-300)
            # A long edge goes in pieces, lest its bounding box cover the grid.
            pieces = 1 + <Py_ssize_t> (min(fabs(dx), fabs(dy)) / reach)
            for piece in range(pieces):
                xa, xb = x + dx * piece / pieces, x + dx * (piece + 1) / pieces
                ya, yb = y + dy * piece / pieces, y + dy * (piece + 1) / pieces
                for j in range(first(min(ya, yb) - reach), stop(max(ya, yb) + reach, rows)):
                    for i in range(first(min(xa, xb) - reach), stop(max(xa, xb) + reach, columns)):
                        along = min(max(((i - x) * dx + (j - y) * dy) * inverse, 0.0), 1.0)
                        gap = norm2(i - x - along * dx, j - y - along * dy)
                        if gap < square[j, i] and gap < reach * reach:
                            square[j, i] = gap
                            nearest[j, i] = <int> e


def polish(const double[:, ::1] u, const double[:, ::1] edges, const int[:, ::1] nearest,
           double[:, :] square):
    """Replace the squared distance to an edge by that to the cubic zero level of u beside it."""
    cdef Py_ssize_t rows = u.shape[0], columns = u.shape[1], i, j, e
    if min(rows, columns) < 4 or not (
        nearest.shape[0] == square.shape[0] == rows
        and nearest.shape[1] == square.shape[1] == columns
    ):
        raise ValueError("expected three arrays of one shape, at least 4 × 4")
    cdef double x, y, dx, dy, along
    with nogil:
        for j in range(rows):
            for i in range(columns):
                e = nearest[j, i]
                if e >= 0:
                    x, y = edges[e, 0], edges[e, 1]
                    dx, dy = edges[e, 2] - x, edges[e, 3] - y
                    along = ((i - x) * dx + (j - y) * dy) / (dx * dx + dy * dy + 1e-300)
                    along = min(max(along, 0.0), 1.0)
                    closest(u, i, j, x + along * dx, y + along * dy, &square[j, i])


def enclosed(const double[:, ::1] edges, Py_ssize_t rows, Py_ssize_t columns):
    """Which nodes the edges enclose, by the even-odd rule."""
    result = np.zeros((rows, columns), dtype=np.uint8)
    cdef unsigned char[:, ::1] odd = result
    cdef Py_ssize_t e, i, j
    cdef double ya, yb, x
    with nogil:
        for e in range(edges.shape[0]):
            ya, yb = edges[e, 1], edges[e, 3]
            for j in range(first(min(ya, yb)), min(first(max(ya, yb)), rows)):
                x = edges[e, 0] + (j - ya) / (yb - ya) * (edges[e, 2] - edges[e, 0])
                if first(x) < columns:
                    odd[j, first(x)] ^= 1
        for j in range(rows):
            for i in range(1, columns):
                odd[j, i] ^= odd[j, i - 1]
    return result.view(np.bool_)


cdef inline void closest(const double[:, ::1] u, double i, double j, double x0, double y0,
                         double *square) noexcept nogil:
    """Find the zero closest to node (i, j) from (x0, y0), by Chopp's iteration.

    (SIAM J. Sci. Comput. 23, 2001.) Each step drops onto the level and slides along it. The
    slide is a secant step, as the plain one diverges beyond one radius of curvature.
    """
    cdef double x = x0, y = y0, inverse, drop, miss, slide = 0, last_miss = 0, gain = 1
    cdef Sample at
    cdef int attempt
    for attempt in range(12):
        at = interpolate(u, x, y)
        inverse = 1 / sqrt(norm2(at.dx, at.dy))
        at.dx *= inverse
        at.dy *= inverse
        drop = at.value * inverse
        miss = (j - y) * at.dx - (i - x) * at.dy
        # The error left is of second order in these. The gradient jumps a little between
        # cells, and a closest point on such a kink never brings the miss to nil.
        if fabs(drop) < 1e-4 and fabs(miss) < (1e-3 if attempt < 5 else 5e-2):
            square[0] = norm2((i - x) * at.dx + (j - y) * at.dy + drop, 0)
            return
        if attempt and fabs(slide) > 1e-5:
            gain = min(max(slide / (last_miss - miss), 0.05), 4.0)
        slide, last_miss = gain * miss, miss
        x -= drop * at.dx + slide * at.dy
        y -= drop * at.dy - slide * at.dx
        if not norm2(x - x0, y - y0) < 1:  # a corner or a ridge: the edge is the better guide
            return


cdef inline double norm2(double x, double y) noexcept nogil:
    return x * x + y * y


cdef inline Py_ssize_t first(double low) noexcept nogil:
    return <Py_ssize_t> ceil(max(low, 0.0))


cdef inline Py_ssize_t stop(double high, Py_ssize_t count) noexcept nogil:
    return min(<Py_ssize_t> floor(high) + 1, count)
