"""A closed curve through unevenly spaced points, as one quintic between each pair."""

import numpy as np

from libc.math cimport sqrt


cdef inline Py_ssize_t wrap(Py_ssize_t i, Py_ssize_t n) noexcept nogil:
    return i + n if i < 0 else i - n if i >= n else i


cdef inline double chord(const double[:, ::1] points, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef double dx = points[j, 0] - points[i, 0], dy = points[j, 1] - points[i, 1]
    return sqrt(dx * dx + dy * dy)


cdef inline double curvature_at(const double[:, ::1] points, Py_ssize_t i) noexcept nogil:
    """The curvature of the circle through point i and its neighbours."""
    cdef Py_ssize_t a = wrap(i - 1, points.shape[0]), b = wrap(i + 1, points.shape[0])
    cdef double cross = (
        (points[i, 0] - points[a, 0]) * (points[b, 1] - points[i, 1])
        - (points[i, 1] - points[a, 1]) * (points[b, 0] - points[i, 0])
    )
    if cross == 0:
        return 0
    return 2 * cross / (chord(points, a, i) * chord(points, i, b) * chord(points, a, b))


def fit(const double[:, ::1] points):
    """Return the pieces, as [piece, power of t, x or y], and the arc length of each.

    Piece i runs from point i to the next as t goes from 0 to 1. It interpolates the six points
    around it by arc length; by chord length it would lose two orders on uneven points.
    """
    cdef Py_ssize_t n = points.shape[0], i
    if n < 3 or points.shape[1] != 2:
        raise ValueError("a polygon is an (n, 2) array with n >= 3")
    result = np.empty((n, 6, 2)), np.empty(n)
    cdef double[:, :, ::1] pieces = result[0]
    cdef double[::1] arcs = result[1]
    cdef double t[6]
    cdef double x[6]
    cdef double y[6]
    cdef double here, ahead, turn, scale
    cdef int j, level
    with nogil:
        here = curvature_at(points, 0)
        for i in range(n):
            ahead = curvature_at(points, wrap(i + 1, n))
            arcs[i] = chord(points, i, wrap(i + 1, n))
            turn = min((arcs[i] * (here + ahead) / 2) ** 2, 4.0)
            arcs[i] *= 1 + turn / 24 + 3 * turn * turn / 640  # arc = (2/k)·asin(k·chord/2)
            here = ahead
        for i in range(n):
            t[2] = 0
            for j in range(3):
                t[3 + j] = t[2 + j] + arcs[wrap(i + j, n)] / arcs[i]
            for j in range(2):
                t[1 - j] = t[2 - j] - arcs[wrap(i - 1 - j, n)] / arcs[i]
            for j in range(6):
                x[j] = points[wrap(i + j - 2, n), 0] - points[i, 0]
                y[j] = points[wrap(i + j - 2, n), 1] - points[i, 1]
            # Björck and Pereyra: divided differences, then Newton's form to powers.
            for level in range(1, 6):
                for j in range(5, level - 1, -1):
                    scale = 1 / (t[j] - t[j - level])
                    x[j], y[j] = (x[j] - x[j - 1]) * scale, (y[j] - y[j - 1]) * scale
            for level in range(4, -1, -1):
                for j in range(level, 5):
                    x[j], y[j] = x[j] - t[level] * x[j + 1], y[j] - t[level] * y[j + 1]
            x[0], y[0] = points[i, 0], points[i, 1]
            for j in range(6):
                pieces[i, j, 0], pieces[i, j, 1] = x[j], y[j]
    return result


def spread(const double[:, :, ::1] pieces, const double[::1] arcs, Py_ssize_t count):
    """Return `count` points at equal arc length, from the start of the first piece."""
    cdef Py_ssize_t n = arcs.shape[0], i = 0, j
    if n == 0 or pieces.shape[0] != n or pieces.shape[1] != 6 or pieces.shape[2] != 2:
        raise ValueError("pieces and arcs must come from fit")
    result = np.empty((count, 2))
    cdef double[:, ::1] points = result
    cdef double length = 0, passed = 0, position
    cdef Jet p
    with nogil:
        for j in range(n):
            length += arcs[j]
        for j in range(count):
            position = j * length / count
            while i < n - 1 and passed + arcs[i] <= position:
                passed += arcs[i]
                i += 1
            p = evaluate(pieces, i, (position - passed) / arcs[i])
            points[j, 0], points[j, 1] = p.x, p.y
    return result


def thin(const double[:, ::1] points, double least):
    """Return the indices of finite points that lie `least` or more from the one kept before."""
    cdef Py_ssize_t i, count = 0
    if points.shape[1] != 2:
        raise ValueError("points are an (n, 2) array")
    result = np.empty(points.shape[0], dtype=np.intp)
    cdef Py_ssize_t[::1] kept = result
    with nogil:
        for i in range(points.shape[0]):
            if chord(points, i, kept[count - 1] if count else i) >= (least if count else 0):
                kept[count] = i
                count += 1
        while count > 1 and chord(points, kept[0], kept[count - 1]) < least:
            count -= 1
    return result[:count]
