"""A polygon with each corner rounded over a radius of its own.

By arc length s, a polygon is a sum of ramps, one for each jump Δt of its tangent. Each ramp is
convolved with the kernel K(x) = (1 − x²)¹⁰(a − bx²), over |x| < 1 in units of its radius R:

    z(s) = polygon(s) + Σ Δt·R·(B(x) − |x|/2),    B″ = K,    x = (s − s_corner)/R.

K has no second moment, so to first order in the angle the rounding takes no area from a corner,
and does to it what the flow would in a time of order R⁴. Once the flow has acted over a length ℓ,
a corner that turned by φ, with T = tan(φ/2), is left with an error of about

    0.01·R⁴/ℓ³ + 0.003·T³·ℓ·(R/ℓ)^γ,    and 0.05·T²·R more if the length is held.

The flows that lower the length have γ = 3. Willmore flow forgets a sharp corner more slowly:
γ = min(2, 0.25 + 0.93(π − φ)). All this is fitted to runs from wedges, with R/ℓ from 0.1 to 1e-4,
and the first term to a polygon of 2048 slight corners.
"""

from math import comb

import numpy as np

from libc.math cimport INFINITY, M_PI, atan2, fabs, floor, hypot, pow, tan

cdef enum:
    POWER = 10  # z then has the eleven derivatives that the mesh's interpolants need
    TERMS = POWER + 3

cdef double GRADING = 0.15  # of the first mesh, as of the later ones
cdef double FIRST_EDGE = 0.2  # of a radius: the kernel's standard width
# The most that the tangent may turn within a radius. The rounded curve's speed is at least
# cos(half of it), so that it has neither a needle's tip nor a loop.
WIDEST_SPAN = 2.5

# A spike narrower than ℓ forgets a corner only over its own width, and then swells into a bulb
# that magnifies what is left. This gain evens out the errors of 65 pixel outlines of cells.
cdef double SPIKE_GAIN = 15
cdef int SPIKE_CORNERS = 32  # among which a spike is sought, which keeps the work linear

cdef double RAMP[TERMS]  # B, by powers of x²


# The corners after `behind` and before `ahead`, and the extremes of their edges' directions.
cdef struct Window:
    Py_ssize_t centre, behind, ahead
    double low, high


cdef void integrate_kernel():
    bell = [(-1) ** j * comb(POWER, j) for j in range(POWER + 1)]
    ratio = 2 * POWER + 5  # b/a, for which ∫x²K = 0
    kernel = [c - ratio * before / 3 for c, before in zip([*bell, 0], [0, *bell])]
    mass = 2 * sum([c / (2 * j + 1) for j, c in enumerate(kernel)])
    ramp = [c / (mass * (2 * j + 1) * (2 * j + 2)) for j, c in enumerate(kernel)]
    RAMP[:] = [0.5 - sum(ramp), *ramp]


integrate_kernel()


cdef inline double bump(double x) noexcept nogil:
    cdef double value = RAMP[TERMS - 1]
    cdef int j
    for j in range(TERMS - 2, -1, -1):
        value = value * (x * x) + RAMP[j]
    return value - 0.5 * x


cdef class RoundedPolygon:
    """Each radius is the largest whose error at ℓ = `reach` is `allowed`, but `least` or more.

    For φ it takes the span of the tangent's directions within R of the corner. `excess` is the
    largest error of the radii that had to be `least`.
    """

    cdef const double[:, ::1] points
    cdef double[:, ::1] tangents  # of the edge that leaves each point
    cdef double[::1] arcs, directions  # at each point, and again after a lap
    cdef double[::1] sizes
    cdef Py_ssize_t n
    cdef double largest, least, allowed, reach
    cdef bint bending, preserve_length
    cdef readonly double length, excess

    def __init__(
        self, const double[:, ::1] points, flow, double allowed, double reach, double least
    ):
        cdef Py_ssize_t n = points.shape[0], i, ahead
        if n < 3 or points.shape[1] != 2 or not min(allowed, reach, least) > 0:
            raise ValueError("a polygon is an (n, 2) array with n >= 3, and lengths are positive")
        self.points, self.n = points, n
        self.tangents, self.sizes = np.empty((n, 2)), np.empty(n)
        self.arcs, self.directions = np.zeros((2, n + 1))
        cdef double dx, dy, edge
        cdef long double arc = 0
        for i in range(n):
            ahead = i + 1 if i + 1 < n else 0
            dx, dy = points[ahead, 0] - points[i, 0], points[ahead, 1] - points[i, 1]
            edge = hypot(dx, dy)
            arc += edge
            self.tangents[i, 0], self.tangents[i, 1], self.arcs[i + 1] = dx / edge, dy / edge, arc
        for i in range(n):
            ahead = i + 1 if i + 1 < n else 0
            dx, dy = self.tangents[ahead, 0], self.tangents[ahead, 1]
            self.directions[i + 1] = self.directions[i] + atan2(
                self.tangents[i, 0] * dy - self.tangents[i, 1] * dx,
                self.tangents[i, 0] * dx + self.tangents[i, 1] * dy,
            )
        self.length = self.arcs[n]
        self.allowed, self.reach, self.least = allowed, reach, least
        self.bending, self.preserve_length = flow.bending, flow.preserve_length
        self.largest = min(reach * pow(min(1e2 * allowed / reach, 16.0), 0.25), self.length / 8)
        cdef double widest = WIDEST_SPAN, radius = 0, found_at = 0
        with nogil:
            for i in range(n):
                # The last window will do while the kernel has no weight outside it. That keeps the
                # work linear.
                if self.arcs[i] - found_at >= radius / 16:
                    radius, found_at = self.radius(i, widest), self.arcs[i]
                self.sizes[i] = radius

    @property
    def radii(self):
        return np.array(self.sizes)

    cdef inline double lapped(self, double[::1] values, Py_ssize_t i) noexcept nogil:
        """Arc length or direction at any point within a lap of the first."""
        if i < 0:
            return values[i + self.n] - values[self.n]
        return values[i] if i < self.n else values[i - self.n] + values[self.n]

    cdef double radius_for(self, double span, double width) noexcept nogil:
        cdef double slope = tan(0.5 * span), reach = min(self.reach, width)
        cdef double factor = 0.003 * slope * slope * slope * reach
        cdef double power = min(2.0, 0.25 + 0.93 * (M_PI - span)) if self.bending else 3
        cdef double held = 0.05 * slope * slope * self.preserve_length
        if width < self.reach:
            factor *= SPIKE_GAIN
        cdef double radius = min(reach * pow(self.allowed / factor, 1 / power), self.allowed / held)
        if radius >= self.least:
            return radius
        self.excess = max(self.excess, factor * pow(self.least / reach, power), held * self.least)
        return self.least

    cdef inline Window window_at(self, Py_ssize_t i) noexcept nogil:
        cdef double before = self.lapped(self.directions, i - 1), after = self.directions[i]
        return Window(i, i - 1, i + 1, min(before, after), max(before, after))

    cdef inline double next_corner(self, const Window* window) noexcept nogil:
        """How far it is to the nearest corner outside the window."""
        return min(
            self.arcs[window.centre] - self.lapped(self.arcs, window.behind),
            self.lapped(self.arcs, window.ahead) - self.arcs[window.centre],
        )

    cdef inline void widen(self, Window* window) noexcept nogil:
        cdef double direction, twice = 2 * self.arcs[window.centre]
        if twice < self.lapped(self.arcs, window.behind) + self.lapped(self.arcs, window.ahead):
            window.behind -= 1
            direction = self.lapped(self.directions, window.behind)
        else:
            direction = self.lapped(self.directions, window.ahead)
            window.ahead += 1
        window.low, window.high = min(window.low, direction), max(window.high, direction)

    cdef double spike_width(self, Py_ssize_t i, double widest) noexcept nogil:
        """The distance within which the curve turns back; infinite if it does not soon."""
        cdef Window window = self.window_at(i)
        cdef double distance
        cdef int _corner
        for _corner in range(min(SPIKE_CORNERS, self.n - 2) if self.bending else 0):
            distance = self.next_corner(&window)
            self.widen(&window)
            if window.high - window.low > widest:
                return distance
        return INFINITY

    cdef double radius(self, Py_ssize_t i, double widest) noexcept nogil:
        cdef Window window = self.window_at(i)
        cdef double width = self.spike_width(i, widest), span = window.high - window.low
        cdef double most = min(self.largest, self.radius_for(span, width)), reached = 0
        while most > self.next_corner(&window):
            reached = self.next_corner(&window)
            self.widen(&window)
            if window.high - window.low > widest:
                return reached
            if window.high - window.low > span:
                span = window.high - window.low
                most = min(most, self.radius_for(span, width))
        return max(most, reached)

    cdef Py_ssize_t edge_at(self, double s) noexcept nogil:
        cdef Py_ssize_t low = 0, high = self.n, middle
        while high - low > 1:
            middle = (low + high) // 2
            if self.arcs[middle] <= s:
                low = middle
            else:
                high = middle
        return low

    cdef inline bint add_corner(self, Py_ssize_t j, double s, double* point) noexcept nogil:
        """False once j is too far from s for any corner to reach it."""
        cdef double away = fabs(self.lapped(self.arcs, j) - s), weight
        j += self.n * ((j < 0) - (j >= self.n))
        cdef Py_ssize_t before = j - 1 if j else self.n - 1
        if away < self.sizes[j]:
            weight = self.sizes[j] * bump(away / self.sizes[j])
            point[0] += weight * (self.tangents[j, 0] - self.tangents[before, 0])
            point[1] += weight * (self.tangents[j, 1] - self.tangents[before, 1])
        return away < self.largest

    def at(self, const double[::1] arcs):
        """The points at these arc lengths of the polygon."""
        result = np.empty((arcs.shape[0], 2))
        cdef double[:, ::1] out = result
        cdef double point[2]
        cdef double s
        cdef Py_ssize_t i, edge, j
        with nogil:
            for i in range(arcs.shape[0]):
                s = arcs[i] - self.length * floor(arcs[i] / self.length)
                j = edge = self.edge_at(s)
                point[0] = (s - self.arcs[edge]) * self.tangents[edge, 0]
                point[1] = (s - self.arcs[edge]) * self.tangents[edge, 1]
                while self.add_corner(j, s, point):
                    j -= 1
                j = edge + 1
                while self.add_corner(j, s, point):
                    j += 1
                out[i, 0] = self.points[edge, 0] + point[0]
                out[i, 1] = self.points[edge, 1] + point[1]
        return result

    def first_mesh(self):
        """Ascending arc lengths over one lap, graded so that they miss no corner."""
        cdef Py_ssize_t n = self.n, i, j, start = 0
        cdef double[::1] edges = FIRST_EDGE * np.append(self.sizes, INFINITY)
        for i in range(2 * n):
            j = i % n
            edges[(j + 1) % n] = min(
                edges[(j + 1) % n], edges[j] + GRADING * (self.arcs[j + 1] - self.arcs[j])
            )
        for i in range(2 * n - 1, -1, -1):
            j = i % n
            edges[j] = min(
                edges[j], edges[(j + 1) % n] + GRADING * (self.arcs[j + 1] - self.arcs[j])
            )
        edges[n] = edges[0]
        # The lap closes with an edge of any length, so it starts where edges are longest.
        cdef double longest = 0, here
        for j in range(n):
            here = edges[j] + edges[j + 1] + GRADING * (self.arcs[j + 1] - self.arcs[j])
            if here > longest * (1 + 1e-9):
                longest, start = here, j
        cdef double first = 0.5 * (self.arcs[start] + self.arcs[start + 1]), s = first
        arcs = []
        while s < first + self.length:
            arcs.append(s)
            here = s - self.length * (s >= self.length)
            j = self.edge_at(here)
            s += min(
                edges[j] + GRADING * (here - self.arcs[j]),
                edges[j + 1] + GRADING * (self.arcs[j + 1] - here),
                self.length / 32,
            )
        return np.array(arcs)
