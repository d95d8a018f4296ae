"""Where the nodes of a smooth curve should be, and how many.

The edge wanted is resolution/rate, with the rate of features √(k² + |k_s| + |k_ss|^(2/3)) taken
from the geometry alone: differences of the position would see the mesh's own grading, and run
away. A low ripple, such as runs ahead of a corner, has a low rate however short its waves are. So
the edge must also keep edge²·Δ⁶k, which is a ripple's height times (its turn of phase a node)⁸,
under a multiple of the error allowed. The edge is graded and then blurred, so that the nodes are a
smooth function of their index.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, ceil, exp, fabs, sqrt
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from wf._ext.smooth_curve cimport (
    GEOMETRY_ROWS, PAD, STENCIL, cumulate, describe, geometry_in, interpolate, measure_smooth,
    round_off, row, scratch, sixth_difference, wrap,
)
from wf._ext.vectors cimport Row, Source, wide_void

cdef double GRADING = 0.15  # of an edge, by which the next may differ: differences err by 0.15⁸/630
cdef double BLUR = 5  # nodes. Cut off at PAD, the Gaussian leaves ripples of 1e-9.
# Of an edge in one remeshing. The blur is over the old nodes, and must still span two of the new.
cdef double MOST_CHANGE = 2.5

# That multiple. A ripple with three nodes a wave then errs by under half of what is allowed, and
# smooth curves, whose waves are long, get at most a few per cent more nodes.
cdef double RIPPLE = 150

cdef double TAPS[PAD + 1]
TAPS[:] = [exp(-0.5 * (j / BLUR) ** 2) / (sqrt(2 * M_PI) * BLUR) for j in range(PAD + 1)]
TAPS[0] = 1 - 2 * sum([TAPS[j] for j in range(1, PAD + 1)])


cdef inline double rough_cube_root(double value) noexcept nogil:
    """Within 4%, by dividing the exponent's bits; `cbrt` would take a tenth of a step."""
    cdef float single = <float> value
    cdef int32_t bits
    memcpy(&bits, &single, 4)
    bits = bits // 3 + 709921077  # two thirds of the exponent's bias, less the mean error
    memcpy(&single, &bits, 4)
    return single


cdef wide_void wanted_edges(
    Py_ssize_t n, Source edge, Source k, Source k_s, Source k_ss, double resolution,
    double allowed, double least_rate, double noise, Row wanted,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double h, root, turn, ripple
    for i in range(n):
        h = edge[i]  # makes the terms of order 1, at any scale
        # Round-off is no feature. The differences magnify it up to 42 times in k_ss, 11 in k_s,
        # and 420 in Δ⁶k.
        root = rough_cube_root(max(fabs(k_ss[i]) * h * h * h - 42 * noise / h, 0.0))
        turn = k[i] * k[i] * h * h + max(fabs(k_s[i]) * h * h - 11 * noise / h, 0.0)
        turn = sqrt(turn + root * root)
        ripple = max(fabs(sixth_difference(k, i)) * h * h - 420 * noise, 0.0) / (RIPPLE * allowed)
        turn = max(turn, resolution * sqrt(sqrt(sqrt(ripple))))
        wanted[i] = resolution * h / max(turn, least_rate * h)


cdef wide_void blur(Py_ssize_t n, Source f, Row out) noexcept nogil:
    cdef Py_ssize_t i
    cdef int j
    for i in range(n):
        out[i] = TAPS[0] * f[i]
    for j in range(1, PAD + 1, 2):
        for i in range(n):
            out[i] += TAPS[j] * (f[i + j] + f[i - j]) + TAPS[j + 1] * (f[i + j + 1] + f[i - j - 1])


cdef Fit weigh_nodes(
    const Geometry* g, double resolution, double allowed, double* density, double* work
) noexcept nogil:
    cdef Py_ssize_t n = g.n, i, _count, shortest = 0
    cdef double length = 0, size = INFINITY
    cdef Fit fit = Fit(INFINITY, 0, 0)
    for i in range(n):
        length += g.edge[i]
    wanted_edges(
        n, g.edge, g.k, g.k_s, g.k_ss, resolution, allowed, 2 * M_PI / length,
        round_off(g, length), work,
    )
    for i in range(n):
        if work[i] < size:
            size, shortest = work[i], i
    # From the shortest edge, one lap each way carries every limit to every node.
    i = shortest
    for _count in range(n):
        size += GRADING * g.edge[i]
        i = i + 1 if i + 1 < n else 0
        size = work[i] = min(work[i], size)
    for _count in range(n):
        size += GRADING * g.edge[i]
        i = i - 1 if i else n - 1
        size = work[i] = min(work[i], size)
    # What is blurred is the nodes per unit length, so that an uneven old mesh leaves no trace.
    for i in range(n):
        work[i] = 1 / min(max(work[i], g.edge[i] / MOST_CHANGE), g.edge[i] * MOST_CHANGE)
    wrap(work, n, PAD, 0)
    blur(n, work, density)
    for i in range(n):
        density[i] *= g.edge[i]
        fit.finest, fit.coarsest = min(fit.finest, density[i]), max(fit.coarsest, density[i])
        fit.wanted += density[i]
    return fit


cdef void redistribute(
    Py_ssize_t n, double* density, double* work, double** rows, int count, Py_ssize_t size,
    double* out,
) noexcept nogil:
    cdef double share = cumulate(density, n, work) / size
    cdef Py_ssize_t j
    for j in range(size):
        density[j] = j * share
    interpolate(work, n, rows, count, density, size, out)


def refitted(
    const double[:, ::1] points, const double[::1] parameters, double period, double resolution,
    Py_ssize_t fewest, double tolerance,
):
    """The parameters of better nodes, and the least and greatest density of the given ones.

    None if the curve has a cusp.
    """
    cdef Py_ssize_t n = points.shape[0], i
    if n < STENCIL or points.shape[1] != 2 or parameters.shape[0] != n:
        raise ValueError("points must be (n, 2) with n >= 12, and each needs a parameter")
    cdef double[:, ::1] rows = scratch(GEOMETRY_ROWS + 2, n)
    cdef Geometry g = geometry_in(rows, 0)
    cdef double* density = row(rows, GEOMETRY_ROWS)
    describe(&g, &points[0, 0], n)
    cdef double allowed = tolerance * measure_smooth(&g).size
    cdef Fit fit = weigh_nodes(&g, resolution, allowed, density, row(rows, GEOMETRY_ROWS + 1))
    # Where the nodes all but stop, the blur would spread their density over whole edges.
    if not fit.wanted < 20 * MOST_CHANGE * n:
        return None
    for i in range(n):
        if (
            (g.x[i + 1] - g.x[i]) * (g.x[i] - g.x[i - 1])
            + (g.y[i + 1] - g.y[i]) * (g.y[i] - g.y[i - 1]) < 0
        ):
            fit.coarsest = INFINITY  # a reversal, which the differences may not see
    cdef Py_ssize_t size = max(<Py_ssize_t> ceil(fit.wanted), fewest)
    result, room = np.empty(size), scratch(1, max(n, size))
    cdef double[::1] out = result
    cdef double* larger = row(room, 0)
    for i in range(n):
        g.x[i], larger[i] = parameters[i], density[i]
    wrap(g.x, n, STENCIL // 2, period)
    redistribute(n, larger, g.y, &g.x, 1, size, &out[0])
    return result, fit.finest, fit.coarsest


def blurred(const double[::1] values, double period):
    """Values that rise by `period` in a lap, made a smooth function of their index."""
    cdef Py_ssize_t n = values.shape[0], i
    result, rows = np.empty(n), scratch(1, n)
    cdef double[::1] out = result
    cdef double* f = row(rows, 0)
    for i in range(n):
        f[i] = values[i]
    if n:
        wrap(f, n, PAD, period)
        blur(n, f, &out[0])
    return result
