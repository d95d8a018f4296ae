"""The discrete geometry of a polygon, closed or open."""

import numpy as np

from libc.math cimport M_PI, NAN, atan, copysign, cos, fabs, hypot, isnan, rint, sin, sqrt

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


cdef Ends read_ends(ends):
    cdef Ends result
    result.open = ends is not None
    result.curvature = NAN if ends is None or ends.curvature is None else ends.curvature
    for side, angle in enumerate(ends[:2] if result.open else (None, None)):
        result.clamped[side] = angle is not None
        result.direction[side][0], result.direction[side][1] = cos(angle or 0), sin(angle or 0)
    return result


cdef void extend(Tile* tile, const Ends* ends, int side) noexcept nogil:
    """Fill the halo beyond an end with ghost nodes, in a line along the end's direction."""
    cdef int end = tile.ends[side], outward = 2 * side - 1, j = end + outward
    cdef double dx = tile.x[end] - tile.x[end - outward], dy = tile.y[end] - tile.y[end - outward]
    cdef double edge = outward * hypot(dx, dy)
    if ends.clamped[side]:
        dx, dy = edge * ends.direction[side][0], edge * ends.direction[side][1]
    while 0 <= j < tile.size + 2 * HALO:
        tile.x[j], tile.y[j] = tile.x[j - outward] + dx, tile.y[j - outward] + dy
        j += outward


cdef void measure_end(Tile* tile, const Ends* ends, int side) noexcept nogil:
    cdef int end = tile.ends[side]
    tile.dual[end] = 0.5 * tile.edge[end - side]
    tile.per_dual[end] = 1 / tile.dual[end]
    if ends.clamped[side]:
        tile.curvature[end] = tile.angle[end] * tile.per_dual[end]
    else:
        tile.curvature[end] = (
            tile.curvature[end + 1 - 2 * side] if isnan(ends.curvature) else ends.curvature
        )
        tile.angle[end] = tile.curvature[end] * tile.dual[end]


cdef void load_tile(
    const double[:, ::1] points, Py_ssize_t n, const Ends* ends, Py_ssize_t start, Tile* tile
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
    tile.ends[0] = HALO if ends.open and start == 0 else 0
    tile.ends[1] = HALO + n - 1 - start if ends.open and n - start < size + HALO else 0
    for j in range(2):
        if tile.ends[j]:
            extend(tile, ends, j)
    derive(tile)
    for j in range(2):
        if tile.ends[j]:
            measure_end(tile, ends, j)


cdef Measures measure_into(
    const double[:, ::1] points, Py_ssize_t n, const Ends* ends, double[::1] curvature
) noexcept nogil:
    cdef Tile tile
    cdef Measures total = Measures(0, 0, 0, 0, 0, 0)
    cdef double x, y, energy, length, area, turning = 0, sum_x = 0, sum_y = 0, sum_square = 0
    cdef Py_ssize_t part, start
    cdef int j
    for part in range((n + TILE - 1) // TILE):
        start = part * TILE
        load_tile(points, n, ends, start, &tile)
        j = tile.ends[1]
        if j:  # no edge leaves the last node, and the chord adds no area
            tile.edge[j], tile.x[j + 1], tile.y[j + 1] = 0, tile.x[j], tile.y[j]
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
    total.turning = turning / (2 * M_PI) if ends.open else rint(turning / (2 * M_PI))
    return total


def measure(const double[:, ::1] points, ends=None):
    """Return the curvature at each node, and the energy, length, area and turning number."""
    if points.shape[0] < 3 or points.shape[1] != 2:
        raise ValueError("a polygon is an (n, 2) array with n >= 3")
    result = np.empty(points.shape[0])
    cdef double[::1] curvature = result
    cdef Measures measures
    cdef Ends read = read_ends(ends)
    with nogil:
        measures = measure_into(points, points.shape[0], &read, curvature)
    cdef object turning = 0.0 if isnan(measures.turning) else measures.turning
    if not read.open:
        turning = int(turning)
    return result, measures.energy, measures.length, measures.area, turning
