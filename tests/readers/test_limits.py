"""A file past a limit is refused before it is parsed, and one at the limit is read."""

import json
import tracemalloc
import zipfile

import numpy as np
import pytest
from roifile import ImagejRoi
from support.outlines import ring

import wf
from wf.readers import cleaning, counting, roi
from wf.readers.image import labels
from wf.readers.svg import style
from wf.readers.table import size

LIMIT = 20_000
SVG = '<svg xmlns="http://www.w3.org/2000/svg">{}</svg>'


def each(form, points, between=""):
    return between.join(form.format(x, y) for x, y in points)


FILES = {
    "a.csv": lambda p: "Run 12\nx1,y1\n" + each("{},{}\n", p) + "# 1 note\n",
    "cr.csv": lambda p: each("{};{}\r", p),
    "a.wkt": lambda p: f"POLYGON (({each('{} {}', [*p[1:], p[1]], ', ')}))",
    "a_outlines.txt": lambda p: each("{},{}", p[:40], ",") + "\n" + each("{},{}", p[40:], ","),
    "a.geojson": lambda p: json.dumps({"type": "Polygon", "coordinates": [p]}, indent=1),
    "path.svg": lambda p: SVG.format(f'<path d="M{each("{} {}", p, "L")}z"/>'),
    "polygon.svg": lambda p: SVG.format(f"<polygon points='{each('{},{} ', p)}'/>"),
}


@pytest.mark.parametrize("name", FILES)
def test_one_point_too_many_is_refused_in_little_memory(tmp_path, monkeypatch, name):
    for module in (cleaning, size):
        monkeypatch.setattr(module, "MAX_NODES", LIMIT)
    monkeypatch.setattr(counting, "_CHUNK", 4099)
    monkeypatch.setattr(size, "_HEAD_BYTES", 4096)
    path = tmp_path / name
    path.write_text(FILES[name](ring(LIMIT, 5, (9, 9)).tolist()), newline="")
    count = sum(len(curve) for found in wf.read(path) for curve in found.curves)
    assert count == LIMIT - (name == "a.wkt")  # its ring repeats its first point
    path.write_text(FILES[name](ring(LIMIT + 1, 5, (9, 9)).tolist()), newline="")
    tracemalloc.start()
    with pytest.raises(wf.InputError, match="more than 20,000"):
        wf.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 4


def test_too_many_cells_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(size, "MAX_NODES", 1000)
    monkeypatch.setattr(size, "MAX_TABLE_CELLS", 2000)
    (tmp_path / "a.csv").write_text("x,y,z\n" + each("{},{},0\n", ring(667)))
    with pytest.raises(wf.InputError, match="more than 2,000 cells"):
        wf.read(tmp_path / "a.csv")


def test_clones_and_circles_are_counted_before_any_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(cleaning, "MAX_NODES", LIMIT)
    monkeypatch.setattr("wf.readers.svg.scene.Scene", None)
    (tmp_path / "a.svg").write_text(SVG.format('<circle id="a" r="1"/>' + '<use href="#a"/>' * 12))
    with pytest.raises(wf.InputError, match="more than 20,000 points"):
        wf.read(tmp_path / "a.svg")


def test_too_many_selectors(tmp_path, monkeypatch):
    monkeypatch.setattr(style, "MAX_SVG_SELECTORS", 2)
    (tmp_path / "a.svg").write_text(SVG.format('<style>a,b,c{}</style><circle r="1"/>'))
    with pytest.raises(wf.InputError, match="selectors"):
        wf.read(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_ROIS", 2, "more than 2 files"),
        ("MAX_UNPACKED_BYTES", 1 << 20, "unpacks to over 1 MiB"),
    ],
)
def test_a_set_of_rois_is_refused_unpacked(tmp_path, monkeypatch, limit, value, message):
    data = ImagejRoi.frompoints([[0, 0], [4, 0], [0, 4]]).tobytes() + bytes(400_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "abc":
            archive.writestr(f"{name}.roi", data)
    assert len(wf.read(tmp_path / "a.zip")) == 3
    monkeypatch.setattr(roi, limit, value)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(wf.InputError, match=message):
        wf.read(tmp_path / "a.zip")


@pytest.mark.parametrize(("limit", "message"), [("MAX_OBJECTS", "labels"), ("MAX_NODES", "points")])
def test_too_many_labels(tmp_path, monkeypatch, limit, message):
    np.save(tmp_path / "a.npy", np.arange(100).reshape(10, 10))
    monkeypatch.setattr(labels, limit, 98)
    with pytest.raises(wf.InputError, match=f"more than 98 {message}"):
        wf.read(tmp_path / "a.npy", labels=True)
