"""Surface Evolver as a peer: the one packaged tool that computes the true flow, explicitly.

Both tools take the ellipse to t = 0.1 with the fewest nodes that leave the energy within 1e-3.
"""

import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.commands import WF, scratch_bench
from benchmarks.harness import MissingPeerError, Ratio
from benchmarks.problems import WILLMORE, run_to
from wf.case import load_case
from wf.geometry import shapes
from wf.geometry.arclength import edge_lengths
from wf.geometry.arrays import Points
from wf.geometry.sampling import sample
from wf.solvers.lagrangian.adaptive import Adaptive

_ELLIPSE, _END, _ENERGY, _ERROR = shapes.ellipse((2, 1)), 0.1, 2.792151695, 1e-3
_NODES = range(20, 201, 4)  # multiples of four keep the ellipse's symmetry
_TOLERANCES = (1e-1, 1e-2, 1e-3, 1e-4)
_STEP = 0.1  # in (shortest edge)⁴; at 0.14 the result is wrong without a word


class EvolverRun(NamedTuple):
    points: Points
    energy: float
    solver_seconds: float
    process_seconds: float


def measure() -> Iterator[Ratio]:
    theirs, their_nodes = _fewest_for_evolver()
    ours, nodes, tolerance = min(_fewest_for_wf(tolerance) for tolerance in _TOLERANCES)
    settings = f"{their_nodes} nodes; {nodes} nodes, tolerance {tolerance:g}"
    detail = f"{1e3 * theirs.solver_seconds:.0f} ms / {1e3 * ours:.3f} ms; {settings}"
    what = "ellipse, energy within 1e-3: Surface Evolver / adaptive"
    yield Ratio(f"{what}, solver time", theirs.solver_seconds / ours, detail, at_least=1000)
    case = load_case({"curve": {"shape": "ellipse"}, "time": {"end": _END}})
    fresh = [case.solver("lagrangian") for _ in range(20)]
    seconds = min(run_to(solver, _END) for solver in fresh)
    error = abs(fresh[0].curves()[0].energy - _ENERGY)
    detail = f"{1e3 * seconds:.2f} ms, with an error of {error:.0e}"
    yield Ratio(f"{what} by default, solver time", theirs.solver_seconds / seconds, detail)
    whole = _process_seconds(nodes, tolerance)
    detail = f"{theirs.process_seconds:.3f} s / {whole:.3f} s"
    yield Ratio(f"{what}, whole process", theirs.process_seconds / whole, detail)


def _fewest_for_evolver() -> tuple[EvolverRun, int]:
    for nodes in _NODES:
        start = sample(_ELLIPSE, nodes)
        if abs(evolve(start, _END).energy - _ENERGY) <= _ERROR:
            runs = [evolve(start, _END) for _ in range(5)]
            return min(runs, key=lambda run: run.solver_seconds), nodes
    raise AssertionError("Surface Evolver never came within the error")


def _fewest_for_wf(tolerance: float) -> tuple[float, int, float]:
    """The error must hold for every larger count too, so that no lucky cancellation counts."""

    def solver(nodes: int) -> Adaptive:
        return Adaptive([_ELLIPSE], WILLMORE, nodes=nodes, tolerance=tolerance)

    best = None
    for nodes in [4000, *reversed(_NODES)]:
        run_to(trial := solver(nodes), _END)
        if abs(trial.curves()[0].energy - _ENERGY) > _ERROR:
            break
        best = nodes
    if best is None:
        return math.inf, 0, tolerance
    return min(run_to(fresh, _END) for fresh in [solver(best) for _ in range(50)]), best, tolerance


def _process_seconds(nodes: int, tolerance: float) -> float:
    rest = f"[time]\nend = {_END}\nframes = 1\n[lagrangian]\n{nodes=}\n{tolerance=}"
    with scratch_bench() as bench:
        case = bench.case("case.toml", 'shape = "ellipse"', rest)
        return bench.seconds(*WF, "run", case, repeats=10)


def _fixed_steps(points: Points, end: float) -> str:
    steps = math.ceil(end / (_STEP * edge_lengths(points).min() ** 4))
    return f"scale := {end / steps!r}; g {steps}"


def _shrinking_steps(end: float) -> str:
    """Edges shrink where the curve retreats, and a fixed step then turns unstable."""
    return (
        f"left := {end!r}; while left > {1e-9 * end!r} do {{ "
        f"scale := minimum({_STEP} * min(edge, length)^4, left / 10); "
        "g 10; left := left - 10 * scale }"
    )


def evolve(
    points: Points, end: float, *, fixed_step: bool = True, timeout: float | None = None
) -> EvolverRun:
    program = shutil.which("evolver")
    if program is None:
        raise MissingPeerError("Surface Evolver is absent: apt-get install evolver-nox")
    count, steps = len(points), _fixed_steps(points, end) if fixed_step else _shrinking_steps(end)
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
