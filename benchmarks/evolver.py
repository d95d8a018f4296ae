"""Surface Evolver as a peer: the one packaged tool that computes the true flow, explicitly.

Both tools take the ellipse to t = 0.1 with the cheapest settings that leave the energy within 1e-3,
there and at the next two node counts.
"""

import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.commands import WF, scratch_bench
from benchmarks.harness import MissingPeerError, Ratio, cheapest, duration, time_ratio
from benchmarks.problems import run_case
from wf.geometry import shapes
from wf.geometry.arclength import edge_lengths
from wf.geometry.arrays import Points
from wf.geometry.sampling import sample

_ELLIPSE, _END, _ENERGY, _ERROR = shapes.ellipse((2, 1)), 0.1, 2.792151695, 1e-3
_NODES = range(20, 201, 4)  # multiples of four keep the ellipse's symmetry
_TOLERANCES = (1e-1, 1e-2, 1e-3, 1e-4)
# Evolver's longest stable steps here, in (shortest edge)⁴: as that edge shrinks, or fixed at the
# start. At 0.14 and 0.09 the result is wrong without a word.
STEPPINGS = ({"step": 0.13, "fixed_step": False}, {"step": 0.08, "fixed_step": True})


class EvolverRun(NamedTuple):
    points: Points
    energy: float
    solver_seconds: float
    process_seconds: float


def measure() -> Iterator[Ratio]:
    def by_evolver(setting: dict[str, Any]) -> EvolverRun:
        stepping = dict(setting)
        return evolve(sample(_ELLIPSE, stepping.pop("nodes")), _END, **stepping)

    theirs = cheapest(
        by_evolver,
        lambda run: abs(run.energy - _ENERGY),
        _ERROR,
        *([{"nodes": n, **stepping} for n in _NODES] for stepping in STEPPINGS),
        confirm=2,
    )
    ours = cheapest(
        partial(run_case, "ellipse", _END, "lagrangian"),
        lambda evolution: abs(evolution.frames["energy"][-1] - _ENERGY),
        _ERROR,
        *([{"nodes": n, "tolerance": tolerance} for n in _NODES] for tolerance in _TOLERANCES),
        confirm=2,
    )
    what = "ellipse, energy within 1e-3: Surface Evolver / adaptive"
    yield time_ratio(f"{what}, each called from Python", theirs, ours, at_least=5)
    process = min(by_evolver(theirs.setting).process_seconds for _ in range(5))
    whole = _process_seconds(**ours.setting)
    detail = f"{duration(process)} / {duration(whole)}"
    yield Ratio(f"{what}, each as a process", process / whole, detail)


def _process_seconds(nodes: int, tolerance: float) -> float:
    rest = f"[time]\nend = {_END}\nframes = 1\n[lagrangian]\n{nodes=}\n{tolerance=}"
    with scratch_bench() as bench:
        case = bench.case("case.toml", 'shape = "ellipse"', rest)
        return bench.seconds(*WF, "run", case, repeats=10)


def _fixed_steps(points: Points, end: float, step: float) -> str:
    steps = math.ceil(end / (step * edge_lengths(points).min() ** 4))
    return f"scale := {end / steps!r}; g {steps}"


def _shrinking_steps(end: float, step: float) -> str:
    """Edges shrink where the curve retreats, and a fixed step then turns unstable."""
    return (
        f"left := {end!r}; while left > {1e-9 * end!r} do {{ "
        f"scale := minimum({step} * min(edge, length)^4, left / 10); "
        "g 10; left := left - 10 * scale }"
    )


def evolve(
    points: Points,
    end: float,
    *,
    step: float = 0.1,
    fixed_step: bool = True,
    timeout: float | None = None,
) -> EvolverRun:
    program = shutil.which("evolver")
    if program is None:
        raise MissingPeerError("Surface Evolver is absent: apt-get install evolver-nox")
    count = len(points)
    steps = _fixed_steps(points, end, step) if fixed_step else _shrinking_steps(end, step)
    lines = [
        "string",
        "space_dimension 2",
        "quantity bending energy modulus 0.5 method sqcurve_string global",
        "vertices",
        *(f"{i + 1} {x!r} {y!r}" for i, (x, y) in enumerate(points.tolist())),
        "edges",
        *(f"{i + 1} {i + 1} {(i + 1) % count + 1} tension 0" for i in range(count)),
        "read",
        "area_normalization on",
        "m 1",  # motion by a given scale, which is the time step
        f"quietgo on; started := clock; {steps}",
        'printf "result %.17g %.17g\\n", total_energy, clock - started',
        'foreach vertex do printf "node %.17g %.17g\\n", x, y',
        "quit 0",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "curve.fe").write_text("\n".join(lines) + "\n")
        start = time.perf_counter()
        output = subprocess.run(
            [program, "curve.fe"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=True,
            timeout=timeout,
        ).stdout
        elapsed = time.perf_counter() - start

    def numbers(label: str) -> Points:
        rows = [line.split()[1:] for line in output.splitlines() if line.startswith(label)]
        return np.array(rows, dtype=float)

    energy, seconds = numbers("result ")[0]
    return EvolverRun(numbers("node "), energy, seconds, elapsed)
