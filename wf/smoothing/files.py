"""Smoothing one file into another."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arclength import path as path_of
from wf.geometry.arrays import Points
from wf.readers import Object, Reading, read_objects
from wf.readers.objects import LEFT_OUT, Affine, Axes, Container, counted, listed
from wf.smoothing import writers
from wf.smoothing.collection import frame_of, joined, shapes_of, smooth_items
from wf.smoothing.conflicts import Mapper, in_turn
from wf.smoothing.layout import Shape
from wf.smoothing.noise import serving_scale
from wf.smoothing.objects import Outcome, Smooth, Trace
from wf.smoothing.scales import Scale, as_matrix, surface_for
from wf.smoothing.surfaces import Plane
from wf.smoothing.writers.contents import Contents, counts_down
from wf.smoothing.writers.table import MEASURES
from wf.store.atomic import make_folder

IMAGE_SCALE = 8.0  # pixels: what is then left of their steps adds 0.13% to a disc's perimeter


@dataclass(frozen=True)
class Job:
    source: Path
    reading: Reading
    scale: Scale | None  # None for an image's usual one
    corners: float | None
    out: Path | None
    format: str
    preview: Path | None
    georeference: bool = False
    measures: bool = False  # whether the table's figures are wanted


class Report(NamedTuple):
    scale: Scale
    rows: list[dict[str, Any]]  # the table
    smoothed: int
    repaired: int
    points: tuple[int, int]  # before and after
    failures: list[tuple[str, str]]  # an object's name, and why it is not smoothed
    warnings: list[str]
    incomplete: bool  # whether curves or features had to be left out
    note: str  # on a CSV's curvatures, which most who ask for its points do not want


def smooth_file(job: Job, mapper: Mapper = in_turn) -> Report:
    passes_on = job.format in writers.MAPS and not job.reading.select
    reading = replace(
        job.reading, warnings=[], unread=[] if passes_on else None, container=Container()
    )
    objects = read_objects(job.source, reading)
    axes = objects[0].axes
    # ImageJ counts from a pixel's corner, and an image's own coordinates from its centre.
    shift = 0.5 if job.format == "zip" and frame_of(axes) else 0.0
    items = [shapes_of(each, lambda p: objects[0].to_file(p) + shift) for each in objects]
    before = [c for shapes in items for shape in shapes for c in (*shape.rings, *shape.lines)]
    try:
        scale = _scale(job, axes)
        to_crs = _to_crs(job, axes, reading)
        writers.require_fit(job.format, objects, before, reading.container)
        surface = _surface(job, scale, axes, before, shift, to_crs)
        slices = [each.slice for each in objects]
        parts, outcome = smooth_items(items, slices, surface, job.corners, axes.pixels, mapper)
    except InputError as error:
        raise InputError(f"{job.source}: {error}") from None
    results = list(map(joined, items, parts))
    reading.warnings.extend(_warnings(objects, outcome))
    noise = ""
    if axes.pixels and (job.measures or job.format == "csv"):
        noise = _noise(items, results, scale, surface)
    if noise and job.measures:
        reading.warn(noise)
    if job.out:
        crs = axes.crs if to_crs else _crs(job, scale, axes, before)
        _write(job, job.out, objects, results, reading, to_crs, crs)
    if job.preview:
        _preview(job, job.preview, objects, items, results, scale, surface)

    is_stack = any(slices)
    pairs = list(zip(objects, results, strict=True))
    after = [trace for each in results for trace in (*each.rings, *each.lines)]
    failures = [(_label(given), smooth.failure) for given, smooth in pairs if smooth.failure]
    failures += [(each.name, each.fault) for each in reading.unread or () if each.fault]
    return Report(
        scale,
        [_row(given, smooth, is_stack) for given, smooth in pairs],
        sum(not each.failure for each in results),
        outcome.repaired,
        (sum(map(len, before)), sum(len(trace.points) for trace in after)),
        failures,
        reading.warnings,
        not reading.select and any(text.startswith(LEFT_OUT) for text in reading.warnings),
        "" if job.measures else noise,
    )


def _scale(job: Job, axes: Axes) -> Scale:
    if not (job.scale or axes.pixels):
        raise InputError("it is no image, so give --scale, in the file's units")
    return job.scale or Scale(IMAGE_SCALE)


def _to_crs(job: Job, axes: Axes, reading: Reading) -> Affine | None:
    """The map from a GeoTIFF's pixels to its CRS, if the results are to be in that."""
    if not axes.to_crs:
        if job.georeference and axes.pixels:
            raise InputError("it has no georeferencing; leave out --georeference")
        return None
    if not (job.georeference or job.format in writers.layer.DRIVERS):
        if job.format not in writers.IMAGES and (job.out or job.measures):
            reading.warn("its outlines stay in pixels; for those of its CRS, give --georeference")
        return None
    if not axes.crs:
        reading.warn("its CRS is not known to wf, so its outlines are placed in it, but name none")
    return axes.to_crs


def _surface(
    job: Job, scale: Scale, axes: Axes, curves: list[Points], shift: float, to_crs: Affine | None
) -> Plane:
    surface = surface_for(scale, axes, curves)
    if to_crs and not scale.in_metres:
        surface = replace(surface, to_measures=as_matrix(to_crs.matrix))
    if frame := frame_of(axes):
        left, top, right, bottom = (side + shift for side in frame)
        surface = replace(surface, frame=(left, top, right, bottom))
    return replace(surface, single=job.format == "zip", decimal=job.format == "svg" and not to_crs)


def _crs(job: Job, scale: Scale, axes: Axes, curves: list[Points]) -> str | None:
    """That of the file's own coordinates. A GeoJSON that names none is in degrees, if they fit."""
    if axes.pixels:
        return None
    if axes.crs or job.format == "geojson":
        return axes.crs
    is_geojson = job.source.suffix.lower() in (".geojson", ".json")
    could_be = is_geojson and (np.abs(np.concatenate(curves)) <= (180.001, 90.001)).all()
    return "EPSG:4326" if scale.in_metres or could_be else None


def _write(
    job: Job,
    path: Path,
    objects: list[Object],
    results: list[Smooth],
    reading: Reading,
    to_crs: Affine | None,
    crs: str | None,
) -> None:
    if to_crs and job.format not in writers.IMAGES:
        objects = [replace(each, axes=Axes(crs=crs)) for each in objects]
        results = [_mapped(each, to_crs) for each in results]
    pairs = list(zip(objects, results, strict=True))
    contents = Contents(pairs, reading.unread or (), reading.container, crs, reading.warn)
    writers.write(path, job.format, contents)


def _mapped(smooth: Smooth, affine: Affine) -> Smooth:
    """A region stays on the left of its rings, also if the map mirrors."""
    way = 1 if np.linalg.det(affine.matrix) > 0 else -1
    polygons = [
        [Trace(affine.apply(ring.points[::way]), ring.curvature[::way]) for ring in rings]
        for rings in smooth.polygons
    ]
    return smooth._replace(polygons=polygons)


def _label(given: Object) -> str:
    return f"{given.name} on slice {given.slice}" if given.slice else given.name


def _row(given: Object, smooth: Smooth, with_slice: bool) -> dict[str, Any]:
    row = {"object": given.name} | {key: float(getattr(smooth, key)) for key in MEASURES}
    return row | {"slice": given.slice} if with_slice else row


def _warnings(objects: list[Object], outcome: Outcome) -> list[str]:
    found = []
    is_drawing = "paint" in objects[0].members  # in which shapes are meant to overlap
    if not is_drawing and outcome.overlaps:
        pairs = [f"{_label(objects[a])} and {objects[b].name}" for a, b in outcome.overlaps]
        found.append(
            f"objects that overlap are smoothed through each other ({listed(pairs, '; ', 3)})"
        )
    if outcome.discs:
        hint = "" if objects[0].axes.pixels else "; for longitude and latitude, give it in m or km"
        found.append(f"the scale is longer than every outline, so each becomes a disc{hint}")
    return found


def _noise(items: list[list[Shape]], results: list[Smooth], scale: Scale, surface: Plane) -> str:
    pixels = surface.in_coordinates
    scales = [serving_scale(*pair, pixels) for pair in zip(items, results, strict=True)]
    if not (needed := [each for each in scales if each]):
        return ""
    advice = str(max(needed))
    if scale.in_metres:
        advice = f"{math.ceil(max(needed) * scale.length / pixels)}m"
    return (
        "at this scale, the steps of pixels still show in the energy and curvature of "
        f"{counted(len(needed), 'object')}; to measure those, give --scale {advice} or more"
    )


def _preview(
    job: Job,
    path: Path,
    objects: list[Object],
    items: list[list[Shape]],
    results: list[Smooth],
    scale: Scale,
    surface: Plane,
) -> None:
    """Of a stack, it shows the slice that moved most."""
    from wf.render.preview import Drawn, write_preview

    shown = objects[int(np.argmax([each.moved for each in results]))].slice
    before, after = [], []
    for given, shapes, smooth in zip(objects, items, results, strict=True):
        if given.slice != shown:
            continue
        loops = [path_of(shape.rings[0]) for shape in shapes[1:]]
        before.append(Drawn(shapes[0].rings, [*shapes[0].lines, *loops]))
        rings = [ring.points for polygon in smooth.polygons for ring in polygon]
        lines = [line.points for line in smooth.lines] + [path_of(t.points) for t in smooth.loops]
        after.append(Drawn(rings, lines, smooth.moved, bool(smooth.failure)))
    name = f"{job.source.name}, slice {shown}" if shown else job.source.name
    make_folder(path.parent)
    write_preview(
        path,
        f"{name}, smoothed at scale {scale}",
        before,
        after,
        surface.in_coordinates,
        down=counts_down(objects[0]),
        degrees=surface.in_degrees,
    )
