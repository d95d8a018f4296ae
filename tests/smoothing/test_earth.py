"""A scale in metres: on long borders, at the map's edges, and in any CRS."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from support.outlines import ring
from support.smoothing import SAMPLES, feature, read_geojson, rows_of, smooth, write_map

import wf

pyproj = pytest.importorskip("pyproj")
WGS84 = pyproj.Geod(ellps="WGS84")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def area(region):
    return abs(WGS84.geometry_area_perimeter(region.segmentize(0.01))[0])


def farthest(before, after):
    """In metres."""
    points = shapely.get_coordinates(after.boundary.segmentize(0.5))
    feet = shapely.get_coordinates(shapely.shortest_line(shapely.points(points), before.boundary))
    return WGS84.inv(*points.T, *feet[1::2].T)[2].max()


def sample(name):
    return shapely.geometry.shape(wf.read(SAMPLES / name)[0])


@pytest.mark.parametrize(
    ("before", "km"),
    [
        (sample("tropics.geojson"), 500),
        (shapely.box(-170, -10, 170, 10), 200),
        (shapely.box(-170, -60, 170, 60), 200),
    ],
)
def test_a_box_round_the_globe_only_loses_its_corners(before, km):
    after = wf.smooth(before, f"{km}km")
    assert area(after) == pytest.approx(area(before), rel=1e-6)
    assert 0.05 < farthest(before, after) / (1000 * km) < 0.11  # as a planar corner does


@pytest.mark.parametrize("latitude", [0, 50])
def test_a_ripple_is_halved_all_along_a_parallel(latitude):
    length = WGS84.line_length(np.linspace(-170, 170, 1000), np.full(1000, latitude))
    waves = round(length / 200e3)
    longitudes = np.linspace(-170, 170, 40 * waves + 1)
    ripple = np.sin(np.linspace(0, 2 * np.pi * waves, len(longitudes)))
    line = shapely.LineString(np.column_stack([longitudes, latitude + 0.02 * ripple]))
    after = shapely.get_coordinates(wf.smooth(line, "200km"))
    left = (np.interp(longitudes, *after.T) - latitude) / 0.02
    for tenth in np.array_split(2 * left * ripple, 10):
        assert tenth.mean() == pytest.approx(0.5, abs=0.03)


def test_a_rough_coast_along_the_equator_ends_as_it_would_in_the_plane():
    rng, waves = np.random.default_rng(1), np.arange(1, 2000)
    spectrum = (rng.normal(size=1999) + 1j * rng.normal(size=1999)) * (waves > 30) / waves**1.3
    latitudes = np.fft.irfft(np.append(0, spectrum), 10_000)
    coast = np.column_stack([np.linspace(-170, 170, 10_000), 0.4 * latitudes / latitudes.std()])
    km = (111.319, 110.574)  # in a degree there
    flat = wf.smooth(shapely.LineString(coast * km), 200)
    curved = shapely.get_coordinates(wf.smooth(shapely.LineString(coast), "200km"))
    assert shapely.distance(shapely.points(curved * km), flat).max() < 200 / 20


@pytest.mark.parametrize(("shift", "wall"), [(0, 180), (180, 360)])
def test_longitudes_stop_at_the_end_of_their_range(shift, wall):
    before = shapely.affinity.translate(sample("near.geojson"), shift)
    after = wf.smooth(before, "300km")
    assert wall - 0.03 < after.bounds[2] <= wall
    assert after.length < 0.9 * before.length
    assert area(after) == pytest.approx(area(before), rel=1e-6)


def test_a_cap_keeps_the_pole_and_the_antimeridian():
    before = shapely.box(-180, -90, 180, -70) | shapely.box(-70, -70, -60, -62)
    after = wf.smooth(before, "300km")
    assert after.bounds[:3] == (-180, -90, 180)
    assert 20e3 < farthest(before, after) < 50e3
    assert area(after) == pytest.approx(area(before), rel=1e-6)


@pytest.mark.parametrize(
    ("crs", "centre"),
    [
        ("EPSG:32633", (15, 60)),  # UTM
        ("EPSG:2263", (-74, 40.7)),  # in feet
        ("EPSG:3857", (20, 65)),  # Web Mercator, which more than doubles lengths there
        ("EPSG:6933", (20, 65)),  # equal-area, and far from conformal
        ("EPSG:3031", (0, -90)),  # round the pole, and 3% short
        ("EPSG:4807", (2, 47)),  # in grads from Paris
    ],
)
def test_metres_are_those_on_the_ground_in_any_crs(crs, centre):
    local = f"+proj=aeqd +lon_0={centre[0]} +lat_0={centre[1]} +ellps=WGS84"
    project = pyproj.Transformer.from_crs(local, crs, always_xy=True).transform
    angles = np.arange(4000) * 2 * np.pi / 4000
    radius = 40 * 500 / (2 * np.pi)
    x, y = ring(4000, (radius + 10 * np.cos(40 * angles))[:, None]).T
    island = shapely.Polygon(np.column_stack(project(x, y)))
    write_map(feature(island), crs={"type": "name", "properties": {"name": crs}})
    assert smooth("map.geojson --scale 500m -o out.geojson --table table.csv") == 0
    (after,) = read_geojson(Path("out.geojson")).values()
    assert after.exterior.is_ccw
    points = shapely.get_coordinates(after.segmentize(after.length / 4000))
    x, y = project(*points.T, direction="INVERSE")
    left = np.interp(angles, np.arctan2(y, x), np.hypot(x, y) - radius, period=2 * np.pi)
    for quarter in np.roll(left * np.cos(40 * angles), 500).reshape(4, -1):
        assert 2 * quarter.mean() / 10 == pytest.approx(0.5, abs=0.03)
    (row,) = rows_of("table.csv")
    assert float(row["area"]) == pytest.approx(np.pi * radius**2, rel=1e-3)
    assert float(row["moved"]) == pytest.approx(5, rel=0.15)


def test_a_crs_that_is_not_known_is_named(capsys):
    write_map(feature(shapely.box(0, 0, 1, 1)), crs={"properties": {"name": "EPSG:1"}})
    assert smooth("map.geojson --scale 5km -o out.geojson") == 2
    assert "EPSG:1, is not known" in capsys.readouterr().err
