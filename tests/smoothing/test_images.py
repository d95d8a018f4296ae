"""Images in and out: their edges, their types, their slices and their place on the ground."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import tifffile
from PIL import Image
from roifile import ImagejRoi
from shapely.geometry import shape
from support.smoothing import (
    SAMPLES,
    assert_guarantees,
    disc_mask,
    random_labels,
    read_geojson,
    regions_of_labels,
    rows_of,
    smooth,
)

import wf

LABELS = np.pad(random_labels(3, side=30, count=4), [(2, 0), (3, 7)]).astype(np.uint8)
LAND = tifffile.imread(SAMPLES / "landcover.tif")


def painted(name):
    """The labels of the pixels whose centres the smooth outlines hold, by Shapely."""
    assert smooth(f"{name} -o outlines.geojson") == 0
    y, x = np.indices(LABELS.shape)
    regions = read_geojson(Path("outlines.geojson"))
    return sum(int(label) * shapely.contains_xy(region, x, y) for label, region in regions.items())


def test_an_images_edge_is_a_wall():
    y, x = np.mgrid[:40, :40]
    cut = np.hypot(x - 3, y - 10) < 8
    near = (y == 38) & (x > 10) & (x < 25)  # which swells as it draws in
    np.save("in.npy", image := cut + 2 * near)
    assert smooth("in.npy --scale 30 -o out.geojson") == 0
    from_arrays = wf.smooth(wf.read(image, coordinates="file"), 30)
    for after in (list(read_geojson(Path("out.geojson")).values()), list(map(shape, from_arrays))):
        assert_guarantees(list(regions_of_labels(image).values()), after)
        assert after[0].bounds[0] == -0.5
        assert after[0].intersection(shapely.LineString([(-0.5, 0), (-0.5, 40)])).length == 15
        assert after[1].bounds[3] <= 39.5
        assert after[1].length < 15


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int32", "uint64", "float32"])
def test_labels_come_back_in_their_type(dtype):
    tifffile.imwrite("in.tif", LABELS.astype(dtype), resolution=(4, 4), resolutionunit="centimeter")
    assert smooth("in.tif -o out.tif") == 0
    with tifffile.TiffFile("out.tif") as file:
        after, page = file.asarray(), file.pages[0]
        assert (page.resolution, page.resolutionunit) == ((4, 4), 3)
    assert after.dtype == dtype
    assert (after == painted("in.tif")).all()
    assert 0 < (after != LABELS).mean() < 0.05


@pytest.mark.parametrize("mode", ["L", "I;16", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("kind", ["png", "tif"])
def test_a_png_comes_back_in_its_mode_and_colours(mode, kind):
    np.save("in.npy", LABELS)
    images = []
    for labels in (LABELS, painted("in.npy").astype(np.uint8)):
        image = Image.fromarray(labels.astype(np.uint16) if mode == "I;16" else labels)
        if mode in ("P", "RGB", "RGBA"):
            image.putpalette([0, 0, 0, 0, 200, 0, 9, 9, 250, 250, 0, 0, 250, 250, 0])
        images.append(image.convert(mode))
    images[0].save("in.png")
    assert smooth(f"in.png -o out.{kind}") == 0
    after = Image.open(f"out.{kind}")
    assert after.mode == Image.open("in.png").mode
    assert (np.array(after) == np.array(images[1])).all()
    assert (np.array(after.convert("RGBA")) == np.array(images[1].convert("RGBA"))).all()


def test_a_mask_keeps_its_two_tones_and_split_counts_its_pieces():
    before = np.where(np.array(Image.open(SAMPLES / "three.png")), 30, 220).astype(np.uint8)
    Image.fromarray(before).save("three.png")
    assert smooth("three.png --split -o out.png --table table.csv") == 0
    after = np.array(Image.open("out.png"))
    assert set(after.flat) == {30, 220}
    assert (after != before).mean() < 0.01
    assert [row["object"] for row in rows_of("table.csv")] == ["three.1", "three.2", "three.3"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("big.npy -o out.png", "write .tif"),
        ("@z.geojson --scale 1 -o out.tif", "no image"),
        ("@frames.zip --scale 8 -o out.svg", "one slice"),
        ("@disc.png --georeference -o out.csv", "no georeferencing"),
        ("@disc.png --scale 5m -o out.csv", "pixels"),
    ],
)
def test_refusals(line, words, capsys):
    np.save("big.npy", LABELS.astype(int) * 70_000)
    assert smooth(line) == 2
    assert words in capsys.readouterr().err


STACK = np.array([LABELS, 0 * LABELS, 2 * (LABELS == 2), LABELS[::-1]], dtype=np.uint8)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (STACK, {"photometric": "minisblack"}),
        (STACK.reshape(2, 2, *LABELS.shape), {"imagej": True, "metadata": {"axes": "TZYX"}}),
        (STACK, {"photometric": "minisblack", "planarconfig": "separate"}),
        (np.dstack(list(STACK)), {"photometric": "minisblack", "planarconfig": "contig"}),
    ],
)
def test_a_stack_is_smoothed_plane_by_plane(data, options):
    tifffile.imwrite("in.tif", data, **options)
    assert smooth("in.tif -o out.tif --table table.csv --preview preview.png") == 0
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as file:
        assert (file.series[0].shape, file.is_imagej) == (data.shape, before.is_imagej)
        after = file.asarray()
    planes = np.moveaxis(after, 2, 0) if data.shape[-1] == 4 else after.reshape(STACK.shape)
    np.save("first.npy", LABELS)
    assert (planes[0] == painted("first.npy")).all()
    assert [set(each.flat) for each in planes] == [set(each.flat) for each in STACK]
    rows = rows_of("table.csv")
    assert list(rows[0])[-1] == "slice"
    expected = [(str(n), str(v)) for n, p in enumerate(STACK, 1) for v in np.unique(p[p > 0])]
    assert [(row["slice"], row["object"]) for row in rows] == expected
    with pytest.raises(wf.InputError, match="stack"):
        wf.read("in.tif")


@pytest.mark.parametrize("kind", ["csv", "geojson", "zip"])
def test_slices_outlast_a_second_smoothing(kind):
    tifffile.imwrite("in.tif", STACK, photometric="minisblack")
    assert smooth(f"in.tif -o out.{kind} --table first.csv") == 0
    assert smooth(f"out.{kind} --scale 1 --table second.csv") == 0
    first, second = (
        [(row["object"], row["slice"]) for row in rows_of(name)]
        for name in ("first.csv", "second.csv")
    )
    assert first == second


def test_rois_on_several_slices_do_not_meet(capsys):
    assert smooth("@frames.zip --scale 8 -o out.zip --table table.csv") == 0
    assert "overlap" not in capsys.readouterr().err
    assert [row["slice"] for row in rows_of("table.csv")] == ["1", "2", "3"]
    assert [roi.position for roi in ImagejRoi.fromfile("out.zip")] == [1, 2, 3]
    with pytest.warns(UserWarning, match="3 slices"):
        objects = wf.read(SAMPLES / "frames.zip")
    for together, each in zip(wf.smooth(objects, 8), objects, strict=True):
        assert np.array_equal(together.curves[0], wf.smooth(each, 8).curves[0])


def on_the_ground(regions):
    """As landcover.tif lies: its corner at (500000, 4000000), and its pixels 30 m wide."""
    return [shapely.affinity.affine_transform(r, (30, 0, 0, -30, 500015, 3999985)) for r in regions]


@pytest.mark.parametrize(
    "rest", ["-o out.gpkg", "-o out.shp", "-o out.fgb", "-o out.geojson --georeference"]
)
def test_land_cover_comes_out_in_its_crs(rest):
    geopandas = pytest.importorskip("geopandas")
    assert smooth(f"@landcover.tif {rest} --table table.csv") == 0
    frame, before = geopandas.read_file(rest.split()[1]), regions_of_labels(LAND)
    assert (frame.crs, list(frame["name"])) == ("EPSG:32633", list(before))
    assert_guarantees(on_the_ground(before.values()), list(frame.geometry))
    assert shapely.hausdorff_distance(on_the_ground(before.values()), frame.geometry).max() < 45
    rows = rows_of("table.csv")
    assert [float(row["area"]) for row in rows] == pytest.approx(list(frame.area))
    assert [float(row["perimeter"]) for row in rows] == pytest.approx(list(frame.length))


def test_land_cover_stays_in_pixels_unless_asked_and_takes_metres_either_way(capsys):
    pytest.importorskip("pyproj")
    assert smooth("@landcover.tif -o pixels.geojson") == 0
    assert "--georeference" in capsys.readouterr().err
    assert "crs" not in json.loads(Path("pixels.geojson").read_text())
    assert smooth("@landcover.tif -o metres.geojson --scale 240m") == 0
    pixels, metres = (
        list(read_geojson(Path(f"{n}.geojson")).values()) for n in ("pixels", "metres")
    )
    assert_guarantees(list(regions_of_labels(LAND).values()), pixels)
    assert shapely.hausdorff_distance(pixels, metres).max() < 8 / 100


def test_a_geotiff_keeps_its_tags_and_its_lack_of_data():
    with tifffile.TiffFile(SAMPLES / "landcover.tif") as file:
        keys = file.geotiff_metadata
        tags = [(t.code, t.dtype, t.count, t.value) for t in file.pages[0].tags if t.code > 3e4]
    before = LAND.copy()
    before[:, :5] = 255
    tifffile.imwrite("in.tif", before, extratags=[*tags, (42113, "s", 0, "255")])
    assert smooth("in.tif -o out.tif") == 0
    with tifffile.TiffFile("out.tif") as file:
        assert (file.geotiff_metadata, file.pages[0].nodata) == (keys, 255)
        after = file.asarray()
    assert set(after.flat) == set(before.flat)
    assert (after[:, :5] == 255).all()


def geotiff(name, image, matrix, keys, doubles=()):
    """`keys` maps a GeoKey to its value, or to its place among the `doubles`, in a list."""
    directory = [1, 1, 0, len(keys)]
    for key, value in keys.items():
        directory += [key, 34736, 1, value[0]] if isinstance(value, list) else [key, 0, 1, value]
    a, b, c, d, e, f = matrix
    tags = [(34264, "d", 16, (a, b, 0, c, d, e, 0, f, 0, 0, 0, 0, 0, 0, 0, 1))]
    tags.append((34735, "H", len(directory), directory))
    if doubles:
        tags.append((34736, "d", len(doubles), doubles))
    tifffile.imwrite(name, image, extratags=tags)


@pytest.mark.parametrize(("raster_type", "shift"), [(1, 0.5), (2, 0)])
def test_turned_oblong_pixels_and_a_crs_without_a_code(raster_type, shift):
    pyproj = pytest.importorskip("pyproj")
    albers = {3072: 32767, 3075: 11, 3076: 9001, 3078: [0], 3079: [1], 3080: [2], 3081: [3]}
    keys = {1024: 1, 1025: raster_type, 2048: 4269} | albers
    geotiff("in.tif", LABELS, (24, 6, 1000, 18, -8, 2e6), keys, (29.5, 45.5, -96.0, 23.0))
    assert smooth("in.tif -o pixels.geojson") == 0
    assert smooth("in.tif -o ground.geojson --georeference --table table.csv") == 0
    matrix = (24, 6, 18, -8, 1000 + 30 * shift, 2e6 + 10 * shift)
    pixels, ground = (read_geojson(Path(f"{name}.geojson")) for name in ("pixels", "ground"))
    for row in rows_of("table.csv"):
        after = ground[row["object"]]
        expected = shapely.affinity.affine_transform(pixels[row["object"]], matrix)
        assert after.hausdorff_distance(expected) < 1e-6
        assert float(row["perimeter"]) == pytest.approx(after.length)
    crs = json.loads(Path("ground.geojson").read_text())["crs"]["properties"]["name"]
    assert pyproj.Proj(crs)(-100, 40) == pytest.approx(pyproj.Proj("EPSG:5070")(-100, 40))


def test_metres_on_a_grid_of_degrees():
    pytest.importorskip("pyproj")
    y, x = np.mgrid[:100, :200]
    oval = np.hypot((x - 100) / 2, y - 50) < 40  # a disc on the ground, at 60° north
    geotiff("in.tif", oval, (1e-3, 0, 10, 0, -1e-3, 60.05), {1024: 2, 1025: 1, 2048: 4326})
    assert smooth("in.tif --scale 4km --table table.csv -o out.csv") == 0
    radius = 40 * 111.5
    assert float(rows_of("table.csv")[0]["perimeter"]) == pytest.approx(
        2 * np.pi * radius, rel=5e-3
    )
    curvatures = [float(row["curvature"]) for row in rows_of("out.csv")]
    np.testing.assert_allclose(curvatures, 1 / radius, rtol=0.25)


@pytest.mark.parametrize("radius", [None, 15, 150])
def test_the_steps_of_pixels_are_not_passed_off_as_curvature(radius, capsys):
    mask = np.array(Image.open(SAMPLES / "disc.png")) > 0
    np.save("in.npy", disc_mask(radius, np.random.default_rng(0)) if radius else mask)
    assert smooth("in.npy -o out.geojson") == 0
    assert "steps of pixels" not in "".join(capsys.readouterr())
    assert smooth("in.npy -o out.csv") == 0
    assert "steps of pixels" in capsys.readouterr().out
    assert smooth("in.npy --table table.csv") == 0
    (scale,) = re.findall(r"steps of pixels.*--scale (\d+)", capsys.readouterr().err)
    assert smooth(f"in.npy --scale {scale} --table table.csv -o out.csv") == 0
    assert not capsys.readouterr().err
    assert float(rows_of("table.csv")[0]["energy"]) == pytest.approx(
        np.pi / (radius or 50), rel=0.05
    )
    assert min(float(row["curvature"]) for row in rows_of("out.csv")) > 0
