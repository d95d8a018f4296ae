"""Curves read as trigonometric interpolants of their points, z = x + iy at u = j/n."""

import math
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wf.geometry.arrays import Points
from wf.geometry.curve import Curve

Complexes: TypeAlias = NDArray[np.complex128]


def as_complex(points: Points) -> Complexes:
    return points[:, 0] + 1j * points[:, 1]


def as_points(z: Complexes) -> Points:
    return np.column_stack([z.real, z.imag])


@lru_cache(maxsize=4)
def derivative_factors(n: int) -> Complexes:
    """d/du of each term of an FFT. A wave that only alternates has no slope at the nodes."""
    modes = np.fft.fftfreq(n, 1 / n)
    return 2j * np.pi * np.where(np.abs(modes) > (n - 0.5) / 2, 0, modes)


def integral_factors(n: int) -> Complexes:
    """The antiderivative of mean zero, term by term."""
    factors = derivative_factors(n)
    return np.divide(1, factors, out=np.zeros_like(factors), where=factors != 0)


def measure_fourier(points: Points) -> Curve:
    """Measure the interpolant, which for a smooth curve is accurate to round-off."""
    z = as_complex(points - points[0])
    d = derivative_factors(len(z))
    slope = d * np.fft.fft(z)
    velocity, acceleration = np.fft.ifft([slope, d * slope])
    speed = np.abs(velocity)
    curvature = (velocity.conj() * acceleration).imag / speed**3
    turn = curvature * speed / len(z)
    laps = float(turn.sum()) / (2 * np.pi)
    return Curve(
        points,
        curvature,
        energy=float(curvature @ turn) / 2,
        length=float(speed.sum()) / len(z),
        area=float(np.vdot(z, velocity).imag) / (2 * len(z)),
        turning=round(laps) if math.isfinite(laps) else 0,
    )


def upsampled(curve: Curve, factor: int) -> Curve:
    """The same interpolant, at `factor` times as many points."""
    rows = np.vstack([(curve.points - curve.points[0]).T, curve.curvature])
    waves = np.fft.rfft(rows, norm="forward")
    waves[:, -1] /= 2 - len(curve.points) % 2  # a wave that only alternates is counted once
    x, y, curvature = np.fft.irfft(waves, factor * len(curve.points), norm="forward")
    return curve._replace(points=np.column_stack([x, y]) + curve.points[0], curvature=curvature)
