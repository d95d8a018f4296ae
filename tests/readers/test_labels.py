"""Label images, in every container, and TIFF's own ways to hold a mask."""

import numpy as np
import pytest
import shapely
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from support.outlines import signed_area

import wf
from wf._ext import labels as kernel

CELLS = np.zeros((20, 30), dtype=np.uint8)
CELLS[2:12, 2:12], CELLS[2:8, 12:22], CELLS[5:8, 5:8] = 1, 2, 3
AREAS = [[100, -9], [60], [9]]
MASK = CELLS == 2
COLOURS = np.array([[0, 0, 0], [255, 0, 0], [0, 0, 254], [0, 0, 255]], dtype=np.uint8)

random_labels = arrays(
    np.uint8,
    array_shapes(min_dims=2, max_dims=2, min_side=3, max_side=12),
    elements=st.integers(0, 3),
    fill=st.nothing(),
).filter(np.any)


def areas(objects):
    return [sorted(map(signed_area, each.curves), reverse=True) for each in objects]


def saved(path, pixels, **options):
    if path.suffix == ".npy":
        np.save(path, pixels)
    elif path.suffix == ".tif":
        tifffile.imwrite(path, pixels, **options)
    else:
        (Image.fromarray(pixels) if isinstance(pixels, np.ndarray) else pixels).save(
            path, **options
        )
    return path


def edges(rings):
    """Each ring's steps from one corner of a pixel to the next."""
    for ring in rings:
        for start, end in zip(ring, np.roll(ring, -1, axis=0), strict=True):
            step = np.sign(end - start)
            for k in range(np.abs(end - start).max()):
                yield (*(start + k * step).tolist(), *step.tolist())


@given(random_labels)
def test_the_kernel_traces_each_edge_of_a_label_once(image):
    framed = np.pad(image, 1)
    corners, ends, values = kernel.trace(framed, 0)
    assert len(corners) == ends[-1] == kernel.count_points(framed, 0)
    rings = np.split(corners, ends[:-1])
    # For each neighbour of a pixel: the corner at which the edge towards it starts, and its step.
    sides = {
        (0, -1): (0, 0, 1, 0),
        (1, 0): (1, 0, 0, 1),
        (0, 1): (1, 1, -1, 0),
        (-1, 0): (0, 1, 0, -1),
    }
    for label in np.unique(image[image > 0]):
        plain = [
            (i + a, j + b, *step)
            for i, j in np.argwhere(framed == label).tolist()
            for (di, dj), (a, b, *step) in sides.items()
            if framed[i + di, j + dj] != label
        ]
        own = [ring for ring, value in zip(rings, values, strict=True) if value == label]
        assert sorted(edges(own)) == sorted(plain)


@given(random_labels, st.integers(1, 3))
def test_random_labels_give_their_pixels_back_and_share_their_borders(
    tmp_path_factory, image, zoom
):
    image = np.kron(image, np.ones((zoom, zoom), dtype=np.uint8))
    objects = wf.read(saved(tmp_path_factory.getbasetemp() / "a.npy", image), labels=True)
    shapes = [shapely.geometry.shape(each) for each in objects]
    rows, columns = np.indices(image.shape)
    assert [int(each.name) for each in objects] == np.unique(image[image > 0]).tolist()
    for each, shape in zip(objects, shapes, strict=True):
        pixels = image == int(each.name)
        assert (shapely.contains_xy(shape, columns, len(image) - 1 - rows) == pixels).all()
        assert sum(map(signed_area, each.curves)) == shape.area == pixels.sum()
        assert all(shapely.linearrings(curve).is_simple for curve in each.curves)
    # A valid coverage has no overlap, and the same points on both sides of each border.
    assert shapely.coverage_is_valid(shapes)


@pytest.mark.parametrize("suffix", [".tif", ".npy"])
@pytest.mark.parametrize(
    ("dtype", "values"),
    [
        ("u1", [1, 2, 255]),
        (">u2", [300, 301, 65535]),
        ("i2", [-7, -1, 5]),
        ("u4", [2**31, 2**31 + 1, 2**32 - 1]),
        ("i8", [2**60, 2**60 + 1, 2**60 + 2]),
        ("u8", [1, 2**63, 2**64 - 1]),
        ("f2", [1, 2, 3]),
        ("f4", [0.1, 0.5, 7]),
        ("f8", [20, 2**40, 2**40 + 1]),
    ],
)
def test_labels_of_any_type(tmp_path, suffix, dtype, values):
    objects = wf.read(saved(tmp_path / f"a{suffix}", np.array([0, *values], dtype=dtype)[CELLS]))
    assert [each.name for each in objects] == list(map(str, values))
    assert areas(objects) == AREAS


def paletted():
    picture = Image.fromarray(CELLS)
    picture.putpalette(COLOURS.ravel().tolist())
    return picture


@pytest.mark.parametrize(
    ("name", "pixels", "names"),
    [
        ("palette.png", paletted(), ["1", "2", "3"]),
        ("grey as colour.png", np.dstack([CELLS] * 3), ["1", "2", "3"]),
        ("grey on white.png", np.uint8([255, 0, 90, 180])[CELLS], ["0", "90", "180"]),
        ("colour.png", COLOURS[CELLS], ["#ff0000", "#0000fe", "#0000ff"]),
        ("colour.tif", COLOURS[CELLS], ["#ff0000", "#0000fe", "#0000ff"]),
        ("on white.npy", ~COLOURS[CELLS], ["#00ffff", "#ffff01", "#ffff00"]),
        (
            "on clear.png",
            np.dstack([COLOURS[[3, 0, 1, 2]][CELLS], np.uint8(255) * (CELLS > 0)]),
            ["#000000", "#ff0000", "#0000fe"],
        ),
    ],
)
def test_palette_and_colour_labels(tmp_path, name, pixels, names):
    objects = {each.name: each for each in wf.read(saved(tmp_path / name, pixels))}
    assert len(objects) == 3
    assert areas(map(objects.get, names)) == AREAS


def test_thin_lines_of_255_do_not_hide_a_label(tmp_path):
    image = MASK.astype(np.uint8)
    image[1, 11:23] = image[8, 11:23] = 255
    assert areas(wf.read(saved(tmp_path / "a.png", image))) == [[60], [12, 12]]


def test_an_enlarged_antialiased_mask_is_no_set_of_labels(tmp_path):
    cover = np.clip(10.5 - np.hypot(*(np.indices((30, 30)) - 14.3)), 0, 1)
    image = np.kron(255 * cover, np.ones((2, 2))).astype(np.uint8)
    with pytest.warns(UserWarning, match="is read as a mask"):
        objects = wf.read(saved(tmp_path / "a.png", image))
    assert areas(objects) == [[pytest.approx(400 * np.pi, rel=0.01)]]


def test_labels_of_a_few_pixels_are_detected(tmp_path):
    image = np.kron(np.arange(100, 2600, 100).reshape(5, 5), [[0, 0, 0], [0, 1, 1], [0, 1, 0]])
    assert areas(wf.read(saved(tmp_path / "a.npy", image))) == [[3]] * 25


def test_the_keys_overrule_detection(tmp_path):
    path = saved(tmp_path / "a.png", np.uint8([0, 254, 255, 255])[CELLS])
    assert areas(wf.read(path, select=254)) == AREAS[:1]
    assert areas(wf.read(path, labels=False)) == [[pytest.approx(159.5, abs=0.2)]]
    with pytest.warns(UserWarning, match="more than two flat tones"):
        wf.read(path, invert=False)
    assert areas(wf.read(saved(tmp_path / "b.png", MASK), labels=True)) == [[60]]


def test_an_object_maps_back_to_rows_and_columns(tmp_path):
    (cell,) = wf.read(saved(tmp_path / "a.png", CELLS), select=2)
    assert shapely.polygons(cell.to_file(cell.curves[0])).bounds == (11.5, 1.5, 21.5, 7.5)


def no_data(mark):
    return {"extratags": [(42113, "s", 0, str(mark))]}


STRIP = np.indices(MASK.shape)[1] > 25


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("pixels", "options"),
    [
        (np.where(STRIP, 255, MASK).astype("u1"), no_data(255)),
        (np.where(STRIP, np.nan, MASK).astype("f4"), no_data("nan")),
        (np.where(STRIP, np.finfo("f4").min, MASK).astype("f4"), no_data(-3.4028234663852886e38)),
        (np.where(MASK, 1, -9999).astype("i2"), no_data(-9999)),
        (MASK.astype("u8") + 2**62, {"bigtiff": True}),
        (MASK.astype("u4") * (2**32 - 1), {"compression": "zlib", "tile": (16, 16)}),
        (~MASK * np.uint16(60000), {"photometric": "miniswhite"}),
        (~MASK, {"photometric": "miniswhite"}),
        (MASK[None, None].astype("f8"), {}),
    ],
)
def test_a_tiffs_light_shape(tmp_path, pixels, options):
    assert areas(wf.read(saved(tmp_path / "a.tif", pixels, **options), invert=False)) == [[59.5]]


@pytest.mark.parametrize(
    ("pixels", "codec", "expected"),
    [(CELLS.astype("u2"), "tiff_lzw", AREAS), (MASK, "group4", [[59.5]])],
)
def test_codecs_that_tifffile_lacks(tmp_path, pixels, codec, expected):
    assert areas(wf.read(saved(tmp_path / "a.tiff", pixels, compression=codec))) == expected


@pytest.mark.parametrize("turn", range(1, 9))
def test_a_tiff_is_turned_as_pillow_turns_it(tmp_path, turn):
    path = saved(tmp_path / "a.tif", MASK.astype("u1"), extratags=[(274, "H", 1, turn)])
    np.testing.assert_array_equal(wf.read(path)[0].curves, wf.read(path, legacy=True)[0].curves)


@pytest.mark.parametrize("marked", [0, 1])
def test_reduced_copies_are_no_stack(tmp_path, marked):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for step in (2, 1, 4):
            file.write(CELLS[::step, ::step], subfiletype=marked * (step > 1))
    assert areas(wf.read(tmp_path / "a.tif")) == AREAS


@pytest.mark.parametrize("name", ["a.tif", "a.npy"])
def test_a_stack_of_labels_is_refused(tmp_path, name):
    with pytest.raises(wf.InputError, match="stack"):
        wf.read(saved(tmp_path / name, np.stack([CELLS] * 5)))


def test_a_mask_beside_a_runs_grid_is_no_field(tmp_path):
    np.savez(tmp_path / "grid.npz", x=np.arange(30), y=np.arange(20))
    assert areas(wf.read(saved(tmp_path / "a.npy", MASK.astype(int)))) == [[59.5]]
