from wf._ext.acceptance cimport Step
from wf._ext.law cimport Law
from wf._ext.polygon cimport Measures
from wf._ext.smooth_curve cimport Geometry
from wf._ext.smooth_modes cimport SmoothModes


cdef enum:
    MOST_ORDER = 8


# GraphStepper(flow, order) holds scratch space only, so several curves may share one.
cdef class GraphStepper:
    cdef Law law
    cdef int order, constraints
    cdef int solved  # the constraints that the solves under way take into account
    cdef Py_ssize_t capacity
    cdef Geometry curve  # which `linearise`, `step` and `project` work on
    cdef void* user  # whoever last asked for `curve`; NULL once anything else has changed it
    cdef readonly SmoothModes modes
    cdef double mass  # the m of the mass matrix in the step under way
    cdef double pinch  # the largest δ·k of the last step: at 1, its normals cross
    cdef double tension, pressure  # the multipliers of the length and the area
    cdef double[:, ::1] rows, factors
    cdef double[:, ::1] sides  # the right-hand sides of four sequences, and then their solutions

    cdef int reserve(self, Py_ssize_t n) except -1

    # Make these points the curve, and measure it.
    cdef Measures load(self, const double[:, ::1] points) except *

    # Two rows that the stepper leaves alone.
    cdef double* spare(self, int i) noexcept nogil

    cdef void find_multipliers(self) noexcept nogil

    # Make `modes` look at the curve, which has these measures.
    cdef void show_modes(self, Measures measures) noexcept nogil

    cdef void find_normals(self) noexcept nogil

    cdef void linearise(self) noexcept nogil

    cdef int linearise_exactly(self, Measures measures) except -1 nogil

    cdef void factorise_with(self, const double* rates) noexcept nogil

    cdef void load_speeds(self, const double* delta, int lane) noexcept nogil

    cdef void solve(self) noexcept nogil

    cdef void move(self, int lane, int weighed, const double* excess, double* delta) noexcept nogil

    cdef void load_first_speeds(self, double* delta) noexcept nogil

    cdef void euler_sequences(self, double tau, int longest) noexcept nogil

    cdef void exact_sequence(self, double tau, int steps) noexcept nogil

    # One step of the curve into the interleaved `moved`. Returns its largest error over
    # min(allowed, share × the edge), which is taken to be at least `noise`; or infinity if it
    # broke down. Sets the step's move and strain. `slow` is NULL, or the measures of a slow curve.
    cdef double step(
        self, Step* step, double share, double noise, const Measures* slow, double* moved
    ) except -1 nogil

    cdef bint offset(self, double* points, double distance) noexcept nogil

    # Restore in place whichever of the length and area the flow preserves, as smoothly as a step
    # of `tau` would. The points become the curve.
    cdef bint project(
        self, double* points, Py_ssize_t n, double tau, double length, double area,
        Measures* measures,
    ) noexcept nogil
