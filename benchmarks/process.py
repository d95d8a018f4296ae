"""Whole processes: start-up, the square, and the memory of a long run."""

import sys
from collections.abc import Iterator

from benchmarks.commands import WF, Bench, scratch_bench
from benchmarks.harness import Ratio


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        yield from _start_up(bench)
        yield _long_run(bench)


def _start_up(bench: Bench) -> Iterator[Ratio]:
    helping = bench.seconds(*WF, "--help", repeats=20)
    detail = f"Python alone takes {bench.seconds(sys.executable, '-c', '', repeats=20):.3f}"
    yield Ratio("wf --help, in seconds", helping, detail, at_most=0.1)
    small = bench.case("small.toml", 'shape = "ellipse"', "[time]\nend = 0.1")
    rounds = [  # in turns, so that both share the machine's slow spells
        (bench.seconds(*WF, "run", small, "-o", f"run-{n}"), bench.importing("numpy", repeats=1))
        for n in range(20)
    ]
    running, importing = map(min, zip(*rounds, strict=True))
    detail = f"{running:.3f} s / {importing:.3f} s"
    yield Ratio(
        "small run without pictures / import numpy", running / importing, detail, at_most=2.5
    )
    square = bench.seconds(*WF, "run", "square", repeats=3)
    yield Ratio("wf run square, with its pictures, in seconds", square, at_most=5)


def _long_run(bench: Bench) -> Ratio:
    def megabytes(steps: int) -> float:
        rest = f"[time]\nend = 1\n[lagrangian]\nnodes = 20\nstep = {1 / steps}"
        return bench.cost(*WF, "run", bench.case("long.toml", 'shape = "ellipse"', rest)).megabytes

    long, short = megabytes(200_000), megabytes(10_000)
    detail = f"{long:.1f} MB / {short:.1f} MB"
    return Ratio("peak memory of 200,000 steps / 10,000", long / short, detail, at_most=1.1)
