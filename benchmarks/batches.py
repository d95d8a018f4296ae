"""Folders of cases: one job against two, and against two Dask workers."""

from collections.abc import Iterator

from benchmarks.commands import WF, Bench, scratch_bench
from benchmarks.harness import MissingPeerError, Ratio


class _Batch:
    """Making one runs it with one job."""

    def __init__(self, bench: Bench, name: str, count: int, scheme: str) -> None:
        self._bench, self._name, self._what = bench, name, f"{count} {name} cases"
        for index in range(count):
            curve = f'shape = "clover"\ndepth = {0.2 + 0.4 * index / count}'
            bench.case(
                f"{name}/{index}.toml", curve, f"[time]\nend = 0.01\n[lagrangian]\n{scheme=}"
            )
        self._alone, self._expected = self._run(f"{name}-one")

    def speed_up(self, how: str, flag: str, value: str) -> Ratio:
        seconds, results = self._run(f"{self._name}{flag}", flag, value)
        if results != self._expected:
            raise AssertionError(f"the results with {how} differ from those of one job")
        detail = f"{self._alone:.1f} s / {seconds:.1f} s, with the same results"
        return Ratio(f"{self._what}: one job / {how}", self._alone / seconds, detail, 1.6)

    def _run(self, out: str, *flags: str) -> tuple[float, list[bytes]]:
        bench, pair = self._bench, [f"{self._name}/{index}.toml" for index in range(2)]
        bench.seconds(*WF, "run", *pair, "-o", f"{out}-warm", *flags)  # compiles the bytecode
        seconds = bench.seconds(*WF, "run", self._name, "-o", out, *flags)
        return seconds, [p.read_bytes() for p in sorted(bench.folder.glob(f"{out}/*/*/**/*.csv"))]


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        small = _Batch(bench, "small", 200, scheme="adaptive")
        yield small.speed_up("--jobs 2", "--jobs", "2")
        try:
            from distributed import LocalCluster
        except ImportError as error:
            raise MissingPeerError('Dask is absent: pip install ".[cluster]"') from error
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        long = _Batch(bench, "long", 40, scheme="spectral")
        with LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **options
        ) as cluster:
            for batch in (small, long):
                yield batch.speed_up("two Dask workers", "--scheduler", cluster.scheduler_address)
