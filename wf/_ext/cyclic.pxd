cdef enum:
    MAX_SIDES = 8  # right-hand sides that share one elimination
    WORK_ROWS = 4


# Solve  Σ_d bands[d, i]·x[k, (i + d − 2) mod n] = sides[k, i]  for i < n and k < count.
# The arrays may be wider than n, and x must not overlap sides. False means that the matrix is
# singular to working precision, or that something was not finite.
cdef bint solve_cyclic(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    double[:, ::1] work, Py_ssize_t n, int count,
) noexcept nogil
