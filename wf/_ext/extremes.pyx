"""How far points reach: their bounds, and their largest distance from curves.

A curve is given by its nodes and their curvatures. Over an edge of length r, it is the cubic whose
curvature runs from a to b, which lies r²·u(1 − u)·((2 − u)a + (1 + u)b)/6 right of the chord.
"""

from libc.math cimport INFINITY, sqrt

from wf._ext.proximity cimport foot


cdef struct Edges:
    const double* xy
    const double* curvature
    const Py_ssize_t* following
    const Py_ssize_t* preceding


cdef inline double square_to(const Edges* edges, Py_ssize_t i, const double* p) noexcept nogil:
    cdef Py_ssize_t ahead = edges.following[i]
    cdef const double* a = edges.xy + 2 * i
    cdef const double* b = edges.xy + 2 * ahead
    cdef double u = foot(p, a, b), dx = b[0] - a[0], dy = b[1] - a[1]
    cdef double bulge = u * (1 - u) * sqrt(dx * dx + dy * dy) / 6
    bulge *= (2 - u) * edges.curvature[i] + (1 + u) * edges.curvature[ahead]
    dx, dy = p[0] - a[0] - u * dx - bulge * dy, p[1] - a[1] - u * dy + bulge * dx
    return dx * dx + dy * dy


cdef inline double descend(const Edges* edges, Py_ssize_t* edge, const double* p) noexcept nogil:
    """Walk along the curve to the nearest edge that this one leads to."""
    cdef double least = square_to(edges, edge[0], p), square
    cdef const Py_ssize_t* step = edges.following
    cdef int _way
    for _way in range(2):
        square = square_to(edges, step[edge[0]], p)
        while square < least:
            least, edge[0] = square, step[edge[0]]
            square = square_to(edges, step[edge[0]], p)
        step = edges.preceding
    return least


def farthest(
    const double[:, ::1] points, const double[:, ::1] nodes, const double[::1] curvature,
    const Py_ssize_t[::1] following, const Py_ssize_t[::1] preceding, double negligible,
):
    """The largest distance of a point from the curves; an open one's end follows itself.

    Points in order along a curve take linear time, since each search starts where the last one
    ended. Only a distance that is not negligible, and twice any that is confirmed, is confirmed
    against all the edges. So the result is never too small, and at most that much too large.
    """
    cdef Py_ssize_t n = nodes.shape[0], i, j, edge = 0
    if not n or points.shape[1] != 2 or nodes.shape[1] != 2 or not (
        curvature.shape[0] == following.shape[0] == preceding.shape[0] == n
    ):
        raise ValueError("each node needs a curvature, and the nodes after and before it")
    for j in range(n):
        if not (0 <= following[j] < n and 0 <= preceding[j] < n):
            raise ValueError("an edge ends at a node that does not exist")
    cdef Edges edges = Edges(&nodes[0, 0], &curvature[0], &following[0], &preceding[0])
    cdef double most = 0, doubtful = negligible * negligible, square, other
    with nogil:
        for i in range(points.shape[0]):
            square = descend(&edges, &edge, &points[i, 0])
            if not square <= doubtful:
                square = INFINITY
                for j in range(n):
                    other = square_to(&edges, j, &points[i, 0])
                    if other < square:
                        square, edge = other, j
                doubtful = max(doubtful, 4 * square)
            most = max(most, square)
    return sqrt(most)


def bounds(const double[:, :] points):
    """((left, right), (bottom, top)), which NumPy takes ten times as long to find."""
    cdef double left = INFINITY, right = -INFINITY, bottom = INFINITY, top = -INFINITY, probe = 0
    cdef Py_ssize_t i
    if points.shape[1] != 2:
        raise ValueError("points must be (n, 2)")
    with nogil:
        for i in range(points.shape[0]):
            left, right = min(left, points[i, 0]), max(right, points[i, 0])
            bottom, top = min(bottom, points[i, 1]), max(top, points[i, 1])
            if points[i, 0] != points[i, 0] or points[i, 1] != points[i, 1]:
                probe = points[i, 0] + points[i, 1]  # a NaN must show
    return (left + probe, right + probe), (bottom + probe, top + probe)
