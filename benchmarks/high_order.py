"""`high-order` against the other ways to the same error, and what `accuracy` adds to its cost.

Every time is that of a whole call with one frame, unless more are named. An error is the largest
distance of a written point from the true curve.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import odeint

import wf
from benchmarks import evolver
from benchmarks.harness import (
    Choice,
    MissingPeerError,
    Ratio,
    best_seconds,
    cheapest,
    duration,
    peak_bytes,
    plain,
    seconds_in_turns,
    time_ratio,
)
from benchmarks.problems import run_case
from wf.geometry import shapes
from wf.geometry.arrays import Points
from wf.geometry.curve import measure_polygon
from wf.geometry.interpolation import deviation
from wf.geometry.sampling import sample
from wf.result import Evolution

Settings = Mapping[str, Any]


def measure() -> Iterator[Ratio]:
    square = _ours("square", 0.1, 1e-7)
    theirs = _best("square", 0.1, 1e-7, *_polygon_ladders((3072, 4096, 6144, 8192), (3e-8, 1e-8)))
    yield time_ratio("square to t = 0.1, error 1e-7: adaptive / high-order", theirs, square, 300)

    ellipse, what = _ours("ellipse", 2.56, 1e-8), "ellipse to t = 2.56, error 1e-8"
    series: list[list[Settings]] = [
        [{"scheme": "spectral", "nodes": n, "tolerance": t} for t in _falling(1e-8, 1e-11)]
        for n in (96, 112, 128, 160)
    ]
    theirs = _best("ellipse", 2.56, 1e-8, *series)
    yield time_ratio(f"{what}: spectral / high-order", theirs, ellipse, 10)
    theirs = cheapest(
        lambda setting: scipy_script(2.56, *setting),
        partial(_distance, shape="ellipse", time=2.56),
        1e-8,
        *([(n, tolerance) for tolerance in _falling(3e-9, 1e-11)] for n in (32, 36, 40, 48)),
    )
    yield time_ratio(f"{what}: a SciPy script / high-order", theirs, ellipse, 50)

    yield _cost_of_accuracy("square", 0.1, 1e-7 / 2, square)
    yield _cost_of_accuracy("ellipse", 2.56, 1e-8 / 4, ellipse)
    yield from _ten_times_the_detail()
    yield from _cells()
    yield from _checked_cells()
    yield _against_evolver()


def scipy_script(end: float, count: int, tolerance: float) -> Points:
    """The ellipse by Fourier differences and LSODA: what a SciPy user would write."""
    angles = 2 * np.pi * np.arange(count) / count
    factor = 1j * np.fft.fftfreq(count, 1 / count)
    factors = np.array([factor, factor**2])  # the square damps the shortest wave too

    def velocity(y: Any, _: float) -> Any:
        z1, z2 = np.fft.ifft(factors * np.fft.fft(y.view(complex)))
        speed, product = np.abs(z1), z1.conj() * z2
        k = product.imag / speed**3
        k1, k2 = np.fft.ifft(factors * np.fft.fft(k)).real
        k_ss = (k2 - k1 * product.real / speed**2) / speed**2
        return (-(k_ss + k**3 / 2) * 1j * z1 / speed).view(float)

    start = np.column_stack([2 * np.cos(angles), np.sin(angles)]).ravel()
    path = odeint(velocity, start, [0, end], rtol=tolerance, atol=tolerance, mxstep=100_000)
    return path[-1].reshape(-1, 2)


def _falling(first: float, last: float) -> list[float]:
    """Three values a decade."""
    count = round(3 * math.log10(first / last)) + 1
    return [float(f"{value:.1g}") for value in np.geomspace(first, last, count)]


def _polygon_ladders(nodes: tuple[int, ...], tolerances: tuple[float, ...]) -> list[list[Settings]]:
    return [[{"nodes": n, "tolerance": tolerance} for n in nodes] for tolerance in tolerances]


def _distance(points: Points, shape: str, time: float) -> float:
    return plain("references").distance_from_reference(points, shape, time)


def _best(shape: str, end: float, allowed: float, *ladders: list[Settings]) -> Choice:
    def error(evolution: Evolution) -> float:
        return _distance(evolution.curves[-1][0], shape, end)

    return cheapest(partial(run_case, shape, end, "lagrangian"), error, allowed, *ladders)


def _ours(shape: str, end: float, allowed: float) -> Choice:
    tolerances = _falling(min(10 * allowed, 1e-3), allowed / 100)
    return _best(
        shape, end, allowed, [{"scheme": "high-order", "tolerance": t} for t in tolerances]
    )


def _cost_of_accuracy(shape: str, end: float, accuracy: float, tuned: Choice) -> Ratio:
    case = {"curve": {"shape": shape}, "time": {"end": end, "frames": 1}}
    checked, bare = seconds_in_turns(
        partial(wf.run, case | {"accuracy": accuracy}),
        partial(wf.run, case | {"lagrangian": tuned.setting}),
        rounds=8,
    )
    detail = f"{duration(checked)} / {duration(bare)}"
    return Ratio(f"{shape}: accuracy / the best tolerance", checked / bare, detail, at_most=3)


def _ten_times_the_detail() -> Iterator[Ratio]:
    def run(teeth: int, accuracy: float) -> object:
        """A gear whose teeth keep their shape, until a time at which they are half gone."""
        angles = np.pi * np.arange(2 * teeth) / teeth
        radii = teeth / np.pi + np.arange(2 * teeth) % 2
        points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        return wf.evolve(points, 0.02, frames=1, accuracy=accuracy)

    # The larger gear has ten times the size, so the second row has the same error on each tooth.
    few = partial(run, 30, 3e-6)
    for accuracy, mark in (3e-6, 15), (3e-7, None):
        many = partial(run, 300, accuracy)
        times = best_seconds(many), best_seconds(few)
        what = f"a gear with 300 teeth at accuracy {accuracy:g} / 30 at 3e-06"
        yield Ratio(
            f"{what}, time", times[0] / times[1], " / ".join(map(duration, times)), None, mark
        )
        yield Ratio(f"{what}, memory", peak_bytes(many) / peak_bytes(few), at_most=mark)


def _against_evolver() -> Ratio:
    def run(setting: Settings) -> Points:
        stepping = {name: value for name, value in setting.items() if name != "nodes"}
        return evolver.evolve(
            sample(shapes.ellipse((2, 1)), setting["nodes"]), 0.1, **stepping
        ).points

    theirs = cheapest(
        run,
        partial(_distance, shape="ellipse", time=0.1),
        1e-3,
        *([{"nodes": n, **stepping} for n in range(20, 201, 4)] for stepping in evolver.STEPPINGS),
        confirm=1,
    )
    what = "ellipse to t = 0.1, error 1e-3: Surface Evolver / high-order"
    return time_ratio(what, theirs, _ours("ellipse", 0.1, 1e-3))


def _read_cells() -> Any:
    path = plain("references").OUTLINES / "cells.csv"
    if not path.exists():
        raise MissingPeerError("the cells' outlines are not beside this checkout")
    return wf.read(path)[0].curves


def _checked_cells() -> Iterator[Ratio]:
    cells = _read_cells()

    def run(**settings: Any) -> None:
        with warnings.catch_warnings(action="ignore"):
            for points in cells:
                wf.evolve(points, 100, accuracy=1e-4, **settings)

    many, one, held = seconds_in_turns(
        run, partial(run, frames=1), partial(run, preserve=["length"]), rounds=2
    )
    what = "65 cells with accuracy = 1e-4"
    yield Ratio(f"{what}: 40 frames / one", many / one, f"{duration(many)} / {duration(one)}")
    yield Ratio(f"{what}: length held / free", held / many, f"{duration(held)} / {duration(many)}")


def _cells() -> Iterator[Ratio]:
    cells = _read_cells()

    def run(points: Any, setting: Settings) -> Points:
        with warnings.catch_warnings(action="ignore"):
            return wf.evolve(points, 100, frames=1, **setting).curves[-1][0]

    together, apart = seconds_in_turns(
        lambda: run(cells, {"nodes": 1000}),
        lambda: [run(points, {"nodes": 1000}) for points in cells],
        rounds=3,
    )
    detail = f"{duration(together)} / {duration(apart)}"
    yield Ratio(
        "65 cells by adaptive: together / one by one", together / apart, detail, at_most=1.15
    )

    # Each cell has its own best settings on both sides. Where adaptive does not reach the error
    # within seconds, the cell is left out of both sums, which is to adaptive's favour.
    sums, counted = np.zeros(2), 0
    tolerances = [{"scheme": "high-order", "tolerance": t} for t in _falling(1e-3, 1e-6)]
    nodes = tuple(round(200 * 1.5**level) for level in range(12))
    for points in cells:
        true = [measure_polygon(run(points, {"scheme": "high-order", "tolerance": 5e-7}))]
        error, allowed = (
            partial(deviation, curves=true, negligible=0),
            1e-4 * np.ptp(points, 0).max(),
        )
        best = partial(cheapest, partial(run, points), error, allowed, most_seconds=0.7, budget=0)
        try:
            sums += best(*_polygon_ladders(nodes, (1e-4, 1e-5))).seconds, best(tolerances).seconds
        except LookupError:
            continue
        counted += 1
    what = f"{counted} of the cells to t = 100, error 1e-4 of the size: adaptive / high-order"
    yield Ratio(what, sums[0] / sums[1], " / ".join(map(duration, sums)), at_least=3)
