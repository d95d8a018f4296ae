# Arguments and result as for cyclic.solve_ring.
cdef bint solve_pivoted(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    Py_ssize_t n, int count,
) noexcept nogil
