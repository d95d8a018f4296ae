"""A TIFF to its slices, by tifffile, and by Pillow for the codecs that tifffile lacks."""

import math
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from wf.errors import InputError
from wf.limits import MAX_SLICES, MAX_STACK_PIXELS
from wf.readers.image.decoding import by_pillow
from wf.readers.image.geotiff import GEO_TAGS, Georeference, georeference
from wf.readers.image.raster import STACK, Raster, Storage, from_deep_colour, require_size
from wf.readers.libraries import damage_reported
from wf.readers.objects import Reading

_ORIENTATION, _GDAL_METADATA, _GDAL_NODATA = 274, 42112, 42113  # tags
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE = 0, 1, 2, 3  # photometric interpretations
_JPEG_CODECS = (6, 7)
_CALIBRATION = ("unit", "spacing", "finterval", "fps", "tunit", "xorigin", "yorigin", "zorigin")


def decode(path: Path, reading: Reading) -> tuple[list[Raster], Georeference]:
    with damage_reported("tifffile", "the image"), tifffile.TiffFile(path) as file:
        pages = _full_size(list(islice(file.pages, MAX_SLICES + 1)))
        first = pages[0]
        require_size(max(first.imagelength * first.imagewidth, first.tilelength * first.tilewidth))
        # ImageJ writes one page's tags for a stack of over 4 GB, and says so in the description.
        if (file.imagej_metadata or {}).get("images", 1) > len(pages) * first.samplesperpixel:
            raise InputError(STACK)
        count = len(pages) * first.imagedepth * _bands(first)
        if count > 1 and not reading.slices:
            raise InputError(STACK)
        if count > MAX_SLICES or count * first.imagelength * first.imagewidth > MAX_STACK_PIXELS:
            raise InputError(
                f"the stack has over {MAX_SLICES:,} slices or {MAX_STACK_PIXELS:,} pixels; split it"
            )
        rasters = [raster for page in pages for raster in _rasters(path, page, reading)]
        layout = _layout(file, first, rasters)
        rasters = [each._replace(storage=each.storage._replace(**layout)) for each in rasters]
        return rasters, georeference(first, reading)


def _full_size(pages: list[Any]) -> list[Any]:
    """The images among their reduced copies, which not every program marks as such."""
    images = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
    first = max(images, key=lambda page: page.imagewidth)
    alike = []
    for page in images:
        ratio = page.imagewidth / first.imagewidth
        if (page.shape, page.dtype) == (first.shape, first.dtype):
            alike.append(page)
        elif ratio > 0.75 or abs(ratio * first.imagelength - page.imagelength) > 2:
            raise InputError(STACK)
    return alike


def _bands(page: Any) -> int:
    """The slices that a page holds as its samples. Those of a colour, or an alpha, are one."""
    is_grey = page.photometric in (_WHITE_IS_ZERO, _BLACK_IS_ZERO)
    has_alpha = page.samplesperpixel == 2 and any(page.extrasamples)
    return int(page.samplesperpixel) if is_grey and not has_alpha else 1


def _rasters(path: Path, page: Any, reading: Reading) -> list[Raster]:
    lossy = page.compression in _JPEG_CODECS
    is_palette = page.photometric == _PALETTE and page.samplesperpixel == 1
    is_grey = page.photometric <= _BLACK_IS_ZERO and _bands(page) == page.samplesperpixel
    if reading.format_2 and not is_grey:  # by 8 bits a colour, and whatever has no data
        return [by_pillow(path, page.index)._replace(lossy=lossy)]
    if is_palette and page.bitspersample in (8, 16):
        return [_from_palette(values, page) for values in _planes(path, page)]
    if not is_grey:
        raster = _in_colour(path, page, reading)
        missing = _no_data(raster.storage.samples, page)
        return [raster._replace(missing=missing, lossy=lossy)]
    if page.dtype is None or page.dtype.kind not in "biuf":
        raise InputError("its pixels are not real numbers; save it as integers or floats")
    white_is_zero = page.photometric == _WHITE_IS_ZERO
    palette = page.colormap if page.bitspersample in (8, 16) else None  # GDAL may add one later
    return [
        Raster(values, Storage(values, palette), None, _no_data(values, page), white_is_zero, lossy)
        for values in _planes(path, page)
    ]


def _in_colour(path: Path, page: Any, reading: Reading) -> Raster:
    if page.dtype == np.uint16 and page.photometric <= _RGB and page.samplesperpixel <= 4:
        if (samples := _samples(page)) is not None:
            return from_deep_colour(Storage(np.dstack(list(samples))))
        reading.warn(
            "only 8 bits of each colour are read, which may merge labels; "
            "for all 16, pip install imagecodecs"
        )
    return by_pillow(path, page.index)


def _from_palette(indices: NDArray, page: Any) -> Raster:
    colours = np.vstack([page.colormap >> 8, np.full(page.colormap.shape[1], 255)])
    pixels = colours.T.astype(np.uint8)[indices]
    return Raster(pixels, Storage(indices, page.colormap), indices, _no_data(indices, page))


def _samples(page: Any) -> NDArray | None:
    """[depth and sample, row, column], the way up that they look. None if a codec is missing."""
    try:
        values = page.asarray(maxworkers=1).reshape(page.shaped)
    except ImportError:
        return None
    except (ValueError, NotImplementedError) as error:
        # The oldest tifffile allowed says only that a fax code is not supported.
        if "imagecodecs" not in str(error) and "not supported" not in str(error):
            raise
        return None
    values = np.moveaxis(values, 4, 2).reshape(-1, page.imagelength, page.imagewidth)
    turn = page.tags.valueof(_ORIENTATION, 1)
    if turn in (5, 6, 7, 8):
        values = values.swapaxes(1, 2)
    if turn in (3, 4, 7, 8):
        values = values[:, ::-1]
    if turn in (2, 3, 6, 7):
        values = values[:, :, ::-1]
    return values


def _planes(path: Path, page: Any) -> list[NDArray]:
    if (samples := _samples(page)) is not None:
        return list(samples)
    # Pillow has the codecs that tifffile lacks on its own: LZW, ZSTD, JPEG and the fax codes.
    try:
        if page.samplesperpixel * page.imagedepth > 1:
            raise InputError("it has several bands")
        values = by_pillow(path, page.index).storage.samples
    except InputError as error:
        raise InputError(
            f"its {page.bitspersample}-bit pixels cannot be unpacked ({error}), or it needs "
            "`pip install imagecodecs`"
        ) from None
    if page.photometric == _WHITE_IS_ZERO and page.bitspersample <= 8:
        values = ~values  # Pillow has turned these over
    if page.bitspersample in (2, 4):
        values = values // (255 // (2**page.bitspersample - 1))  # and stretched these
    return [values.astype(page.dtype)]


def _no_data(samples: NDArray, page: Any) -> NDArray[np.bool_] | None:
    """Where every channel has the value that GDAL's tag names."""
    try:
        mark = float(page.tags.valueof(_GDAL_NODATA, "").replace(",", "."))
    except ValueError:
        return None
    with np.errstate(over="ignore"):
        missing = np.isnan(samples) if math.isnan(mark) else samples == mark
    if missing.ndim == 3:
        missing = missing[..., :3].all(axis=2)
    return missing if missing.any() else None


def _layout(file: tifffile.TiffFile, page: Any, rasters: list[Raster]) -> dict[str, Any]:
    """The fields of `Storage` that hold for the whole file."""
    arguments: dict[str, Any] = {"extratags": []}
    for code in (*GEO_TAGS, _GDAL_METADATA, _GDAL_NODATA):
        if tag := page.tags.get(code):
            # tifffile takes only ASCII as text, but any bytes.
            value = tag.value.encode() if isinstance(tag.value, str) else tag.value
            arguments["extratags"].append((code, tag.dtype, tag.count, value, True))
    if "XResolution" in page.tags and "YResolution" in page.tags:
        resolution = page.tags["XResolution"].value, page.tags["YResolution"].value
        if all(denominator for _, denominator in resolution):
            arguments |= {"resolution": resolution, "resolutionunit": page.resolutionunit}
    if rasters[0].white_is_zero:
        arguments["photometric"] = "miniswhite"

    plane = rasters[0].storage.samples.shape
    shape = (len(rasters), *plane) if len(rasters) > 1 else plane
    has_bands = len(rasters) == _bands(page) > 1
    slices_last = has_bands and page.planarconfig == tifffile.PLANARCONFIG.CONTIG
    series = file.series[0]
    if has_bands:
        arguments["planarconfig"] = page.planarconfig
    elif math.prod(series.shape) == math.prod(shape) and series.shape[-len(plane) :] == plane:
        shape = series.shape
        arguments["metadata"] = {"axes": series.axes}
        if imagej := file.imagej_metadata:
            arguments["imagej"] = True
            arguments["metadata"] |= {key: imagej[key] for key in _CALIBRATION if key in imagej}
    return {"tiff": arguments, "shape": shape, "slices_last": slices_last}
