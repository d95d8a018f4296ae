"""A small file of each kind that people bring: as it is, damaged, and as format 1 read it."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
from support.outlines import signed_area

import wf

FILES = Path(__file__).parents[1] / "data" / "files"
with (FILES / "expected.csv").open(encoding="utf-8") as table:
    EXPECTED = {row["file"]: row for row in csv.DictReader(table)}
WARNED = {"one_flat_ring.geojson", "pandas_noindex_int.csv"}


def curves_of(path, **keys):
    with warnings.catch_warnings(record=True, action="always") as caught:
        curves = [curve for each in wf.read(path, **keys) for curve in each.curves]
    assert all(warning.category is UserWarning for warning in caught), caught[0].message
    return curves, bool(caught)


@pytest.mark.parametrize("name", EXPECTED)
def test_its_curves_and_area(name):
    curves, warned = curves_of(FILES / name)
    assert (len(curves), warned) == (int(EXPECTED[name]["curves"]), name in WARNED)
    assert sum(map(signed_area, curves)) == pytest.approx(float(EXPECTED[name]["area"]), rel=2e-3)


@pytest.mark.parametrize(
    "name", [n for n in EXPECTED if not n.endswith(("png", "tif", "npy", "roi", "zip"))]
)
def test_a_text_file_as_windows_saves_it(tmp_path, name):
    text = (FILES / name).read_text(encoding="utf-8").replace("\n", "\r\n")
    (tmp_path / name.upper()).write_bytes(text.encode("utf-16"))
    for saved, plain in zip(
        *(curves_of(p)[0] for p in (tmp_path / name.upper(), FILES / name)), strict=True
    ):
        np.testing.assert_array_equal(saved, plain)


# The signed areas of the curves that release 0.1.0 gave.
FORMAT_1 = {
    "labels_7_8_touching.png": [797.394],
    "labels_void255.png": [399.5],
    "mask_nodata.tif": [119.5],
    "napari_ellipse.csv": [200.0],
    "pandas_noindex_int.csv": [250.0],
    "lednicer.dat": [2.4825],
    "qupath_parent.geojson": [10000.0, -200.0, -600.0],
    "shape_on_shape.svg": [6400.0, -1600.0],
    "overlap_shapes.svg": [2500.0, 2500.0],
    "clear_box_last.svg": [-200.0, 10000.0],
    "cad_lines_hole.svg": [78.5396],
    "nested_viewport.svg": [3600.0],
    "s_after_q.svg": [153.333],
    "css_media.svg": [25.0],
}


@pytest.mark.parametrize("name", FORMAT_1)
def test_the_reading_of_format_1_is_still_to_be_had(name):
    keys = {} if name.endswith(("svg", "json")) else {"legacy": True}
    curves, _ = curves_of(FILES / name, region="even-odd", **keys)
    assert list(map(signed_area, curves)) == pytest.approx(FORMAT_1[name], rel=1e-5)


# The number and the total area of the curves that format 2 read.
FORMAT_2 = {
    "files/clip_rule_inherited.svg": (1, 200),
    "files/group_opacity.svg": (1, 3600),
    "files/dash_names.csv": (1, 400),
    "files/hash_names.csv": (1, 200),
    "files/yolo_conf.txt": (2, 0.186214),
    "files/palette_nodata.tif": (3, 1075),
    "files/soft_edge.png": (113, 2893),
    "smoothing/landcover.tif": (20, 117.451),
}


@pytest.mark.parametrize("name", FORMAT_2)
def test_the_reading_of_format_2_is_still_to_be_had(name):
    curves, _ = curves_of(FILES.parent / name, legacy=2)
    assert (len(curves), sum(map(signed_area, curves))) == pytest.approx(FORMAT_2[name], rel=1e-5)


ROUNDS = 25
PATCHES = [
    b"",
    b"\0",
    b"\xff\xff\xff\x7f",
    b"-",
    b"0",
    b"1e999",
    b"1e-320",
    b"nan",
    b",",
    b"\n",
    b'"',
    b"(",
    b" ",
]


def mutated(data, rng):
    for _ in range(rng.integers(1, 4)):
        at, size = rng.integers(len(data) + 1), rng.integers(0, 5)
        # A binary format's structure is mostly at its start.
        at %= 300 if rng.random() < 0.5 else len(data) + 1
        patch = [PATCHES[rng.integers(len(PATCHES))], rng.bytes(size), data[at // 2 : at // 2 + 20]]
        patch = patch[rng.choice(3, p=[0.5, 0.35, 0.15])]
        data = data[:at] + patch + data[at + (len(patch) if rng.random() < 0.6 else size) :]
    return data if rng.random() < 0.95 else data[: rng.integers(len(data) + 1)]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_damaged_file_gives_curves_or_a_clear_error(tmp_path, capfd, name):
    rng, path = np.random.default_rng(list(name.encode())), tmp_path / name
    for _ in range(ROUNDS):
        path.write_bytes(mutated((FILES / name).read_bytes(), rng))
        try:
            curves, message = curves_of(path)[0], ""
        except wf.InputError as error:
            curves, message = [], str(error)
        assert curves or message.startswith(str(path))
        assert all(len(curve) >= 3 and np.isfinite(curve).all() for curve in curves)
    out, err = capfd.readouterr()
    assert not out
    assert not err or name == "labels_zstd.tif"  # libtiff unpacks it, and Pillow cannot hush that
