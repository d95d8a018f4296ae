"""The band scheme against the paper's level-set scheme, and its cost as the grid is refined.

The paper's 4000 factorisations take minutes, so a sample of its steps is timed, and its error is
that of the same equations solved iteratively. WF_BENCHMARK_WHOLE=1 times and judges the whole run.
"""

import os
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.signal import resample

from benchmarks.harness import Ratio, best_seconds
from wf.geometry import shapes
from wf.geometry.distance import separation
from wf.solvers.flows.law import Flow
from wf.solvers.levelset.band import Band
from wf.solvers.levelset.semi_implicit import SemiImplicit
from wf.solvers.protocol import Solver

_REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "reference" / "square-t0.1.csv"
_END, _PAPER_STEP, _SAMPLE = 0.1, 2.5e-5, 40
_WILLMORE = Flow(bending=1.0)


def measure() -> Iterator[Ratio]:
    yield from _scaling()
    yield from _against_the_paper()


def _band(cells: int = 200) -> Band:
    return Band([shapes.square(2)], _WILLMORE, cells, domain=None, tolerance=1e-5, step=None)


def _paper(solver: str) -> SemiImplicit:
    return SemiImplicit(
        [shapes.square(2)],
        _WILLMORE,
        cells=100,
        domain=((-2, 2), (-2, 2)),
        step=_PAPER_STEP,
        epsilon=1e-5,
        redistance_every=0.01,
        solver=solver,
    )


def _run(solver: Solver, until: float = _END) -> float:
    """Advance to `until`, and return the seconds that it took."""
    start = time.perf_counter()
    while solver.time < until:
        solver.advance(until)
    return time.perf_counter() - start


def _error(solver: Solver) -> float:
    reference = resample(np.loadtxt(_REFERENCE, delimiter=",", skiprows=1), 8192)
    return separation([curve.points for curve in solver.curves()], [reference]).hausdorff


def _against_the_paper() -> Iterator[Ratio]:
    paper, steps = _paper("lu"), round(_END / _PAPER_STEP)
    if os.environ.get("WF_BENCHMARK_WHOLE") == "1":
        slow, method = _run(paper), f"all {steps} steps timed"
    else:
        _run(paper, _PAPER_STEP)  # the first step imports SciPy's solvers
        slow = _run(paper, (1 + _SAMPLE) * _PAPER_STEP) * steps / _SAMPLE
        method = f"scaled up from {_SAMPLE} of {steps} steps"
        _run(paper := _paper("auto"))
    fast = best_seconds(lambda: _run(_band()))
    detail = f"{slow:.0f} s ({method}) / {fast:.3f} s"
    yield Ratio("square: the paper's level set with SuperLU / band, time", slow / fast, detail, 100)
    _run(band := _band())
    theirs, ours = _error(paper), _error(band)
    detail = f"{theirs:.1e} / {ours:.1e}"
    yield Ratio("square: the paper's level set / band, error", theirs / ours, detail, 1)


def _scaling() -> Iterator[Ratio]:
    def seconds_per_step(cells: int) -> float:
        return min(_run(band) / band.steps for band in map(_band, [cells] * 3))

    costs = [(cells, seconds_per_step(cells)) for cells in (100, 200, 400, 800, 1600)]
    for (coarse, cheap), (fine, dear) in pairwise(costs):
        detail = f"{1e3 * dear:.2f} ms / {1e3 * cheap:.2f} ms"
        yield Ratio(f"band's step at {fine} cells / {coarse}", dear / cheap, detail, at_most=2.5)
