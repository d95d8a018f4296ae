"""A flow's coefficients, its objective and its scales. See wf.solvers.flows.Flow."""

from libc.math cimport M_PI, fabs

from wf._ext.polygon cimport Measures


cdef struct Law:
    double bending, diffusion, pull, spontaneous_curvature
    bint preserve_length, preserve_area
    double pressure


cdef inline Law read_law(flow):
    return Law(
        flow.bending, flow.diffusion, flow.pull, flow.spontaneous_curvature,
        flow.preserve_length, flow.preserve_area, flow.pressure,
    )


cdef inline double objective(Law law, Measures measures) noexcept nogil:
    cdef double turn = 2 * M_PI * measures.turning
    return (
        law.bending * (measures.energy - law.spontaneous_curvature * turn)
        + (law.pull + law.diffusion) * measures.length
        + law.pressure * measures.area
    )


# The size of the objective's terms, which may cancel. A straight curve's is not nil.
cdef inline double objective_scale(Law law, Measures measures) noexcept nogil:
    return (
        law.bending * max(measures.energy, 1 / measures.length)
        + (law.pull + law.diffusion) * measures.length
        + fabs(law.pressure * measures.area)
    )


cdef inline double relative_rise(Law law, Measures before, Measures after) noexcept nogil:
    return (objective(law, after) - objective(law, before)) / objective_scale(law, before)


# Whether a pressure, a constraint or a tension acts on the curve, beside its own bends.
cdef inline bint is_loaded(Law law) noexcept nogil:
    if law.diffusion:  # which keeps the area by itself
        return False
    return law.pressure != 0 or law.pull != 0 or law.preserve_length or law.preserve_area


# The time that the flow takes to act over this length.
cdef inline double time_scale(Law law, double length) noexcept nogil:
    cdef double square = length * length
    return square * square if law.bending or law.diffusion else square


# The mean of k², or that of a circle of the same length if the curve is flatter.
cdef inline double typical_square_curvature(Measures measures) noexcept nogil:
    cdef double of_circle = 2 * M_PI / measures.length
    return max(2 * measures.energy / measures.length, of_circle * of_circle)


# The rate at which the flow changes a typical bend of the curve.
cdef inline double own_rate(Law law, Measures measures) noexcept nogil:
    cdef double square = typical_square_curvature(measures)
    return square * ((law.bending + law.diffusion) * square + law.pull)
