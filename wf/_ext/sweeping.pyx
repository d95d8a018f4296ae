"""Fast sweeping for |∇d| = 1 (Zhao, Math. Comp. 74, 2005), in units of one cell."""

from libc.math cimport fabs, sqrt

# Rows swept side by side, each a node behind the last. The result is that of plain
# Gauss–Seidel, but the square roots of different rows need not wait for one another.
cdef enum:
    ABREAST = 4


def sweep(double[:, ::1] distance):
    """Extend distances from the fixed nodes, which are marked by a negative sign (or as 0).

    Free nodes start at any upper bound. The outermost ring is padding, and is only read.
    """
    cdef Py_ssize_t rows = distance.shape[0] - 2, columns = distance.shape[1] - 2
    cdef Py_ssize_t block, front, k, across, up, right
    cdef int direction
    with nogil:
        # A shortest path to the curves is straight, so one of the four orders follows it.
        for direction in range(4):
            up, right = direction < 2, direction % 2
            for block in range((rows + ABREAST - 1) // ABREAST):
                for front in range(columns + ABREAST - 1):
                    for k in range(ABREAST):
                        across = block * ABREAST + k
                        if across < rows and 0 <= front - k < columns:
                            relax(
                                distance,
                                1 + across if up else rows - across,
                                1 + front - k if right else columns - front + k,
                            )


cdef inline void relax(double[:, ::1] d, Py_ssize_t j, Py_ssize_t i) noexcept nogil:
    """Godunov's upwind update: (d − a)₊² + (d − b)₊² = 1."""
    cdef double a = min(fabs(d[j, i - 1]), fabs(d[j, i + 1]))
    cdef double b = min(fabs(d[j - 1, i]), fabs(d[j + 1, i]))
    cdef double gap = min(fabs(a - b), 1.0)
    d[j, i] = min(d[j, i], min(a, b) + 0.5 * (gap + sqrt(2 - gap * gap)))
