"""Preconditioned GMRES, judged by the true residual."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from wf.geometry.arrays import Floats
from wf.solvers.levelset.paper.preconditioners import Inverse
from wf.solvers.levelset.paper.system import System

# Relative to the step's change in u. The inverse of I − τL has a norm near one, so the residual
# bounds the error. Scaling the rows would hide part of it: the sum of two huge rows.
_TOLERANCE = 1e-5
_ROUND_OFF = 1e-14


class Solution(NamedTuple):
    increment: Floats
    iterations: int


def iterate(system: System, inverse: Inverse, most: int) -> Solution | None:
    """Solve A·M⁻¹·y = b, whose residual is that of x = M⁻¹·y. None if `most` iterations fail."""
    x, image, calls = np.zeros_like(system.right), np.zeros_like(system.right), 0

    def product(y: Floats) -> Floats:
        nonlocal x, image, calls
        x, calls = inverse.apply(y), calls + 1
        image = system.matrix @ x
        return image.copy()

    operator = LinearOperator(system.matrix.shape, product, dtype=np.float64)
    with np.errstate(all="ignore"):
        # Its last product is with its answer, so x needs no further solve.
        target = 0.9 * _TOLERANCE * system.size
        gmres(operator, system.right, rtol=0, atol=target, restart=most, maxiter=1)
        return Solution(x, calls - 1) if _solves(x, image, system) else None


def substitute(system: System, inverse: Inverse) -> Solution | None:
    """Solve by complete factors of this very matrix, and refine if round-off asks for it."""
    with np.errstate(all="ignore"):
        x = inverse.apply(system.right)
        if _solves(x, system.matrix @ x, system):
            return Solution(x, 1)
    return iterate(system, inverse, 5)


def _solves(x: Floats, image: Floats, system: System) -> bool:
    noise = _ROUND_OFF * np.linalg.norm(system.diagonal * np.minimum(np.abs(x), system.size))
    return bool(np.linalg.norm(system.right - image) <= _TOLERANCE * system.size + noise)
