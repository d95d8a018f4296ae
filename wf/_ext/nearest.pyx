"""The nearest point of a polyline, found by walking from an edge that is close to it."""

from libc.math cimport copysign, fabs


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


cdef Py_ssize_t nearest_about(
    const double* xy, const Polyline* line, Py_ssize_t edge, const double* p
) noexcept nogil:
    """Go on to any next edge that is nearer. Unlike `descend`, this rounds a hollow corner."""
    cdef Py_ssize_t vertex, other
    cdef int way
    for way in range(2):
        while True:
            vertex = following(line, edge) if way else edge
            other = vertex if way else preceding(line, edge)
            if is_end(line, vertex) or to_edge(xy, line, other, p) >= to_edge(xy, line, edge, p):
                break
            edge = other
    return edge
