"""The linear solvers of the paper's semi-implicit level-set scheme, on the paper's cases."""

import math
import time
from collections.abc import Iterator

from benchmarks.harness import Ratio, duration
from benchmarks.problems import paper_levelset
from wf.geometry.arrays import Points
from wf.geometry.distance import separation

_STEPS = 20
_RIVALS = ("lu", "gmres-ilut", "amg")


def measure() -> Iterator[Ratio]:
    """All solve to the same residual. The distance between their curves shows what that leaves."""
    for name in ("auto", *_RIVALS):
        paper_levelset("clover", name).advance(math.inf)  # imports the solver's library
    for shape in ("circle", "ellipse", "clover", "square"):
        ours, our_curves, _ = _first_steps(shape, "auto")
        for name in _RIVALS:
            theirs, curves, stalled = _first_steps(shape, name)
            apart = separation(curves, our_curves).hausdorff
            detail = f"{duration(theirs)} / {duration(ours)} a step, {apart:.0e} apart"
            what = f"the first {_STEPS} steps of the paper's {shape}: {name} / auto"
            yield Ratio(what, theirs / ours, detail + "; it stalled" * stalled, at_least=1)


def _first_steps(shape: str, name: str) -> tuple[float, list[Points], bool]:
    """The seconds a step, with the start's share; the curves; and whether LU had to take over."""
    start = time.perf_counter()
    solver = paper_levelset(shape, name)
    events = [event for _ in range(_STEPS) for event in solver.advance(math.inf).events]
    seconds = (time.perf_counter() - start) / _STEPS
    stalled = any("stalled" in event.message for event in events)
    return seconds, [curve.points for curve in solver.curves()], stalled
