"""Incomplete LU for a 5 × 5 stencil on a grid, keeping the fill within a window.

With the nodes in row order, exact factors couple a node to two whole rows on either side. The
couplings die out with distance, so only those within `reach` columns are kept.
"""

import numpy as np

from libc.string cimport memcpy

from wf._ext.vectors cimport Row, Source, cloned_void


cdef class WindowedLU:
    """Of a CSR matrix over a grid with `columns` columns. A zero pivot gives no finite solution."""

    cdef Py_ssize_t columns, reach
    # A node's window is five rows of 2·reach + 1 weights: L before its middle, which holds the
    # inverse pivot, and U after it. Solving is bound by memory, hence single precision.
    cdef float[:, ::1] lower, upper

    def __init__(self, const double[::1] data, const int[::1] indices, const int[::1] indptr,
                 Py_ssize_t columns, Py_ssize_t reach):
        cdef Py_ssize_t n = indptr.shape[0] - 1, width = 2 * reach + 1, half = 2 * width + reach
        if reach < 2 or columns < 1 or n % columns:
            raise ValueError("the matrix is not over such a grid, or the reach is under 2")
        self.columns, self.reach = columns, reach
        self.lower = np.empty((n, half), dtype=np.float32)
        self.upper = np.empty((n, half + 1), dtype=np.float32)
        cdef double[:, :, ::1] recent = np.empty((3, columns, half + 1))  # U of the last rows
        cdef double[::1] window = np.empty(5 * width)
        cdef Py_ssize_t node, i, j, k, s, r, start
        with nogil:
            for node in range(n):
                j, i = node // columns, node % columns
                window[:] = 0
                s, start = 0, (j - 2) * columns
                for k in range(indptr[node], indptr[node + 1]):
                    while indices[k] >= start + columns:
                        s, start = s + 1, start + columns
                    r = indices[k] - start - i
                    if s > 4 or indices[k] < start or not -2 <= r <= 2:
                        raise ValueError("the matrix is not that of a sorted 5 × 5 stencil")
                    window[s * width + reach + r] = data[k]
                for s in range(-min(j, 2), 1):
                    eliminate(&window[half + s * width], &recent[(j + s) % 3, i, 0],
                              -min(reach, i), min(reach + 1, columns - i) if s else 0, reach)
                window[half] = 1 / window[half]
                for k in range(half):
                    self.lower[node, k] = <float> window[k]
                for k in range(half + 1):
                    self.upper[node, k] = <float> window[half + k]
                memcpy(&recent[j % 3, i, 0], &window[half], (half + 1) * sizeof(double))

    def solve(self, const double[::1] right):
        cdef Py_ssize_t n = self.lower.shape[0], reach = self.reach, columns = self.columns
        if right.shape[0] != n:
            raise ValueError("the right-hand side does not fit the matrix")
        # Weights that point off the grid are nil, so padding spares every test for its edge.
        cdef Py_ssize_t pad = 2 * columns + reach, width = 2 * reach + 1, node, at, r
        result = np.zeros(n + 2 * pad)
        cdef double[::1] x = result
        cdef const float[:, ::1] lower = self.lower, upper = self.upper
        cdef double total
        with nogil:
            for node in range(n):
                at = pad + node - reach
                total = right[node] - dots(&lower[node, 0], &x[at - 2 * columns], columns, width)
                for r in range(reach):
                    total -= lower[node, 2 * width + r] * x[at + r]
                x[pad + node] = total
            for node in range(n - 1, -1, -1):
                at = pad + node
                total = x[at] - dots(&upper[node, reach + 1], &x[at + columns - reach], columns,
                                     width)
                for r in range(reach, 0, -1):
                    total -= upper[node, r] * x[at + r]
                x[at] = total * upper[node, 0]
        return result[pad:pad + n]


cdef inline double dots(const float *weights, const double *x, Py_ssize_t columns,
                        Py_ssize_t width) noexcept nogil:
    """Two rows of a window times x, in four sums that need not wait for one another."""
    cdef double a = weights[0] * x[0], b = weights[width] * x[columns], c = 0, d = 0
    cdef Py_ssize_t r
    for r in range(1, width, 2):
        a += weights[r] * x[r]
        c += weights[r + 1] * x[r + 1]
        b += weights[width + r] * x[columns + r]
        d += weights[width + r + 1] * x[columns + r + 1]
    return (a + c) + (b + d)


cdef cloned_void eliminate(double *row, const double *upper, Py_ssize_t start, Py_ssize_t stop,
                           Py_ssize_t reach) noexcept nogil:
    """Turn row[start:stop] of a window into L, by the U of the nodes at these column offsets."""
    cdef Py_ssize_t width = 2 * reach + 1, r, t, low, high
    cdef const double *pivot
    cdef double multiple
    for r in range(start, stop):
        pivot = upper + r * (2 * width + reach + 1)
        multiple = row[r] * pivot[0]
        row[r] = multiple
        low, high = -reach - min(r, 0), reach + 1 - max(r, 0)
        for t in range(1, high):
            row[r + t] -= multiple * pivot[t]
        subtract(row + r + width + low, row + r + 2 * width + low, pivot + width + low, width,
                 multiple, high - low)


cdef inline void subtract(Row first, Row second, Source rows, Py_ssize_t width, double multiple,
                          Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(count):
        first[t] -= multiple * rows[t]
        second[t] -= multiple * rows[width + t]
