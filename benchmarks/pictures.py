"""The time to draw a run's pictures, within a program and as a command."""

from collections.abc import Iterator

import wf
from benchmarks.commands import WF, scratch_bench
from benchmarks.harness import Ratio, best_seconds
from wf.render import write_gif

_CASE = {
    "method": "both",
    "curve": {"shape": "square"},
    "time": {"end": 0.1, "frames": 40},
    "output": {"gif": False, "figure": False, "fields": False},
}


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        result, path = wf.run(_CASE, bench.folder / "square"), bench.folder / "flow.gif"
        drawing = best_seconds(lambda: write_gif(result, path), at_least=5)
        detail = f"{path.stat().st_size / 1000:.0f} kB"
        yield Ratio(
            "drawing a 40-frame GIF of both methods, in seconds", drawing, detail, at_most=1
        )
        importing = bench.importing("matplotlib.figure", repeats=5)
        for name in ("flow.gif", "summary.png"):
            seconds = bench.seconds(*WF, "render", "square", "-o", name, repeats=5)
            what = f"wf render of {name}, as a whole process / import matplotlib.figure"
            yield Ratio(what, seconds / importing, f"{seconds:.2f} s / {importing:.2f} s")
