"""The problems that several benchmarks share."""

import math
import time

import numpy as np
from scipy.signal import resample

from benchmarks.harness import TESTS
from wf.case import load_case
from wf.geometry.arrays import Points
from wf.geometry.distance import separation
from wf.solvers.flows.law import Flow
from wf.solvers.protocol import Solver

WILLMORE = Flow(bending=1.0)


def reference(shape: str, when: float) -> Points:
    path = TESTS / "data" / "reference" / f"{shape}-t{when:g}.csv"
    return resample(np.loadtxt(path, delimiter=",", skiprows=1), 8192)


def error(solver: Solver, shape: str) -> float:
    """The Hausdorff distance from the reference curve of the time that the solver has reached."""
    curves = [curve.points for curve in solver.curves()]
    return separation(curves, [reference(shape, solver.time)]).hausdorff


def paper_levelset(shape: str, linear_solver: str) -> Solver:
    return load_case(f"paper/{shape}", {"levelset.solver": linear_solver}).solver("levelset")


def step_seconds(solver: Solver) -> float:
    start = time.perf_counter()
    solver.advance(math.inf)
    return time.perf_counter() - start


def run_to(solver: Solver, until: float) -> float:
    """Advance to `until`, and return the seconds that it took."""
    start = time.perf_counter()
    while solver.time < until:
        solver.advance(until)
    return time.perf_counter() - start
