"""A smooth curve that steps by the rule of `wf._ext.acceptance`, and keeps its turning number.

Its velocity is the gradient of its objective only to within the mesh's error, so near a rest the
objective may rise a little. A curve that has moved is remeshed if its nodes no longer fit it,
provided that this raises the objective no higher than it was at either end of the step.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, ceil, fabs, sqrt
from libc.string cimport memcpy

from wf._ext.acceptance cimport (
    REFUSED, Course, Rule, Step, Verdict, course_values, is_real_fall, is_worth_taking, read_course,
)
from wf._ext.graded_mesh cimport Fit, redistribute, weigh_nodes
from wf._ext.graph_step cimport GraphStepper
from wf._ext.law cimport Law, objective, objective_scale, relative_rise, time_scale
from wf._ext.polygon cimport Measures
from wf._ext.smooth_curve cimport (
    STENCIL, Geometry, describe, divide_for_chords, measure_smooth, round_off, round_parts,
)

# Of an edge over the edge wanted. The coarsest errs 1.1⁸ = 2 times as much. Edges shrink where a
# tip retreats, and past the finest they crease the mesh, which the differences cannot follow.
cdef double COARSEST = 1.1, FINEST = 0.75
# Of the nodes. Spare ones would make the error fall erratically with the tolerance, and so mislead
# an estimate from two runs.
cdef double LEAST_WANTED = 0.94
# Of its radius, by which a step may draw a tip back. A little beyond these it leaves a kink, of
# which the step's estimate shows little, and on thin spikes a third of the attempts break down.
cdef double PINCH = 0.5, DIFFUSION_PINCH = 0.35
cdef double MOST_OFFSET = 0.1  # of the least radius: giving back more area would crush that tip
cdef double MOST_NODES = 5e6
cdef double PROJECTION_TIME = 0.01  # in the time of a typical bend: short enough that J is positive
cdef Py_ssize_t EXTRAS = 6  # values of a state after its points


cdef class SmoothDescent:
    """`attempt` proposes a step, and `accept` takes it. The rule has the stepper's modes.

    A step may err by the rule's tolerance, and by `share` of an edge: a tight tip is soon gone, but
    must be right on its own scale while it lasts. The mesh has `resolution` radians a node, and at
    least `fewest` nodes. If the caller `heeds_tolerance`, a step that errs by more is not looked at
    further, and must not be accepted.
    """

    cdef GraphStepper stepper
    cdef Rule rule
    cdef Law law
    cdef double[::1] current, trial
    cdef readonly Py_ssize_t n
    cdef Py_ssize_t fewest
    cdef Measures now, proposed
    cdef Course present_course, proposed_course
    cdef Fit fit  # of the proposed curve
    cdef double share, resolution, most_pinch, length, area, tau
    cdef bint heeds_tolerance
    cdef readonly bint moves

    def __init__(
        self, GraphStepper stepper, Rule rule, const double[:, ::1] points, double share,
        double resolution, Py_ssize_t fewest, bint heeds_tolerance=False,
    ):
        if points.shape[0] < STENCIL or points.shape[1] != 2:
            raise ValueError("points must be (n, 2), with n >= 12")
        self.stepper, self.rule, self.law = stepper, rule, stepper.law
        self.share, self.resolution, self.fewest = share, resolution, fewest
        self.heeds_tolerance = heeds_tolerance
        self.most_pinch = DIFFUSION_PINCH if self.law.diffusion else PINCH
        # Where this limits the steps, a finer run must still take shorter ones than a coarser.
        self.most_pinch *= min(rule.tolerance / 1e-4, 1.0) ** (1 / 16.0)
        self.current = self.trial = np.empty(0)
        self.restore(np.concatenate([np.asarray(points).ravel(), np.zeros(EXTRAS)]))
        self.length, self.area = self.now.length, self.now.area

    @property
    def points(self):
        result = np.empty((self.n, 2))
        cdef double[:, ::1] out = result
        memcpy(&out[0, 0], &self.current[0], 2 * self.n * sizeof(double))
        return result

    @property
    def curvature(self):
        result = np.empty(self.n)
        cdef double[::1] out = result
        self.describe_current()
        memcpy(&out[0], self.stepper.curve.k, self.n * sizeof(double))
        return result

    def polygon(self, double distance, double x, double y):
        """Points and curvatures whose polygon is this near the curve, with its origin at (x, y).

        Those between the nodes lie on the cubics of `wf._ext.extremes`, where they are found
        soonest. They are off the curve by about a hundredth of an edge times the cube of its turn.
        """
        self.describe_current()
        cdef Geometry* g = &self.stepper.curve
        cdef double* parts = self.stepper.spare(1)
        divide_for_chords(g, distance, parts)
        cdef Py_ssize_t i, j, count = round_parts(g.n, parts)
        result = np.empty((count, 2)), np.empty(count)
        cdef double[:, ::1] points = result[0]
        cdef double[::1] curvature = result[1]
        cdef double dx, dy, u, bulge
        count = 0
        for i in range(g.n):
            dx, dy = g.x[i + 1] - g.x[i], g.y[i + 1] - g.y[i]
            points[count, 0], points[count, 1], curvature[count] = g.x[i] + x, g.y[i] + y, g.k[i]
            count += 1
            for j in range(1, <Py_ssize_t> parts[i]):
                u = j / parts[i]
                bulge = u * (1 - u) * ((2 - u) * g.k[i] + (1 + u) * g.k[i + 1]) / 6
                bulge *= sqrt(dx * dx + dy * dy)
                points[count, 0] = (g.x[i] + u * dx + bulge * dy) + x
                points[count, 1] = (g.y[i] + u * dy - bulge * dx) + y
                curvature[count] = g.k[i] + u * (g.k[i + 1] - g.k[i])
                count += 1
        return result

    @property
    def measures(self):
        """The energy, length, area and turning number."""
        return self.now.energy, self.now.length, self.now.area, self.now.turning

    @property
    def course(self):
        return course_values(self.present_course)

    @property
    def rests(self):
        return self.present_course.rests

    @property
    def size(self):
        return self.now.size

    @property
    def unresolved(self):
        """Whether the bends hold a thousand times a circle's energy, as a closing loop's do."""
        return self.now.energy * self.now.length > 2e3 * M_PI * M_PI

    @property
    def rigid(self):
        """A circle is the only curve of its length and area."""
        if self.stepper.constraints < 2:
            return False
        k = self.curvature  # a ripple of 1e-7 lengthens a circle by round-off
        return np.ptp(k) <= max(1e-7, 10 * self.rule.tolerance) * np.abs(k).max()

    def multipliers(self):
        """The tension and pressure that hold the length and the area."""
        self.describe_current()
        self.stepper.find_multipliers()
        return self.stepper.tension, self.stepper.pressure

    def state(self):
        result = np.empty(2 * self.n + EXTRAS)
        cdef double[::1] out = result
        memcpy(&out[0], &self.current[0], 2 * self.n * sizeof(double))
        result[2 * self.n:] = self.length, self.area, *self.course
        return result

    def restore(self, const double[::1] state):
        self.n = (state.shape[0] - EXTRAS) // 2
        if self.n < STENCIL:
            raise ValueError("the state holds too few nodes")
        self.reserve(self.n)
        memcpy(&self.current[0], &state[0], 2 * self.n * sizeof(double))
        self.length, self.area = state[2 * self.n], state[2 * self.n + 1]
        self.present_course = read_course(state[2 * self.n + 2:])
        self.stepper.user = NULL
        self.describe_current()
        self.now = measure_smooth(&self.stepper.curve)

    def fastest_mode(self):
        """Its growth rate, and each node's displacement."""
        return self.stepper.fastest_mode(self.points)

    def displace(self, const double[:, ::1] moves):
        """Move the nodes so, or return False if what is held cannot then be restored."""
        np.asarray(self.trial)[:2 * self.n] = (self.points + moves).ravel()
        self.tau = INFINITY
        if not self.restore_constraints(&self.trial[0], self.n, &self.proposed):
            return False
        self.current, self.trial, self.now = self.trial, self.current, self.proposed
        self.present_course = Course(0, 0, True, False)
        return True

    def hold(self, double length, double area):
        """Take on this length and area, where preserved. Returns how far off that leaves it."""
        if not self.stepper.constraints:
            return 0.0
        self.length, self.area = length, area
        cdef double radius = 1 / np.abs(self.curvature).max()
        cdef double offset = self.law.preserve_area * fabs(area - self.now.area) / length
        self.tau = PROJECTION_TIME * time_scale(self.law, radius)
        self.trial[:] = self.current
        if offset < MOST_OFFSET * radius and self.restore_constraints(
            &self.trial[0], self.n, &self.proposed
        ):
            self.current[:], self.now = self.trial, self.proposed
            return 0.0
        self.length, self.area = self.now.length, self.now.area
        # From corners, the error proves to be an eighth to a quarter of the lost length.
        return self.law.preserve_length * fabs(length - self.length) / 2 + offset

    def attempt(self, double tau):
        """Return the step's error over the curve's size, or infinity if it must not be taken."""
        cdef double error
        with nogil:
            error = self.propose(tau)
        return error

    def accept(self):
        self.present_course = self.proposed_course
        if not self.moves:
            return
        cdef double highest = max(objective(self.law, self.now), objective(self.law, self.proposed))
        cdef double wanted = max(self.fit.wanted, self.fewest)
        cdef Py_ssize_t count = <Py_ssize_t> ceil(wanted)
        self.current, self.trial, self.now = self.trial, self.current, self.proposed
        self.stepper.user = <void*> self if self.stepper.user == &self.fit else NULL
        if (
            self.fit.coarsest * wanted > COARSEST * self.fit.wanted or count < LEAST_WANTED * self.n
            or self.fit.finest * count < FINEST * self.fit.wanted
        ):
            self.reserve(count)
            with nogil:
                self.remesh(count, highest)

    cdef void describe_current(self) noexcept nogil:
        """Make it the stepper's curve, unless it still is."""
        if self.stepper.user != <void*> self:
            describe(&self.stepper.curve, &self.current[0], self.n)
            self.stepper.user = <void*> self

    cdef int reserve(self, Py_ssize_t n) except -1:
        self.stepper.reserve(n)
        if 2 * n > self.trial.shape[0]:
            self.current, self.trial = np.resize(self.current, 3 * n), np.empty(3 * n)
        return 0

    cdef double propose(self, double tau) except -1 nogil:
        cdef Step step = Step(tau, self.rule.tolerance * self.now.size, 0, 0)
        self.describe_current()
        cdef double noise = round_off(&self.stepper.curve, self.now.length)
        cdef const Measures* slow = &self.now if self.present_course.slow else NULL
        cdef double ratio = self.stepper.step(&step, self.share, 4 * noise, slow, &self.trial[0])
        self.tau = tau
        if ratio == INFINITY:
            return INFINITY
        ratio = max(ratio, (self.stepper.pinch / self.most_pinch) ** self.rule.order)
        if ratio > 1.001 and self.heeds_tolerance:  # a margin for the caller's rounding
            return ratio * self.rule.tolerance
        if not self.restore_constraints(&self.trial[0], self.n, &self.proposed):
            return INFINITY
        self.fit = self.weigh()
        self.stepper.user = &self.fit  # stands for the proposed curve
        cdef double rise = relative_rise(self.law, self.now, self.proposed)
        cdef bint growing = self.present_course.rate > 0
        cdef Verdict verdict = self.rule.judge(rise, step.move / self.now.size, 0, 0, growing)
        if verdict == REFUSED or not self.fit.wanted < MOST_NODES:
            return INFINITY
        self.stepper.show_modes(self.proposed)
        self.proposed_course = self.present_course
        ratio = max(ratio, self.rule.follow(&step, &self.proposed_course))
        self.moves = is_worth_taking(verdict, rise, self.proposed_course.rests)
        return ratio * self.rule.tolerance

    cdef Fit weigh(self) noexcept nogil:
        """The nodes of the stepper's curve. Their density goes to its first spare row."""
        return weigh_nodes(
            &self.stepper.curve, self.resolution, self.rule.tolerance * self.now.size,
            self.stepper.spare(0), self.stepper.spare(1),
        )

    cdef void remesh(self, Py_ssize_t count, double highest) noexcept nogil:
        cdef double* rows[2]
        cdef Measures measures
        if self.stepper.user != <void*> self:  # it has grown, or served another curve
            self.describe_current()
            self.weigh()
        rows[:] = [self.stepper.curve.x, self.stepper.curve.y]
        redistribute(
            self.n, self.stepper.spare(0), self.stepper.spare(1), rows, 2, count, &self.trial[0]
        )
        if not self.restore_constraints(&self.trial[0], count, &measures):
            return
        cdef double rise = objective(self.law, measures) - highest
        if is_real_fall(rise / objective_scale(self.law, self.now)):
            memcpy(&self.current[0], &self.trial[0], 2 * count * sizeof(double))
            self.n, self.now = count, measures
            self.stepper.user = <void*> self

    cdef bint restore_constraints(
        self, double* points, Py_ssize_t n, Measures* measures
    ) noexcept nogil:
        """And measure; false if that fails or the turning number moved."""
        cdef double radius = sqrt(self.now.length / (2 * self.now.energy))
        cdef double tau = min(self.tau, PROJECTION_TIME * time_scale(self.law, radius))
        return (
            self.stepper.project(points, n, tau, self.length, self.area, measures)
            and measures.turning == self.now.turning
        )
