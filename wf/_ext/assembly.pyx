"""The matrix I − τL of the paper's semi-implicit step, where L has the coefficients of a field.

L is the operator of rate.pyx. A row is made by composition: the four fluxes of a node are
weights on w at 3 × 3 nodes, and each w is weights on u at five. The two outer rings are
extrapolated, so their weights fold inward, and only the inner nodes are unknowns.
"""

import numpy as np

from libc.math cimport sqrt
from libc.stdlib cimport abs
from libc.string cimport memset

cdef enum:
    EAST, NORTH

cdef enum:
    P, ALONG, ACROSS  # on a face: 1/Q, and the parts of ∇u/Q

cdef enum:
    MEAN_Q, W  # at a node: Q̄ and h·w


cdef class Assembler:
    """Fills the `data` of a CSR matrix whose `indices` and `indptr` never change."""

    cdef readonly object indices, indptr
    cdef Py_ssize_t rows, columns, entries
    cdef double h, epsilon
    cdef double[:, :, :, ::1] face
    cdef double[:, :, ::1] node

    def __init__(self, Py_ssize_t rows, Py_ssize_t columns, double h, double epsilon):
        if min(rows, columns) < 6 or 21 * rows * columns >= 2**31:
            raise ValueError("the grid needs 6 nodes each way, and 32-bit indices")
        self.rows, self.columns, self.h, self.epsilon = rows, columns, h, epsilon
        self.face = np.zeros((rows, columns, 2, 3))
        self.node = np.zeros((rows, columns, 2))
        cdef int[::1] indices = np.empty(21 * rows * columns, dtype=np.intc)
        cdef int[::1] indptr = np.zeros((rows - 4) * (columns - 4) + 1, dtype=np.intc)
        cdef int i, j, r, s, k = 0
        for j in range(2, rows - 2):
            for i in range(2, columns - 2):
                for s in range(-2, 3):
                    for r in range(-2, 3):
                        if stored(j, i, s, r, rows, columns):
                            indices[k] = (j + s - 2) * (columns - 4) + i + r - 2
                            k += 1
                indptr[(j - 2) * (columns - 4) + i - 1] = k
        self.entries = k
        self.indices, self.indptr = np.asarray(indices[:k]), np.asarray(indptr)

    def fill(self, const double[:, ::1] u, double tau, double[::1] data):
        if u.shape[0] != self.rows or u.shape[1] != self.columns or len(data) != self.entries:
            raise ValueError("the arrays do not fit the grid")
        cdef Py_ssize_t rows = self.rows, columns = self.columns, i, j, k = 0
        cdef int r, s
        cdef double[5][5] weights
        cdef double scale = tau / (self.h * self.h) / (self.h * self.h)
        with nogil:
            self.freeze(u)
            for j in range(2, rows - 2):
                for i in range(2, columns - 2):
                    self.compose(j, i, -scale * self.node[j, i, MEAN_Q], weights)
                    weights[2][2] += 1
                    fold(&weights[2][2], 1, 5, i - 2, columns - 3 - i)
                    fold(&weights[2][2], 5, 1, j - 2, rows - 3 - j)
                    for s in range(-2, 3):
                        for r in range(-2, 3):
                            if stored(j, i, s, r, rows, columns):
                                data[k] = weights[2 + s][2 + r]
                                k += 1

    cdef void freeze(self, const double[:, ::1] u) noexcept nogil:
        """Face [j, i] lies east or north of node [j, i]."""
        cdef Py_ssize_t i, j
        cdef double *east
        cdef double *north
        for j in range(self.rows - 1):
            for i in range(self.columns - 1):
                east, north = &self.face[j, i, EAST, 0], &self.face[j, i, NORTH, 0]
                if j:
                    self.measure(east, u[j, i + 1] - u[j, i],
                                 u[j + 1, i] + u[j + 1, i + 1] - u[j - 1, i] - u[j - 1, i + 1])
                if i:
                    self.measure(north, u[j + 1, i] - u[j, i],
                                 u[j, i + 1] + u[j + 1, i + 1] - u[j, i - 1] - u[j + 1, i - 1])
                if i and j:
                    self.node[j, i, MEAN_Q] = 0.25 * (
                        1 / east[P] + 1 / self.face[j, i - 1, EAST, P]
                        + 1 / north[P] + 1 / self.face[j - 1, i, NORTH, P]
                    )
                    self.node[j, i, W] = self.node[j, i, MEAN_Q] * (
                        east[ALONG] - self.face[j, i - 1, EAST, ALONG]
                        + north[ALONG] - self.face[j - 1, i, NORTH, ALONG]
                    )

    cdef void measure(self, double *face, double ahead, double sides) noexcept nogil:
        cdef double along = ahead / self.h, across = 0.25 * sides / self.h
        face[P] = 1 / sqrt(self.epsilon * self.epsilon + along * along + across * across)
        face[ALONG], face[ACROSS] = along * face[P], across * face[P]

    cdef void compose(self, Py_ssize_t j, Py_ssize_t i, double scale,
                      double[5][5] on_u) noexcept nogil:
        """The weights of u in scale·h⁴·div(½ŵ²/Q³ ∇u − 𝔼∇w) at node [j, i]."""
        cdef double[3][3] on_w
        cdef const double *face
        cdef double mean_w, weight, part
        cdef int side, r, s, a, b
        memset(on_u, 0, 25 * sizeof(double))
        memset(on_w, 0, 9 * sizeof(double))
        for side in range(4):
            r, s = toward(side), toward(side ^ 1)
            face = &self.face[j - (s < 0), i - (r < 0), side % 2, 0]
            mean_w = 0.5 * (self.node[j, i, W] + self.node[j + s, i + r, W])
            weight = 0.5 * scale * mean_w * mean_w * face[P] * face[P] * face[P]
            on_u[2 + s][2 + r] += weight
            on_u[2][2] -= weight
            weight = scale * face[P] * (1 - face[ALONG] * face[ALONG])
            on_w[1 + s][1 + r] -= weight
            on_w[1][1] += weight
            # (r, s) points out of the cell, so with its parts swapped it points across the face.
            weight = 0.25 * scale * face[P] * face[ALONG] * face[ACROSS]
            on_w[1 + r][1 + s] += weight
            on_w[1 + s + r][1 + r + s] += weight
            on_w[1 - r][1 - s] -= weight
            on_w[1 + s - r][1 + r - s] -= weight
        for b in range(-1, 2):
            for a in range(-1, 2):
                weight = on_w[1 + b][1 + a] * self.node[j + b, i + a, MEAN_Q]
                for side in range(4):
                    r, s = toward(side), toward(side ^ 1)
                    part = weight * self.face[j + b - (s < 0), i + a - (r < 0), side % 2, P]
                    on_u[2 + b + s][2 + a + r] += part
                    on_u[2 + b][2 + a] -= part


cdef inline int toward(int side) noexcept nogil:
    """The x part of the normal of side 0 to 3: east, north, west, south."""
    return (side == 0) - (side == 2)


cdef inline void fold(double *centre, int step, int across, Py_ssize_t behind,
                      Py_ssize_t ahead) noexcept nogil:
    """Pass on the weights beyond the `behind` and `ahead` inner nodes, by u₀ = 2u₁ − u₂."""
    cdef int sign, reach, line
    cdef double *weight
    for sign in range(-1, 2, 2):
        for reach in range(2, ahead if sign > 0 else behind, -1):
            for line in range(-2, 3):
                weight = centre + sign * reach * step + line * across
                weight[-sign * step] += 2 * weight[0]
                weight[-2 * sign * step] -= weight[0]
                weight[0] = 0


cdef inline bint stored(Py_ssize_t j, Py_ssize_t i, int s, int r, Py_ssize_t rows,
                        Py_ssize_t columns) noexcept nogil:
    return abs(r) + abs(s) < 4 and 2 <= j + s < rows - 2 and 2 <= i + r < columns - 2
