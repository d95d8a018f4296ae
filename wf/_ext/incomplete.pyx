"""Incomplete LU for a 5 × 5 stencil on a grid, keeping the fill within a window.

With the nodes in row order, exact factors couple a node to two whole rows on either side. The
couplings die out with distance, so only those within `reach` columns are kept. A node's window is
five rows of 2·reach + 1 weights: L before its middle, the inverse pivot there, and U after it.
"""

import numpy as np

from libc.string cimport memcpy

from wf._ext.vectors cimport Row, Source, wide_void

# Weights that are updated together. Rows are padded by as many zeros.
cdef extern from *:
    """
    #ifdef __GNUC__
    typedef double wf_lanes __attribute__((vector_size(32), aligned(8), may_alias));
    #else
    typedef double wf_lanes;
    #endif
    #define WF_LANES ((Py_ssize_t) (sizeof(wf_lanes) / sizeof(double)))
    """
    ctypedef double Lanes "wf_lanes"
    const Py_ssize_t LANES "WF_LANES"


cdef class WindowedLU:
    """Of a CSR matrix over a grid with `columns` columns. A zero pivot gives no finite solution."""

    cdef Py_ssize_t reach
    # [row, place in the window, column]. Solving is bound by memory, hence single precision.
    cdef float[:, :, ::1] factors

    def __init__(self, const double[::1] data, const int[::1] indices, const int[::1] indptr,
                 Py_ssize_t columns, Py_ssize_t reach):
        cdef Py_ssize_t n = indptr.shape[0] - 1, width = 2 * reach + 1, pitch = width + LANES
        if reach < 2 or columns < 1 or n % columns:
            raise ValueError("the matrix is not over such a grid, or the reach is under 2")
        self.reach = reach
        self.factors = np.empty((n // columns, 5 * width, columns), dtype=np.float32)
        cdef double[:, :, :, ::1] upper = np.zeros((3, columns, 3, pitch))  # of the last rows
        cdef double[:, ::1] window = np.zeros((5, pitch))
        cdef Py_ssize_t node, i, j, k, s, r, start
        with nogil:
            for node in range(n):
                j, i = node // columns, node % columns
                window[:, :] = 0
                s, start = 0, (j - 2) * columns
                for k in range(indptr[node], indptr[node + 1]):
                    while indices[k] >= start + columns:
                        s, start = s + 1, start + columns
                    r = indices[k] - start - i
                    if s > 4 or indices[k] < start or not -2 <= r <= 2:
                        raise ValueError("the matrix is not that of a sorted 5 × 5 stencil")
                    window[s, reach + r] = data[k]
                for s in range(-min(j, 2), 1):
                    eliminate(&window[2 + s, reach], &upper[(j + s) % 3, i, 0, reach],
                              -min(reach, i), min(reach + 1, columns - i), s == 0, reach)
                window[2, reach] = 1 / window[2, reach]
                for s in range(3):
                    memcpy(&upper[j % 3, i, s, 0], &window[2 + s, 0], width * sizeof(double))
                for s in range(5):
                    for k in range(width):
                        self.factors[j, s * width + k, i] = <float> window[s, k]

    def solve(self, const double[::1] right):
        cdef const float[:, :, ::1] f = self.factors
        cdef Py_ssize_t rows = f.shape[0], columns = f.shape[2], reach = self.reach, i, j, r
        if right.shape[0] != rows * columns:
            raise ValueError("the right-hand side does not fit the matrix")
        # Weights that point off the grid are nil, so padding spares every test for its edge.
        cdef Py_ssize_t width = 2 * reach + 1, middle = 2 * width + reach
        padded = np.zeros((rows + 4, columns + 2 * reach))
        cdef double[:, ::1] x = padded
        cdef double *row
        cdef double total
        with nogil:
            for j in range(rows):
                row = &x[j + 2, reach]
                memcpy(row, &right[j * columns], columns * sizeof(double))
                subtract_rows(row, &f[j, 0, 0], &x[j, 0], &x[j + 1, 0], columns, width)
                for i in range(columns):
                    total = row[i]
                    for r in range(-reach, 0):
                        total -= f[j, middle + r, i] * row[i + r]
                    row[i] = total
            for j in range(rows - 1, -1, -1):
                row = &x[j + 2, reach]
                subtract_rows(row, &f[j, 3 * width, 0], &x[j + 3, 0], &x[j + 4, 0], columns, width)
                for i in range(columns - 1, -1, -1):
                    total = row[i]
                    for r in range(reach, 0, -1):
                        total -= f[j, middle + r, i] * row[i + r]
                    row[i] = total * f[j, middle, i]
        return padded[2:rows + 2, reach:reach + columns].ravel()


cdef wide_void subtract_rows(Row out, const float *weights, Source first, Source second,
                             Py_ssize_t columns, Py_ssize_t width) noexcept nogil:
    """Take from a row of the solution what two finished rows give it."""
    cdef Py_ssize_t i, k
    for k in range(width):
        for i in range(columns):
            out[i] -= (weights[k * columns + i] * first[i + k]
                       + weights[(width + k) * columns + i] * second[i + k])


cdef wide_void eliminate(Row row, Source upper, Py_ssize_t start, Py_ssize_t stop, bint own,
                         Py_ssize_t reach) noexcept nogil:
    """Turn row[start:stop] of a window into L, by the U of the nodes at these column offsets.

    In the node's `own` row, only the nodes before it are pivots.
    """
    cdef Py_ssize_t pitch = 2 * reach + 1 + LANES, pivots = 0 if own else stop, r, t, block, at, end
    cdef Py_ssize_t step = 3 * pitch - 1  # upper[r * step + t]: the U of node r at column t
    cdef double total
    cdef Lanes first, second
    for t in range(start, stop):
        total, r = row[t], max(start, t - reach)
        at, end = r * step + t, min(t, pivots) * step + t
        while at < end:  # a counted loop would be vectorised with gathers, and run slower
            total -= row[r] * upper[at]
            r, at = r + 1, at + step
        row[t] = total * upper[t * step + t] if t < pivots else total
    for block in range((2 * reach + LANES) // LANES):
        t = block * LANES - reach
        first, second = (<Lanes *> &row[pitch + t])[0], (<Lanes *> &row[2 * pitch + t])[0]
        for r in range(max(start, t - reach), min(pivots, t + LANES + reach)):
            first -= row[r] * (<const Lanes *> &upper[r * step + pitch + t])[0]
            second -= row[r] * (<const Lanes *> &upper[r * step + 2 * pitch + t])[0]
        (<Lanes *> &row[pitch + t])[0] = first
        (<Lanes *> &row[2 * pitch + t])[0] = second
