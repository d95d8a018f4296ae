"""Validity, holes, areas and neighbours, judged by Shapely."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support.outlines import ring
from support.smoothing import (
    OUTLINES,
    SAMPLES,
    assert_guarantees,
    random_labels,
    read_geojson,
    real_outlines,
    regions_of_labels,
    smooth,
)

import wf
from wf.cli.main import main
from wf.geometry.region import filled
from wf.smoothing import conflicts, contact
from wf.smoothing.guarantees import Relations, geometries

box = shapely.box


def written(source, folder, *options):
    assert main(["smooth", str(source), "-qo", str(folder / "out.geojson"), *options]) == 0
    return read_geojson(folder / "out.geojson")


@given(st.integers(0, 10**6), st.sampled_from([0.5, 1, 2]), st.sampled_from(["4", "8", "16"]))
def test_random_labels_that_touch(tmp_path_factory, seed, roughness, scale):
    folder, image = tmp_path_factory.mktemp("labels"), random_labels(seed, roughness=roughness)
    np.save(folder / "labels.npy", image)
    before = regions_of_labels(image)
    after = written(folder / "labels.npy", folder, "--labels", "--scale", scale)
    assert list(after) == list(before)
    assert_guarantees(list(before.values()), list(after.values()))
    assert shapely.box(-0.5, -0.5, 39.5, 39.5).covers(list(after.values())).all()
    assert all(after[name].length < region.length for name, region in before.items())


@given(st.integers(0, 10**6))
def test_random_scribbles_are_repaired(seed):
    points = np.random.default_rng(seed).uniform(0, 10, (7, 2))
    assert_guarantees([filled([points])], [wf.smooth(shapely.Polygon(points), 5)])


@pytest.mark.parametrize("scale", ["8", "30"])
def test_the_65_cells(tmp_path, scale):
    cells = real_outlines("cells.csv")
    rows = (f"{number},{x},{y}\n" for number, cell in enumerate(cells) for x, y in cell)
    (source := tmp_path / "cells.csv").write_text("object,x,y\n" + "".join(rows))
    after = list(written(source, tmp_path, "--scale", scale).values())
    assert_guarantees([filled([cell]) for cell in cells], after)
    assert {cell.geom_type for cell in after} == {"Polygon"}


@pytest.mark.parametrize(
    ("name", "scale"),
    [("horse.png", "8"), ("horse.png", "100"), ("iceland.csv", "0.1"), ("iceland.csv", "0.5")],
)
def test_the_horse_and_iceland(tmp_path, name, scale):
    before = filled(real_outlines(name))
    assert_guarantees([before], list(written(OUTLINES / name, tmp_path, "--scale", scale).values()))


def bar_and_speck():
    """A thin bar draws in to a disc, which would sweep over the speck beside it."""
    return [box(0, 0, 10, 1), box(4.9, 1.1, 5.1, 1.3)]


SCENES = {
    "a neck that closes": [box(0, 0, 9, 9) | box(9, 4.4, 20, 4.6) | box(20, 0, 29, 9)],
    "a pinhole near a corner": [box(0, 0, 9, 9) - box(0.1, 0.1, 0.3, 0.3)],
    "a thin frame": [box(0, 0, 20, 9) - box(0.1, 0.1, 19.9, 8.9)],
    "a speck beside a bar": bar_and_speck(),
    "a nucleus in a corner": [box(0, 0, 9, 9), box(0.1, 0.1, 1, 1)],
    "a nucleus on the border": [box(0, 0, 9, 9), box(0, 0, 3, 3)],
    "an enclave": [box(0, 0, 9, 9) - box(1, 1, 4, 4), box(1, 1, 4, 4)],
    "a T without a vertex": [box(0, 0, 20, 9), box(3, 9, 8, 15), box(8, 9, 14, 13)],
    "twins": [box(0, 0, 9, 9), box(0, 0, 9, 9)],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SCENES)
def test_scenes(name):
    after = wf.smooth(SCENES[name], 20)
    assert_guarantees(SCENES[name], after)
    assert after[0].length < 0.98 * SCENES[name][0].length


def test_a_speck_is_pushed_in_few_steps_and_stays_round(monkeypatch):
    monkeypatch.setattr(contact, "MOST_STEPS", 500)
    before = [box(0, 0, 10, 1), box(5, 1.1, 5.03, 1.13)]
    bar, speck = wf.smooth(before, 20)
    assert_guarantees(before, [bar, speck])
    assert speck.centroid.y > 1.5
    assert speck.length == pytest.approx(np.sqrt(4 * np.pi * speck.area), rel=3e-3)


def test_a_hairline_that_is_valid_only_by_rounding():
    assert smooth("@nick.geojson --scale 200 --keep-corners 60 -o out.geojson") == 0
    before = [shapely.geometry.shape(each) for each in wf.read(SAMPLES / "nick.geojson")]
    after = list(read_geojson(Path("out.geojson")).values())
    assert shapely.is_valid(after).all()
    assert shapely.area(after) == pytest.approx(shapely.area(before), rel=1e-6)
    assert after[0].intersection(after[1]).length == 30


def test_a_polygon_that_is_all_hairline_is_named():
    hair = shapely.Polygon([(0, 0), (2, 0), (1.5, 3e-15), (1, 3e-15), (0.5, 3e-15)])
    with pytest.warns(UserWarning, match="no area"):
        assert wf.smooth(hair, 8).equals_exact(hair, 1e-14)


def test_a_ring_that_crosses_itself_is_repaired():
    tie = [(0, 0), (9, 9), (9, 0), (0, 9)]
    loop = wf.smooth(shapely.LinearRing(tie), 4)
    assert (loop.geom_type, loop.is_simple) == ("LinearRing", True)
    assert shapely.Polygon(loop).area == pytest.approx(40.5, rel=1e-6)


@pytest.mark.parametrize("kind", [shapely.Polygon, np.array])
def test_one_flat_outline_does_not_stop_the_rest(kind):
    flat, square = kind([(0, 0), (1, 1), (2, 2)]), kind([(5, 0), (14, 0), (14, 9), (5, 9)])
    with pytest.warns(UserWarning, match=r"x\[1\]: the points lie on one straight line"):
        nothing, same, rounded = wf.smooth([None, flat, square], 8)
    assert nothing is None
    assert same is flat
    assert shapely.Polygon(rounded).length < 35
    with pytest.raises(wf.InputError, match="straight line"):
        wf.smooth(flat, 8)


def test_those_scenes_do_need_contact():
    bar, speck = (wf.smooth(each, 20) for each in bar_and_speck())
    assert bar.intersects(speck)


def test_a_shared_border_is_smoothed_between_fixed_junctions():
    zigzag = [(10 + 0.5 * (y % 2), y) for y in range(21)]
    left, right = (shapely.Polygon([*zigzag, (x, 20), (x, 0)]) for x in (0, 20))
    border = shapely.line_merge(shapely.intersection(*wf.smooth([left, right], 8)))
    assert {border.coords[0], border.coords[-1]} == {(10, 0), (10, 20)}
    assert border.length < 20.1


def test_a_vertex_on_a_neighbours_edge_but_for_rounding_is_a_junction():
    turned = [shapely.affinity.rotate(p, 31, (0, 0)) for p in SCENES["a T without a vertex"]]
    base, first, second = wf.smooth(turned, 8)
    assert [base.intersection(each).length for each in (first, second)] == pytest.approx([5, 6])


def test_overlapping_objects_are_smoothed_as_if_alone():
    pair = [box(0, 0, 9, 9), box(5, 5, 14, 14)]
    alone = [wf.smooth(each, 8) for each in pair]
    assert shapely.hausdorff_distance(wf.smooth(pair, 8), alone).max() < 8 / 50


def test_lines_keep_their_junctions_and_stay_clear():
    road = shapely.LineString([(0, 0), (5, 2), (10, 0), (15, 2), (20, 0)])
    branch, pond = shapely.LineString([(10, 0), (11, -4), (9, -8)]), box(4.8, 1.5, 5.2, 1.8)
    loop = shapely.LineString([(30, 0), (50, 0), (50, 10), (40, 10), (40, -10)])
    new_road, new_branch, new_pond, new_loop = wf.smooth([road, branch, pond, loop], 15)
    assert new_road.intersection(new_branch) == shapely.Point(10, 0)
    assert new_pond.disjoint(new_road)
    assert shapely.Polygon([*new_road.coords, (20, -20), (0, -20)]).contains(new_pond)
    assert not new_loop.is_simple
    assert new_loop.length < loop.length - 1


def test_what_cannot_be_smoothed_comes_back_as_it_was_and_is_named(monkeypatch):
    monkeypatch.setattr(conflicts, "blocked", lambda *_, **__: None)
    before = [*bar_and_speck(), box(30, 0, 39, 9)]
    with pytest.warns(UserWarning, match=r"not smoothed: x\[0\]: .*x\[1\]: [^;]*$"):
        after = wf.smooth(before, 20)
    assert shapely.equals(before, after).tolist() == [True, True, False]


def test_the_last_check_catches_what_the_flow_lets_through(monkeypatch):
    monkeypatch.setattr(conflicts.Network, "_passed_over", lambda self: [])
    monkeypatch.setattr(conflicts.Network, "_crossing", lambda self, changed: [])
    with pytest.warns(UserWarning, match="apart from"):
        assert shapely.equals(bar_and_speck(), wf.smooth(bar_and_speck(), 20)).all()

    free = conflicts.freely
    monkeypatch.setattr(
        conflicts,
        "freely",
        lambda *a, **k: (r := free(*a, **k))._replace(points=r.points * 1.00001),
    )
    with pytest.warns(UserWarning, match="keep its area"):
        wf.smooth(box(0, 0, 9, 9), 8)


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (box(9, 0, 12, 3), box(8, 0, 11, 3), "overlap"),
        (box(9, 0, 12, 3), box(10, 0, 13, 3), "part from"),
        (box(1, 1, 3, 3), box(11, 1, 13, 3), "nested"),
        (box(11, 1, 13, 3), box(1, 1, 3, 3), "apart"),
        (box(11, 1, 13, 3), shapely.Polygon([(11, 1), (13, 3), (13, 1), (11, 3)]), "valid"),
    ],
)
def test_each_broken_guarantee_is_seen(before, after, words):
    def beside_a_square(region):
        rings = [shapely.get_coordinates(each) for each in (box(0, 0, 9, 9), region)]
        return geometries([[[points]] for points in rings], [[], []])

    relations = Relations(beside_a_square(before))
    assert not list(relations.broken(beside_a_square(before)))
    assert words in dict(relations.broken(beside_a_square(after)))[1]


def test_each_kind_comes_back_as_it_went(tmp_path):
    square = np.array([[0, 0], [0, 9], [9, 9], [9, 0], [0, 0]])
    closed = wf.smooth(square, 8)
    assert (closed[0] == closed[-1]).all()
    assert not shapely.LinearRing(closed).is_ccw
    assert (square == [[0, 0], [0, 9], [9, 9], [9, 0], [0, 0]]).all()
    assert wf.smooth(square[:-1].tolist(), 8).shape == (len(closed) - 1, 2)
    assert [each.ndim for each in wf.smooth([square, ring(9) + 20], 8)] == [2, 2]
    assert wf.smooth([], 8) == []
    line = shapely.LineString(square[:3])
    for geometry in (
        *(shapely.LinearRing(square), shapely.LineString(square), shapely.MultiLineString([line])),
        *(shapely.MultiPolygon([box(0, 0, 9, 9)]), shapely.Point(1, 2), shapely.Polygon()),
        shapely.GeometryCollection([line, shapely.Point(1, 2), box(20, 0, 29, 9)]),
    ):
        after = wf.smooth(geometry, 8)
        assert after.geom_type == geometry.geom_type
        assert after.length < geometry.length or after is geometry
    np.save(tmp_path / "labels.npy", np.pad([[3, 3, 7], [3, 7, 7]], 1).repeat(4, 0).repeat(4, 1))
    cells = wf.read(tmp_path / "labels.npy")
    assert [(c.name, c.axes) for c in wf.smooth(cells, 8)] == [(c.name, c.axes) for c in cells]


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (9, 9), (9, 0), (0, 9)],  # a bow tie
        [(0, 0), (9, 0), (9, 9), (4, 9), (5, 6), (3, 6), (4, 9), (0, 9)],  # a loop inside
        [(0, 0), (9, 0), (9, 4), (11, 4), (14, 0), (14, 9), (11, 4), (9, 4), (9, 9), (0, 9)],
    ],
)
def test_an_array_that_crosses_itself_stays_one_curve(points):
    after = shapely.Polygon(wf.smooth(points, 4))
    assert after.is_valid
    assert after.area == pytest.approx(filled([np.array(points, dtype=float)]).area, rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *[((ring(9), bad), "positive length") for bad in (0, -1, np.nan, "5mm", None, True)],
        ((ring(9), 1, 200), "0 to 180"),
        ((ring(9).T, 1), "pairs of real numbers"),
        (("cells.png", 1), "pairs of real numbers"),
        ((ring(9) * np.nan, 1), "finite"),
        ((ring(9), 1e-9), "raise the scale"),
        ((ring(9, 1000), "1km"), "not longitude and latitude"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(wf.InputError, match=words):
        wf.smooth(*arguments)
