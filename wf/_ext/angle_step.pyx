"""A flow as equations for the tangent angle θ at equal arc length, the length and the centroid:

    θ_t = β_s + α·k,    L_t = −∫kβ ds,    centroid_t = ⟨βN + αT⟩,    α_s = kβ − ⟨kβ⟩,  ⟨α⟩ = 0,

stepped by Krogstad's fourth-order exponential Runge–Kutta method. A state is one complex vector:
the Fourier coefficients of θ − 2π·turning·u, then L and the centroid. The transforms are NumPy's,
into arrays that are made once.
"""

import numpy as np

from libc.math cimport M_PI, cos, exp, expm1, fabs, sin

cdef double SERIES_LIMIT = 0.3  # above it, the recurrence for φ loses under three digits
cdef double LEAST_EXPONENT = -600  # short of denormals

cdef enum:  # rows of `stages`
    FIRST, SECOND, THIRD, FOURTH, POINT, BASE, STAGES


cdef inline void phi_functions(double z, double[:, :, ::1] phi, int level, int m) noexcept nogil:
    """φ₀ = exp z, and φ_{j+1} = (φ_j − 1/j!)/z up to φ₃."""
    cdef double one, two, three = 1
    cdef int term
    if fabs(z) < SERIES_LIMIT:
        for term in range(14, 3, -1):
            three = 1 + three * z / term
        three /= 6
        two = 0.5 + z * three
        one = 1 + z * two
    else:
        one = expm1(z) / z
        two = (one - 1) / z
        three = (two - 0.5) / z
    phi[level, m, 0] = exp(z) if z > LEAST_EXPONENT else 0
    phi[level, m, 1], phi[level, m, 2], phi[level, m, 3] = one, two, three


cdef inline double complex times_i(double complex z, double factor) noexcept nogil:
    return (-factor * z.imag) + (factor * z.real) * 1j


cdef class AngleStepper:
    cdef int n, modes, kept  # `kept` leaves out a wave that only alternates
    cdef double turning, bending, stiffness, pull, pressure
    cdef bint preserve_length, preserve_area
    cdef double[::1] rates
    cdef double[:, :, ::1] phi
    cdef double[:, ::1] values, products
    cdef double complex[:, ::1] waves, stages
    cdef tuple wave_rows, value_rows, product_rows  # NumPy's views of the first 1, 2 and 3 rows

    def __init__(self, flow, int nodes, int turning):
        self.n, self.modes, self.kept = nodes, nodes // 2 + 1, (nodes + 1) // 2
        self.turning, self.bending, self.pull = turning, flow.bending, flow.pull
        self.stiffness, self.pressure = flow.bending + flow.diffusion, flow.pressure
        self.preserve_length, self.preserve_area = flow.preserve_length, flow.preserve_area
        self.rates, self.phi = np.zeros(self.modes + 2), np.empty((3, self.modes + 2, 4))
        self.stages = np.zeros((STAGES, self.modes + 2), dtype=complex)
        waves, (values, products) = np.zeros((3, self.modes), complex), np.zeros((2, 3, nodes))
        self.waves, self.values, self.products = waves, values, products
        self.wave_rows = waves[0], waves[:2], waves
        self.value_rows = values[0], values[:2], values
        self.product_rows = products[0], products[:2], products

    def doubled_step(self, const double complex[::1] state, double tau):
        """Return the state after one step of τ, and after two of τ/2."""
        cdef int m, level, size = self.modes + 2
        if state.shape[0] != size:
            raise ValueError("the state does not fit the node count")
        whole, halves = np.array(state), np.array(state)
        cdef double wave, length = state[self.modes].real
        cdef double mean_square = (2 * M_PI * self.turning) ** 2  # of k·L
        for m in range(self.kept):
            mean_square += 2 * (2 * M_PI * m) ** 2 * (state[m].real ** 2 + state[m].imag ** 2)
        for m in range(self.kept):
            # Beside the stiff terms: the mean of the linearisation's (5/2)k²·θ_ss, while it is
            # the smaller of the two.
            wave = (2 * M_PI * m / length) ** 2
            self.rates[m] = self.stiff_rate(m, length) + self.bending * wave * min(
                wave, 2.5 * mean_square / length ** 2
            )
        for level in range(3):
            for m in range(size):
                phi_functions(self.rates[m] * tau / (1 << level), self.phi, level, m)
        self.remainder(state, FIRST)
        self.step(whole, tau, 0)
        self.step(halves, tau / 2, 1)
        self.remainder(halves, FIRST)
        self.step(halves, tau / 2, 1)
        return whole, halves

    cdef inline double stiff_rate(self, int m, double length) noexcept nogil:
        cdef double wave = (2 * M_PI * m / length) ** 2
        return -wave * (self.stiffness * wave + self.pull)

    cdef int step(self, double complex[::1] y, double dt, int level) except -1:
        """Advance y in place, given its remainder in stage FIRST."""
        cdef double complex[:, ::1] s = self.stages
        cdef double[:, ::1] full = self.phi[level], half = self.phi[level + 1]
        cdef double complex middle, last
        cdef int m, size = self.modes + 2
        for m in range(size):
            s[POINT, m] = half[m, 0] * y[m] + 0.5 * dt * half[m, 1] * s[FIRST, m]
            s[BASE, m] = full[m, 0] * y[m] + dt * full[m, 1] * s[FIRST, m]
        self.remainder(s[POINT], SECOND)
        for m in range(size):
            s[POINT, m] = s[POINT, m] + dt * half[m, 2] * (s[SECOND, m] - s[FIRST, m])
        self.remainder(s[POINT], THIRD)
        for m in range(size):
            s[POINT, m] = s[BASE, m] + 2 * dt * full[m, 2] * (s[THIRD, m] - s[FIRST, m])
        self.remainder(s[POINT], FOURTH)
        for m in range(size):
            middle = s[SECOND, m] + s[THIRD, m] - 2 * s[FIRST, m]
            last = s[FOURTH, m] - s[FIRST, m]
            y[m] = s[BASE, m] + dt * (
                full[m, 2] * (2 * middle - last) + 4 * full[m, 3] * (last - middle)
            )
        return 0

    cdef int remainder(self, const double complex[::1] y, int stage) except -1:
        """Put the time derivative, less rates·y, into a stage."""
        cdef double complex[:, ::1] waves = self.waves, out = self.stages
        cdef double[:, ::1] values = self.values, products = self.products
        cdef double length = y[self.modes].real, wave, angle, alpha, beta, along = 0, across = 0
        cdef int m, j
        for m in range(self.modes):
            wave = 2 * M_PI * m / length if m < self.kept else 0
            waves[0, m] = times_i(y[m], wave)
            waves[1, m] = times_i(y[m], -wave * wave * wave)
            waves[2, m] = y[m]
        np.fft.irfft(self.wave_rows[2], self.n, norm="forward", out=self.value_rows[2])
        with nogil:
            self.speeds(length)
        np.fft.rfft(self.product_rows[1], norm="forward", out=self.wave_rows[1])
        out[stage, self.modes] = -length * waves[0, 0].real
        for m in range(self.modes):
            wave = 2 * M_PI * m / length if m < self.kept else 0
            waves[0, m] = times_i(waves[0, m], -1 / wave if wave else 0)
            out[stage, m] = times_i(waves[1, m], wave) + (
                self.stiff_rate(m, length) - self.rates[m] if wave else 0
            ) * y[m]
        np.fft.irfft(self.wave_rows[0], self.n, norm="forward", out=self.product_rows[0])
        with nogil:
            for j in range(self.n):
                alpha, beta = products[0, j], values[1, j]
                angle = values[2, j] + 2 * M_PI * self.turning * j / self.n
                along += alpha * cos(angle) - beta * sin(angle)
                across += alpha * sin(angle) + beta * cos(angle)
                products[0, j] = alpha * values[0, j]
        np.fft.rfft(self.product_rows[0], norm="forward", out=self.wave_rows[0])
        for m in range(self.kept):
            out[stage, m] = out[stage, m] + waves[0, m]
        out[stage, self.modes + 1] = along / self.n + across / self.n * 1j
        return 0

    cdef void speeds(self, double length) noexcept nogil:
        """Make the first two `values` k and β, and the `products` kβ and β's mild part."""
        cdef double[:, ::1] values = self.values, products = self.products
        cdef double k, mean_k = 2 * M_PI * self.turning / length, centre, holding
        cdef double mean = 0, overlap = 0, square = 0
        cdef int j
        # μ_L·k + μ_A makes β orthogonal to k, to 1, or to both.
        centre = mean_k if self.preserve_area else 0
        for j in range(self.n):
            k = values[0, j] = values[0, j] + mean_k
            products[1, j] = self.pressure - 0.5 * self.bending * k * k * k
            values[1, j] = products[1, j] + self.pull * k - self.stiffness * values[1, j]
            mean += values[1, j]
            overlap += (k - centre) * values[1, j]
            square += (k - centre) * (k - centre)
        mean = mean / self.n if self.preserve_area else 0
        overlap = overlap / square if self.preserve_length else 0
        for j in range(self.n):
            holding = -mean - overlap * (values[0, j] - centre)
            products[1, j] += holding
            values[1, j] += holding
            products[0, j] = values[0, j] * values[1, j]
