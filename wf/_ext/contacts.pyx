"""The constraints that keep polygons from passing through each other, or through walls.

Two polygons are nearest at a node of one and an edge of the other. So a contact is a node and an
edge on which that node's distance has a local minimum. The distance is signed, with the side read
from the polygons as they were before they moved, so one that has gone through can be brought back.

An open curve may end on a wall, or where another ends. It is anchored there, and the gap to that
wall or curve tapers to nothing at the end. A curve keeps the gap from itself only between parts
that are further apart along it than a circle of that diameter is long. Parts that are already
closer when they come to count, as beside a sharp tip, are only kept from crossing.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, copysign, fabs, sqrt
from libc.stdlib cimport free

from wf._ext.nearest cimport (
    Foot, descend, following, is_end, is_nearest, locate, nearest_about, preceding, separation,
    tangent, to_edge, zone,
)
from wf._ext.proximity cimport grow

from wf._ext.extremes import bounds

cdef double TAPER = 0.1  # gap per distance from an anchor: a wedge of 6°
# Beside an end on a wall the layer grows as a parabola, over this part of the extent and from this
# part of itself. A strip that lies along the wall would feel a sudden rise as a force.
cdef double RAMP = 0.1, LEAST_RAMP = 1e-4
# The cosine of the angle by which a contact's normal may turn, and still be the same contact. One
# that slips round a thin part to its other face turns right about.
cdef double SAME_FACE = 0.3
cdef double STRAIGHT = 1e-12  # radians: the rounding of a direction
cdef double BLUR = 0.01  # of the layer: any nearer to a vertex, and the direction is round-off
# A contact has a runner-up within this part of an edge from a vertex that turns by this much. A
# flatter vertex has no kink to speak of, and the two would be one constraint twice over.
cdef double NEAR_VERTEX = 0.25, HOLLOW = 1e-3
# More near pairs than this for each node mean a step so long that it must be shortened anyway.
cdef Py_ssize_t PAIRS_PER_NODE = 200, SPARE_PAIRS = 200_000


cdef inline Py_ssize_t rows_in(const Scene* scene, Py_ssize_t lines) noexcept nogil:
    return scene.lines[lines - 1].start + scene.lines[lines - 1].nodes if lines else 0


cdef Py_ssize_t next_corner(
    const Scene* scene, const Contact* contact, double* rise
) noexcept nogil:
    """The nearer of a wall node's neighbours that face its edge, or −1, and by how much further."""
    cdef const Polyline* wall = scene.lines + contact.node_line
    cdef const double* p = scene.xy + 2 * contact.node
    cdef const double* q
    cdef double height
    cdef Py_ssize_t other, found = -1
    cdef int way
    rise[0] = INFINITY
    for way in range(2 if 0 < contact.along < 1 else 0):
        other = following(wall, contact.node) if way else preceding(wall, contact.node)
        q = scene.xy + 2 * other
        height = (q[0] - p[0]) * contact.normal[0] + (q[1] - p[1]) * contact.normal[1]
        if (
            height < rise[0] and (wall.closed or other - contact.node == 2 * way - 1)
            and zone(scene.xy, scene.lines + contact.edge_line, contact.edge, q) == 0
        ):
            found, rise[0] = other, height
    return found


cdef void against_line(const Scene* scene, Contact* contact, double side) noexcept nogil:
    """Measure a contact from the whole line of its edge."""
    cdef const double* p = scene.xy + 2 * contact.node
    cdef const double* a = scene.xy + 2 * contact.edge
    cdef const double* b = scene.xy + 2 * following(scene.lines + contact.edge_line, contact.edge)
    cdef double scale = 1 / separation(a, b), dx = p[0] - a[0], dy = p[1] - a[1]
    cdef double tx = (b[0] - a[0]) * scale, ty = (b[1] - a[1]) * scale
    contact.normal[0], contact.normal[1] = -side * ty, side * tx
    contact.along = (dx * tx + dy * ty) * scale
    contact.slack = side * (dy * tx - dx * ty) - contact.aim


cdef bint next_edge(const Scene* scene, Contact* contact, double side) noexcept nogil:
    """Move a contact across the nearer vertex of its edge, if that is near and hollow."""
    cdef const Polyline* line = scene.lines + contact.edge_line
    cdef bint ahead = contact.along > 0.5
    cdef Py_ssize_t vertex = following(line, contact.edge) if ahead else contact.edge
    cdef double along[2]
    if not 0 < min(contact.along, 1 - contact.along) < NEAR_VERTEX or is_end(line, vertex):
        return False
    contact.edge = vertex if ahead else preceding(line, vertex)
    tangent(scene.xy, line, contact.edge, along)
    cdef double turn = along[0] * contact.normal[0] + along[1] * contact.normal[1]
    against_line(scene, contact, side)
    return (
        (turn > HOLLOW and contact.along < 1 if ahead else turn < -HOLLOW and contact.along > 0)
        and contact.node != contact.edge and contact.node != following(line, contact.edge)
    )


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
            self.now.lines[line].group = -1
            self.extents[line] = max([high - low for low, high in bounds(wall)])
        self.search = EdgeSearch.__new__(EdgeSearch)
        self.walls = self.search.fixed = len(walls)

    def __dealloc__(self):
        free(self.pairs)

    cdef void put(
        self, Scene* scene, const double[:, ::1] points, bint closed, const double* origin
    ) noexcept nogil:
        cdef Polyline* line = scene.lines + scene.count
        cdef Py_ssize_t i, start = rows_in(scene, scene.count)
        line[0] = Polyline(start, points.shape[0], closed, 0, 0, 0)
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
            lines[i].own_reach = 2 * layer(self.extents[i]) + 2 * lines[i].margin * (reach >= ALL)
            if self.gap and not lines[i].group:
                if self.measure_arcs(lines + i) > (1 + lines[i].closed) * M_PI * self.gap:
                    lines[i].own_reach += self.gap
        for i in range(self.votes.shape[0] if self.starting else 0):
            self.votes[i, 0] = -1
        self.count = self.crossings = 0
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

    cdef double measure_arcs(self, const Polyline* line) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t row
        for row in range(line.start, line.start + line.nodes):
            total += separation(self.now.xy + 2 * row, self.now.xy + 2 * following(line, row))
            self.arcs[row] = total
        return total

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
        cdef double side, rise
        cdef Contact contact
        cdef Foot nearest
        if not is_nearest(self.now.xy, lines + edge_line, edge, p):
            return
        if not descend(self.now.xy, lines + edge_line, edge, p, node, 0, &nearest):
            return
        contact.node, contact.node_line, contact.nearest_node = node, node_line, node
        contact.edge = contact.nearest_edge = nearest.edge
        contact.edge_line, contact.along = edge_line, nearest.along
        contact.extent = min(self.extents[node_line], self.extents[edge_line])
        self.set_aim(&contact)
        if contact.aim == 0 or not self.read_side(&contact):
            return
        contact.active, contact.multiplier, contact.preload = False, 0, 0
        if node_line < self.walls:
            side = contact.side or copysign(1, nearest.distance)
            contact.normal[0] = side * nearest.normal[0]
            contact.normal[1] = side * nearest.normal[1]
            if not juts(&self.now, &contact):
                return
            next_corner(&self.now, &contact, &rise)
            if rise < 0:
                return
            self.append(&contact, NEXT_CORNER)
        self.append(&contact, NEAREST)
        if edge_line < self.walls or (self.gap and node_line == edge_line):
            return  # a node has one way to go against a wall; and the next edge may be exempt
        if min(nearest.along, 1 - nearest.along) < NEAR_VERTEX:
            self.append(&contact, NEXT_EDGE)

    cdef void append(self, Contact* contact, Kind kind) noexcept nogil:
        contact.kind = kind
        self.measure(contact)
        if contact.slack == INFINITY:
            return
        if self.count == self.room:
            if not grow(<void**> &self.pairs, 2 * self.room + 64, sizeof(Contact)):
                self.out_of_memory = True
                return
            self.room = 2 * self.room + 64
        self.pairs[self.count] = contact[0]
        self.count += 1

    cdef Py_ssize_t trace_back(
        self, const Contact* contact, Py_ssize_t* node, double* point
    ) noexcept nogil:
        """Where a contact's node was in `before`, and the edge there that its foot was on."""
        cdef const Polyline* old = self.before.lines + contact.edge_line
        cdef Py_ssize_t edge = contact.edge
        cdef double first, last
        if self.mapped and contact.edge_line >= self.walls:
            first = self.places[edge]
            last = self.places[following(self.now.lines + contact.edge_line, edge)]
            last += old.nodes * (last < first)
            edge = locate(self.before.xy, old, first + contact.along * (last - first), point)
            edge -= is_end(old, edge) and edge > old.start
        if self.mapped and contact.node_line >= self.walls:
            old = self.before.lines + contact.node_line
            node[0] = locate(self.before.xy, old, self.places[contact.node], point)
        else:
            node[0] = contact.node
            point[0], point[1] = self.before.xy[2 * node[0]], self.before.xy[2 * node[0] + 1]
        return edge

    cdef bint read_side(self, Contact* contact) noexcept nogil:
        cdef const Polyline* old = self.before.lines + contact.edge_line
        cdef double blur = self.uncertainty(contact.node_line, contact.edge_line)
        cdef double point[2]
        cdef Py_ssize_t node, edge = self.trace_back(contact, &node, point)
        cdef Foot nearest
        if not descend(self.before.xy, old, edge, point, node, blur, &nearest):
            return False
        contact.side = 1 if nearest.distance > 0 else -1
        if self.gap and contact.node_line == contact.edge_line and not self.starting:
            if fabs(nearest.distance) < contact.aim - layer(contact.extent) / 2:
                contact.aim = layer(contact.extent)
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
        cdef Py_ssize_t row, last, way, _count
        cdef Py_ssize_t touching[2]
        cdef int sides[2]
        cdef int half, axis
        cdef const double* xy = self.before.xy
        cdef double p[2]
        cdef bint found
        cdef Foot nearest
        if self.votes[node, 0] == contact.edge_line:
            return self.votes[node, 1]
        for way in range(2):
            row, nearest.edge, sides[way], touching[way] = node, edge, 0, 0
            for _count in range(own.nodes):
                if (way or _count) and not own.closed and row == own.start + way * (own.nodes - 1):
                    break
                last = row
                row = following(own, row) if way else preceding(own, row) if _count else row
                # An edge between two nodes that touch may yet leave, so its middle counts too.
                for half in range(1, 3):
                    for axis in range(2):
                        p[axis] = (
                            (2 - half) * xy[2 * last + axis] + half * xy[2 * row + axis]
                        ) / 2
                    nearest.edge = nearest_about(xy, other, nearest.edge, p)
                    found = descend(xy, other, nearest.edge, p, row, 0, &nearest)
                    if not found or fabs(nearest.distance) >= blur:
                        break
                if not found or fabs(nearest.distance) >= blur:
                    sides[way] = found * nearest.sided * (1 if nearest.distance > 0 else -1)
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
        cdef double within = layer(contact.extent), side, rise
        cdef double point[2]
        cdef Py_ssize_t other = -1, edge
        cdef Foot nearest
        contact.slack, contact.node = INFINITY, contact.nearest_node
        if not descend(
            self.now.xy, line, contact.nearest_edge, self.now.xy + 2 * contact.node, contact.node,
            BLUR * within, &nearest,
        ):
            return
        contact.edge, contact.along = nearest.edge, nearest.along
        if contact.aim > within and contact.node_line == contact.edge_line and not self.starting:
            # It may have slid to a part of its own curve that is exempt from the gap.
            edge = self.trace_back(contact, &other, point)
            line = self.before.lines + contact.edge_line
            if to_edge(self.before.xy, line, edge, point) < contact.aim - within / 2:
                return
        if nearest.edge != contact.nearest_edge and contact.side * nearest.distance < 0:
            # It has gone through, or has slid round to a face that it was always behind.
            if not (self.starting or self.read_side(contact)):
                return
        side = contact.side * nearest.sided
        if side * (
            nearest.normal[0] * contact.facing[0] + nearest.normal[1] * contact.facing[1]
        ) < SAME_FACE:
            side = copysign(1, nearest.distance)
        contact.nearest_edge = nearest.edge
        contact.normal[0], contact.normal[1] = side * nearest.normal[0], side * nearest.normal[1]
        contact.slack = side * nearest.distance - contact.aim
        while contact.node_line < self.walls:
            other = next_corner(&self.now, contact, &rise)
            if not rise < 0:
                break
            contact.node = contact.nearest_node = other
            against_line(&self.now, contact, side)
        if contact.kind == NEXT_CORNER:
            contact.slack = INFINITY
            if other >= 0:
                contact.node = other
                against_line(&self.now, contact, side)
        elif contact.kind == NEXT_EDGE and not next_edge(&self.now, contact, side):
            contact.slack = INFINITY

    cdef double roundness(self, const Contact* contact) noexcept nogil:
        cdef const Polyline* line = self.now.lines + contact.node_line
        cdef const double* xy = self.now.xy
        cdef Py_ssize_t end = following(self.now.lines + contact.edge_line, contact.edge)
        cdef double radius = contact.aim, edge = separation(xy + 2 * contact.edge, xy + 2 * end)
        cdef double a[2]
        cdef double b[2]
        end = following(line, contact.node)
        cdef double facet = separation(xy + 2 * contact.node, xy + 2 * end)
        if contact.node_line < self.walls and facet < edge and not is_end(line, contact.node):
            tangent(xy, line, preceding(line, contact.node), a)
            tangent(xy, line, contact.node, b)
            radius += facet / max(separation(a, b), STRAIGHT)
        return radius / edge

    cdef void set_aim(self, Contact* contact) noexcept nogil:
        """Choose the distance to keep: nil for an anchored end itself."""
        cdef const Polyline* line
        cdef double within = layer(contact.extent), gap = self.gap, distance, ramp, share = 1
        cdef Py_ssize_t own, other, end, edge
        cdef int turn, side
        if gap and contact.node_line == contact.edge_line:
            gap *= self.arc_between(contact) > M_PI * gap
        for turn in range(2):
            own, other, edge = contact.node_line, contact.edge_line, contact.edge
            if turn:
                own, other, edge = other, own, contact.node
            line = self.now.lines + own
            for side in range(0 if line.closed or own < self.walls else 2):
                end = line.start + side * (line.nodes - 1)
                distance = separation(self.now.xy + 2 * end, self.now.xy + 2 * contact.node)
                ramp = (distance / (RAMP * contact.extent)) ** 2 if other < self.walls else 1
                if (
                    (TAPER * distance < gap + within or ramp < 1)
                    and self.anchored(end, other, edge, within)
                ):
                    if distance <= within:
                        contact.aim = 0
                        return
                    gap, share = min(gap, TAPER * distance), min(share, max(ramp, LEAST_RAMP))
        contact.extent *= share
        contact.aim = gap + layer(contact.extent)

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
        self.search.once = True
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
