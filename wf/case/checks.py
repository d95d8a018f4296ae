"""What a value may be. A check returns the value in its plain form, or says what is wrong."""

import math
import numbers
import os
import reprlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wf.errors import InputError
from wf.geometry.grid import Domain
from wf.limits import MAX_COORDINATE

Check = Callable[[Any], Any]

# Time scales as length⁴, so it needs the range of the coordinates to the fourth power.
_LARGEST = 1e250


def nearest(word: str, known: Iterable[str]) -> str | None:
    import difflib

    matches = difflib.get_close_matches(word[:100].lower(), list(known), n=1)
    return matches[0] if matches else None


def wrong(value: object, wanted: str, hint: str = "") -> InputError:
    return InputError(f"must be {wanted}, not {_shown(value)}{hint and '; '}{hint}")


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    try:
        return "a table" if isinstance(value, dict) else reprlib.repr(value)
    except ValueError:
        return "a number of thousands of digits"


def number(
    wanted: str, allowed: Callable[[float], bool], largest: float = MAX_COORDINATE
) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            quoted = isinstance(value, str) and value.lstrip("+-.")[:1].isdigit()
            raise wrong(value, wanted, "write it as in 0.5 or 1e-3, without quotes" * quoted)
        try:
            result = float(value)
        except OverflowError:
            raise wrong(value, f"at most {largest:g} in size") from None
        if not math.isfinite(result) or not allowed(result):
            raise wrong(value, wanted)
        if abs(result) > largest:
            raise wrong(value, f"at most {largest:g} in size")
        return result

    return check


real = number("a finite number", lambda _: True)
positive = number("a positive, finite number", lambda x: x > 0)
fraction = number("a number between 0 and 1", lambda x: 0 < x < 1)
non_negative = number("a finite number, zero or more", lambda x: x >= 0, _LARGEST)
load = number("a finite number", lambda _: True, _LARGEST)
distance = number("a finite number, zero or more", lambda x: x >= 0)
duration = number("a positive, finite number", lambda x: x > 0, _LARGEST)


def whole(least: int, most: int) -> Check:
    check = number(
        f"a whole number from {least} to {most:,}", lambda x: x.is_integer() and least <= x <= most
    )
    return lambda value: int(check(value))


def boolean(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong(value, "true or false")
    return bool(value)


def or_false(check: Check) -> Check:
    def either(value: Any) -> Any:
        if value is True:
            raise wrong(value, "a number, or false")
        return False if value is False else check(value)

    return either


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise wrong(value, "text in quotes")
    # A name that is not UTF-8 reaches Python with lone surrogates, which no file can hold.
    return value.encode(errors="replace").decode()


def path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not str(value):
        raise wrong(value, "a file's name in quotes")
    if any(character < " " for character in str(value)):
        raise wrong(value, "a file's name", "write a Windows path with / or in 'single quotes'")
    return Path(os.path.expanduser(value))


def one_of(*choices: str) -> Check:
    def check(value: Any) -> str:
        if isinstance(value, str) and value in choices:
            return value
        near = nearest(value, choices) if isinstance(value, str) else None
        wanted = "one of " + ", ".join(f'"{choice}"' for choice in choices)
        raise wrong(value, wanted, f'did you mean "{near}"?' if near else "")

    return check


def set_of(check: Check) -> Check:
    """A list in which order and repeats mean nothing. One value stands for a list of one."""
    return lambda value: tuple(sorted(set(map(check, value if is_list(value) else [value]))))


def pair(check: Check, wanted: str = "two numbers, [x, y]") -> Check:
    def both(value: Any) -> tuple[Any, Any]:
        if not is_list(value) or len(value) != 2:
            raise wrong(value, wanted)
        return check(value[0]), check(value[1])

    return both


def one_or_pair(check: Check, wanted: str) -> Check:
    """One value stands for two of it."""
    return lambda value: pair(check, wanted)(value if is_list(value) else [value, value])


def domain(value: Any) -> Domain:
    wanted = "[[x_min, x_max], [y_min, y_max]]"
    ranges = pair(pair(real, wanted), wanted)(value)
    if any(low >= high for low, high in ranges):
        raise wrong(value, wanted, "each minimum must be below its maximum")
    return ranges


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)
