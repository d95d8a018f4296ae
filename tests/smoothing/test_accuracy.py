"""The scale means what it says, and the result is that of the flow."""

import numpy as np
import pytest
import shapely
from support.outlines import ring
from support.smoothing import disc_mask, real_outlines

import wf
from wf.geometry.distance import separation
from wf.smoothing.files import IMAGE_SCALE

LETTER = np.array([[0, 0], [60, 0], [60, 18], [20, 18], [20, 100], [0, 100]], dtype=float)


def height(points, waves):
    """Of a ripple on a circle about the origin, along the edges as well as at the points."""
    angles = np.arange(1 << 14) * 2 * np.pi / (1 << 14)
    x, y = shapely.get_coordinates(shapely.LinearRing(points).segmentize(0.05)).T
    radii = np.interp(angles, np.arctan2(y, x), np.hypot(x, y), period=2 * np.pi)
    return 2 * np.mean(radii * np.cos(waves * angles))


@pytest.mark.parametrize("amplitude", [0.03, 0.1, 0.25])
@pytest.mark.parametrize(
    ("waves", "least", "most"), [(120, 0.47, 0.53), (30, 0.98, 1.005), (360, -0.02, 0.02)]
)
def test_what_stays_of_a_ripple(amplitude, waves, least, most):
    scale, angles = 10, np.arange(12_000) * 2 * np.pi / 12_000
    radii = 120 * scale / (2 * np.pi) + amplitude * np.cos(waves * angles)
    smooth = wf.smooth(ring(len(angles), radii[:, None]), scale)
    assert least < height(smooth, waves) / amplitude < most


def flowed(points, scale, **settings):
    nodes = int(max(200, 3 * len(points), 24 * shapely.LineString(points).length / scale))
    end, flow = np.log(2) * (scale / (2 * np.pi)) ** 4, {"kind": "curve-diffusion"}
    return wf.evolve(points, end, flow=flow, nodes=nodes, frames=1, **settings).curves[-1][0]


@pytest.mark.filterwarnings("ignore:lagrangian")
@pytest.mark.parametrize(
    ("name", "scale"),
    [
        *[("letter", scale) for scale in (10, 80, 300)],
        ("sliver", 8),
        *[(name, scale) for name in ("cell.csv", "horse.csv") for scale in (8, 30)],
        ("iceland.csv", 0.3),
    ],
)
def test_within_a_twentieth_of_the_scale_of_a_fine_run(name, scale):
    shapes = {"letter": LETTER, "sliver": np.array([[0, 0], [10, 0], [10, 0.3], [0, 0.3]])}
    points = shapes[name] if name in shapes else real_outlines(name)[0]
    reference = flowed(points, scale, tolerance=1e-5)
    assert separation([wf.smooth(points, scale)], [reference]).hausdorff < scale / 20


@pytest.mark.filterwarnings("ignore:lagrangian")
@pytest.mark.parametrize("scale", [10, 100, 2000])
def test_a_line_follows_the_flow_between_its_ends(scale):
    line = wf.smooth(shapely.LineString(LETTER), scale)
    assert np.array_equal(np.array(line.coords)[[0, -1]], LETTER[[0, -1]])
    assert shapely.Polygon(line).area == pytest.approx(shapely.Polygon(LETTER).area, rel=1e-9)
    reference = shapely.LineString(flowed(LETTER, scale, closed=False))
    assert line.hausdorff_distance(reference) < min(scale, 100) / 20


def test_the_perimeters_of_discs_in_masks(tmp_path):
    """Below a radius of 40, the count of pixels alone may be off by what 0.25% allows."""
    rng, errors = np.random.default_rng(0), []
    for radius in (radii := np.linspace(20, 100, 81)):
        np.save(tmp_path / "disc.npy", disc_mask(radius, rng))
        (disc,) = wf.smooth(wf.read(tmp_path / "disc.npy"), IMAGE_SCALE)
        errors.append(abs(shapely.geometry.shape(disc).length / (2 * np.pi * radius) - 1))
    assert max(np.array(errors)[radii >= 40]) < 2.5e-3
    assert np.mean(errors) < 1.5e-3
    assert max(errors) < 5e-3


@pytest.mark.parametrize("scale", [5, 20, 1000])
def test_a_polygonal_letter_keeps_its_corners_exactly(scale):
    dense = shapely.get_coordinates(shapely.Polygon(LETTER).segmentize(1))[:-1]
    for points in (LETTER, dense):
        assert sorted(wf.smooth(points, scale, keep_corners=60).tolist()) == sorted(LETTER.tolist())


def test_only_the_corners_that_turn_by_more_are_kept():
    house = np.array([[0, 0], [40, 0], [40, 30], [20, 38], [0, 30]], dtype=float)
    kept = {*map(tuple, wf.smooth(house, 20, keep_corners=60))} & {*map(tuple, house)}
    assert kept == {(0, 0), (40, 0), (40, 30), (0, 30)}


def test_the_steps_of_pixels_are_no_corners(tmp_path):
    y, x = np.mgrid[:80, :80]
    image = (np.hypot(x - 40, y - 30) < 30) & (y >= 30)
    np.save(tmp_path / "half.npy", image.astype(np.uint8))
    (half,) = wf.read(tmp_path / "half.npy", labels=True)
    (points,) = wf.smooth(half, 8, keep_corners=60).curves
    assert len({*map(tuple, points)} & {*map(tuple, half.curves[0])}) == 2


@pytest.mark.parametrize("scale", [8, 1e300])
def test_what_is_too_small_becomes_a_disc_of_its_area(scale):
    speck = shapely.Polygon(LETTER / 100)
    disc = wf.smooth(speck, scale)
    radii = np.hypot(*(shapely.get_coordinates(disc) - speck.centroid.coords).T)
    assert disc.area == pytest.approx(speck.area, rel=1e-12)
    np.testing.assert_allclose(radii, np.sqrt(speck.area / np.pi), rtol=5e-3)


def test_points_are_few_where_the_shape_is_plain():
    assert len(wf.smooth(np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * 1000, 1)) < 80
    assert len(wf.smooth(ring(100_000, 10), 8)) < 400


@pytest.mark.parametrize(("size", "offset"), [(1e-9, 0), (1e9, 0), (1, 5e6)])
def test_units_and_place_do_not_matter(size, offset):
    moved = (wf.smooth(LETTER * size + offset, 20 * size) - offset) / size
    assert separation([moved], [wf.smooth(LETTER, 20)]).hausdorff < 20 / 100


def test_a_map_is_smoothed_equally_in_both_directions():
    pyproj = pytest.importorskip("pyproj")
    project = pyproj.Proj(proj="aeqd", lon_0=-18.7, lat_0=65, ellps="WGS84")
    angles = np.arange(8000) * 2 * np.pi / 8000
    radius = 80 * 5000 / (2 * np.pi)
    x, y = ring(8000, (radius + 100 * np.cos(80 * angles))[:, None]).T
    island = shapely.Polygon(np.column_stack(project(x, y, inverse=True)))
    smooth = wf.smooth(island, "5km")
    x, y = project(*shapely.get_coordinates(smooth.segmentize(1e-3)).T)
    left = np.interp(angles, np.arctan2(y, x), np.hypot(x, y) - radius, period=2 * np.pi)
    for quarter in np.roll(left * np.cos(80 * angles), 1000).reshape(4, -1):  # E, N, W and S
        assert 2 * quarter.mean() / 100 == pytest.approx(0.5, abs=0.03)
    area = pyproj.Geod(ellps="WGS84").geometry_area_perimeter
    assert area(smooth.segmentize(1e-3))[0] == pytest.approx(area(island)[0], rel=1e-6)


def test_a_map_stays_cut_along_the_antimeridian():
    pytest.importorskip("pyproj")
    halves = shapely.MultiPolygon([shapely.box(179, 60, 180, 61), shapely.box(-180, 60, -179, 61)])
    smooth = wf.smooth(halves, "30km")
    assert smooth.bounds[::2] == (-180, 180)
    assert smooth.intersection(shapely.LineString([(180, 0), (180, 90)])).length == 1
    assert smooth.length < halves.length - 0.1
