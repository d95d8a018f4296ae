"""An image file to its pixels, the way up that it looks."""

import math
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from wf.errors import InputError
from wf.readers.image.raster import STACK, TOO_LARGE, Raster, require_size
from wf.readers.libraries import damage_reported

_FORMATS = ("PNG", "TIFF", "JPEG", "BMP", "GIF")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ORIENTATION, _GDAL_NODATA = 274, 42113  # TIFF tags
_JPEG_CODECS = (6, 7)
_MOST_PAGES = 100  # a pyramid that halves each time has far fewer


def decode_image(path: Path, legacy: bool) -> Raster:
    """Format 1 read TIFF with Pillow alone."""
    with path.open("rb") as file:
        is_tiff = file.read(4) in _TIFF_MARKS
    return _tiff(path) if is_tiff and not legacy else _by_pillow(path)


def _by_pillow(path: Path, page: int | None = None) -> Raster:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(file, formats=_FORMATS)
            if page:
                image.seek(page)
            require_size(image.width * image.height)
            # A camera's JPEG carries its preview as a second frame.
            if page is None and image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
                raise InputError(STACK)
            ImageOps.exif_transpose(image, in_place=True)
            deep = image.mode == "F" or image.mode.startswith("I")
            grey = image.mode in ("1", "L") and not image.has_transparency_data
            return Raster(
                np.asarray(image if deep or grey else image.convert("RGBA")),
                np.asarray(image) if image.mode == "P" else None,
                lossy=image.format in ("JPEG", "MPO"),
            )
        except Image.DecompressionBombError:
            raise InputError(TOO_LARGE) from None
        except InputError:
            raise
        except UnidentifiedImageError:
            raise InputError("this is no image that wf can read; save it as an 8-bit PNG") from None
        except (
            OSError,
            ValueError,
            SyntaxError,
            TypeError,
            EOFError,
            LookupError,
            OverflowError,
            struct.error,
        ) as error:
            raise InputError(f"the image is damaged ({error}); save it again") from None


def _tiff(path: Path) -> Raster:
    import tifffile

    with damage_reported("tifffile", "the image"), tifffile.TiffFile(path) as file:
        pages: list[Any] = [page for _, page in zip(range(_MOST_PAGES), file.pages, strict=False)]
        page = _full_size(pages)
        require_size(max(page.imagelength * page.imagewidth, page.tilelength * page.tilewidth))
        # ImageJ writes one page's tags for a stack of over 4 GB, and says so in the description.
        if page.imagedepth > 1 or (file.imagej_metadata or {}).get("images", 1) > 1:
            raise InputError(STACK)
        lossy = page.compression in _JPEG_CODECS
        if page.photometric not in (0, 1) or (page.samplesperpixel == 2 and any(page.extrasamples)):
            return _by_pillow(path, page.index)._replace(lossy=lossy)  # in colour, or with alpha
        if page.samplesperpixel > 1:
            raise InputError(STACK)
        if page.dtype is None or page.dtype.kind not in "biuf":
            raise InputError("its pixels are not real numbers; save it as integers or floats")
        values = _grey_values(path, page)
        return Raster(values, None, _no_data(values, page), page.photometric == 0, lossy)


def _full_size(pages: list[Any]) -> Any:
    """The one image among its reduced copies, which not every program marks as such."""
    images = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
    first, *rest = sorted(images, key=lambda page: -page.imagewidth)
    for other in rest:
        ratio = other.imagewidth / first.imagewidth
        if ratio > 0.75 or abs(ratio * first.imagelength - other.imagelength) > 2:
            raise InputError(STACK)
    return first


def _grey_values(path: Path, page: Any) -> NDArray:
    try:
        values = page.asarray(maxworkers=1).reshape(page.imagelength, page.imagewidth)
    except (ValueError, NotImplementedError, ImportError) as error:
        # The oldest tifffile allowed says only that a fax code is not supported.
        if "imagecodecs" not in str(error) and "not supported" not in str(error):
            raise
    else:
        turn = page.tags.valueof(_ORIENTATION, 1)
        values = values.T if turn in (5, 6, 7, 8) else values
        return values[:: -1 if turn in (3, 4, 7, 8) else 1, :: -1 if turn in (2, 3, 6, 7) else 1]
    # Pillow has the codecs that tifffile lacks on its own: LZW, JPEG, the fax codes and others.
    try:
        values = _by_pillow(path, page.index).pixels
    except InputError as error:
        raise InputError(
            f"its {page.bitspersample}-bit pixels cannot be unpacked ({error}), or it needs "
            "`pip install imagecodecs`"
        ) from None
    if page.photometric == 0 and page.bitspersample <= 8:
        values = ~values  # Pillow has turned these over
    if page.bitspersample in (2, 4):
        values = values // (255 // (2**page.bitspersample - 1))  # and stretched these
    return values.astype(page.dtype)


def _no_data(values: NDArray, page: Any) -> NDArray[np.bool_] | None:
    try:
        mark = float(page.tags.valueof(_GDAL_NODATA, "").replace(",", "."))
    except ValueError:
        return None
    with np.errstate(over="ignore"):
        missing = np.isnan(values) if math.isnan(mark) else values == mark
    return missing if missing.any() else None
