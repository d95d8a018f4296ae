"""Putting off an interrupt until the run is at a point from which it can be resumed."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Yields a test for whether a signal has come. A second Ctrl-C does not wait."""
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        if number == signal.SIGINT and number in received:
            raise KeyboardInterrupt
        received.append(number)

    # Only the main thread gets signals; and one that is ignored, as under nohup, stays so.
    main = threading.current_thread() is threading.main_thread()
    wanted = [n for n in SIGNALS if main and signal.getsignal(n) not in (signal.SIG_IGN, None)]
    earlier = {number: signal.signal(number, handle) for number in wanted}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
