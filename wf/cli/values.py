"""Arguments that hold numbers, and numbers in tables."""

import argparse
import math
from collections.abc import Callable, Sequence


def numbers(example: str, accept: Callable[[list[float]], bool]) -> Callable[[str], list[float]]:
    """A parser of finite numbers between commas. `example` says what `accept` wants."""

    def parse(text: str) -> list[float]:
        try:
            values = [float(word) for word in text.split(",")]
            if all(map(math.isfinite, values)) and accept(values):
                return values
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected {example}, not {text!r}")

    return parse


def number(example: str, low: float, high: float = math.inf) -> Callable[[str], float]:
    parse = numbers(example, lambda values: len(values) == 1 and low <= values[0] <= high)
    return lambda text: parse(text)[0]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns that never wrap, so that a table can be pasted or piped."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(["", *map(str.rjust, row, widths)]).rstrip() for row in rows]
