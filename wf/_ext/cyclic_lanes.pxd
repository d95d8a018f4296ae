cdef extern from *:
    """
    #if defined(__GNUC__)
    #define WF_LANES 4
    typedef double wf_lanes __attribute__((vector_size(32), aligned(8), may_alias));
    #else
    #define WF_LANES 1
    typedef double wf_lanes;
    #endif
    """
    enum:
        LANES "WF_LANES"  # matrices at once: four where the compiler has vector types
    # A value for each matrix. In arithmetic, a plain number stands for itself in every lane.
    ctypedef double Lanes "wf_lanes"


# One row of the elimination. The letters are those of wf._ext.cyclic.
cdef struct Factors:
    Lanes inverse  # of the pivot
    Lanes older, last  # the multipliers of the two rows before, over the pivot
    Lanes first, second  # the weights of y in x_0 and x_1
    Lanes p, q, s, t


# Factorise J + rates[lane]·M into factors[:n]. J has the five `bands`, and M the diagonals
# mass, 1 − 2·mass, mass.
cdef void factorise(
    Py_ssize_t n, double** bands, double mass, const double* rates, Factors* factors
) noexcept nogil

# Turn the right-hand sides x[LANES·i + lane] into the solutions.
cdef void substitute(Py_ssize_t n, const Factors* factors, double* x) noexcept nogil
