"""The time to draw a run's pictures, imports included."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import wf
from benchmarks.harness import Ratio, best_seconds

_CASE = {
    "method": "both",
    "curve": {"shape": "square"},
    "time": {"end": 0.1, "frames": 40},
    "output": {"gif": False, "figure": False, "fields": False},
}
_ALLOWED_SECONDS = 1.0


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        run, gif = Path(scratch, "square"), Path(scratch, "flow.gif")
        wf.run(_CASE, run)
        drawing = _process_seconds("-m", "wf", "render", run, "-o", gif)
        figure = _process_seconds("-m", "wf", "render", run, "-o", Path(scratch, "summary.png"))
        kilobytes = gif.stat().st_size / 1000
    importing = _process_seconds("-c", "import matplotlib.figure")
    yield Ratio(
        "`wf render` of a 40-frame GIF of both methods, as a whole process, over one second",
        drawing / _ALLOWED_SECONDS,
        f"{drawing:.2f} s, {kilobytes:.0f} kB",
        at_most=1.0,
    )
    for what, seconds in (("GIF", drawing), ("summary figure", figure)):
        yield Ratio(
            f"`wf render` of the {what}, over importing matplotlib.figure alone",
            seconds / importing,
            f"{seconds:.2f} s, {importing:.2f} s",
        )


def _process_seconds(*arguments: str | Path) -> float:
    command = [sys.executable, *arguments]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True))
