"""Sharing the work among processes, and counting it as it is done."""

import math
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from wf.errors import NumericalError, WfError
from wf.smoothing.conflicts import Mapper, in_turn
from wf.smoothing.files import Job, Report, smooth_file

# Borders in a message, at most: some 50 ms of work, against half a millisecond to send it.
_BATCH = 64
_WORTH_A_START = 400  # borders, which take about as long as a process takes to start


def attempt(job: Job, mapper: Mapper = in_turn) -> Report | WfError:
    """One file's failure does not stop the rest."""
    try:
        return smooth_file(job, mapper)
    except WfError as error:
        return error
    except MemoryError:
        return NumericalError(
            f"{job.source}: there is not enough memory; raise --scale, or crop it"
        )
    except Exception as error:
        return NumericalError(
            f"{job.source}: smoothing broke down ({type(error).__name__}: {error}); try another "
            "--scale, and please report this"
        )


@contextmanager
def workers(count: int, progress: Callable[[str, int, int], None]) -> Iterator[Mapper]:
    """A mapper over `count` processes, or 0 for one a core. They start when there is need."""
    pool: Any = None

    def mapper(function: Callable[[Any], Any], items: Sequence[Any], what: str) -> Iterator[Any]:
        nonlocal pool
        from concurrent.futures import BrokenExecutor

        least = _WORTH_A_START if what == "smoothing" else 2
        batch = min(_BATCH, math.ceil(len(items) / 16)) if what == "smoothing" else 1
        progress(what, 0, len(items))
        try:
            if count != 1 and len(items) >= least:
                from wf.driver.batch.local import signals_blocked

                pool = pool or _pool(count)
                with signals_blocked():  # the processes start here
                    futures = [
                        pool.submit(_each, function, items[start : start + batch])
                        for start in range(0, len(items), batch)
                    ]
                # `pool.map` cancels them at Ctrl-C, which a pool that is then ended trips over.
                results: Iterator[Any] = (each for future in futures for each in future.result())
            else:
                results = map(function, items)
            for done, result in enumerate(results, 1):
                progress(what, done, len(items))
                yield result
        except BrokenExecutor:
            raise NumericalError("a process ended, perhaps out of memory; lower --jobs") from None

    try:
        yield mapper
    except BaseException:
        import multiprocessing

        for process in multiprocessing.active_children() if pool else ():
            process.terminate()
        # The pool would wait for ever for the rest of a result that was cut off half way.
        with suppress(AttributeError):
            pool._result_queue._writer.close()
        raise
    finally:
        if pool:
            pool.shutdown()


def _each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return list(map(function, items))


def _pool(count: int) -> Any:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    from wf.driver.batch.local import available_cores

    # Spawned: a fork would copy the locks of the progress bar's thread. Windows allows 61.
    count = min(count or available_cores(), 61 if os.name == "nt" else 1024)
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start)


def _start() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    import multiprocessing

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
