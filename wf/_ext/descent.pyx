"""A polygon that takes only steps which lower its objective and keep its turning number."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, fabs, sqrt, tan

from wf._ext.polygon cimport Measures, measure_into
from wf._ext.polygon_step cimport PolygonStepper
from wf._ext.remesh cimport resample, weigh_edges

cdef double SPREAD_LIMIT = 1.3  # of the edge weights, past which the nodes are placed anew
cdef double SPREAD_BACKOFF = 1.1
cdef double SHARP_ANGLE = 0.8  # radians at one node
cdef double SPURIOUS_RATE = 10  # relative fall per natural time, in units of φ⁴
cdef double MOST_SPURIOUS_RATE = 1e-2
cdef double LEAST_EDGE_KEPT = 0.25
cdef double PROJECTION_TIME = 0.01  # in the time of a typical bend: short enough that H is positive
cdef int SMOOTHING_STEPS = 5
cdef double SMOOTHING_START = 1. / 256  # in units of the time that the shortest edge takes
# Relative changes of the objective: a fall that is surely real, and a rise that may be round-off.
cdef double REAL_FALL = 1e-14
cdef double ROUND_OFF_RISE = 1e-12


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
        if error == INFINITY or self.folds() or not self.settle(self.trial, &self.proposed):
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
        # The discrete objective depends a little on where the nodes sit, by about φ² times their
        # spread, and the flow exploits that. New nodes cost that gain back, so they are placed
        # while one step's fall can still pay for them.
        cdef double spread = weigh_edges(
            self.trial, self.n, self.curvature, self.proposed, self.sizes, self.weights
        )
        cdef double fall = -self.change(self.proposed), accuracy = self.proposed.sharpest ** 2, rate
        self.spread_limit = min(self.spread_limit, SPREAD_LIMIT * spread)
        cdef bint urgent = spread > self.spread_limit
        # A short step falls little for that reason alone. New nodes after each would wear the
        # curve down faster than the flow does.
        cdef bint lasting = self.tau >= self.power(self.now.length / self.n)
        if urgent or (lasting and fall < accuracy * (spread - 1)):
            if self.remesh(SMOOTHING_STEPS if urgent else 0):
                self.spread_limit = SPREAD_LIMIT
                if not lasting:
                    # Nor is it any use to try again for evenness that these nodes did not reach.
                    self.spread_limit *= weigh_edges(
                        self.current, self.n, self.curvature, self.now, self.sizes, self.weights
                    )
                return
            # A fall that is slow and is all due to the nodes is no motion of the curve. To follow
            # it would spin or shift an equilibrium, and wear out its mesh.
            rate = fall * self.power(self.now.size) / self.tau
            if rate < min(SPURIOUS_RATE * accuracy ** 2, MOST_SPURIOUS_RATE):
                self.moves = False
                return
            if urgent:
                self.spread_limit = spread * SPREAD_BACKOFF
        self.adopt(self.trial, self.proposed)

    cdef bint remesh(self, int smoothing_steps) noexcept nogil:
        """Adopt the proposed curve with new nodes, if these too end below the present objective.

        To get there it may be smoothed on the scale of one edge, where it holds no information.
        """
        cdef Measures measures
        cdef double tau = 0
        resample(self.trial, self.n, self.curvature, self.weights, self.spare)
        while self.settle(self.spare, &measures):
            if self.change(measures) < -REAL_FALL:
                self.adopt(self.spare, measures)
                return True
            tau = 4 * tau if tau else SMOOTHING_START * self.power(self.shortest_edge(self.spare))
            if smoothing_steps == 0 or not self.stepper.euler(self.spare, self.n, tau, self.spare):
                break
            smoothing_steps -= 1
        return False

    cdef bint settle(self, double[:, ::1] points, Measures* measures) noexcept nogil:
        """Restore the constraints and measure; false if that fails or the turning number moved."""
        cdef double radius = sqrt(self.now.length / (2 * self.now.energy))
        cdef double tau = min(self.tau, PROJECTION_TIME * self.power(radius))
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
        )

    cdef double noise(self) noexcept nogil:
        # Rounding the nodes disturbs each curvature by about ε·n² of its size.
        return ROUND_OFF_RISE + (DBL_EPSILON * self.n * self.n) ** 2

    cdef double power(self, double length) noexcept nogil:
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
