"""The problems that several benchmarks share."""

import time

import numpy as np
from scipy.signal import resample

from benchmarks.harness import TESTS
from wf.geometry.arrays import Points
from wf.solvers.flows.law import Flow
from wf.solvers.protocol import Solver

WILLMORE = Flow(bending=1.0)


def reference(shape: str, when: float) -> Points:
    path = TESTS / "data" / "reference" / f"{shape}-t{when:g}.csv"
    return resample(np.loadtxt(path, delimiter=",", skiprows=1), 8192)


def run_to(solver: Solver, until: float) -> float:
    """Advance to `until`, and return the seconds that it took."""
    start = time.perf_counter()
    while solver.time < until:
        solver.advance(until)
    return time.perf_counter() - start
