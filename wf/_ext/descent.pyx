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

Curves that block each other descend as one: the rule is the same, for the sum of their objectives.
They take the free step until that meets a contact.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, NAN, fabs, hypot, sqrt, tan
from libc.string cimport memcpy

from wf._ext.contact_step cimport ContactStepper, Member
from wf._ext.polygon cimport Measures, measure_into, read_ends
from wf._ext.polygon_step cimport Law, PolygonStepper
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
# An open curve that turns by less than a radian is held to a part of its deflection, not of its
# size, so that its energy stays as accurate. This is the least turning that is followed so.
cdef double FLATTEST = 0.01
# A group's error is the root mean square of its members'. An impact shows as a large error that
# soon decays, and in a large group there is always one. This is how far one may stand out.
cdef double MOST_ABOVE_MEAN = 10


cdef class Descent:
    """`attempt` proposes a step, and `accept` takes it. Several curves may share a stepper.

    With `contact`, the points are relative to `origin` in its scene.
    """

    cdef PolygonStepper stepper
    cdef ContactStepper contact
    cdef Member* members
    cdef Py_ssize_t count
    cdef bytearray storage  # of the members
    cdef double[:, ::1] current, trial, spare
    cdef double[::1] curvature, sizes, weights, places
    cdef double tau
    cdef bint blocked  # whether the proposed step met a contact
    cdef readonly bint moves  # false if the proposed step is lost in round-off
    cdef readonly Py_ssize_t worst  # the member with the largest error in the last attempt

    def __init__(
        self, PolygonStepper stepper, const double[:, ::1] points, ends=None,
        ContactStepper contact=None, origin=(0.0, 0.0), double extent=0,
    ):
        cdef Py_ssize_t n = points.shape[0]
        if not 5 <= n <= stepper.capacity or points.shape[1] != 2:
            raise ValueError("points must be (n, 2), with 5 <= n <= the stepper's capacity")
        self.allocate(stepper, contact, 1, n)
        cdef Member* member = self.members
        self.current[:] = points
        member.n, member.ends, member.spread_limit = n, read_ends(ends), SPREAD_LIMIT
        member.origin, member.extent = origin, extent
        member.now = measure_into(self.current, n, &member.ends, self.curvature)
        member.length, member.area = member.now.length, member.now.area
        member.rigid = is_rigid(stepper.law, member, self.current, self.curvature)

    cdef allocate(
        self, PolygonStepper stepper, ContactStepper contact, Py_ssize_t count, Py_ssize_t rows
    ):
        if contact is not None and not (
            count <= contact.contacts.extents.shape[0] - contact.contacts.walls
            and rows <= contact.contacts.capacity
        ):
            raise ValueError("the scene has no room for so many curves or nodes")
        self.stepper, self.contact, self.count = stepper, contact, count
        self.storage = bytearray(count * sizeof(Member))
        self.members = <Member*> <char*> self.storage
        cdef double[:, :, ::1] points = np.empty((3, rows, 2))
        cdef double[:, ::1] values = np.empty((4, rows))
        self.current, self.trial, self.spare = points[0], points[1], points[2]
        self.curvature, self.sizes = values[0], values[1]
        self.weights, self.places = values[2], values[3]

    @staticmethod
    def joined(curves):
        """One descent of several single curves, which from now on show their part of its state."""
        cdef Descent curve = curves[0], joint = Descent.__new__(Descent)
        cdef Py_ssize_t m, start = 0
        joint.allocate(
            curve.stepper, curve.contact, len(curves), sum([curve.members.n for curve in curves])
        )
        for m, curve in enumerate(curves):
            joint.members[m] = curve.members[0]
            joint.current[start:start + curve.members.n] = curve.current
            curve.members, curve.storage = joint.members + m, joint.storage
            curve.current = joint.current[start:start + curve.members.n]
            start += curve.members.n
        return joint

    @property
    def points(self):
        return self.copied(0).reshape(-1, 2)

    cdef copied(self, Py_ssize_t room):
        cdef Py_ssize_t size = 2 * self.current.shape[0]
        result = np.empty(size + room)
        cdef double[::1] values = result
        memcpy(&values[0], &self.current[0, 0], size * sizeof(double))
        return result

    @property
    def size(self):
        return self.members.now.size

    @property
    def mean_edge(self):
        return self.members.now.length / self.members.n

    @property
    def sharpest(self):
        return self.members.now.sharpest

    @property
    def unresolved(self):
        return self.members.now.sharpest > SHARP_ANGLE

    @property
    def rigid(self):
        return self.members.rigid

    @property
    def partners(self):
        """A number that changes with the set of curves and walls touched, and is 0 for none."""
        return self.members.partners

    @property
    def travel(self):
        """With contact, a bound on how far any part has moved since the start."""
        return self.members.travel

    def state(self):
        cdef const Member* member = self.members
        rest = [member.spread_limit]
        if self.contact is not None:
            rest += member.speed, member.travel, member.partners, member.pressed
        result = self.copied(len(rest))
        result[2 * member.n:] = rest
        return result

    def restore(self, state):
        cdef Member* member = self.members
        np.asarray(self.current)[:] = state[:2 * member.n].reshape(member.n, 2)
        member.spread_limit = state[2 * member.n]
        if self.contact is not None:
            member.speed, member.travel, partners, pressed = state[2 * member.n + 1:].tolist()
            member.partners, member.pressed = int(partners), pressed != 0
        member.now = measure_into(self.current, member.n, &member.ends, self.curvature)

    def attempt(self, double tau):
        """Return the step's error over the curve's size, or infinity if it must not be taken."""
        cdef double error
        with nogil:
            error = self.propose(tau)
        if self.contact is not None and (
            self.contact.contacts.out_of_memory or self.contact.matrix.out_of_memory
        ):
            raise MemoryError
        return error

    def accept(self):
        if self.moves:
            with nogil:
                self.take()

    def multipliers(self, double tau):
        """For each member, the tension and the pressure that hold its length and its area.

        They are those of an Euler step, of `tau` at most, and NaN if that fails.
        """
        cdef Member* member
        cdef bint touching = self.line_up(tau), solved = True
        cdef Py_ssize_t m
        for m in range(self.count):
            member = self.members + m
            member.tension = member.pressure = 0
            tau = min(tau, self.projection_time(member))
        if touching:
            self.contact.begin(self.members, self.count, self.current, NULL)
            solved = self.contact.find_multipliers(self.current, tau)
        for m in range(0 if touching else self.count):
            member, self.stepper.ends = self.members + m, self.members[m].ends
            if not member.rigid:
                solved &= self.stepper.euler(self.current[member.start:], member.n, tau, self.trial)
                member.tension, member.pressure = self.stepper.tension, self.stepper.pressure
        if not solved:
            return [(NAN, NAN)] * self.count
        return [
            (
                self.members[m].tension if self.stepper.law.preserve_length else 0.0,
                self.members[m].pressure if self.stepper.law.preserve_area else 0.0,
            )
            for m in range(self.count)
        ]

    def separate(self):
        """Move the members clear, to the sides that `Contacts.start_from` gave, or return False."""
        cdef Py_ssize_t m
        self.line_up(INFINITY)
        for m in range(self.count):
            self.members[m].tau = self.projection_time(self.members + m)
        self.contact.members, self.contact.count = self.members, self.count
        return self.contact.project(self.current, False)

    cdef bint line_up(self, double tau) noexcept nogil:
        """Give each member its rows, and say whether any touches."""
        cdef bint touching = False
        cdef Py_ssize_t m, start = 0
        for m in range(self.count):
            self.members[m].start, self.members[m].move = start, self.members[m].speed * tau
            start += self.members[m].n
            touching |= self.members[m].partners != 0 or self.members[m].pressed
        self.tau = tau
        return touching

    cdef double propose(self, double tau) noexcept nogil:
        cdef double error = 0, noise = 0
        cdef Py_ssize_t m
        self.blocked = self.line_up(tau)
        if self.contact is not None:
            self.contact.begin(self.members, self.count, self.current, NULL)
        if not self.blocked:
            if not self.step_freely():
                return INFINITY
            error = self.largest_error()
            if self.contact is not None and error > self.contact.tolerance:
                return error
            if not self.project(self.trial, False):
                return INFINITY
            self.blocked = self.contact is not None and not self.contact.is_clear(self.trial)
        if self.blocked:
            if not self.contact.step(self.current, tau, self.trial) or self.folds():
                return INFINITY
            error = self.largest_error()
            if error > self.contact.tolerance:
                return error
            if not self.project_blocked(self.trial, True):
                return INFINITY
            if self.contact.tolerance < INFINITY:  # a longer step may be beyond the active set
                error = max(error, self.contact.tolerance * self.contact.effort ** 2 / 2)
        if not self.measure(self.trial):
            return INFINITY
        for m in range(self.count):
            self.members[m].proposed = self.members[m].measured
            # Rounding the nodes disturbs each curvature by about ε·n² of its size.
            noise += (DBL_EPSILON * self.members[m].n * self.members[m].n) ** 2
        if self.blocked:  # nodes that slide over each other gain and lose by turns
            noise += self.contact.noise / self.scale() + self.sliding()
        self.moves = self.change() < -REAL_FALL
        return error if self.change() <= ROUND_OFF_RISE + noise else INFINITY

    cdef bint step_freely(self) noexcept nogil:
        cdef Member* member
        cdef Py_ssize_t m
        for m in range(self.count):
            member, self.stepper.ends = self.members + m, self.members[m].ends
            if member.rigid:
                member.error = 0
                copy_rows(self.current, self.trial, member)
            else:
                member.error = self.stepper.step(
                    self.current[member.start:], member.n, self.tau, self.trial[member.start:]
                )
            if member.error == INFINITY:
                self.worst = m
                return False
        return not self.folds()

    cdef double largest_error(self) noexcept nogil:
        cdef const Member* member
        cdef double error, turning, largest = 0, squares = 0
        cdef Py_ssize_t m
        for m in range(self.count):
            member = self.members + m
            error = member.error / member.now.size
            turning = max(sqrt(2 * member.now.energy * member.now.length), FLATTEST)
            if self.stepper.law.bending:  # the turning is 2π or more if it is closed
                error /= min(turning, 1.0)
            if error >= largest:
                largest, self.worst = error, m
            squares += error * error
        return max(sqrt(squares / self.count), largest / MOST_ABOVE_MEAN)

    cdef bint folds(self) noexcept nogil:
        """Whether the step crushes or reverses an edge, which no tolerance may allow."""
        cdef const Member* member
        cdef double old, new, along, square
        cdef Py_ssize_t m, i, behind
        cdef int axis
        for m in range(self.count):
            member = self.members + m
            behind = member.start + (0 if member.ends.open else member.n - 1)
            for i in range(member.start + member.ends.open, member.start + member.n):
                along = square = 0
                for axis in range(2):
                    old = self.current[i, axis] - self.current[behind, axis]
                    new = self.trial[i, axis] - self.trial[behind, axis]
                    along += old * new
                    square += old * old
                if along < LEAST_EDGE_KEPT * square:
                    self.worst = m
                    return True
                behind = i
        return False

    cdef void take(self) noexcept nogil:
        cdef Member* member
        cdef double fall = -self.change(), square
        cdef bint remeshing = False, uneven = False
        cdef Py_ssize_t m
        for m in range(self.count):
            member = self.members + m
            member.spread = self.weigh(member, self.trial, member.proposed)
            member.spread_limit = min(member.spread_limit, SPREAD_LIMIT * member.spread)
            square = member.proposed.sharpest ** 2
            member.remeshing = not member.rigid and (
                member.spread > member.spread_limit
                or (self.is_long(member) and fall < square * (member.spread - 1))
            )
            remeshing |= member.remeshing
            uneven |= member.spread > member.spread_limit
            member.stepped_partners = member.proposed_partners
        if remeshing:
            if self.remesh(SMOOTHING_STEPS if uneven else 0):
                return
            if fall < self.sliding():
                self.moves = False
                return
        for m in range(self.count):
            member = self.members + m
            if member.spread > member.spread_limit:
                member.spread_limit = member.spread * SPREAD_BACKOFF
            self.adopt(member, self.trial, member.proposed, member.stepped_partners)

    cdef bint remesh(self, int smoothing_steps) noexcept nogil:
        """Adopt the proposed curves with new nodes, if these too lower the present objective."""
        cdef Member* member
        cdef Py_ssize_t m, i, end
        for m in range(self.count):
            member, end = self.members + m, self.members[m].start + self.members[m].n
            member.smoothing = 0
            if member.remeshing:
                resample(
                    self.trial[member.start:], member.n, not member.ends.open,
                    self.curvature[member.start:], self.weights[member.start:],
                    self.spare[member.start:end], self.places[member.start:],
                )
            else:
                copy_rows(self.trial, self.spare, member)
                for i in range(member.n):
                    self.places[member.start + i] = i
        if self.contact is not None:
            self.contact.begin(self.members, self.count, self.trial, &self.places[0])
        while self.project_mesh() and self.measure(self.spare):
            if self.change() < -REAL_FALL:
                for m in range(self.count):
                    member = self.members + m
                    self.adopt(member, self.spare, member.measured, member.proposed_partners)
                    if member.remeshing:
                        member.spread_limit = SPREAD_LIMIT
                        if not self.is_long(member):  # count from what this mesh could reach
                            member.spread_limit *= self.weigh(member, self.current, member.now)
                return True
            if smoothing_steps == 0 or not self.smooth():
                break
            smoothing_steps -= 1
        return False

    cdef bint smooth(self) noexcept nogil:
        cdef Member* member
        cdef Py_ssize_t m
        for m in range(self.count):
            member, self.stepper.ends = self.members + m, self.members[m].ends
            if member.remeshing:
                member.smoothing = 4 * member.smoothing or SMOOTHING_START * self.time_scale(
                    shortest_edge(self.spare[member.start:member.start + member.n])
                )
                if not self.stepper.euler(
                    self.spare[member.start:], member.n, member.smoothing, self.spare[member.start:]
                ):
                    return False
        return True

    cdef bint project_mesh(self) noexcept nogil:
        if not self.blocked:
            if not self.project(self.spare, True):
                return False
            if self.contact is None or self.contact.is_clear(self.spare):
                return True
        return self.project_blocked(self.spare, False)

    cdef bint project(self, double[:, ::1] points, bint remeshing) noexcept nogil:
        """Restore each member's length and area by itself."""
        cdef const Member* member
        cdef Py_ssize_t m
        for m in range(self.count):
            member, self.stepper.ends = self.members + m, self.members[m].ends
            if not (member.rigid or (remeshing and not member.remeshing) or self.stepper.project(
                points[member.start:], member.n, self.projection_time(member), member.length,
                member.area,
            )):
                return False
        return True

    cdef bint project_blocked(self, double[:, ::1] points, bint stepped) noexcept nogil:
        cdef Py_ssize_t m
        for m in range(self.count):
            self.members[m].tau = self.projection_time(self.members + m)
        return self.contact.project(points, stepped)

    cdef bint measure(self, const double[:, ::1] points) noexcept nogil:
        """Measure each member into `measured`; false if one has gained or lost a loop."""
        cdef Member* member
        cdef Py_ssize_t m
        for m in range(self.count):
            member = self.members + m
            member.measured = measure_into(
                points[member.start:], member.n, &member.ends, self.curvature[member.start:]
            )
            if not fabs(member.measured.turning - member.now.turning) < 0.5:
                return False
        return True

    cdef double weigh(
        self, const Member* member, const double[:, ::1] points, Measures measures
    ) noexcept nogil:
        return weigh_edges(
            points[member.start:], member.n, not member.ends.open, self.curvature[member.start:],
            measures, self.sizes, self.weights[member.start:],
        )

    cdef void adopt(
        self, Member* member, const double[:, ::1] points, Measures measures, long partners
    ) noexcept nogil:
        copy_rows(points, self.current, member)
        member.now, member.partners = measures, partners
        member.pressed = self.blocked and self.contact.noise > 0
        member.speed, member.travel = member.move / self.tau, member.travel + member.move

    cdef double change(self) noexcept nogil:
        """The rise of the objective to what was last measured, over the size of its terms."""
        cdef double rise = 0
        cdef Py_ssize_t m
        for m in range(self.count):
            rise += (
                self.stepper.objective(self.members[m].measured)
                - self.stepper.objective(self.members[m].now)
            )
        return rise / self.scale()

    cdef double sliding(self) noexcept nogil:
        """The change in this step that the nodes' sliding accounts for: rule 3."""
        cdef const Member* member
        cdef double rate = 0, slowest = 0
        cdef Py_ssize_t m
        for m in range(self.count):
            member = self.members + m
            rate += self.terms(member) * min(
                SLIDING_RATE * member.proposed.sharpest ** 4, MOST_SLIDING_RATE
            )
            slowest = max(slowest, self.time_scale(member.now.size))
        return rate / self.scale() * self.tau / slowest

    cdef double scale(self) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t m
        for m in range(self.count):
            total += self.terms(self.members + m)
        return total

    cdef double terms(self, const Member* member) noexcept nogil:
        """The size of the objective's terms, which may cancel. A straight curve's is not nil."""
        return (
            self.stepper.law.bending * max(member.now.energy, 1 / member.now.length)
            + (self.stepper.law.pull + self.stepper.law.diffusion) * member.now.length
            + fabs(self.stepper.law.pressure * member.now.area)
        )

    cdef double projection_time(self, const Member* member) noexcept nogil:
        cdef double radius = sqrt(member.now.length / (2 * member.now.energy))
        radius = min(radius, member.now.length / (2 * M_PI))  # as it is on any closed curve
        return min(self.tau, PROJECTION_TIME * self.time_scale(radius))

    cdef bint is_long(self, const Member* member) noexcept nogil:
        return self.tau >= self.time_scale(member.now.length / member.n)

    cdef double time_scale(self, double length) noexcept nogil:
        """The time that the flow takes to act over this length."""
        length *= length
        return length * length if self.stepper.law.bending or self.stepper.law.diffusion else length


cdef bint is_rigid(
    Law law, const Member* member, const double[:, ::1] points, const double[::1] curvature
) noexcept:
    """A straight line is the only curve of its length, and a regular polygon of length and area."""
    cdef Py_ssize_t i, n = member.n
    cdef double regular
    if not law.preserve_length:
        return False
    if not member.ends.open:
        regular = 4 * n * tan(M_PI * fabs(member.now.turning) / n) * fabs(member.area)
        return law.preserve_area and fabs(member.length ** 2 - regular) <= ROUND_OFF_RISE * regular
    cdef double chord = hypot(points[n - 1, 0] - points[0, 0], points[n - 1, 1] - points[0, 1])
    if member.length <= (1 + ROUND_OFF_RISE) * chord:
        return True
    for i in range(2, n - 1):
        if (curvature[i] / curvature[1] - 1) ** 2 > ROUND_OFF_RISE:
            return False
    return law.preserve_area and curvature[1] != 0


cdef inline void copy_rows(
    const double[:, ::1] source, double[:, ::1] target, const Member* member
) noexcept nogil:
    memcpy(&target[member.start, 0], &source[member.start, 0], 2 * member.n * sizeof(double))


cdef double shortest_edge(const double[:, ::1] points) noexcept nogil:
    cdef double least = INFINITY
    cdef Py_ssize_t i
    for i in range(1, points.shape[0]):
        least = min(
            least, (points[i, 0] - points[i - 1, 0]) ** 2 + (points[i, 1] - points[i - 1, 1]) ** 2
        )
    return sqrt(least)
