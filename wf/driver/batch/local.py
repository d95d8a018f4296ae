"""A batch on this machine: in this process, or in several that each take a run at a time.

The standard pools give up every run when one worker is killed, as the system does to a process
that takes too much memory. Here that fails one run, and a new worker takes over.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from wf.driver.batch.task import Outcome, Task, run_task
from wf.driver.in_folder import Painter
from wf.driver.signals import SIGNALS, deferred_interrupt
from wf.errors import INTERRUPTED, NumericalError

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# A terminal sends these to every process of the batch. The workers leave them to their parent.
_FROM_TERMINAL = [number for number in SIGNALS if number != signal.SIGTERM]
_POLL_SECONDS = 0.1  # the longest that an interrupt waits to be passed to the workers
_MOST_JOBS_ON_WINDOWS = 61  # as in concurrent.futures: the system waits on few handles at a time


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_turn(tasks: Sequence[Task], paint: Painter) -> Iterator[Outcome]:
    for task in tasks:
        yield (outcome := run_task(task, paint))
        if outcome.exit_status == INTERRUPTED:
            return


def run_in_parallel(tasks: Sequence[Task], paint: Painter, jobs: int) -> Iterator[Outcome]:
    """Outcomes as they come. After an interrupt, the runs under way checkpoint and none starts."""
    jobs = min(jobs, len(tasks), _MOST_JOBS_ON_WINDOWS if sys.platform == "win32" else jobs)
    _limit_threads(max(1, available_cores() // jobs))
    waiting, workers = deque(tasks), [_Worker(paint) for _ in range(jobs)]
    with deferred_interrupt() as interrupted:
        try:
            yield from _distribute(waiting, workers, interrupted)
        finally:
            for worker in workers:
                worker.close()


def _limit_threads(most: int) -> None:
    """For the workers, which read these variables as they start."""
    for variable in _THREAD_VARIABLES:
        given = os.environ.get(variable, "")
        os.environ[variable] = str(min(int(given) or most, most) if given.isdecimal() else most)


def _distribute(
    waiting: deque[Task], workers: list["_Worker"], interrupted: Callable[[], bool]
) -> Iterator[Outcome]:
    done: list[Outcome] = []
    while True:
        for worker in workers:
            if interrupted():
                worker.interrupt()
            elif waiting and not worker.task:
                worker.submit(waiting.popleft())
        yield from done  # only now, so that no worker waits while these are reported
        busy = [worker for worker in workers if worker.task]
        if not busy:
            return
        ready = wait([worker.pipe for worker in busy], _POLL_SECONDS)
        done = [worker.collect() for worker in busy if worker.pipe in ready]


class _Worker:
    """A process with two pipes. One carries tasks and outcomes; closing the other interrupts it.

    That works on Windows too, where a signal from outside can only kill, and the system closes
    the pipe if the parent is killed.
    """

    pipe: Connection

    def __init__(self, paint: Painter) -> None:
        self.task: Task | None = None
        self._paint = paint
        self._start()

    def submit(self, task: Task) -> None:
        if not self._process.is_alive():
            self._start()
        self.task = task
        with suppress(OSError):  # its death shows in `collect`
            self.pipe.send(task)

    def collect(self) -> Outcome:
        task, self.task = self.task, None
        assert task
        try:
            outcome = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            if self._stop.closed:
                return Outcome(task, INTERRUPTED)
            cause = f"its process ended with status {self._process.exitcode}, perhaps out of memory"
            return Outcome(task, NumericalError.exit_status, f"{cause}; --resume tries it again")
        if outcome.exit_status == INTERRUPTED:
            self._process.join()
        return outcome

    def interrupt(self) -> None:
        if self.task:
            self._stop.close()

    def close(self) -> None:
        self.interrupt()
        self.pipe.close()
        self._process.join()
        self._stop.close()

    def _start(self) -> None:
        # Spawned: a fork would copy the locks of OpenMP's and the progress bar's threads.
        context = multiprocessing.get_context("spawn")
        (self.pipe, far_end), (stop, self._stop) = context.Pipe(), context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(far_end, stop, self._paint))
        with signals_blocked():
            self._process.start()
        far_end.close()
        stop.close()


@contextmanager
def signals_blocked() -> Iterator[None]:
    """A child inherits the mask, and so is not hit by a Ctrl-C while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # first, since starting it would undo the mask
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _FROM_TERMINAL)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: Connection, stop: Connection, paint: Painter) -> None:
    def await_stop() -> None:
        wait([stop])
        signal.raise_signal(signal.SIGTERM)

    for number in _FROM_TERMINAL:
        signal.signal(number, signal.SIG_IGN)
    with suppress(EOFError, OSError, KeyboardInterrupt):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=await_stop, daemon=True).start()
        while True:
            pipe.send(outcome := run_task(pipe.recv(), paint))
            if outcome.exit_status == INTERRUPTED:
                break
    os._exit(0)  # its files are closed, and unloading NumPy would only keep the batch waiting
