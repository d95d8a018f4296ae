"""From an outline to a tangent angle that a given number of Fourier modes can hold."""

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import ArcLength
from wf.geometry.curve import measure_polygon
from wf.geometry.fourier import Complexes, as_complex, derivative_factors, integral_factors
from wf.geometry.outline import Outline
from wf.geometry.repair import without_whiskers
from wf.solvers.lagrangian.spectral.angle_form import AngleForm

_OVERSAMPLING = 16
_LEAST_SAMPLES = 8192
_LARGEST_TAIL = 5e-3  # radians


def starting_state(outline: Outline, nodes: int) -> tuple[AngleForm, Complexes, float]:
    """Also returns how far the outline had to be moved to make it smooth enough.

    Corners are rounded by filtering the position. Filtering the angle instead would keep the
    length, and so push the sides out by an error of first order.
    """
    count = max(_LEAST_SAMPLES, _OVERSAMPLING * nodes)
    if outline.trace:
        samples = outline.trace(np.arange(count) / count)
        turning = measure_polygon(samples).turning
    else:
        curve = ArcLength(Outline(without_whiskers(outline.points)))
        samples = curve.points_at(np.arange(count) * (curve.total / count))
        turning = measure_polygon(curve.outline.points).turning
    form = AngleForm(nodes, turning)
    spectrum, modes = np.fft.fft(as_complex(samples)), np.fft.fftfreq(count, 1 / count)
    cutoffs = [nodes / 2 ** (halvings / 2) for halvings in range(1, 2 * nodes.bit_length())]
    for cutoff in ([np.inf] if outline.trace else []) + [c for c in cutoffs if c >= 2]:
        smooth = spectrum * np.exp(-np.minimum((modes / cutoff) ** 8, 600))
        state = _angle_state(smooth, form)
        if state is not None and form.tail(state) <= _LARGEST_TAIL:
            return form, state, float(np.abs(np.fft.ifft(smooth - spectrum)).max())
    raise InputError(
        f"{nodes} nodes are too few for the spectral scheme to follow this curve; raise "
        'lagrangian.nodes, or use scheme = "adaptive", which starts from corners and cusps'
    )


def _angle_state(spectrum: Complexes, form: AngleForm) -> Complexes | None:
    """None if the curve with this spectrum has a cusp, or the wrong turning number."""
    count = len(spectrum)
    d = derivative_factors(count)
    z, velocity, acceleration = np.fft.ifft([spectrum, d * spectrum, d * d * spectrum])
    speed = np.abs(velocity)
    length = speed.mean()
    angle = np.unwrap(np.angle(np.append(velocity, velocity[0])))
    if speed.min() < 1e-6 * length or round((angle[-1] - angle[0]) / (2 * np.pi)) != form.turning:
        return None
    waves = np.fft.fft(speed) * integral_factors(count)
    arc = np.arange(count) / count + np.fft.ifft(waves).real / length
    arc = np.append(arc, arc[0] + 1) - arc[0]
    slope = length * (velocity.conj() * acceleration).imag / speed**3
    slope = np.append(slope, slope[0])

    # Cubic Hermite interpolation of θ(arc), on twice the nodes so that the kept modes do not alias.
    even = np.arange(2 * form.nodes) / (2 * form.nodes)
    i = np.clip(np.searchsorted(arc, even, side="right") - 1, 0, count - 1)
    width, rise = arc[i + 1] - arc[i], angle[i + 1] - angle[i]
    t = (even - arc[i]) / width
    bow = (1 - t) * (width * slope[i] - rise) - t * (width * slope[i + 1] - rise)
    periodic = angle[i] + t * rise + t * (1 - t) * bow - 2 * np.pi * form.turning * even
    return np.append(form.coefficients(periodic), [length, z @ speed / speed.sum()])
