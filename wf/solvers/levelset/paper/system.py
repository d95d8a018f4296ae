"""The linear system of one semi-implicit step."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wf._ext.assembly import Assembler
from wf._ext.rate import Operator
from wf.geometry.arrays import Floats
from wf.geometry.grid import Grid


class System(NamedTuple):
    """matrix · (u_new − u) = right, over the inner nodes in row order."""

    matrix: csr_array
    right: Floats
    diagonal: Floats  # its magnitudes
    size: float  # about the norm of the solution
    columns: int  # of inner nodes
    stiffness: float  # τ/h⁴


class Systems:
    def __init__(self, grid: Grid, epsilon: float) -> None:
        self._grid = grid
        self._assembler = Assembler(grid.rows, grid.columns, grid.h, epsilon)
        self._operator = Operator(grid.rows, grid.columns, grid.h, epsilon, threads=1)

    def at(self, u: Floats, tau: float) -> System:
        indices, indptr = self._assembler.indices, self._assembler.indptr
        data = np.empty(len(indices))
        self._assembler.fill(u, tau, data)
        matrix = csr_array((data, indices, indptr), shape=(len(indptr) - 1,) * 2)
        # The same as u − matrix·u, which would lose every digit in the largest rows.
        rate = np.empty_like(u)
        self._operator.rate(u, rate)
        right = tau * rate[2:-2, 2:-2].ravel()
        # Where u is flat, rows grow like 1/ε³, and `right` with them but not the solution.
        # Elsewhere the diagonal is at most that of I + τΔ², 1 + 20τ/h⁴.
        stiffness, diagonal = tau / self._grid.h**4, np.abs(matrix.diagonal())
        size = float(np.linalg.norm(right / np.maximum(1, diagonal / (1 + 20 * stiffness))))
        return System(matrix, right, diagonal, size, self._grid.columns - 4, stiffness)
