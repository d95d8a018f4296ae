"""From a path to its curves."""

from pathlib import Path

import numpy as np

from wf.errors import InputError
from wf.geometry.arrays import Points
from wf.readers.cleaning import clean_curve


def read_curves(path: Path, *, invert: bool | None = None) -> list[Points]:
    try:
        points = np.loadtxt(path, delimiter=",", skiprows=1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    return [clean_curve(points, str(path))]


def input_files(path: Path) -> list[Path]:
    return [path]
