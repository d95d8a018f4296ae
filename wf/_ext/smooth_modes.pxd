from wf._ext.modes cimport Modes
from wf._ext.polygon cimport Measures
from wf._ext.smooth_curve cimport Geometry


cdef class SmoothModes(Modes):
    cdef const Geometry* curve
    cdef double tension
    cdef double[:, ::1] values
    cdef double[::1] changes  # the weights of Cδ at each node, from node −REACH on

    # The curve must stay as it is while its modes are asked for. `tension` holds its length.
    cdef void look_at(self, const Geometry* curve, Measures measures, double tension) noexcept nogil
