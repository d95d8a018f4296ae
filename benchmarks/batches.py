"""A folder of small cases: one job against two, and against two Dask workers."""

from collections.abc import Iterator

from benchmarks.commands import WF, Bench, scratch_bench
from benchmarks.harness import MissingPeerError, Ratio

_CASES = 200


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        yield from _batches(bench)


def _batches(bench: Bench) -> Iterator[Ratio]:
    for index in range(_CASES):
        curve = f'shape = "clover"\ndepth = {0.2 + 0.4 * index / _CASES}'
        bench.case(f"batch/{index}.toml", curve, "[time]\nend = 0.01")

    def run(out: str, *flags: str) -> tuple[float, list[bytes]]:
        bench.seconds(*WF, "run", "batch/0.toml", "batch/1.toml", "-o", "warm", *flags)
        seconds = bench.seconds(*WF, "run", "batch", "-o", out, *flags)
        return seconds, [p.read_bytes() for p in sorted(bench.folder.glob(f"{out}/*/*/**/*.csv"))]

    def speed_up(how: str, out: str, *flags: str) -> Ratio:
        seconds, results = run(out, *flags)
        if results != expected:
            raise AssertionError(f"the results with {how} differ from those of one job")
        detail = f"{alone:.1f} s / {seconds:.1f} s, with the same results"
        return Ratio(f"{_CASES} small cases: one job / {how}", alone / seconds, detail, 1.6)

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
