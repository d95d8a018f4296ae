"""All that a map holds goes out again: as GeoJSON, as a layer, and as a frame."""

import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import shape
from support.smoothing import SAMPLES, assert_guarantees, feature, smooth, write_map

import wf

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
pyogrio = pytest.importorskip("pyogrio")
box = shapely.box
LAYERS = ["gpkg", "shp", "fgb"]


def written(name="out.geojson"):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def test_closed_lines_stay_lines():
    assert smooth("@contours.geojson --scale 8 -o out.geojson") == 0
    inner, outer, stroke = (shape(each["geometry"]) for each in written()["features"])
    assert {each.geom_type for each in (inner, outer, stroke)} == {"LineString"}
    assert [each.is_ring for each in (inner, outer, stroke)] == [True, True, False]
    assert [shapely.Polygon(each).area for each in (inner, outer)] == pytest.approx([400, 1600])


def test_each_geometry_keeps_its_type_and_its_lines_their_order_and_direction():
    eight = [(50, 0), (59, 9), (59, 0), (50, 9), (50, 0)]
    rings = [box(0, 20, 20, 40).exterior, box(5, 25, 15, 35, ccw=False).exterior]
    lines = shapely.MultiLineString([rings[0], [(30, 0), (35, 5), (30, 9)], rings[1], eight])
    mixed = shapely.GeometryCollection([box(70, 0, 79, 9), shapely.Point(1, 2)])
    geometries = [shapely.MultiPolygon([box(0, 0, 9, 9)]), lines, mixed]
    write_map(*map(feature, geometries))
    assert smooth("map.geojson --scale 8 -o out.geojson --preview out.png") == 0
    after = [shape(each["geometry"]) for each in written()["features"]]
    assert [each.geom_type for each in after] == [each.geom_type for each in geometries]
    assert [each.is_closed for each in after[1].geoms] == [True, False, True, True]
    assert shapely.is_ccw(shapely.get_parts(after[1])[[0, 2]]).tolist() == [True, False]
    assert after[2].geoms[1] == shapely.Point(1, 2)


def test_closed_lines_are_not_filled_in_a_drawing():
    assert smooth("@contours.geojson --scale 8 -o out.svg") == 0
    assert Path("out.svg").read_text().count('fill="none"') == 3
    assert [each.closed for each in wf.read("out.svg")] == [[True], [True], [False]]


def test_a_level_line_keeps_its_height():
    assert smooth("@z.geojson --scale 8 -o out.geojson") == 0
    (line,) = written()["features"]
    assert {z for _, _, z in line["geometry"]["coordinates"]} == {5}


def on_a_slope(geometry):
    return shapely.transform(
        shapely.force_3d(geometry), lambda p: p + np.outer(p[:, 0], (0, 0, 2)), include_z=True
    )


@pytest.mark.parametrize(
    "flat",
    [
        box(0, 0, 30, 9) - box(3, 3, 9, 6),
        box(0, 0, 30, 9).boundary,
    ],
)
def test_heights_are_those_of_the_nearest_place(flat):
    write_map(feature(on_a_slope(flat)))
    assert smooth("map.geojson --scale 8 -o out.geojson") == 0
    for after in (shape(written()["features"][0]["geometry"]), wf.smooth(on_a_slope(flat), 8)):
        x, y, z = shapely.get_coordinates(after, include_z=True).T
        edge = flat.boundary if flat.area else flat
        feet = shapely.get_coordinates(shapely.shortest_line(shapely.points(x, y), edge))[1::2]
        np.testing.assert_allclose(z, 2 * feet[:, 0], atol=1e-9)


def test_a_straight_line_keeps_its_profile_and_an_overpass_its_levels():
    hill = shapely.LineString([(0, 0, 0), (10, 0, 100), (40, 0, 0)])
    assert shapely.get_coordinates(wf.smooth(hill, 8), include_z=True)[1] == pytest.approx(
        (10, 0, 100)
    )
    turn = np.linspace(-2, 2, 400)
    plan = np.column_stack([10 * turn**2, 10 * (turn**3 - turn)])
    plan += np.random.default_rng(0).normal(0, 0.1, plan.shape)
    ramp = wf.smooth(shapely.LineString(np.column_stack([plan, turn])), 8)
    assert np.diff(shapely.get_coordinates(ramp, include_z=True)[:, 2]).min() >= 0


def test_members_pass_on_and_boxes_are_new():
    cell = feature(box(0, 0, 9, 9), kind="cell") | {"id": 7, "title": {"a": [1]}, "bbox": [0] * 4}
    cell["geometry"] = cell["geometry"] | {"plane": {"z": 2}}
    write_map(cell, name="tissue", metadata={"by": "é"}, bbox=[0, 0, -5, 9, 9, 5])
    assert smooth("map.geojson --scale 8 -o out.geojson") == 0
    document = written()
    (after,) = document["features"]
    left, bottom, right, top = shape(after["geometry"]).bounds
    assert (document["name"], document["metadata"]) == ("tissue", {"by": "é"})
    assert document["bbox"] == [left, bottom, -5, right, top, 5]
    assert after | {"geometry": 0} == cell | {"geometry": 0, "bbox": [left, bottom, right, top]}
    assert after["geometry"]["plane"] == {"z": 2}


def test_an_invented_id_repeats_no_other():
    lakes = [feature(box(20 * i, 0, 20 * i + 9, 9), depth=i) for i in range(3)]
    write_map(lakes[0], lakes[1] | {"id": 1}, lakes[2], feature(shapely.Point(0, 0)) | {"id": "3"})
    assert smooth("map.geojson --scale 8 -o out.geojson") == 0
    ids = [each["id"] for each in written()["features"]]
    assert (ids[1], ids[3], len(set(map(str, ids)))) == (1, "3", 4)


def test_a_nucleus_is_smoothed_inside_its_cell():
    shutil.copy(SAMPLES.with_name("files") / "qupath_nucleus.geojson", "in.geojson")
    with pytest.warns(UserWarning, match="left out: feature c1: its nucleusGeometry"):
        assert len(wf.read("in.geojson")) == 1
    assert smooth("in.geojson --scale 8 -o out.geojson") == 0
    (cell,) = written()["features"]
    after = [shape(cell[member]) for member in ("geometry", "nucleusGeometry")]
    assert_guarantees([box(0, 0, 20, 20), box(5, 5, 15, 15)], after)
    assert after[1].length < 39
    assert smooth("in.geojson --scale 8 -o out.gpkg") == 0
    assert shapely.area(list(geopandas.read_file("out.gpkg").geometry)) == pytest.approx([400, 100])


def test_what_a_format_cannot_hold_is_named(capsys):
    lake = feature(on_a_slope(box(0, 0, 9, 9)), name="lake", depth=3) | {"style": "blue"}
    write_map(lake, crs={"type": "name", "properties": {"name": "EPSG:3057"}})
    assert smooth("map.geojson --scale 8 -o out.csv") == 0
    losses = "the properties depth; the heights; the CRS; the members style"
    assert f"out.csv cannot hold {losses}\n" in capsys.readouterr().err
    assert smooth("map.geojson --scale 8 -o out.geojson") == 0
    assert not capsys.readouterr().err


def test_a_tables_other_columns_are_named(capsys):
    Path("in.csv").write_text("x,y,z,closed\n0,0,1,1\n9,0,2,1\n9,9,3,1\n")
    assert smooth("in.csv --scale 8 -o out.geojson") == 0
    assert "out.geojson cannot hold the columns z\n" in capsys.readouterr().err


def test_split_makes_a_feature_of_each_piece():
    pieces = [box(0, 0, 20, 20) - box(4, 4, 16, 16), box(8, 8, 12, 12), box(30, 0, 39, 9)]
    write_map(feature(shapely.MultiPolygon(pieces), name="isles", kind="rock") | {"id": 4})
    assert smooth("map.geojson --scale 4 --split -o out.geojson") == 0
    features = written()["features"]
    names = ["isles.1", "isles.2", "isles.3"]
    assert [each["id"] for each in features] == names
    assert [each["properties"] for each in features] == [{"name": n, "kind": "rock"} for n in names]
    assert_guarantees(pieces, [shape(each["geometry"]) for each in features])
    chosen = wf.read("map.geojson", split=True, select=["isles.2"])
    assert [(each.name, shape(each).area) for each in chosen] == [("isles.2", 16)]
    assert len(wf.read("map.geojson", split=True, select=["isles"])) == 3


def parcels():
    shapes = [box(0, 0, 900, 900), box(900, 0, 1800, 900), None]
    shapes.append(box(0, 2000, 900, 2900) | box(2000, 2000, 2900, 2900))
    columns = {
        "name": ["Ísafjörður 😀", "#b", None, "007"],
        "people": pandas.array([2**53 + 1, None, 3, -4], dtype="Int64"),
        "share": [0.25, np.nan, 1e-3, 2.0],
        "rank": np.array([1, 2, 3, 4], dtype="int32"),
        "wet": [True, False, True, False],
    }
    series = geopandas.GeoSeries(shapes, crs="EPSG:32633").translate(5e5, 4e6)
    return geopandas.GeoDataFrame(columns, geometry=series)


def save(frame, name, **options):
    if name.endswith("fgb"):
        options["SPATIAL_INDEX"] = "NO"
    frame.to_file(name, promote_to_multi=False, **options)


@pytest.mark.parametrize("source", [*LAYERS, "geojson"])
@pytest.mark.parametrize("target", [*LAYERS, "geojson"])
def test_a_layer_keeps_its_attributes_and_crs(source, target):
    save(parcels(), f"in.{source}")
    assert smooth(f"in.{source} --scale 0.8km -o out.{target}") == 0
    before, after = (geopandas.read_file(name) for name in (f"in.{source}", f"out.{target}"))
    assert after.crs == before.crs == "EPSG:32633"
    after = after.drop(columns="id", errors="ignore")  # which a GeoJSON's features get
    exact = "geojson" not in (source, target)
    pandas.testing.assert_frame_equal(
        *(each.drop(columns="geometry") for each in (before, after)), check_dtype=exact
    )
    assert after.geometry[2] is None
    old, new = (list(each.geometry.dropna()) for each in (before, after))
    assert_guarantees(old, new)
    assert shapely.hausdorff_distance(old, new).max() < 100
    assert (shapely.length(new) < shapely.length(old)).all()
    assert wf.read(f"out.{target}")[0].properties["people"] == 2**53 + 1


def test_a_geopackage_keeps_its_layer_row_numbers_and_times(capsys):
    frame = parcels()[["geometry"]].assign(fid=[3, 10, 11, 40])
    frame["seen"] = pandas.to_datetime(["2020-01-02T03:04:05.600Z", None] * 2)
    frame["local"] = frame["seen"].dt.tz_localize(None)
    save(frame, "in.gpkg", layer="parcels")
    save(parcels()[:1], "in.gpkg", layer="lakes")
    assert smooth("in.gpkg --scale 800 -o out.gpkg") == 1
    assert "left out: its other layers (lakes)" in capsys.readouterr().err
    before, after = (
        geopandas.read_file(name, layer="parcels", fid_as_index=True)
        for name in ("in.gpkg", "out.gpkg")
    )
    pandas.testing.assert_frame_equal(before[["seen", "local"]], after[["seen", "local"]])
    assert smooth("in.gpkg --layer lakes --scale 800 -o out.gpkg") == 0
    assert pyogrio.list_layers("out.gpkg")[:, 0].tolist() == ["lakes"]
    assert smooth("in.gpkg --layer ponds --scale 800 -o out.gpkg") == 2


@pytest.mark.parametrize(("encoding", "warns"), [("utf-8", False), ("cp1251", True)])
def test_a_shapefile_that_names_no_encoding(encoding, warns, recwarn):
    save(parcels()[:1].assign(name="пруд"), "in.shp", encoding=encoding)
    assert wf.read("in.shp")[0].name == "пруд"
    os.remove("in.cpg")
    name = wf.read("in.shp")[0].name
    guessed = [each for each in recwarn if "encoding was guessed" in str(each.message)]
    assert (name == "пруд", bool(guessed)) == (not warns, warns)


def test_what_a_shapefile_changes_or_cannot_hold_is_named(capsys):
    lake = feature(box(0, 0, 9, 9), a_rather_long_name=1)
    write_map(lake, feature(shapely.Point(1, 2)))
    Path("out.qix").write_text("the index of an earlier file")
    assert smooth("map.geojson --scale 8 -o out.shp") == 1
    errors = capsys.readouterr().err
    assert "a_rather_long_name" in errors
    assert "left out: the points of features 2" in errors
    assert not Path("out.qix").exists()
    write_map(lake, feature(shapely.LineString([(20, 0), (25, 5), (20, 9)])))
    assert smooth("map.geojson --scale 8 -o out.shp") == 2
    assert "both polygons and lines" in capsys.readouterr().err


@pytest.mark.parametrize("kind", LAYERS)
def test_a_layer_keeps_its_heights_and_its_closed_lines(kind):
    save(geopandas.GeoSeries([on_a_slope(box(0, 0, 9, 9).boundary)], crs=3057), f"in.{kind}")
    assert smooth(f"in.{kind} --scale 8 -o out.{kind}") == 0
    (line,) = geopandas.read_file(f"out.{kind}").geometry
    assert (line.geom_type, line.is_ring) == ("LineString", True)
    assert np.ptp(shapely.get_coordinates(line, include_z=True)[:, 2]) == pytest.approx(18)


@pytest.mark.parametrize("kind", LAYERS)
def test_a_file_that_is_not_what_its_name_says_is_refused(kind):
    write_map(feature(box(0, 0, 9, 9)))
    os.rename("map.geojson", f"in.{kind}")
    with pytest.raises(wf.InputError, match=f"does not start as a .{kind} file"):
        wf.read(f"in.{kind}")


@pytest.mark.parametrize("kind", LAYERS)
def test_a_name_that_pyogrio_would_take_apart(kind):
    save(parcels()[:1], f"b.{kind}")
    for part in Path().glob("b.*"):
        part.rename(f"a!{part}")
    save(parcels()[3:], f"b.{kind}")
    assert smooth(f"a!b.{kind} --scale 800 -o c!d.{kind}") == 0
    assert [each.name for each in wf.read(f"c!d.{kind}")] == ["Ísafjörður 😀"]


def test_a_run_takes_a_shapefile_into_its_folder():
    save(parcels()[3:], "in.shp")
    case = {"curve": {"file": "in.shp", "split": True, "fit": 2}, "time": {"end": 1e-4}}
    wf.run(case | {"output": {"gif": False, "figure": False}}, "run")
    for part in Path().glob("in.*"):
        part.unlink()
    assert [each.name for each in wf.read(next(Path("run").rglob("in.shp")))] == ["007"]
    assert "007.2" in next(Path("run").rglob("objects.csv")).read_text()


@pytest.mark.parametrize("line", ["in.gpkg --scale 8 -o out.csv", "@disc.png -o out.fgb"])
def test_a_layer_names_its_extra(line, monkeypatch, capsys):
    save(parcels(), "in.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert smooth(line) == 2
    assert 'pip install ".[geo]"' in capsys.readouterr().err


def test_a_frame_comes_back_with_its_index_columns_and_crs():
    before = parcels().rename_geometry("edge").set_index(pandas.Index(list("aabc"), name="key"))
    kept = before.copy()
    after = wf.smooth(before, "800m")
    pandas.testing.assert_frame_equal(before, kept)
    pandas.testing.assert_frame_equal(*(each.drop(columns="edge") for each in (before, after)))
    assert (type(after), after.crs, list(after)) == (type(before), before.crs, list(before))
    assert list(after.geometry) == wf.smooth(list(before.geometry), 800)
    assert after.geometry.iloc[2] is None
    series = wf.smooth(before.geometry, 800)
    pandas.testing.assert_series_equal(series, after.geometry)
    assert series.crs == before.crs
    assert wf.smooth(before[:0], 800).empty


PIECES = st.sampled_from([*"\\'\"=-#>,;+<& \n\t1.:😀é", "u0009", "NaN"])
TEXTS = st.lists(PIECES | st.characters(codec="utf-8"), min_size=1, max_size=5).map("".join)
VALUES = TEXTS | st.integers(-(2**62), 2**62) | st.floats(-1e9, 1e9) | st.booleans()


@pytest.mark.parametrize("kind", ["csv", "geojson", "svg", "zip", *LAYERS])
@settings(max_examples=10)
@given(names=st.lists(TEXTS, min_size=2, max_size=2, unique=True), value=VALUES)
def test_every_format_reads_back_with_any_names(kind, names, value):
    if kind in LAYERS:  # GDAL's text ends at a NUL, and a Shapefile's is padded with spaces
        names = [f"<{name.replace(chr(0), '0')}>{n}" for n, name in enumerate(names)]
        value = f"<{value.replace(chr(0), '0')}>" if isinstance(value, str) else value
    before = [box(0, 0, 9, 9), box(9, 0, 18, 9) - box(12, 3, 15, 6)]
    write_map(*(feature(a, name=b, note=value) for a, b in zip(before, names, strict=True)))
    assert smooth(f"map.geojson --scale 8 -o out.{kind}") == 0
    found = wf.read(f"out.{kind}", coordinates="file")
    assert [each.name for each in found] == names
    after = list(map(shape, found))
    assert_guarantees(before, after)
    assert shapely.hausdorff_distance(after, wf.smooth(before, 8)).max() < 8 / 100
    if kind == "zip":
        assert found[0].properties["note"] == str(value)
    elif kind not in ("csv", "svg"):
        # A Shapefile's numbers are text, with 15 decimals.
        is_rounded = kind == "shp" and isinstance(value, float)
        expected = pytest.approx(value, rel=1e-15, abs=1e-15) if is_rounded else value
        assert found[0].properties["note"] == expected
