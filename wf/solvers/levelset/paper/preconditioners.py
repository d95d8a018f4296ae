"""Approximate inverses of a step's matrix. Each is a function of the matrix alone."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.sparse.linalg import spilu, splu

from wf._ext.incomplete import WindowedLU
from wf.geometry.arrays import Floats
from wf.solvers.levelset.paper.system import System

# The pattern is symmetric and the diagonal is large. Pivoting would spoil the ordering, and
# cost many times as much.
_WELL_ORDERED = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0.0,
    "options": {"SymmetricMode": True},
}
_WIDEST_REACH = 32  # past this the complete factors are the cheaper


class Inverse(NamedTuple):
    apply: Callable[[Floats], Floats]
    cost: int  # of building it, in iterations that use it


def complete(system: System) -> Inverse:
    return Inverse(splu(system.matrix.tocsc(), **_WELL_ORDERED).solve, 20)


def pivoted(system: System) -> Inverse:
    return Inverse(splu(system.matrix.tocsc()).solve, 100)


def threshold(system: System) -> Inverse:
    factors = spilu(system.matrix.tocsc(), drop_tol=1e-4, fill_factor=20, **_WELL_ORDERED)
    return Inverse(factors.solve, 30)


def multigrid(system: System) -> Inverse:
    """Classical AMG, which takes half the iterations of smoothed aggregation here."""
    import pyamg

    levels = pyamg.ruge_stuben_solver(system.matrix.copy(), max_coarse=200, coarse_solver="splu")
    return Inverse(levels.aspreconditioner().matvec, 6)


def cheapest(system: System) -> Inverse:
    """The inverse of I + τΔ² dies out over τ^¼, so a few times that holds the fill that counts."""
    reach = max(3, math.ceil(3.5 * system.stiffness**0.25))
    if reach > _WIDEST_REACH:
        return complete(system)
    matrix = system.matrix
    factors = WindowedLU(matrix.data, matrix.indices, matrix.indptr, system.columns, reach)
    return Inverse(factors.solve, reach)


BY_SOLVER: dict[str, Callable[[System], Inverse]] = {
    "auto": cheapest,
    "lu": complete,
    "gmres-ilut": threshold,
    "amg": multigrid,
}
