from wf._ext.contacts cimport Contact, Contacts
from wf._ext.sparse cimport SparseLDL


# Set the penalty of a contact whose row of G is known, from the diagonal of A.
cdef void choose_penalty(Contact* contact, const double* diagonal) noexcept nogil


# A subclass gives A, puts b in `side`, and clears `analysed` when A has a new pattern. Rows of A
# that stand for equalities are borders: see SparseLDL.
cdef class ActiveSet:
    cdef readonly Contacts contacts
    cdef SparseLDL matrix
    cdef int unknowns
    cdef bint analysed
    cdef double[::1] side, solution
    cdef double precision  # of a contact's distance, over its extent
    cdef double effort  # the most iterations that a programme has taken, from 0 to 1

    cdef void declare(self) noexcept nogil  # the pattern of A, to `matrix`
    cdef void assemble(self) noexcept nogil  # its entries

    # Solve into `solution`, from the active set and the multipliers that the contacts hold.
    cdef bint minimise(self) noexcept nogil

    cdef bint analyse(self) noexcept nogil
    cdef void fill(self) noexcept nogil
    cdef bint factorise(self) noexcept nogil
    cdef bint refactorise(self) noexcept nogil
    cdef Py_ssize_t newton_step(self) noexcept nogil
