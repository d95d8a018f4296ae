from libc.math cimport sqrt

from wf._ext.proximity cimport Polyline, foot

# Points are rows of `xy`, and an edge is named by the row that it leaves.


# The nearest point of a polyline.
cdef struct Foot:
    Py_ssize_t edge
    double along
    double distance  # positive on the left
    double normal[2]  # its gradient
    bint sided  # false at an end, round which one can go


cdef bint descend(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p, Py_ssize_t own,
    double blur, Foot* out,
) noexcept nogil

cdef Py_ssize_t nearest_about(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil


cdef inline Py_ssize_t following(const Polyline* line, Py_ssize_t row) noexcept nogil:
    return row + 1 if row + 1 < line.start + line.nodes else line.start


cdef inline Py_ssize_t preceding(const Polyline* line, Py_ssize_t row) noexcept nogil:
    return row - 1 if row > line.start else line.start + line.nodes - 1


cdef inline bint is_end(const Polyline* line, Py_ssize_t row) noexcept nogil:
    return not line.closed and (row == line.start or row == line.start + line.nodes - 1)


cdef inline double separation(const double* a, const double* b) noexcept nogil:
    return sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]))


cdef inline double to_edge(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double t = foot(p, a, b)
    cdef double[2] nearest = [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
    return separation(p, nearest)


cdef inline int zone(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    """−1 if p lies behind the edge, 1 if beyond it, and 0 if beside it."""
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double ex = b[0] - a[0], ey = b[1] - a[1]
    if (p[0] - a[0]) * ex + (p[1] - a[1]) * ey < 0:
        return -1
    return (p[0] - b[0]) * ex + (p[1] - b[1]) * ey >= 0


cdef inline void tangent(
    const double* xy, const Polyline* line, Py_ssize_t edge, double* out
) noexcept nogil:
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double scale = 1 / separation(a, b)
    out[0], out[1] = (b[0] - a[0]) * scale, (b[1] - a[1]) * scale


cdef inline bint is_nearest(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    """Whether the distance has a local minimum on this edge, or at the vertex that it leaves."""
    cdef int here = zone(xy, line, edge, p)
    if here < 0:
        return is_end(line, edge) or zone(xy, line, preceding(line, edge), p) > 0
    return here == 0 or is_end(line, following(line, edge))


cdef inline Py_ssize_t locate(
    const double* xy, const Polyline* line, double place, double* point
) noexcept nogil:
    """The point at i + u, and the row of node i."""
    cdef Py_ssize_t i = <Py_ssize_t> place, row = line.start + i % line.nodes
    cdef const double* b = xy + 2 * following(line, row)
    point[0] = xy[2 * row] + (place - i) * (b[0] - xy[2 * row])
    point[1] = xy[2 * row + 1] + (place - i) * (b[1] - xy[2 * row + 1])
    return row
