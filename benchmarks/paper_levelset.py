"""The paper's level set against `band`, and its kernels against NumPy and scikit-fmm."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import (
    Ratio,
    best_seconds,
    cheapest,
    duration,
    peer,
    plain,
    seconds_in_turns,
    time_ratio,
)
from benchmarks.problems import final_error, run_case
from wf._ext.rate import Operator
from wf.driver.batch.local import available_cores
from wf.geometry.arrays import Floats
from wf.geometry.grid import Field, Grid
from wf.geometry.signed_distance import redistance


def measure() -> Iterator[Ratio]:
    yield _square()
    yield from _operator()
    for cells in (400, 800):
        yield from _redistancing(cells)


def _square() -> Ratio:
    """To the error of the paper's own settings, with its fastest solver and a tight domain."""
    run, error = partial(run_case, "square", 0.1, "levelset"), partial(final_error, "square")
    paper = {"scheme": "semi-implicit", "solver": "auto", "domain": [[-1.6, 1.6]] * 2}
    papers = [
        [
            paper | {"cells": cells, "step": step, "epsilon": 0.03, "redistance_every": period}
            for cells in range(20, 100, 4)
        ]
        for step in (1e-2, 1.25e-2, 2e-2, 5e-3, 2e-3)
        for period in (0.01, 0.03)
    ]
    bands = [
        [{"cells": cells, "tolerance": tolerance} for cells in range(16, 100, 4)]
        for tolerance in (1e-3, 1e-2, 1e-4)
    ]
    theirs, ours = (cheapest(run, error, 2.2e-3, *each) for each in (papers, bands))
    return time_ratio("square to within 0.0022: the paper's level set / band", theirs, ours, 2)


def _circle(cells: int) -> tuple[Field, Floats]:
    """A field that is no distance, with the unit circle as its zero level; and the distance."""
    grid = Grid(-2.0, -2.0, 4 / cells, cells + 1, cells + 1)
    distance = np.hypot(grid.x, grid.y[:, None]) - 1
    return Field(grid, distance * (2 + np.sin(grid.x) * np.cos(grid.y[:, None]))), distance


def _operator() -> Iterator[Ratio]:
    (grid, u), _ = _circle(400)
    plain_rate, out = plain("plain_levelset").plain_rate, np.zeros_like(u)
    serial, threaded = (Operator(grid.rows, grid.columns, grid.h, 0.1, n) for n in (1, 2))
    # Freeing this makes glibc keep its memory, which halves the cost of NumPy's temporary arrays.
    np.empty(30_000_000, dtype=np.uint8)
    numpy, one, two = seconds_in_turns(
        lambda: plain_rate(u, grid.h, 0.1),
        lambda: serial.rate(u, out),
        lambda: threaded.rate(u, out),
        rounds=10,
    )
    what = "explicit operator at 400² cells"
    yield Ratio(f"{what}: NumPy / one thread", numpy / one, _both(numpy, one), at_least=8)
    if available_cores() > 1:
        yield Ratio(f"{what}: one thread / two", one / two, _both(one, two), at_least=1.5)


def _redistancing(cells: int) -> Iterator[Ratio]:
    """No setting gives equal errors: `wf` is exact near the curve, and of first order beyond."""
    field, exact = _circle(cells)
    h, ours = field.grid.h, best_seconds(partial(redistance, field))
    regions = {"within 3h": np.abs(exact) < 3 * h, "over the whole grid": np.isfinite(exact)}
    for order in (1, 2):
        marching = partial(peer("skfmm").distance, field.values, dx=h, order=order)
        theirs = best_seconds(marching, at_least=1)
        what = f"redistancing at {cells + 1}²: scikit-fmm of order {order} / wf"
        yield Ratio(f"{what}, time", theirs / ours, _both(theirs, ours), at_least=4)
        errors = [np.abs(distance - exact) / h for distance in (marching(), redistance(field))]
        for where, mask in regions.items():
            their_error, our_error = (error[mask].max() for error in errors)
            detail = f"{their_error:.2g}h / {our_error:.2g}h"
            mark = 10 if where == "within 3h" else None
            yield Ratio(f"{what}, error {where}", their_error / our_error, detail, mark)


def _both(first: float, second: float) -> str:
    return f"{duration(first)} / {duration(second)}"
