"""Runge–Kutta–Merson steps of the level-set equation: fourth order, with an error estimate."""

import numpy as np

from libc.math cimport INFINITY, fabs

from wf._ext.rate cimport Operator, fill_rings
from wf._ext.vectors cimport Row, Source, wide_void


cdef class Merson:
    cdef Operator operator
    cdef double[:, :, ::1] k  # k₁; k₂, later k₃; k₄; k₅. Their outer rings stay nil.

    def __init__(self, Operator operator not None):
        self.operator = operator
        self.k = np.zeros((4, operator.rows, operator.columns))

    def step(self, const double[:, ::1] u, double tau, double[:, ::1] out):
        """Write the field after a step into `out`, and return its largest estimated error."""
        if not (u.shape[0] == out.shape[0] == self.operator.rows
                and u.shape[1] == out.shape[1] == self.operator.columns):
            raise ValueError("the fields do not fit the grid")
        cdef double[:, ::1] k1 = self.k[0], k3 = self.k[1], k4 = self.k[2], k5 = self.k[3]
        cdef Py_ssize_t n = u.shape[0] * u.shape[1]
        cdef const double *start = &u[0, 0]
        cdef double *v = &out[0, 0]
        cdef double *a = &k1[0, 0]
        cdef double *c = &k3[0, 0]
        cdef double *d = &k4[0, 0]
        cdef double *e = &k5[0, 0]
        cdef double error
        with nogil:
            self.operator.apply(u, k1)
            combine(n, v, start, tau / 3, a, 0, a, 0, a)
            self.evaluate(out, k3)
            combine(n, v, start, tau / 6, a, tau / 6, c, 0, a)
            self.evaluate(out, k3)
            combine(n, v, start, tau / 8, a, 3 * tau / 8, c, 0, a)
            self.evaluate(out, k4)
            combine(n, v, start, tau / 2, a, -1.5 * tau, c, 2 * tau, d)
            self.evaluate(out, k5)
            combine(n, v, start, tau / 6, a, 2 * tau / 3, d, tau / 6, e)
            fill_rings(out)
            error = tau / 30 * largest_difference(n, a, c, d, e)
        return error

    cdef void evaluate(self, double[:, ::1] v, double[:, ::1] k) noexcept nogil:
        fill_rings(v)
        self.operator.apply(v, k)


cdef wide_void combine(Py_ssize_t n, Row out, Source u, double a, Source ka, double b,
                       Source kb, double c, Source kc) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = u[i] + (a * ka[i] + b * kb[i] + c * kc[i])


cdef double largest_difference(Py_ssize_t n, Source k1, Source k3, Source k4,
                               Source k5) noexcept nogil:
    cdef double largest = 0, difference
    cdef Py_ssize_t i
    for i in range(n):
        difference = fabs(2 * k1[i] - 9 * k3[i] + 8 * k4[i] - k5[i])
        if not difference <= largest:
            if difference != difference:
                return INFINITY
            largest = difference
    return largest
