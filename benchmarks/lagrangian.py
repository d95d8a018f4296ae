"""The Lagrangian kernels against SciPy, pentapy and NumPy, and their cost as curves grow."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.harness import (
    Choice,
    Ratio,
    best_seconds,
    cheapest,
    peak_bytes,
    peer,
    plain,
    seconds_in_turns,
    time_ratio,
)
from benchmarks.problems import WILLMORE, final_error, run_case
from wf._ext import cyclic
from wf._ext.paper_curve import PaperStepper
from wf.geometry import shapes
from wf.geometry.arrays import Floats
from wf.geometry.sampling import sample
from wf.solvers.lagrangian.adaptive import Adaptive
from wf.solvers.lagrangian.semi_implicit import SemiImplicit, starting_state
from wf.solvers.protocol import Solver

_SIZES = (1_000, 10_000, 100_000, 1_000_000)


def measure() -> Iterator[Ratio]:
    yield from _against_scipy()
    yield _paper_step()
    yield from _square()
    yield from _spectral()
    yield from _scaling()
    yield from _against_pentapy()


def _system(n: int) -> tuple[Floats, Floats]:
    """As stiff as a step of 1e4·h⁴ makes it."""
    bands = np.repeat(np.array([[1], [-4], [6 + 1e-4], [-4], [1]]), n, axis=1)
    return bands, np.random.default_rng(n).normal(size=(1, n))


def _per_unknown(first: float, second: float, n: int) -> str:
    return f"{1e9 * first / n:.1f} ns / {1e9 * second / n:.1f} ns an unknown"


def _against_scipy() -> Iterator[Ratio]:
    for n in _SIZES:
        system = _system(n)
        theirs, ours = seconds_in_turns(
            partial(plain("cyclic").woodbury_solve, *system),
            partial(cyclic.solve, *system),
            rounds=3,
        )
        what = f"solve_banded with Woodbury / cyclic solve, n = {n}"
        yield Ratio(what, theirs / ours, _per_unknown(theirs, ours, n), at_least=10)


def _against_pentapy() -> Iterator[Ratio]:
    for n in _SIZES:
        bands, sides = _system(n)
        pentapy = partial(peer("pentapy").solve, bands, sides[0], is_flat=True)
        theirs, ours = seconds_in_turns(pentapy, partial(cyclic.solve, bands, sides), rounds=5)
        what = f"cyclic solve / pentapy's non-cyclic one, n = {n}"
        yield Ratio(what, ours / theirs, _per_unknown(ours, theirs, n), at_most=1.2)


def _paper_step() -> Ratio:
    state, stepper = starting_state(sample(shapes.ellipse((2, 1)), 100)), PaperStepper(100, 1.0)
    theirs = best_seconds(lambda: plain("paper_curve").paper_step(state, 1e-6, 1.0))
    ours = best_seconds(lambda: stepper.run(state.copy(), 1e-6, 1000)) / 1000
    detail = f"{1e6 * theirs:.0f} µs / {1e6 * ours:.2f} µs"
    return Ratio("the paper's step at 100 nodes: NumPy / compiled", theirs / ours, detail, 40)


def _square() -> Iterator[Ratio]:
    """The first error is that of the paper's own settings."""
    run, error = partial(run_case, "square", 0.1, "lagrangian"), partial(final_error, "square")
    for allowed, counts in ((1.1e-3, (100, 88, 80, 120)), (3e-4, (200, 220, 240))):
        steps = (4e-5, 2.5e-5, 1.6e-5, 1e-5, 6e-6, 4e-6, 2.5e-6, 1.6e-6, 1e-6, 6e-7)
        papers = [
            [{"scheme": "semi-implicit", "nodes": n, "step": s} for s in steps] for n in counts
        ]
        adaptives = [
            [{"nodes": n, "tolerance": tolerance} for n in range(40, 400, 8)]
            for tolerance in (1e-3, 1e-2, 1e-4)
        ]
        theirs, ours = (cheapest(run, error, allowed, *each) for each in (papers, adaptives))
        what = f"square to within {allowed:g}: the paper's Lagrangian scheme / adaptive"
        yield time_ratio(what, theirs, ours, at_least=2)
    default = Choice("the defaults", error(run({})), best_seconds(partial(run, {})))
    yield Ratio("square by adaptive's defaults, in seconds", default.seconds, str(default))


def _spectral() -> Iterator[Ratio]:
    for shape, end in (("ellipse", 2.56), ("clover", 0.01)):
        seconds = best_seconds(partial(run_case, shape, end, "lagrangian", {"scheme": "spectral"}))
        yield Ratio(
            f"spectral by default on the {shape} to t = {end}, in seconds", seconds, at_most=1
        )


def _scaling() -> Iterator[Ratio]:
    ellipse = [shapes.ellipse((2, 1))]
    builders: dict[str, Callable[[int], Solver]] = {
        "adaptive": lambda n: Adaptive(ellipse, WILLMORE, nodes=n, tolerance=1e-5, step=1e-9),
        "semi-implicit": lambda n: SemiImplicit(
            ellipse, WILLMORE, nodes=n, step=1e-16, redistribution=1.0
        ),
    }
    for name, build in builders.items():
        costs = []
        for n in _SIZES:
            solver = build(n)
            costs.append(best_seconds(partial(solver.advance, 1.0), at_least=5) / n)
        detail = ", ".join(f"{1e9 * cost:.0f}" for cost in costs) + " ns a node"
        what = f"{name}: dearest / cheapest step a node, 1e3 to 1e6 nodes"
        yield Ratio(what, max(costs) / min(costs), detail, at_most=2)
        peak = peak_bytes(partial(_first_step, build, _SIZES[-1])) / _SIZES[-1]
        yield Ratio(f"{name}: peak memory at 1e6 nodes, in kB a node", peak / 1000, at_most=1)


def _first_step(build: Callable[[int], Solver], nodes: int) -> None:
    build(nodes).advance(1.0)
