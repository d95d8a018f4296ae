"""How far each corner of a polygon may spread, before its neighbours disturb its profile.

Take the corners within a distance d of one. Let their edges' directions span the angle S, and the
angle B once the sharpest corner is straightened. A profile is exact if B = 0, and the profiles add
up to first order in S. So by the time that the flow has acted over the length R, those of the scale
ℓ have left an error of about

    WEIGHT·tan²(S/2)·B·ℓ·(ℓ/R)^(γ − 1)·exp(−DECAY·(d/ℓ − stretch)).

A corner that gains or loses length reaches further, by its stretch; here the largest two count. The
power says how the flow forgets a small fault: γ = 3 if it lowers the length, and so keeps the
fault's area nil. In runs from wedges, Willmore flow has γ = 2 at a blunt corner and 3/4 at a sharp
one. If the length is held, γ is at most 1: what a fault takes of it stays somewhere else.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, cbrt, exp, fabs, floor, log, pow, tan

from wf._ext.corners cimport count_below

# With this, and the shares below, seeded polygons and pixel outlines err by about what is allowed.
cdef double WEIGHT = 0.4
cdef double DECAY = 0.6  # bounds every profile's tail, which in the end falls faster
# Radians. Where several corners together turn by more than this, their profiles must stay APART
# scales from each other, or their sum would be no bulb, but a loop or a cusp.
cdef double WIDEST_SPAN = 2.5, APART = 3
cdef double SLIGHT_BEND = 0.3  # radians, over 1 + stretch: such a bend leaves a bulb a bulb
# A fine polygon is judged once in so many scales, if it turns by no more radians than this within
# reach. Both only save time: a fifth of a whole run on an ellipse of 2048 points.
cdef double GENTLE_RUN = 4, GENTLE_TURN = 0.7
cdef double STRONGEST = 15  # the formula's greatest weight, at S = WIDEST_SPAN and B = 4
cdef double NOTABLE = 1.1  # a rise of S or B, below which the last check stands
# Of the error allowed, the parts that a lead and a tension may take by their formulas below.
cdef double LEAD_SHARE = 0.3, TENSION_SHARE = 1 / 6.0


# The corners after `ends[0]` and before `ends[1]`. Directions count from the edge before `centre`.
cdef struct Window:
    Py_ssize_t centre
    Py_ssize_t ends[2]
    double directions[2]  # of the outermost edges
    double straightened[2]  # the same, without the sharpest turn
    double low, high  # of the directions
    double straightened_low, straightened_high
    double sharpest
    double longest, stretch  # the largest stretch, and the sum of the largest two


# What the corners of a window ask of the scale. See the formula above.
cdef struct Fault:
    double distance, stretch, power
    double error  # at ℓ = distance, but for the exponential


cdef inline double error_at(const Fault* fault, double scale) noexcept nogil:
    cdef double apart = fault.distance / scale
    return fault.error * exp(-fault.power * log(apart) - DECAY * max(apart - fault.stretch, 0.0))


cdef double scale_for(const Fault* fault, double allowed) noexcept nogil:
    """Newton's method for log(d/ℓ), from above, where the equation is convex."""
    cdef double excess = log(fault.error / allowed)
    cdef double apart = exp(excess / fault.power), miss
    cdef int _iteration
    if apart > fault.stretch:
        apart = min(apart, 1 + fault.stretch + max(excess, 0.0) / DECAY)
        for _iteration in range(3):
            miss = fault.power * log(apart) + DECAY * (apart - fault.stretch) - excess
            apart *= exp(-miss / (fault.power + DECAY * apart))
    return fault.distance / apart


cdef class CornerScales:
    """The largest `scales` that err by `allowed` at R = `reach`, from `least` to each corner's
    `most`.

    A corner that starts at a larger scale than the others is ahead of them in time. `leads` are the
    times that it may be ahead by. `excess` is the largest error where a scale had to be `least`.
    `arcs` holds the arc length at each corner, and then the whole.
    """

    cdef const double[::1] arcs, angles, stretches
    cdef double[::1] turned  # the sum of the turns' sizes before each corner, and of all
    cdef Py_ssize_t n
    cdef double allowed, reach, least, pull
    cdef int order
    cdef double most_power
    cdef bint bending
    cdef readonly object scales, leads
    cdef readonly double excess

    def __init__(
        self, const double[::1] arcs, const double[::1] angles, const double[::1] stretches, flow,
        double allowed, double reach, double least, const double[::1] most,
    ):
        cdef Py_ssize_t n = angles.shape[0], j
        if n < 3 or not arcs.shape[0] - 1 == stretches.shape[0] == most.shape[0] == n:
            raise ValueError("three corners or more each need an arc length, a stretch and a most")
        if not min(allowed, reach, least) > 0:
            raise ValueError("lengths must be positive")
        self.arcs, self.angles, self.stretches, self.n = arcs, angles, stretches, n
        self.allowed, self.reach, self.least = allowed, reach, least
        self.turned = np.append(0, np.abs(angles).cumsum())
        self.order, self.bending = flow.order, flow.bending
        self.most_power = 1 if flow.preserve_length else 2
        self.pull = flow.pull if flow.bending else 0
        self.scales, self.leads = np.empty((2, n))
        cdef double[::1] scales = self.scales, leads = self.leads
        cdef double scale = 0, lead = 0, shared_until = 0
        with nogil:
            for j in range(n):
                # Corners that overlap see the same windows. That keeps the work linear.
                if arcs[j] >= shared_until:
                    scale, lead = most[j], INFINITY
                    shared_until = arcs[j] + GENTLE_RUN * scale
                    if not self.is_gentle(j, scale):
                        scale = self.scale_of(j, scale, &lead)
                        shared_until = arcs[j] + 0.5 * scale
                scales[j], leads[j] = min(scale, most[j]), lead

    cdef inline double arc(self, Py_ssize_t j) noexcept nogil:
        """Of any corner within a lap of the first."""
        if j < 0:
            return self.arcs[j + self.n] - self.arcs[self.n]
        return self.arcs[j] if j < self.n else self.arcs[j - self.n] + self.arcs[self.n]

    cdef inline Window window_at(self, Py_ssize_t j) noexcept nogil:
        cdef Window window
        cdef double turn = self.angles[j]
        window.centre = j
        window.ends[0], window.ends[1] = j - 1, j + 1
        window.directions[0], window.directions[1] = 0, turn
        window.straightened[0] = window.straightened[1] = 0
        window.low, window.high = min(turn, 0.0), max(turn, 0.0)
        window.straightened_low = window.straightened_high = 0
        window.sharpest = fabs(turn)
        window.longest = window.stretch = self.stretches[j]
        return window

    cdef inline double widen(self, Window* window) noexcept nogil:
        """Take in the nearest corner, and return its distance."""
        cdef double behind = self.arcs[window.centre] - self.arc(window.ends[0])
        cdef double ahead = self.arc(window.ends[1]) - self.arcs[window.centre]
        cdef int side = ahead <= behind, way = 2 * side - 1
        cdef Py_ssize_t j = window.ends[side]
        j += self.n * ((j < 0) - (j >= self.n))
        cdef double turn = way * self.angles[j]
        window.ends[side] += way
        window.stretch = max(window.stretch, window.longest + self.stretches[j])
        window.longest = max(window.longest, self.stretches[j])
        if fabs(turn) > window.sharpest:
            window.sharpest = fabs(turn)
            window.straightened[0] = window.directions[0]
            window.straightened[1] = window.directions[1]
            window.straightened_low, window.straightened_high = window.low, window.high
        else:
            window.straightened[side] += turn
            window.straightened_low = min(window.straightened_low, window.straightened[side])
            window.straightened_high = max(window.straightened_high, window.straightened[side])
        window.directions[side] += turn
        window.low = min(window.low, window.directions[side])
        window.high = max(window.high, window.directions[side])
        return min(behind, ahead)

    cdef Fault fault_of(
        self, double span, double bend, double distance, double stretch
    ) noexcept nogil:
        cdef double slope = tan(0.5 * min(span, WIDEST_SPAN)), power = 3
        if self.bending:
            power = min(max(0.25 + 0.75 * (M_PI - span), 0.75), self.most_power)
        cdef double error = WEIGHT * slope * slope * bend * distance
        return Fault(distance, stretch, power, error * pow(distance / self.reach, power - 1))

    cdef inline double farthest(self, double scale) noexcept nogil:
        """Beyond this many scales, not even the sharpest corners disturb each other."""
        return log(1 + STRONGEST * scale / self.allowed) / DECAY + APART

    cdef inline bint is_pulled_too_far(self, double span, double scale) noexcept nogil:
        """A tension, which the profiles lack, moves a corner by about tension·S·ℓ³/3."""
        return self.pull * span * scale * scale * scale / 3 > TENSION_SHARE * self.allowed

    cdef bint is_gentle(self, Py_ssize_t j, double scale) noexcept nogil:
        """Whether the curve turns too little to limit this scale, for GENTLE_RUN scales from j."""
        cdef double distance = (self.farthest(scale) + GENTLE_RUN) * scale
        cdef double length = self.arcs[self.n], turn = 0, end
        cdef int way
        for way in range(-1, 2, 2):
            end = self.arcs[j] + way * distance
            turn += way * floor(end / length) * self.turned[self.n]
            end -= length * floor(end / length)
            turn += way * self.turned[min(count_below(self.arcs, end), self.n)]
        cdef Fault fault = self.fault_of(turn, turn, scale, 0)
        if self.is_pulled_too_far(turn, scale):
            return False
        return turn < GENTLE_TURN and fault.error < self.allowed

    cdef double scale_of(self, Py_ssize_t j, double scale, double* lead) noexcept nogil:
        cdef Window window = self.window_at(j)
        cdef Fault fault
        cdef double distance, span, bend, meeting, error, part
        cdef double checked_span = 0, checked_bend = 0
        cdef Py_ssize_t _corner
        cdef double far = self.farthest(scale)
        for _corner in range(self.n - 1):
            span = window.high - window.low
            distance = self.widen(&window)
            if self.is_pulled_too_far(span, scale):
                scale = cbrt(3 * TENSION_SHARE * self.allowed / (self.pull * span))
            if distance > (far + 2 * window.stretch) * scale:
                break
            span = window.high - window.low
            bend = window.straightened_high - window.straightened_low
            if span <= NOTABLE * checked_span and bend <= NOTABLE * checked_bend:
                continue
            checked_span, checked_bend = span, bend
            fault = self.fault_of(span, bend, distance, window.stretch)
            if error_at(&fault, scale) > self.allowed:
                scale = min(scale, scale_for(&fault, self.allowed))
            meeting = distance / (APART + window.stretch)
            if span > WIDEST_SPAN and bend * (1 + window.stretch) > SLIGHT_BEND:
                scale = min(scale, meeting)
            if scale <= self.least:
                scale = self.least
                self.excess = max(self.excess, error_at(&fault, scale))
            # A lead changes the scale at which two corners meet by lead/(order·ℓ^order) of it.
            error = error_at(&fault, meeting)
            if error > self.allowed:
                part = LEAD_SHARE * self.allowed / error
                lead[0] = min(lead[0], part * self.order * pow(meeting, self.order))
        return max(scale, self.least)
