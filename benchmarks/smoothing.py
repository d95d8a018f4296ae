"""`wf smooth` against a Gaussian filter and scikit-image's perimeters; on many cells, and a map."""

import inspect
import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapely

import wf
from benchmarks.commands import WF, Bench, scratch_bench
from benchmarks.harness import (
    MissingPeerError,
    Ratio,
    duration,
    peer,
    plain,
    seconds_in_turns,
)
from wf.geometry.region import filled

_SCALE = 8
_COUNTS = (10_000, 1000)
_PIXELS_A_CELL = 30**2

# What a user of the filter would write, to get from the same table to GeoJSON.
_SCRIPT = """
import json, numpy as np
{}
rows = np.loadtxt("cells.csv", delimiter=",", skiprows=1)
cells = np.split(rows[:, 1:], np.flatnonzero(np.diff(rows[:, 0])) + 1)
rings = [filtered(cell, {}).tolist() for cell in cells]
shapes = [dict(type="Polygon", coordinates=[ring + ring[:1]]) for ring in rings]
features = [dict(type="Feature", id=i, properties=None, geometry=s) for i, s in enumerate(shapes)]
open("filtered.geojson", "w").write(json.dumps(dict(type="FeatureCollection", features=features)))
"""


def filtered(points: np.ndarray, scale: float) -> np.ndarray:
    """2G − G² along the arc, at a point a pixel. With σ = scale/4.01 it halves that wavelength."""
    from scipy.ndimage import gaussian_filter1d

    ring = np.vstack([points, points[:1]])
    arc = np.append(0, np.hypot(*np.diff(ring, axis=0).T).cumsum())
    places = np.linspace(0, arc[-1], round(arc[-1]), endpoint=False)
    even = np.column_stack([np.interp(places, arc, axis) for axis in ring.T])
    once = gaussian_filter1d(even, scale / 4.01, axis=0, mode="wrap")
    return 2 * once - gaussian_filter1d(once, scale / 4.01, axis=0, mode="wrap")


def measure() -> Iterator[Ratio]:
    with scratch_bench() as bench:
        yield from _many_cells(bench)
        yield from _perimeters()
        yield from _real_cells(bench)
        yield from _counties(bench)


def _counties(bench: Bench) -> Iterator[Ratio]:
    """The same map and scale, in degrees and on a plane that keeps its areas."""
    project = peer("pyproj").Proj("EPSG:5070")  # Albers's, for the 48 states
    document = json.loads((plain("smoothing").OUTLINES / "counties.geojson").read_text("latin-1"))
    shapes = [shapely.geometry.shape(each["geometry"]) for each in document["features"]]
    shapes = [each for each in shapes if shapely.box(-125, 24, -66, 50).covers(each)]
    flat = shapely.transform(shapes, lambda points: np.column_stack(project(*points.T)))
    for name, regions in (("degrees", shapes), ("flat", flat)):
        features = [{"type": "Feature", "geometry": each.__geo_interface__} for each in regions]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (bench.folder / f"{name}.geojson").write_text(text)

    def smooth(name: str, scale: str) -> None:
        bench.cost(*WF, "smooth", f"{name}.geojson", "--scale", scale, "-o", "out.geojson")

    curved, planar = seconds_in_turns(
        partial(smooth, "degrees", "20km"), partial(smooth, "flat", "20000"), rounds=5
    )
    what = f"{len(shapes):,} counties at 20 km, file to file, in degrees / projected"
    yield Ratio(what, curved / planar, f"{duration(curved)} / {duration(planar)}", at_most=1.3)


def _real_cells(bench: Bench) -> Iterator[Ratio]:
    if not (path := plain("smoothing").OUTLINES / "cells.csv").exists():
        raise MissingPeerError("../shared/outlines is absent")
    cells = [curve for each in wf.read(path) for curve in each.curves]
    areas = np.array([filled([cell]).area for cell in cells])
    works = {
        "wf.smooth": lambda: wf.smooth(cells, _SCALE),
        "2G − G²": lambda: [filtered(cell, _SCALE) for cell in cells],
    }
    for name, work in works.items():
        shapes = [shapely.Polygon(points) for points in work()]
        crossed = len(cells) - int(shapely.is_valid(shapes).sum())
        error = float(np.abs(shapely.area(shapes) / areas - 1).max())
        ours = name == "wf.smooth"
        yield Ratio(f"65 cells, {name}: left crossed", crossed, at_most=0 if ours else None)
        yield Ratio(f"65 cells, {name}: largest area error", error, at_most=1e-6 if ours else None)
    flow, rival = seconds_in_turns(*works.values(), rounds=5)
    detail = f"{duration(flow)} / {duration(rival)}"
    yield Ratio("65 cells, arrays to arrays, wf.smooth / 2G − G²", flow / rival, detail)

    rows = (f"{number},{x:g},{y:g}\n" for number, cell in enumerate(cells) for x, y in cell)
    (bench.folder / "cells.csv").write_text("object,x,y\n" + "".join(rows))
    flow = bench.seconds(*WF, "smooth", "cells.csv", f"--scale={_SCALE}", "-o", "out.geojson")
    rival = bench.seconds(sys.executable, "-c", _SCRIPT.format(inspect.getsource(filtered), _SCALE))
    what = "65 cells, file to file, wf smooth / a script of 2G − G²"
    yield Ratio(what, flow / rival, f"{duration(flow)} / {duration(rival)}", at_most=10)


def _many_cells(bench: Bench) -> Iterator[Ratio]:
    many, few = (
        bench.cost(*WF, "smooth", _tissue(bench.folder, count).name, "-o", "out.geojson")
        for count in _COUNTS
    )
    for name, unit, a, b in zip(("time", "peak memory"), ("s", "MB"), many, few, strict=True):
        detail = f"{a:.3g} {unit} / {b:.3g} {unit}"
        yield Ratio(f"a label image of 10,000 cells / 1,000, {name}", a / b, detail, at_most=12)


def _tissue(folder: Path, count: int) -> Path:
    """Round cells at random places, most of which press on others."""
    import tifffile
    from scipy.ndimage import distance_transform_edt

    side = round((count * _PIXELS_A_CELL) ** 0.5)
    seeds = np.zeros((side, side), dtype=np.uint16)
    places = np.random.default_rng(0).choice(seeds.size, count, replace=False)
    seeds.flat[places] = np.arange(1, count + 1)
    distance, nearest = distance_transform_edt(seeds == 0, return_indices=True)
    tifffile.imwrite(path := folder / f"{count}.tif", seeds[tuple(nearest)] * (distance < 18))
    return path


def _perimeters() -> Iterator[Ratio]:
    skimage, rng = peer("skimage.measure"), np.random.default_rng(0)

    def ours(mask: np.ndarray) -> float:
        return shapely.geometry.shape(wf.smooth(wf.read(mask), _SCALE)[0]).length

    radii = rng.uniform(20, 100, 500)
    masks = [plain("smoothing").disc_mask(radius, rng) for radius in radii]
    for name, perimeter in (
        ("wf smooth", ours),
        ("skimage perimeter", skimage.perimeter),
        ("skimage perimeter_crofton", skimage.perimeter_crofton),
    ):
        errors = 100 * np.abs([perimeter(mask) for mask in masks] / (2 * np.pi * radii) - 1)
        detail = f"worst {errors.max():.2f}%; {(errors <= 0.25).mean():.1%} are within 0.25%"
        what = f"500 discs of radius 20 to 100, {name}: mean error in %"
        yield Ratio(what, errors.mean(), detail, at_most=0.25 if perimeter is ours else None)
