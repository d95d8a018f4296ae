"""The choice of step sizes, for schemes with an error estimate and for those with a fixed step."""

import math

_SAFETY = 0.85
_MOST_GROWTH = 5.0
_MOST_SHRINKAGE = 0.2


def fit_step(wanted: float, remaining: float) -> float:
    """A step of at most about `wanted` that leaves no sliver before the next stop."""
    if remaining <= wanted * (1 + 1e-6):
        return remaining
    return remaining / 2 if remaining < 2 * wanted * (1 - 1e-6) else wanted


def time_after(time: float, step: float, until: float) -> float:
    """time + step, landing on `until` exactly when the step was cut to reach it."""
    return until if step == until - time else time + step


def next_step(wanted: float, taken: float, excess: float, order: int) -> float:
    """The step to want next, after one whose error (of this order) was `excess` tolerances."""
    factor = _SAFETY * excess ** (-1 / order) if excess > 0 else math.inf
    if factor >= 1:
        # A step that was cut short to land on a frame says nothing against the one wanted.
        return max(wanted, taken * min(factor, _MOST_GROWTH))
    return taken * max(factor, _MOST_SHRINKAGE)
