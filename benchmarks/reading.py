"""Reading and starting an outline costs time and memory in proportion to its points.

A label image costs one pass over its pixels, and then time in proportion to its borders. A drawing
costs time in proportion to its shapes, however deeply they nest.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

import wf
from benchmarks.commands import WF, Bench, Cost, scratch_bench
from benchmarks.harness import Ratio, peak_bytes, peer, plain, seconds_in_turns
from wf.case import load_case
from wf.readers import Reading, read_objects

_SIDE, _LABELS = 4096, (10_000, 100)
_POINTS = (1_000_000, 100_000)
_SHAPES = (3000, 300)


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        paths = {count: _outline(bench.folder, count) for count in (*_POINTS, 1000)}
        starts = [partial(_start, paths[count]) for count in _POINTS]
        seconds = seconds_in_turns(*starts, rounds=7)
        megabytes = [peak_bytes(start) / 1e6 for start in starts]
        yield from _ratios("reading and starting", *map(Cost, seconds, megabytes))
        _one_step(bench, paths[1000], 1000)  # compiles the readers' bytecode
        costs = (_one_step(bench, paths[n], n) for n in _POINTS)
        yield from _ratios("a whole one-step run with a node at each of", *costs)
    yield from _nested_drawings()
    yield from _labels()
    yield from _speckles()


def _nested_drawings() -> Iterator[Ratio]:
    drawings = plain("drawings")
    with scratch_bench() as bench:
        paths = [bench.folder / f"{count}.svg" for count in _SHAPES]
        for kind in drawings.NESTED_KINDS:
            for path, count in zip(paths, _SHAPES, strict=True):
                path.write_text(drawings.nested_drawing(kind, count))
            for how, read in (("in one ink", wf.read), ("with paints", _with_paints)):
                # The small one ten times over, so that a slow spell is as likely to hit each.
                large, small = paths
                works = partial(read, large), partial(_ten_times, read, small)
                many, ten_few = seconds_in_turns(*works, rounds=7)
                few = ten_few / 10
                what = f"reading 3,000 nested SVG shapes / 300, {kind}, {how}, time"
                yield Ratio(what, many / few, f"{many:.3g} s / {few:.3g} s", at_most=12)


def _ten_times(read: Callable[[Path], object], path: Path) -> None:
    for _ in range(10):
        read(path)


def _with_paints(path: Path) -> None:
    read_objects(path, Reading(lines=True, paints=True))


def _speckles() -> Iterator[Ratio]:
    from PIL import Image

    measure = peer("skimage.measure")
    with scratch_bench() as bench:
        path = bench.folder / "speckles.png"
        Image.fromarray(np.random.default_rng(0).random((1024, 1024)) < 0.05).save(path)

        def rival() -> None:
            measure.find_contours(np.pad(np.asarray(Image.open(path)), 1), 0.5)

        ours, theirs = seconds_in_turns(partial(wf.read, path), rival, rounds=3)
        what = "a mask of 1024² pixels, 5% speckled, scikit-image's time / wf.read's"
        yield Ratio(what, theirs / ours, f"{theirs:.3g} s / {ours:.3g} s")


def _labels() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        many, few = (_label_image(bench.folder, count) for count in _LABELS)
        ours, fewer = seconds_in_turns(partial(wf.read, many), partial(wf.read, few), rounds=3)
        detail = f"{ours:.3g} s / {fewer:.3g} s"
        yield Ratio("reading 4096² pixels, 10,000 labels / 100, time", ours / fewer, detail)
        rival = partial(_contours_of_crops, many, peer("skimage.measure"))
        ours, theirs = seconds_in_turns(partial(wf.read, many), rival, rounds=3)
        what = "4096² pixels with 10,000 labels, scikit-image's time / wf.read's"
        yield Ratio(what, theirs / ours, f"{theirs:.3g} s / {ours:.3g} s", at_least=1)


def _label_image(folder: Path, count: int) -> Path:
    """Round cells at random places, which press on each other where they meet."""
    import tifffile
    from scipy.ndimage import distance_transform_edt

    seeds = np.zeros((_SIDE, _SIDE), dtype=np.uint16)
    places = np.random.default_rng(0).choice(seeds.size, count, replace=False)
    seeds.flat[places] = np.arange(1, count + 1)
    distance, nearest = distance_transform_edt(seeds == 0, return_indices=True)
    path = folder / f"{count}.tif"
    tifffile.imwrite(path, seeds[tuple(nearest)] * (distance < 0.6 * _SIDE / count**0.5))
    return path


def _contours_of_crops(path: Path, measure: ModuleType) -> list[list[np.ndarray]]:
    import tifffile

    return [
        [
            contour + region.bbox[:2] - 1
            for contour in measure.find_contours(np.pad(region.image, 1), 0.5)
        ]
        for region in measure.regionprops(tifffile.imread(path))
    ]


def _ratios(what: str, large: Cost, small: Cost) -> Iterator[Ratio]:
    for name, unit, a, b in zip(("time", "peak memory"), ("s", "MB"), large, small, strict=True):
        detail = f"{a:.3g} {unit} / {b:.3g} {unit}"
        yield Ratio(f"{what} 1e6 points of CSV / 1e5, {name}", a / b, detail, at_most=12)


def _outline(folder: Path, count: int) -> Path:
    angle = 2 * np.pi * np.arange(count) / count
    radius = 1 + 0.2 * np.cos(5 * angle)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    path = folder / f"{count}.csv"
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header="x,y", comments="")
    return path


def _start(path: Path) -> None:
    """From the file to a solver that is ready to step."""
    load_case({"curve": {"file": str(path)}, "time": {"end": 1.0}}).solver("lagrangian")


def _one_step(bench: Bench, path: Path, nodes: int) -> Cost:
    rest = f"[time]\nend = 1e-40\nframes = 1\n[lagrangian]\nnodes = {nodes}"
    return bench.cost(*WF, "run", bench.case("large.toml", f'file = "{path.name}"', rest))
