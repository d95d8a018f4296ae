"""The one rule for accepting a step, and for rest.

A scheme proposes a step and estimates its error. The rule adds what that estimate cannot see.

1. A step is refused if it folds an edge, or raises the objective by more than noise.
2. A mode may grow while it is too small to show in the estimate, and an implicit step that is
   longer than its time of growth damps it. So a mode that outruns the curve's own motion is held to
   the tolerance as if it were large already.
3. A curve rests when all the motion still to come is well under the tolerance. If its slowest mode
   decays at the rate σ, that motion is at most speed/σ. The objective cannot tell: it changes as
   the square of a displacement.
4. If a mode grows, the curve rests only while it moves no faster than round-off alone explains.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport sqrt

from wf._ext.law cimport Law, is_loaded, own_rate, relative_rise
from wf._ext.polygon cimport Measures

# Relative rises of the objective, against a unit round-off of 1e-16: one that restoring the
# constraints may cause, and one that the sums over a long curve may.
cdef double ROUND_OFF_RISE = 1e-13, MOST_ROUND_OFF_RISE = 1e-12
# Of the size. The first is a few roundings of a node. Near a corner, rounding the nodes changes the
# objective by as much as a step of the second does.
cdef double ROUND_OFF_MOVE = 8 * DBL_EPSILON, SLIGHT_MOVE = 1000 * DBL_EPSILON

# The growth rate over the strain rate at which a mode outruns the curve. On the reference curves
# and on cells the true ratio stays under 3, and its cheap bound under about 25.
cdef double OUTRUNS = 20
# With no load to buckle a curve, the bound is reached only at the peaks of tight bends, which are
# too short for a mode. It must then be so many times as high, before the modes are counted.
cdef double UNLOADED_SLACK = 4
# Of the size, over (τσ)^order. A third-order estimate for δ_t = σδ is δ·(τσ)³/6, and a mode stops
# outrunning at δ = 1/20. Higher orders get no more: their companions would all step at the limit.
cdef double GROWTH_ERROR = 1 / OUTRUNS / 6
cdef double MOST_FOLDING = 0.5  # τσ, whatever the tolerance: an Euler step is singular at 1
LONGEST_GROWTH = MOST_FOLDING
cdef double RATE_WIDTH = 0.03  # of a rate's bracket, which inverse iteration narrows to its square

# The strain rate over the curve's own rate, under which the errors of the mesh and of the
# pentadiagonal matrix, of up to a few per cent of that rate, rival the motion.
cdef double SLOW = 0.02
cdef double REST = 0.01  # of the error allowed: the motion to come. It costs a step or two.
cdef double FASTEST_DECAY = 1e3  # own rates: the slowest mode of a resting curve is well below it
cdef double SADDLE_STEP = 0.01  # τσ: a mode that is lost in such a step is under 2e-13 of the size
# Of the size. Round-off gives a mode up to about this height, while a symmetric strip or arch of
# 400 nodes settles on its saddle.
cdef double SEED = 1e-11
ROUND_OFF_SEED = SEED


cdef void measure_motion(
    const double* old, const double* new, const double* curvature, Py_ssize_t n, double size,
    Step* step,
) noexcept nogil:
    cdef double dx, dy, square, move = 0, strain = 0
    cdef double least = (DBL_EPSILON * size) ** 2  # a step too short to show is not slow motion
    cdef Py_ssize_t i
    for i in range(n):
        dx = new[2 * i] - old[2 * i]
        dy = new[2 * i + 1] - old[2 * i + 1]
        square = dx * dx + dy * dy
        move = max(move, square)
        strain = max(strain, (square + least) * curvature[i] * curvature[i])
    step.move = sqrt(move)
    step.strain = sqrt(strain)


cdef Measures read_measures(curve):
    return Measures(curve.energy, curve.length, curve.area, 0, 0, curve.turning)


cdef class Rule:
    """For a scheme whose estimate is of order τ^`order`, and may be `tolerance` times the size.

    An edge must keep the part `least_edge` of its length in a step. `most_rise` is the relative
    rise of the objective that the scheme's own error can cause.
    """

    def __init__(
        self, Modes modes, double tolerance, int order, double least_edge=0, double most_rise=0
    ):
        self.modes = modes
        self.tolerance = tolerance
        self.order = order
        self.least_edge = least_edge
        self.most_rise = most_rise

    cdef bint folds(
        self, const double* old, const double* new, Py_ssize_t n, bint closed
    ) noexcept nogil:
        cdef double old_x, old_y, along
        cdef Py_ssize_t i, behind = n - 1 if closed else 0
        for i in range(not closed, n):
            old_x = old[2 * i] - old[2 * behind]
            old_y = old[2 * i + 1] - old[2 * behind + 1]
            along = old_x * (new[2 * i] - new[2 * behind])
            along += old_y * (new[2 * i + 1] - new[2 * behind + 1])
            if not along >= self.least_edge * (old_x * old_x + old_y * old_y):
                return True
            behind = i
        return False

    cdef Verdict judge(
        self, double rise, double move, double mesh_noise, double contact_noise, bint growing
    ) noexcept nogil:
        cdef double explained = self.most_rise + mesh_noise
        if growing:  # a step that is dropped would make the mode late
            explained += MOST_ROUND_OFF_RISE
        if is_real_fall(rise):
            return TAKEN
        if move > ROUND_OFF_MOVE and rise <= ROUND_OFF_RISE + explained:
            return TAKEN
        if move <= SLIGHT_MOVE or rise <= MOST_ROUND_OFF_RISE + explained + contact_noise:
            return DROPPED
        return REFUSED

    cdef double follow(self, const Step* step, Course* course) except -1 nogil:
        cdef double own = own_rate(self.modes.law, self.modes.measures)
        cdef double strain_rate = step.strain / step.tau
        cdef double least_rate = OUTRUNS * strain_rate
        cdef double size = self.modes.measures.size
        cdef double noise = ROUND_OFF_MOVE * size * (1 + step.tau * own)
        cdef double slow = SLOW
        if self.modes.law.diffusion:
            # A slow curve is kept from drifting. Under curve diffusion it does drift, as the square
            # of its departure from a circle, until that is lost in the scheme's error.
            slow = min(SLOW, 0.1 * sqrt(self.tolerance) + self.modes.mesh_drift)
        course.slow = strain_rate < slow * own
        course.rests = course.slow and self.comes_to_rest(step, noise)
        cdef double guess = course.rate
        course.rate = 0
        cdef double slack = 1 if guess > 0 or is_loaded(self.modes.law) else UNLOADED_SLACK
        if course.rests or not self.modes.growth_bound() > slack * least_rate:
            return 0
        self.modes.prepare()
        least_rate = max(least_rate, self.modes.noise)
        if self.modes.count_faster(least_rate) <= 0:
            return 0

        course.rate = self.modes.fastest(max(guess, least_rate), RATE_WIDTH)
        course.growth += max(course.rate - least_rate, 0.0) * step.tau
        cdef double folding = max(course.rate, 0.0) * step.tau  # in e-folds
        cdef double ratio = (folding / MOST_FOLDING) ** self.order
        if step.move <= noise + SEED * size * folding:
            course.rests = folding >= SADDLE_STEP
            return ratio
        return max(ratio, GROWTH_ERROR * folding ** self.order * size / step.allowed)

    cdef bint comes_to_rest(self, const Step* step, double noise) except -1 nogil:
        """Rule 3. A curve with a neutral mode rests once round-off is all that moves it."""
        cdef double size = self.modes.measures.size
        cdef double to_come = max(REST * step.allowed, SLIGHT_MOVE * size)
        cdef double decay = max(step.move, ROUND_OFF_MOVE * size) / (step.tau * to_come)
        if decay > FASTEST_DECAY * own_rate(self.modes.law, self.modes.measures):
            return False
        self.modes.prepare()
        if step.move <= noise and step.tau * self.modes.noise >= SADDLE_STEP:
            return self.modes.count_faster(self.modes.noise) <= 0
        return self.modes.count_faster(-max(decay, self.modes.noise)) <= 0

    def judged(self, before, after, course, double tau, double move, double strain, double noise):
        """Judge a step between two `Curve`s, for a scheme that is no kernel. `modes` must be
        looking at the second.

        Returns the error in a growing mode over that allowed, or infinity if the step is refused;
        whether the curve is to move; and its course after the step.
        """
        cdef double size = self.modes.measures.size
        cdef Law law = self.modes.law
        cdef double rise = relative_rise(law, read_measures(before), read_measures(after))
        cdef Course ahead = read_course(course)
        cdef Verdict verdict = self.judge(rise, move / size, noise, 0, ahead.rate > 0)
        if verdict == REFUSED:
            return float("inf"), False, course
        cdef Step step = Step(tau, self.tolerance * size, move, strain)
        cdef double ratio = self.follow(&step, &ahead)
        return ratio, is_worth_taking(verdict, rise, ahead.rests), course_values(ahead)
