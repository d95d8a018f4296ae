import json

import pytest
from support.outlines import read_file

import wf
from wf.errors import InputError

SHORE = [[500000.25, 7e6], [500900.5, 7e6], [500900.5, 7000800.0], [500000.25, 7000800.0]]
LAKE = [[500100.0, 7000100.0], [500100.0, 7000200.0], [500200.0, 7000100.0]]
ISLAND = [[501000.0, 7e6], [501100.0, 7e6], [501000.0, 7000100.0]]
SHORE_RING, LAKE_RING, ISLAND_RING = (ring + ring[:1] for ring in (SHORE, LAKE, ISLAND))


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def feature(shape):
    return {"type": "Feature", "properties": {"name": "Þórsmörk"}, "geometry": shape}


MAIN, OTHER = geometry("Polygon", [SHORE_RING, LAKE_RING]), geometry("Polygon", [ISLAND_RING])
NO_AREAS = [None, geometry("Point", [1, 2]), geometry("LineString", LAKE), geometry("Polygon", [])]


@pytest.mark.parametrize(
    "document",
    [
        geometry("MultiPolygon", [[SHORE_RING, LAKE_RING], [ISLAND_RING]]),
        geometry("MultiPolygon", [[SHORE, LAKE], [[[*point, 12.5] for point in ISLAND]]]),
        geometry("MultiLineString", [SHORE_RING, LAKE_RING, ISLAND_RING]),
        feature({"type": "GeometryCollection", "geometries": [MAIN, OTHER]}),
        {"type": "FeatureCollection", "features": [feature(g) for g in (MAIN, *NO_AREAS, OTHER)]},
        [feature(MAIN), feature(OTHER)],
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_every_ring_is_a_curve(tmp_path, document, encoding):
    content = json.dumps(document, ensure_ascii=False).encode(encoding)
    assert [c.tolist() for c in read_file(tmp_path / "a.geojson", content)] == [SHORE, LAKE, ISLAND]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"type": }', "line 2 is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"type": "Topology"}', "not a GeoJSON feature"),
        (json.dumps(NO_AREAS), "no Polygon"),
        (json.dumps(geometry("Polygon", SHORE)), r"must be \[\[\[x, y\], ...\]\]"),
        (json.dumps(geometry("Polygon", [[SHORE]])), "ring 1: the points must be pairs"),
        (json.dumps(geometry("Polygon", [[*LAKE, [1, None]]])), "ring 1: .* real numbers"),
        (json.dumps(geometry("Polygon", [[*LAKE, [1, float("nan")]]])), "ring 1: point 4"),
    ],
    ids=lambda value: value[:24],
)
def test_other_json_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_file(tmp_path / "a.json", text)


def test_features_keep_their_names_and_properties_and_a_bad_one_sinks_no_other(tmp_path):
    flat = geometry("Polygon", [[[0, 0], [1, 1], [0, 0]], LAKE_RING])  # its hole goes with it
    members = [
        feature(MAIN),
        {"type": "Feature", "id": 12, "properties": None, "geometry": OTHER},
        {"type": "Feature", "geometry": flat},
        {"type": "Feature", "geometry": geometry("Polygon", [SHORE_RING, [[1, None]]])},
        {"type": "Feature", "geometry": geometry("Point", [1, 2])},
    ]
    (tmp_path / "a.json").write_text(json.dumps(members))
    with pytest.warns(UserWarning, match="feature 3, ring 1.*feature 4, ring 2.*feature 5: points"):
        objects = wf.read(tmp_path / "a.json")
    assert [(o.name, len(o.curves)) for o in objects] == [("Þórsmörk", 2), ("12", 1), ("4", 1)]
    assert objects[0].properties == {"name": "Þórsmörk"}


@pytest.mark.parametrize(
    "document",
    [
        [LAKE_RING],
        [{"x": x, "y": y} for x, y in LAKE],
        {"x": [x for x, _ in LAKE], "y": [y for _, y in LAKE]},
        {"name": "lake", "points": LAKE},
    ],
)
def test_plain_lists_of_points(tmp_path, document):
    assert [c.tolist() for c in read_file(tmp_path / "a.json", json.dumps(document))] == [LAKE]
