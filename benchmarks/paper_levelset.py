"""The kernels of the paper's level-set schemes, against NumPy and scikit-fmm."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Ratio, best_seconds, peer, plain, seconds_in_turns
from wf._ext.rate import Operator
from wf.driver.batch.local import available_cores
from wf.geometry.arrays import Floats
from wf.geometry.grid import Field, Grid
from wf.geometry.signed_distance import redistance


def measure() -> Iterator[Ratio]:
    yield from _operator()
    for cells in (400, 1600):
        yield from _redistancing(cells)


def _circle(cells: int) -> tuple[Field, Floats]:
    """A field that is no distance, with the unit circle as its zero level; and the distance."""
    grid = Grid(-2.0, -2.0, 4 / cells, cells + 1, cells + 1)
    distance = np.hypot(grid.x, grid.y[:, None]) - 1
    return Field(grid, distance * (2 + np.sin(grid.x) * np.cos(grid.y[:, None]))), distance


def _operator() -> Iterator[Ratio]:
    (grid, u), _ = _circle(400)
    plain_rate, out = plain("plain_levelset").plain_rate, np.zeros_like(u)
    serial, threaded = (Operator(grid.rows, grid.columns, grid.h, 0.1, n) for n in (1, 2))
    numpy, one, two = seconds_in_turns(
        lambda: plain_rate(u, grid.h, 0.1),
        lambda: serial.rate(u, out),
        lambda: threaded.rate(u, out),
    )
    what = "explicit operator at 400² cells"
    yield Ratio(f"{what}: NumPy / one thread", numpy / one, _both(numpy, one), at_least=15)
    if available_cores() > 1:
        yield Ratio(f"{what}: one thread / two", one / two, _both(one, two), at_least=1.5)


def _redistancing(cells: int) -> Iterator[Ratio]:
    skfmm = peer("skfmm")
    field, exact = _circle(cells)
    h, size = field.grid.h, f"{cells + 1}²"
    theirs = best_seconds(lambda: skfmm.distance(field.values, dx=h), at_least=1)
    ours = best_seconds(lambda: redistance(field))
    what = f"redistancing at {size}: scikit-fmm / wf"
    yield Ratio(f"{what}, time", theirs / ours, _both(theirs, ours), at_least=4)
    their_error, our_error = (
        np.abs(distance - exact)[np.abs(exact) < 3 * h].max() / h
        for distance in (skfmm.distance(field.values, dx=h), redistance(field))
    )
    detail = f"{their_error:.2g}h / {our_error:.2g}h"
    yield Ratio(f"{what}, error within 3h", their_error / our_error, detail, at_least=10)


def _both(first: float, second: float) -> str:
    return f"{1e3 * first:.4g} ms / {1e3 * second:.3g} ms"
