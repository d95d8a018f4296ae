"""The pairs of edges that lie within a distance of each other, on one polyline or on two.

Each polyline has a tree of bounding boxes over runs of its edges, which suits any grading of the
mesh, and the polylines are paired by a sweep along x. The work is linear in the edges and pairs.

Two edges of one polyline count only if, whichever way one goes between them, the tangent's
directions span half a turn. A stretch that spans less cannot meet itself, and its edges are near
each other only because they are near along the curve.
"""

import numpy as np

from libc.math cimport fabs, sqrt
from libc.stdlib cimport free, qsort

cdef enum:
    LEAF = 8  # edges; at least 4, so that a tree has fewer boxes than its polyline has nodes

cdef double HALF_TURN = 2 - 1e-9  # in quarter turns, less round-off


# Node `index` of a polyline's tree bounds the edges low <= i < high, and has children 2·index and
# 2·index + 1.
cdef struct Node:
    Py_ssize_t line, index, low, high


cdef inline Py_ssize_t edge_count(const Polyline* line) noexcept nogil:
    return line.nodes if line.closed else line.nodes - 1


cdef inline const double* end_of(
    const double* xy, const Polyline* line, Py_ssize_t edge
) noexcept nogil:
    return xy + 2 * (line.start + (edge + 1 if edge + 1 < line.nodes else 0))


cdef inline Node child(Node node, int side) noexcept nogil:
    cdef Py_ssize_t middle = (node.low + node.high) // 2
    if side:
        return Node(node.line, 2 * node.index + 1, middle, node.high)
    return Node(node.line, 2 * node.index, node.low, middle)


cdef inline Box box_of(const double* a, const double* b) noexcept nogil:
    return Box(min(a[0], b[0]), max(a[0], b[0]), min(a[1], b[1]), max(a[1], b[1]))


cdef inline Box united(Box a, Box b) noexcept nogil:
    return Box(
        min(a.left, b.left), max(a.right, b.right), min(a.bottom, b.bottom), max(a.top, b.top)
    )


cdef inline bint apart(Box a, Box b, double reach) noexcept nogil:
    return not (
        a.left <= b.right + reach and b.left <= a.right + reach
        and a.bottom <= b.top + reach and b.bottom <= a.top + reach
    )


cdef inline double to_edge(
    const double* p, const double* a, const double* b, double* side
) noexcept nogil:
    """The squared distance from p to the edge ab; `side` is positive on the edge's left."""
    cdef double ex = b[0] - a[0], ey = b[1] - a[1], t = foot(p, a, b)
    side[0] = ex * (p[1] - a[1]) - ey * (p[0] - a[0])
    if 0 < t < 1:
        return side[0] * side[0] / (ex * ex + ey * ey)
    if t:
        a = b
    return (p[0] - a[0]) * (p[0] - a[0]) + (p[1] - a[1]) * (p[1] - a[1])


cdef inline double between(
    const double* a, const double* b, const double* c, const double* d
) noexcept nogil:
    """The distance between the edges ab and cd."""
    cdef double side[4]
    cdef double square = min(
        to_edge(a, c, d, &side[0]), to_edge(b, c, d, &side[1]),
        to_edge(c, a, b, &side[2]), to_edge(d, a, b, &side[3]),
    )
    # Edges of one straight line can seem to straddle each other, but then their boxes are apart.
    if side[0] * side[1] < 0 and side[2] * side[3] < 0:
        if not apart(box_of(a, b), box_of(c, d), 0):
            return 0
    return sqrt(square)


cdef Box build_boxes(const double* xy, const Polyline* line, Box* boxes, Node node) noexcept nogil:
    cdef const double* first = xy + 2 * line.start
    cdef Py_ssize_t i
    cdef Box box
    if node.high - node.low > LEAF:
        box = united(
            build_boxes(xy, line, boxes, child(node, 0)),
            build_boxes(xy, line, boxes, child(node, 1)),
        )
    else:
        box = box_of(first + 2 * node.low, end_of(xy, line, node.high - 1))
        for i in range(node.low + 1, node.high):
            box = united(box, box_of(first + 2 * i, first + 2 * i))
    boxes[node.index] = box
    return box


cdef void find_horizons(
    const double* xy, const Polyline* line, double* directions, Py_ssize_t* queues,
    Py_ssize_t* horizons,
) noexcept nogil:
    """horizons[i] is the first edge after i with which the directions span half a turn.

    On a closed line it may lie in a second lap. A direction is measured in quarter turns along
    the square |x| + |y| = 1, which is exact for half a turn and needs no arctangent.
    """
    cdef Py_ssize_t n = edge_count(line), total = 2 * n if line.closed else n, i, behind = 0
    cdef const double* a
    cdef const double* b
    cdef double dx, dy, angle = 0, laps = 0
    for i in range(min(n + 1, total)):
        a, b = xy + 2 * (line.start + (i if i < n else 0)), end_of(xy, line, i if i < n else 0)
        dx, dy = b[0] - a[0], b[1] - a[1]
        if dx != 0 or dy != 0:
            angle = dy / (fabs(dx) + fabs(dy))
            angle = angle if dx >= 0 else 2 - angle
        if i and fabs(angle + laps - directions[i - 1]) > 2:
            laps += 4 if angle + laps < directions[i - 1] else -4
        directions[i] = angle + laps
    # The least and greatest direction of a sliding window, by two monotone queues.
    cdef Py_ssize_t* lows = queues
    cdef Py_ssize_t* highs = queues + total
    cdef Py_ssize_t low_head = 0, low_tail = 0, high_head = 0, high_tail = 0
    for i in range(total):
        if i > n:
            directions[i] = directions[i - n] + laps
        while low_tail > low_head and directions[lows[low_tail - 1]] >= directions[i]:
            low_tail -= 1
        while high_tail > high_head and directions[highs[high_tail - 1]] <= directions[i]:
            high_tail -= 1
        lows[low_tail] = highs[high_tail] = i
        low_tail, high_tail = low_tail + 1, high_tail + 1
        while directions[highs[high_head]] - directions[lows[low_head]] >= HALF_TURN:
            horizons[behind] = i
            low_head += lows[low_head] == behind
            high_head += highs[high_head] == behind
            behind += 1
            if behind == n:
                return
    for i in range(behind, n):
        horizons[i] = total


cdef inline bint along_the_line(EdgeSearch search, Node a, Node b) noexcept nogil:
    """Whether all of a and b, which does not start before it, lie on one stretch."""
    cdef const Polyline* line = search.lines + a.line
    cdef const Py_ssize_t* horizons = search.horizons + line.start
    return a.line == b.line and (
        b.high <= horizons[a.low] or (line.closed and a.high + line.nodes <= horizons[b.low])
    )


cdef void pair_edges(EdgeSearch search, Node a, Node b) noexcept nogil:
    cdef const Polyline* first = search.lines + a.line
    cdef const Polyline* second = search.lines + b.line
    cdef const double* ends[4]
    cdef Py_ssize_t i, j
    cdef double distance
    for i in range(a.low, a.high):
        ends[0], ends[1] = search.xy + 2 * (first.start + i), end_of(search.xy, first, i)
        if apart(box_of(ends[0], ends[1]), search.boxes[second.start + b.index], search.reach):
            continue
        for j in range(max(b.low, i + 2) if first == second else b.low, b.high):
            ends[2], ends[3] = search.xy + 2 * (second.start + j), end_of(search.xy, second, j)
            if (
                apart(box_of(ends[0], ends[1]), box_of(ends[2], ends[3]), search.reach)
                or ends[3] == ends[0]
                or along_the_line(search, Node(a.line, 0, i, i + 1), Node(b.line, 0, j, j + 1))
            ):
                continue
            distance = between(ends[0], ends[1], ends[2], ends[3])
            if distance > search.reach or search.found == search.most:
                continue
            if search.found == search.pair_room:
                if not grow(<void**> &search.pairs, 2 * search.found + 64, sizeof(EdgePair)):
                    search.out_of_memory, search.most = True, search.found
                    return
                search.pair_room = 2 * search.found + 64
            search.pairs[search.found] = EdgePair(
                first.start + i, second.start + j, a.line, b.line, distance
            )
            search.found += 1


cdef void descend(EdgeSearch search, Node a, Node b) noexcept nogil:
    if search.found == search.most or along_the_line(search, a, b) or apart(
        search.boxes[search.lines[a.line].start + a.index],
        search.boxes[search.lines[b.line].start + b.index],
        search.reach,
    ):
        return
    if max(a.high - a.low, b.high - b.low) <= LEAF:
        pair_edges(search, a, b)
    elif a.line == b.line and a.index == b.index:
        descend(search, child(a, 0), child(a, 0))
        descend(search, child(a, 0), child(a, 1))
        descend(search, child(a, 1), child(a, 1))
    elif a.high - a.low >= b.high - b.low:
        descend(search, child(a, 0), b)
        descend(search, child(a, 1), b)
    else:
        descend(search, a, child(b, 0))
        descend(search, a, child(b, 1))


cdef void pair_lines(
    EdgeSearch search, Py_ssize_t a, Py_ssize_t b, double reach, Py_ssize_t most
) noexcept nogil:
    cdef const Polyline* lines = search.lines
    if search.out_of_memory or (lines[a].group and lines[a].group == lines[b].group):
        return
    search.reach = lines[a].own_reach if a == b else reach + lines[a].margin + lines[b].margin
    search.most = search.found + 1 if search.once and search.found != most else most
    descend(search, root(lines, a), root(lines, b))


cdef int by_left_side(const void* first, const void* second) noexcept nogil:
    cdef const Root* a = <const Root*> first
    cdef const Root* b = <const Root*> second
    if a.box.left == b.box.left:
        return (a.line > b.line) - (a.line < b.line)
    return 1 if a.box.left > b.box.left else -1


cdef inline Node root(const Polyline* lines, Py_ssize_t line) noexcept nogil:
    return Node(line, 1, 0, edge_count(lines + line))


cdef class EdgeSearch:
    def __dealloc__(self):
        free(self.pairs)
        free(self.boxes)
        free(self.roots)
        free(self.directions)
        free(self.horizons)
        free(self.queues)

    cdef bint find(
        self, const double* xy, const Polyline* lines, Py_ssize_t count, double reach,
        Py_ssize_t most,
    ) noexcept nogil:
        cdef Py_ssize_t nodes = lines[count - 1].start + lines[count - 1].nodes, i, j, a, b
        cdef double margin
        cdef Box box
        if nodes > self.node_room:
            # A tree's indices stay below its polyline's node count, so they share its offset.
            if not (
                grow(<void**> &self.boxes, nodes, sizeof(Box))
                and grow(<void**> &self.directions, 2 * nodes, sizeof(double))
                and grow(<void**> &self.horizons, nodes, sizeof(Py_ssize_t))
                and grow(<void**> &self.queues, 4 * nodes, sizeof(Py_ssize_t))
            ):
                return False
            self.node_room = nodes
        if count > self.line_room:
            if not grow(<void**> &self.roots, count, sizeof(Root)):
                return False
            self.line_room = count
        self.xy, self.lines, self.found, self.out_of_memory = xy, lines, 0, False
        for i in range(count):
            if i >= self.built:
                build_boxes(xy, lines + i, self.boxes + lines[i].start, root(lines, i))
            box, margin = self.boxes[lines[i].start + 1], lines[i].margin
            self.roots[i] = Root(
                Box(box.left - margin, box.right + margin, box.bottom - margin, box.top + margin), i
            )
            if not lines[i].group:
                find_horizons(
                    xy, lines + i, self.directions, self.queues, self.horizons + lines[i].start
                )
                pair_lines(self, i, i, reach, most)
        self.built = self.fixed
        qsort(self.roots, count, sizeof(Root), by_left_side)
        for i in range(count):
            box = self.roots[i].box
            for j in range(i + 1, count):
                if self.roots[j].box.left > box.right + reach:
                    break
                if not apart(box, self.roots[j].box, reach):
                    a, b = self.roots[i].line, self.roots[j].line
                    pair_lines(self, min(a, b), max(a, b), reach, most)
        return not self.out_of_memory


def near_edges(curves, double reach, closed=None, most=None):
    """The pairs of edges within `reach`; a reach of nil finds those that touch or cross.

    Returns rows (curve, edge, other curve, other edge), the earlier edge first, and their
    distances. Curves are closed unless `closed`, a flag for each, says otherwise. The search ends
    after `most` pairs.
    """
    cdef Py_ssize_t count = len(curves), start = 0, i
    if not count:
        return np.empty((0, 4), np.intp), np.empty(0)
    cdef const double[:, ::1] points = np.ascontiguousarray(
        curves[0] if count == 1 else np.concatenate(curves), float
    )
    cdef bytearray block = bytearray(count * sizeof(Polyline))
    cdef Polyline* lines = <Polyline*> <char*> block
    for i in range(count):
        lines[i] = Polyline(start, len(curves[i]), closed is None or closed[i], 0, reach, 0)
        start += lines[i].nodes
        if lines[i].nodes < 2 or points.shape[1] != 2:
            raise ValueError("each curve must be (n, 2), with n >= 2")
    cdef EdgeSearch search = EdgeSearch.__new__(EdgeSearch)
    cdef Py_ssize_t limit = -1 if most is None else most
    cdef bint done
    with nogil:
        done = search.find(&points[0, 0], lines, count, reach, limit)
    if not done:
        raise MemoryError
    result = np.empty((search.found, 4), np.intp), np.empty(search.found)
    if not search.found:
        return result
    cdef Py_ssize_t[:, ::1] rows = result[0]
    cdef double[::1] distances = result[1]
    cdef EdgePair pair
    for i in range(search.found):
        pair = search.pairs[i]
        rows[i, 0], rows[i, 1] = pair.first_line, pair.first - lines[pair.first_line].start
        rows[i, 2], rows[i, 3] = pair.second_line, pair.second - lines[pair.second_line].start
        distances[i] = pair.distance
    return result
