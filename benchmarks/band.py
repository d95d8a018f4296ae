"""How the band scheme's cost grows with the grid, and with the number of curves that merge.

Each ratio compares the scheme with itself, start included. The curves keep their size in cells as
they multiply, so both sides have the same error.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

from benchmarks.harness import Ratio, best_seconds, plain, seconds_in_turns
from benchmarks.problems import run_to
from wf.geometry import shapes
from wf.geometry.outline import Outline

_CELLS_PER_UNIT = 40  # a circle is 32 cells across


def measure() -> Iterator[Ratio]:
    yield from _finer_grids()
    support = plain("band")
    yield _more_curves("pairs of circles", support.circle_pairs, 3, 4.0)
    yield _more_curves("circles of a network", support.circle_array, 8, 1.5)


def _finer_grids() -> Iterator[Ratio]:
    def seconds_per_step(cells: int) -> float:
        def run() -> int:
            run_to(solver := plain("band").band([shapes.square(2)], cells=cells), 0.1)
            return solver.steps

        return best_seconds(run) / run()

    costs = [(cells, seconds_per_step(cells)) for cells in (100, 200, 400, 800, 1600)]
    for (coarse, cheap), (fine, dear) in pairwise(costs):
        detail = f"{1e3 * dear:.2f} ms / {1e3 * cheap:.2f} ms"
        yield Ratio(f"band's step at {fine} cells / {coarse}", dear / cheap, detail, at_most=2.5)


def _more_curves(
    name: str, figure: Callable[[int], list[Outline]], side: int, pitch: float
) -> Ratio:
    """`figure(n)` has n² units, and fits in a square of side n·`pitch`."""

    def run(n: int) -> Callable[[], float]:
        outlines, span = figure(n), (-1.0, n * pitch - 1)
        cells = round(_CELLS_PER_UNIT * n * pitch)
        return lambda: run_to(plain("band").band(outlines, cells=cells, domain=(span, span)), 0.03)

    few, many = seconds_in_turns(run(side), run(2 * side), rounds=3)
    what = f"band: {4 * side**2} merging {name} / {side**2}"
    return Ratio(what, many / few, f"{many:.2f} s / {few:.2f} s", at_most=5)
