"""Progress and events on stderr: a bar on a terminal, and plain lines elsewhere."""

import sys
from time import monotonic
from typing import Any, Self, TextIO, cast

from wf.cli.terminal import animated, discard, say
from wf.driver.observer import Observer
from wf.solvers.protocol import Event

_BAR_DELAY_SECONDS = 0.3  # a run that is over by then does not wait for Rich to load
_LINE_SECONDS = 30.0  # between the lines that stand for the bar in a log


class Display(Observer):
    def __init__(self, quiet: bool) -> None:
        self._quiet, self._animated = quiet, animated()
        self._due = monotonic() + (_BAR_DELAY_SECONDS if self._animated else _LINE_SECONDS)
        self._bar: Any = None
        self._task: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def say(self, message: str, label: str = "note") -> None:
        """Quiet leaves the warnings and the errors."""
        if not self._quiet or label in ("warning", "error"):
            if self._bar:
                self._bar.stop()
            say(message, label)
            if self._bar:
                self._bar.start()

    def note(self, message: str) -> None:
        self.say(message)

    def event(self, method: str, event: Event) -> None:
        label = "warning" if event.kind == "warning" else event.kind
        self.say(f"{method}, t = {event.time:.6g}: {event.message}", label)

    def progress(self, method: str, share: float, time: float, steps: int) -> None:
        self._update(method, share, f"t = {time:<9.4g} {steps:,} steps")

    def drawing(self) -> None:
        if self._animated:
            self._due = 0.0
            self._update("pictures", None, "")

    def start_batch(self, runs: int) -> None:
        self._runs, self._done = runs, -1
        if self._animated:
            self._due = 0.0
        self.count_run()

    def count_run(self) -> None:
        self._done += 1
        if self._animated:  # elsewhere, each run has its line
            self._update("runs", self._done / self._runs, f"{self._done} of {self._runs}")

    def count(self, what: str, done: int, total: int) -> None:
        self._update(what, done / total, f"{done:,} of {total:,}")

    def _update(self, what: str, share: float | None, detail: str) -> None:
        if self._quiet or monotonic() < self._due:
            return
        if not self._animated:
            self._due = monotonic() + _LINE_SECONDS
            say(f"{share:.0%}, {' '.join(detail.split())}", what)
            return
        if self._bar is None:
            self._bar = _new_bar()
        if self._task is None or self._bar.tasks[0].description != what:
            if self._task is not None:
                self._bar.remove_task(self._task)
            self._task = self._bar.add_task(what, total=None if share is None else 1, detail=detail)
        self._bar.update(self._task, completed=share or 0, detail=detail)
        self._bar.start()


class _Stderr:
    """Standard error, less the failures to write to a terminal that has hung up."""

    def write(self, text: str) -> None:
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:
            discard(sys.stderr)

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=28),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[detail]}", markup=False),
        progress.TimeElapsedColumn(),
        console=Console(file=cast(TextIO, _Stderr())),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,  # or Rich would write past `_Stderr`, to the stream behind its proxy
    )
