from wf._ext.smooth_curve cimport Geometry


# A mesh against the one that its curve wants.
cdef struct Fit:
    double finest, coarsest  # the extremes of an edge over the edge wanted there
    double wanted  # the number of nodes


# Fill `density` with each edge over the edge wanted there, for `resolution` radians a node and
# an error of `allowed`.
cdef Fit weigh_nodes(
    const Geometry* g, double resolution, double allowed, double* density, double* work
) noexcept nogil

# Interpolate `count` rows at `size` nodes that share the density equally. It is overwritten.
cdef void redistribute(
    Py_ssize_t n, double* density, double* work, double** rows, int count, Py_ssize_t size,
    double* out,
) noexcept nogil
