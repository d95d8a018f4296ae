from wf._ext.polygon cimport Measures
from wf._ext.polygon_step cimport Law
from wf._ext.smooth_curve cimport Geometry


cdef enum:
    MOST_ORDER = 8


# GraphStepper(flow, order) holds scratch space only, so several curves may share one.
cdef class GraphStepper:
    cdef Law law
    cdef int order, constraints
    cdef Py_ssize_t capacity
    cdef Geometry curve  # which `linearise`, `step` and `project` work on
    cdef double tension, pressure  # the multipliers of the length and the area
    cdef double[:, ::1] rows, factors
    cdef double[:, ::1] sides  # the right-hand sides of four sequences, and then their solutions

    cdef int reserve(self, Py_ssize_t n) except -1

    # Two rows that the stepper leaves alone.
    cdef double* spare(self, int i) noexcept nogil

    cdef void find_multipliers(self) noexcept nogil

    cdef void linearise(self) noexcept nogil

    cdef void factorise_with(self, const double* rates) noexcept nogil

    cdef void load_speeds(self, const double* delta, int lane) noexcept nogil

    cdef void solve(self) noexcept nogil

    cdef void move(self, int lane, int weighed, const double* excess, double* delta) noexcept nogil

    cdef void load_first_speeds(self, double* delta) noexcept nogil

    cdef void euler_sequences(self, double tau, int longest) noexcept nogil

    # One step of the curve into the interleaved `moved`. Returns its largest error over
    # min(distance, share × the edge), which is taken to be at least `noise`; or infinity if it
    # broke down. Sets the farthest move.
    cdef double step(
        self, double tau, double distance, double share, double noise, double* moved,
        double* farthest,
    ) noexcept nogil

    # Restore in place whichever of the length and area the flow preserves, as smoothly as a step
    # of `tau` would. The points become the curve.
    cdef bint project(
        self, double* points, Py_ssize_t n, double tau, double length, double area,
        Measures* measures,
    ) noexcept nogil
