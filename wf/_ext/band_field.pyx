"""Write a curve as signed distances at grid nodes, and read their zero level. The cell is 1.

A stencil is six consecutive nodes of a grid line, three on each side of the curve. It is given as
(column, row, d_column, d_row): its innermost node, and the unit step that leads outwards.
"""

import numpy as np

from libc.math cimport NAN, copysign, fabs, floor, sqrt

from wf._ext.quintic cimport Jet, evaluate

# A grid line that meets the curve more obliquely gets no stencil: an error in the values moves
# its zero by 1/sine. The other family of lines then crosses the curve at least every 1.1 cells.
cdef double LEAST_SINE = 0.4


def stencils_across(const double[:, ::1] points):
    """Return the stencils that a polygon crosses, in order, with the edge and point of each."""
    cdef Py_ssize_t n = points.shape[0], i, ahead, count = 0, room = 0
    if n < 3 or points.shape[1] != 2 or not np.abs(points).max() < 1e9:
        raise ValueError("a polygon is a finite (n, 2) array with n >= 3")
    cdef int axis
    for i in range(n):
        ahead = i + 1 if i + 1 < n else 0
        for axis in range(2):
            room += <Py_ssize_t>fabs(floor(points[ahead, axis]) - floor(points[i, axis]))
    result = np.zeros((room, 4), dtype=np.int32), np.empty(room, np.intp), np.empty((room, 2))
    cdef int[:, ::1] stencils = result[0]
    cdef Py_ssize_t[::1] edges = result[1]
    cdef double[:, ::1] crossings = result[2]
    cdef double edge[2]
    cdef double line[2]
    cdef double left[2]
    cdef double t, length
    cdef int outward
    with nogil:
        for i in range(n):
            ahead = i + 1 if i + 1 < n else 0
            for axis in range(2):
                edge[axis] = points[ahead, axis] - points[i, axis]
                line[axis] = floor(points[i, axis]) + (edge[axis] > 0)
                left[axis] = fabs(floor(points[ahead, axis]) - floor(points[i, axis]))
            length = sqrt(edge[0] * edge[0] + edge[1] * edge[1])
            while left[0] or left[1]:
                # The coordinate that is the next to reach a whole number.
                axis = not left[0] or (
                    left[1] > 0
                    and (line[1] - points[i, 1]) / edge[1] < (line[0] - points[i, 0]) / edge[0]
                )
                if fabs(edge[axis]) >= LEAST_SINE * length:
                    t = (line[axis] - points[i, axis]) / edge[axis]
                    crossings[count, axis] = line[axis]
                    crossings[count, 1 - axis] = points[i, 1 - axis] + t * edge[1 - axis]
                    outward = 1 if (edge[axis] > 0) == (axis == 1) else -1
                    stencils[count, axis] = <int>line[axis]
                    stencils[count, 1 - axis] = <int>floor(crossings[count, 1 - axis]) + (
                        -2 if outward > 0 else 3
                    )
                    stencils[count, 3 - axis] = outward
                    edges[count] = i
                    count += 1
                line[axis] += copysign(1, edge[axis])
                left[axis] -= 1
    return result[0][:count], result[1][:count], result[2][:count]


cdef inline double squared_distance(
    const double[:, :, ::1] pieces, Py_ssize_t i, double x, double y
) noexcept nogil:
    cdef double dx = x - pieces[i, 0, 0], dy = y - pieces[i, 0, 1]
    return dx * dx + dy * dy


cdef double local_distance(
    const double[:, :, ::1] pieces, Py_ssize_t i, double x, double y
) noexcept nogil:
    """The signed distance to the first closest point that is met downhill from piece i."""
    cdef Py_ssize_t n = pieces.shape[0], behind, ahead
    cdef double here, before, after, t, move, speed, slope, rx, ry
    cdef Jet p
    cdef int _
    while True:
        behind, ahead = i - 1 if i else n - 1, i + 1 if i + 1 < n else 0
        here = squared_distance(pieces, i, x, y)
        before = squared_distance(pieces, behind, x, y)
        after = squared_distance(pieces, ahead, x, y)
        if not (before < here or after < here):
            break
        i = behind if before < after else ahead
    # Newton's method on (node − p)·p′ = 0, from the parabola's minimum; t < 0 is the piece behind.
    # Near the centre of curvature the derivative vanishes, so it has a floor, and the step a cap.
    t = (before - after) / (2 * ((before - here) + (after - here)) + 1e-300)
    for _ in range(12):
        p = evaluate(pieces, behind, t + 1) if t < 0 else evaluate(pieces, i, t)
        rx, ry = x - p.x, y - p.y
        speed = p.dx * p.dx + p.dy * p.dy
        slope = rx * p.dx + ry * p.dy
        move = slope / max(speed - rx * p.ddx - ry * p.ddy, 0.1 * speed)
        if fabs(move) < 1e-6:
            # The distance to the tangent is out by move² only.
            return (rx * p.dy - ry * p.dx) / sqrt(speed)
        t = min(max(t + min(max(move, -0.5), 0.5), -1.0), 1.0)
    return copysign(sqrt(rx * rx + ry * ry), rx * p.dy - ry * p.dx)


def distances(
    const double[:, :, ::1] pieces, const int[:, ::1] stencils, const Py_ssize_t[::1] near
):
    """Return each node's signed distance to the stretch of curve around its stencil's piece `near`.

    Other stretches are ignored however close they lie, so no stencil sees a ridge between two.
    """
    cdef Py_ssize_t m = stencils.shape[0], r
    if (pieces.shape[1], pieces.shape[2], stencils.shape[1], near.shape[0]) != (6, 2, 4, m):
        raise ValueError("the pieces, stencils and near pieces do not match")
    for r in range(m):
        if not 0 <= near[r] < pieces.shape[0]:
            raise ValueError("a stencil is near a piece that does not exist")
    result = np.empty((m, 6))
    cdef double[:, ::1] values = result
    cdef int j
    with nogil:
        for r in range(m):
            for j in range(6):
                values[r, j] = local_distance(
                    pieces, near[r],
                    stencils[r, 0] + j * stencils[r, 2], stencils[r, 1] + j * stencils[r, 3],
                )
    return result


cdef double zero_of(const double[:, ::1] values, Py_ssize_t r) noexcept nogil:
    """Where stencil r rises through zero, in cells from its first node; NaN if off its middle."""
    cdef double u[6]
    cdef double numerator = 0, denominator = 1e-6, factor, k, low, high, t, value, slope, move
    cdef int j, level, _
    for j in range(6):
        u[j] = values[r, j]
    j = 2 if u[2] <= 0 < u[3] else 1 if u[2] > 0 else 3
    if not u[j] <= 0 < u[j + 1]:
        return NAN
    low, high, t = j, j + 1, j + u[j] / (u[j] - u[j + 1])
    # For a circle of curvature k, ψ = u + ku²/2 has u's zero and is a quadratic with ψ″ = k, even
    # past the centre. Fit k to that by least squares, and interpolate ψ in place of u.
    for j in range(1, 5):
        factor = 1 - (u[j - 1] * u[j - 1] - 2 * u[j] * u[j] + u[j + 1] * u[j + 1]) / 2
        numerator += factor * (u[j - 1] - 2 * u[j] + u[j + 1])
        denominator += factor * factor
    k = min(max(numerator / denominator, -1.0), 1.0)
    for j in range(6):
        u[j] += k * u[j] * u[j] / 2
    for level in range(1, 6):
        for j in range(5, level - 1, -1):
            u[j] = (u[j] - u[j - 1]) / level
    for _ in range(50):
        value, slope = u[5], 0
        for j in range(4, -1, -1):
            slope = slope * (t - j) + value
            value = value * (t - j) + u[j]
        move = -value / slope
        if fabs(move) < 1e-8:
            return t + move
        low, high = (low, t) if value > 0 else (t, high)
        t = t + move if low < t + move < high else (low + high) / 2
    return NAN


def zeros(const int[:, ::1] stencils, const double[:, ::1] values):
    """Return the point of the zero level on each stencil, or NaNs for a stencil that has none."""
    cdef Py_ssize_t m = stencils.shape[0], r
    if stencils.shape[1] != 4 or values.shape[0] != m or values.shape[1] != 6:
        raise ValueError("the stencils and their values do not match")
    result = np.empty((m, 2))
    cdef double[:, ::1] points = result
    cdef double t
    with nogil:
        for r in range(m):
            t = zero_of(values, r)
            points[r, 0] = stencils[r, 0] + t * stencils[r, 2]
            points[r, 1] = stencils[r, 1] + t * stencils[r, 3]
    return result
