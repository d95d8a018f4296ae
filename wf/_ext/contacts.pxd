from wf._ext.proximity cimport EdgePair, EdgeSearch, Polyline

cdef enum:
    MOST_TERMS = 6  # three nodes, which under curve diffusion have two fluxes each


# The distance has a kink where the nearest edge or corner changes, and a curve often comes to rest
# just there. So a contact may follow the runner-up: the next edge, across a hollow vertex, or the
# next node of a wall.
cdef enum Kind:
    NEAREST, NEXT_EDGE, NEXT_CORNER


# A contact at a point of the solver's path.
cdef struct Iterate:
    double slack, force


# A node that must stay on its side of an edge. Both are rows of the scene.
cdef struct Contact:
    Py_ssize_t node, edge, node_line, edge_line
    Kind kind
    Py_ssize_t nearest_node, nearest_edge  # from which the next search starts
    int side  # 1 on the edge's left, −1 on its right, 0 if either will do
    double facing[2]  # the way out, when the side was read
    double extent  # the smaller of the two polylines'
    double aim  # the least distance allowed
    # Set by `measure`:
    double slack  # the signed distance less the aim; infinite if the pair has ceased to be one
    double along  # the foot on the edge, from 0 to 1
    double normal[2]  # the gradient of the slack with respect to the node
    # The solver's:
    bint active
    int stiffenings, terms
    int unknowns[MOST_TERMS]
    double gradient[MOST_TERMS]
    double multiplier, preload, penalty
    double stiffness  # what the factorised matrix holds: the penalty if active, else nil
    int column
    Iterate iterate, newton


# Polylines in one array, the walls first.
cdef struct Scene:
    double* xy
    Polyline* lines
    Py_ssize_t count


# The pairs that `find` lists: those that touch, and those that the motion from `before` to `now`
# may have carried through another polyline, or through any. AHEAD takes the margins as they are.
cdef enum Reach:
    TOUCHING, OTHERS, ALL, AHEAD


cdef class Contacts:
    cdef readonly double gap
    cdef readonly Py_ssize_t walls, capacity
    cdef bint out_of_memory
    cdef bint starting  # if so, `before` may touch or cross by as much as sampling a curve does
    cdef bint mapped  # if so, `now` has other nodes than `before`, which lie at `places` on it
    cdef Scene now, before
    cdef double[::1] extents  # of each polyline: the longer side of its first bounding box
    cdef double[::1] places
    cdef double[::1] arcs  # along a polyline of `now`, to the end of each edge
    cdef Py_ssize_t[:, ::1] votes  # for a row of `before`: a polyline that it touches, and its side
    cdef Contact* pairs
    cdef Py_ssize_t count, room, crossings
    cdef EdgeSearch search
    cdef object storage

    # Add a curve to a scene, which is emptied by setting its count to `walls`.
    cdef void put(
        self, Scene* scene, const double[:, ::1] points, bint closed, const double* origin
    ) noexcept nogil

    # List the contacts of `now`, with the sides that they had in `before`, and count the
    # crossings. False if there are too many.
    cdef bint find(self, Reach reach) noexcept nogil

    # Follow a contact to its nearest edge in `now`, and measure it.
    cdef void measure(self, Contact* contact) noexcept nogil

    # The radius of what a contact's edge lies on, over that edge's length.
    cdef double roundness(self, const Contact* contact) noexcept nogil

    # How far a polyline of `now` lies from that of `before`.
    cdef double displacement(self, Py_ssize_t line) noexcept nogil

    cdef void consider(
        self, Py_ssize_t node, Py_ssize_t node_line, Py_ssize_t edge, Py_ssize_t edge_line
    ) noexcept nogil
    cdef double measure_arcs(self, const Polyline* line) noexcept nogil
    cdef double arc_between(self, const Contact* contact) noexcept nogil
    cdef void append(self, Contact* contact, Kind kind) noexcept nogil
    cdef Py_ssize_t trace_back(
        self, const Contact* contact, Py_ssize_t* node, double* point
    ) noexcept nogil
    cdef bint read_side(self, Contact* contact) noexcept nogil
    cdef int vote(self, const Contact* contact, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef void set_aim(self, Contact* contact) noexcept nogil
    cdef bint anchored(
        self, Py_ssize_t end, Py_ssize_t line, Py_ssize_t edge, double within
    ) noexcept nogil
    cdef bint crosses(self, const EdgePair* pair, double clearance) noexcept nogil
    cdef double uncertainty(self, Py_ssize_t first, Py_ssize_t second) noexcept nogil
    cdef void load(self, Scene* scene, curves, closed) except *


# Curves that touch are kept this part of their extent further apart than the gap: half of the 1e-6
# that counts as touching.
cdef inline double layer(double extent) noexcept nogil:
    return 5e-7 * extent
