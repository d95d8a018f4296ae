"""Images: labels, each an object, or a mask of one region."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wf.errors import InputError
from wf.readers.image import detection, labels, mask
from wf.readers.image.raster import Raster, Slice
from wf.readers.objects import Axes, Object, Reading, whole_file

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read(path: Path, reading: Reading) -> list[Object]:
    """Format 1 read TIFF with Pillow alone."""
    with path.open("rb") as file:
        is_tiff = file.read(4) in _TIFF_MARKS
    try:
        if reading.legacy or not is_tiff:
            from wf.readers.image.decoding import by_pillow

            return objects_in(
                by_pillow(path, high_bytes=reading.legacy or reading.format_2), reading
            )
        from wf.readers.image import tiff

        rasters, (to_crs, crs) = tiff.decode(path, reading)
        axes = _axes(rasters[0])._replace(crs=crs, to_crs=to_crs)
        if len(rasters) == 1:
            return objects_in(rasters[0], reading, axes)
        return _in_stack(rasters, reading, axes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def objects_in(raster: Raster, reading: Reading, axes: Axes | None = None) -> list[Object]:
    axes = axes or _axes(raster)
    if not raster.pixels.size:
        raise InputError("the image has no pixels")
    if reading.labels and reading.invert is not None:
        raise InputError("`invert` is for a mask, not for labels; remove it, or use `select`")
    verdict = "mask"
    if reading.labels or _detects(raster, reading):
        image = labels.label_image(raster)
        verdict = "labels" if reading.labels else detection.detect(image, reading.format_2)
    if verdict == "labels" and reading.invert is None:
        ground = image.values == image.background
        reading.container.slices.append(Slice(raster, ground))
        if not ground.any() and not reading.select and (label := labels.on_the_border(image)):
            reading.warn(
                f"no pixel is background, so {label}, which holds the border, is an object too; "
                "use `select` to leave it out"
            )
        return labels.objects(image, axes)
    cover = mask.cover(raster, reading.invert)
    reading.container.slices.append(Slice(raster, cover <= 0.5))
    curves = mask.contours(cover)
    if verdict != "mask":
        reading.warn(
            "it has more than two flat tones, and is read as a mask of the lightest against "
            "the darkest; set `labels = false` if that is right, or else `labels = true`"
        )
    return whole_file(curves, axes)


def _axes(raster: Raster) -> Axes:
    """x is a pixel centre's column, and y counts up from the bottom row."""
    rows, columns = raster.pixels.shape[:2]
    return Axes(-1.0, rows - 1.0, pixels=True, page=(-0.5, -0.5, columns, rows))


def _detects(raster: Raster, reading: Reading) -> bool:
    return reading.labels is None and not reading.legacy and not raster.lossy


def _in_stack(rasters: Sequence[Raster], reading: Reading, axes: Axes) -> list[Object]:
    """All the slices are labels, or all are masks. A blank one has no object."""
    if _detects(rasters[0], reading) and reading.invert is None and _hold_labels(rasters):
        reading = replace(reading, labels=True)
    objects = []
    for number, raster in enumerate(rasters, 1):
        if _is_blank(raster, bool(reading.labels)):
            reading.container.slices.append(Slice(raster, np.ones(raster.pixels.shape[:2], bool)))
            continue
        try:
            objects += [replace(each, slice=number) for each in objects_in(raster, reading, axes)]
        except InputError as error:
            raise InputError(f"slice {number}: {error}") from None
    if not objects:
        raise InputError("each slice is all one tone, so it shows no shape")
    reading.warnings[:] = dict.fromkeys(reading.warnings)
    return objects


def _hold_labels(rasters: Sequence[Raster]) -> bool:
    """A slice with one label looks like a mask, but not beside one with another."""
    tones = set()
    for raster in rasters:
        image = labels.label_image(raster)
        if detection.detect(image) == "labels":
            return True
        low, high = image.values.min(), image.values.max()
        if ((image.values == low) | (image.values == high)).all():
            tones |= {low, high}
    return len(tones) > 2


def _is_blank(raster: Raster, as_labels: bool) -> bool:
    image = labels.label_image(raster)
    tone = image.background if as_labels else image.values[0, 0]
    return bool((image.values == tone).all())
