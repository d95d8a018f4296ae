# Growable storage, which is never given back before its owner goes.
cdef struct Buffer:
    void* data
    Py_ssize_t room  # in bytes


# A vertex of the elimination graph, and then the column that it becomes.
cdef struct Vertex:
    int start, degree, room  # its neighbours, in the pool
    int before, after  # in the list of its degree
    int mark
    int position  # in the order of elimination
    int border  # the border block that it is joined to, or −1
    int waiting  # of a border block: its vertices that are not yet eliminated


cdef struct Column:
    int start  # of its blocks, the diagonal one first
    int vertex
    int child, sibling  # in the elimination tree
    int mark
    int path  # the blocks of this column and of all its ancestors: the cost of an `update`


# A symmetric matrix of 2 × 2 blocks: unknown i belongs to block i // 2. Declare the pattern with
# `begin`, `connect` and `border`, then `analyse` it. `clear`, `add` and `save` make a matrix to
# which `revert` returns. `factorise` works in place, and `solve` may follow any number of times.
cdef class SparseLDL:
    cdef readonly int blocks
    cdef readonly bint out_of_memory
    cdef Buffer buffers[8]
    cdef Vertex* vertices
    cdef Column* columns
    cdef int* heads
    cdef int* pool
    cdef int* rows
    cdef double* values
    cdef double* saved
    cdef double* work
    cdef int pool_used
    cdef double products  # of blocks, in one factorisation

    cdef void* reserve(self, int number, Py_ssize_t size) noexcept nogil
    cdef bint begin(self, int blocks) noexcept nogil
    cdef void connect(self, int a, int b) noexcept nogil

    # Join a block to all of low <= b < high, and eliminate it right after the last of them. It
    # may then have no diagonal of its own, as the multipliers of their constraints do not.
    cdef void border(self, int block, int low, int high) noexcept nogil

    cdef bint analyse(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void save(self) noexcept nogil
    cdef void revert(self) noexcept nogil
    cdef bint factorise(self) noexcept nogil  # false if a pivot is singular or not finite
    cdef void solve(self, double* x) noexcept nogil

    # The column at which a vector with entries at these unknowns starts, or −1 if the pattern has
    # no place for its square.
    cdef int first_column(self, const int* unknowns, int count) noexcept nogil

    # Add weight·vvᵀ to the factorised matrix, for a v that starts at `column`.
    cdef void update(
        self, int column, const int* unknowns, const double* v, int count, double weight
    ) noexcept nogil

    cdef bint widen(self, Vertex* vertex, int room) noexcept nogil
    cdef void enlist(self, int v) noexcept nogil
    cdef void delist(self, int v) noexcept nogil
    cdef bint eliminate(self, int v) noexcept nogil


# Add to the entries (i, j) and (j, i). False if the pattern has no place for them.
cdef inline bint add(SparseLDL matrix, int i, int j, double value) noexcept nogil:
    cdef int row = matrix.vertices[i >> 1].position, column = matrix.vertices[j >> 1].position, p
    if row < column or (row == column and i < j):
        row, column, i, j = column, row, j, i
    for p in range(matrix.columns[column].start, matrix.columns[column + 1].start):
        if matrix.rows[p] == row:
            matrix.values[4 * p + 2 * (i & 1) + (j & 1)] += value
            return True
    return False
