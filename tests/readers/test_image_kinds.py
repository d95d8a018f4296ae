"""Images whose tones or depth could be misread, and images that are in memory."""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from scipy.ndimage import gaussian_filter
from support.outlines import signed_area

import wf
from wf.readers import read_curves

FILES = Path(__file__).parents[1] / "data" / "files"
LABELS = np.zeros((30, 60), dtype=np.uint16)
LABELS[5:15, 5:25], LABELS[15:25, 20:50] = 1, 2


def areas(source, **keys):
    return {each.name: sum(map(signed_area, each.curves)) for each in wf.read(source, **keys)}


def test_a_label_that_holds_the_border_is_named():
    with pytest.warns(UserWarning, match="2, which holds the border"):
        assert areas(FILES / "classes_no_zero.png") == {"1": 200, "2": 5000, "3": 200}


@pytest.mark.parametrize(("name", "word"), [("labelme.json", "LabelMe"), ("coco.json", "COCO")])
def test_other_json_is_refused_by_name(name, word):
    with pytest.raises(wf.InputError, match=word):
        wf.read(FILES / name)


def test_zstd_needs_no_other_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    assert areas(FILES / "labels_zstd.tif") == {"1": 200, "2": 200}


def deep_png(path, samples):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    rows, columns, channels = samples.shape
    head = struct.pack(">IIBBBBB", columns, rows, 16, {2: 4, 3: 2, 4: 6}[channels], 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in samples))
    chunks = chunk(b"IHDR", head) + chunk(b"IDAT", data) + chunk(b"IEND", b"")
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)


OPAQUE = np.full_like(LABELS, 0xFFFF)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize(
    "channels",
    [
        [LABELS] * 3,
        [LABELS, 0 * LABELS, 7 * LABELS],
        [LABELS, 1000 * (LABELS > 0), 0 * LABELS, OPAQUE],
        [LABELS, OPAQUE],
    ],
)
def test_labels_in_the_low_bytes_of_16_bit_colours(tmp_path, suffix, channels):
    samples, path = np.dstack(channels).astype(np.uint16), tmp_path / f"a{suffix}"
    if suffix == ".png":
        deep_png(path, samples)
    else:
        extra = ["unassalpha"] * (len(channels) != 3)
        photometric = "rgb" if len(channels) > 2 else "minisblack"
        tifffile.imwrite(path, samples, photometric=photometric, extrasamples=extra or None)
    assert list(areas(path).values()) == [200, 300]


def test_16_bit_labels_with_a_palette(tmp_path):
    colours = np.random.default_rng(0).integers(0, 2**16, (3, 2**16), dtype=np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", 300 * LABELS, photometric="palette", colormap=colours)
    assert areas(tmp_path / "a.tif") == {"300": 200, "600": 300}


@pytest.mark.parametrize("samples", [2, 3, 4])
def test_an_edge_that_counts_its_samples_is_a_mask(samples):
    y, x = (np.mgrid[: 60 * samples, : 60 * samples] + 0.5) / samples
    counts = (np.hypot(x - 30.2, y - 29.7) < 20).reshape(60, samples, 60, samples).sum(axis=(1, 3))
    assert areas(counts) == {"array": pytest.approx(400 * np.pi, rel=5e-3)}


def test_a_faint_and_noisy_mask_is_no_map_of_classes():
    noise = np.random.default_rng(0).binomial(8, 0.5, LABELS.shape)
    assert areas(20 + 16 * (LABELS == 2) + noise) == {"array": pytest.approx(300, rel=0.02)}


def test_a_rim_round_each_cell_is_a_label():
    y, x = np.mgrid[:60, :60]
    radii = np.hypot(x - 30, y - 30)
    assert list(areas(np.digitize(-radii, [-21, -20]))) == ["1", "2"]


@pytest.mark.parametrize("usual", range(7))
def test_ragged_classes_are_labels_or_are_doubted(usual, recwarn):
    fields = np.random.default_rng(usual).normal(size=(7, 40, 40))
    fields = gaussian_filter(fields, (0, 0.7, 0.7))
    fields[usual] += 2 * fields.std()
    codes = np.array([11, 21, 22, 41, 42, 81, 90], dtype=np.uint8)
    found = areas(codes[fields.argmax(axis=0)])
    doubted = any("labels = true" in str(each.message) for each in recwarn)
    assert len(found) == 7 or (doubted and usual in (0, 5, 6))


@pytest.mark.parametrize("image", [LABELS, LABELS > 0, LABELS.astype(float)])
def test_an_array_is_read_as_its_file_is(tmp_path, image):
    np.save(tmp_path / "array.npy", image)
    for ours, theirs in zip(wf.read(image), wf.read(tmp_path / "array.npy"), strict=True):
        assert (ours.name, ours.axes) == (theirs.name, theirs.axes)
        np.testing.assert_array_equal(ours.curves, theirs.curves)


@pytest.mark.parametrize("array", [np.ones((9, 2)), np.ones(9), np.ones((5, 9, 9)), np.array("a")])
def test_an_array_that_is_no_image_is_refused(array):
    with pytest.raises(wf.InputError, match="shape"):
        wf.read(array)


def test_the_files_own_coordinates_overlay_it():
    (cell,) = wf.read(LABELS, select=[1], coordinates="file")
    (points,) = cell.curves
    assert [*points.min(axis=0), *points.max(axis=0)] == [4.5, 4.5, 24.5, 14.5]
    assert signed_area(points) == 200
    np.testing.assert_array_equal(cell.to_file(points), points)
    with pytest.raises(wf.InputError, match="plane"):
        wf.read(LABELS, coordinates="pixels")


@pytest.mark.parametrize("labels", [True, False])
def test_traced_curves_have_their_regions_on_the_left(tmp_path, labels):
    """`wf.read` relies on it."""
    from wf.geometry.orientation import orient
    from wf.geometry.outline import Outline

    np.save(tmp_path / "a.npy", np.pad(np.random.default_rng(0).random((30, 30)) < 0.6, 1))
    curves = read_curves(tmp_path / "a.npy", labels=labels)
    assert {np.sign(signed_area(curve)) for curve in curves} == {-1, 1}
    for curve, outline in zip(curves, orient(list(map(Outline, curves))), strict=True):
        np.testing.assert_array_equal(curve, outline.points)


def test_split_numbers_the_pieces_that_min_area_leaves():
    image = np.zeros((30, 60), dtype=np.uint8)
    image[1, 1] = image[5:25, 5:25] = image[5:10, 40:45] = 9
    image[10:20, 10:20] = 0
    image[13:16, 13:16] = 9
    found = areas(image, labels=True, split=True, min_area=2)
    assert sorted(found) == ["9.1", "9.2", "9.3"]
    assert sorted(found.values()) == [9, 25, 300]
