"""Folders of cases: one job against two, and against two Dask workers.

Each side is the whole command, and must write the same bytes. `--jobs` starts its workers within
that time. A cluster is already up, so the time that it took to start is reported beside it.
"""

import os
import time
from collections.abc import Iterator
from itertools import count

from benchmarks.commands import WF, Bench, scratch_bench
from benchmarks.harness import MissingPeerError, Ratio

_ROUNDS = 3


class _Batch:
    def __init__(self, bench: Bench, name: str, cases: int, scheme: str) -> None:
        self._bench, self._name, self._what = bench, name, f"{cases} {name} cases"
        self._folders = (f"{name}-{number}" for number in count())
        for index in range(cases):
            curve = f'shape = "clover"\ndepth = {0.2 + 0.4 * index / cases}'
            bench.case(
                f"{name}/{index}.toml", curve, f"[time]\nend = 0.01\n[lagrangian]\n{scheme=}"
            )

    def speed_up(self, how: str, *flags: str) -> Ratio:
        """The best of a few rounds for each, taken in turns."""
        pair = [f"{self._name}/{index}.toml" for index in range(2)]
        self._run(*pair, *flags)  # compiles the bytecode
        times = []
        for _ in range(_ROUNDS):
            (one, expected), (two, results) = self._run(self._name), self._run(self._name, *flags)
            if not results or results != expected:
                raise AssertionError(f"the results with {how} differ from those of one job")
            times.append((one, two))
        one, two = map(min, zip(*times, strict=True))
        detail = f"{one:.2f} s / {two:.2f} s, with the same results"
        return Ratio(f"{self._what}: one job / {how}", one / two, detail, at_least=1.6)

    def _run(self, *arguments: str) -> tuple[float, list[bytes]]:
        out = self._bench.folder / next(self._folders)
        seconds = self._bench.seconds(*WF, "run", *arguments, "-o", str(out))
        results = [path.read_bytes() for path in sorted(out.glob("*/*/**/*.csv"))]
        os.sync()  # or writing these out would take a core from the next run
        return seconds, results


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        small = _Batch(bench, "small", 200, scheme="adaptive")
        long = _Batch(bench, "long", 40, scheme="spectral")
        for batch in (small, long):
            yield batch.speed_up("--jobs 2", "--jobs", "2")
        try:
            from distributed import LocalCluster
        except ImportError as error:
            raise MissingPeerError('Dask is absent: pip install ".[cluster]"') from error
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        start = time.perf_counter()
        with LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **options
        ) as cluster:
            yield Ratio("starting two Dask workers, in seconds", time.perf_counter() - start)
            for batch in (small, long):
                yield batch.speed_up(
                    "two running Dask workers", "--scheduler", cluster.scheduler_address
                )
