"""The slow and sure cyclic pentadiagonal solve, for matrices that need pivots.

In the order 0, n−1, 1, n−2, ... the ring is an ordinary band of half width 4. Givens rotations
make it triangular, and unlike row exchanges they cannot grow its entries.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, hypot, sqrt
from libc.stdlib cimport calloc, free

cdef enum:
    HALF = 4
    WIDTH = 3 * HALF + 1  # of a stored row: columns row − HALF to row + 2·HALF


cdef inline Py_ssize_t folded(Py_ssize_t i, Py_ssize_t n) noexcept nogil:
    return 2 * i if 2 * i < n else 2 * (n - 1 - i) + 1


cdef inline void rotate(double* top, double* low, int size, double cos, double sin) noexcept nogil:
    cdef int j
    for j in range(size):
        top[j], low[j] = cos * top[j] + sin * low[j], cos * low[j] - sin * top[j]


cdef bint solve_folded(double* rows, Py_ssize_t n, int count) noexcept nogil:
    """Each row holds WIDTH entries and then its right-hand sides, which become the solution."""
    cdef Py_ssize_t stride = WIDTH + count, i
    cdef double* top
    cdef double* low
    cdef double radius, cos, sin
    cdef double largest = 0
    cdef int j, k
    for i in range(n):
        for k in range(WIDTH, WIDTH + count):
            largest = max(largest, fabs(rows[i * stride + k]))
    for i in range(n):
        top = rows + i * stride
        for j in range(1, min(HALF + 1, n - i)):
            low = top + j * stride
            if low[HALF - j] != 0:
                radius = hypot(top[HALF], low[HALF - j])
                cos, sin = top[HALF] / radius, low[HALF - j] / radius
                rotate(top + HALF, low + HALF - j, 2 * HALF + 1, cos, sin)
                rotate(top + WIDTH, low + WIDTH, count, cos, sin)
        if not fabs(top[HALF]) > 8 * DBL_EPSILON * sqrt(n):
            return False
    for i in range(n - 1, -1, -1):
        top = rows + i * stride
        for k in range(WIDTH, WIDTH + count):
            for j in range(1, min(2 * HALF + 1, n - i)):
                top[k] -= top[HALF + j] * top[j * stride + k]
            top[k] /= top[HALF]
            # The diagonal need not show a singular matrix, but the solution's size does.
            if not fabs(top[k]) * 64 * DBL_EPSILON - largest <= 0:
                return False
    return True


cdef bint solve_pivoted(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    Py_ssize_t n, int count,
) noexcept nogil:
    # Allocated here because the schemes come this way only on a step that is about to fail.
    cdef Py_ssize_t stride = WIDTH + count, i, row
    cdef double* rows = <double*> calloc(n * stride, sizeof(double))
    cdef double scale
    cdef int k
    if rows == NULL:
        return False
    for i in range(n):
        row = folded(i, n)
        scale = 0
        for k in range(5):
            scale += fabs(bands[k, i])
        for k in range(5):
            rows[row * stride + HALF + folded((i + k - 2 + n) % n, n) - row] = bands[k, i] / scale
        for k in range(count):
            rows[row * stride + WIDTH + k] = sides[k, i] / scale
    cdef bint solved = solve_folded(rows, n, count)
    for i in range(n):
        for k in range(count):
            x[k, i] = rows[folded(i, n) * stride + WIDTH + k]
    free(rows)
    return solved
