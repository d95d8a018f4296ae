"""The piecewise bicubic interpolant of a field, and closest points on its zero level.

Positions are in cells: (x, y) = (column, row).
"""

from libc.math cimport fabs


cdef struct Sample:
    double value, dx, dy


cdef inline Py_ssize_t lagrange(
    double x, Py_ssize_t nodes, double *weight, double *slope
) noexcept nogil:
    """Fill the weights of the four nodes about x, and return the first of these nodes."""
    cdef Py_ssize_t first = min(max(<Py_ssize_t> x - 1, 0), nodes - 4)
    cdef double a = x - first, b = a - 1, c = a - 2, d = a - 3
    cdef double ab = a * b, cd = c * d, sixth = 1.0 / 6
    weight[0] = -sixth * b * cd
    weight[1] = 0.5 * a * cd
    weight[2] = -0.5 * ab * d
    weight[3] = sixth * ab * c
    slope[0] = -sixth * (cd + b * (c + d))
    slope[1] = 0.5 * (cd + a * (c + d))
    slope[2] = -0.5 * (ab + d * (a + b))
    slope[3] = sixth * (ab + c * (a + b))
    return first


cdef inline Sample interpolate(const double[:, ::1] u, double x, double y) noexcept nogil:
    cdef double[4] wx, wy, sx, sy
    cdef Py_ssize_t left = lagrange(x, u.shape[1], wx, sx), low = lagrange(y, u.shape[0], wy, sy)
    cdef Py_ssize_t i, j
    cdef double value, slope
    cdef Sample result = Sample(0, 0, 0)
    for j in range(4):
        value = slope = 0
        for i in range(4):
            value += wx[i] * u[low + j, left + i]
            slope += sx[i] * u[low + j, left + i]
        result.value += wy[j] * value
        result.dx += wy[j] * slope
        result.dy += sy[j] * value
    return result


cdef inline bint settle(const double[:, ::1] u, double *x, double *y) noexcept nogil:
    """Move a point along the gradient onto the zero level, by Newton's method.

    Where there is no zero within half a cell, as on a ridge, leave it and return False.
    """
    cdef double px = x[0], py = y[0], square, step
    cdef Sample at
    for _ in range(12):
        at = interpolate(u, px, py)
        square = at.dx * at.dx + at.dy * at.dy
        if not square > 0:
            return False
        step = at.value / square
        px -= step * at.dx
        py -= step * at.dy
        if not (fabs(px - x[0]) <= 0.5 and fabs(py - y[0]) <= 0.5):
            return False
        if step * at.value < 1e-12:  # a move under 1e-6 cells leaves an error near its square
            x[0], y[0] = px, py
            return True
    return False
