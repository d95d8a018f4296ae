cimport cython


@cython.final
cdef class Operator:
    cdef readonly Py_ssize_t rows, columns
    cdef readonly int threads
    cdef readonly double h, epsilon
    cdef double[:, :, :, ::1] scratch

    cdef void apply(self, const double[:, ::1] u, double[:, ::1] out) noexcept nogil
    cdef inline double *row(self, Py_ssize_t k, int quantity, Py_ssize_t j) noexcept nogil
    cdef void part(self, const double[:, ::1] u, double[:, ::1] out, Py_ssize_t k, Py_ssize_t s,
                   Py_ssize_t strips, Py_ssize_t t, Py_ssize_t tiles) noexcept nogil
    cdef void tile(self, const double[:, ::1] u, double[:, ::1] out, Py_ssize_t k, Py_ssize_t start,
                   Py_ssize_t stop, Py_ssize_t left, Py_ssize_t n) noexcept nogil


cdef void fill_rings(double[:, ::1] u) noexcept nogil
