"""An independent judge of what smoothing guarantees, and label images to try it on."""

import csv
import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.ndimage import gaussian_filter
from shapely.geometry import shape

from wf.cli.main import main
from wf.readers import read_curves

OUTLINES = Path(__file__).parents[3] / "shared" / "outlines"
SAMPLES = Path(__file__).parents[1] / "data" / "smoothing"


def smooth(line):
    """The status of `wf smooth`. A word that starts with @ names one of the samples."""
    words = [str(SAMPLES / word[1:]) if word[0] == "@" else word for word in line.split()]
    try:
        return main(["smooth", *words])
    except SystemExit as exit:
        return exit.code


def rows_of(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_map(*features, **members):
    document = {"type": "FeatureCollection", "features": list(features), **members}
    Path("map.geojson").write_text(json.dumps(document))


def feature(geometry, **properties):
    geometry = getattr(geometry, "__geo_interface__", geometry)
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def random_labels(seed, side=40, count=8, roughness=1.0):
    """Cells that press on each other, with ragged borders, specks and pinholes."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:side, :side]
    distances = [
        np.hypot(x - a, y - b) + 4 * roughness * gaussian_filter(rng.normal(size=x.shape), 0.8)
        for a, b in rng.uniform(0, side, (count, 2))
    ]
    reach = rng.uniform(0.45, 1) * side / count**0.5
    return np.where(np.min(distances, axis=0) < reach, np.argmin(distances, axis=0) + 1, 0)


def regions_of_labels(image):
    """By name, from the squares of their pixels."""
    return {
        str(label): shapely.union_all(shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5))
        for label in np.unique(image[image > 0])
        for y, x in [np.nonzero(image == label)]
    }


def read_geojson(path):
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    return {feature["id"]: shape(feature["geometry"]) for feature in features}


def holes(region):
    return shapely.get_num_interior_rings(shapely.get_parts(region)).sum()


def assert_guarantees(before, after):
    for old, new in zip(before, after, strict=True):
        assert new.is_valid, shapely.is_valid_reason(new)
        assert holes(new) == holes(old)
        assert new.area == pytest.approx(old.area, rel=1e-6)
    for (a, new_a), (b, new_b) in combinations(zip(before, after, strict=True), 2):
        if a.disjoint(b):
            assert new_a.disjoint(new_b)
        elif a.covers(b) or b.covers(a):
            assert (new_a.covers(new_b), new_b.covers(new_a)) == (a.covers(b), b.covers(a))
        elif a.touches(b):
            assert new_a.intersection(new_b).area == 0
            assert (new_a.intersection(new_b).length > 0) == (a.intersection(b).length > 0)
    # A gap between neighbours would be a new hole in their union, or a new piece of it.
    if len(before) > 1:
        assert _rings(after) <= _rings(before)


def _rings(regions):
    return len(shapely.get_rings(shapely.get_parts(shapely.union_all(regions))))


def real_outlines(name):
    if not (path := OUTLINES / name).exists():
        pytest.skip("../shared/outlines is absent")
    return read_curves(path)


def disc_mask(radius, rng):
    """The pixels whose centres lie in a disc about a random point."""
    y, x = np.mgrid[: 2 * int(radius) + 8, : 2 * int(radius) + 8]
    a, b = radius + 3 + rng.uniform(size=2)
    return np.hypot(x - a, y - b) < radius
