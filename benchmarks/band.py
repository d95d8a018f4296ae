"""The band scheme against the paper's level-set scheme, and its cost as the grid is refined.

The paper's 4000 factorisations take minutes, so a sample of its steps is timed, and its error is
that of the same equations solved iteratively. WF_BENCHMARK_WHOLE=1 times and judges the whole run.
"""

import os
from collections.abc import Iterator
from itertools import pairwise

from benchmarks.harness import Ratio, best_seconds
from benchmarks.problems import WILLMORE, error, paper_levelset, run_to
from wf.geometry import shapes
from wf.solvers.levelset.band import Band

_END, _PAPER_STEP, _SAMPLE = 0.1, 2.5e-5, 40


def measure() -> Iterator[Ratio]:
    yield from _scaling()
    yield from _against_the_paper()


def _band(cells: int = 200) -> Band:
    return Band([shapes.square(2)], WILLMORE, cells, domain=None, tolerance=1e-5, step=None)


def _against_the_paper() -> Iterator[Ratio]:
    paper, steps = paper_levelset("square", "lu"), round(_END / _PAPER_STEP)
    if os.environ.get("WF_BENCHMARK_WHOLE") == "1":
        slow, method = run_to(paper, _END), f"all {steps} steps timed"
    else:
        run_to(paper, _PAPER_STEP)  # the first step imports SciPy's solvers
        slow = run_to(paper, (1 + _SAMPLE) * _PAPER_STEP) * steps / _SAMPLE
        method = f"scaled up from {_SAMPLE} of {steps} steps"
        run_to(paper := paper_levelset("square", "auto"), _END)
    fast = best_seconds(lambda: run_to(_band(), _END))
    detail = f"{slow:.0f} s ({method}) / {fast:.3f} s"
    yield Ratio("square: the paper's level set with SuperLU / band, time", slow / fast, detail, 100)
    run_to(band := _band(), _END)
    theirs, ours = error(paper, "square"), error(band, "square")
    detail = f"{theirs:.1e} / {ours:.1e}"
    yield Ratio("square: the paper's level set / band, error", theirs / ours, detail, 1)


def _scaling() -> Iterator[Ratio]:
    def seconds_per_step(cells: int) -> float:
        return min(run_to(band, _END) / band.steps for band in map(_band, [cells] * 3))

    costs = [(cells, seconds_per_step(cells)) for cells in (100, 200, 400, 800, 1600)]
    for (coarse, cheap), (fine, dear) in pairwise(costs):
        detail = f"{1e3 * dear:.2f} ms / {1e3 * cheap:.2f} ms"
        yield Ratio(f"band's step at {fine} cells / {coarse}", dear / cheap, detail, at_most=2.5)
