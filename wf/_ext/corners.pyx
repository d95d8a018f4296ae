"""A polygon whose corners have spread, each as the flow spreads a wedge of its angle.

By the polygon's arc length s, and with D a corner's self-similar profile less its wedge,

    z(s) = polygon(s) + Σ ℓ·D((s − s_corner)/ℓ).

D is given for σ ≥ 0, as a polynomial on each of some pieces that are equally long in √(1 + σ). Its
first part is odd, and points the way of the curve at the corner. Its second part is even, and
multiplies half the jump of the tangent.
"""

import numpy as np

from libc.math cimport INFINITY, cbrt, copysign, cos, fabs, floor, hypot, sin, sqrt

cdef enum:
    PIECE_COUNT = 12
    TERM_COUNT = 12
    ROOT_SPAN = 5  # of √(1 + σ)
    FARTHEST = 35  # σ at the end of the last piece, where D is under 1e-10

PIECES, TERMS, EXTENT = PIECE_COUNT, TERM_COUNT, FARTHEST

cdef double FEWEST_EDGES = 32
# Scales. Even corners so far apart leave a ripple of exp(−(2π/2.5)⁴) = 5e-18 of their height.
cdef double MERGED = 2.5


def piece_arcs(u):
    """For each piece, the σ at which its polynomial's argument is u, from −1 to 1."""
    places = np.arange(PIECE_COUNT)[:, None] + (u + 1) / 2
    return (1 + places * ROOT_SPAN / PIECE_COUNT) ** 2 - 1


cdef inline double grading_for(double resolution) noexcept:
    """Of a first mesh. Fitted, so that on pixel outlines it is about the mesh that they want."""
    return 0.04 + 0.19 * resolution


cdef class SpreadPolygon:
    """Corner j has the turn angles[j], the scale ℓ = scales[j] and the profile pieces[rows[j]].

    `arcs` holds the arc length at each corner, and then the whole. The profiles are cut off beyond
    σ = `extent`.
    """

    cdef const double[:, ::1] points
    cdef const double[::1] arcs, angles, scales
    cdef const double[:, :, :, ::1] pieces
    cdef const Py_ssize_t[::1] rows
    cdef double[:, ::1] tangents  # of the edge that leaves each corner
    cdef double[:, ::1] ways  # of the curve at each corner
    cdef Py_ssize_t n
    cdef double extent
    cdef readonly double length

    def __init__(
        self, const double[:, ::1] points, const double[::1] arcs, const double[::1] angles,
        const double[::1] scales, const double[:, :, :, ::1] pieces, const Py_ssize_t[::1] rows,
        double extent,
    ):
        cdef Py_ssize_t n = points.shape[0], j, ahead
        cdef double dx, dy, edge, half
        if n < 3 or points.shape[1] != 2:
            raise ValueError("a polygon is an (n, 2) array with n >= 3")
        if not arcs.shape[0] - 1 == angles.shape[0] == scales.shape[0] == rows.shape[0] == n:
            raise ValueError("each corner needs an arc length, an angle, a scale and a row")
        if (pieces.shape[1], pieces.shape[2], pieces.shape[3]) != (PIECE_COUNT, TERM_COUNT, 2):
            raise ValueError("a profile has the shape (PIECES, TERMS, 2)")
        self.points, self.arcs, self.angles, self.scales = points, arcs, angles, scales
        self.pieces, self.rows, self.n, self.length = pieces, rows, n, arcs[n]
        self.extent = min(extent, <double> FARTHEST)
        self.tangents, self.ways = np.empty((2, n, 2))
        for j in range(n):
            if not (0 <= rows[j] < pieces.shape[0] and 0 < FARTHEST * scales[j] <= self.length):
                raise ValueError("a corner needs a profile that ends within one lap")
            ahead = j + 1 if j + 1 < n else 0
            dx = points[ahead, 0] - points[j, 0]
            dy = points[ahead, 1] - points[j, 1]
            edge = hypot(dx, dy)
            dx /= edge
            dy /= edge
            self.tangents[j, 0], self.tangents[j, 1] = dx, dy
            half = 0.5 * angles[j]
            self.ways[j, 0] = dx * cos(half) + dy * sin(half)
            self.ways[j, 1] = dy * cos(half) - dx * sin(half)

    cdef inline Py_ssize_t edge_at(self, double s) noexcept nogil:
        return min(max(count_below(self.arcs, s) - 1, 0), self.n - 1)

    cdef void add_corner(
        self, Py_ssize_t j, double lap, const double[::1] arcs, double[:, ::1] out
    ) noexcept nogil:
        """Add the profile of the corner that lies at the arc length lap + self.arcs[j]."""
        cdef Py_ssize_t before = j - 1 if j else self.n - 1, i
        cdef double scale = self.scales[j], inverse = 1 / scale, centre = self.arcs[j]
        cdef double along_x = scale * self.ways[j, 0], along_y = scale * self.ways[j, 1]
        cdef double across_x = 0.5 * scale * (self.tangents[j, 0] - self.tangents[before, 0])
        cdef double across_y = 0.5 * scale * (self.tangents[j, 1] - self.tangents[before, 1])
        cdef double sigma, place, u, square, along, across
        cdef double sums[4]
        cdef const double* terms
        cdef int piece, pair, lane
        for i in range(count_below(arcs, lap + centre - self.extent * scale), arcs.shape[0]):
            sigma = ((arcs[i] - lap) - centre) * inverse
            if not sigma < self.extent:
                break
            place = (sqrt(1 + fabs(sigma)) - 1) * (<double> PIECE_COUNT / ROOT_SPAN)
            piece = <int> min(place, PIECE_COUNT - 1.0)
            u = 2 * (place - piece) - 1
            terms = &self.pieces[self.rows[j], piece, 0, 0]
            # Horner's rule in u², for both parts' even and odd powers side by side.
            square = u * u
            for lane in range(4):
                sums[lane] = terms[2 * TERM_COUNT - 4 + lane]
            for pair in range(TERM_COUNT // 2 - 2, -1, -1):
                for lane in range(4):
                    sums[lane] = sums[lane] * square + terms[4 * pair + lane]
            along = copysign(1.0, sigma) * (sums[0] + u * sums[2])
            across = sums[1] + u * sums[3]
            out[i, 0] += along * along_x + across * across_x
            out[i, 1] += along * along_y + across * across_y

    def at(self, const double[::1] arcs):
        """The points at these arc lengths of the polygon, which must ascend."""
        cdef Py_ssize_t count = arcs.shape[0], i, j, edge
        result = np.zeros((count, 2))
        if not count:
            return result
        if not 0 <= arcs[count - 1] - arcs[0] <= 2 * self.length:
            raise ValueError("the arc lengths must ascend, over at most two laps")
        cdef double[:, ::1] out = result
        cdef double lap = floor(arcs[0] / self.length) - 1, s, extent
        with nogil:
            while (lap - 1) * self.length < arcs[count - 1]:
                for j in range(self.n):
                    s, extent = lap * self.length + self.arcs[j], self.extent * self.scales[j]
                    if arcs[0] - extent < s < arcs[count - 1] + extent:
                        self.add_corner(j, lap * self.length, arcs, out)
                lap += 1
            # The corner's place comes last, so that a tight tip is rounded only once.
            for i in range(count):
                s = arcs[i] - self.length * floor(arcs[i] / self.length)
                edge = self.edge_at(s)
                s -= self.arcs[edge]
                out[i, 0] = self.points[edge, 0] + (out[i, 0] + s * self.tangents[edge, 0])
                out[i, 1] = self.points[edge, 1] + (out[i, 1] + s * self.tangents[edge, 1])
        return result

    cdef inline double dual(self, Py_ssize_t j) noexcept:
        """The mean of the two edges at corner j."""
        cdef double before = self.arcs[j - 1] if j else self.arcs[self.n - 1] - self.length
        return 0.5 * (self.arcs[j + 1] - before)

    cdef double sharpness(self, Py_ssize_t j) noexcept:
        """The turn of a lone corner that would need as fine a mesh as corner j.

        Where profiles overlap, a corner shows only by what it turns more than its neighbours, and
        by the curvature that they make together.
        """
        cdef double turn = self.angles[j], dual = self.dual(j), scale = self.scales[j]
        if dual > MERGED * scale:
            return fabs(turn)
        cdef Py_ssize_t before = j - 1 if j else self.n - 1, after = (j + 1) % self.n
        cdef double beside = self.angles[before] / self.dual(before)
        beside += self.angles[after] / self.dual(after)
        cdef double bend = 1.5 * fabs(turn) * scale / dual
        return min(fabs(turn), max(fabs(turn - 0.5 * beside * dual), bend * bend * bend))

    cdef double[::1] first_edges(self, double resolution):
        """The edge wanted at each corner, and again at the first."""
        cdef Py_ssize_t n = self.n, i, j, ahead
        cdef double[::1] edges = np.empty(n + 1)
        cdef double turn, rate, grading = grading_for(resolution)
        for j in range(n):
            # The profiles' rates of features, roughly: that of k_ss, and that of a needle's bulb.
            turn = self.sharpness(j)
            rate = 0.65 * cbrt(turn) + 0.1 * turn * turn
            edges[j] = resolution * self.scales[j] / rate if turn else INFINITY
        for i in range(2 * n):
            j, ahead = i % n, (i + 1) % n
            edges[ahead] = min(edges[ahead], edges[j] + grading * (self.arcs[j + 1] - self.arcs[j]))
        for i in range(2 * n - 1, -1, -1):
            j, ahead = i % n, (i + 1) % n
            edges[j] = min(edges[j], edges[ahead] + grading * (self.arcs[j + 1] - self.arcs[j]))
        edges[n] = edges[0]
        return edges

    def first_mesh(self, double resolution):
        """Ascending arc lengths over one lap, graded so that they miss no corner."""
        cdef double[::1] edges = self.first_edges(resolution)
        cdef Py_ssize_t j, start = 0
        cdef double longest = 0, here, grading = grading_for(resolution)
        # The lap closes with an edge of any length, so it starts where edges are longest.
        for j in range(self.n):
            here = edges[j] + edges[j + 1] + grading * (self.arcs[j + 1] - self.arcs[j])
            if here > longest * (1 + 1e-9):
                longest, start = here, j
        cdef double first = 0.5 * (self.arcs[start] + self.arcs[start + 1]), s = first
        arcs = []
        while s < first + self.length:
            arcs.append(s)
            here = s - self.length * (s >= self.length)
            j = self.edge_at(here)
            s += min(
                edges[j] + grading * (here - self.arcs[j]),
                edges[j + 1] + grading * (self.arcs[j + 1] - here),
                self.length / FEWEST_EDGES,
            )
        return np.array(arcs)
