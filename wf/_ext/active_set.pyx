"""A quadratic programme under contacts: minimise ½xᵀAx − bᵀx, with slack + Gx >= 0.

It is solved by a primal-dual active set (Hintermüller, Ito and Kunisch, SIAM J. Optim. 13), with
the active rows in an augmented Lagrangian. That copes with dependent rows, which curves that lie
along each other have, and keeps the matrix's pattern while the set changes.
"""

from libc.math cimport fabs
from libc.string cimport memcpy

from wf._ext.contacts cimport Iterate
from wf._ext.sparse cimport add

# Over the stiffness of a contact's own nodes. An update of the multipliers gains about as many
# digits as this has. On packed and folded curves, 10 and 1000 both took more iterations.
cdef double PENALTY = 100
# Rows that are nearly dependent converge slowly, so their penalties are raised. The factorisation
# loses as many digits as a penalty has.
cdef double STIFFENING = 32
cdef int MOST_STIFFENINGS = 3
# The end of a line of contact moves about a node in an iteration. Steps stop growing at the first
# count, and are rejected at the second.
cdef int MANY_ITERATIONS = 60, MOST_ITERATIONS = 500
# Whole Newton steps settle many contacts at once, but may cycle. After this many that bring no
# fewer changes, a line search makes sure of convergence.
cdef int SETBACKS = 8
cdef int MOST_HALVINGS = 40  # in that search, whose step may be as short as a penalty is stiff
cdef double LINE_PRECISION = 1.02  # it need only find the next contacts to change
# Of the extent. Contacts this near have a place in the matrix, since they often close; with a place
# for all that are listed, its graph would be far from planar.
cdef double NEARBY = 2e-3


cdef void choose_penalty(Contact* contact, const double* diagonal) noexcept nogil:
    cdef double compliance = 0
    cdef int k
    contact.stiffenings = 0
    for k in range(contact.terms):
        compliance += contact.gradient[k] ** 2 / fabs(diagonal[contact.unknowns[k]])
    if compliance > 0:
        contact.penalty = PENALTY / compliance
    else:
        contact.active, contact.terms = False, 0
        contact.penalty = contact.multiplier = contact.preload = 0


cdef class ActiveSet:
    cdef void declare(self) noexcept nogil:
        pass

    cdef void assemble(self) noexcept nogil:
        pass

    cdef void fill(self) noexcept nogil:
        self.matrix.clear()
        self.assemble()
        self.matrix.save()

    cdef bint analyse(self) noexcept nogil:
        cdef const Contact* contact
        cdef Py_ssize_t m
        cdef int a, b
        if not self.matrix.begin(self.unknowns // 2):
            return False
        self.declare()
        for m in range(self.contacts.count):
            contact = self.contacts.pairs + m
            if not (contact.active or contact.slack < NEARBY * contact.extent):
                continue
            for a in range(contact.terms):
                for b in range(a):
                    self.matrix.connect(contact.unknowns[a] // 2, contact.unknowns[b] // 2)
        self.analysed = self.matrix.analyse()
        return self.analysed

    cdef bint factorise(self) noexcept nogil:
        """Add the active contacts. One that has moved to other edges may need a new pattern."""
        cdef Contact* contact
        cdef bint fits = True
        cdef Py_ssize_t c
        cdef int a, b
        for c in range(self.contacts.count):
            contact = self.contacts.pairs + c
            contact.stiffness = contact.penalty * contact.active
            for a in range(contact.terms if contact.active else 0):
                for b in range(a + 1):
                    fits &= add(
                        self.matrix, contact.unknowns[a], contact.unknowns[b],
                        contact.penalty * contact.gradient[a] * contact.gradient[b],
                    )
        if not fits:
            if not self.analyse():
                return False
            self.fill()
            return self.factorise()
        return self.matrix.factorise()

    cdef bint refactorise(self) noexcept nogil:
        """Follow the changes of the active set and the penalties, one by one if they are few."""
        cdef Contact* contact
        cdef double cost = 0, change
        cdef Py_ssize_t c
        for c in range(self.contacts.count):
            contact = self.contacts.pairs + c
            if contact.stiffness != contact.penalty * contact.active:
                contact.column = self.matrix.first_column(contact.unknowns, contact.terms)
                cost += self.matrix.columns[max(contact.column, 0)].path
                if contact.column < 0 or cost > self.matrix.products:
                    self.matrix.revert()
                    return self.factorise()
        for c in range(self.contacts.count if cost else 0):
            contact = self.contacts.pairs + c
            change = contact.penalty * contact.active - contact.stiffness
            if change:
                self.matrix.update(
                    contact.column, contact.unknowns, contact.gradient, contact.terms, change
                )
                contact.stiffness = contact.penalty * contact.active
        return True

    cdef bint minimise(self) noexcept nogil:
        # With λ the multipliers and ρ the penalties, the augmented Lagrangian adds
        # max(0, λ − ρ·(slack + Gδ))²/2ρ for each contact. Newton's method minimises that with λ
        # fixed, and then the contacts' forces become the new λ.
        cdef Contact* contacts = self.contacts.pairs
        cdef Py_ssize_t count = self.contacts.count, changes, fewest = count + 1
        cdef int iteration, updates = 0, setbacks = 0
        if not (self.analysed or self.analyse()):
            return False
        self.fill()
        for iteration in range(MOST_ITERATIONS):
            if not (self.refactorise() if iteration else self.factorise()):
                return False
            changes = self.newton_step()
            if changes:
                setbacks += changes >= fewest
                fewest = min(fewest, changes)
                advance(contacts, count, line_search(contacts, count) if setbacks > SETBACKS else 1)
            elif update_multipliers(contacts, count, self.precision, updates):
                self.effort = max(self.effort, min(iteration / <double> MANY_ITERATIONS, 1.0))
                return True
            else:
                updates += 1
        return False

    cdef Py_ssize_t newton_step(self) noexcept nogil:
        """Solve with the present active set, and count the contacts that do not belong so."""
        cdef Contact* contact
        cdef double* x = &self.solution[0]
        cdef double force
        cdef Py_ssize_t c, changes = 0
        cdef int k
        memcpy(x, &self.side[0], self.unknowns * sizeof(double))
        for c in range(self.contacts.count):
            contact = self.contacts.pairs + c
            force = contact.multiplier - contact.penalty * contact.slack if contact.active else 0
            for k in range(contact.terms if force != contact.preload else 0):
                x[contact.unknowns[k]] += (force - contact.preload) * contact.gradient[k]
        self.matrix.solve(x)
        for c in range(self.contacts.count):
            contact = self.contacts.pairs + c
            contact.newton = Iterate(contact.slack if contact.terms else 0, 0)
            for k in range(contact.terms):
                contact.newton.slack += contact.gradient[k] * x[contact.unknowns[k]]
            force = contact.multiplier - contact.penalty * contact.newton.slack
            if contact.active:
                contact.newton.force = force
                changes += force < 0
            else:
                changes += force > contact.penalty * self.precision * contact.extent
        return changes


cdef double slope(const Contact* contacts, Py_ssize_t count, double length) noexcept nogil:
    """The augmented Lagrangian's derivative, this far along the way to the Newton point."""
    # The gradient of its quadratic part is Gᵀ·force, at both ends and so in between.
    cdef const Contact* contact
    cdef double total = 0, change, slack
    cdef Py_ssize_t c
    for c in range(count):
        contact = contacts + c
        change = contact.newton.slack - contact.iterate.slack
        slack = contact.iterate.slack + length * change
        total += change * (
            contact.iterate.force + length * (contact.newton.force - contact.iterate.force)
            - max(contact.multiplier - contact.penalty * slack, 0.0)
        )
    return total


cdef double line_search(const Contact* contacts, Py_ssize_t count) noexcept nogil:
    """Just past the minimum, so that the contacts which make it one are taken up."""
    cdef double low = 0, high = 1, middle
    cdef int _halving
    if slope(contacts, count, 1) <= 0 or slope(contacts, count, 0) >= 0:
        return 1
    for _halving in range(MOST_HALVINGS):
        middle = (low + high) / 2
        if slope(contacts, count, middle) < 0:
            low = middle
        else:
            high = middle
        if high < LINE_PRECISION * low:
            break
    return high


cdef void advance(Contact* contacts, Py_ssize_t count, double length) noexcept nogil:
    cdef Contact* contact
    cdef Py_ssize_t c
    for c in range(count):
        contact = contacts + c
        if length == 1:
            contact.iterate = contact.newton
        else:
            contact.iterate.slack += length * (contact.newton.slack - contact.iterate.slack)
            contact.iterate.force += length * (contact.newton.force - contact.iterate.force)
        contact.active = contact.multiplier > contact.penalty * contact.iterate.slack


cdef bint update_multipliers(
    Contact* contacts, Py_ssize_t count, double precision, int updates
) noexcept nogil:
    """True if the contacts are as closed as they need be, or can be."""
    cdef Contact* contact
    cdef bint converged = True
    cdef Py_ssize_t c
    for c in range(count):
        contact = contacts + c
        contact.iterate, contact.multiplier = contact.newton, contact.newton.force
        if contact.active and fabs(contact.newton.slack) > precision * contact.extent:
            converged = False
            if updates and contact.stiffenings < MOST_STIFFENINGS:
                contact.penalty *= STIFFENING
                contact.stiffenings += 1
    return converged or updates > MOST_STIFFENINGS + 1
