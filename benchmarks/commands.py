"""Whole processes, with their time and peak memory, in a scratch folder."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

WF = (str(Path(sys.executable).with_name("wf")),)
_NO_PICTURES = "[output]\ngif = false\nfigure = false\n"

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024  # of ru_maxrss


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    """A folder in which commands run with cached bytecode, as they do once installed.

    Every command gets the one BLAS thread that `wf` gives itself, since more are slow to start.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._environment = dict(os.environ, PYTHONPYCACHEPREFIX=str(folder / "bytecode"))
        self._environment["OPENBLAS_NUM_THREADS"] = "1"
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def case(self, name: str, curve: str, rest: str) -> str:
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(f"{_NO_PICTURES}[curve]\n{curve}\n{rest}\n")
        return name

    def seconds(self, *command: str, repeats: int = 1) -> float:
        return min(self._run(command)[0] for _ in range(repeats))

    def importing(self, module: str, repeats: int) -> float:
        return self.seconds(sys.executable, "-c", f"import {module}", repeats=repeats)

    def cost(self, *command: str) -> Cost:
        *_, seconds, peak = self._run((sys.executable, "-c", _MEASURE, *command))[1].split()
        return Cost(float(seconds), int(peak) * _BYTES_PER_UNIT / 1e6)

    def _run(self, command: tuple[str, ...]) -> tuple[float, bytes]:
        start = time.perf_counter()
        finished = subprocess.run(
            command, cwd=self.folder, env=self._environment, capture_output=True, check=True
        )
        return time.perf_counter() - start, finished.stdout


@contextmanager
def scratch_bench() -> Iterator[Bench]:
    with tempfile.TemporaryDirectory() as folder:
        yield Bench(Path(folder))
