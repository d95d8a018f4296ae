"""The named shapes. The closed ones are centred on the origin, and counter-clockwise."""

import functools
import math
from collections.abc import Callable

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Outline

_TRACE_POINTS = 8192
_SAME_LENGTH = 1e-12  # relative: the rounding of a chord's length


def traced(coordinates: Callable[[Floats], tuple[Floats, Floats]]) -> Outline:
    """The curve u → (x, y), for u in [0, 1)."""

    def trace(u: Floats) -> Points:
        return np.column_stack(coordinates(u))

    return Outline(trace(np.arange(_TRACE_POINTS) / _TRACE_POINTS), trace)


def _by_angle(coordinates: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> Outline:
    """The curve (cos 2πu, sin 2πu) → (x, y)."""

    def trace(u: Floats) -> Points:
        return np.column_stack(coordinates(np.cos(2 * np.pi * u), np.sin(2 * np.pi * u)))

    return Outline(np.column_stack(coordinates(*_unit_circle())), trace)


@functools.cache
def _unit_circle() -> tuple[Floats, Floats]:
    angles = 2 * np.pi * (np.arange(_TRACE_POINTS) / _TRACE_POINTS)
    return np.cos(angles), np.sin(angles)


def circle(radius: float) -> Outline:
    return ellipse((radius, radius))


def ellipse(semi_axes: tuple[float, float]) -> Outline:
    return _by_angle(lambda cos, sin: (semi_axes[0] * cos, semi_axes[1] * sin))


def square(side: float) -> Outline:
    return Outline(side / 2 * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]))


def clover(depth: float) -> Outline:
    def coordinates(cos: Floats, sin: Floats) -> tuple[Floats, Floats]:
        radius = 1 - depth * (cos**2 - sin**2) ** 2  # 1 − depth·cos²4πu
        return radius * cos, radius * sin

    return _by_angle(coordinates)


def astroid(radius: float) -> Outline:
    return _by_angle(lambda cos, sin: (radius * cos**3, radius * sin**3))


def lemniscate(half_width: float) -> Outline:
    return _by_angle(
        lambda cos, sin: (half_width * cos / (1 + sin**2), half_width * sin * cos / (1 + sin**2))
    )


def arc(first: tuple[float, float], last: tuple[float, float], length: float) -> Outline:
    """A circular arc to the left of its chord. A chord of no length counts as running along x."""
    start, end = complex(*first), complex(*last)
    chord = abs(end - start)
    if length < chord * (1 - _SAME_LENGTH):
        raise InputError(
            f"length = {length:.15g} is shorter than the chord between the endpoints, "
            f"{chord:.15g}; lengthen the arc, or move its ends closer"
        )
    if length <= chord * (1 + _SAME_LENGTH):
        return Outline(np.array([first, last]), closed=False)
    low, high = 0.0, math.pi
    while low < (angle := (low + high) / 2) < high:  # with the chord: sin(angle)/angle = chord/L
        low, high = (angle, high) if math.sin(angle) * length > chord * angle else (low, angle)
    along = (end - start) / chord if chord else 1.0

    def trace(u: Floats) -> Points:
        # The chord from the start to the point at u, which loses no digits on a flat arc.
        z = start + along * length / angle * np.sin(angle * u) * np.exp(1j * angle * (1 - u))
        z = np.where(u == 1, end, z)
        return np.column_stack([z.real, z.imag])

    return Outline(trace(np.linspace(0, 1, _TRACE_POINTS + 1)), trace, closed=False)
