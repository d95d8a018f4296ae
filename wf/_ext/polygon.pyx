"""The discrete geometry of a closed polygon."""

import numpy as np

from libc.math cimport M_PI, atan, copysign, fabs, isfinite, lround, sqrt

cdef extern from "dispatch.h":
    ctypedef void cloned_void "wf_cloned_void"

# Below this tan(φ/4), eight terms of the arctangent's series are exact to round-off.
cdef double SERIES_LIMIT = 0.1


cdef cloned_void derive(Tile* tile) noexcept nogil:
    cdef int j, span = tile.size + 2 * HALO
    cdef double dx, dy, ax, ay, bx, by, side, scale, t, u
    cdef double tangent[SPAN]
    for j in range(span - 1):
        dx, dy = tile.x[j + 1] - tile.x[j], tile.y[j + 1] - tile.y[j]
        tile.edge[j] = sqrt(dx * dx + dy * dy)
        tile.per_edge[j] = 1 / tile.edge[j]
        tile.tangent_x[j], tile.tangent_y[j] = dx * tile.per_edge[j], dy * tile.per_edge[j]
    for j in range(span - 2):
        ax, ay = tile.tangent_x[j], tile.tangent_y[j]
        bx, by = tile.tangent_x[j + 1], tile.tangent_y[j + 1]
        # (a + b)⊥ and ±(b − a) both lie along the bisector, and never vanish together.
        side = copysign(1.0, ax * by - ay * bx)
        dx, dy = side * (bx - ax) - (ay + by), side * (by - ay) + (ax + bx)
        scale = 1 / sqrt(dx * dx + dy * dy)
        dx, dy = dx * scale, dy * scale
        tile.normal_x[j + 1], tile.normal_y[j + 1] = dx, dy
        tile.cos[j + 1] = bx * dy - by * dx
        tile.sin[j + 1] = bx * dx + by * dy
    for j in range(1, span - 1):
        t = tile.sin[j] / (1 + tile.cos[j])
        u = t * t
        tangent[j] = t
        tile.angle[j] = 4 * t * (
            (1 - u * (1. / 3)) + u * u * (1. / 5 - u * (1. / 7))
            + (u * u) * (u * u) * ((1. / 9 - u * (1. / 11)) + u * u * (1. / 13 - u * (1. / 15)))
        )
    for j in range(1, span - 1):
        if fabs(tangent[j]) > SERIES_LIMIT:
            tile.angle[j] = 4 * atan(tangent[j])
    for j in range(span - 2):
        tile.dual[j + 1] = 0.5 * (tile.edge[j] + tile.edge[j + 1])
        tile.per_dual[j + 1] = 1 / tile.dual[j + 1]
        tile.curvature[j + 1] = tile.angle[j + 1] * tile.per_dual[j + 1]


cdef void load_tile(
    const double[:, ::1] points, Py_ssize_t n, Py_ssize_t start, Tile* tile
) noexcept nogil:
    cdef Py_ssize_t behind, ahead
    cdef int j, size = min(TILE, n - start)
    tile.size = size
    for j in range(size):
        tile.x[HALO + j], tile.y[HALO + j] = points[start + j, 0], points[start + j, 1]
    for j in range(HALO):
        behind, ahead = start - HALO + j, start + size + j
        behind, ahead = behind + n * (behind < 0), ahead - n * (ahead >= n)
        tile.x[j], tile.y[j] = points[behind, 0], points[behind, 1]
        tile.x[HALO + size + j], tile.y[HALO + size + j] = points[ahead, 0], points[ahead, 1]
    derive(tile)


cdef Measures measure_into(
    const double[:, ::1] points, Py_ssize_t n, double[::1] curvature
) noexcept nogil:
    cdef Tile tile
    cdef Measures total = Measures(0, 0, 0, 0, 0, 0)
    cdef double x, y, energy, length, area, turning = 0, sum_x = 0, sum_y = 0, sum_square = 0
    cdef Py_ssize_t part, start
    cdef int j
    for part in range((n + TILE - 1) // TILE):
        start = part * TILE
        load_tile(points, n, start, &tile)
        energy = length = area = 0  # summed by tile, which keeps round-off low on long curves
        for j in range(HALO, HALO + tile.size):
            curvature[start + j - HALO] = tile.curvature[j]
            x, y = tile.x[j] - points[0, 0], tile.y[j] - points[0, 1]
            energy += tile.angle[j] * tile.curvature[j]
            length += tile.edge[j]
            area += x * (tile.y[j + 1] - tile.y[j]) - y * (tile.x[j + 1] - tile.x[j])
            turning += tile.angle[j]
            sum_x += tile.dual[j] * x
            sum_y += tile.dual[j] * y
            sum_square += tile.dual[j] * (x * x + y * y)
            total.sharpest = max(total.sharpest, fabs(tile.angle[j]))
        total.energy += energy / 2
        total.length += length
        total.area += area / 2
    x, y = sum_x / total.length, sum_y / total.length
    total.size = 2 * sqrt(sum_square / total.length - x * x - y * y)
    total.turning = lround(turning / (2 * M_PI)) if isfinite(turning) else 0
    return total


def measure(const double[:, ::1] points):
    """Return the curvature at each node, and the energy, length, area and turning number."""
    if points.shape[0] < 3 or points.shape[1] != 2:
        raise ValueError("a polygon is an (n, 2) array with n >= 3")
    result = np.empty(points.shape[0])
    cdef double[::1] curvature = result
    cdef Measures measures
    with nogil:
        measures = measure_into(points, points.shape[0], curvature)
    return result, measures.energy, measures.length, measures.area, measures.turning
