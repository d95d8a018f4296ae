cdef struct Jet:
    double x, y  # the point
    double dx, dy  # its first derivative
    double ddx, ddy  # its second derivative


cdef inline Jet evaluate(const double[:, :, ::1] pieces, Py_ssize_t i, double t) noexcept nogil:
    """Piece i at t in [0, 1], by Horner's rule."""
    cdef Jet p = Jet(pieces[i, 5, 0], pieces[i, 5, 1], 0, 0, 0, 0)
    cdef int power
    for power in range(4, -1, -1):
        p.ddx, p.ddy = p.ddx * t + 2 * p.dx, p.ddy * t + 2 * p.dy
        p.dx, p.dy = p.dx * t + p.x, p.dy * t + p.y
        p.x, p.y = p.x * t + pieces[i, power, 0], p.y * t + pieces[i, power, 1]
    return p
