from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from wf._ext.polygon cimport Measures


cdef enum:
    PAD = 32  # entries before and after a row, for its periodic continuation
    REACH = 4  # of a difference
    STENCIL = 12  # nodes of an interpolant
    GEOMETRY_ROWS = 11


# Rows of values at the nodes. Derivatives marked 1 and 2 are by the node index.
cdef struct Geometry:
    Py_ssize_t n
    double* x
    double* y
    double* x1
    double* y1
    double* x2
    double* y2
    double* edge  # |z1|
    double* stretch  # edge1/edge
    double* k
    double* k_s
    double* k_ss


# Row i of scratch space made by `scratch`.
cdef inline double* row(double[:, ::1] rows, Py_ssize_t i) noexcept nogil:
    return &rows[i, PAD]


# Central differences of order 8.
cdef inline double first_difference(const double* f, Py_ssize_t i) noexcept nogil:
    return (
        (4. / 5 * (f[i + 1] - f[i - 1]) - 1. / 5 * (f[i + 2] - f[i - 2]))
        + (4. / 105 * (f[i + 3] - f[i - 3]) - 1. / 280 * (f[i + 4] - f[i - 4]))
    )


# From differences, which are exact, so that a tip far from the origin keeps its digits.
cdef inline double symmetric_sum(const double* f, Py_ssize_t i, int j) noexcept nogil:
    return (f[i + j] - f[i]) + (f[i - j] - f[i])


cdef inline double second_difference(const double* f, Py_ssize_t i) noexcept nogil:
    return (
        (8. / 5 * symmetric_sum(f, i, 1) - 1. / 5 * symmetric_sum(f, i, 2))
        + (8. / 315 * symmetric_sum(f, i, 3) - 1. / 560 * symmetric_sum(f, i, 4))
    )


cdef inline double sixth_difference(const double* f, Py_ssize_t i) noexcept nogil:
    return 15 * symmetric_sum(f, i, 1) - 6 * symmetric_sum(f, i, 2) + symmetric_sum(f, i, 3)


# The round-off in a node's position, on a curve of this length.
cdef inline double round_off(const Geometry* g, double length) noexcept nogil:
    return 0.5 * DBL_EPSILON * (length + fabs(g.x[0]) + fabs(g.y[0]))


cdef object scratch(Py_ssize_t rows, Py_ssize_t n)

cdef Geometry geometry_in(double[:, ::1] rows, Py_ssize_t first) noexcept nogil

# Continue f by `width` entries each way, adding `period` with each lap.
cdef void wrap(double* f, Py_ssize_t n, int width, double period) noexcept nogil

# Fill g from n interleaved points.
cdef void describe(Geometry* g, const double* points, Py_ssize_t n) noexcept nogil

cdef Measures measure_smooth(const Geometry* g) noexcept nogil

# The parts into which to divide each edge, for chords that are this near the curve.
cdef void divide_for_chords(Geometry* g, double distance, double* parts) noexcept nogil

# Raise them to whole numbers, and return their sum.
cdef Py_ssize_t round_parts(Py_ssize_t n, double* parts) noexcept nogil

# sums[i] = ∫f from node 0 to node i, to sixth order, continued for `interpolate`. Returns ∮f.
cdef double cumulate(double* f, Py_ssize_t n, double* sums) noexcept nogil

# Interpolate each of `count` rows at the ascending `targets`, which lie from knots[0] to knots[n].
# Rows and knots must be continued by STENCIL/2 entries. Row r goes to out[r], out[count + r], ...
cdef void interpolate(
    const double* knots, Py_ssize_t n, double** rows, int count, const double* targets,
    Py_ssize_t size, double* out,
) noexcept nogil
