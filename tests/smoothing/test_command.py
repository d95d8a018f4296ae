"""`wf smooth`: its files, as other programs read them, and its refusals."""

import io
import json
import os
import shutil
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PIL import Image
from roifile import ImagejRoi
from support.smoothing import (
    assert_guarantees,
    feature,
    random_labels,
    read_geojson,
    regions_of_labels,
    rows_of,
    smooth,
    write_map,
)

import wf
from wf.case.finding import bundled_cases
from wf.cli import progress
from wf.geometry.region import filled
from wf.smoothing import conflicts, files, workers, writers

CELLS = bundled_cases()["square"].with_name("cells.png")
IMAGE = np.array(Image.open(CELLS))
REGIONS = regions_of_labels(IMAGE)


@pytest.fixture(autouse=True)
def _in_a_folder_with_cells(tmp_path):
    shutil.copy(CELLS, tmp_path)


def assert_overlays(found):
    assert list(found) == list(REGIONS)
    for name, region in REGIONS.items():
        assert found[name].centroid.distance(region.centroid) < 0.05
        assert found[name].hausdorff_distance(region) < 2


def test_geojson_and_the_table():
    assert smooth("cells.png -o out.geojson --table table.csv") == 0
    assert_overlays(found := read_geojson(Path("out.geojson")))
    assert_guarantees(list(REGIONS.values()), list(found.values()))
    assert all(region.exterior.is_ccw for region in found.values())
    rows = rows_of("table.csv")
    assert ",".join(rows[0]) == "object,area,perimeter,energy,max_curvature,moved"
    for row, (name, region) in zip(rows, found.items(), strict=True):
        edge = REGIONS[name].boundary.simplify(0)
        moved = shapely.hausdorff_distance(region.boundary, edge, densify=0.2)
        assert row["object"] == name
        assert float(row["area"]) == pytest.approx(np.count_nonzero(int(name) == IMAGE))
        assert float(row["perimeter"]) == pytest.approx(region.length)
        assert float(row["moved"]) == pytest.approx(moved, abs=0.1)


def test_the_curvature_and_energy_of_a_washer():
    disc = shapely.Point(3, 4).buffer
    write_map(feature(disc(20, 200) - disc(10, 200)))
    assert smooth("map.geojson --scale 8 -o out.csv --table table.csv") == 0
    for row in rows_of("out.csv"):
        assert float(row["curvature"]) == pytest.approx([0.05, -0.1][int(row["curve"])], rel=0.02)
    (row,) = rows_of("table.csv")
    assert float(row["energy"]) == pytest.approx(np.pi / 20 + np.pi / 10, rel=2e-3)
    assert float(row["max_curvature"]) == pytest.approx(0.1, rel=0.02)


def test_csv():
    assert smooth("cells.png -o out.csv") == 0
    assert ",".join(rows_of("out.csv")[0]) == "object,curve,x,y,curvature"
    assert_overlays({each.name: shapely.geometry.shape(each) for each in wf.read("out.csv")})


def test_rois_count_from_a_pixels_corner():
    assert smooth("cells.png -o out.zip") == 0
    found = {
        roi.name: filled([ring.astype(float) - 0.5 for ring in roi.coordinates(multi=True)])
        for roi in ImagejRoi.fromfile("out.zip")
    }
    assert_overlays(found)
    assert_guarantees(list(REGIONS.values()), list(found.values()))
    assert smooth("out.zip --scale 1 -o again.zip") == 0
    first, again = (shapely.geometry.shape(wf.read(name)[0]) for name in ("out.zip", "again.zip"))
    assert first.hausdorff_distance(again) < 0.05


def painted(name):
    resvg = pytest.importorskip("resvg_py")
    image = Image.open(io.BytesIO(bytes(resvg.svg_to_bytes(svg_path=name))))
    return np.array(image.convert("RGBA"))[..., 3] > 127


def test_svg_lies_over_the_image():
    assert smooth("cells.png -o out.svg") == 0
    inside = painted("out.svg")
    assert inside.shape == IMAGE.shape
    assert np.abs(np.argwhere(inside).mean(0) - np.argwhere(IMAGE).mean(0)).max() < 0.15
    assert (inside != (IMAGE > 0)).mean() < 0.015


def test_svg_lies_over_a_drawing_and_shows_a_map_upright():
    Path("in.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="100" height="120" viewBox="-9 5 100 120">'
        '<path d="M0 10H20V90H70V110H0Z"/></svg>'
    )
    assert smooth("in.svg --scale 20 --keep-corners 60 -o out.svg") == 0
    assert (painted("out.svg") == painted("in.svg")).all()
    write_map(feature(shapely.Polygon([(0, 0), (10, 0), (5, 9)])))
    assert smooth("map.geojson --scale 1 -o map.svg") == 0
    top, bottom = np.array_split(painted("map.svg"), 2)
    assert bottom.sum() > 2 * top.sum() > 0


NAMES = ['=cmd|"a",b', "../../up", "<script>&\x1b[2J", "Ísafjörður", "007"]


def test_names_and_properties_carry_over_as_text(capsys):
    extra = {"fips": "01001", "people": 10**30, "tags": [None, {"a": 1.5}]}
    crs = {"type": "name", "properties": {"name": "EPSG:3057"}}
    given = [
        feature(shapely.box(20 * i, 0, 20 * i + 9, 9), name=name, **extra) | {"id": i}
        for i, name in enumerate(NAMES)
    ]
    write_map(*given, crs=crs)
    for kind in ("geojson", "csv", "svg", "zip"):
        assert smooth(f"map.geojson --scale 8 -o out.{kind} --table table.csv") == 0
    document = json.loads(Path("out.geojson").read_text(encoding="utf-8"))
    assert document["crs"] == crs
    assert [f | {"geometry": 0} for f in document["features"]] == [
        f | {"geometry": 0} for f in given
    ]
    inert = [NAMES[0], NAMES[1], r"<script>&\u001b[2J", *NAMES[3:]]
    for name in ("out.csv", "table.csv"):
        assert list(dict.fromkeys(r["object"] for r in rows_of(name))) == [
            f"'{inert[0]}",
            *inert[1:],
        ]
    assert [path.get("id") for path in ElementTree.parse("out.svg").iterfind(".//{*}path")] == inert
    assert [roi.name for roi in ImagejRoi.fromfile("out.zip")] == NAMES
    with zipfile.ZipFile("out.zip") as archive:
        assert not [name for name in archive.namelist() if "/" in name or ".." in name]
    assert "\x1b" not in "".join(capsys.readouterr())


@pytest.mark.parametrize("kind", ["geojson", "csv", "svg", "zip"])
def test_lines_stay_open_beside_regions(kind):
    river = shapely.LineString([(20, 0), (24, 6), (28, 0), (32, 6)])
    write_map(feature(shapely.box(0, 0, 9, 9), name="lake"), feature(river, name="river"))
    assert smooth(f"map.geojson --scale 8 -o out.{kind}") == 0
    lake, line = files.read_objects(Path(f"out.{kind}"), files.Reading(lines=True))
    assert (lake.closed, line.closed) == ([True], [False])
    assert line.to_file(line.curves[0])[[0, -1]] == pytest.approx(np.array([(20, 0), (32, 6)]))
    assert len(line.curves[0]) > 10


def test_a_table_as_an_open_line():
    Path("in.csv").write_text("x,y\n0,0\n4,6\n8,0\n12,6\n")
    assert smooth("in.csv --open --scale 8 -o out.geojson") == 0
    (line,) = read_geojson(Path("out.geojson")).values()
    assert (line.coords[0], line.coords[-1]) == ((0, 0), (12, 6))


def test_no_feature_is_dropped(capsys):
    town, lake = feature(shapely.Point(1, 2), name="town"), feature(shapely.box(0, 0, 9, 9))
    flat = feature(
        {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [2, 2], [0, 0]]]}, id="flat"
    )
    write_map(town, lake, feature(None))
    assert smooth("map.geojson --scale 8 -o out.geojson") == 0
    assert smooth("map.geojson --scale 8 -o out.csv") == 1
    assert "left out: feature town" in capsys.readouterr().err
    write_map(town, lake, flat)
    assert smooth("map.geojson --scale 8 -o out.geojson") == 1
    assert "flat is left as it came" in capsys.readouterr().err
    given, written = (json.loads(Path(f"{name}.geojson").read_text()) for name in ("map", "out"))
    assert written["features"][::2] == given["features"][::2]


def test_repairs_are_counted_and_failures_named(capsys, monkeypatch):
    monkeypatch.setattr(conflicts, "blocked", lambda *_, **__: None)
    tie = shapely.Polygon([(30, 0), (39, 9), (39, 0), (30, 9)])
    bar, speck = shapely.box(0, 0, 10, 1), shapely.box(4.9, 1.1, 5.1, 1.3)
    write_map(feature(bar, name="bar"), feature(speck, name="speck"), feature(tie, name="tie"))
    assert smooth("map.geojson --scale 20 -o out.geojson --preview out.png") == 1
    out, err = capsys.readouterr()
    assert "1 object smoothed" in out
    assert "repaired 1 outline" in out
    assert [line.split()[2] for line in err.splitlines()[:2]] == ["bar", "speck"]
    found = read_geojson(Path("out.geojson"))
    assert (found["bar"].equals(bar), found["tie"].is_valid) == (True, True)
    assert smooth("map.geojson --scale 20 -o out.geojson --json") == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["repaired"], len(report["failed"]), len(report["objects"])) == (1, 2, 3)


def test_select_invert_and_min_area():
    assert smooth("cells.png --select 2,9 --select 6 --min-area 70 -o out.geojson") == 0
    assert list(read_geojson(Path("out.geojson"))) == ["2", "6"]
    Image.fromarray(IMAGE > 0).save("mask.png")
    assert smooth("mask.png --invert --table table.csv") == 0
    assert float(rows_of("table.csv")[0]["area"]) == pytest.approx((IMAGE == 0).sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_preview(kind, start):
    assert smooth(f"cells.png --select 6 --preview pictures/p.{kind}") == 0
    assert Path(f"pictures/p.{kind}").read_bytes().startswith(start)
    if kind == "png":  # before in amber, after in blue, and both in the close-up
        thirds = np.split(np.array(Image.open("pictures/p.png"))[..., :3], [635, 1200], axis=1)
        shown = [
            [(part == c).all(-1).any() for c in ((232, 137, 12), (23, 62, 128))] for part in thirds
        ]
        assert shown == [[True, False], [False, True], [True, True]]


def test_several_inputs_and_one_that_fails(capsys):
    np.save("more.npy", random_labels(1))
    Path("bad.png").write_text("no image")
    assert smooth("cells.png bad.png more.npy -o out --format csv --table table.csv") == 2
    assert sorted(os.listdir("out")) == ["cells.csv", "more.csv"]
    assert {row["file"] for row in rows_of("table.csv")} == {"cells.png", "more.npy"}
    assert "bad.png" in capsys.readouterr().err


def test_jobs_change_no_byte(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_START", 2)
    np.save("more.npy", random_labels(2, roughness=2))
    for line in ("more.npy -o a/", "more.npy -o b/ --jobs 2", "cells.png more.npy -o c --jobs 2"):
        assert smooth(line) == 0
    assert len({Path(folder, "more.geojson").read_bytes() for folder in "abc"}) == 1


def test_progress_is_shown_unless_quiet(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0)
    assert smooth("cells.png -o out.csv") == 0
    assert "smoothing: 100%" in capsys.readouterr().err
    assert smooth("cells.png -o out.csv -q") == 0
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in.csv -o out.csv", "give --scale"),
        *[(f"cells.png --scale={w} -o out.csv", "positive") for w in ("0", "-3", "nan", "0km", "")],
        ("cells.png -o out.kml", ".geojson"),
        ("cells.png -o out", ".geojson"),
        ("cells.png", "name what to write"),
        ("cells.png --table out.xlsx", ".csv"),
        ("cells.png --preview out.gif", ".pdf"),
        ("cells.png -o out.csv --format svg", "--format"),
        ("cells.png -o out.csv --keep-corners 200", "0 to 180"),
        ("cells.png -o out.csv --jobs=-1", "0 or more"),
        ("cells.png in.csv --scale 1 -o out.csv", "folder"),
        ("in.csv --scale 1km -o out.zip", "longitude"),
        ("cells.png --preview cells.png", "never replaces"),
        ("in.csv --scale 1 -o new/../in.csv", "never replaces"),
        ("in.csv --scale 1 -o . --format csv", "never replaces"),
        ("in.csv --scale 1 --table link.csv", "never replaces"),
        ("cells.png -o out.csv --table out.csv", "twice"),
        ("cells.png cells.tif -o out", "twice"),
    ],
)
def test_refusals_come_before_any_work(line, words, capsys, monkeypatch):
    Path("in.csv").write_text("x,y\n0,0\n1,0\n0,1\n")
    os.link("in.csv", "link.csv")
    monkeypatch.setattr(files, "read_objects", None)
    assert smooth(line) == 2
    assert words in capsys.readouterr().err
    assert sorted(os.listdir()) == ["cells.png", "in.csv", "link.csv"]


def test_a_failed_write_leaves_the_earlier_file(monkeypatch):
    def full(file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("earlier")
    monkeypatch.setitem(writers.WRITERS, "csv", full)
    assert smooth("cells.png -o out.csv") == 4
    assert (Path("out.csv").read_text(), sorted(os.listdir())) == (
        "earlier",
        ["cells.png", "out.csv"],
    )


def test_a_rerun_clears_what_a_killed_process_left():
    Path("out").mkdir()
    for name in ("cells.geojson", "other.geojson"):
        Path("out", f".{name}.4242.partial").write_text("half")
    assert smooth("cells.png -o out/") == 0
    assert sorted(os.listdir("out")) == [".other.geojson.4242.partial", "cells.geojson"]


def test_a_fault_in_one_input_does_not_skip_the_next(monkeypatch, capsys):
    def faulty(job, mapper):
        return 1 / 0 if job.source.name == "cells.png" else files.smooth_file(job, mapper)

    monkeypatch.setattr(workers, "smooth_file", faulty)
    assert smooth("cells.png @disc.png -o out") == 3
    assert "cells.png: smoothing broke down (ZeroDivisionError" in capsys.readouterr().err
    assert os.listdir("out") == ["disc.geojson"]


def test_an_svg_has_few_digits_and_still_keeps_areas():
    assert smooth("cells.png -o out.svg") == 0
    assert smooth("cells.png -o out.geojson") == 0
    found = [shapely.geometry.shape(each) for each in wf.read("out.svg", coordinates="file")]
    assert_guarantees(list(REGIONS.values()), found)
    exact = list(read_geojson(Path("out.geojson")).values())
    assert shapely.hausdorff_distance(found, exact).max() < 8 / 100
    assert os.path.getsize("out.svg") < 18 * shapely.get_num_coordinates(found).sum()


def test_metres_name_their_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    write_map(feature(shapely.box(0, 0, 1, 1)))
    assert smooth("map.geojson --scale 5km -o out.geojson") == 2
    assert "[geo]" in capsys.readouterr().err
