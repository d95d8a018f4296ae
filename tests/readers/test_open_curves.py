import json

import numpy as np
import pytest
import shapely.geometry
from roifile import ROI_TYPE, ImagejRoi

import wf
from wf.errors import InputError
from wf.readers import Reading, read_objects

BEND, LINE = [[0, 0], [1, 1], [2, 0]], [[9, 0], [7, 0]]
RING = [[0, 5], [1, 5], [0, 6]]
SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{}</svg>'


@pytest.fixture
def read(tmp_path):
    """Each object's name, with its curves as (points, closed)."""

    def read(name, text=None, **keys):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        return {
            each.name: [
                (c.tolist(), flag) for c, flag in zip(each.curves, each.closed, strict=True)
            ]
            for each in read_objects(tmp_path / name, Reading(**keys))
        }

    return read


@pytest.mark.parametrize(
    ("name", "text", "points"),
    [
        ("a.csv", "x,y\n0,0\n1,1\n1,1\n2,0\n", BEND),
        ("a.csv", "9,0\n7,0\n", LINE),
        ("a.csv", "x,y\n\n0,0\n\n1,1\n\n2,0\n", BEND),
        ("a.csv", "x,y\n0,0\n1,1\n2,0\n0,0\n", [*BEND, [0, 0]]),
        ("a.csv", "x,0,1,2\ny,0,1,0\n", BEND),
        ("a.csv", "x,y\n0,0\n1,0\n2,0\n\n3,1\n4,2\n", [[0, 0], [1, 0], [2, 0], [3, 1], [4, 2]]),
        ("a.json", json.dumps(BEND), BEND),
        ("a.wkt", "LINESTRING (9 0, 7 0)", LINE),
    ],
)
def test_one_open_curve_keeps_its_order_and_its_ends(read, name, text, points):
    assert read(name, text, closed=False) == {"a": [(points, False)]}


@pytest.mark.parametrize("points", [BEND, LINE])
def test_an_array_is_an_open_curve(read, tmp_path, points):
    np.save(tmp_path / "a.npy", points)
    assert read("a.npy", closed=False) == {"a": [(points, False)]}


@pytest.mark.parametrize(
    "text",
    [
        "curve,x,y\n0,0,0\n0,1,1\n0,2,0\n1,9,0\n1,7,0\n",
        "id,x,y\n0,0,0\n0,1,1\n0,2,0\n1,9,0\n1,7,0\n",
        "x,y\n0,0\n1,1\n2,0\n\n9,0\n7,0\n",
        "x,y\n0,0\n1,1\n2,0\nNaN,NaN\n9,0\n7,0\n",
    ],
)
def test_a_tables_open_curves_are_parted(read, text):
    found = [curve for each in read("a.csv", text, closed=False).values() for curve in each]
    assert found == [(BEND, False), (LINE, False)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y\n0,0\n1,1\n2,0\n\n2,1\n0,2\n", "may or may not start another"),
        ("x,y\n0,0\n1,1\n2,0\nNaN,NaN\n4.5,0\n5,0\n", "may or may not start another"),
        ("pen,x,y\n0,0,0\n0,1,1\n0,2,0\n1,9,0\n1,7,0\n", "'pen' seems to start another"),
        ("x,y,closed\n0,0,0\n1,1,0\n2,0,1\n3,3,1\n", "line 4: `closed` changes"),
        ("x,y,closed\n0,0,0\n1,1,\n2,0,0\n", "line 3: `closed` must be 0 or 1"),
        ("x,y\n1,1\n1,1\n", "two distinct points"),
        ("POLYGON ((0 0, 1 0, 0 1, 0 0))", "remove closed = false"),
    ],
)
def test_what_is_in_doubt_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read("a.csv", text, closed=False)


@pytest.mark.parametrize(("no", "yes"), [("0", "1"), ("FALSE", "True")])
def test_a_closed_column_needs_no_key(read, no, yes):
    rows = [f"0,{x},{y},{no}" for x, y in BEND] + [f"1,{x},{y},{yes}" for x, y in RING]
    text, mixed = "\n".join(["curve,x,y,closed", *rows]), {"a": [(BEND, False), (RING, True)]}
    assert read("a.csv", text) == read("a.csv", closed=False) == mixed
    assert read("a.csv", region="even-odd") == mixed
    assert read("a.csv", min_area=5) == {"a": [(BEND, False)]}
    assert read("a.csv", closed=True) == {"a": [(BEND, True), (RING, True)]}


def test_geojson_lines_are_open_and_polygons_stay_closed(read, tmp_path):
    shapes = {
        "river": ("MultiLineString", [BEND, LINE]),
        "road": ("LineString", [*RING, RING[0]]),
        "lake": ("Polygon", [[*RING, RING[0]]]),
    }
    features = [
        {"type": "Feature", "id": name, "geometry": {"type": kind, "coordinates": points}}
        for name, (kind, points) in shapes.items()
    ]
    rings = {"road": [(RING, True)], "lake": [(RING, True)]}
    river = {"river": [(BEND, False), (LINE, False)]}
    assert read("a.geojson", json.dumps(features)) == rings
    assert read("a.geojson", lines=True) == rings | river
    assert read("a.geojson", closed=False) == rings | river | {"road": [([*RING, RING[0]], False)]}
    geometries = [shapely.geometry.shape(o) for o in wf.read(tmp_path / "a.geojson", closed=False)]
    assert [each.geom_type for each in geometries] == [kind for kind, _ in shapes.values()]
    assert shapely.get_coordinates(geometries[0]).tolist() == BEND + LINE  # though clockwise


def test_a_drawings_strokes_are_open_and_its_shapes_stay_closed(read):
    drawing = SVG.format(
        '<g id="pen" stroke="red"><path id="bend" d="M0 100 1 99 2 100" fill="none"/>'
        '<line id="line" x1="9" y1="100" x2="7" y2="100"/></g>'
        '<path id="ring" d="M0 95 1 95 0 94 0 95"/>'
    )
    lines, ring = {"bend": [(BEND, False)], "line": [(LINE, False)]}, {"ring": [(RING, True)]}
    assert read("a.svg", drawing) == ring
    assert read("a.svg", closed=False) == read("a.svg", lines=True) == lines | ring
    assert read("a.svg", closed=False, select=["pen"]) == {"pen": [(BEND, False), (LINE, False)]}
    # A path is filled unless it says otherwise.
    unstyled = SVG.format('<path d="M0 100 1 99 2 100"/>')
    assert read("a.svg", unstyled, closed=False) == {"a": [(BEND, False)]}


def test_imagej_lines_are_open(read, tmp_path):
    bend = ImagejRoi.frompoints(np.array(BEND), name="bend")
    bend.roitype = ROI_TYPE.POLYLINE
    line = ImagejRoi(roitype=ROI_TYPE.LINE, name="line", x1=9, y1=0, x2=7, y2=0)
    for roi in (bend, line):
        roi.tofile(tmp_path / "a.zip")
    assert read("a.zip", closed=False) == {"bend": [(BEND, False)], "line": [(LINE, False)]}
