"""Free curve diffusion of a border, for the time that halves a ripple as long as the scale.

A ripple of wavelength w decays as exp(−(2π/w)⁴t). In a chart the scale is 1, so t = ln 2/(2π)⁴. The
first sixteenth of that time would take most of the steps, and is run as a Fourier filter along the
arc. The rest is the steps of the `adaptive` scheme.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely

from wf._ext import polyline
from wf._ext.polygon_trial import PolygonTrial
from wf._ext.remesh import resampled
from wf.geometry.arrays import Points
from wf.geometry.crossing import is_simple
from wf.geometry.curve import Ends
from wf.smoothing.borders import Border
from wf.smoothing.finishing import Smoothed, charted, finished, unchanged
from wf.smoothing.surfaces import Plane
from wf.solvers.flows import Flow
from wf.solvers.step_control import Course, StalledError, StepController, time_after

FLOW = Flow(diffusion=1.0, preserve_area=True)
TIME = math.log(2) / (2 * math.pi) ** 4

# Lengths are in scales. With these three, cells, a horse and a coast with fjords end about 0.03
# from a finely resolved run at worst, where 0.05 is allowed.
SPACING = 1 / 6  # between nodes, at most
TURN = 0.4  # radians at a node, at most
STEP_ERROR = 0.01

FEWEST_NODES = {True: 32, False: 8}  # closed, or open: a 32-gon is 0.16% longer than its disc
MOST_STEPS = 2000  # a coast with fjords takes a few hundred
_ERROR_ORDER = 3  # of `PolygonTrial`'s estimate
_UNEVEN = 1.3  # an edge that is off its length by this factor calls for new nodes
# Second differences at this spacing slow the decay of the wavelength 1 by this part, and that of a
# longer one by this over its square.
_LAG = 1 - float(np.sinc(SPACING)) ** 4
_SAMPLES = 6  # in a wavelength of the filter, which leaves 2⁻⁸¹ of the shortest that they hold
# A sample that turns by more than this many TURNs is a needle's tip. The filter blunts that less
# than the flow would, by up to 0.04, so it gets a shorter time.
_NEEDLE = 2.0
_STRAIGHT = 1e-15  # the rounding of a length
_CALM_SAMPLES = 40  # in a scale: one of them is within 1/80 of where two lines cross


def freely(border: Border, surface: Plane) -> Smoothed | None:
    """One border, whatever it may run into. None if the flow breaks down, as it does in a loop."""
    if len(border.points) == 2:
        return unchanged(border, surface)
    chart, closed = surface.chart([border.points]), border.closed
    given, area = charted(border, chart, surface)
    length = polyline.length_and_area(given, closed)[0]
    if not closed and length <= (1 + _STRAIGHT) * math.dist(given[0], given[-1]):
        return unchanged(border._replace(points=border.points[[0, -1]]), surface)
    if closed and length <= 1:  # the slowest mode of a circle this short falls to 2⁻¹²
        return finished(border, given, disc(given, area), chart, surface)
    nodes = _flowed(given, closed, area, length)
    if nodes is None:
        return None
    ends = None if closed else Ends()
    finer = resampled(nodes, np.ones(len(nodes) - 1 + closed), 3 * len(nodes), ends)
    return finished(border, given, finer, chart, surface)


def _flowed(given: Points, closed: bool, area: float, length: float) -> Points | None:
    """On as many nodes as the curve needs at each moment. `Adaptive` keeps their number."""
    ends, end = None if closed else Ends(), end_time(length)
    wavelength, first_step = min(1 / 2, length / 8), 8.0  # in the time that has passed
    nodes, heaviest = _remeshed(filtered(given, closed, area, wavelength, lag=True), ends)
    if heaviest > _NEEDLE:
        for _ in range(3):
            wavelength, first_step = wavelength / 2, 0.2
            smooth = filtered(given, closed, area, wavelength, lag=True)
            if is_simple(smooth, closed):  # the filter may twist a tip
                break
        nodes = _remeshed(smooth, ends)[0]
    time = TIME * wavelength**4
    polygon, allowed = PolygonTrial(FLOW, STEP_ERROR), STEP_ERROR * min(length / 4, 1)
    controller = StepController(first_step * time, _ERROR_ORDER)
    course: Sequence[float] = Course()
    moved, course_then = nodes, course

    def attempt(tau: float) -> float:
        nonlocal moved, course_then
        error, curve, course_then = polygon.attempt(nodes, tau, allowed, course, ends)
        if curve:
            moved = curve[0]
        return error / allowed

    with suppress(StalledError):
        for _ in range(MOST_STEPS):
            time = time_after(time, controller.step(attempt, time, end), end)
            course = Course(*course_then)
            if time == end or course.rests:
                return moved
            nodes = polyline.with_area(_remeshed(moved, ends, _UNEVEN)[0], closed, area)
    return None


def end_time(length: float) -> float:
    """A border much shorter than the scale is at rest long before the time is up."""
    return TIME * min(1.0, 4 * length) ** 4


def _remeshed(points: Points, ends: Ends | None, slack: float = 1.0) -> tuple[Points, float]:
    nodes, heaviest = polyline.remeshed(points, ends, SPACING, TURN, slack, FEWEST_NODES[not ends])
    return points if nodes is None else nodes, heaviest


def filtered(
    points: Points, closed: bool, area: float, wavelength: float, lag: bool = False
) -> Points:
    """Fine samples after the linearised flow that halves this wavelength.

    With `lag`, it also makes up for what second differences will leave of a faint ripple.
    """
    length = polyline.length_and_area(points, closed)[0]
    count = _SAMPLES * length / wavelength
    unit = 2 ** max(0, int(math.log2(count)) - 3)
    count = unit * math.ceil(count / unit)  # a number that the FFT likes
    z = polyline.evenly(points, closed, count).view(complex)[:, 0]
    if not closed:  # what is left beside the chord continues as an odd function
        chord = z[0] + (z[-1] - z[0]) * (np.arange(count + 1) / count)
        z -= chord
        z = np.concatenate([z, -z[-2:0:-1]])
    waves = np.arange(len(z), dtype=float)
    square = np.square(np.minimum(waves, len(z) - waves) * (count / (length * len(z))))
    halvings = square * square * wavelength**4
    if lag and length > 4:
        halvings += _LAG * np.minimum(square, 1) ** 3
    z = np.fft.ifft(np.fft.fft(z) * np.exp2(-halvings))
    if not closed:
        z = z[: count + 1] + chord
        z[0], z[-1] = complex(*points[0]), complex(*points[-1])
    return polyline.with_area(z.view(float).reshape(-1, 2), closed, area)


def calmest(line: Points) -> float:
    """The arc length, in the middle half of a line, at which a fixed point changes its flow least.

    That is where the filter hardly moves the line, and moves it little on either side.
    """
    length, area = polyline.length_and_area(line, False)
    count = 4 * math.ceil(_CALM_SAMPLES * length / 4)
    samples = shapely.points(polyline.evenly(line, False, count))
    smooth = shapely.linestrings(filtered(line, False, area, min(1, length / 4)))
    moves = shapely.distance(samples, smooth)
    window = np.hanning(min(2 * _CALM_SAMPLES, count))
    unrest = moves + np.convolve(moves, window / window.sum(), "same")
    best = count // 4 + int(unrest[count // 4 : 3 * count // 4 + 1].argmin())
    return length * best / count


def disc(points: Points, area: float, count: int = FEWEST_NODES[True]) -> Points:
    """A regular polygon with the centroid of a ring, and this signed area."""
    z = points.view(complex)[:, 0] - complex(*points[0])
    fans = (z[:-1].conj() * z[1:]).imag
    centre = complex(*points[0]) + fans @ (z[:-1] + z[1:]) / (3 * fans.sum())
    angle = math.copysign(2 * math.pi / count, area)
    radius = math.sqrt(2 * area / (count * math.sin(angle)))
    return (centre + radius * np.exp(1j * angle * np.arange(count))).view(float).reshape(-1, 2)
