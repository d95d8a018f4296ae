"""Signals that end a run: put off until it can be resumed, and then passed on."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from wf.errors import INTERRUPTS

SIGNALS = [getattr(signal, name) for name in INTERRUPTS if hasattr(signal, name)]


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Yields a test for whether a signal has come. A second Ctrl-C does not wait.

    A handler that the program had set for that signal is called when the block ends.
    """
    received: dict[int, FrameType | None] = {}

    def record(number: int, frame: FrameType | None) -> None:
        if number == signal.SIGINT and number in received:
            raise KeyboardInterrupt
        received[number] = frame

    earlier: dict[int, Any] = {}
    try:
        # A signal that is ignored, as under nohup, stays so; None is a handler set from C.
        with _handled_by(record, lambda old: old not in (signal.SIG_IGN, None)) as earlier:
            yield lambda: bool(received)
    finally:
        for number, frame in received.items():
            if earlier[number] not in (signal.SIG_DFL, signal.default_int_handler):
                earlier[number](number, frame)


@contextmanager
def orderly_interrupt() -> Iterator[None]:
    """A signal that would kill the process raises `KeyboardInterrupt`, so that files are closed."""
    with _handled_by(signal.default_int_handler, lambda old: old == signal.SIG_DFL):
        yield


@contextmanager
def _handled_by(handler: Any, replaces: Callable[[Any], bool]) -> Iterator[dict[int, Any]]:
    main = threading.current_thread() is threading.main_thread()  # no other may set a handler
    earlier = {
        n: signal.signal(n, handler) for n in SIGNALS if main and replaces(signal.getsignal(n))
    }
    try:
        yield earlier
    finally:
        for number, old in earlier.items():
            signal.signal(number, old)
