"""A batch on a Dask cluster. Inputs and results travel with the tasks: no disk is shared."""

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from wf.driver.batch.remote import RemoteRun, run_payload
from wf.driver.batch.task import Outcome, Task, catch_failure, outcome_of_error
from wf.driver.in_folder import Painter
from wf.driver.observer import Observer
from wf.driver.signals import deferred_interrupt
from wf.errors import INTERRUPTED, InputError, NumericalError

_CONNECT_SECONDS = 10  # Dask's own 30 is long to wait on a mistyped address
_POLL_SECONDS = 0.2  # the longest that an interrupt, or a lost scheduler, goes unnoticed
_GONE = "the scheduler has gone"
_QUEUED_PER_THREAD = 3  # enough to keep the workers fed, and few enough to hold their results


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: in a clone of wf, run pip install ".[cluster]"'
        ) from None
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # each failure is an outcome instead
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); "
            "give the address that `dask scheduler` prints, as in tcp://HOST:8786"
        ) from None


def run_on_cluster(
    tasks: Sequence[Task], paint: Painter, client: Any, observer: Observer
) -> Iterator[Outcome]:
    """Outcomes as they come. Dask gives the runs of a worker that dies to another."""
    waiting, finished = deque(tasks), SimpleQueue[Any]()
    sent: dict[Any, RemoteRun] = {}
    if not client.nthreads():
        observer.note("the scheduler has no worker yet; the runs wait for one")
    capacity = _capacity(client)
    with client, deferred_interrupt() as interrupted:
        while (waiting or sent) and not interrupted():
            if waiting and len(sent) < capacity:
                yield from _send(waiting.popleft(), paint, client, sent, finished)
                continue
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                capacity = _capacity(client)  # workers may have joined
                if client.status != "running":
                    break
                continue
            yield _receive(sent.pop(future), future)
        under_way = [run.task for run in sent.values()]
        if interrupted():
            yield from (Outcome(task, INTERRUPTED) for task in under_way)
        else:
            yield from (_lost(task, _GONE) for task in (*under_way, *waiting))


def _capacity(client: Any) -> int:
    try:
        return _QUEUED_PER_THREAD * max(1, sum(client.nthreads().values()))
    except Exception:  # the scheduler has gone, which the client's status will show
        return 1


def _send(
    task: Task, paint: Painter, client: Any, sent: dict[Any, RemoteRun], finished: Any
) -> Iterator[Outcome]:
    """Yields the outcome of a run that needs no worker: one that is refused, or already done."""
    run = RemoteRun(task)
    try:
        payload = run.prepare(paint)
        if isinstance(payload, Outcome):
            yield payload
            return
        # A partial, so that Dask does not search the payload for references to other tasks.
        future = client.submit(partial(run_payload, payload, paint), pure=False)
    except Exception as error:
        gone = client.status != "running"
        yield _lost(task, _GONE) if gone else outcome_of_error(task, error)
        return
    sent[future] = run
    future.add_done_callback(finished.put)


def _receive(run: RemoteRun, future: Any) -> Outcome:
    try:
        reply = future.result()
    except CancelledError:
        return _lost(run.task, _GONE)
    except Exception as error:
        return _lost(run.task, f"{type(error).__name__}: {error}")
    return catch_failure(run.task, lambda: run.accept(reply))


def _lost(task: Task, cause: str) -> Outcome:
    message = f"the cluster returned no result ({cause}); --resume tries it again"
    return Outcome(task, NumericalError.exit_status, message)
