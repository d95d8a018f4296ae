"""The flow linearised about a smooth curve, with the curve's own differences of order 8.

An inward displacement δ changes the curvature by Cδ = δ_ss + k²δ, and k_ss by
(Cδ)_ss + k·k_s·δ_s + (2k·k_ss + k_s²)·δ. So it lowers the speed β by

    (bending + diffusion)·(that change of k_ss) + (3/2·bending·k² − pull)·Cδ.

This is the matrix of a slow curve's steps, too: the pentadiagonal one errs by more than the rate of
a slow mode.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY

from wf._ext.modes cimport Nodes, local_growth
from wf._ext.smooth_curve cimport REACH, first_difference, second_difference

cdef enum:
    WIDTH = 2 * REACH + 1  # of a difference

cdef enum:  # rows of `values`
    NORMAL_X, NORMAL_Y, ROWS


cdef void find_weights(double* first, double* second) noexcept:
    """Those of the differences, which are what each gives for a lone 1."""
    cdef double spike[2 * WIDTH - 1]
    cdef int d
    for d in range(2 * WIDTH - 1):
        spike[d] = d == WIDTH - 1
    for d in range(WIDTH):
        first[d] = first_difference(spike, WIDTH - 1 + REACH - d)
        second[d] = second_difference(spike, WIDTH - 1 + REACH - d)


cdef double FIRST[WIDTH]
cdef double SECOND[WIDTH]
find_weights(FIRST, SECOND)


cdef inline void second_derivative(const Geometry* g, Py_ssize_t i, double* weights) noexcept nogil:
    """The weights of δ_ss at node i."""
    cdef double inverse_square = 1 / (g.edge[i] * g.edge[i])
    cdef int d
    for d in range(WIDTH):
        weights[d] = (SECOND[d] - g.stretch[i] * FIRST[d]) * inverse_square


cdef class SmoothModes(Modes):
    def __init__(self, flow):
        super().__init__(flow)
        self.values = np.empty((ROWS, 0))
        self.free = True

    cdef void look_at(
        self, const Geometry* curve, Measures measures, double tension
    ) noexcept nogil:
        self.curve = curve
        self.measures = measures
        self.tension = tension
        self.assembled = False

    cdef double growth_bound(self) noexcept nogil:
        cdef const Geometry* g = self.curve
        cdef double most = -INFINITY, pull = self.law.pull + self.tension
        cdef Py_ssize_t i
        for i in range(g.n):
            most = max(most, local_growth(self.law, pull, g.k[i], g.k_s[i], g.k_ss[i]))
        return most

    cdef int assemble(self) except -1 nogil:
        cdef const Geometry* g = self.curve
        cdef double stiffness = self.law.bending + self.law.diffusion
        cdef double pull = self.law.pull + self.tension
        cdef double outer[WIDTH]
        cdef double entries[2 * WIDTH - 1]
        cdef double k, total, slope, trace = 0
        cdef Py_ssize_t i, j
        cdef int d, e
        if g.n > self.values.shape[1]:
            with gil:
                self.values = np.empty((ROWS, g.n + g.n // 4))
                self.changes = np.empty(WIDTH * (self.values.shape[1] + 2 * REACH))
        cdef double* changes = &self.changes[0]
        for i in range(g.n + 2 * REACH):
            j = (i + g.n - REACH) % g.n
            second_derivative(g, j, changes + WIDTH * i)
            changes[WIDTH * i + REACH] += g.k[j] * g.k[j]
        self.matrix.clear(g.n, 2 * REACH)
        for i in range(g.n):
            k = g.k[i]
            second_derivative(g, i, outer)
            for d in range(WIDTH):
                outer[d] *= stiffness  # the weight of Cδ at the node i + d − REACH
            outer[REACH] += 1.5 * self.law.bending * k * k - pull
            for e in range(2 * WIDTH - 1):
                total = 0
                for d in range(max(e - WIDTH + 1, 0), min(e + 1, WIDTH)):
                    total += outer[d] * changes[WIDTH * (i + d) + e - d]
                entries[e] = total
            slope = stiffness * k * g.k_s[i] / g.edge[i]
            for d in range(WIDTH):
                entries[REACH + d] += slope * FIRST[d]
            entries[2 * REACH] += stiffness * (2 * k * g.k_ss[i] + g.k_s[i] * g.k_s[i])
            for d in range(2 * WIDTH - 1):
                entries[d] *= g.edge[i]
            self.matrix.add_row(i, entries)
            trace += entries[2 * REACH]
            self.values[NORMAL_X, i] = -g.y1[i] / g.edge[i]
            self.values[NORMAL_Y, i] = g.x1[i] / g.edge[i]
        self.noise = 2 * DBL_EPSILON * abs(trace) / self.measures.length
        self.curvature = g.k
        self.nodes = Nodes(
            g.n, 1, g.x, g.y, &self.values[NORMAL_X, 0], &self.values[NORMAL_Y, 0], g.edge
        )
        return 0
