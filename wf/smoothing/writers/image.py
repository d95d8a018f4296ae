"""Smooth objects as the image that they came from: each pixel goes to the object at its centre."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.image.raster import Slice, Storage
from wf.readers.objects import listed
from wf.smoothing.writers.contents import Contents

_MOST_SAMPLES = 10_000  # of the background, from which its usual value is taken
_CLASSIC_TIFF = 2**32 - 2**25  # bytes, with room for the tags


def write_tiff(file: BinaryIO, contents: Contents) -> None:
    import tifffile

    storage, planes = contents.container.slices[0].raster.storage, _painted(contents)
    arguments: dict[str, Any] = {"photometric": "minisblack"}
    if storage.palette is not None:
        colours = np.zeros((3, 2 ** (8 * planes[0].itemsize)), dtype=np.uint16)
        colours[:, : storage.palette.shape[1]] = storage.palette
        arguments = {"photometric": "palette", "colormap": colours}
    elif planes[0].ndim == 3:
        channels = planes[0].shape[2]
        arguments = {"photometric": "rgb" if channels > 2 else "minisblack"}
        arguments["planarconfig"] = "contig"
        if channels in (2, 4):
            arguments["extrasamples"] = ["unassalpha"]
    if storage.transparency is not None:
        contents.warn("a TIFF has no transparent colour; a .png would keep it")
    if storage.slices_last:
        data = np.stack(planes, axis=-1)
    else:
        data = np.stack(planes).reshape(storage.shape or planes[0].shape)
    arguments |= storage.tiff or {}
    tifffile.imwrite(
        file, data, compression="zlib", bigtiff=data.nbytes > _CLASSIC_TIFF, **arguments
    )


def write_png(file: BinaryIO, contents: Contents) -> None:
    from PIL import Image

    raster = contents.container.slices[0].raster
    (samples,), storage = _painted(contents), raster.storage
    if samples.dtype not in (bool, np.uint8, np.uint16):
        contents.warn(f"a PNG cannot hold {samples.dtype}, so it has 16 bits; a .tif would keep it")
    if samples.dtype not in (bool, np.uint8):
        samples = samples.astype(np.uint16)
    image = Image.fromarray(samples)
    if storage.palette is not None:
        image.putpalette((storage.palette.T >> 8).astype(np.uint8).tobytes())
    options = {} if storage.transparency is None else {"transparency": storage.transparency}
    image.save(file, "PNG", **options)


def require_png(storage: Storage) -> None:
    """That a PNG can hold an image's values."""
    samples = storage.samples
    if samples.dtype in (bool, np.uint8):
        return
    if samples.ndim == 3 or storage.palette is not None:
        raise InputError("wf writes 16-bit colours only as TIFF; write .tif")
    with np.errstate(invalid="ignore"):
        if not (samples.astype(np.uint16) == samples).all():
            raise InputError("a PNG holds only whole numbers from 0 to 65535; write .tif")


def _painted(contents: Contents) -> list[NDArray]:
    """Each slice, with the values that its objects and its background had."""
    slices = contents.container.slices
    planes = [_blank(each) for each in slices]
    lost = []
    for given, smooth in contents.objects:
        index = max(given.slice - 1, 0)
        samples = slices[index].raster.storage.samples
        rows, starts, stops = _spans([given.to_file(ring) for ring in given.curves], samples.shape)
        spans = _spans([ring.points for ring in smooth.rings], samples.shape)
        if not (len(rows) and len(spans[0])):
            lost.append(given.name)
            continue
        # The middle of a span is clear of an antialiased edge.
        value = _usual(samples[rows, (starts + stops) // 2], stops - starts)
        for row, start, stop in zip(*(each.tolist() for each in spans), strict=True):
            planes[index][row, start:stop] = value
    if lost:
        contents.warn(f"too thin to cover the centre of a pixel, and so not drawn: {listed(lost)}")
    return planes


def _blank(plane: Slice) -> NDArray:
    """The background alone. Where there was no data, there is none."""
    samples, missing = plane.raster.storage.samples, plane.raster.missing
    ground = plane.ground
    if missing is not None and (ground & ~missing).any():
        ground = ground & ~missing
    blank = np.zeros_like(samples, order="C")
    if ground.any():
        values = samples[ground]
        blank[:] = _usual(values[:: 1 + len(values) // _MOST_SAMPLES])
    if missing is not None:
        blank[missing] = samples[missing]
    return blank


def _usual(values: NDArray, weights: NDArray | None = None) -> NDArray:
    if (values == values[0]).all():
        return values[0]
    distinct, which = np.unique(values, axis=0, return_inverse=True)
    return distinct[np.bincount(which.ravel(), weights).argmax()]


def _spans(rings: Sequence[Points], shape: tuple[int, ...]) -> tuple[NDArray, NDArray, NDArray]:
    """The rows, first columns and stops of the runs of pixels whose centres the rings enclose.

    An edge holds its upper end and a span its left, and each edge is taken downward. So a centre on
    a shared border goes to exactly one side. Pillow's and Shapely's tests give it to both, or none.
    """
    starts = np.concatenate(rings)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    is_down = (starts[:, 1] < ends[:, 1])[:, None]
    upper, lower = np.where(is_down, starts, ends), np.where(is_down, ends, starts)
    first_rows, stop_rows = (np.ceil(each[:, 1]).clip(0, shape[0]) for each in (upper, lower))
    counts = (stop_rows - first_rows).astype(np.intp)
    edges = np.repeat(np.arange(len(starts)), counts)
    rows = first_rows[edges] + np.arange(len(edges)) - np.repeat(counts.cumsum() - counts, counts)
    (x, y), (dx, dy) = upper[edges].T, (lower - upper)[edges].T
    columns = np.ceil(x + (rows - y) * dx / dy).clip(0, shape[1]).astype(np.intp)
    order = np.lexsort([columns, rows])
    firsts, stops = columns[order].reshape(-1, 2).T
    filled = firsts < stops
    return rows[order][::2].astype(np.intp)[filled], firsts[filled], stops[filled]
