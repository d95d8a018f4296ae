"""One step of a smooth curve z, as the graph z + δ·N over it, with the normals N frozen.

Then δ_t = f(δ) = β/(N·N(δ)). A linearly implicit Euler step of h solves

    (M/h + J)·Δδ = M·(f + μ_L·k + μ_A),    ∫k·Δδ ds = 0 and ∫Δδ ds = 0 if these are held,

where J is pentadiagonal and M = I + m·(second difference) is the compact mass matrix. M⁻¹J only
approximates −f′, but the step is consistent whatever J is. So the results of 1, 2, ..., p steps of
τ/1, ..., τ/p extrapolate to order p, as in SEULEX (Hairer and Wanner, Solving Ordinary
Differential Equations II, section IV.9).

That approximation errs by more than the rate of a slow mode, which would then hold the steps short.
So a slow curve takes M = I and the exact J of `wf._ext.smooth_modes`. Its f also loses its net
force and torque, which are errors of the mesh, and over a long time would carry the curve away.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from wf._ext.cyclic_lanes cimport Factors, factorise, substitute
from wf._ext.law cimport read_law
from wf._ext.smooth_curve cimport (
    GEOMETRY_ROWS, REACH, STENCIL, describe, first_difference, geometry_in, measure_smooth, row,
    scratch, second_difference, sixth_difference, wrap,
)
from wf._ext.vectors cimport LANES, Row, Source, wide_void

cdef extern from "dispatch.h":
    ctypedef void cloned_void "wf_cloned_void"

cdef enum:  # rows after the geometry's
    NORMAL_X = GEOMETRY_ROWS
    NORMAL_Y = NORMAL_X + 1
    SHIFT_X = NORMAL_X + 2
    SHIFT_Y = NORMAL_X + 3
    CURVATURE = NORMAL_X + 4
    INVERSE_SQUARE = NORMAL_X + 5
    STRETCH = NORMAL_X + 6
    SLANT = NORMAL_X + 7
    SPEED = NORMAL_X + 8
    DRIFT = SPEED + 1
    SPARE = DRIFT + 1  # two rows
    BANDS = SPARE + 2  # five rows
    WEIGHTS = BANDS + 5  # of the area and of the length, for each of up to four lanes
    DELTA = WEIGHTS + 8  # for each sequence
    ROWS = DELTA + MOST_ORDER

# m makes M⁻¹J match the differences of order 8 on long waves, and just exceed them on the shortest:
# 48 against 42.3 for the fourth derivative, and 6.7 against 6.5 for the second.
cdef double FOURTH_ORDER_MASS = 1. / 6, SECOND_ORDER_MASS = 0.1
# The jitter is damped in full by a step that changes an edge by 5%, and not at all at rest.
cdef double FILTER_RATE = 20
cdef int NEWTON_LIMIT = 12  # it converges quadratically, in two or three iterations, or not at all
cdef double PROJECTION_TOLERANCE = 1e-14  # relative: just above the round-off of the sums
cdef double SLIGHT_OFFSET = 1e-3  # of the least radius: it roughens the curve less than a step does
# Of the size. Nearer to a circle, the rotation's field has too few digits to be taken out of f.
cdef double LEAST_ROTATION = 1e-5


cdef wide_void graph_geometry(
    Py_ssize_t n, const Geometry* g, Source shift_x, Source shift_y, Row k, Row inverse_square,
    Row stretch, Row slant, Row weight,
) noexcept nogil:
    """Of the graph. The shift is differenced apart from z, whose round-off would swamp it."""
    cdef Source base_x1 = g.x1
    cdef Source base_y1 = g.y1
    cdef Source base_x2 = g.x2
    cdef Source base_y2 = g.y2
    cdef Source base_edge = g.edge
    cdef Py_ssize_t i
    cdef double x1, y1, x2, y2, square, edge, inverse, along
    for i in range(n):
        x1 = base_x1[i] + first_difference(shift_x, i)
        y1 = base_y1[i] + first_difference(shift_y, i)
        x2 = base_x2[i] + second_difference(shift_x, i)
        y2 = base_y2[i] + second_difference(shift_y, i)
        square, along = x1 * x1 + y1 * y1, x1 * base_x1[i] + y1 * base_y1[i]
        edge, inverse = sqrt(square), 1 / square
        inverse_square[i], stretch[i] = inverse, (x1 * x2 + y1 * y2) * inverse
        k[i] = (x1 * y2 - y1 * x2) * inverse * (inverse * edge)
        slant[i], weight[i] = edge * base_edge[i] / along, along / base_edge[i]


cdef wide_void graph_speeds(
    Py_ssize_t n, Law law, Source k, Source inverse_square, Source stretch, Source slant, Row speed
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double k_ss
    for i in range(n):
        k_ss = (second_difference(k, i) - stretch[i] * first_difference(k, i)) * inverse_square[i]
        speed[i] = slant[i] * (
            (law.pull - 0.5 * law.bending * k[i] * k[i]) * k[i]
            - (law.bending + law.diffusion) * k_ss + law.pressure
        )


cdef cloned_void weigh_by_mass(Py_ssize_t n, double mass, Source f, Row lane) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        lane[LANES * i] = mass * (f[i - 1] + f[i + 1]) + (1 - 2 * mass) * f[i]


cdef cloned_void assemble(
    const Geometry* g, Law law, double mass, Source behind, Source ahead, Row b0, Row b1, Row b2,
    Row b3, Row b4,
) noexcept nogil:
    """J·δ = δ_ssss − (tension·δ_s)_s + M·reaction·δ, as for a polygon, with three-point δ_ss."""
    cdef Source k = g.k
    cdef Source k_s = g.k_s
    cdef Source k_ss = g.k_ss
    cdef double fourth = law.bending + law.diffusion, softening = 2.5 * law.bending + law.diffusion
    cdef double centre, square, reaction, left, right
    cdef Py_ssize_t i
    for i in range(g.n):
        centre, square = behind[i] + ahead[i], k[i] * k[i]
        reaction = square * max(1.5 * law.bending * square - law.pull, 0.0) + law.bending * (
            4 * k[i] * k_ss[i] + 3 * k_s[i] * k_s[i]
        )
        left = behind[i] * (law.pull - softening * k[i] * k[i - 1])
        right = ahead[i] * (law.pull - softening * k[i] * k[i + 1])
        b0[i] = fourth * behind[i] * behind[i - 1]
        b4[i] = fourth * ahead[i] * ahead[i + 1]
        b1[i] = mass * reaction - left - fourth * behind[i] * (
            behind[i - 1] + ahead[i - 1] + centre
        )
        b3[i] = mass * reaction - right - fourth * ahead[i] * (
            behind[i + 1] + ahead[i + 1] + centre
        )
        b2[i] = (1 - 2 * mass) * reaction + left + right + fourth * (
            behind[i] * ahead[i - 1] + centre * centre + ahead[i] * behind[i + 1]
        )


cdef cloned_void even_out(
    Py_ssize_t n, Source x, Source y, double strength, Row out
) noexcept nogil:
    """Damp the jitter of the nodes along the curve, which the flow does not see.

    Where a curve shrinks, that jitter grows against the edges, and would spoil the differences.
    """
    cdef Py_ssize_t i
    cdef double x1, y1, shift
    for i in range(n):
        x1, y1 = first_difference(x, i), first_difference(y, i)
        shift = x1 * sixth_difference(x, i) + y1 * sixth_difference(y, i)
        shift *= strength / (64 * (x1 * x1 + y1 * y1))
        out[2 * i] = x[i] + shift * (x1 + 0.5 * shift * second_difference(x, i))
        out[2 * i + 1] = y[i] + shift * (y1 + 0.5 * shift * second_difference(y, i))


cdef inline double dot(Py_ssize_t n, const double* weight, const double* lane) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += weight[i] * lane[LANES * i]
    return total


cdef inline void add(Py_ssize_t n, double factor, Source lane, Row delta) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        delta[i] += factor * lane[LANES * i]


cdef cloned_void extrapolate(Py_ssize_t n, double factor, Source lower, Row delta) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        delta[i] += factor * (delta[i] - lower[i])


cdef inline double largest_gap(Py_ssize_t n, Source a, Source b, Source weight) noexcept nogil:
    cdef double most = 0
    cdef Py_ssize_t i
    for i in range(n):
        most = max(most, fabs(a[i] - b[i]) * weight[i])
    return most


cdef inline double free_speed(Law law, double k, double k_ss) noexcept nogil:
    """β without the multipliers."""
    cdef double speed = (law.pull - 0.5 * law.bending * k * k) * k + law.pressure
    return speed - (law.bending + law.diffusion) * k_ss


cdef inline double mass_of(Law law) noexcept nogil:
    return FOURTH_ORDER_MASS if law.bending or law.diffusion else SECOND_ORDER_MASS


cdef class GraphStepper:
    def __init__(self, flow, int order):
        if not 2 <= order <= MOST_ORDER:
            raise ValueError("the order must be from 2 to 8")
        self.law = read_law(flow)
        self.modes = SmoothModes(flow)
        self.order, self.constraints = order, self.law.preserve_length + self.law.preserve_area

    cdef int reserve(self, Py_ssize_t n) except -1:
        if n > self.capacity:
            self.capacity = n + n // 4
            self.rows = scratch(ROWS, self.capacity)
            self.factors = np.empty((self.capacity, sizeof(Factors) // sizeof(double)))
            self.sides = np.zeros((1 + self.constraints, LANES * self.capacity))
            self.curve = geometry_in(self.rows, 0)
            self.user = NULL
        return 0

    cdef double* spare(self, int i) noexcept nogil:
        return row(self.rows, SPARE + i)

    cdef void find_multipliers(self) noexcept nogil:
        """Those for which ∫β ds and ∫kβ ds vanish, where they are held."""
        cdef Geometry* g = &self.curve
        cdef Law law = self.law
        cdef double length = 0, turn = 0, square = 0, flux = 0, work = 0, speed, k
        cdef Py_ssize_t i
        self.tension = self.pressure = 0
        if not self.constraints:
            return
        for i in range(g.n):
            k = g.k[i]
            speed = free_speed(law, k, g.k_ss[i]) * g.edge[i]
            length, turn = length + g.edge[i], turn + k * g.edge[i]
            square += k * k * g.edge[i]
            flux, work = flux + speed, work + k * speed
        if self.constraints == 2:
            self.tension = (turn * flux - length * work) / (square * length - turn * turn)
        elif law.preserve_length:
            self.tension = -work / square
        if law.preserve_area:
            self.pressure = -(flux + self.tension * turn) / length

    cdef void show_modes(self, Measures measures) noexcept nogil:
        self.find_multipliers()
        self.modes.look_at(&self.curve, measures, self.tension)

    cdef void find_normals(self) noexcept nogil:
        cdef Geometry* g = &self.curve
        cdef double* normal_x = row(self.rows, NORMAL_X)
        cdef double* normal_y = row(self.rows, NORMAL_Y)
        cdef Py_ssize_t i
        for i in range(g.n):
            normal_x[i], normal_y[i] = -g.y1[i] / g.edge[i], g.x1[i] / g.edge[i]

    cdef int linearise_exactly(self, Measures measures) except -1 nogil:
        """Prepare `modes`, and put the rigid part of the curve's speed in the row DRIFT."""
        cdef Geometry* g = &self.curve
        cdef double* drift = row(self.rows, DRIFT)
        cdef double* deforming = row(self.rows, SPEED)
        cdef Py_ssize_t i
        self.mass = 0
        self.find_normals()
        self.show_modes(measures)
        self.modes.prepare()
        for i in range(g.n):
            drift[i] = free_speed(self.law, g.k[i], g.k_ss[i])
            drift[i] += self.tension * g.k[i] + self.pressure
            deforming[i] = drift[i]
        self.modes.held.clear(self.modes.nodes)
        self.modes.held.add_rigid_motions(LEAST_ROTATION * measures.size)
        self.modes.held.remove_from_move(deforming)
        for i in range(g.n):
            drift[i] -= deforming[i]
        return 0

    cdef void linearise(self) noexcept nogil:
        cdef Geometry* g = &self.curve
        cdef double* behind = row(self.rows, SHIFT_X)
        cdef double* ahead = row(self.rows, SHIFT_Y)
        cdef Law law = self.law
        cdef Py_ssize_t i
        self.mass = mass_of(law)
        self.find_normals()
        wrap(g.edge, g.n, 1, 0)
        for i in range(g.n):
            behind[i] = 2 / (g.edge[i] * (g.edge[i] + g.edge[i - 1]))
            ahead[i] = 2 / (g.edge[i] * (g.edge[i] + g.edge[i + 1]))
        wrap(behind, g.n, 1, 0)
        wrap(ahead, g.n, 1, 0)
        # The tension that holds the length belongs in J, or long steps would be unstable.
        self.find_multipliers()
        law.pull += self.tension
        assemble(
            g, law, self.mass, behind, ahead, row(self.rows, BANDS), row(self.rows, BANDS + 1),
            row(self.rows, BANDS + 2), row(self.rows, BANDS + 3), row(self.rows, BANDS + 4),
        )

    cdef void factorise_with(self, const double* rates) noexcept nogil:
        cdef double* bands[5]
        cdef int d
        for d in range(5):
            bands[d] = row(self.rows, BANDS + d)
        factorise(self.curve.n, bands, self.mass, rates, <Factors*> &self.factors[0, 0])

    cdef void load_speeds(self, const double* delta, int lane) noexcept nogil:
        """Fill a lane of `sides` with M·f, then M·k and M·1 over N·N(δ) where they are needed."""
        cdef Py_ssize_t n = self.curve.n, i
        cdef double* shift_x = row(self.rows, SHIFT_X)
        cdef double* shift_y = row(self.rows, SHIFT_Y)
        cdef double* normal_x = row(self.rows, NORMAL_X)
        cdef double* normal_y = row(self.rows, NORMAL_Y)
        cdef double* k = row(self.rows, CURVATURE)
        cdef double* slant = row(self.rows, SLANT)
        cdef double* weight = row(self.rows, WEIGHTS + 2 * lane)
        cdef double* length_weight = row(self.rows, WEIGHTS + 2 * lane + 1)
        cdef double* speed = row(self.rows, SPEED)
        cdef int side
        for i in range(n):
            shift_x[i], shift_y[i] = delta[i] * normal_x[i], delta[i] * normal_y[i]
        wrap(shift_x, n, REACH, 0)
        wrap(shift_y, n, REACH, 0)
        graph_geometry(
            n, &self.curve, shift_x, shift_y, k, row(self.rows, INVERSE_SQUARE),
            row(self.rows, STRETCH), slant, weight,
        )
        wrap(k, n, REACH, 0)
        # With the multipliers that are known, little is left to cancel after the solves.
        cdef Law loaded = self.law
        loaded.pull += self.tension
        loaded.pressure += self.pressure
        graph_speeds(
            n, loaded, k, row(self.rows, INVERSE_SQUARE), row(self.rows, STRETCH), slant, speed
        )
        for side in range(1 + self.solved):
            if 0 < side == self.solved and self.law.preserve_area:
                speed = slant
            elif side:
                for i in range(n):
                    speed[i], length_weight[i] = k[i] * slant[i], k[i] * weight[i]
            wrap(speed, n, 1, 0)
            weigh_by_mass(n, self.mass, speed, &self.sides[side, lane])

    cdef void solve(self) noexcept nogil:
        cdef int side
        for side in range(1 + self.solved):
            substitute(self.curve.n, <Factors*> &self.factors[0, 0], &self.sides[side, 0])

    cdef void move(self, int lane, int weighed, const double* excess, double* delta) noexcept nogil:
        """Add a lane's Euler step to δ; or, given the constraints' excess, what removes that."""
        cdef Py_ssize_t n = self.curve.n
        cdef double gram[2][2]
        cdef double factors[2]
        cdef double determinant
        cdef const double* weight
        cdef int a, b, count = self.solved
        for a in range(count):
            weight = row(self.rows, WEIGHTS + 2 * weighed + (a == 0 and self.law.preserve_length))
            factors[a] = excess[a] if excess else -dot(n, weight, &self.sides[0, lane])
            for b in range(count):
                gram[a][b] = dot(n, weight, &self.sides[1 + b, lane])
        if count == 1:
            factors[0] /= gram[0][0]
        elif count == 2:
            determinant = gram[0][0] * gram[1][1] - gram[0][1] * gram[1][0]
            factors[0], factors[1] = (
                (gram[1][1] * factors[0] - gram[0][1] * factors[1]) / determinant,
                (gram[0][0] * factors[1] - gram[1][0] * factors[0]) / determinant,
            )
        if not excess:
            add(n, 1, &self.sides[0, lane], delta)
        for a in range(count):
            add(n, factors[a], &self.sides[1 + a, lane], delta)

    cdef void load_first_speeds(self, double* delta) noexcept nogil:
        """Those of the curve itself, into every lane."""
        cdef Py_ssize_t i
        cdef int side, lane
        cdef double* x
        memset(delta, 0, self.curve.n * sizeof(double))
        self.load_speeds(delta, 0)
        for side in range(1 + self.solved):
            x = &self.sides[side, 0]
            for i in range(self.curve.n):
                for lane in range(1, LANES):
                    x[LANES * i + lane] = x[LANES * i]

    cdef void euler_sequences(self, double tau, int longest) noexcept nogil:
        """That of `longest` steps, and the next shorter ones, a lane each."""
        cdef double rates[4]
        cdef double* deltas[4]
        cdef int lane, done
        for lane in range(LANES):
            rates[lane] = max(longest - lane, 1) / tau
        for lane in range(min(longest, LANES)):
            deltas[lane] = row(self.rows, DELTA + longest - lane - 1)
            memset(deltas[lane], 0, self.curve.n * sizeof(double))
        self.factorise_with(rates)
        self.load_first_speeds(row(self.rows, DELTA + longest - 1))
        for done in range(longest):
            for lane in range(min(longest - done, LANES) if done else 0):
                self.load_speeds(deltas[lane], lane)
            self.solve()
            for lane in range(min(longest - done, LANES)):
                self.move(lane, lane if done else 0, NULL, deltas[lane])

    cdef void exact_sequence(self, double tau, int steps) noexcept nogil:
        """In the first lane. The rows of the exact J are weighted by the edges."""
        cdef Geometry* g = &self.curve
        cdef double* delta = row(self.rows, DELTA + steps - 1)
        cdef double* drift = row(self.rows, DRIFT)
        cdef double* x = row(self.rows, SPEED)
        cdef Py_ssize_t i
        cdef int side, _done
        memset(delta, 0, g.n * sizeof(double))
        self.modes.matrix.factorise(steps / tau, g.edge)
        for _done in range(steps):
            self.load_speeds(delta, 0)
            for i in range(g.n):
                self.sides[0, LANES * i] -= drift[i]
            for side in range(1 + self.solved):
                for i in range(g.n):
                    x[i] = g.edge[i] * self.sides[side, LANES * i]
                self.modes.matrix.solve(x)
                for i in range(g.n):
                    self.sides[side, LANES * i] = x[i]
            self.move(0, 0, NULL, delta)

    cdef double step(
        self, Step* step, double share, double noise, const Measures* slow, double* moved
    ) except -1 nogil:
        cdef Geometry* g = &self.curve
        cdef Py_ssize_t n = g.n, i
        cdef double* delta
        cdef double* lower
        cdef double* x = row(self.rows, SHIFT_X)
        cdef double* y = row(self.rows, SHIFT_Y)
        cdef double* weight = row(self.rows, SPEED)
        cdef double errors[3]
        cdef double error, strain = 0, pinch = 0, farthest = 0
        cdef int count, j
        errors[:] = [0, 0, 0]
        self.solved = self.constraints
        if slow == NULL:
            if self.law.diffusion:  # which keeps the area by itself, to within the step's error
                self.solved = 0
            self.linearise()
            for j in range((self.order + LANES - 1) // LANES):
                self.euler_sequences(step.tau, self.order - LANES * j)
        else:
            self.linearise_exactly(slow[0])
            for j in range(self.order):
                self.exact_sequence(step.tau, j + 1)
        for i in range(n):
            weight[i] = 1 / max(min(step.allowed, share * g.edge[i]), noise)
        # Aitken and Neville's scheme, in place: after column j, row `count` is of order j + 1.
        # The last row's change in a column is the error of the order before.
        for j in range(1, self.order):
            for count in range(self.order, j, -1):
                delta, lower = row(self.rows, DELTA + count - 1), row(self.rows, DELTA + count - 2)
                if count == self.order and j >= self.order - 3:
                    error = largest_gap(n, delta, lower, weight)
                    errors[self.order - 1 - j] = error * (count - j) / j
                extrapolate(n, (count - j) / <double> j, lower, delta)
        # One term may vanish by chance; the two before it then say what it should be.
        error = errors[0]
        if slow != NULL and self.order > 2:
            # A small mode that levels off within a step makes the last column too small.
            error = max(error, errors[1])
        elif self.order > 3 and errors[1] < errors[2]:
            error = max(error, errors[1] * errors[1] / errors[2])
        delta = row(self.rows, DELTA + self.order - 1)
        for i in range(n):
            if not fabs(delta[i]) < INFINITY:
                return INFINITY
            farthest = max(farthest, fabs(delta[i]))
            strain = max(strain, fabs(delta[i] * g.k[i]))
            pinch = max(pinch, delta[i] * g.k[i])
            x[i] = g.x[i] + delta[i] * row(self.rows, NORMAL_X)[i]
            y[i] = g.y[i] + delta[i] * row(self.rows, NORMAL_Y)[i]
        step.move = farthest
        step.strain = strain
        self.pinch = pinch
        wrap(x, n, REACH, 0)
        wrap(y, n, REACH, 0)
        even_out(n, x, y, min(FILTER_RATE * strain, 1.0), moved)
        return error

    cdef bint offset(self, double* points, double distance) noexcept nogil:
        """Move the curve's points inward by a distance, unless that would change its bends."""
        cdef Geometry* g = &self.curve
        cdef double sharpest = 0
        cdef Py_ssize_t i
        for i in range(g.n):
            sharpest = max(sharpest, fabs(g.k[i]))
        if not fabs(distance) * sharpest < SLIGHT_OFFSET:
            return False
        for i in range(g.n):
            points[2 * i] -= distance * g.y1[i] / g.edge[i]
            points[2 * i + 1] += distance * g.x1[i] / g.edge[i]
        return True

    cdef bint project(
        self, double* points, Py_ssize_t n, double tau, double length, double area,
        Measures* measures,
    ) noexcept nogil:
        cdef double* delta = row(self.rows, DELTA)
        cdef double excess[2]
        cdef Py_ssize_t i
        cdef double rates[4]
        cdef int _attempt
        for i in range(4):
            rates[i] = 1 / tau
        self.solved = self.constraints
        self.user = NULL
        for _attempt in range(NEWTON_LIMIT):
            describe(&self.curve, points, n)
            measures[0] = measure_smooth(&self.curve)
            excess[0] = measures.length - length if self.law.preserve_length else 0
            excess[1] = measures.area - area if self.law.preserve_area else 0
            if fabs(excess[0]) + fabs(excess[1]) / length <= PROJECTION_TOLERANCE * length:
                return measures.energy < INFINITY
            if not self.law.preserve_length and self.offset(points, excess[1] / measures.length):
                continue
            self.linearise()
            self.factorise_with(rates)
            self.load_first_speeds(delta)
            self.solve()
            self.move(0, 0, excess + (not self.law.preserve_length), delta)
            for i in range(n):
                points[2 * i] += delta[i] * row(self.rows, NORMAL_X)[i]
                points[2 * i + 1] += delta[i] * row(self.rows, NORMAL_Y)[i]
        return False

    def stepped(self, const double[:, ::1] points, double tau, bint slow=False):
        """Return the nodes after one step, and the estimate of its error."""
        cdef Measures measures = self.load(points)
        cdef Step step = Step(tau, 1, 0, 0)
        result = np.empty((points.shape[0], 2))
        cdef double[:, ::1] moved = result
        return result, self.step(&step, INFINITY, 0, &measures if slow else NULL, &moved[0, 0])

    def look_at(self, const double[:, ::1] points):
        """Make `modes` look at the curve through these nodes."""
        self.show_modes(self.load(points))

    def fastest_mode(self, const double[:, ::1] points):
        """Its growth rate, and each node's displacement, of up to the curve's size."""
        self.look_at(points)
        rate, mode = self.modes.fastest_mode()
        normals = np.transpose(self.modes.values[:, :points.shape[0]]).copy()
        return rate, self.modes.measures.size * mode[:, None] * normals

    cdef Measures load(self, const double[:, ::1] points) except *:
        if points.shape[0] < STENCIL or points.shape[1] != 2:
            raise ValueError("points must be (n, 2), with n >= 12")
        self.reserve(points.shape[0])
        self.user = NULL
        describe(&self.curve, &points[0, 0], points.shape[0])
        return measure_smooth(&self.curve)
