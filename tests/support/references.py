"""Reference solutions, and the real outlines where a checkout has them beside it.

The references come from a Fourier solver in tangent angle and length, with which an unrelated
polygon scheme agrees. They are stored as 512 points at equal arc length.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample

REFERENCE = Path(__file__).parents[1] / "data" / "reference"
OUTLINES = Path(__file__).parents[3] / "shared" / "outlines"

TIMES = {
    "ellipse": [0.1, 1.0, 2.56],
    "clover": [0.001, 0.005, 0.01],
    "square": [0.001, 0.01, 0.1],
    "rounded-astroid": [0.0005, 0.005],
}


def reference_curve(shape, time, points=8192):
    """The curve, interpolated so finely that its chords add no error."""
    stored = np.loadtxt(REFERENCE / f"{shape}-t{time:g}.csv", delimiter=",", skiprows=1)
    return np.ascontiguousarray(resample(stored, points))


def reference_values(shape, time):
    with (REFERENCE / "values.csv").open() as file:
        for row in csv.DictReader(file):
            if row.pop("shape") == shape and float(row["time"]) == time:
                return {key: float(value) for key, value in row.items()}
    raise KeyError((shape, time))


def real_outline(name):
    """The path of an outline whose licence keeps it out of this repository."""
    if not (OUTLINES / name).exists():
        pytest.skip(f"the real outline {name} is not beside this checkout")
    return OUTLINES / name
