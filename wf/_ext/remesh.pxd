from wf._ext.polygon cimport Measures


# Fill `weights[:n]` with each edge's claim on the nodes, and return the largest claim over the
# smallest: 1 on an ideal mesh. `curvature` and `measures` are the polygon's own, and `sizes` is
# scratch space.
cdef double weigh_edges(
    const double[:, ::1] points, Py_ssize_t n, bint closed, const double[::1] curvature,
    Measures measures, double[::1] sizes, double[::1] weights,
) noexcept nogil

# Place all the rows of `placed` at equal weight on a cubic through the polygon's nodes.
# `places` says where each came from: i + u, for the part u of the way along edge i.
cdef void resample(
    const double[:, ::1] points, Py_ssize_t n, bint closed, const double[::1] curvature,
    const double[::1] weights, double[:, ::1] placed, double[::1] places,
) noexcept nogil
