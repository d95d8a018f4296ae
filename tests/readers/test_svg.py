import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.outlines import read_file, signed_area

import wf
from wf.errors import InputError
from wf.readers.svg import document

NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
TRIANGLE = '<path d="M10 10 H40 V30 Z"/>'
UPRIGHT = [[10, 90], [40, 90], [40, 70]]
STRAY = '<rect width="5" height="5"/>'


def drawing(body, page='width="200mm" height="100mm" viewBox="0 0 200 100"'):
    return f"<svg {NAMESPACES} {page}>{body}</svg>"


@pytest.fixture
def read(tmp_path):
    return lambda text: read_file(tmp_path / "a.svg", text)


@pytest.mark.parametrize(
    "body",
    [
        TRIANGLE,
        '<path d="m10,10 30,0 0,20 -30-20z"/>',
        '<path d="M10 10 L40 10 40 10 40 30 10 10 L10 10 Z M0 0 Z"/>',
        '<path d="M10 10 A0 5 0 0 1 40 10 a5 5 0 0 0 0 0 V30 z"/>',
        '<path d="M10 10 H40 V30"/>',
        '<polygon points="10,10 40,10 40,30"/>',
        '<polyline points="10,10 40,10 40,30 10,10.0001" fill="none" stroke="red"/>',
        '<g transform="translate(10 10)"><path transform="scale(10)" d="M0 0H3V2Z"/></g>',
        '<path transform="translate(10,10) rotate(90)" d="M0 0 V-30 H20 Z"/>',
        '<path transform="matrix(1 0 1.5 1 10 10)" d="M0 0 H30 L0 20 Z"/>',
        '<defs><path id="a" d="M0 0H3V2Z"/></defs>'
        '<use xlink:href="#a" x="1" y="1" transform="scale(10)"/>',
        '<symbol id="a" viewBox="0 0 3 2"><path d="M0 0H3V2Z"/></symbol>'
        '<use href="#a" x="10" y="10" width="30" height="20"/>',
        '<svg x="0" y="10" width="50" height="20" viewBox="1 1 3 2"><path d="M1 1H4V3Z"/></svg>',
        TRIANGLE + f'<g style="display:none">{STRAY}</g><g opacity="0.0">{STRAY}</g>',
        TRIANGLE + f'<g visibility="hidden">{STRAY}</g><g fill="none">{STRAY}</g>',
        TRIANGLE + f'<style>/* a */ .b, .c {{display: none}}</style><g class="c">{STRAY}</g>',
        TRIANGLE + f"<marker>{STRAY}</marker><mask>{STRAY}</mask><pattern>{STRAY}</pattern>",
        TRIANGLE + '<text>scale</text><path d="M0 0H9" stroke="red"/><image href="traced.png"/>',
        TRIANGLE + f'<g fill="none" stroke="red">{TRIANGLE}</g>',
        '<rect width="100%" height="100%" fill="white"/>' + TRIANGLE,
        '<clipPath id="c"><rect width="40" height="99"/></clipPath>'
        f'<g clip-path="url(#c)">{TRIANGLE}</g>',
    ],
)
def test_the_same_triangle_comes_out_upright_however_it_is_drawn(read, body):
    (curve,) = read(drawing(body))
    assert curve == pytest.approx(np.array(UPRIGHT))


@pytest.mark.parametrize(
    ("page", "top"),
    [
        ('width="200" height="100"', 90),
        ('viewBox="5,5,200,100" width="100%"', 95),
        ('viewBox="0 0 100 100" width="1in" height="2in" preserveAspectRatio="none"', 180),
        ("", -10),
    ],
)
def test_y_counts_up_from_the_foot_of_the_page(read, page, top):
    assert read(drawing(TRIANGLE, page))[0][0].tolist() == [10, top]


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<circle cx="50" cy="50" r="20"/>', 400 * np.pi),
        ('<ellipse rx="20" ry="0.25in"/>', 480 * np.pi),
        ('<rect x="3" width="30" height="20"/>', 600),
        ('<rect width="30" height="20" rx="5"/>', 500 + 25 * np.pi),
        ('<rect width="30" height="20" ry="99"/>', 150 * np.pi),
        ('<rect width="30" height="20" rx="auto" ry="5"/>', 500 + 25 * np.pi),
        ('<rect width="30" height="20" rx="auto" ry="auto"/>', 600),
        ('<ellipse rx=" Auto" ry="20"/>', 400 * np.pi),
        ('<path d="M0 0 Q15 40 30 0 Z"/>', 400),
        ('<path d="M0 0 C0 40 30 40 30 0 S0 -40 0 0"/>', 1440),
        ('<path d="M0 0 a1 1 0 0130 0z"/>', 112.5 * np.pi),
        ('<path d="M10 0 A10 10 0 1 1 0 -10 V0 Z"/>', 75 * np.pi),
    ],
)
def test_areas(read, body, area):
    (curve,) = read(drawing(body, page='viewBox="-100 -100 200 200"'))
    assert abs(signed_area(curve)) == pytest.approx(area, rel=1e-5)


def test_a_rotated_arc_stays_exact_under_a_skew_and_a_mirror(read):
    arcs = "M-24 -18 A30 10 36.86989764584402 0 1 24 18 A30 10 36.86989764584402 0 1 -24 -18"
    (curve,) = read(drawing(f'<path transform="skewX(45) scale(-2 1)" d="{arcs}"/>', page=""))
    x, y = (curve[:, 0] + curve[:, 1]) / -2, -curve[:, 1]
    assert np.hypot((0.8 * x + 0.6 * y) / 30, (0.8 * y - 0.6 * x) / 10) == pytest.approx(1)
    assert abs(signed_area(curve)) == pytest.approx(600 * np.pi, rel=1e-5)


def test_a_hole_is_a_curve_and_starts_from_the_closed_subpaths_start(read):
    _, hole = read(drawing('<path d="M10 10h50v50h-50z m10 10 v5 h5 z"/>'))
    assert hole.tolist() == [[20, 80], [20, 75], [25, 75]]


def test_a_doctype_is_not_fetched_and_a_declared_encoding_does_no_harm(read):
    head = '<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE svg SYSTEM "absent.dtd">'
    assert read((head + drawing(TRIANGLE)).encode("utf-16"))[0].tolist() == UPRIGHT


@pytest.mark.parametrize(
    ("declared", "codec", "name"),
    [
        ("Shift_JIS", "cp932", "細胞①"),
        ("ISO-2022-JP", "iso2022_jp", "細胞"),
        ("windows-1251", "cp1251", "озеро"),
        ("ISO-8859-2", "iso8859-2", "Łódź"),
        ("ISO-8859-1", "cp1252", "cœur"),
        ("ISO-8859-1", "utf-8", "Größe"),
    ],
)
def test_ids_are_read_in_the_declared_encoding(tmp_path, declared, codec, name):
    text = drawing(f'<g id="{name}"><rect id="{name}1" width="5" height="5"/></g>')
    path = tmp_path / "a.svg"
    path.write_bytes(f"<?xml version='1.0' encoding='{declared}'?>{text}".encode(codec))
    assert [each.name for each in wf.read(path, select=name)] == [name]


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "unheard-of", "hex"])
def test_ids_in_a_guessed_encoding_are_warned_of(tmp_path, declared):
    text = drawing('<rect id="Größe" width="5" height="5"/>')
    path = tmp_path / "a.svg"
    path.write_bytes(f'<?xml version="1.0" encoding="{declared}"?>{text}'.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert wf.read(path)[0].name == "Größe"


NESTED = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
CLONES = "".join(f'<g id="g{i + 1}">' + f'<use href="#g{i}"/>' * 4 + "</g>" for i in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'<!DOCTYPE svg [<!ENTITY e0 "lol">{NESTED}]>' + drawing("&e9;"), "entities come to"),
        (f'<!DOCTYPE svg [<!ENTITY a "{"x" * 9999}">]>' + drawing("&a;" * 1999), "entities come"),
        ('<!DOCTYPE svg [<!ENTITY a "&b;"><!ENTITY b "&a;">]>' + drawing("&a;"), "uses 'b' before"),
        ('<!DOCTYPE svg [<!ENTITY % a "x">]>' + drawing(TRIANGLE), "entity 'a'"),
        ('<!DOCTYPE svg [<!ENTITY a SYSTEM "a.txt">]>' + drawing("&a;"), "entity 'a'"),
        (drawing("<g>"), "not well-formed.*line 1"),
        ("<html/>", "not SVG"),
        (drawing("<text>S</text>"), "Object to Path"),
        (
            drawing('<path id="p" d="M0 0H9V9" fill="none" stroke="red"/>'),
            'open stroke, <path id="p">',
        ),
        (drawing('<path d="M0 0H9V9 L NaN 3 Z"/>'), "incomplete"),
        (drawing('<path d="M0 0H9V9 ? L0 9Z"/>'), r"cannot be read from '\? L0 9Z'"),
        (drawing('<polygon points="0 0 9 0 9 9 0"/>'), "incomplete"),
        (drawing('<path d="M0 0H1e999V9Z"/>'), "must be finite"),
        (drawing('<circle r="2em"/>'), "not a length"),
        (drawing(f'<g transform="turn(3)">{TRIANGLE}</g>'), "transform=.* cannot be read"),
        (drawing('<use href="other.svg#a"/>'), "not in the file"),
        (drawing('<g id="a"><use href="#a"/></g>'), "clones itself"),
        (drawing(f'<defs><g id="g0"/>{CLONES}</defs><use href="#g9"/>'), "elements"),
        (drawing("<g/>" * 1000), "elements"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_cannot_be_read_as_it_looks_is_refused(read, monkeypatch, text, message):
    monkeypatch.setattr(document, "MAX_SVG_ELEMENTS", 1000)
    with pytest.raises(InputError, match=f"a.svg: .*{message}"):
        read(text)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([*"MmLHVCSQTAaZ", *"0011239", "-5", "1e-300", "1e300"]), max_size=25)
)
def test_any_path_gives_curves_or_a_clear_error(tmp_path_factory, tokens):
    path, message = tmp_path_factory.getbasetemp() / "any.svg", ""
    try:
        curves = read_file(path, drawing(f'<path d="M1 2 3 7 {" ".join(tokens)}"/>'))
    except InputError as error:
        curves, message = [], str(error)
    assert curves or message.startswith(str(path))
