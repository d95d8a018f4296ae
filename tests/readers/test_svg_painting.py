"""A drawing's region is what a renderer paints."""

import io
import warnings
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from support.drawings import PAGE, nested_drawing, random_drawing
from support.outlines import signed_area

import wf

resvg = pytest.importorskip("resvg_py")

BIG, SMALL = 'd="M10 10h60v60h-60z"', 'd="M20 20h10v10h-10z"'
STROKE = 'fill="none" stroke="black"'


@pytest.fixture
def read(tmp_path):
    """The objects, and all that is warned of."""

    def objects(body, page='viewBox="0 0 100 100"', **keys):
        text = f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>'
        (tmp_path / "a.svg").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = wf.read(tmp_path / "a.svg", **keys)
        return found, " ".join(str(warning.message) for warning in caught)

    return objects


def areas(objects):
    return [[round(signed_area(curve)) for curve in each.curves] for each in objects]


def agreement(objects, body, zoom=3):
    """The share of the pixels on which the region and resvg's picture, on white, agree."""
    text = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PAGE} {PAGE}">{body}</svg>'
    png = resvg.svg_to_bytes(svg_string=text, width=PAGE * zoom, background="#ffffff")
    # Every paint of these drawings has no blue in it, so blue measures how much is covered.
    painted = np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"))[::-1, :, 2] < 128
    y, x = (np.indices(painted.shape) + 0.5) / zoom
    region = shapely.union_all([shapely.geometry.shape(each) for each in objects])
    return (shapely.contains_xy(region, x, y) == painted).mean()


@pytest.mark.parametrize("seed", range(20, 40))
def test_random_drawings_agree_with_a_renderer(read, seed):
    body = random_drawing(seed)
    assert agreement(read(body)[0], body) >= 0.99


PAINTED = {
    "nonzero, both one way": ('<path d="M10 10h60v60h-60zM20 20h10v10h-10z"/>', [[3600]]),
    "nonzero, opposed": ('<path d="M10 10h60v60h-60zM20 20v10h10v-10z"/>', [[3600, -100]]),
    "evenodd, inherited": (
        '<g fill-rule="evenodd"><path d="M10 10h60v60h-60zM20 20h10v10h-10z"/></g>',
        [[3600, -100]],
    ),
    "abutting": (f'<path {BIG}/><path fill="red" d="M70 10h10v60h-10z"/>', [[4200]]),
    "meeting at a corner": (f'<path {BIG}/><path d="M70 70h10v10h-10z"/>', [[3600], [100]]),
    "white on top": (f'<path {BIG}/><path {SMALL} fill="rgb(255 255 255)"/>', [[3600, -100]]),
    "white beneath": (f'<path {BIG} fill="#fff"/><path {SMALL}/>', [[100]]),
    "a white highlight": (f'<path {BIG}/><path {SMALL} fill="#fff" opacity=".3"/>', [[3600]]),
    "a fading highlight": (
        '<linearGradient id="g"><stop stop-color="#fff"/><stop offset="1" stop-color="#fff0"/>'
        f'</linearGradient><path {BIG}/><path {SMALL} fill="url(#g)"/>',
        [[3600]],
    ),
    "white in a translucent group, over black outside it": (
        f'<path {BIG}/><g opacity=".8"><path {BIG}/><path {SMALL} fill="#fff"/></g>',
        [[3600]],
    ),
    "white in a group within a translucent one": (
        f'<g opacity=".8"><path {BIG}/><g opacity=".95"><path {SMALL} fill="#fff"/></g></g>',
        [[3600, -100]],
    ),
    "a highlight in a translucent group": (
        f'<g opacity=".8"><path {BIG}/><g opacity=".5"><path {SMALL} fill="#fff"/></g></g>',
        [[3600]],
    ),
    "a mask that inherits its paint": (
        f'<defs fill="white"><mask id="m"><path {SMALL}/></mask></defs>'
        f'<path {BIG} fill="red" mask="url(#m)"/>',
        [[100]],
    ),
    "a clip that inherits nothing from what it cuts": (
        '<clipPath id="c"><path d="M10 10h30v30h-30zM20 20h10v10h-10z"/></clipPath>'
        f'<g clip-rule="evenodd"><path {BIG} clip-path="url(#c)"/></g>',
        [[900]],
    ),
    "a triangle on the page's corners": (f'<path d="M0 0H100V100z"/><path {SMALL}/>', [[5050]]),
    "white alone": (f'<path {BIG} fill="white"/>', [[3600]]),
    "the colour of a backdrop": (
        f'<rect width="100" height="100" fill="navy"/><path {BIG} fill="white"/>'
        f'<path {SMALL} fill="#000080"/>',
        [[3600, -100]],
    ),
    "a colour poured into a clip": (
        f'<clipPath id="c"><path {SMALL}/></clipPath><path d="M80 80h5v5h-5z"/>'.replace(
            "</clipPath>", '</clipPath><rect width="100" height="100" clip-path="url(#c)"/>'
        ),
        [[100], [25]],
    ),
    "clear by its colour": (f'<path {SMALL}/><path {BIG} fill="rgba(9,9,9,0)"/>', [[100]]),
    "clear by currentColor": (
        f'<path {SMALL}/><g color="#0000"><path {BIG} fill="currentColor"/></g>',
        [[100]],
    ),
    "a clear gradient": (
        '<linearGradient id="g"><stop stop-opacity="0"/></linearGradient>'
        f'<path {SMALL}/><path {BIG} fill="url(#g)"/>',
        [[100]],
    ),
    "a gradient": (
        '<linearGradient id="g"><stop stop-color="white"/><stop offset="1"/></linearGradient>'
        f'<path {SMALL}/><path {BIG} fill="url(#g)"/>',
        [[3600]],
    ),
    "a variable": (
        f'<style>svg{{--a:none}}</style><path {SMALL}/><path {BIG} style="fill:var(--a, red)"/>',
        [[100]],
    ),
    "a sheet for print": (f'<style media="print">*{{fill:none}}</style><path {SMALL}/>', [[100]]),
    "a rule for screens": (
        "<style>@media only screen{path+path{display:none}}</style>"
        f"<path {SMALL}/><path {BIG}/>",
        [[100]],
    ),
    "a mask with a black part": (
        f'<mask id="m"><rect width="100" height="100" fill="white"/><path {SMALL}/></mask>'
        f'<path {BIG} mask="url(#m)"/>',
        [[3600, -100]],
    ),
    "a clip to half the box": (
        '<clipPath id="c" clipPathUnits="objectBoundingBox"><rect width=".5" height="1"/>'
        f'</clipPath><g clip-path="url(#c)" transform="translate(9)"><path {BIG}/></g>',
        [[1800]],
    ),
    "a symbol's viewport": (
        f'<symbol id="s"><path {BIG}/></symbol><use href="#s" width="30" height="20"/>',
        [[200]],
    ),
    "a viewport that overflows": (
        f'<svg width="20" height="20" overflow="visible"><path {BIG}/></svg>',
        [[3600]],
    ),
    "an origin": (f'<path {SMALL} transform="scale(4)" transform-origin="25 25"/>', [[1600]]),
    "T after C": ('<path d="M10 50C10 10 40 10 40 50T40 60H10z"/>', [[1020]]),
    "bare points": ('<path transform="scale(2.)" d="M1.e1 10.H20.V20.z"/>', [[200]]),
    "lines and arcs, in any order": (
        f'<g {STROKE}><path d="M60 20A10 10 0 0 1 60 40"/><line x1="20" y1="40" x2="20" y2="20"/>'
        '<path d="M60 20H20"/><polyline points="20,40.02 60,40"/>'
        '<path d="M30 25h9M39 25v9M39 34h-9M30 25v9"/></g>',
        [[957, -81]],
    ),
    "white, with an outline": (f'<g fill="#fff" stroke="red"><path {BIG}/></g>', [[3600]]),
}


@pytest.mark.parametrize("name", PAINTED)
def test_what_is_painted(read, name):
    body, expected = PAINTED[name]
    objects, warned = read(body)
    assert (areas(objects), warned) == (expected, "")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clip_rule_inherited.svg", [200, -25]),
        ("group_opacity.svg", [3600, -225 * np.pi]),
        ("ry_auto.svg", [344 + 64 * np.pi]),
    ],
)
def test_samples(name, expected):
    (found,) = wf.read(Path(__file__).parents[1] / "data" / "files" / name)
    assert list(map(signed_area, found.curves)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (f'<path {SMALL} opacity=".2"/>', "translucency"),
        ('<line x2="1em" stroke="red"/>', "not a length"),
        ('<text transform="turn(3)">A</text>', "text"),
        ('<image href="a.png"/>', "a bitmap"),
        (f'<path id="p" d="M1 1h5v5" {STROKE}/>', 'an open stroke, <path id="p">'),
        (f"<path {SMALL} {STROKE}/>", "a line on or round a fill"),
        (f'<path d="M5 5h90M95 5v90M95 95H5M5 5v90" {STROKE}/>', "a line on or round a fill"),
        (f'<path {BIG} stroke="red" stroke-width="9"/>', "the width of its strokes"),
        (f'<path {BIG} marker-end="url(#m)"/>', "markers"),
        (f'<path {BIG} filter="url(#f)"/>', "a filter"),
        (f'<path {BIG} clip-path="circle(40%)"/>', "the cut by clip-path"),
        ('<path d="M80 80h5v5z" fill="white"/>', "has the page's colour"),
        ('<path d="M120 0h5v5z"/>', "off the page"),
        ("<style>@import url(a.css);</style>", "@import"),
    ],
)
def test_what_is_left_out_is_warned_of(read, extra, warning):
    objects, warned = read(f"<path {BIG}/>{extra}")
    assert areas(objects) == [[3600]]
    assert warning in warned


@pytest.mark.parametrize(
    ("kind", "objects", "signs"),
    [
        ("black and white", 20, [1, -1]),
        ("many colours", 1, [1] + [0] * 39),
        ("strokes", 1, [1, -1]),
        ("one even-odd path", 1, [1, -1]),
        ("one nonzero path", 1, [1, 0, 0, -1]),
    ],
)
def test_deep_nests(tmp_path, kind, objects, signs):
    (tmp_path / "a.svg").write_text(nested_drawing(kind, 40))
    found = areas(wf.read(tmp_path / "a.svg"))
    expected = np.resize(signs, 40) * np.arange(80, 0, -2) ** 2
    assert len(found) == objects
    assert np.concatenate(found).tolist() == expected[expected != 0].tolist()


def test_the_page_shows_more_than_a_view_box_of_another_shape(read):
    body = '<path d="M-99 0H199V10H-99z"/>'
    assert areas(read(body)[0]) == [[1000]]
    assert areas(read(body, 'viewBox="0 0 100 100" width="200" height="100"')[0]) == [[2000]]


def test_shapes_are_named_by_their_ids_and_chosen_by_those_or_their_layers(read):
    body = f'<path id="a" {BIG}/><g id="top"><path id="b" {SMALL}/><path d="M80 80h5v5h-5z"/></g>'
    assert [each.name for each in read(body)[0]] == ["a+b", "3"]
    for name, expected in (("a+b", [[3600]]), ("b", [[100]]), (3, [[25]]), ("top", [[100, 25]])):
        assert areas(read(body, select=name)[0]) == expected


def test_an_object_maps_back_to_the_files_coordinates(read):
    page = 'viewBox="5 5 100 100" width="1" height="2" preserveAspectRatio="none"'
    ((shape,), _) = read(f"<path {SMALL}/>", page)
    assert shapely.polygons(shape.to_file(shape.curves[0])).equals(shapely.box(20, 20, 30, 30))


def test_even_odd_refuses_a_cut_that_it_would_ignore(read):
    body = f'<clipPath id="c"><path {SMALL}/></clipPath><path {BIG} clip-path="url(#c)"/>'
    with pytest.raises(wf.InputError, match="is cut by"):
        read(body, region="even-odd")
