"""A batch on this machine: in this process, or in several that each take a run at a time.

The standard pools give up every run when one worker is killed, as the system does to a process
that takes too much memory. Here that fails one run, and a new worker takes over.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from wf.driver.batch.task import Outcome, Task, run_task
from wf.driver.in_folder import Painter
from wf.driver.signals import deferred_interrupt
from wf.errors import INTERRUPTED, NumericalError

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_POLL_SECONDS = 0.1


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_turn(tasks: Sequence[Task], paint: Painter) -> Iterator[Outcome]:
    for task in tasks:
        yield (outcome := run_task(task, paint))
        if outcome.exit_status == INTERRUPTED:
            return


def run_in_parallel(tasks: Sequence[Task], paint: Painter, jobs: int) -> Iterator[Outcome]:
    """Outcomes as they come. After an interrupt, the runs under way checkpoint and none starts."""
    jobs = min(jobs, len(tasks))
    _limit_threads(max(1, available_cores() // jobs))
    waiting, workers = deque(tasks), [_Worker(paint) for _ in range(jobs)]
    with deferred_interrupt() as interrupted:
        try:
            yield from _share_out(waiting, workers, interrupted)
        finally:
            for worker in workers:
                worker.dismiss()


def _limit_threads(most: int) -> None:
    """For the workers, which read these variables as they start."""
    for variable in _THREAD_VARIABLES:
        given = os.environ.get(variable, "")
        os.environ[variable] = str(min(int(given) or most, most) if given.isdecimal() else most)


def _share_out(
    waiting: deque[Task], workers: list["_Worker"], interrupted: Callable[[], bool]
) -> Iterator[Outcome]:
    done: list[Outcome] = []
    while True:
        for worker in workers:
            if interrupted():
                worker.interrupt()
            elif waiting and not worker.task:
                worker.give(waiting.popleft())
        yield from done  # only now, so that no worker waits while these are reported
        busy = [worker for worker in workers if worker.task]
        if not busy:
            return
        ready = wait([worker.pipe for worker in busy], _POLL_SECONDS)
        done = [worker.collect() for worker in busy if worker.pipe in ready]


class _Worker:
    pipe: Connection

    def __init__(self, paint: Painter) -> None:
        self.task: Task | None = None
        self._paint, self._interrupted = paint, False
        self._start()

    def give(self, task: Task) -> None:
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
            if self._interrupted:
                return Outcome(task, INTERRUPTED)
            cause = f"its process ended with status {self._process.exitcode}, perhaps out of memory"
            return Outcome(task, NumericalError.exit_status, f"{cause}; --resume tries it again")
        if outcome.exit_status == INTERRUPTED:
            self._process.join()
        return outcome

    def interrupt(self) -> None:
        if self.task and not self._interrupted:
            self._interrupted = True
            self._process.terminate()

    def dismiss(self) -> None:
        self.interrupt()
        self.pipe.close()
        self._process.join()

    def _start(self) -> None:
        # Spawned, since a fork would copy the locks of the progress bar's thread.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, self._paint))
        resource_tracker.ensure_running()  # first, since starting it would undo the mask
        # The worker inherits this, and so hears of a Ctrl-C from its parent alone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        far_end.close()


def _serve(pipe: Connection, paint: Painter) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            pipe.send(outcome := run_task(pipe.recv(), paint))
            if outcome.exit_status == INTERRUPTED:
                break
    os._exit(0)  # its files are closed, and unloading NumPy would only keep the batch waiting


def _follow_parent() -> None:
    """A worker whose parent was killed checkpoints and ends, and so frees its folder."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
