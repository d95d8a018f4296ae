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
_ROUND_OFF = 1e-14  # a row's 21 products, each rounded to 2e-16, and as much again
_CYCLES = 3  # each gains up to 12 digits, and rows differ by 1/ε³: 15 digits at the paper's 1e-5


class Solution(NamedTuple):
    increment: Floats
    iterations: int


def iterate(system: System, inverse: Inverse, most: int) -> Solution | None:
    """None if `most` iterations do not solve the system."""
    x, residual, spent = np.zeros_like(system.right), system.right, 0
    with np.errstate(all="ignore"):
        # A huge right-hand side leaves round-off of its own size, which a restart removes.
        for _ in range(_CYCLES):
            correction, image, iterations = _cycle(system, inverse, residual, most - spent)
            x, spent = x + correction, spent + iterations
            residual = system.right - (image if residual is system.right else system.matrix @ x)
            if _is_small(residual, x, system):
                return Solution(x, spent)
            if spent >= most:
                break
    return None


def _cycle(
    system: System, inverse: Inverse, right: Floats, most: int
) -> tuple[Floats, Floats, int]:
    """x, A·x and the iterations, from A·M⁻¹·y = right, whose residual is that of x = M⁻¹·y."""
    x, image, calls = np.zeros_like(right), np.zeros_like(right), 0

    def product(y: Floats) -> Floats:
        nonlocal x, image, calls
        x, calls = inverse.apply(y), calls + 1
        image = system.matrix @ x
        return image.copy()

    operator = LinearOperator(system.matrix.shape, product, dtype=np.float64)
    # Its last product is with its answer, so x needs no further solve.
    gmres(operator, right, rtol=1e-12, atol=0.9 * _TOLERANCE * system.size, restart=most, maxiter=1)
    return x, image, max(calls - 1, 0)


def substitute(system: System, inverse: Inverse) -> Solution | None:
    """Solve by complete factors of this very matrix, and refine if round-off asks for it."""
    with np.errstate(all="ignore"):
        x = inverse.apply(system.right)
        if _is_small(system.right - system.matrix @ x, x, system):
            return Solution(x, 1)
    return iterate(system, inverse, 5)


def _is_small(residual: Floats, x: Floats, system: System) -> bool:
    noise = _ROUND_OFF * np.linalg.norm(system.diagonal * np.minimum(np.abs(x), system.size))
    return bool(np.linalg.norm(residual) <= _TOLERANCE * system.size + noise)
