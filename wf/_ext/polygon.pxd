# A polygon is measured a tile at a time, so that what is derived from it stays in the cache.
cdef enum:
    TILE = 128
    HALO = 3
    SPAN = TILE + 2 * HALO


# Entry j belongs to node `start + j − HALO`, or to the edge that leaves it. Nodes' entries are
# valid up to two places beyond the tile's own.
cdef struct Tile:
    int size  # nodes of its own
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
    long turning


# In both, the polygon is the first n rows of `points`.
cdef void load_tile(
    const double[:, ::1] points, Py_ssize_t n, Py_ssize_t start, Tile* tile
) noexcept nogil

# Also fills `curvature[:n]`.
cdef Measures measure_into(
    const double[:, ::1] points, Py_ssize_t n, double[::1] curvature
) noexcept nogil
