"""Cyclic pentadiagonal systems, solved directly in O(n).

The last two unknowns, z0 and z1, are set aside. Elimination turns row i into

    x_i = y_i − p_i·x_{i+1} − q_i·x_{i+2} − s_i·z0 − t_i·z1,

and the same sweep keeps x_0 and x_1 expressed in the unknowns still ahead, which closes the ring
as a 2 × 2 system for z. This takes no pivots, so it watches its multipliers, and hands a matrix
on which they grow to `pivoted`.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt

from wf._ext.pivoted cimport solve_pivoted

cdef enum:
    P, Q, S, T  # rows of the work array

cdef enum:
    BLOCK = 32  # rows between two looks at growth and decay

cdef double GROWTH_LIMIT = 1e4 * BLOCK  # on a block's sum of squared multipliers
# The fill s, t decays away from the seam, and so does y where a right-hand side is nil. Both are
# cut off before they become denormal, which is slow.
cdef double FILL_FLOOR = 1e-60
cdef double VALUE_FLOOR = 1e-290


cdef struct Row:
    double p, q, s, t


# x_0 or x_1 = here·x_i + next·x_{i+1} + z0·(z0) + z1·(z1) + a constant for each side
cdef struct Start:
    double here, next, z0, z1


cdef struct Sweep:
    Row older, last
    Start first, second
    double constants[MAX_SIDES][2]


cdef inline double floored(double value, double floor) noexcept nogil:
    return 0.0 if fabs(value) < floor else value


cdef inline Start substituted(Start start, Row row) noexcept nogil:
    return Start(
        start.next - start.here * row.p, -start.here * row.q,
        start.z0 - start.here * row.s, start.z1 - start.here * row.t,
    )


cdef extern from "dispatch.h":
    # Inlined at each call, so that a constant `count` or `filling` prunes the loop.
    ctypedef double inlined_double "wf_inlined_double"


cdef inline inlined_double eliminate(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] y,
    double[:, ::1] work, Sweep* sweep, Py_ssize_t begin, Py_ssize_t end, int count, bint filling,
) noexcept nogil:
    """Eliminate rows begin to end, and return the sum of their squared multipliers."""
    cdef Row older = sweep.older, last = sweep.last, row = last
    cdef Start first = sweep.first, second = sweep.second
    cdef double y_older[MAX_SIDES]
    cdef double y_last[MAX_SIDES]
    cdef double a, b, inverse, value, growth = 0
    cdef Py_ssize_t i
    cdef int k
    for k in range(count):
        y_older[k] = floored(y[k, begin - 2], VALUE_FLOOR) if begin else 0
        y_last[k] = floored(y[k, begin - 1], VALUE_FLOOR) if begin else 0
    for i in range(begin, end):
        a = bands[0, i]
        b = bands[1, i] - a * older.p
        inverse = 1 / ((bands[2, i] - a * older.q) - b * last.p)
        row.p = (bands[3, i] - b * last.q) * inverse
        row.q = bands[4, i] * inverse
        work[P, i], work[Q, i] = row.p, row.q
        value = (fabs(b) + fabs(bands[2, i])) * inverse  # large where the pivot cancelled
        growth += row.p * row.p + row.q * row.q + value * value
        for k in range(count):
            value = ((sides[k, i] - a * y_older[k]) - b * y_last[k]) * inverse
            y[k, i] = value
            y_older[k], y_last[k] = y_last[k], value
            if filling:
                sweep.constants[k][0] += first.here * value
                sweep.constants[k][1] += second.here * value
        if filling:
            row.s = (a * older.s + b * last.s) * -inverse
            row.t = (a * older.t + b * last.t) * -inverse
            work[S, i], work[T, i] = row.s, row.t
            growth += row.s * row.s + row.t * row.t
            first, second = substituted(first, row), substituted(second, row)
        older, last = last, row
    sweep.older, sweep.last, sweep.first, sweep.second = older, last, first, second
    return growth


cdef double trim_fill(Sweep* sweep) noexcept nogil:
    """Drop the negligible part of the fill, and return the size of the rest."""
    cdef double* fill[8]
    fill[:] = [
        &sweep.older.s, &sweep.older.t, &sweep.last.s, &sweep.last.t,
        &sweep.first.here, &sweep.first.next, &sweep.second.here, &sweep.second.next,
    ]
    cdef double size = 0
    cdef int j
    for j in range(8):
        fill[j][0] = floored(fill[j][0], FILL_FLOOR)
        size += fill[j][0] * fill[j][0]
    return size


cdef bint solve_last_two(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    const Sweep* sweep, Py_ssize_t n, int count, Py_ssize_t filled,
) noexcept nogil:
    """Solve the last two equations for z."""
    cdef Py_ssize_t i = n - 2, j = n - 1
    cdef Row older = sweep.older, last = sweep.last
    # Coefficients of z0 and z1 in x_{n−3}, x_{n−4}, x_0 and x_1.
    cdef double near0 = -last.p - last.s, near1 = -last.q - last.t
    cdef double far0 = -older.p * near0 - older.q - older.s, far1 = -older.p * near1 - older.t
    cdef double first0 = sweep.first.here + sweep.first.z0
    cdef double first1 = sweep.first.next + sweep.first.z1
    cdef double second0 = sweep.second.here + sweep.second.z0
    cdef double second1 = sweep.second.next + sweep.second.z1
    cdef double scale_i = 0, scale_j = 0, f, g
    cdef int k
    for k in range(5):
        scale_i += fabs(bands[k, i])
        scale_j += fabs(bands[k, j])
    cdef double a = bands[0, i] * far0 + bands[1, i] * near0 + bands[2, i] + bands[4, i] * first0
    cdef double b = bands[0, i] * far1 + bands[1, i] * near1 + bands[3, i] + bands[4, i] * first1
    cdef double c = bands[0, j] * near0 + bands[1, j] + bands[3, j] * first0 + bands[4, j] * second0
    cdef double d = bands[0, j] * near1 + bands[2, j] + bands[3, j] * first1 + bands[4, j] * second1
    a, b, c, d = a / scale_i, b / scale_i, c / scale_j, d / scale_j
    cdef double determinant = a * d - b * c
    cdef double size = fabs(a) + fabs(b) + fabs(c) + fabs(d)
    # determinant/size estimates the least singular value; round-off gathers along the fill.
    if not fabs(determinant) > size * max(size, 1.0) * 8 * DBL_EPSILON * sqrt(filled):
        return False
    for k in range(count):
        f = sides[k, i] - bands[0, i] * (x[k, n - 4] - older.p * x[k, n - 3])
        f = (f - bands[1, i] * x[k, n - 3] - bands[4, i] * sweep.constants[k][0]) / scale_i
        g = sides[k, j] - bands[0, j] * x[k, n - 3] - bands[3, j] * sweep.constants[k][0]
        g = (g - bands[4, j] * sweep.constants[k][1]) / scale_j
        # Elimination with a pivot: Cramer's rule would leave a large residual on a stiff ring.
        if fabs(a) >= fabs(c):
            x[k, j] = (g - c / a * f) / (d - c / a * b)
            x[k, i] = (f - b * x[k, j]) / a
        else:
            x[k, j] = (f - a / c * g) / (b - a / c * d)
            x[k, i] = (g - d * x[k, j]) / c
    return True


cdef inline inlined_double substitute_back(
    double[:, ::1] x, const double[:, ::1] work, Py_ssize_t n, int count, Py_ssize_t filled
) noexcept nogil:
    """Turn y into x. Anything not finite spreads to x_0, and so to the value returned."""
    cdef double z0[MAX_SIDES]
    cdef double z1[MAX_SIDES]
    cdef double near[MAX_SIDES]
    cdef double far[MAX_SIDES]
    cdef double value, probe = 0
    cdef Py_ssize_t i
    cdef int k
    for k in range(count):
        z0[k] = near[k] = x[k, n - 2]
        z1[k] = far[k] = x[k, n - 1]
    for i in range(n - 3, -1, -1):
        for k in range(count):
            value = x[k, i]
            if i < filled:
                value -= work[S, i] * z0[k] + work[T, i] * z1[k]
            elif i & (BLOCK - 1) == 0:
                near[k], far[k] = floored(near[k], VALUE_FLOOR), floored(far[k], VALUE_FLOOR)
            value = (value - work[Q, i] * far[k]) - work[P, i] * near[k]
            x[k, i] = value
            far[k], near[k] = near[k], value
    for k in range(count):
        probe += 0 * near[k]
    return probe


cdef inline inlined_double solve_unpivoted(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    double[:, ::1] work, Py_ssize_t n, int count,
) noexcept nogil:
    """Return 0 on success."""
    cdef Sweep sweep
    cdef Py_ssize_t begin = 0, end, filled = 0
    cdef double growth, fill = 1
    cdef int k
    sweep.older, sweep.last = Row(0, 0, -1, 0), Row(0, 0, 0, -1)
    sweep.first, sweep.second = Start(1, 0, 0, 0), Start(0, 1, 0, 0)
    for k in range(count):
        sweep.constants[k][0] = sweep.constants[k][1] = 0
    while begin < n - 2:
        end = min(begin + BLOCK, n - 2)
        if fill > 0:
            growth = eliminate(bands, sides, x, work, &sweep, begin, end, count, True)
            fill = trim_fill(&sweep)
            filled = end
        else:
            growth = eliminate(bands, sides, x, work, &sweep, begin, end, count, False)
        if not growth + fill < GROWTH_LIMIT:
            return 1
        begin = end
    if not solve_last_two(bands, sides, x, &sweep, n, count, filled):
        return 1
    return substitute_back(x, work, n, count, filled)


cdef bint solve_cyclic(
    const double[:, ::1] bands, const double[:, ::1] sides, double[:, ::1] x,
    double[:, ::1] work, Py_ssize_t n, int count,
) noexcept nogil:
    cdef double failure
    if count == 1:
        failure = solve_unpivoted(bands, sides, x, work, n, 1)
    elif count == 2:
        failure = solve_unpivoted(bands, sides, x, work, n, 2)
    else:
        failure = solve_unpivoted(bands, sides, x, work, n, count)
    return failure == 0 or solve_pivoted(bands, sides, x, n, count)


def solve(const double[:, ::1] bands, const double[:, ::1] sides):
    """Solve for each row of `sides`. Row d of `bands` holds the diagonal at offset d − 2."""
    cdef Py_ssize_t n = bands.shape[1], count = sides.shape[0], k = 0
    if bands.shape[0] != 5 or n < 5 or sides.shape[1] != n:
        raise ValueError("bands must be (5, n) and sides (count, n), with n >= 5")
    result = np.empty((count, n))
    cdef double[:, ::1] x = result, work = np.empty((WORK_ROWS, n))
    cdef bint solved = True
    with nogil:
        while solved and k < count:
            solved = solve_cyclic(bands, sides[k:], x[k:], work, n, min(count - k, MAX_SIDES))
            k += MAX_SIDES
    if not solved:
        raise np.linalg.LinAlgError("the cyclic system is singular, or not finite")
    return result
