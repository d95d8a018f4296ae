"""The Lagrangian scheme of Beneš, Mikula, Oberhuber and Ševčovič: section 3.1 and the appendix.

Symbols are the paper's. Edge i runs from x_{i−1} to x_i and carries a length r_i and a curvature
k_i; q_i = (r_i + r_{i+1})/2, and α_i is the tangential velocity of x_i. Work arrays hold item i at
index i + PAD, with periodic copies on both sides. Most loops write a single array, because that is
what lets the compiler vectorise them.
"""

import numpy as np

from libc.math cimport exp, fabs

from wf._ext.cyclic cimport WORK_ROWS, solve_cyclic

cdef extern from "dispatch.h":
    ctypedef void cloned_void "wf_cloned_void"

cdef enum:
    PAD = 2

cdef enum:  # rows of the padded work array
    R, PER_R, PER_Q, K, ALPHA, K_BETA, STRETCH, NEAR, FAR, ROWS

# Below this, seven terms of the exponential's series are exact to round-off.
cdef double SERIES_LIMIT = 0.01


cdef inline void wrap(double[:, ::1] w, int row, Py_ssize_t n) noexcept nogil:
    w[row, 0], w[row, 1] = w[row, n], w[row, n + 1]
    w[row, n + PAD], w[row, n + PAD + 1] = w[row, PAD], w[row, PAD + 1]


cdef cloned_void invert_lengths(double[:, ::1] w, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    wrap(w, R, n)
    for i in range(n + 2 * PAD):
        w[PER_R, i] = 1 / w[R, i]
    for i in range(n + 2 * PAD - 1):
        w[PER_Q, i] = 2 / (w[R, i] + w[R, i + 1])


cdef cloned_void move_lengths(
    double[:, ::1] w, Py_ssize_t n, double tau, bint redistribute, double omega
) noexcept nogil:
    """Find r·k·β and α from the old level, and then the new r = exp(η)."""
    cdef double k, length = 0, mean = 0, alpha = 0, z
    cdef Py_ssize_t i
    cdef bint gentle = True
    for i in range(PAD, n + PAD):
        k = w[K, i]
        w[K_BETA, i] = -k * (
            (w[K, i + 1] - k) * w[PER_Q, i] - (k - w[K, i - 1]) * w[PER_Q, i - 1]
            + 0.5 * w[R, i] * k * k * k
        )
    if redistribute:
        for i in range(PAD, n + PAD):
            length += w[R, i]
            mean += w[K_BETA, i]
        mean, length = mean / length, length / n
        for i in range(PAD, n + PAD):
            z = omega * (length - w[R, i]) - w[R, i] * mean
            alpha += w[K_BETA, i] + z
            w[ALPHA, i] = alpha
            w[STRETCH, i] = tau * z * w[PER_R, i]
        w[ALPHA, n + PAD - 1] = 0  # x_n is x_0, which moves along its normal
    else:
        for i in range(PAD, n + PAD):
            w[STRETCH, i] = -tau * w[K_BETA, i] * w[PER_R, i]
    for i in range(PAD, n + PAD):
        gentle &= fabs(w[STRETCH, i]) < SERIES_LIMIT
    if gentle:
        for i in range(PAD, n + PAD):
            z = w[STRETCH, i]
            w[R, i] *= 1 + z * (1 + z * (
                1. / 2 + z * (1. / 6 + z * (1. / 24 + z * (1. / 120 + z * (1. / 720))))
            ))
    else:
        for i in range(PAD, n + PAD):
            w[R, i] *= exp(w[STRETCH, i])


cdef cloned_void fourth_difference(
    double[:, ::1] w, Py_ssize_t n, int link, int shift, int weight, double[:, ::1] bands
) noexcept nogil:
    """Fill the outer bands, and leave in NEAR the coupling of i to i + 1, in FAR that to i + 2.

    Items i and i + 1 are 1/w[link, i + shift] apart, and item i is 1/w[weight, i] long.
    """
    cdef double gap
    cdef Py_ssize_t i
    for i in range(n + PAD):
        w[FAR, i] = w[link, i + shift] * w[weight, i + 1] * w[link, i + shift + 1]
    for i in range(PAD - 1, n + PAD):
        gap = w[link, i + shift]
        w[NEAR, i] = -(w[FAR, i - 1] + w[FAR, i] + gap * gap * (w[weight, i] + w[weight, i + 1]))
    for i in range(n):
        bands[0, i] = w[FAR, i]
        bands[4, i] = w[FAR, i + PAD]


cdef cloned_void curvature_system(
    double[:, ::1] w, Py_ssize_t n, double rate, double[:, ::1] bands, double[:, ::1] sides
) noexcept nogil:
    cdef double before, here, after
    cdef Py_ssize_t i
    fourth_difference(w, n, PER_Q, 0, PER_R, bands)
    for i in range(PAD, n + PAD):
        bands[1, i - PAD] = w[NEAR, i - 1] + 0.5 * w[ALPHA, i - 1]
        bands[3, i - PAD] = w[NEAR, i] - 0.5 * w[ALPHA, i]
    for i in range(PAD, n + PAD):
        # The bands' sum already holds the appendix's (α_i − α_{i−1})/2.
        bands[2, i - PAD] = w[R, i] * rate - w[K_BETA, i] - (
            w[FAR, i - 2] + bands[1, i - PAD] + bands[3, i - PAD] + w[FAR, i]
        )
    for i in range(PAD, n + PAD):
        before, here, after = w[K, i - 1], w[K, i], w[K, i + 1]
        sides[0, i - PAD] = w[R, i] * rate * here + 0.5 * (
            (here * here * here - before * before * before) * w[PER_Q, i - 1]
            - (after * after * after - here * here * here) * w[PER_Q, i]
        )


cdef cloned_void position_system(
    double[:, ::1] w, Py_ssize_t n, double rate, const double[:, ::1] x, double[:, ::1] bands,
    double[:, ::1] sides,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int axis
    fourth_difference(w, n, PER_R, 1, PER_Q, bands)
    for i in range(PAD - 1, n + PAD):
        w[NEAR, i] += 1.5 * w[K, i + 1] * w[K, i + 1] * w[PER_R, i + 1]
    for i in range(PAD, n + PAD):
        bands[1, i - PAD] = w[NEAR, i - 1] + 0.5 * w[ALPHA, i]
        bands[3, i - PAD] = w[NEAR, i] - 0.5 * w[ALPHA, i]
    for i in range(PAD, n + PAD):
        bands[2, i - PAD] = 0.5 * (w[R, i] + w[R, i + 1]) * rate - (
            w[FAR, i - 2] + w[NEAR, i - 1] + w[NEAR, i] + w[FAR, i]
        )
    for axis in range(2):
        for i in range(PAD, n + PAD):
            sides[axis, i - PAD] = 0.5 * (w[R, i] + w[R, i + 1]) * rate * x[axis, i - PAD]


cdef class PaperStepper:
    """Scratch space for curves of n nodes. `omega` is None for no tangential motion."""

    cdef double[:, ::1] w, bands, sides, solution, work
    cdef Py_ssize_t n
    cdef bint redistribute
    cdef double omega

    def __init__(self, Py_ssize_t n, omega):
        if n < 5:
            raise ValueError("the scheme needs n >= 5")
        self.n, self.redistribute, self.omega = n, omega is not None, omega or 0.0
        self.w = np.zeros((ROWS, n + 2 * PAD))
        self.bands, self.work = np.empty((5, n)), np.empty((WORK_ROWS, n))
        self.sides, self.solution = np.empty((2, n)), np.empty((1, n))

    def run(self, double[:, ::1] state, double tau, Py_ssize_t steps):
        """Advance the rows x, y, r and k in place. False means that a system was singular."""
        cdef Py_ssize_t i, n = self.n
        cdef bint solved = True
        if state.shape[0] != 4 or state.shape[1] != n:
            raise ValueError("state must be (4, n)")
        with nogil:
            for i in range(n):
                self.w[R, i + PAD], self.w[K, i + PAD] = state[2, i], state[3, i]
            invert_lengths(self.w, n)
            wrap(self.w, K, n)
            while steps > 0 and solved:
                solved = self.step(state, tau)
                steps -= 1
            for i in range(n):
                state[2, i], state[3, i] = self.w[R, i + PAD], self.w[K, i + PAD]
        return solved

    cdef bint step(self, double[:, ::1] x, double tau) noexcept nogil:
        cdef Py_ssize_t i, n = self.n
        move_lengths(self.w, n, tau, self.redistribute, self.omega)
        invert_lengths(self.w, n)
        curvature_system(self.w, n, 1 / tau, self.bands, self.sides)
        if not solve_cyclic(self.bands, self.sides, self.solution, self.work, n, 1):
            return False
        for i in range(n):
            self.w[K, i + PAD] = self.solution[0, i]
        wrap(self.w, K, n)
        position_system(self.w, n, 1 / tau, x, self.bands, self.sides)
        return solve_cyclic(self.bands, self.sides, x, self.work, n, 2)
