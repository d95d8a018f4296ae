from libc.stdlib cimport realloc


# The rows `start` to `start + nodes` of an array of points. Edge i leaves node i.
cdef struct Polyline:
    Py_ssize_t start, nodes
    bint closed
    double margin  # added to the reach, for a pair with another polyline
    double own_reach  # the reach between two of its own edges
    Py_ssize_t group  # polylines that share one are not paired, even with themselves; 0 is none


cdef struct EdgePair:
    Py_ssize_t first, second  # rows at which the edges start; first < second
    Py_ssize_t first_line, second_line
    double distance  # nil if they touch or cross


cdef struct Box:
    double left, right, bottom, top


cdef struct Root:
    Box box
    Py_ssize_t line


cdef class EdgeSearch:
    cdef EdgePair* pairs
    cdef Py_ssize_t found
    cdef Py_ssize_t fixed  # so many leading polylines never change, and keep their boxes
    cdef bint once  # whether one pair of edges is enough for a pair of polylines
    cdef Py_ssize_t built, most, pair_room, node_room, line_room
    cdef const double* xy
    cdef const Polyline* lines
    cdef double reach
    cdef Box* boxes
    cdef Root* roots
    cdef double* directions
    cdef Py_ssize_t* horizons
    cdef Py_ssize_t* queues
    cdef bint out_of_memory

    # Fill `pairs[:found]` with up to `most` pairs of edges within `reach`. The scratch space only
    # ever grows. False means that there was no memory for it.
    cdef bint find(
        self, const double* xy, const Polyline* lines, Py_ssize_t count, double reach,
        Py_ssize_t most,
    ) noexcept nogil


cdef inline bint grow(void** block, Py_ssize_t count, size_t size) noexcept nogil:
    cdef void* larger = realloc(block[0], count * size)
    if larger != NULL:
        block[0] = larger
    return larger != NULL


# Where the point p is nearest to the edge ab, from 0 at a to 1 at b.
cdef inline double foot(const double* p, const double* a, const double* b) noexcept nogil:
    cdef double ex = b[0] - a[0], ey = b[1] - a[1], along = (p[0] - a[0]) * ex + (p[1] - a[1]) * ey
    return 0 if along <= 0 else min(along / (ex * ex + ey * ey), 1.0)
