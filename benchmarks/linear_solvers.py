"""The linear solvers of the paper's semi-implicit level-set scheme, on the paper's cases."""

import math
from collections.abc import Iterator
from statistics import fmean

from benchmarks.harness import Ratio
from benchmarks.problems import paper_levelset, step_seconds

_FIRST_STEPS = 20
_SQUARE_STEPS = 800  # two periods of redistancing, of the case's ten
_LU_EVERY = 20


def measure() -> Iterator[Ratio]:
    yield _square()
    for shape in ("circle", "ellipse", "clover", "square"):
        by_lu, _ = _first_steps(shape, "lu")
        for name in ("auto", "gmres-ilut", "amg"):
            seconds, stalled = _first_steps(shape, name)
            detail = f"{1e3 * by_lu:.0f} ms / {1e3 * seconds:.0f} ms" + "; it stalled" * stalled
            what = f"the first {_FIRST_STEPS} steps of the paper's {shape}: lu / {name}"
            yield Ratio(what, by_lu / seconds, detail)


def _square() -> Ratio:
    """Whole steps. LU costs the same at each, so it repeats a sample of those that `auto` takes."""
    auto, lu = paper_levelset("square", "auto"), paper_levelset("square", "lu")
    by_auto, by_lu = [], []
    for step in range(_SQUARE_STEPS):
        if step % _LU_EVERY == _LU_EVERY // 2:
            lu.restore(auto.state())
            by_lu.append(step_seconds(lu))
        by_auto.append(step_seconds(auto))
    slow, fast = fmean(by_lu), fmean(by_auto)
    detail = f"{1e3 * slow:.0f} ms / {1e3 * fast:.1f} ms"
    return Ratio(f"{_SQUARE_STEPS} steps of the paper's square: lu / auto", slow / fast, detail, 5)


def _first_steps(shape: str, name: str) -> tuple[float, bool]:
    """The seconds of a step, and whether LU had to take over."""
    paper_levelset(shape, name).advance(math.inf)  # imports the solver's library
    solver = paper_levelset(shape, name)
    times, stalled = [], False
    for _ in range(_FIRST_STEPS):
        times.append(step_seconds(solver))
        stalled |= bool(solver.state()["linear_counts"][-1])
    return fmean(times), stalled
