# A polygon is measured a tile at a time, so that what is derived from it stays in the cache.
cdef enum:
    TILE = 128
    HALO = 3
    SPAN = TILE + 2 * HALO


# The two ends of an open polygon: see wf.geometry.curve.Ends. An end node owns half an edge. If
# clamped, it turns from its direction to that edge; if pinned, it is given a curvature.
cdef struct Ends:
    bint open
    bint clamped[2]
    double direction[2][2]
    double curvature  # NaN for that of the next node


# Entry j belongs to node `start + j − HALO`, or to the edge that leaves it. Nodes' entries are
# valid up to two places beyond the tile's own.
cdef struct Tile:
    int size  # nodes of its own
    int ends[2]  # the entries of an open polygon's first and last node, or 0 if they are not here
    double x[SPAN]
    double y[SPAN]
    double edge[SPAN]  # r
    double per_edge[SPAN]  # 1/r
    double tangent_x[SPAN]
    double tangent_y[SPAN]
    double normal_x[SPAN]  # the bisector, pointing left
    double normal_y[SPAN]
    double angle[SPAN]  # φ
    double cos[SPAN]  # of φ/2
    double sin[SPAN]
    double dual[SPAN]  # q, the mean of a node's two edges
    double per_dual[SPAN]
    double curvature[SPAN]  # φ/q


cdef struct Measures:
    double energy, length, area
    double size  # twice the root mean square distance from the centroid: a circle's diameter
    double sharpest  # the largest |φ|
    double turning


# From a wf.geometry.curve.Ends, or from None for a closed polygon.
cdef Ends read_ends(ends)

# In both, the polygon is the first n rows of `points`.
cdef void load_tile(
    const double[:, ::1] points, Py_ssize_t n, const Ends* ends, Py_ssize_t start, Tile* tile
) noexcept nogil

# Also fills `curvature[:n]`.
cdef Measures measure_into(
    const double[:, ::1] points, Py_ssize_t n, const Ends* ends, double[::1] curvature
) noexcept nogil
