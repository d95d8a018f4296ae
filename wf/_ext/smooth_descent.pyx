"""A smooth curve that takes only steps which lower its objective, and keep its turning number.

After a step:

1. If the objective rose by more than the mesh's error can explain, the step is refused.
2. If it fell, the step is taken. If it changed by round-off alone, the step is taken while the
   curve is still faster than a hundredth of the tolerance in its own time scale: an objective
   fixes its minimum to only half its digits. Otherwise the curve does not move.
3. A curve that has moved is remeshed if its nodes no longer fit it, provided that the objective on
   the new mesh is below that before the step.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, ceil, fabs, sqrt
from libc.string cimport memcpy

from wf._ext.graded_mesh cimport FEWEST_NODES, Fit, redistribute, weigh_nodes
from wf._ext.graph_step cimport GraphStepper
from wf._ext.polygon cimport Measures
from wf._ext.polygon_step cimport Law
from wf._ext.smooth_curve cimport STENCIL, describe, measure_smooth, round_off

# Of an edge over the edge wanted. The coarsest errs 1.1⁸ = 2 times as much. Edges shrink where a
# tip retreats, and past the finest they crease the mesh, which the differences cannot follow.
cdef double COARSEST = 1.1, FINEST = 0.75
# Of the nodes. Spare ones would make the error fall erratically with the tolerance, and so mislead
# an estimate from two runs.
cdef double LEAST_WANTED = 0.94
cdef double MOST_NODES = 5e6
cdef double PROJECTION_TIME = 0.01  # in the time of a typical bend: short enough that J is positive
# Relative changes of the objective, against a unit round-off of 1e-16.
cdef double REAL_FALL = 1e-14, ROUND_OFF_RISE = 1e-13
cdef double RESTING_SPEED = 0.01
cdef double LONGEST_STEP = 100  # time scales, after which anything that still moves is drifting


cdef class SmoothDescent:
    """`attempt` proposes a step, and `accept` takes it.

    A step may err by `tolerance` times the curve's size, and by `share` of an edge: a tight tip is
    soon gone, but must be right on its own scale while it lasts.
    """

    cdef GraphStepper stepper
    cdef double[::1] current, trial
    cdef readonly Py_ssize_t n
    cdef Measures now, proposed
    cdef Fit fit  # of the proposed curve
    cdef double tolerance, share, resolution, length, area, tau
    cdef double lowest  # the objective as reported, which round-off does not raise
    cdef readonly bint moves

    def __init__(
        self, GraphStepper stepper, const double[:, ::1] points, double tolerance, double share,
        double resolution,
    ):
        if points.shape[0] < STENCIL or points.shape[1] != 2:
            raise ValueError("points must be (n, 2), with n >= 12")
        self.stepper, self.tolerance, self.share = stepper, tolerance, share
        self.resolution = resolution
        self.current = self.trial = np.empty(0)
        self.restore(np.concatenate([np.asarray(points).ravel(), [0, 0, INFINITY]]))
        self.length, self.area = self.now.length, self.now.area
        self.lowest = self.objective(self.now)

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
        describe(&self.stepper.curve, &self.current[0], self.n)
        memcpy(&out[0], self.stepper.curve.k, self.n * sizeof(double))
        return result

    @property
    def measures(self):
        """The energy, length, area and turning number."""
        cdef double rise = self.objective(self.now) - self.lowest
        if self.stepper.law.bending:
            energy, length = self.now.energy - rise / self.stepper.law.bending, self.now.length
        else:
            energy, length = self.now.energy, self.now.length - rise / self.length_weight()
        return energy, length, self.now.area, self.now.turning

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
        return np.ptp(k) <= max(1e-7, 10 * self.tolerance) * np.abs(k).max()

    def multipliers(self):
        """The tension and pressure that hold the length and the area."""
        describe(&self.stepper.curve, &self.current[0], self.n)
        self.stepper.find_multipliers()
        return self.stepper.tension, self.stepper.pressure

    def state(self):
        result = np.empty(2 * self.n + 3)
        cdef double[::1] out = result
        memcpy(&out[0], &self.current[0], 2 * self.n * sizeof(double))
        out[2 * self.n], out[2 * self.n + 1] = self.length, self.area
        out[2 * self.n + 2] = self.lowest
        return result

    def restore(self, const double[::1] state):
        self.n = (state.shape[0] - 3) // 2
        if self.n < STENCIL:
            raise ValueError("the state holds too few nodes")
        self.reserve(self.n)
        memcpy(&self.current[0], &state[0], 2 * self.n * sizeof(double))
        self.length, self.area = state[2 * self.n], state[2 * self.n + 1]
        self.lowest = state[2 * self.n + 2]
        describe(&self.stepper.curve, &self.current[0], self.n)
        self.now = measure_smooth(&self.stepper.curve)

    def hold(self, double length, double area):
        """Take on this length and area, where preserved. Returns how far off that leaves it."""
        if not self.stepper.constraints:
            return 0.0
        self.length, self.area = length, area
        self.tau = PROJECTION_TIME * self.time_scale(1 / np.abs(self.curvature).max())
        self.trial[:] = self.current
        if self.restore_constraints(&self.trial[0], self.n, &self.proposed):
            self.current[:], self.now = self.trial, self.proposed
            self.lowest = self.objective(self.now)
            return 0.0
        self.length, self.area = self.now.length, self.now.area
        return (  # from corners, the error proves to be an eighth to a quarter of the lost length
            self.stepper.law.preserve_length * fabs(length - self.length) / 2
            + self.stepper.law.preserve_area * fabs(area - self.area) / length
        )

    def attempt(self, double tau):
        """Return the step's error over the curve's size, or infinity if it must not be taken."""
        cdef double error
        with nogil:
            error = self.propose(tau)
        return error

    def accept(self):
        if not self.moves:
            return
        cdef double before = self.lowest
        cdef Py_ssize_t count = max(<Py_ssize_t> ceil(self.fit.wanted), FEWEST_NODES)
        self.current, self.trial, self.now = self.trial, self.current, self.proposed
        # The margin outweighs the rounding of the objective from the measures that are reported.
        self.lowest = min(self.objective(self.now), before - 4 * DBL_EPSILON * self.scale())
        if (
            self.fit.coarsest > COARSEST or count < LEAST_WANTED * self.n
            or self.fit.finest * count < FINEST * self.fit.wanted
        ):
            self.reserve(count)
            with nogil:
                self.remesh(count, before)

    cdef int reserve(self, Py_ssize_t n) except -1:
        self.stepper.reserve(n)
        if 2 * n > self.trial.shape[0]:
            self.current, self.trial = np.resize(self.current, 3 * n), np.empty(3 * n)
        return 0

    cdef double propose(self, double tau) noexcept nogil:
        cdef double farthest, allowed = self.tolerance * self.now.size
        describe(&self.stepper.curve, &self.current[0], self.n)
        cdef double noise = 4 * round_off(&self.stepper.curve, self.now.length)
        cdef double ratio = self.stepper.step(
            tau, allowed, self.share, noise, &self.trial[0], &farthest
        )
        self.tau = tau
        if ratio == INFINITY:
            return INFINITY
        if not self.restore_constraints(&self.trial[0], self.n, &self.proposed):
            return INFINITY
        self.fit = weigh_nodes(
            &self.stepper.curve, self.resolution, self.stepper.spare(0), self.stepper.spare(1)
        )
        cdef double rise = (self.objective(self.proposed) - self.lowest) / self.scale()
        cdef double times = tau / self.time_scale(self.now.size)
        if not (self.fit.wanted < MOST_NODES and rise <= ROUND_OFF_RISE + self.tolerance):
            return INFINITY
        self.moves = rise < -REAL_FALL or (
            rise <= ROUND_OFF_RISE and times < LONGEST_STEP
            and farthest > RESTING_SPEED * allowed * times
        )
        # A step that goes far and does not lower the objective is no rest.
        if not self.moves and farthest > allowed:
            return max(ratio, farthest / allowed) * self.tolerance
        return ratio * self.tolerance

    cdef void remesh(self, Py_ssize_t count, double before) noexcept nogil:
        cdef double* rows[2]
        cdef Measures measures
        # Anew, since another curve may have used the stepper since the attempt.
        describe(&self.stepper.curve, &self.current[0], self.n)
        weigh_nodes(
            &self.stepper.curve, self.resolution, self.stepper.spare(0), self.stepper.spare(1)
        )
        rows[:] = [self.stepper.curve.x, self.stepper.curve.y]
        redistribute(
            self.n, self.stepper.spare(0), self.stepper.spare(1), rows, 2, count, &self.trial[0]
        )
        if not self.restore_constraints(&self.trial[0], count, &measures):
            return
        if self.objective(measures) < before - REAL_FALL * self.scale():
            memcpy(&self.current[0], &self.trial[0], 2 * count * sizeof(double))
            self.n, self.now, self.lowest = count, measures, self.objective(measures)

    cdef bint restore_constraints(
        self, double* points, Py_ssize_t n, Measures* measures
    ) noexcept nogil:
        """And measure; false if that fails or the turning number moved."""
        cdef double radius = sqrt(self.now.length / (2 * self.now.energy))
        cdef double tau = min(self.tau, PROJECTION_TIME * self.time_scale(radius))
        return (
            self.stepper.project(points, n, tau, self.length, self.area, measures)
            and measures.turning == self.now.turning
        )

    cdef double length_weight(self) noexcept nogil:
        return self.stepper.law.pull + self.stepper.law.diffusion

    cdef double objective(self, Measures measures) noexcept nogil:
        cdef Law* law = &self.stepper.law
        cdef double turn = 2 * M_PI * measures.turning
        return (
            law.bending * (measures.energy - law.spontaneous_curvature * turn)
            + self.length_weight() * measures.length + law.pressure * measures.area
        )

    cdef double scale(self) noexcept nogil:
        """The size of the objective's terms, which may cancel."""
        return (
            self.stepper.law.bending * self.now.energy + self.length_weight() * self.now.length
            + fabs(self.stepper.law.pressure * self.now.area)
        )

    cdef double time_scale(self, double length) noexcept nogil:
        length *= length
        return length * length if self.stepper.law.bending or self.stepper.law.diffusion else length
