"""Axes: where a value falls between 0 and 1, and which values get a label."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from numpy.typing import ArrayLike

from wf.geometry.arrays import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST_LABEL = 8  # characters; past it, the labels share an offset
_FLAT = 1e-6  # relative: a smaller change is drawn as none, so that round-off is not magnified


class Scale(NamedTuple):
    low: float
    high: float
    ticks: list[float]
    labels: list[str]
    note: str = ""  # what to apply to a label to get the value, as in "×10⁻⁶ + 5"
    warp: Callable[[Floats], Floats] = np.positive

    def __call__(self, values: ArrayLike) -> Floats:
        low, high = self.warp(np.array([self.low, self.high]))
        return (self.warp(np.asarray(values, dtype=np.float64)) - low) / (high - low)

    def titled(self, name: str) -> str:
        return f"{name}  ({self.note})" if self.note else name


def number(value: float, digits: int = 3, trim: bool = True) -> str:
    """0.0123 or 1.23×10⁻⁵. Untrimmed, the width stays steady from one frame to the next."""
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(power)
    plain = -3 <= exponent < 4
    text = f"{value:.{max(0, digits - 1 - exponent)}f}" if plain else mantissa
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    if not plain:
        text = _scientific(text, power)
    return text.replace("-", "−")


def distinct_numbers(values: ArrayLike, trim: bool = True) -> list[str]:
    """Rising values, each with three digits, or as many as tell it from its neighbours."""
    floats, texts = np.asarray(values).tolist(), []
    for index, value in enumerate(floats):
        near = set(floats[max(0, index - 1) : index + 2]) - {value}
        digits = (d for d in range(3, 17) if number(value, d) not in {number(v, d) for v in near})
        texts.append(number(value, next(digits, 17), trim))
    return texts


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20, ... times a power of ten that is at least `least`."""
    locator = ticker.MaxNLocator(1, steps=[1, 2, 5, 10], min_n_ticks=1)
    return float(np.diff(locator.tick_values(0, least * (1 - 1e-9)))[0])


class _Formatter(ticker.ScalarFormatter):
    def format_data(self, value: float) -> str:
        """The offset, in as many digits as it has. matplotlib stops at ten."""
        mantissa, _, power = f"{value:.14e}".partition("e")
        return mantissa.rstrip("0").rstrip(".") + f"e{int(power)}" * bool(int(power))


def linear(low: float, high: float, most_ticks: float = 7, step: float | None = None) -> Scale:
    step = step or round_step((high - low) / most_ticks)
    ticks = _within(ticker.MultipleLocator(step), low, high, slack=1e-9 * (high - low))
    for offset in (False, True, *ticks[:1]):  # none, matplotlib's round one, or the first tick
        formatter = _Formatter(useOffset=offset, useMathText=False, useLocale=False)
        formatter.set_powerlimits((-3, 4))
        formatter.set_scientific(not 1e-3 <= step < 1e4)  # so map coordinates stay as they are
        formatter.create_dummy_axis()
        assert formatter.axis is not None
        formatter.axis.set_view_interval(low, high)
        labels = formatter.format_ticks(ticks)
        if max(map(len, labels), default=0) <= _LONGEST_LABEL:
            break
    # matplotlib writes "1e−6+5.12e3" for "×10⁻⁶ + 5.12×10³".
    note = re.sub(r"(?<!e)([+-])", r" \1 ", formatter.get_offset().replace("−", "-"))
    note = re.sub(r"e(-?\d+)", lambda match: f"×{_power(int(match[1]))}", note)
    return Scale(low, high, ticks, labels, note.removeprefix("1").replace("-", "−").strip())


def log_scale(low: float, high: float, most_ticks: int = 8) -> Scale:
    """With a margin, and wide enough to hold a tick."""
    margin = max((high / low) ** 0.06, math.sqrt(3 * low / high))
    low, high = low / margin, high * margin
    ticks = _log_ticks(low, high, most_ticks)
    return Scale(low, high, ticks, _log_labels(ticks), warp=np.log)


def value_scale(low: float, high: float, most_ticks: int = 6, allow_log: bool = True) -> Scale:
    """With a margin, and logarithmic if the values span more than a decade or so."""
    if allow_log and low > 0 and high > 20 * low:
        return log_scale(low, high, most_ticks + 2)
    size = max(abs(low), abs(high)) or 1.0
    margin = 0.06 * (high - low if high - low > _FLAT * size else size)
    return linear(low - margin, high + margin, most_ticks)


def time_scale(times: Floats, most_ticks: int = 6) -> Scale:
    """From 0 to the last time. Where frames crowd at the start, logarithmic from the first on."""
    end = float(times[-1]) or 1.0
    if len(times) < 4 or np.median(times) > 0.15 * end:
        return linear(0.0, end, most_ticks)
    knee = float(times[1])
    ticks = [0.0, *_log_ticks(knee * 2, end * (1 + 1e-9), most_ticks - 1)]
    labels = ["0", *_log_labels(ticks[1:])]
    return Scale(0.0, end, ticks, labels, warp=lambda time: np.arcsinh(time / knee))


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    for factors in ((1, 2, 5), (1, 3), (1,)):
        ticks = _within(ticker.LogLocator(subs=factors, numticks=1000), low, high)
        if len(ticks) <= most and (factors == (1,) or 1e-3 <= low < high < 1e4 or high < 20 * low):
            return ticks
    return ticks[:: -math.ceil(len(ticks) / most)][::-1]


def _log_labels(ticks: list[float]) -> list[str]:
    """All as powers of ten, if any must be."""
    plain = all(1e-3 <= tick < 1e4 for tick in ticks)
    return [number(tick) if plain else _scientific(*f"{tick:.0e}".split("e")) for tick in ticks]


def _within(locator: ticker.Locator, low: float, high: float, slack: float = 0.0) -> list[float]:
    ticks = map(float, locator.tick_values(low, high))
    return [tick for tick in ticks if low - slack <= tick <= high + slack]


def _scientific(mantissa: str, power: str) -> str:
    return f"{mantissa}×{_power(int(power))}".removeprefix("1×")


def _power(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)
