"""The constraints that keep polygons from passing through each other, or through walls.

Two polygons are nearest at a node of one and an edge of the other. So a contact is a node and an
edge on which that node's distance has a local minimum. The distance is signed, with the side read
from the polygons as they were before they moved, so one that has gone through can be brought back.

An open curve may end on a wall, or where another ends. It is anchored there, and the gap to that
wall or curve tapers to nothing at the end. A curve's gap to itself tapers likewise, between parts
that are near along it. Where a sharp tip has left two such parts closer still, they may stay so.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, copysign, fabs, sqrt
from libc.stdlib cimport free

from wf._ext.proximity cimport foot, grow

cdef double TAPER = 0.1  # gap per distance from an anchor: a wedge of 6°
cdef double OWN_TAPER = 1 / M_PI  # gap per arc length: half of what a circle has across itself
# The cosine of the angle by which a contact's normal may turn, and still be the same contact. One
# that slips round a thin part to its other face turns right about.
cdef double SAME_FACE = 0.3
cdef double STRAIGHT = 1e-12  # radians: the rounding of a direction
# More near pairs than this for each node mean a step so long that it must be shortened anyway.
cdef Py_ssize_t PAIRS_PER_NODE = 200, SPARE_PAIRS = 200_000


# The nearest point of a polyline.
cdef struct Foot:
    Py_ssize_t edge
    double along
    double distance  # positive on the left
    double normal[2]  # its gradient
    bint sided  # false at an end, round which one can go


cdef inline Py_ssize_t preceding(const Polyline* line, Py_ssize_t row) noexcept nogil:
    return row - 1 if row > line.start else line.start + line.nodes - 1


cdef inline Py_ssize_t rows_in(const Scene* scene, Py_ssize_t lines) noexcept nogil:
    return scene.lines[lines - 1].start + scene.lines[lines - 1].nodes if lines else 0


cdef inline bint is_end(const Polyline* line, Py_ssize_t row) noexcept nogil:
    return not line.closed and (row == line.start or row == line.start + line.nodes - 1)


cdef inline double separation(const double* a, const double* b) noexcept nogil:
    return sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]))


cdef inline double to_edge(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double t = foot(p, a, b)
    cdef double[2] nearest = [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
    return separation(p, nearest)


cdef inline int zone(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    """−1 if p lies behind the edge, 1 if beyond it, and 0 if beside it."""
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double ex = b[0] - a[0], ey = b[1] - a[1]
    if (p[0] - a[0]) * ex + (p[1] - a[1]) * ey < 0:
        return -1
    return (p[0] - b[0]) * ex + (p[1] - b[1]) * ey >= 0


cdef inline void tangent(
    const double* xy, const Polyline* line, Py_ssize_t edge, double* out
) noexcept nogil:
    cdef const double* a = xy + 2 * edge
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double scale = 1 / separation(a, b)
    out[0], out[1] = (b[0] - a[0]) * scale, (b[1] - a[1]) * scale


cdef void from_vertex(
    const double* xy, const Polyline* line, Py_ssize_t vertex, const double* p, double blur,
    Foot* out,
) noexcept nogil:
    """Measure from a vertex. Within `blur` of it, the direction is that of its bisector."""
    cdef double dx = p[0] - xy[2 * vertex], dy = p[1] - xy[2 * vertex + 1], side = 1, nx, ny
    cdef double distance = sqrt(dx * dx + dy * dy)
    cdef double a[2]
    cdef double b[2]
    out.sided = not is_end(line, vertex)
    tangent(xy, line, preceding(line, vertex) if out.sided else out.edge, a)
    tangent(xy, line, vertex if out.sided else out.edge, b)
    side = copysign(1.0, a[0] * b[1] - a[1] * b[0])  # the bisector, as in wf._ext.polygon
    nx, ny = side * (b[0] - a[0]) - (a[1] + b[1]), side * (b[1] - a[1]) + (a[0] + b[0])
    if distance > blur:
        out.distance = copysign(distance, dx * nx + dy * ny)
        out.normal[0], out.normal[1] = dx / out.distance, dy / out.distance
    else:
        distance = sqrt(nx * nx + ny * ny)
        out.normal[0], out.normal[1] = nx / distance, ny / distance
        out.distance = dx * out.normal[0] + dy * out.normal[1]


cdef bint descend(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p, Py_ssize_t own,
    double blur, Foot* out,
) noexcept nogil:
    """Walk from an edge to the nearest point. False if that leads to p's `own` row."""
    cdef int way = zone(xy, line, edge, p), here = way
    cdef Py_ssize_t vertex = edge, _count
    for _count in range(line.nodes):
        if edge == own or following(line, edge) == own:
            return False
        if here != way or not way:
            break
        vertex = edge if way < 0 else following(line, edge)
        if is_end(line, vertex):
            break
        edge = preceding(line, edge) if way < 0 else vertex
        here = zone(xy, line, edge, p)
    cdef const double* a = xy + 2 * edge
    out.edge = edge
    if here:
        out.along = vertex != edge
        from_vertex(xy, line, vertex, p, blur, out)
        return True
    cdef const double* b = xy + 2 * following(line, edge)
    cdef double scale = 1 / separation(a, b), dx = p[0] - a[0], dy = p[1] - a[1]
    out.normal[0], out.normal[1], out.sided = (a[1] - b[1]) * scale, (b[0] - a[0]) * scale, True
    out.distance = dx * out.normal[0] + dy * out.normal[1]
    out.along = (dx * out.normal[1] - dy * out.normal[0]) * scale
    if blur and min(out.along, 1 - out.along) < blur * scale and fabs(out.distance) < blur:
        vertex = edge if out.along < 0.5 else following(line, edge)
        if not is_end(line, vertex):
            from_vertex(xy, line, vertex, p, 2 * blur, out)
    return True


cdef inline bint is_nearest(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    """Whether the distance has a local minimum on this edge, or at the vertex that it leaves."""
    cdef int here = zone(xy, line, edge, p)
    if here < 0:
        return is_end(line, edge) or zone(xy, line, preceding(line, edge), p) > 0
    return here == 0 or is_end(line, following(line, edge))


cdef Py_ssize_t nearer_corner(const Scene* scene, const Contact* contact) noexcept nogil:
    """A wall's next node that faces the same edge from nearer, or −1."""
    cdef const Polyline* wall = scene.lines + contact.node_line
    cdef const double* p = scene.xy + 2 * contact.node
    cdef const double* q
    cdef Py_ssize_t other
    cdef int way
    for way in range(2):
        other = following(wall, contact.node) if way else preceding(wall, contact.node)
        q = scene.xy + 2 * other
        if (
            (wall.closed or other - contact.node == 2 * way - 1)
            and (q[0] - p[0]) * contact.normal[0] + (q[1] - p[1]) * contact.normal[1] < 0
            and zone(scene.xy, scene.lines + contact.edge_line, contact.edge, q) == 0
        ):
            return other
    return -1


cdef bint juts(const Scene* scene, const Contact* contact) noexcept nogil:
    """Whether a wall's node is a corner that points at the edge. No other can touch it first."""
    cdef const Polyline* wall = scene.lines + contact.node_line
    cdef double a[2]
    cdef double b[2]
    if is_end(wall, contact.node):
        return True
    tangent(scene.xy, wall, preceding(wall, contact.node), a)
    tangent(scene.xy, wall, contact.node, b)
    return (b[0] - a[0]) * contact.normal[0] + (b[1] - a[1]) * contact.normal[1] > STRAIGHT


cdef inline Py_ssize_t locate(
    const double* xy, const Polyline* line, double place, double* point
) noexcept nogil:
    """The point at i + u, and the row of node i."""
    cdef Py_ssize_t i = <Py_ssize_t> place, row = line.start + i % line.nodes
    cdef const double* b = xy + 2 * following(line, row)
    point[0] = xy[2 * row] + (place - i) * (b[0] - xy[2 * row])
    point[1] = xy[2 * row + 1] + (place - i) * (b[1] - xy[2 * row + 1])
    return row


cdef class Contacts:
    """Room for `curves` polygons with `nodes` in all, among walls that are given once."""

    def __init__(self, walls, closed, double gap, Py_ssize_t curves, Py_ssize_t nodes):
        self.gap, self.walls, self.capacity = gap, 0, nodes
        curves, nodes = curves + len(walls), nodes + sum([len(wall) for wall in walls])
        cdef Py_ssize_t line
        cdef double[:, :, ::1] xy = np.empty((2, nodes, 2))
        cdef unsigned char[:, ::1] lines = np.zeros((2, curves * sizeof(Polyline)), np.uint8)
        self.storage = xy, lines
        self.now = Scene(&xy[0, 0, 0], <Polyline*> &lines[0, 0], 0)
        self.before = Scene(&xy[1, 0, 0], <Polyline*> &lines[1, 0], 0)
        self.extents, self.places, self.arcs = np.empty(curves), np.empty(nodes), np.empty(nodes)
        self.votes = np.empty((nodes, 2), np.intp)
        self.load(&self.now, walls, closed)
        self.load(&self.before, walls, closed)
        for line, wall in enumerate(walls):
            self.now.lines[line].group, self.extents[line] = -1, np.ptp(wall, axis=0).max()
        self.search = EdgeSearch.__new__(EdgeSearch)
        self.walls = self.search.fixed = len(walls)

    def __dealloc__(self):
        free(self.pairs)

    cdef void put(
        self, Scene* scene, const double[:, ::1] points, bint closed, const double* origin
    ) noexcept nogil:
        cdef Polyline* line = scene.lines + scene.count
        cdef Py_ssize_t i, start = rows_in(scene, scene.count)
        line[0] = Polyline(start, points.shape[0], closed, 0, 0)
        for i in range(line.nodes):
            scene.xy[2 * (start + i)] = points[i, 0] + origin[0]
            scene.xy[2 * (start + i) + 1] = points[i, 1] + origin[1]
        scene.count += 1

    cdef void load(self, Scene* scene, curves, closed) except *:
        cdef double[2] origin = [0, 0]
        cdef const double[:, ::1] points
        cdef Py_ssize_t rows = rows_in(scene, self.walls)
        scene.count = self.walls
        for points, flag in zip(curves, closed, strict=True):
            rows += points.shape[0]
            if points.shape[0] < 2 or points.shape[1] != 2:
                raise ValueError("each curve must be (n, 2), with n >= 2")
            if rows > self.places.shape[0] or scene.count == self.extents.shape[0]:
                raise ValueError("there is no room for so many curves or nodes")
            self.put(scene, points, flag, origin)

    cdef double displacement(self, Py_ssize_t line) noexcept nogil:
        cdef const Polyline* new = self.now.lines + line
        cdef const Polyline* old = self.before.lines + line
        cdef const double* xy = self.now.xy
        cdef double most = 0, dx, dy, last
        cdef double point[2]
        cdef Py_ssize_t row, i
        if not self.mapped:
            for row in range(new.start, new.start + new.nodes):
                dx = xy[2 * row] - self.before.xy[2 * row]
                dy = xy[2 * row + 1] - self.before.xy[2 * row + 1]
                most = max(most, dx * dx + dy * dy)
            return sqrt(most)
        for row in range(new.start, new.start + new.nodes):
            locate(self.before.xy, old, self.places[row], point)
            most = max(most, separation(xy + 2 * row, point))
            last = self.places[following(new, row)]
            if last < self.places[row] and new.closed:
                last += old.nodes
            for i in range(<Py_ssize_t> self.places[row] + 1, <Py_ssize_t> last + 1):
                most = max(
                    most, to_edge(xy, new, row, self.before.xy + 2 * (old.start + i % old.nodes))
                )
        return most

    cdef double uncertainty(self, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
        """The distance within which two starting outlines only touch."""
        return layer(max(self.extents[first], self.extents[second])) / 2 if self.starting else 0

    cdef bint find(self, Reach reach) noexcept nogil:
        cdef Polyline* lines = self.now.lines
        cdef const EdgePair* pair
        cdef double touching = 0
        cdef Py_ssize_t i, most = PAIRS_PER_NODE * rows_in(&self.now, self.now.count) + SPARE_PAIRS
        for i in range(self.walls, self.now.count):
            touching = max(touching, 2 * layer(self.extents[i]))
            if reach != AHEAD:
                lines[i].margin = 0 if reach == TOUCHING else self.displacement(i)
            if self.gap and not lines[i].group:
                self.measure_arcs(lines + i)
        for i in range(self.votes.shape[0] if self.starting else 0):
            self.votes[i, 0] = -1
        self.count = self.crossings = 0
        self.search.own_margins = reach >= ALL
        if not self.search.find(self.now.xy, lines, self.now.count, self.gap + touching, most):
            self.out_of_memory = True
        for i in range(self.search.found):
            pair = self.search.pairs + i
            self.crossings += pair.distance == 0 and self.crosses(pair, -1)
            self.consider(pair.first, pair.first_line, pair.second, pair.second_line)
            self.consider(pair.second, pair.second_line, pair.first, pair.first_line)
            if is_end(lines + pair.first_line, pair.first + 1):
                self.consider(pair.first + 1, pair.first_line, pair.second, pair.second_line)
            if is_end(lines + pair.second_line, pair.second + 1):
                self.consider(pair.second + 1, pair.second_line, pair.first, pair.first_line)
        return self.search.found < most and not self.out_of_memory

    cdef void measure_arcs(self, const Polyline* line) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t row
        for row in range(line.start, line.start + line.nodes):
            total += separation(self.now.xy + 2 * row, self.now.xy + 2 * following(line, row))
            self.arcs[row] = total

    cdef double arc_between(self, const Contact* contact) noexcept nogil:
        cdef const Polyline* line = self.now.lines + contact.edge_line
        cdef double node = self.arcs[contact.node - 1] if contact.node > line.start else 0
        cdef double edge = self.arcs[contact.edge - 1] if contact.edge > line.start else 0
        cdef double arc = fabs(edge + contact.along * (self.arcs[contact.edge] - edge) - node)
        return min(arc, self.arcs[line.start + line.nodes - 1] - arc) if line.closed else arc

    cdef void consider(
        self, Py_ssize_t node, Py_ssize_t node_line, Py_ssize_t edge, Py_ssize_t edge_line
    ) noexcept nogil:
        cdef const Polyline* lines = self.now.lines
        cdef const double* p = self.now.xy + 2 * node
        cdef Foot nearest
        if not is_nearest(self.now.xy, lines + edge_line, edge, p):
            return
        if self.count == self.room:
            if not grow(<void**> &self.pairs, 2 * self.room + 64, sizeof(Contact)):
                self.out_of_memory = True
                return
            self.room = 2 * self.room + 64
        if not descend(self.now.xy, lines + edge_line, edge, p, node, 0, &nearest):
            return
        cdef Contact* contact = self.pairs + self.count
        contact.node, contact.node_line = node, node_line
        contact.edge, contact.edge_line, contact.along = nearest.edge, edge_line, nearest.along
        contact.extent = min(self.extents[node_line], self.extents[edge_line])
        contact.aim = self.aim(contact)
        if contact.aim == 0 or not self.read_side(contact):
            return
        if node_line < self.walls:
            contact.normal[0], contact.normal[1] = contact.facing[0], contact.facing[1]
            if not juts(&self.now, contact):
                return
            contact.normal[0] = nearest.normal[0] * (contact.side or copysign(1, nearest.distance))
            contact.normal[1] = nearest.normal[1] * (contact.side or copysign(1, nearest.distance))
            if nearer_corner(&self.now, contact) >= 0:
                return
        self.measure(contact)
        contact.active, contact.multiplier, contact.preload = False, 0, 0
        self.count += 1

    cdef bint read_side(self, Contact* contact) noexcept nogil:
        cdef const Polyline* old = self.before.lines + contact.edge_line
        cdef const Polyline* new = self.now.lines + contact.edge_line
        cdef Py_ssize_t node = contact.node, edge = contact.edge
        cdef double first, last, blur = self.uncertainty(contact.node_line, contact.edge_line)
        cdef double point[2]
        cdef Foot nearest
        if self.mapped and contact.edge_line >= self.walls:
            first, last = self.places[edge], self.places[following(new, edge)]
            last += old.nodes * (last < first)
            edge = locate(self.before.xy, old, first + contact.along * (last - first), point)
            edge -= is_end(old, edge) and edge > old.start
        if self.mapped and contact.node_line >= self.walls:
            node = locate(
                self.before.xy, self.before.lines + contact.node_line, self.places[node], point
            )
        else:
            point[0], point[1] = self.before.xy[2 * node], self.before.xy[2 * node + 1]
        if not descend(self.before.xy, old, edge, point, node, blur, &nearest):
            return False
        contact.side = 1 if nearest.distance > 0 else -1
        if self.gap and contact.node_line == contact.edge_line and not self.starting:
            if fabs(nearest.distance) < contact.aim - layer(contact.extent) / 2:
                contact.aim = max(fabs(nearest.distance), layer(contact.extent))
        if fabs(nearest.distance) < blur and nearest.sided:
            contact.side = self.vote(contact, node, nearest.edge)
            if not contact.side:  # they cross: no position will do
                contact.side, contact.aim = 1, INFINITY
        contact.facing[0] = contact.side * nearest.normal[0]
        contact.facing[1] = contact.side * nearest.normal[1]
        contact.side *= nearest.sided
        return True

    cdef int vote(self, const Contact* contact, Py_ssize_t node, Py_ssize_t edge) noexcept nogil:
        """The side of a node that touches: that to which its polyline leaves, both ways, or 0."""
        cdef const Polyline* own = self.before.lines + contact.node_line
        cdef const Polyline* other = self.before.lines + contact.edge_line
        cdef double blur = self.uncertainty(contact.node_line, contact.edge_line)
        cdef Py_ssize_t row, way, _count
        cdef Py_ssize_t touching[2]
        cdef int sides[2]
        cdef Foot nearest
        if self.votes[node, 0] == contact.edge_line:
            return self.votes[node, 1]
        for way in range(2):
            row, nearest.edge, sides[way], touching[way] = node, edge, 0, 0
            for _count in range(own.nodes):
                if (way or _count) and not own.closed and row == own.start + way * (own.nodes - 1):
                    break
                row = following(own, row) if way else preceding(own, row) if _count else row
                if not descend(
                    self.before.xy, other, nearest.edge, self.before.xy + 2 * row, row, 0, &nearest
                ) or (not nearest.sided and fabs(nearest.distance) >= blur):
                    break
                if fabs(nearest.distance) >= blur:
                    sides[way] = 1 if nearest.distance > 0 else -1
                    break
                touching[way] += 1
        # A curve that lies all along a wall is on its left, which is the inside of a closed one.
        cdef int side = 0 if sides[0] * sides[1] < 0 else sides[0] or sides[1]
        if not (sides[0] or sides[1]):
            side = (contact.edge_line < self.walls) - (contact.node_line < self.walls)
        if touching[0]:
            for _count in range(1 - touching[0], touching[1]):
                row = own.start + (node - own.start + _count + own.nodes) % own.nodes
                self.votes[row, 0], self.votes[row, 1] = contact.edge_line, side
        return side

    cdef void measure(self, Contact* contact) noexcept nogil:
        cdef const Polyline* line = self.now.lines + contact.edge_line
        cdef double blur = 0.01 * layer(contact.extent), side
        cdef Py_ssize_t nearer
        cdef Foot nearest
        contact.slack = INFINITY
        if not descend(
            self.now.xy, line, contact.edge, self.now.xy + 2 * contact.node, contact.node, blur,
            &nearest,
        ):
            return
        side = contact.side * nearest.sided
        if side * (
            nearest.normal[0] * contact.facing[0] + nearest.normal[1] * contact.facing[1]
        ) < SAME_FACE:
            side = copysign(1, nearest.distance)
        contact.edge, contact.along = nearest.edge, nearest.along
        contact.normal[0], contact.normal[1] = side * nearest.normal[0], side * nearest.normal[1]
        contact.slack = side * nearest.distance - contact.aim
        while contact.node_line < self.walls and 0 < contact.along < 1:
            nearer = nearer_corner(&self.now, contact)
            if nearer < 0:
                break
            contact.node = nearer
            descend(self.now.xy, line, contact.edge, self.now.xy + 2 * nearer, -1, 0, &nearest)
            contact.along, contact.slack = nearest.along, side * nearest.distance - contact.aim

    cdef double aim(self, const Contact* contact) noexcept nogil:
        """The distance to keep: nil for an anchored end itself."""
        cdef const Polyline* line
        cdef double within = layer(contact.extent), aim = self.gap + within, distance
        cdef Py_ssize_t own, other, end, edge
        cdef int turn, side
        if self.gap and contact.node_line == contact.edge_line:
            aim = min(aim, within + OWN_TAPER * self.arc_between(contact))
        for turn in range(2):
            own, other, edge = contact.node_line, contact.edge_line, contact.edge
            if turn:
                own, other, edge = other, own, contact.node
            line = self.now.lines + own
            if line.closed or own < self.walls:
                continue
            for side in range(2):
                end = line.start + side * (line.nodes - 1)
                distance = separation(self.now.xy + 2 * end, self.now.xy + 2 * contact.node)
                if TAPER * distance < aim and self.anchored(end, other, edge, within):
                    aim = TAPER * distance if distance > within else 0
        return aim

    cdef bint anchored(
        self, Py_ssize_t end, Py_ssize_t line, Py_ssize_t edge, double within
    ) noexcept nogil:
        """Whether an end lies on this wall, near this edge of it, or at an end of this curve."""
        cdef const Polyline* other = self.now.lines + line
        cdef const double* p = self.now.xy + 2 * end
        cdef Py_ssize_t row
        cdef Foot nearest
        cdef int side
        if line < self.walls:
            edge -= is_end(other, edge) and edge > other.start
            descend(self.now.xy, other, edge, p, -1, 0, &nearest)
            return fabs(nearest.distance) <= max(within, layer(self.extents[line]) / 2)
        for side in range(0 if other.closed else 2):
            row = other.start + side * (other.nodes - 1)
            if row != end and separation(p, self.now.xy + 2 * row) <= within:
                return True
        return False

    cdef bint crosses(self, const EdgePair* pair, double clearance) noexcept nogil:
        """Whether two edges that meet do so away from any anchor, and from all four nodes."""
        cdef const double* xy = self.now.xy
        cdef const Polyline* lines = self.now.lines
        cdef double extent = min(self.extents[pair.first_line], self.extents[pair.second_line])
        cdef double within = layer(extent)
        cdef Py_ssize_t own, other, edge, row
        cdef int k
        for k in range(4):
            own, row, other, edge = pair.first_line, pair.first, pair.second_line, pair.second
            if k & 2:
                own, row, other, edge = other, edge, own, row
            row = following(lines + own, row) if k & 1 else row
            if to_edge(xy, lines + other, edge, xy + 2 * row) <= clearance:
                return False
            if (
                own >= self.walls and is_end(lines + own, row)
                and self.anchored(row, other, edge, within)
                and (other < self.walls or to_edge(xy, lines + other, edge, xy + 2 * row) <= within)
            ):
                return False
        return True

    def lay(self, curves, closed, extents, groups=None):
        """Make these polygons the scene. Those that share a positive group are not paired."""
        cdef Py_ssize_t line
        self.load(&self.now, curves, closed)
        self.load(&self.before, curves, closed)
        self.mapped = self.starting = False
        for line in range(len(curves)):
            self.extents[self.walls + line] = extents[line]
            self.now.lines[self.walls + line].group = 0 if groups is None else groups[line]

    def start_from(self, outlines, closed, places=None):
        """Read the sides from these polygons, which may touch, and on which nodes have `places`."""
        self.load(&self.before, outlines, closed)
        self.starting, self.mapped = True, places is not None
        if self.mapped:
            places, start = np.concatenate(places), self.before.lines[self.walls].start
            np.asarray(self.places)[start:start + len(places)] = places

    def closer_than(self, double limit):
        """The pairs of polylines whose least slack, over their extent, is below `limit`.

        Each maps to that ratio, which is −∞ if they cross, and to the place. The later polyline
        comes first, and walls are numbered from −walls to −1.
        """
        cdef const Contact* contact
        cdef const EdgePair* pair
        cdef const double* xy = self.now.xy
        cdef double ratio, blur
        cdef Py_ssize_t i, a, b
        for i in range(self.walls, self.now.count):
            self.now.lines[i].margin = max(limit, 0) * self.extents[i]
        with nogil:
            self.find(AHEAD)
        if self.out_of_memory:
            raise MemoryError
        found = {}
        for i in range(self.count):
            contact = self.pairs + i
            a, b = contact.node_line, contact.edge_line
            ratio = (contact.slack + self.uncertainty(a, b)) / contact.extent
            if ratio < limit:
                key = max(a, b) - self.walls, min(a, b) - self.walls
                if key not in found or ratio < found[key][0]:
                    found[key] = ratio, xy[2 * contact.node], xy[2 * contact.node + 1]
        for i in range(self.search.found if self.crossings else 0):
            pair = self.search.pairs + i
            blur = self.uncertainty(pair.first_line, pair.second_line)
            if pair.distance == 0 and self.crosses(pair, blur or -1):
                key = pair.second_line - self.walls, pair.first_line - self.walls
                found[key] = -INFINITY, *meeting_point(&self.now, pair)
        return found

    def within(self, const double[::1] margins, Py_ssize_t most=-1):
        """Up to `most` pairs of curves that are no further apart than the gap and their margins."""
        cdef Py_ssize_t i
        cdef bint done
        if margins.shape[0] != self.now.count - self.walls:
            raise ValueError("each curve needs a margin")
        for i in range(self.walls, self.now.count):
            self.now.lines[i].margin = margins[i - self.walls]
        self.search.once, self.search.own_margins = True, False
        with nogil:
            done = self.search.find(self.now.xy, self.now.lines, self.now.count, self.gap, most)
        self.search.once = False
        if not done:
            raise MemoryError
        cdef const EdgePair* pairs = self.search.pairs
        return [
            (pairs[i].second_line - self.walls, pairs[i].first_line - self.walls)
            for i in range(self.search.found)
            if self.walls <= pairs[i].first_line < pairs[i].second_line
        ]


cdef tuple meeting_point(const Scene* scene, const EdgePair* pair):
    cdef const double* a = scene.xy + 2 * pair.first
    cdef const double* b = scene.xy + 2 * following(scene.lines + pair.first_line, pair.first)
    cdef double along[2]
    tangent(scene.xy, scene.lines + pair.second_line, pair.second, along)
    cdef const double* c = scene.xy + 2 * pair.second
    cdef double across = (b[0] - a[0]) * along[1] - (b[1] - a[1]) * along[0]
    cdef double t = (c[0] - a[0]) * along[1] - (c[1] - a[1]) * along[0]
    t = t / across if across else 0.5
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])
