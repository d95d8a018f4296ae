"""An SVG from `wf smooth` looks like the drawing that went in, and reads back as it was written."""

import io
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PIL import Image
from support.drawings import random_drawing

import wf
from wf.cli.main import main
from wf.readers import Reading, read_objects

FACE = Path(__file__).parents[1] / "data" / "smoothing" / "face.svg"
PAGE = 'viewBox="0 0 100 100"'
LEFT = 'd="M10 10h50v50h-50z"'
RIGHT = 'd="M40 40h50v50h-50z"'
SMALL = 'd="M20 20h15v15h-15z"'
PEN = 'fill="none" stroke="blue" stroke-width="6"'


def draw(body, page=PAGE):
    Path("in.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
    return Path("in.svg")


def smooth(source, out="out.svg", *options):
    return main(["smooth", str(source), "--scale", "3", "-o", out, *options])


def read(path, **keys):
    return read_objects(Path(path), Reading(lines=True, paints=True, **keys))


def picture(path):
    resvg = pytest.importorskip("resvg_py")
    png = resvg.svg_to_bytes(svg_path=str(path), dpi=96, background="#80c080")
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"), dtype=int)


def assert_alike(first, second):
    """But for the rounded corners."""
    assert (np.abs(picture(first) - picture(second)).max(axis=2) > 24).mean() < 0.004


def test_a_face_keeps_its_colours_and_its_page_and_gains_only_a_marker():
    assert main(["smooth", str(FACE), "--scale", "20", "-o", "out.svg"]) == 0
    root = ElementTree.parse("out.svg").getroot()
    assert root.attrib == {**ElementTree.parse(FACE).getroot().attrib, "data-wf": "drawing"}
    assert [path.attrib | {"d": ""} for path in root] == [
        {"fill": fill, "d": ""} for fill in ("gold", "navy", "red")
    ]
    assert_alike(FACE, "out.svg")
    assert len(wf.read(FACE)) == 1


DRAWINGS = {
    "white on colour": f'<path {LEFT} fill="red"/><path {SMALL} fill="#fff"/>',
    "a hole": '<path fill-rule="evenodd" d="M10 10h50v50h-50zM20 20h15v15h-15z"/>',
    "interleaved": f'<path {LEFT}/><path {RIGHT} fill="red"/><path d="M30 30H70V70z"/>',
    "translucent overlaps": f'<g fill="rgba(0,0,255,.5)"><path {LEFT}/><path {RIGHT}/></g>',
    "a translucent group": f'<g opacity=".5"><path {LEFT}/><path {RIGHT} fill="red"/></g>',
    "rims": f'<g fill="red" stroke="#000" stroke-width="4"><path {LEFT}/><path {RIGHT}/></g>',
    "an open rim": '<path d="M10 80L50 20L90 80" fill="red" stroke="blue" stroke-width="6"/>',
    "a rim beneath": f'<path {LEFT} stroke="red" stroke-width="8" paint-order="stroke"/>',
    "a scaled stroke": f'<path d="M9 9L30 30" {PEN} stroke-linecap="round" transform="scale(2)"/>',
    "strokes on a fill": f'<path {LEFT} fill="red"/><path {SMALL} {PEN}/><path {RIGHT} {PEN}/>',
    "strokes that meet": f'<g {PEN}><path {LEFT}/><path d="M10 10h20v20h-20z"/></g>',
    "a clipped stroke": '<clipPath id="c"><path d="M0 0H40V100H0z"/></clipPath>'
    f'<path {LEFT} {PEN} clip-path="url(#c)"/>',
    "backdrops": '<rect width="100" height="100" fill="navy"/>'
    f'<rect width="100%" height="100%" fill="red" opacity=".5"/><path {LEFT} fill="navy"/>',
}
PAGES = [
    'width="1in" height="20mm" viewBox="0 0 100 100" preserveAspectRatio="xMinYMin slice"',
    'width="150" height="75" viewBox="-5 5 100 100" preserveAspectRatio="none"',
    'width="100" height="100" style="background-color:navy"',
]


@pytest.mark.parametrize(
    ("body", "page"),
    [
        *(pytest.param(body, PAGE, id=name) for name, body in DRAWINGS.items()),
        *(pytest.param(DRAWINGS["rims"], page, id=page[-20:]) for page in PAGES),
        *(pytest.param(random_drawing(seed), PAGE, id=str(seed)) for seed in (1, 5)),
    ],
)
def test_it_looks_the_same_and_so_does_a_second_pass(body, page):
    smooth(draw(body, page))
    assert_alike("in.svg", "out.svg")
    assert [each.name for each in wf.read("out.svg")] == [each.name for each in read("in.svg")]
    smooth("out.svg", "again.svg")
    out, again = (re.sub(' d=".*?"', "", Path(f).read_text()) for f in ("out.svg", "again.svg"))
    assert out == again


def test_one_paint_is_united_unless_that_changes_the_stacking():
    first = f'<path id="a" {LEFT}/>'
    last = f'<path id="c" {RIGHT} fill="#000"/>'
    for between, names in ((SMALL, ["a+c", "b"]), ('d="M50 50h5v5z"', ["a", "b", "c"])):
        path = draw(f'{first}<path id="b" {between} fill="red"/>{last}')
        assert [each.name for each in read(path)] == names


def test_a_chosen_layer_keeps_its_colours():
    draw(f'<g id="top">{DRAWINGS["white on colour"]}</g><path {RIGHT}/>')
    assert smooth("in.svg", "out.svg", "--select", "top") == 0
    assert [each.properties["fill"] for each in wf.read("out.svg")] == ["red", "#fff"]


@pytest.mark.parametrize(
    ("attributes", "warning"),
    [
        ('fill="url(#g)"', "the gradient"),
        ('fill="url(#p)"', "the fill url(#p)"),
        (f'{PEN} stroke-dasharray="2"', "the dashes"),
        (f'{PEN} transform="scale(1 .5)"', "the uneven width"),
        ('stroke="red" stroke-width="1em"', "the stroke-width 1em"),
        ('style="mix-blend-mode:multiply"', "the mix-blend-mode"),
    ],
)
def test_paint_that_is_not_kept_is_named(attributes, warning):
    servers = '<linearGradient id="g"><stop/><stop stop-color="red"/></linearGradient>'
    warnings = []
    read(draw(f'{servers}<pattern id="p"/><path {LEFT} {attributes}/>'), warnings=warnings)
    assert len(warnings) == 1
    assert warning in warnings[0]


def assert_reads_back(source):
    """As the GeoJSON of the same run has it, which is in the file's own coordinates."""
    assert smooth(source) == smooth(source, "out.geojson") == 0
    written = read("out.geojson")
    for found in (wf.read("out.svg"), read("out.svg")):
        assert [(a.name, a.closed) for a in found] == [(b.name, b.closed) for b in written]
    curves = [each.to_file(curve) for each in found for curve in each.curves]
    data = "".join(re.findall(' d="(.*?)"', Path("out.svg").read_text(encoding="utf-8")))
    spelled = np.array(re.findall(r"[-+.0-9e]+", data), dtype=float).reshape(-1, 2)
    np.testing.assert_allclose(np.concatenate(curves), spelled, rtol=0, atol=1e-13)
    for ours, theirs in zip(curves, (c for each in written for c in each.curves), strict=True):
        assert shapely.LineString(ours).hausdorff_distance(shapely.LineString(theirs)) < 0.1
    assert not re.search(r"\.0\b", Path("out.svg").read_text(encoding="utf-8").split("<svg")[1])


def test_cells_that_abut_and_nest_read_back():
    image = np.zeros((30, 40), dtype=np.uint8)
    image[3:27, :20] = 1
    image[3:27, 20:36] = 2
    image[8:16, 5:13] = 7
    Image.fromarray(image).save("cells.png")
    assert_reads_back("cells.png")
    for before, after in zip(wf.read("cells.png"), wf.read("out.svg"), strict=True):
        centres = [shapely.geometry.shape(each).centroid for each in (before, after)]
        assert shapely.distance(*centres) < 0.05


def test_a_map_reads_back_with_any_names():
    names = [
        "2",
        " a  b ",
        "a+b#c",
        "\"'<&>",
        "🦠",
        "\x00\x1b\t\r\n",
        r"\n\u0041\\",
        "\ufeff\uffff",
    ]
    shapes = [shapely.box(5e5 + 9 * i, 6e6, 5e5 + 9 * i + 9, 6e6 + 9) for i in range(len(names))]
    river = shapely.LineString([(5e5, 6e6 - 9), (5e5 + 9, 6e6 - 5), (5e5 + 20, 6e6 - 9)])
    shapes[1] = shapely.GeometryCollection([shapes[1], river])
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(names, shapes, strict=True)
    ]
    Path("map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert smooth("map.json") == smooth("out.svg", "again.svg") == 0
    for path in ("out.svg", "again.svg"):
        found = wf.read(path)
        assert [each.name for each in found] == [each.name for each in read("map.json")]
        assert found[1].closed == [True, False]
        assert found[1].curves[1][0].tolist() == [5e5, 6e6 - 9]
    with pytest.warns(UserWarning, match="an open stroke"):
        assert wf.read("out.svg", closed=True)[1].closed == [True]


@pytest.mark.parametrize(
    ("old", "new"), [("<path ", '<path transform="scale(.5)" '), ("</svg>", "<circle/></svg>")]
)
def test_an_edited_file_is_read_as_any_drawing(old, new):
    smooth(draw(f'<path {LEFT}/><path {SMALL} fill="red"/>'))
    Path("out.svg").write_text(Path("out.svg").read_text().replace(old, new))
    with pytest.warns(UserWarning, match="edited"):
        assert len(wf.read("out.svg")) == 1
