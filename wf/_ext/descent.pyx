"""A polygon that takes only steps which lower its objective, and keep its turning number.

The objective depends a little on where the nodes sit: relatively, by about φ²(σ − 1), with φ the
sharpest turning angle and σ the spread of the edge weights (1 on an ideal mesh). Remeshing may
raise it by that much. So, after a step that lowers it by the fraction f:

1. Remesh if σ has passed its limit. Remesh too if f < φ²(σ − 1), the last moment at which a step
   can make up for it, unless the step is shorter than the mean edge's time scale: such a step
   lowers little for that reason alone, and to remesh after each would wear the curve down.
2. Keep the new mesh if its objective is below that before the step.
3. If it is not, and f per time scale of the curve is of the order of φ⁴, then only the nodes are
   sliding. The curve is at rest, and the step is dropped.
4. Otherwise keep the step on the old mesh.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, fabs, sqrt, tan

from wf._ext.polygon cimport Measures, measure_into
from wf._ext.polygon_step cimport PolygonStepper
from wf._ext.remesh cimport resample, weigh_edges

cdef double SPREAD_LIMIT = 1.3  # the longest edge then errs 1.3² times as much as an ideal one
cdef double SPREAD_BACKOFF = 1.1  # a third of the way, before a failed remeshing is tried again
cdef double SHARP_ANGLE = 0.8  # radians at one node, where φ/q is 3% off a circle's curvature
# Rule 3. At rest, a vesicle's nodes slide at a rate of a few φ⁴. The cap keeps a corner, whose φ
# is of order 1, from passing for rest.
cdef double SLIDING_RATE = 10, MOST_SLIDING_RATE = 1e-2
cdef double LEAST_EDGE_KEPT = 0.25  # of its length, in a step: with less, its normals cross soon
cdef double PROJECTION_TIME = 0.01  # in the time of a typical bend: short enough that H is positive
# A new mesh may be smoothed for up to the shortest edge's time scale, in five steps that each
# quadruple. It holds no information on that scale.
cdef int SMOOTHING_STEPS = 5
cdef double SMOOTHING_START = 1. / 256
# Relative changes of the objective, against a unit round-off of 1e-16: a fall that is surely
# real, and a rise that the sums over a long curve may produce.
cdef double REAL_FALL = 1e-14, ROUND_OFF_RISE = 1e-12


cdef class Descent:
    """`attempt` proposes a step, and `accept` takes it. Several curves may share a stepper."""

    cdef PolygonStepper stepper
    cdef double[:, ::1] current, trial, spare
    cdef double[::1] curvature, sizes, weights
    cdef Py_ssize_t n
    cdef Measures now, proposed
    cdef double length, area, tau, spread_limit
    cdef readonly bint moves  # false if the proposed step is lost in round-off

    def __init__(self, PolygonStepper stepper, const double[:, ::1] points):
        self.n = points.shape[0]
        if not 5 <= self.n <= stepper.capacity or points.shape[1] != 2:
            raise ValueError("points must be (n, 2), with 5 <= n <= the stepper's capacity")
        self.stepper = stepper
        self.current, self.trial, self.spare = np.empty((3, self.n, 2))
        self.curvature, self.sizes, self.weights = np.empty((3, self.n))
        self.restore(np.append(points, SPREAD_LIMIT))
        self.length, self.area = self.now.length, self.now.area

    @property
    def points(self):
        return np.array(self.current)

    @property
    def size(self):
        return self.now.size

    @property
    def mean_edge(self):
        return self.now.length / self.n

    @property
    def sharpest(self):
        return self.now.sharpest

    @property
    def unresolved(self):
        return self.now.sharpest > SHARP_ANGLE

    @property
    def rigid(self):
        """A regular polygon is the only one of its length and area."""
        cdef double winding = M_PI * abs(self.now.turning)
        cdef double regular = 4 * self.n * tan(winding / self.n) * fabs(self.area)
        return (
            self.stepper.law.preserve_length and self.stepper.law.preserve_area
            and fabs(self.length ** 2 - regular) <= ROUND_OFF_RISE * regular
        )

    def state(self):
        return np.concatenate([np.asarray(self.current).ravel(), [self.spread_limit]])

    def restore(self, state):
        np.asarray(self.current)[:] = state[:2 * self.n].reshape(self.n, 2)
        self.spread_limit = state[2 * self.n]
        self.now = measure_into(self.current, self.n, self.curvature)

    def attempt(self, double tau):
        """Return the step's error over the curve's size, or infinity if it must not be taken."""
        cdef double error
        with nogil:
            error = self.propose(tau)
        return error

    def accept(self):
        if self.moves:
            with nogil:
                self.take()

    cdef double propose(self, double tau) noexcept nogil:
        cdef double error = self.stepper.step(self.current, self.n, tau, self.trial)
        self.tau = tau
        if error == INFINITY or self.folds():
            return INFINITY
        if not self.restore_constraints(self.trial, &self.proposed):
            return INFINITY
        self.moves = self.change(self.proposed) < -REAL_FALL
        if not self.moves and not self.change(self.proposed) <= self.noise():
            return INFINITY
        return error / self.now.size

    cdef bint folds(self) noexcept nogil:
        """Whether the step crushes or reverses an edge, which no tolerance may allow."""
        cdef double old, new, along, square
        cdef Py_ssize_t i, behind = self.n - 1
        cdef int axis
        for i in range(self.n):
            along = square = 0
            for axis in range(2):
                old = self.current[i, axis] - self.current[behind, axis]
                new = self.trial[i, axis] - self.trial[behind, axis]
                along += old * new
                square += old * old
            if along < LEAST_EDGE_KEPT * square:
                return True
            behind = i
        return False

    cdef void take(self) noexcept nogil:
        cdef double spread = weigh_edges(
            self.trial, self.n, self.curvature, self.proposed, self.sizes, self.weights
        )
        cdef double fall = -self.change(self.proposed), square = self.proposed.sharpest ** 2
        cdef bint long_step = self.tau >= self.time_scale(self.now.length / self.n)
        self.spread_limit = min(self.spread_limit, SPREAD_LIMIT * spread)
        cdef bint uneven = spread > self.spread_limit
        if uneven or (long_step and fall < square * (spread - 1)):
            if self.remesh(SMOOTHING_STEPS if uneven else 0):
                self.spread_limit = SPREAD_LIMIT
                if not long_step:  # count from the spread that this mesh could reach
                    self.spread_limit *= weigh_edges(
                        self.current, self.n, self.curvature, self.now, self.sizes, self.weights
                    )
                return
            if fall * self.time_scale(self.now.size) / self.tau < min(
                SLIDING_RATE * square ** 2, MOST_SLIDING_RATE
            ):
                self.moves = False
                return
            if uneven:
                self.spread_limit = spread * SPREAD_BACKOFF
        self.adopt(self.trial, self.proposed)

    cdef bint remesh(self, int smoothing_steps) noexcept nogil:
        """Adopt the proposed curve with new nodes, if these too lower the present objective."""
        cdef Measures measures
        cdef double tau = 0
        resample(self.trial, self.n, self.curvature, self.weights, self.spare)
        while self.restore_constraints(self.spare, &measures):
            if self.change(measures) < -REAL_FALL:
                self.adopt(self.spare, measures)
                return True
            tau = 4 * tau or SMOOTHING_START * self.time_scale(self.shortest_edge(self.spare))
            if smoothing_steps == 0 or not self.stepper.euler(self.spare, self.n, tau, self.spare):
                break
            smoothing_steps -= 1
        return False

    cdef bint restore_constraints(self, double[:, ::1] points, Measures* measures) noexcept nogil:
        """Restore the constraints and measure; false if that fails or the turning number moved."""
        cdef double radius = sqrt(self.now.length / (2 * self.now.energy))
        cdef double tau = min(self.tau, PROJECTION_TIME * self.time_scale(radius))
        if not self.stepper.project(points, self.n, tau, self.length, self.area):
            return False
        measures[0] = measure_into(points, self.n, self.curvature)
        return measures.turning == self.now.turning

    cdef void adopt(self, const double[:, ::1] points, Measures measures) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.current[i, 0], self.current[i, 1] = points[i, 0], points[i, 1]
        self.now = measures

    cdef double change(self, Measures measures) noexcept nogil:
        """The rise of the objective, over the size of its terms (which may cancel)."""
        cdef double rise = self.stepper.objective(measures) - self.stepper.objective(self.now)
        return rise / (
            self.stepper.law.bending * self.now.energy
            + (self.stepper.law.pull + self.stepper.law.diffusion) * self.now.length
            + fabs(self.stepper.law.pressure * self.now.area)
        )

    cdef double noise(self) noexcept nogil:
        # Rounding the nodes disturbs each curvature by about ε·n² of its size.
        return ROUND_OFF_RISE + (DBL_EPSILON * self.n * self.n) ** 2

    cdef double time_scale(self, double length) noexcept nogil:
        """The time that the flow takes to act over this length."""
        length *= length
        return length * length if self.stepper.law.bending or self.stepper.law.diffusion else length

    cdef double shortest_edge(self, const double[:, ::1] points) noexcept nogil:
        cdef double least = INFINITY
        cdef Py_ssize_t i
        for i in range(1, self.n):
            least = min(
                least,
                (points[i, 0] - points[i - 1, 0]) ** 2 + (points[i, 1] - points[i - 1, 1]) ** 2,
            )
        return sqrt(least)
