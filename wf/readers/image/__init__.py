"""Images: labels, each an object, or a mask of one region."""

from pathlib import Path

from wf.errors import InputError
from wf.readers.image import labels, mask
from wf.readers.image.raster import Raster
from wf.readers.objects import Axes, Object, Reading, whole_file


def read(path: Path, reading: Reading) -> list[Object]:
    from wf.readers.image.decoding import decode_image

    try:
        return objects_in(decode_image(path, reading.legacy), reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def objects_in(raster: Raster, reading: Reading) -> list[Object]:
    """x is a pixel centre's column, and y counts up from the bottom row."""
    rows, columns = raster.pixels.shape[:2]
    if not rows * columns:
        raise InputError("the image has no pixels")
    axes = Axes(-1.0, rows - 1.0, pixels=True, page=(-0.5, -0.5, columns, rows))
    if reading.labels and reading.invert is not None:
        raise InputError("`invert` is for a mask, not for labels; remove it, or use `select`")
    if reading.labels:
        return labels.objects(labels.label_image(raster), axes)
    doubt = ""
    if reading.labels is None and not reading.legacy and not raster.lossy:
        image = labels.label_image(raster)
        verdict = labels.detect(image)
        if verdict == "labels" and reading.invert is None:
            return labels.objects(image, axes)
        if verdict != "mask":
            doubt = (
                "it has more than two flat tones, and is read as a mask of the lightest against "
                "the darkest; set `labels = false` if that is right, or else `labels = true`"
            )
    curves = mask.contours(raster, reading.invert)
    if doubt:
        reading.warn(doubt)
    return whole_file(curves, axes)
