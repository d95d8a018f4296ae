"""The events of blocked contact: which curves have touched, and which have parted again."""

import numpy as np

from wf.solvers.lagrangian.polygons import Scene
from wf.solvers.protocol import Event, State

Pair = tuple[int, int]  # a curve, and itself, an earlier curve or a wall

# Of a curve's extent, beyond the gap that contacts aim at. A pair has parted only when one could
# see it, so that nodes that slide over each other make no events.
TOUCHING, PARTED = 5e-7, 1e-3
MOST_EVENTS = 20  # a screenful


class ContactLog:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.pairs: set[Pair] = set()  # that have touched, and not parted since
        self.touches = 0  # after the start
        self.loose = False  # whether some of the pairs may be on their way to parting
        self._events = 0

    @property
    def full(self) -> bool:
        return self._events >= MOST_EVENTS

    def start(self, places: dict[Pair, tuple[float, float]]) -> list[Event]:
        self.pairs = set(places)
        if not places:
            return []
        others = f", as do {len(places) - 1} more pairs" * (len(places) > 1)
        message = f"{self._describe(min(places), *places[min(places)])} from the start{others}"
        return [Event("contact", 0.0, message)]

    def touch(self, pair: Pair, time: float, x: float, y: float) -> list[Event]:
        if pair in self.pairs:
            return []
        self.pairs.add(pair)
        self.touches += 1
        return self._report("contact", time, self._describe(pair, x, y))

    def part(self, pair: Pair, time: float) -> list[Event]:
        self.pairs.remove(pair)
        return self._report("release", time, "{} parts from {}".format(*self._scene.name(*pair)))

    def _describe(self, pair: Pair, x: float, y: float) -> str:
        subject, other = self._scene.name(*pair)
        return f"{subject} touches {other} at {self._scene.place(pair[0], x, y)}"

    def _report(self, kind: str, time: float, message: str) -> list[Event]:
        if self.full:
            return []
        self._events += 1
        return [Event(kind, time, message + "; later contacts are not listed" * self.full)]

    def state(self) -> State:
        return {
            "touching": np.array(sorted(self.pairs), dtype=np.int64).reshape(-1, 2),
            "touches": np.array([self.touches, self.loose, self._events]),
        }

    def restore(self, state: State) -> None:
        self.pairs = {(first, second) for first, second in state["touching"].tolist()}
        self.touches, loose, self._events = state["touches"].tolist()
        self.loose = bool(loose)
