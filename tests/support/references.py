"""Reference solutions, and the real outlines where a checkout has them beside it.

`python tests/support/references.py` computes the references anew, with `high-order`. It writes
nothing unless `spectral`, which shares no discretisation with it, agrees on the smooth curves, and
a fine `adaptive` run on the others. A curve is stored as points at equal arc length, and stands for
their trigonometric interpolant.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample

import wf
from wf.geometry.fourier import measure_fourier, upsampled
from wf.geometry.interpolation import deviation

REFERENCE = Path(__file__).parents[1] / "data" / "reference"
OUTLINES = Path(__file__).parents[3] / "shared" / "outlines"

TIMES = {
    "ellipse": [0.1, 1.0, 2.56],
    "clover": [0.001, 0.005, 0.01],
    "square": [0.001, 0.01, 0.1],
    "rounded-astroid": [0.0005, 0.005],
}
CURVES = {shape: {"shape": shape} for shape in TIMES}
CURVES["rounded-astroid"] = {"file": str(REFERENCE / "rounded-astroid-t0.csv")}
_POINTS = 1024


def reference_curve(shape, time, points=8192):
    """The curve, interpolated so finely that its chords add no error."""
    stored = np.loadtxt(REFERENCE / f"{shape}-t{time:g}.csv", delimiter=",", skiprows=1)
    return np.ascontiguousarray(resample(stored, points))


def distance_from_reference(points, shape, time):
    """The largest, which is measured to about 1e-11."""
    stored = np.loadtxt(REFERENCE / f"{shape}-t{time:g}.csv", delimiter=",", skiprows=1)
    return _distance(points, stored)


def _distance(points, stored):
    return deviation(np.ascontiguousarray(points), [upsampled(measure_fourier(stored), 8)], 1e-13)


def run_to_reference_times(shape, **tables):
    time = {"end": TIMES[shape][-1], "frames": 1, "at": TIMES[shape][:-1]}
    result = wf.run({"curve": CURVES[shape], "time": time, **tables})
    assert result.times.tolist() == [0, *TIMES[shape]]
    return result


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


def regenerate():
    files, rows = {}, ["shape,time,energy,length,area"]
    for shape, times in TIMES.items():
        finest = {"scheme": "high-order", "tolerance": 1e-11}
        result = run_to_reference_times(shape, lagrangian=finest, output={"points": _POINTS})
        check, allowed = {"scheme": "spectral", "nodes": 1024, "tolerance": 1e-12}, 1e-9
        if shape not in ("ellipse", "clover"):
            check, allowed = {"nodes": 12_288, "tolerance": 1e-8}, 1e-6
        other = run_to_reference_times(shape, lagrangian=check)
        for frame, time in enumerate(times, start=1):
            (points,) = result.curves[frame]
            apart = _distance(other.curves[frame][0], points)
            print(f"{shape}, t = {time:g}: the two schemes lie {apart:.1e} apart")
            assert apart < allowed
            lines = (f"{x:.11f},{y:.11f}" for x, y in points)
            files[f"{shape}-t{time:g}.csv"] = ["x,y", *lines]
            values = (f"{result.frames[name][frame]:.9f}" for name in ("energy", "length", "area"))
            rows.append(",".join([shape, f"{time:g}", *values]))
    for name, lines in (files | {"values.csv": rows}).items():
        (REFERENCE / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    regenerate()
