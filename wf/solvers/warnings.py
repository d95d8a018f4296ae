"""Warnings that a run gives once each, however often it is resumed."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.solvers.protocol import Event


class WarningLog:
    """A checkpoint holds a flag for each topic, in order, so new topics go at the end."""

    def __init__(self, topics: Iterable[Hashable]) -> None:
        self._given = dict.fromkeys(topics, False)

    def given(self, topic: Hashable) -> bool:
        return self._given[topic]

    def once(self, topic: Hashable, time: float, message: str | None) -> list[Event]:
        """The warning, unless there is no message or the topic has had its own."""
        if not message or self._given[topic]:
            return []
        self._given[topic] = True
        return [Event("warning", time, message)]

    def state(self) -> NDArray[np.bool_]:
        return np.array(list(self._given.values()))

    def restore(self, state: NDArray[Any]) -> None:
        flags = iter(state.ravel().tolist())
        self._given = {topic: bool(next(flags, False)) for topic in self._given}
