"""Label images: each value or colour is an object, bounded by the edges of its pixels."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wf._ext import labels as kernel
from wf.errors import InputError
from wf.limits import MAX_NODES, MAX_OBJECTS
from wf.readers.image.raster import Raster, border
from wf.readers.objects import Axes, Object

# Colours are packed as 0xRRGGBBAA, and every clear pixel is 0.
_BLACK, _WHITE = 0x000000FF, 0xFFFFFFFF
_FEW = 16  # values: more than most maps of classes have, and fewer than an antialiased edge


class LabelImage(NamedTuple):
    values: NDArray  # [row from the top, column]
    background: Any  # one of the values' type, which need not occur
    name: Callable[[Any], str]
    numeric: bool  # whether the values are quantities, and not colours or a palette's indices


def label_image(raster: Raster) -> LabelImage:
    pixels = raster.pixels
    if pixels.ndim == 3:
        colours = np.ascontiguousarray(pixels).view(">u4")[..., 0].astype(np.uint32)
        colours[pixels[..., 3] == 0] = 0
        if raster.indices is not None:
            return _by_palette(raster.indices, colours)
        is_grey = all((pixels[..., 0] == pixels[..., channel]).all() for channel in (1, 2))
        if not is_grey or (pixels[..., 3] < 255).any():
            return LabelImage(colours, _ground_colour(colours), _colour_name, numeric=False)
        pixels = pixels[..., 0]
    values = pixels.astype(np.uint8) if pixels.dtype == bool else pixels
    if values.dtype.kind == "f":
        values = values.astype(np.float64 if values.itemsize > 8 else values.dtype) + 0  # not −0
    paper = values.dtype == np.uint8 and _fills_border(values == 255)
    background = values.dtype.type(255 * paper)
    if raster.missing is not None:
        values = np.where(raster.missing, background, values)
    return LabelImage(values, background, _number_name, numeric=True)


def detect(image: LabelImage) -> Literal["labels", "mask", "doubtful"]:
    """Labels are three or more values that lie in patches; a mask's others are edges or noise."""
    values = image.values
    flat = values.ravel()
    changes = flat[1:] != flat[:-1]
    if np.count_nonzero(changes) > MAX_NODES:
        return "mask"  # noise: too many borders to trace, and slow to sort
    starts = np.append(0, np.flatnonzero(changes) + 1)
    tones, tone_of_run = np.unique(flat[starts], return_inverse=True)
    if len(tones) < 3 or not np.isfinite(tones).all():
        return "mask"
    if image.numeric and np.abs(tones.astype(float)).max() <= _FEW and not (tones % 1).any():
        return "labels"  # an antialiased edge would have used a wider range
    areas = np.bincount(tone_of_run, np.diff(starts, append=flat.size))
    is_flat = _lie_in_patches(values, starts, tone_of_run, areas)
    if is_flat.sum() >= max(3, len(tones) / 2):
        return "doubtful" if _is_shaded(tones, areas, tone_of_run) else "labels"
    if image.numeric and len(tones) <= _FEW and is_flat.sum() >= 2:
        # Thin lines of 255 around labels 0 and 1 are no edge between the two.
        (low, high), levels = tones[is_flat][[0, -1]].astype(float), tones.astype(float)
        if np.ptp(levels) > 2 * (high - low) and not (tones % 1).any():
            return "labels"
    third_tones = np.sort(areas[is_flat])[:-2].sum()
    return "doubtful" if third_tones > areas[~is_flat].sum() / 4 else "mask"


def _lie_in_patches(
    values: NDArray, starts: NDArray[np.intp], tone_of_run: NDArray[np.intp], areas: NDArray
) -> NDArray[np.bool_]:
    """For each tone: has it a block of 2 × 2 for every four pixels, or is it one small patch?"""

    def per_tone(marked: NDArray[np.bool_]) -> NDArray:
        return np.bincount(tone_of_run, np.add.reduceat(marked.ravel(), starts, dtype=np.intc))

    below, blocks = np.zeros((2, *values.shape), dtype=bool)
    below[:-1] = values[:-1] == values[1:]
    blocks[:, :-1] = below[:, :-1] & below[:, 1:] & (values[:, :-1] == values[:, 1:])
    across, down = areas - np.bincount(tone_of_run), per_tone(below)  # pairs of equal neighbours
    return (4 * per_tone(blocks) >= areas) | (
        (across > 0) & (down > 0) & (across + down >= areas - 1)
    )


def _is_shaded(tones: NDArray, areas: NDArray, tone_of_run: NDArray[np.intp]) -> bool:
    """Whether flat tones are the bands of a slope, or an antialiased edge that was enlarged."""
    steps, last = np.abs(np.diff(tone_of_run)), len(tones) - 1
    if len(tones) > _FEW and (steps <= 1).mean() > 0.9:  # each borders only on the next
        return True
    # The two extremes are the largest, and the others are thin lines that mostly lie between them.
    lead = areas[[0, -1]].min() / areas[1:-1].max()
    runs = np.bincount(tone_of_run)
    thin = 3 * areas[1:-1].sum() / runs[1:-1].sum() < (areas / runs)[[0, -1]].min()
    direct = np.count_nonzero(steps == last) / (2 * runs[-1])
    counts_up = (np.diff(tones.astype(float)) == 1).all()  # as labels are numbered
    is_edge = (len(tones) > 3 and lead > 1 and thin) or (len(tones) > _FEW and lead > 3)
    return bool(is_edge and direct < 0.75 and not counts_up)


def objects(image: LabelImage, axes: Axes) -> list[Object]:
    """In the order of their labels."""
    values = image.values.astype(image.values.dtype.newbyteorder("="), copy=False)
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise InputError("some pixels are NaN or infinite; give them the background's value")
    unsigned = f"u{values.itemsize}"
    background = int(np.array(image.background, dtype=values.dtype).view(unsigned))
    framed = np.full(np.add(values.shape, 2), background, dtype=unsigned)
    framed[1:-1, 1:-1] = values.view(unsigned)
    if kernel.count_points(framed, background) > MAX_NODES:
        raise InputError(f"its labels' borders have more than {MAX_NODES:,} points; crop it")
    corners, ends, bits = kernel.trace(framed, background)
    labels, label_of_ring = np.unique(bits.view(values.dtype), return_inverse=True)
    if not len(labels):
        raise InputError("the image is all background, so it shows no label")
    if len(labels) > MAX_OBJECTS:
        raise InputError(f"it has more than {MAX_OBJECTS:,} labels; crop it")
    points = np.column_stack([corners[:, 1] - 1.5, len(values) + 0.5 - corners[:, 0]])
    found = [Object(image.name(label), [], {}, axes) for label in labels]
    start = 0
    for index, end in zip(label_of_ring.tolist(), ends.tolist(), strict=True):
        found[index].curves.append(points[start:end])
        start = end
    return found


def _by_palette(indices: NDArray[np.uint8], colours: NDArray[np.uint32]) -> LabelImage:
    """Index 0 is the background, unless some are clear, or white or black lies all round."""
    for ground in (colours == 0, colours == _WHITE, colours == _BLACK):
        if ground.any() and (_fills_border(ground) or (colours[ground][0] == 0)):
            # A palette may have one colour twice; only the clear ones are merged.
            background = np.bincount(indices[ground]).argmax().astype(np.uint8)
            merged = np.where(colours == 0, background, indices)
            return LabelImage(merged, background, str, numeric=False)
    return LabelImage(indices, np.uint8(0), str, numeric=False)


def _ground_colour(colours: NDArray[np.uint32]) -> int:
    """What is clear; or else the colour that lies all round; or else black; or else white."""
    tones, counts = np.unique(border(colours), return_counts=True)
    usual = int(tones[counts.argmax()])
    if (colours == 0).any():
        return 0
    if _fills_border(colours == usual):
        return usual
    return _BLACK if usual != _WHITE and (colours == _BLACK).any() else _WHITE


def _fills_border(where: NDArray[np.bool_]) -> bool:
    return bool(border(where).mean() > 0.75)


def _colour_name(colour: int) -> str:
    return f"#{colour >> 8:06x}" if colour & 255 == 255 else f"#{colour:08x}"


def _number_name(value: Any) -> str:
    return str(int(value)) if value % 1 == 0 else str(value)
