"""Sparse LDLᵀ on 2 × 2 blocks, in minimum-degree order.

Taken in pairs, a curve's nodes form a ring, and contacts tie such rings into a planar graph, on
which the fill is close to linear. The methods are those of Davis, *Direct Methods for Sparse Linear
Systems*, chapters 4 and 7. No pivots are chosen: a step that rests on a poor solve is rejected.
"""

import numpy as np

from libc.math cimport isfinite
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from wf._ext.proximity cimport grow

cdef enum:
    VERTICES, COLUMNS, HEADS, POOL, ROWS, VALUES, SAVED, WORK

cdef enum:
    FIRST_ROOM = 8  # neighbours: in line contact a block has up to six


cdef inline double flushed(double value) noexcept nogil:
    """Fill decays along a ring. This rounds it to nil before it is denormal, which is slow."""
    return (value + 1e-100) - 1e-100


cdef class SparseLDL:
    def __dealloc__(self):
        for number in range(8):
            free(self.buffers[number].data)

    cdef void* reserve(self, int number, Py_ssize_t size) noexcept nogil:
        cdef Buffer* buffer = &self.buffers[number]
        if size > buffer.room:
            if grow(&buffer.data, size + size // 2, 1):
                buffer.room = size + size // 2
            else:
                self.out_of_memory = True
        return buffer.data

    cdef bint begin(self, int blocks) noexcept nogil:
        cdef int v
        self.blocks, self.pool_used = blocks, FIRST_ROOM * blocks
        self.vertices = <Vertex*> self.reserve(VERTICES, blocks * sizeof(Vertex))
        self.columns = <Column*> self.reserve(COLUMNS, (blocks + 1) * sizeof(Column))
        self.heads = <int*> self.reserve(HEADS, blocks * sizeof(int))
        self.pool = <int*> self.reserve(POOL, self.pool_used * sizeof(int))
        self.work = <double*> self.reserve(WORK, 2 * blocks * sizeof(double))
        if self.out_of_memory:
            return False
        for v in range(blocks):
            self.vertices[v] = Vertex(FIRST_ROOM * v, 0, FIRST_ROOM, -1, -1, -1, -1, -1, 0)
            self.heads[v] = -1
        return True

    cdef bint widen(self, Vertex* vertex, int room) noexcept nogil:
        if room <= vertex.room:
            return True
        self.pool = <int*> self.reserve(POOL, (self.pool_used + 2 * room) * sizeof(int))
        if self.out_of_memory:
            return False
        memcpy(self.pool + self.pool_used, self.pool + vertex.start, vertex.degree * sizeof(int))
        vertex.start, vertex.room = self.pool_used, 2 * room
        self.pool_used += 2 * room
        return True

    cdef void connect(self, int a, int b) noexcept nogil:
        cdef Vertex* first = self.vertices + a
        cdef Vertex* second = self.vertices + b
        cdef int p
        if a == b:
            return
        for p in range(first.start, first.start + first.degree):
            if self.pool[p] == b:
                return
        if self.widen(first, first.degree + 1) and self.widen(second, second.degree + 1):
            self.pool[first.start + first.degree], self.pool[second.start + second.degree] = b, a
            first.degree += 1
            second.degree += 1

    cdef void border(self, int block, int low, int high) noexcept nogil:
        cdef int v
        self.vertices[block].waiting = high - low
        for v in range(low, high):
            self.vertices[v].border = block

    cdef void enlist(self, int v) noexcept nogil:
        cdef Vertex* vertex = self.vertices + v
        vertex.before, vertex.after = -1, self.heads[vertex.degree]
        if vertex.after >= 0:
            self.vertices[vertex.after].before = v
        self.heads[vertex.degree] = v

    cdef void delist(self, int v) noexcept nogil:
        cdef Vertex* vertex = self.vertices + v
        if vertex.after >= 0:
            self.vertices[vertex.after].before = vertex.before
        if vertex.before >= 0:
            self.vertices[vertex.before].after = vertex.after
        else:
            self.heads[vertex.degree] = vertex.after

    cdef bint eliminate(self, int v) noexcept nogil:
        """Take v out of the graph, and join its neighbours to each other."""
        cdef const Vertex* gone = self.vertices + v
        cdef Vertex* vertex
        cdef int p, q, u, w, end
        self.delist(v)
        for p in range(gone.start, gone.start + gone.degree):
            u = self.pool[p]
            vertex = self.vertices + u
            self.delist(u)
            if not self.widen(vertex, vertex.degree + gone.degree):
                return False
            # A mark of u left from an earlier call is still true: neighbours stay so.
            vertex.mark, end = u, vertex.start
            for q in range(vertex.start, vertex.start + vertex.degree):
                w = self.pool[end] = self.pool[q]
                self.vertices[w].mark = u
                end += w != v
            for q in range(gone.start, gone.start + gone.degree):
                w = self.pool[end] = self.pool[q]
                end += self.vertices[w].mark != u
            vertex.degree = end - vertex.start
            self.enlist(u)
        return True

    cdef bint analyse(self) noexcept nogil:
        cdef int v, k = 0, least = 0, p, q, row, child, used = 0, border
        cdef const Vertex* vertex
        if self.out_of_memory:
            return False
        for v in range(self.blocks):
            if not self.vertices[v].waiting:
                self.enlist(v)
        while k < self.blocks:
            while self.heads[least] < 0:
                least += 1
            v, least = self.heads[least], max(least - 1, 0)
            if not self.eliminate(v):
                return False
            while v >= 0:
                self.vertices[v].position, self.columns[k] = k, Column(0, v, -1, -1, -1, 0)
                k, v = k + 1, self.vertices[v].border
                if v >= 0:
                    self.vertices[v].waiting -= 1
                    if self.vertices[v].waiting:
                        break

        # A column has the rows of its own neighbours and border, and those of its children.
        for k in range(self.blocks):
            self.rows = <int*> self.reserve(ROWS, (used + self.blocks + 1) * sizeof(int))
            if self.out_of_memory:
                return False
            vertex, self.columns[k].start = self.vertices + self.columns[k].vertex, used
            self.rows[used], self.columns[k].mark, used = k, k, used + 1
            for p in range(vertex.start, vertex.start + vertex.degree + (vertex.border >= 0)):
                border = p == vertex.start + vertex.degree
                row = self.vertices[vertex.border if border else self.pool[p]].position
                self.rows[used], self.columns[row].mark, used = row, k, used + 1
            child = self.columns[k].child
            while child >= 0:
                for p in range(self.columns[child].start + 2, self.columns[child + 1].start):
                    row = self.rows[p]
                    if self.columns[row].mark != k:
                        self.rows[used], self.columns[row].mark, used = row, k, used + 1
                child = self.columns[child].sibling
            for p in range(self.columns[k].start + 2, used):
                row, q = self.rows[p], p
                while self.rows[q - 1] > row:
                    self.rows[q], q = self.rows[q - 1], q - 1
                self.rows[q] = row
            if used > self.columns[k].start + 1:
                row = self.rows[self.columns[k].start + 1]
                self.columns[k].sibling, self.columns[row].child = self.columns[row].child, k
        self.columns[self.blocks].start, self.products = used, 0
        for k in range(self.blocks - 1, -1, -1):
            p = self.columns[k + 1].start - self.columns[k].start
            self.columns[k].path = p
            if p > 1:
                self.columns[k].path += self.columns[self.rows[self.columns[k].start + 1]].path
            self.products += 0.5 * p * (p + 1)
        self.values = <double*> self.reserve(VALUES, 4 * sizeof(double) * used)
        self.saved = <double*> self.reserve(SAVED, 4 * sizeof(double) * used)
        return not self.out_of_memory

    cdef void clear(self) noexcept nogil:
        memset(self.values, 0, 4 * sizeof(double) * self.columns[self.blocks].start)

    cdef void save(self) noexcept nogil:
        memcpy(self.saved, self.values, 4 * sizeof(double) * self.columns[self.blocks].start)

    cdef void revert(self) noexcept nogil:
        memcpy(self.values, self.saved, 4 * sizeof(double) * self.columns[self.blocks].start)

    cdef bint factorise(self) noexcept nogil:
        # Column k gives L_a = A_a·D⁻¹, and takes A_b·L_aᵀ from the block (b, a), for rows b >= a.
        # A block is stored by rows. D⁻¹ replaces D, of which only the lower triangle is read.
        cdef const Column* columns = self.columns
        cdef const int* rows = self.rows
        cdef double* values = self.values
        cdef double* block
        cdef double* target
        cdef double d0, d1, d2, l0, l1, l2, l3, a0, a1, a2, a3, inverse
        cdef int k, a, b, p, end
        for k in range(self.blocks):
            block, end = values + 4 * columns[k].start, columns[k + 1].start
            inverse = 1 / (block[0] * block[3] - block[2] * block[2])
            if not isfinite(inverse):
                return False
            d0, d1, d2 = block[3] * inverse, -block[2] * inverse, block[0] * inverse
            block[0], block[2], block[3] = d0, d1, d2
            for a in range(columns[k].start + 1, end):
                block = values + 4 * a
                l0 = flushed(block[0] * d0 + block[1] * d1)
                l1 = flushed(block[0] * d1 + block[1] * d2)
                l2 = flushed(block[2] * d0 + block[3] * d1)
                l3 = flushed(block[2] * d1 + block[3] * d2)
                p = columns[rows[a]].start
                for b in range(a, end):
                    while rows[p] != rows[b]:
                        p += 1
                    a0, a1 = values[4 * b], values[4 * b + 1]
                    a2, a3 = values[4 * b + 2], values[4 * b + 3]
                    target, p = values + 4 * p, p + 1
                    target[0] -= a0 * l0 + a1 * l1
                    target[1] -= a0 * l2 + a1 * l3
                    target[2] -= a2 * l0 + a3 * l1
                    target[3] -= a2 * l2 + a3 * l3
                block[0], block[1], block[2], block[3] = l0, l1, l2, l3
        return True

    cdef void solve(self, double* x) noexcept nogil:
        cdef const Column* columns = self.columns
        cdef const int* rows = self.rows
        cdef const double* block
        cdef double* y = self.work
        cdef double first, second
        cdef int k, p
        for k in range(self.blocks):
            y[2 * k], y[2 * k + 1] = x[2 * columns[k].vertex], x[2 * columns[k].vertex + 1]
        for k in range(self.blocks):
            first, second = flushed(y[2 * k]), flushed(y[2 * k + 1])
            for p in range(columns[k].start + 1, columns[k + 1].start):
                block = self.values + 4 * p
                y[2 * rows[p]] -= block[0] * first + block[1] * second
                y[2 * rows[p] + 1] -= block[2] * first + block[3] * second
            block = self.values + 4 * columns[k].start
            y[2 * k] = block[0] * first + block[2] * second
            y[2 * k + 1] = block[2] * first + block[3] * second
        for k in range(self.blocks - 1, -1, -1):
            first, second = y[2 * k], y[2 * k + 1]
            for p in range(columns[k + 1].start - 1, columns[k].start, -1):
                block = self.values + 4 * p
                first -= block[0] * y[2 * rows[p]] + block[2] * y[2 * rows[p] + 1]
                second -= block[1] * y[2 * rows[p]] + block[3] * y[2 * rows[p] + 1]
            y[2 * k] = x[2 * columns[k].vertex] = flushed(first)
            y[2 * k + 1] = x[2 * columns[k].vertex + 1] = flushed(second)

    cdef int first_column(self, const int* unknowns, int count) noexcept nogil:
        cdef int k, p, column = self.blocks
        for k in range(count):
            column = min(column, self.vertices[unknowns[k] >> 1].position)
        for k in range(count):
            for p in range(self.columns[column].start, self.columns[column + 1].start):
                if self.rows[p] == self.vertices[unknowns[k] >> 1].position:
                    break
            else:
                return -1
        return column

    cdef void update(
        self, int column, const int* unknowns, const double* v, int count, double weight
    ) noexcept nogil:
        # Up the elimination tree, with w what is left of v and u = D⁻¹w: the weight becomes
        # 1/(1/weight + wᵀu), D⁻¹ loses weight·uuᵀ, w_r loses L_r·w, and L_r gains weight·w_r·uᵀ.
        cdef const Column* columns = self.columns
        cdef double* w = self.work
        cdef double* block
        cdef double* rest
        cdef double w0, w1, u0, u1
        cdef int k = column, p
        while True:
            w[2 * k] = w[2 * k + 1] = 0
            if columns[k + 1].start == columns[k].start + 1:
                break
            k = self.rows[columns[k].start + 1]
        for p in range(count):
            w[2 * self.vertices[unknowns[p] >> 1].position + (unknowns[p] & 1)] = v[p]
        while True:
            block = self.values + 4 * columns[column].start
            w0, w1 = flushed(w[2 * column]), flushed(w[2 * column + 1])
            u0, u1 = block[0] * w0 + block[2] * w1, block[2] * w0 + block[3] * w1
            weight /= 1 + weight * (w0 * u0 + w1 * u1)
            block[0] -= weight * u0 * u0
            block[2] -= weight * u0 * u1
            block[3] -= weight * u1 * u1
            u0, u1 = weight * u0, weight * u1
            for p in range(columns[column].start + 1, columns[column + 1].start):
                block, rest = self.values + 4 * p, w + 2 * self.rows[p]
                rest[0] -= block[0] * w0 + block[1] * w1
                rest[1] -= block[2] * w0 + block[3] * w1
                block[0] += rest[0] * u0
                block[1] += rest[0] * u1
                block[2] += rest[1] * u0
                block[3] += rest[1] * u1
            if column == k:
                return
            column = self.rows[columns[column].start + 1]


def solve(entries, side, borders=(), updates=()):
    """Solve the system whose one triangle has these (i, j, value). Also count the blocks of L.

    `side` has an even length, and each of `borders` is a (block, low, high). Each of
    `updates`, an (i, j, a, b, weight), adds weight·vvᵀ afterwards, for v_i = a and v_j = b.
    """
    result = np.array(side, float)
    cdef double[::1] x = result
    cdef int unknowns[2]
    cdef double v[2]
    cdef SparseLDL matrix = SparseLDL()
    if len(result) % 2 or not all(0 <= k < len(result) for entry in entries for k in entry[:2]):
        raise ValueError("each entry must lie in a matrix of even size")
    if not matrix.begin(len(result) // 2):
        raise MemoryError
    for block, low, high in borders:
        matrix.border(block, low, high)
    for i, j, _ in entries:
        if not (matrix.vertices[i // 2].waiting or matrix.vertices[j // 2].waiting):
            matrix.connect(i // 2, j // 2)
    if not matrix.analyse():
        raise MemoryError
    matrix.clear()
    for i, j, value in entries:
        if not add(matrix, i, j, value):
            raise ValueError("a border block may meet its own blocks only")
    if not matrix.factorise():
        raise np.linalg.LinAlgError("the sparse system is singular, or not finite")
    for i, j, a, b, weight in updates:
        unknowns, v = [i, j], [a, b]
        if (i, j) not in [entry[:2] for entry in entries]:
            raise ValueError("an update must lie on an entry")
        matrix.update(matrix.first_column(unknowns, 2), unknowns, v, 2, weight)
    matrix.solve(&x[0])
    return result, matrix.columns[matrix.blocks].start
