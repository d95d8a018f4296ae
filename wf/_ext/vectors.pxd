"""Types that let the compiler vectorise a loop over rows of numbers."""

cdef extern from "dispatch.h":
    ctypedef void wide_void "wf_wide_void"

cdef extern from *:
    """
    typedef double *__restrict wf_row;
    typedef const double *__restrict wf_source;
    """
    # Told that rows do not overlap, the compiler vectorises the loops over them.
    ctypedef double *Row "wf_row"
    ctypedef const double *Source "wf_source"
