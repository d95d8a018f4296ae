"""The named shapes, centred on the origin and counter-clockwise."""

from collections.abc import Callable

import numpy as np

from wf.geometry.arrays import Floats, Points
from wf.geometry.outline import Outline

_TRACE_POINTS = 8192


def traced(coordinates: Callable[[Floats], tuple[Floats, Floats]]) -> Outline:
    """The curve u → (x, y), for u in [0, 1)."""

    def trace(u: Floats) -> Points:
        return np.column_stack(coordinates(u))

    return Outline(trace(np.arange(_TRACE_POINTS) / _TRACE_POINTS), trace)


def _by_angle(coordinates: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> Outline:
    """The curve (cos 2πu, sin 2πu) → (x, y)."""
    return traced(lambda u: coordinates(np.cos(2 * np.pi * u), np.sin(2 * np.pi * u)))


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
