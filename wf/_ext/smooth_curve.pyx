"""A closed curve whose nodes z are a smooth function of their index.

With z1 and z2 its differences of order 8 by the index, and k1 and k2 those of the curvature,

    edge = |z1|,    k = (z1 × z2)/edge³,    k_s = k1/edge,    k_ss = (k2 − k1·(z1·z2)/edge²)/edge².

Integrals are sums over the nodes: the trapezoid rule, which for a periodic function is as accurate
as its terms. Between the nodes the curve is the polynomial through the twelve nearest.
"""

from math import comb, factorial

import numpy as np

from libc.math cimport M_PI, fabs, isfinite, lround, sqrt

from wf._ext.vectors cimport Row, Source, wide_void

cdef extern from "dispatch.h":
    ctypedef void cloned_void "wf_cloned_void"

cdef enum:
    BLOCK = 64  # intervals whose divided differences are held at once
    MOST_ROWS = 2

# Of a chord. A tip nearer than this to its end stands out from it by under 4e-6 of the chord's sag.
cdef double NEAR = 1e-3
cdef double LEAST_PEAK = 1e-4  # of k, its second difference: a circle's round-off gives far less

# For each of twelve equally spaced nodes, one over the product of its offsets from the others.
cdef double LAGRANGE_FACTORS[STENCIL]
LAGRANGE_FACTORS[:] = [
    (-1) ** (STENCIL - 1 - j) * comb(STENCIL - 1, j) / factorial(STENCIL - 1)
    for j in range(STENCIL)
]


cdef object scratch(Py_ssize_t rows, Py_ssize_t n):
    return np.empty((rows, n + 2 * PAD))


cdef Geometry geometry_in(double[:, ::1] rows, Py_ssize_t first) noexcept nogil:
    cdef double* r[GEOMETRY_ROWS]
    cdef int i
    for i in range(GEOMETRY_ROWS):
        r[i] = row(rows, first + i)
    return Geometry(0, r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9], r[10])


cdef void wrap(double* f, Py_ssize_t n, int width, double period) noexcept nogil:
    cdef int j
    for j in range(width):
        f[n + j], f[-1 - j] = f[j] + period, f[n - 1 - j] - period


cdef wide_void differentiate(Py_ssize_t n, Source f, Row f1, Row f2) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        f1[i], f2[i] = first_difference(f, i), second_difference(f, i)


cdef wide_void curvatures(
    Py_ssize_t n, Source x1, Source y1, Source x2, Source y2, Row edge, Row stretch, Row k
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double inverse
    for i in range(n):
        edge[i] = sqrt(x1[i] * x1[i] + y1[i] * y1[i])
        inverse = 1 / edge[i]
        stretch[i] = (x1[i] * x2[i] + y1[i] * y2[i]) * inverse * inverse
        k[i] = (x1[i] * y2[i] - y1[i] * x2[i]) * inverse * inverse * inverse


cdef wide_void slopes(
    Py_ssize_t n, Source k, Source edge, Source stretch, Row k_s, Row k_ss
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double inverse, k1
    for i in range(n):
        inverse, k1 = 1 / edge[i], first_difference(k, i)
        k_s[i] = k1 * inverse
        k_ss[i] = (second_difference(k, i) - stretch[i] * k1) * inverse * inverse


cdef void describe(Geometry* g, const double* points, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    g.n = n
    for i in range(n):
        g.x[i], g.y[i] = points[2 * i], points[2 * i + 1]
    wrap(g.x, n, STENCIL // 2, 0)
    wrap(g.y, n, STENCIL // 2, 0)
    differentiate(n, g.x, g.x1, g.x2)
    differentiate(n, g.y, g.y1, g.y2)
    curvatures(n, g.x1, g.y1, g.x2, g.y2, g.edge, g.stretch, g.k)
    wrap(g.k, n, STENCIL // 2, 0)
    slopes(n, g.k, g.edge, g.stretch, g.k_s, g.k_ss)


cdef Measures measure_smooth(const Geometry* g) noexcept nogil:
    cdef Measures total
    cdef double energy = 0, length = 0, area = 0, turning = 0, sharpest = 0
    cdef double x, y, turn, sum_x = 0, sum_y = 0, sum_square = 0
    cdef Py_ssize_t i
    for i in range(g.n):
        x, y, turn = g.x[i] - g.x[0], g.y[i] - g.y[0], g.k[i] * g.edge[i]
        energy += g.k[i] * turn
        length += g.edge[i]
        area += x * g.y1[i] - y * g.x1[i]
        turning += turn
        sharpest = max(sharpest, fabs(turn))
        sum_x += g.edge[i] * x
        sum_y += g.edge[i] * y
        sum_square += g.edge[i] * (x * x + y * y)
    x, y = sum_x / length, sum_y / length
    total.energy, total.length, total.area, total.sharpest = energy / 2, length, area / 2, sharpest
    total.size = 2 * sqrt(sum_square / length - x * x - y * y)
    total.turning = lround(turning / (2 * M_PI)) if isfinite(turning) else 0
    return total


cdef double cumulate(double* f, Py_ssize_t n, double* sums) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0, part
    wrap(f, n, 3, 0)
    for i in range(n):
        sums[i] = total
        part = 802 * (f[i] + f[i + 1]) - 93 * (f[i - 1] + f[i + 2]) + 11 * (f[i - 2] + f[i + 3])
        # The sums must rise even where f is not yet resolved.
        total += max(part * (1. / 1440), 0.25 * (f[i] + f[i + 1]))
    wrap(sums, n, STENCIL // 2, total)
    return total


cdef cloned_void divide_differences(
    int size, int order, Source knots, Source lower, Row higher, Row inverses, bint fresh
) noexcept nogil:
    cdef int j
    if fresh:
        for j in range(size):
            inverses[j] = 1 / (knots[j + order] - knots[j])
    for j in range(size):
        higher[j] = (lower[j + 1] - lower[j]) * inverses[j]


cdef void interpolate(
    const double* knots, Py_ssize_t n, double** rows, int count, const double* targets,
    Py_ssize_t size, double* out,
) noexcept nogil:
    # Newton's form, with the knots of interval i in the order i, i + 1, i − 1, i + 2, ...
    # Its coefficient of order m is then the divided difference that starts at knot i − m/2.
    cdef double table[MOST_ROWS][STENCIL][BLOCK + STENCIL]
    cdef double inverses[BLOCK + STENCIL]
    cdef double offsets[STENCIL]
    cdef double unit, value
    cdef double scaled[BLOCK + STENCIL]
    cdef Py_ssize_t start = 0, target = 0, first
    cdef int span, i, j, m, r, back = STENCIL // 2 - 1
    while target < size:
        span = min(BLOCK, n - start)
        first = start - back
        # In units of the block's mean interval, or eleven divisions could overflow.
        unit = span / (knots[start + span] - knots[start])
        for j in range(span + STENCIL - 1):
            scaled[j] = (knots[first + j] - knots[start]) * unit
            for r in range(count):
                table[r][0][j] = rows[r][first + j]
        for m in range(1, STENCIL):
            for r in range(count):
                divide_differences(
                    span + STENCIL - 1 - m, m, scaled, table[r][m - 1], table[r][m], inverses,
                    r == 0,
                )
        i = back
        while target < size and (start + span == n or targets[target] < knots[start + span]):
            value = (targets[target] - knots[start]) * unit
            while i < back + span - 1 and scaled[i + 1] <= value:
                i += 1
            for m in range(STENCIL // 2):
                offsets[2 * m] = value - scaled[i - m]
                offsets[2 * m + 1] = value - scaled[i + m + 1]
            for r in range(count):
                value = table[r][STENCIL - 1][i - back]
                for m in range(STENCIL - 2, -1, -1):
                    value = value * offsets[m] + table[r][m][i - (m >> 1)]
                out[count * target + r] = value
            target += 1
        start += span


cdef inline void lagrange_weights(double u, double* weights) noexcept nogil:
    """Of the nodes −5 to 6, at u between 0 and 1."""
    cdef double product = 1
    cdef int j
    for j in range(STENCIL):
        weights[j] = LAGRANGE_FACTORS[j] * product
        product *= u + (STENCIL // 2 - 1 - j)
    product = 1
    for j in range(STENCIL - 1, -1, -1):
        weights[j] *= product
        product *= u + (STENCIL // 2 - 1 - j)


cdef inline double weighted(const double* f, Py_ssize_t i, const double* weights) noexcept nogil:
    """From differences, so that a tip far from the origin keeps its digits."""
    cdef double behind = 0, ahead = 0
    cdef int j
    for j in range(STENCIL // 2):
        behind += weights[j] * (f[i + j + 1 - STENCIL // 2] - f[i])
        ahead += weights[STENCIL // 2 + j] * (f[i + j + 1] - f[i])
    return f[i] + (behind + ahead)


cdef double tip_on(const Geometry* g, Py_ssize_t i) noexcept nogil:
    """The part of edge i at which |k| peaks; or 0 if it has no peak that stands out there."""
    cdef double sharpest = max(fabs(g.k[i]), fabs(g.k[i + 1]))
    cdef double first = g.k_s[i], last = g.k_s[i + 1]
    if not (first * g.k[i] > 0 and last * g.k[i] < 0):
        return 0
    if fabs(first - last) * g.edge[i] < LEAST_PEAK * sharpest:
        return 0
    # k_s is nearly linear, so two corrections along its chord find its zero to about 1e-5.
    cdef double weights[STENCIL]
    cdef double u = first / (first - last)
    cdef int _correction
    for _correction in range(2):
        lagrange_weights(u, weights)
        u = min(max(u + weighted(g.k_s, i, weights) / (first - last), 0.0), 1.0)
    return u


cdef inline double fourth_derivative(const Geometry* g, Py_ssize_t i) noexcept nogil:
    """A bound on that of the curve's height over its tangent."""
    return fabs(g.k_ss[i]) + 3 * fabs(g.k[i]) * g.k[i] * g.k[i]


cdef void divide_for_chords(Geometry* g, double distance, double* parts) noexcept nogil:
    cdef Py_ssize_t i
    cdef double edge, sharpest
    # A chord of length r lies r²k/8 from its arc. The 1.2 is for k's rise between nodes.
    cdef double factor = 1.2 / 8 / distance
    wrap(g.edge, g.n, 1, 0)
    for i in range(g.n):
        edge = max(g.edge[i], g.edge[i + 1])
        sharpest = max(fabs(g.k[i]), fabs(g.k[i + 1]))
        parts[i] = edge * sqrt(factor * sharpest)


cdef Py_ssize_t round_parts(Py_ssize_t n, double* parts) noexcept nogil:
    cdef Py_ssize_t i, whole, count = 0
    for i in range(n):
        whole = 1 + <Py_ssize_t> parts[i] if parts[i] > 1 else 1
        parts[i] = whole
        count += whole
    return count


cdef class SmoothCurve:
    """The curve through these nodes, for callers outside the kernels."""

    cdef double[:, ::1] rows
    cdef Geometry g
    cdef double* parts  # into which each edge is to be divided

    def __init__(self, const double[:, ::1] points):
        cdef Py_ssize_t n = points.shape[0]
        if n < STENCIL or points.shape[1] != 2:
            raise ValueError("a smooth curve is an (n, 2) array with n >= 12")
        self.rows = scratch(GEOMETRY_ROWS + 1, n)
        self.g, self.parts = geometry_in(self.rows, 0), row(self.rows, GEOMETRY_ROWS)
        with nogil:
            describe(&self.g, &points[0, 0], n)
            wrap(self.g.edge, n, 1, 0)
            wrap(self.g.k_s, n, STENCIL // 2, 0)
            wrap(self.g.k_ss, n, 1, 0)

    def derivatives(self):
        """Rows of the edge, k, k_s and k_ss."""
        return np.asarray(self.rows)[[6, 8, 9, 10], PAD:-PAD]

    def measures(self):
        """The energy, length, area and turning number."""
        cdef Measures measures = measure_smooth(&self.g)
        return measures.energy, measures.length, measures.area, measures.turning

    def at(self, const double[::1] indices):
        """Points and curvatures at these indices, from 0 to n."""
        cdef Py_ssize_t count = indices.shape[0], i, node
        result = np.empty((count, 2)), np.empty(count)
        cdef double[:, ::1] points = result[0]
        cdef double[::1] curvature = result[1]
        cdef double weights[STENCIL]
        cdef double index
        with nogil:
            for i in range(count):
                index = min(max(0.0, indices[i]), <double> self.g.n)
                node = min(<Py_ssize_t> index, self.g.n - 1)
                if index == node:
                    points[i, 0], points[i, 1] = self.g.x[node], self.g.y[node]
                    curvature[i] = self.g.k[node]
                    continue
                lagrange_weights(index - node, weights)
                points[i, 0] = weighted(self.g.x, node, weights)
                points[i, 1] = weighted(self.g.y, node, weights)
                curvature[i] = weighted(self.g.k, node, weights)
        return result

    def evenly(self, Py_ssize_t count):
        """Points and curvatures at equal arc length, from the first node on."""
        # By way of the index, of which the curve is a smoother function than of its arc length.
        cdef double* knots = self.parts
        cdef double length = cumulate(self.g.edge, self.g.n, knots)
        cdef double[::1] arcs = np.arange(count + 1) * (length / count)
        cdef double[::1] indices = np.empty(count + 1)
        cdef double[::1] numbers = np.arange(-STENCIL, self.g.n + STENCIL, dtype=float)
        cdef double* rows = &numbers[STENCIL]
        interpolate(knots, self.g.n, &rows, 1, &arcs[0], count, &indices[0])
        return self.at(indices[:count])

    def within(self, double distance):
        """The nodes, points between them whose polygon is this near the curve, and its tips."""
        divide_for_chords(&self.g, distance, self.parts)
        return self.divided(True)

    def for_cubics(self, double distance):
        """The nodes, and points between them whose cubics are this near the curve."""
        cdef Geometry* g = &self.g
        cdef Py_ssize_t i
        cdef double edge, fourth
        for i in range(g.n):
            edge = max(g.edge[i], g.edge[i + 1])
            fourth = max(fourth_derivative(g, i), fourth_derivative(g, i + 1))
            # Over a chord of length r, the cubic errs by 5r⁴/384 of the fourth derivative.
            self.parts[i] = edge * sqrt(sqrt(5. / 384 * fourth / distance))
        return self.divided(False)

    cdef tuple divided(self, bint with_tips):
        """The points that divide each edge into its parts."""
        cdef double[::1] indices = np.empty(round_parts(self.g.n, self.parts) + self.g.n)
        cdef Py_ssize_t i, j, count = 0
        cdef double tip = 0  # in parts
        for i in range(self.g.n):
            if with_tips:
                tip = tip_on(&self.g, i) * self.parts[i]
            for j in range(<Py_ssize_t> self.parts[i]):
                indices[count] = i + j / self.parts[i]
                count += 1
                if NEAR < tip - j < 1 - NEAR:
                    indices[count] = i + tip / self.parts[i]
                    count += 1
        return self.at(indices[:count])
