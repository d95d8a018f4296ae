"""Points on the zero level of a field's bicubic interpolant."""


def project(const double[:, ::1] u, double[:, ::1] points):
    """Move points, given as (column, row), onto the zero level wherever it is within reach."""
    if u.shape[0] < 4 or u.shape[1] < 4 or points.shape[1] != 2:
        raise ValueError("expected a field of at least 4 × 4 nodes, and (n, 2) points")
    cdef Py_ssize_t k
    with nogil:
        for k in range(points.shape[0]):
            settle(u, &points[k, 0], &points[k, 1])
