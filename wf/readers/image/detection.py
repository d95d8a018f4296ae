"""Whether an image holds labels, or is a mask whose other tones are its edges and its noise."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wf.limits import MAX_NODES
from wf.readers.image.labels import LabelImage

Verdict = Literal["labels", "mask", "doubtful"]

_FEW = 16  # values: more than most maps of classes have, and fewer than an antialiased edge
_MOST_CLASSES = 64  # CORINE, the largest of the common legends of land cover, has 44


def detect(image: LabelImage, format_2: bool = False) -> Verdict:
    """Labels are three or more values that lie in patches; a mask's others are edges or noise.

    Format 2 took every image of small numbers for labels, and ragged classes for a mask.
    """
    values = image.values
    flat = values.ravel()
    changes = flat[1:] != flat[:-1]
    if np.count_nonzero(changes) > MAX_NODES:
        return "mask"  # noise: too many borders to trace, and slow to sort
    starts = np.append(0, np.flatnonzero(changes) + 1)
    tones, tone_of_run = np.unique(flat[starts], return_inverse=True)
    if len(tones) < 3 or not np.isfinite(tones).all():
        return "mask"
    areas = np.bincount(tone_of_run, np.diff(starts, append=flat.size))
    if image.numeric and np.abs(tones.astype(float)).max() <= _FEW and not (tones % 1).any():
        return "labels" if format_2 else _small_numbers(values, tones, areas, tone_of_run)
    is_flat, blocks = _lie_in_patches(values, starts, tone_of_run, areas)
    if is_flat.sum() >= max(3, len(tones) / 2):
        return "doubtful" if _is_shaded(tones, areas, tone_of_run) else "labels"
    if image.numeric and len(tones) <= _FEW and is_flat.sum() >= 2:
        # Thin lines of 255 around labels 0 and 1 are no edge between the two.
        (low, high), levels = tones[is_flat][[0, -1]].astype(float), tones.astype(float)
        if np.ptp(levels) > 2 * (high - low) and not (tones % 1).any():
            return "labels"
    may_be_codes = image.numeric and len(tones) <= _MOST_CLASSES and not (tones % 1).any()
    if may_be_codes and not format_2:
        verdict = _codes(values, tones, areas, blocks)
        if verdict != "mask":
            return verdict
    third_tones = np.sort(areas[is_flat])[:-2].sum()
    return "doubtful" if third_tones > areas[~is_flat].sum() / 4 else "mask"


def _lie_in_patches(
    values: NDArray, starts: NDArray[np.intp], tone_of_run: NDArray[np.intp], areas: NDArray
) -> tuple[NDArray[np.bool_], NDArray]:
    """Which tones are flat, and how many blocks of 2 × 2 each has.

    A flat one has a block for every four pixels, or is one small patch.
    """

    def per_tone(marked: NDArray[np.bool_]) -> NDArray:
        return np.bincount(tone_of_run, np.add.reduceat(marked.ravel(), starts, dtype=np.intc))

    below, blocks = np.zeros((2, *values.shape), dtype=bool)
    below[:-1] = values[:-1] == values[1:]
    blocks[:, :-1] = below[:, :-1] & below[:, 1:] & (values[:, :-1] == values[:, 1:])
    across, down = areas - np.bincount(tone_of_run), per_tone(below)  # pairs of equal neighbours
    is_one_patch = (across > 0) & (down > 0) & (across + down >= areas - 1)
    counts = per_tone(blocks)
    return (4 * counts >= areas) | is_one_patch, counts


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


def _lie_between(values: NDArray, tones: NDArray) -> bool:
    """Whether nine in ten pixels of the middle tones have a lower neighbour and a higher one."""
    rows, columns = np.nonzero((values != tones[0]) & (values != tones[-1]))
    padded = np.pad(values, 1, mode="edge")
    around = np.array([padded[rows + i, columns + j] for i in range(3) for j in range(3)])
    own = values[rows, columns]
    between = (around.min(axis=0) < own) & (own < around.max(axis=0))
    return bool(between.mean() >= 0.9)


def _small_numbers(
    values: NDArray, tones: NDArray, areas: NDArray, tone_of_run: NDArray
) -> Verdict:
    """These are labels, unless they grade an edge between the lowest and the highest."""
    is_slope = areas[[0, -1]].min() > areas[1:-1].max() and _lie_between(values, tones)
    if not is_slope:
        return "labels"
    # A sharp edge skips levels, but seldom all of them. Rings of labels, such as a rim, skip none.
    steps = np.abs(np.diff(tone_of_run))
    if (steps == len(tones) - 1).mean() > 0.75:
        return "labels"
    skips = (steps > 1).mean() > 0.1
    if len(tones) > 3:
        return "mask" if skips else "doubtful"
    return "doubtful" if skips else "labels"


def _codes(values: NDArray, tones: NDArray, areas: NDArray, blocks: NDArray) -> Verdict:
    """Whether a few whole numbers are classes in ragged patches, as those of land cover are."""
    levels = tones.astype(float)
    is_inner = np.minimum(levels - levels[0], levels[-1] - levels) > np.ptp(levels) / 8
    is_patchy = 12 * blocks >= areas  # noise of three levels makes a block for every 27 pixels
    usual = areas.argmax()
    if is_inner[usual] and is_patchy[usual]:  # a mask is mostly of its darkest or lightest tone
        return "labels"
    if not is_inner.any() or _lie_between(values, tones):
        return "mask"
    # The tones of a thin, antialiased stroke seldom make a block, and are evenly spaced.
    steps = np.diff(levels)
    multiples = steps / steps.min()
    is_even = np.abs(multiples - multiples.round()).max() <= 0.1 and steps.min() > 2
    if is_patchy[is_inner].all() and is_inner.sum() > 1:
        return "doubtful" if is_even else "labels"
    return "doubtful" if len(tones) <= _FEW and not is_even else "mask"
