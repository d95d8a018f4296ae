"""Whole processes: start-up, the square, batches, and memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import MissingPeerError, Ratio

_WF = (sys.executable, "-m", "wf")
_NO_PICTURES = "[output]\ngif = false\nfigure = false\n"
_BATCH = 200

# A child's peak memory starts at its parent's, so a small process stands between.
_WEIGH = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class _Cost(NamedTuple):
    seconds: float
    megabytes: float


class _Bench:
    """A scratch folder in which commands run with cached bytecode, as they do once installed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._environment = dict(os.environ, PYTHONPYCACHEPREFIX=str(folder / "bytecode"))
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def case(self, name: str, curve: str, rest: str) -> str:
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(f"{_NO_PICTURES}[curve]\n{curve}\n{rest}\n")
        return name

    def seconds(self, *command: str, repeats: int = 1) -> float:
        return min(self._run(command)[0] for _ in range(repeats))

    def cost(self, *command: str) -> _Cost:
        seconds, peak = self._run((sys.executable, "-c", _WEIGH, *command))
        return _Cost(seconds, int(peak.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3))

    def _run(self, command: tuple[str, ...]) -> tuple[float, bytes]:
        start = time.perf_counter()
        finished = subprocess.run(
            command, cwd=self.folder, env=self._environment, capture_output=True, check=True
        )
        return time.perf_counter() - start, finished.stdout


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        bench = _Bench(Path(scratch))
        yield from _start_up(bench)
        yield from _memory(bench)
        yield from _batches(bench)


def _start_up(bench: _Bench) -> Iterator[Ratio]:
    helping = bench.seconds(*_WF, "--help", repeats=10)
    yield Ratio("wf --help, in seconds", helping, at_most=0.1)
    small = bench.case("small.toml", 'shape = "ellipse"', "[time]\nend = 0.1")
    running = bench.seconds(*_WF, "run", small, repeats=10)
    importing = bench.seconds(sys.executable, "-c", "import numpy", repeats=10)
    detail = f"{running:.3f} s / {importing:.3f} s"
    yield Ratio(
        "small run without pictures / import numpy", running / importing, detail, at_most=2.5
    )
    square = bench.seconds(*_WF, "run", "square", repeats=3)
    yield Ratio("wf run square, with its pictures, in seconds", square, at_most=5)


def _memory(bench: _Bench) -> Iterator[Ratio]:
    def starting(points: int) -> _Cost:
        angle = np.linspace(0, 2 * np.pi, points, endpoint=False)
        radius = 1 + 0.2 * np.cos(7 * angle) + 1e-3 * np.cos(1001 * angle)
        outline = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        np.savetxt(bench.folder / f"{points}.csv", outline, delimiter=",", fmt="%.12g")
        rest = f"[time]\nend = 1e-40\nframes = 1\n[lagrangian]\nnodes = {points}"
        return bench.cost(*_WF, "run", bench.case("large.toml", f'file = "{points}.csv"', rest))

    def stepping(steps: int) -> _Cost:
        rest = f"[time]\nend = 1\n[lagrangian]\nnodes = 20\nstep = {1 / steps}"
        return bench.cost(*_WF, "run", bench.case("long.toml", 'shape = "ellipse"', rest))

    starting(10_000)  # compiles the readers' bytecode
    small, large = starting(100_000), starting(1_000_000)
    for what, unit, a, b in zip(("time", "peak memory"), ("s", "MB"), large, small, strict=True):
        label = f"a one-step run of 1e6 points and nodes / 1e5, {what}"
        yield Ratio(label, a / b, f"{a:.3g} {unit} / {b:.3g} {unit}", at_most=12)
    long, short = stepping(200_000).megabytes, stepping(10_000).megabytes
    detail = f"{long:.1f} MB / {short:.1f} MB"
    yield Ratio("peak memory of 200,000 steps / 10,000", long / short, detail, at_most=1.1)


def _batches(bench: _Bench) -> Iterator[Ratio]:
    for index in range(_BATCH):
        curve = f'shape = "clover"\ndepth = {0.2 + 0.4 * index / _BATCH}'
        bench.case(f"batch/{index}.toml", curve, "[time]\nend = 0.01")

    def run(out: str, *flags: str) -> tuple[float, list[bytes]]:
        seconds = bench.seconds(*_WF, "run", "batch", "-o", out, *flags)
        return seconds, [p.read_bytes() for p in sorted(bench.folder.glob(f"{out}/*/*/**/*.csv"))]

    def speed_up(how: str, out: str, *flags: str) -> Ratio:
        seconds, results = run(out, *flags)
        if results != expected:
            raise AssertionError(f"the results with {how} differ from those of one job")
        detail = f"{alone:.1f} s / {seconds:.1f} s, with the same results"
        return Ratio(f"{_BATCH} small cases: one job / {how}", alone / seconds, detail, 1.6)

    alone, expected = run("one")
    yield speed_up("--jobs 2", "two", "--jobs", "2")
    try:
        from distributed import LocalCluster
    except ImportError as error:
        raise MissingPeerError('Dask is absent: pip install ".[cluster]"') from error
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **options
    ) as cluster:
        yield speed_up("two Dask workers", "dask", "--scheduler", cluster.scheduler_address)
