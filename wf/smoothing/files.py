"""Smoothing one file into another."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers import Object, Reading, read_objects
from wf.readers.objects import LEFT_OUT, listed
from wf.smoothing.conflicts import Mapper, in_turn
from wf.smoothing.objects import Outcome, Shape, smooth_shapes
from wf.smoothing.surfaces import Plane
from wf.smoothing.writers import WRITERS
from wf.smoothing.writers.contents import Contents, counts_down
from wf.smoothing.writers.roi import require_roi_range
from wf.smoothing.writers.table import MEASURES
from wf.store.atomic import atomic_file, make_folder

IMAGE_SCALE = 8.0  # pixels: what is then left of their steps adds 0.13% to a disc's perimeter


@dataclass(frozen=True)
class Job:
    source: Path
    reading: Reading
    surface: Plane | None  # None for an image's usual scale
    corners: float | None
    out: Path | None
    format: str
    preview: Path | None


class Report(NamedTuple):
    scale: float
    rows: list[dict[str, Any]]  # the table
    smoothed: int
    repaired: int
    points: tuple[int, int]  # before and after
    failures: list[tuple[str, str]]  # an object's name, and why it is not smoothed
    warnings: list[str]
    incomplete: bool  # whether the reader had to leave something out


def shape_of(given: Object, move: Callable[[Points], Points] = np.asarray) -> Shape:
    curves = [np.ascontiguousarray(move(curve), dtype=float) for curve in given.curves]
    return Shape(
        [curve for curve, closed in zip(curves, given.closed, strict=True) if closed],
        [curve for curve, closed in zip(curves, given.closed, strict=True) if not closed],
    )


def smooth_file(job: Job, mapper: Mapper = in_turn) -> Report:
    passes_on = job.format == "geojson" and not job.reading.select
    reading = replace(job.reading, warnings=[], unread=[] if passes_on else None)
    objects = read_objects(job.source, reading)
    axes = objects[0].axes
    try:
        surface = _surface(job, axes.pixels)
        # ImageJ counts from a pixel's corner, and an image's own coordinates from its centre.
        shift = 0.5 * (job.format == "zip" and axes.pixels and axes.page is not None)
        shapes = [shape_of(each, lambda p: objects[0].to_file(p) + shift) for each in objects]
        before = [curve for shape in shapes for curve in (*shape.rings, *shape.lines)]
        if job.format == "zip":
            require_roi_range(before)
        outcome = smooth_shapes(shapes, surface, job.corners, axes.pixels, mapper)
    except InputError as error:
        raise InputError(f"{job.source}: {error}") from None
    pairs = list(zip(objects, outcome.objects, strict=True))
    if job.out:
        make_folder(job.out.parent)
        with atomic_file(job.out) as file:
            WRITERS[job.format](file, Contents(pairs, reading.unread or ()))
    if job.preview:
        _preview(job, job.preview, shapes, outcome, surface, counts_down(objects[0]))
    after = [trace for each in outcome.objects for trace in (*each.rings, *each.lines)]
    return Report(
        surface.scale,
        [{"object": a.name, **{key: getattr(b, key) for key in MEASURES}} for a, b in pairs],
        sum(not each.failure for each in outcome.objects),
        outcome.repaired,
        (sum(map(len, before)), sum(len(trace.points) for trace in after)),
        [(given.name, smooth.failure) for given, smooth in pairs if smooth.failure]
        + [(each.name, each.fault) for each in reading.unread or () if each.fault],
        reading.warnings + _warnings(objects, outcome),
        not reading.select and any(text.startswith(LEFT_OUT) for text in reading.warnings),
    )


def _surface(job: Job, pixels: bool) -> Plane:
    if not (job.surface or pixels):
        raise InputError("it is no image, so give --scale, in the file's units")
    surface = job.surface or Plane(IMAGE_SCALE)
    if surface.curved and pixels:
        raise InputError("its coordinates are pixels; give the scale in pixels, without m or km")
    return replace(surface, single=job.format == "zip")


def _warnings(objects: list[Object], outcome: Outcome) -> list[str]:
    found = []
    if pairs := [f"{objects[a].name} and {objects[b].name}" for a, b in outcome.overlaps]:
        found.append(
            f"objects that overlap are smoothed through each other ({listed(pairs, '; ', 3)})"
        )
    if outcome.discs:
        hint = "; for longitude and latitude, give it in m or km" * (not objects[0].axes.pixels)
        found.append(f"the scale is longer than every outline, so each becomes a disc{hint}")
    return found


def _preview(
    job: Job, path: Path, shapes: list[Shape], outcome: Outcome, surface: Plane, down: bool
) -> None:
    from wf.render.preview import Drawn, write_preview

    scale = f"{surface.scale:g}"
    if surface.curved:
        scale = f"{surface.scale / 1000:g} km" if surface.scale >= 1000 else f"{scale} m"
    make_folder(path.parent)
    write_preview(
        path,
        f"{job.source.name}, smoothed at scale {scale}",
        [Drawn(shape.rings, shape.lines) for shape in shapes],
        [
            Drawn(
                [t.points for t in s.rings], [t.points for t in s.lines], s.moved, bool(s.failure)
            )
            for s in outcome.objects
        ],
        surface.in_coordinates,
        down=down,
        degrees=surface.curved,
    )
