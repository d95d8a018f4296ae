"""The kernels of the paper's level-set schemes, against NumPy, SuperLU and scikit-fmm."""

import os
import runpy
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Ratio, best_seconds, peer
from wf._ext.rate import Operator
from wf.case import load_case
from wf.geometry.arrays import Floats
from wf.geometry.grid import Field, Grid
from wf.geometry.signed_distance import redistance
from wf.solvers.protocol import Solver

_PLAIN = Path(__file__).parents[1] / "tests" / "support" / "plain_levelset.py"
_SQUARE_STEPS = 800  # two periods of redistancing, of the case's ten
_LU_EVERY = 20


def measure() -> Iterator[Ratio]:
    yield from _operator()
    yield _square()
    for cells in (400, 1600):
        yield from _redistancing(cells)


def _circle(cells: int) -> tuple[Field, Floats]:
    """A field that is no distance, with the unit circle as its zero level; and the distance."""
    grid = Grid(-2.0, -2.0, 4 / cells, cells + 1, cells + 1)
    distance = np.hypot(grid.x, grid.y[:, None]) - 1
    return Field(grid, distance * (2 + np.sin(grid.x) * np.cos(grid.y[:, None]))), distance


def _operator() -> Iterator[Ratio]:
    (grid, u), _ = _circle(400)
    plain_rate, out = runpy.run_path(str(_PLAIN))["plain_rate"], np.zeros_like(u)

    def seconds(threads: int) -> float:
        operator = Operator(grid.rows, grid.columns, grid.h, 0.1, threads)
        return best_seconds(lambda: operator.rate(u, out))

    plain, one = best_seconds(lambda: plain_rate(u, grid.h, 0.1)), seconds(1)
    what = "explicit operator at 400² cells"
    yield Ratio(f"{what}: NumPy over one thread", plain / one, _both(plain, one), at_least=15)
    if (os.cpu_count() or 1) > 1:
        two = seconds(2)
        yield Ratio(f"{what}: one thread over two", one / two, _both(one, two), at_least=1.5)


def _square() -> Ratio:
    """Whole steps. LU costs the same at each, so it repeats a sample of those that `auto` takes."""
    auto, lu = (
        load_case("paper/square", {"levelset.solver": name}).solver("levelset")
        for name in ("auto", "lu")
    )
    by_auto, by_lu = [], []
    for step in range(_SQUARE_STEPS):
        if step % _LU_EVERY == _LU_EVERY // 2:
            lu.restore(auto.state())
            by_lu.append(_step_seconds(lu))
        by_auto.append(_step_seconds(auto))
    slow, fast = float(np.mean(by_lu)), float(np.mean(by_auto))
    what = "a step of the paper's square: fresh SuperLU over auto"
    return Ratio(what, slow / fast, _both(slow, fast), at_least=5)


def _step_seconds(solver: Solver) -> float:
    start = time.process_time()
    solver.advance(np.inf)
    return time.process_time() - start


def _redistancing(cells: int) -> Iterator[Ratio]:
    skfmm = peer("skfmm")
    field, exact = _circle(cells)
    h, size = field.grid.h, f"{cells + 1}²"
    theirs = best_seconds(lambda: skfmm.distance(field.values, dx=h), at_least=1)
    ours = best_seconds(lambda: redistance(field))
    what = f"redistancing at {size}: scikit-fmm's"
    yield Ratio(f"{what} time over wf's", theirs / ours, _both(theirs, ours), at_least=4)
    their_error, our_error = (
        np.abs(distance - exact)[np.abs(exact) < 3 * h].max() / h
        for distance in (skfmm.distance(field.values, dx=h), redistance(field))
    )
    detail = f"{their_error:.2g}h and {our_error:.2g}h"
    yield Ratio(f"{what} error within 3h over wf's", their_error / our_error, detail, at_least=10)


def _both(first: float, second: float) -> str:
    return f"{1e3 * first:.3g} ms and {1e3 * second:.3g} ms"
