import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.outlines import read_file, ring
from support.references import real_outline

from wf.errors import InputError
from wf.readers import read_curves, table

POINTS = [[0.5, -1.25], [4.0, 0.0], [5.5, 3.0], [2.0, 4.75], [-1.0, 2.0]]
SQUARE, HOLE = [[0, 0], [4, 0], [4, 4], [0, 4]], [[1, 1], [1, 2], [2, 2], [2, 1]]


def rows(form, points=POINTS):
    return "".join(form.format(x=x, y=y, i=i, n=i + 1) + "\n" for i, (x, y) in enumerate(points))


def closed(form, points):
    return rows(form, points + points[:1])


def commas(text):
    return text.replace(".", ",")


@pytest.fixture
def read(tmp_path):
    return lambda content: [c.tolist() for c in read_file(tmp_path / "outline.csv", content)]


PLAIN = rows("{x},{y}")
FORMS = {
    "plain": "x,y\n" + PLAIN,
    "no header": PLAIN,
    "no last line end": PLAIN.strip(),
    "tabs": "X\tY\n" + rows("{x}\t{y}"),
    "tabs that line up": "0.5\t\t-1.25\n" + rows("{x}\t{y}", POINTS[1:]),
    "spaces": "  x   y\n" + rows("  {x:8.3f} {y:8.3f} "),
    "bars": "x|y\n" + rows("{x}|{y}"),
    "padded": " x , y \n" + rows(" {x} , {y} "),
    "quoted": '"x","y"\n' + rows('"{x}","{y}"'),
    "y first": "Y,X\n" + rows("{y},{x}"),
    "units": "y (µm),x (µm)\n" + rows("{y},{x}"),
    "units between spaces": "y [mm] x [mm]\n" + rows("{y} {x}"),
    "affixes between spaces": "Y position X position\n" + rows("{y} {x}"),
    "units under no name": "(mm)\ty\tx\n" + rows("{x}\t{y}\t{x}"),
    "units between the names": "y\t(mm)\tx\n" + rows("{y}\t{i}\t{x}"),
    "row of units": "y,x\nmm,mm\n" + rows("{y},{x}"),
    "compound names": "POINT_Y,posX,max\n" + rows("{y},{x},{i}"),
    "latitude first": "Latitude,Longitude\n" + rows("{y},{x}"),
    "northing first": "Northing,Easting\n" + rows("{y},{x}"),
    "napari": "index,vertex-index,axis-0,axis-1\n" + rows("0,{i},{y},{x}"),
    "numbered names": "X1,X2\n" + PLAIN,
    "other names": "r,z\n" + PLAIN,
    "imagej results": " ,Label,X,Y\n" + rows("{n},cell 1.tif,{x},{y}"),
    "pandas": ",y,x\n" + rows("{i},{y},{x}"),
    "pandas unnamed": ",0,1\n" + rows("{i},{x},{y}"),
    "r": '"y" "x"\n' + rows('"{n}" {y} {x}'),
    "savetxt": "# y,x\n" + rows("{y:.18e} {x:.18e}"),
    "index without header": rows("{n},{x},{y}"),
    "flat z without header": rows("{x} {y} 0.0"),
    "text without header": rows("P{n},{x},{y}"),
    "extra columns": "t,x,note,y,k\n" + rows('{i},{x},"a, ""b""\nc",{y},'),
    "numbers in a note": "note,x,y\n" + rows('"53 K, 42 mm, 47 s",{x},{y}'),
    "trailing delimiters": "x,y,,\n" + rows("{x},{y},,"),
    "leading empty column": ",x,y\n" + rows(",{x},{y}"),
    "comments": "# y is up, x is right\n% matlab\n" + rows('{x} {y}  # a 6" nail'),
    "a geometry in a comment": '"# not POLYGON ((0 0, 1 1"\n' + PLAIN,
    "title": "Outline of cell 12, in x and y\n\ny,x\n" + rows("{y},{x}"),
    "title without header": "NACA 0012\n" + rows("{x} {y}"),
    "count": "5\n" + rows("{x} {y}"),
    "numbers above the header": "pixel size,0.5,0.5\nx,y\n" + PLAIN,
    "empty rows": "\n\nx,y\n\n"
    + rows("{x},{y}", POINTS[:3])
    + ",\n"
    + rows("{x},{y}\n", POINTS[3:]),
    "double spacing": closed("{x},{y}\n", POINTS),
    "semicolons": "sep=;\nx;y\n" + rows("{x};{y}"),
    "semicolons and commas": commas("x;y\n" + rows("{x};{y}")),
    "semicolons and three decimals": commas(rows("{x:.3f};{y:.3f}")),
    "tabs and commas": commas(rows("{x}\t{y}")),
    "spaces and commas": commas(rows("{x} {y}")),
    "quoted commas": commas(rows('"{x}","{y}"')),
    "fortran": rows(" {x:.6E} {y:.6E}").replace("E", "D"),
    "typographic minus": PLAIN.replace("-", "−"),
    "repeats": closed("{x},{y}", [p for p in POINTS for _ in range(2)]),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "dos end": PLAIN + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_clean_files_points(read, form):
    assert read(FORMS[form]) == [POINTS]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
def test_encodings(read, encoding):
    assert read(("Contour détaillé\ny (µm),x (µm)\n" + rows("{y},{x}")).encode(encoding)) == [
        POINTS
    ]


@pytest.mark.parametrize(
    "text",
    [
        "1.000,5;0\n2.000;0\n2.000;1.500",
        "1 000,5;0\n2\xa0000;0\n2 000;1 500",
        '"1,000.5",0\n"2,000",0\n"2,000","1,500"',
    ],
)
def test_grouped_thousands(read, text):
    assert read(text) == [[[1000.5, 0], [2000, 0], [2000, 1500]]]


SEVERAL = {
    "curve column": "curve,x,y\n" + rows("7,{x},{y}", SQUARE) + rows("2,{x},{y}", HOLE),
    "text labels": "x,y,ROI\n" + rows("{x},{y},Cell #1", SQUARE) + rows("{x},{y},Cell #2", HOLE),
    "interleaved": "Curve,x,y\n"
    + "".join(f"b,{a},{b}\na,{c},{d}\n" for (a, b), (c, d) in zip(SQUARE, HOLE, strict=True)),
    "two labels": "polygon,ring,x,y\n" + rows("0,0,{x},{y}", SQUARE) + rows("0,1,{x},{y}", HOLE),
    "gnuplot": closed("{x} {y}", SQUARE) + "\n\n# hole\n" + closed("{x} {y}", HOLE),
    "joined files": "x,y\n" + closed("{x},{y}", SQUARE) + "x,y\n" + closed("{x},{y}", HOLE),
}


@pytest.mark.parametrize("form", SEVERAL)
def test_several_curves(read, form):
    assert read(SEVERAL[form]) == [SQUARE, HOLE]


REFUSED = [
    (rows("{x},{y},{y}"), "3 columns could be x and y; add a header"),
    ("a,b,c\n" + rows("{x},{y},{y}"), "which of a, b, c are x and y"),
    ("x1,y1,x2,y2\n" + rows("{x},{y},{x},{y}"), "both 'x1' and 'x2' could be x"),
    ("height,x\n" + PLAIN, "which of 'height' and 'x' is x"),
    ("r,theta\n" + PLAIN, "look polar"),
    ("x,y\n" + commas(PLAIN), "line 2 has 4 cells, but the header has 2.*semicolons"),
    ("i x y z\n1 0 0 5\n2 1 5\n3 1 1 5\n", "line 3 has 3 cells"),
    ("1,000\t2,000\n3,000\t2,500\n2,000\t4,000", "line 1: the mark in 1,000 may be a decimal"),
    ("900;0\n1.200;0\n1.100;300", "line 2: the mark in 1.200"),
    ("900\t0\n1.200\t0\n1.100\t300", "line 2: the mark in 1.200"),
    ("9;0\n" * 200 + "1.200;0\n1.100;300", "line 201: the mark in 1.200"),
    ("# y x\n" + rows("{y} {x} 0"), "line 2 has 3 cells, but the header has 2"),
    ("about 1\t2\n" + rows("{x}\t{y}"), "line 1: 'about 1'"),
    ("0,5;0\n1.5;0\n1;1", "use one decimal mark"),
    ("x,y\n" + PLAIN + "nan,1\n", "line 7: 'nan' is not a finite number"),
    ("x,y\n" + PLAIN + "1_0,1\n", "line 7: '1_0'"),
    ("x,y\n" + PLAIN + "1e999,1\n", "line 7: coordinates must be at most"),
    ("x,y\n" + PLAIN + "#N/A,#N/A\n", "line 7: '#N/A'"),
    ("x,y\n" + PLAIN + "3,\n", "line 7: x or y is missing"),
    (rows("{x},{y}", ring(20)[:9]) + "nan,nan\n" + rows("{x},{y}", ring(20)[10:]), "lost point"),
    ("x,y\n1,O\n" + PLAIN, "line 2: 'O'"),
    ("1.0,2.O\n" + PLAIN, "line 1: '2.O'"),
    ("name,x,y\n" + rows("p,{x},{y}") + "Total,11,8.5\n", "line 7 is a summary"),
    ("x,y,note\n" + PLAIN + '7,7,"open\n8,9\n', "line 7: a quote is not closed"),
    (rows("{x} {y}", SQUARE) + "\n" + rows("{x} {y}", HOLE), "gap before line 6.*does not close"),
    (closed("{x} {y}", SQUARE) + "\n" + rows("{x} {y}", HOLE), "from line 7 does not close"),
    (closed("{x} {y}", SQUARE) + closed("{x} {y}", HOLE), "a curve closes at line 5"),
    ("id,x,y\n" + rows("1,{x},{y}", SQUARE) + rows("2,{x},{y}", POINTS), "'id' seems to start"),
    ("curve,x,y\n" + rows("1,{x},{y}", SQUARE) + ",9,9\n", "line 6: the curve's label is missing"),
    ("curve,x,y\n" + rows("1,{x},{y}", SQUARE) + "2,9,9\n", "curve from line 6.*three distinct"),
    ("0,1\n0,5\n", "each on its own row"),
    (rows("{x},{y},{n},{x},{y},{i}"), "columns could be x and y"),
    ("0,0\n1,1\n0,0\n", "three distinct points"),
    ("0,0\n1,1\n2,2\n", "one straight line"),
    ("x,y\n", "no row holds two numbers"),
    (b"PK\x03\x04\0\0\0\x08binary", "not a text file"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_doubtful_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=f"outline.csv.*{message}"):
        read(content)


def test_a_curve_may_start_at_zero_one(read):
    points = np.roll(ring(20), -5, axis=0).round(6).tolist()
    assert read(rows("{x:g},{y:g}", points)) == [points]


def test_a_traced_outline_may_start_on_a_bridge(read):
    left = [[x, y] for x, y in ring(30, 5, (-5, 0)).round(2)]
    right = [[1 - x, y] for x, y in left]
    points = left + left[:1] + right + right[:1]
    assert read(rows("{x},{y}", points)) == [points]


@given(st.integers(-40, 40), arrays(float, (2, 7, 2), elements=st.floats(-0.2, 0.2)))
def test_curves_that_wf_writes_read_back_exactly(tmp_path_factory, power, noise):
    curves = ((ring(7) + noise + 1e3) * 10.0**power).tolist()
    text = "".join(rows(f"{index},{{x!r}},{{y!r}},{{i}}", c) for index, c in enumerate(curves))
    path = tmp_path_factory.getbasetemp() / "0000.csv"
    assert [c.tolist() for c in read_file(path, "curve,x,y,curvature\n" + text)] == curves


@pytest.mark.parametrize("name", ["horse.csv", "letter-s.csv", "cell.csv", "iceland.csv"])
def test_real_outlines_lose_only_their_repeats(name):
    raw = np.loadtxt(real_outline(name), delimiter=",", skiprows=1)
    (curve,) = read_curves(real_outline(name))
    assert np.array_equal(curve, raw[(raw != np.roll(raw, -1, axis=0)).any(axis=1)])


def test_memory_is_linear_in_the_rows(tmp_path):
    peaks = []
    for count in (3_000, 30_000):
        np.savetxt(tmp_path / "ring.csv", ring(count), delimiter=",")
        tracemalloc.start()
        read_curves(tmp_path / "ring.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 11 * peaks[0]


CELLS = st.sampled_from(
    [
        "0",
        "1",
        "-2",
        "3.5",
        "4,5",
        "1.000",
        "1e308",
        "1D2",
        "",
        " ",
        "nan",
        "x",
        "Y",
        "curve",
        '"',
        "#",
    ]
)
TABLES = st.builds(
    lambda table, delimiter: "\n".join(map(delimiter.join, table)),
    st.lists(st.lists(CELLS | st.text(max_size=2), max_size=4), max_size=8),
    st.sampled_from(",; \t"),
)
DAMAGED = st.builds(
    lambda text, at, cut, patch: text[:at] + patch + text[at + cut :],
    st.sampled_from([*FORMS.values(), *SEVERAL.values()]),
    st.integers(0, 90),
    st.integers(0, 3),
    CELLS | st.sampled_from(",;\n\t"),
)


def outcome(path, content):
    try:
        return [curve.tolist() for curve in read_file(path, content)]
    except InputError as error:
        return str(error)


@settings(max_examples=250)
@given(TABLES | DAMAGED | st.text() | st.binary())
def test_any_input_gives_curves_or_a_clear_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    result = outcome(path, content)
    if isinstance(result, str):
        assert result.startswith(str(path))
    else:
        assert result
        assert all(len(curve) >= 3 and np.isfinite(curve).all() for curve in result)


@pytest.mark.parametrize("content", [*FORMS.values(), *SEVERAL.values(), *dict(REFUSED)], ids=len)
def test_the_quick_way_and_the_careful_way_agree(tmp_path, monkeypatch, content):
    quick = outcome(tmp_path / "a.csv", content)
    monkeypatch.setattr(table, "read_plain", lambda *_: None)
    assert outcome(tmp_path / "a.csv", content) == quick


def test_plain_numbers_take_the_quick_way(read, monkeypatch):
    monkeypatch.setattr(table, "split_rows", None)
    assert read(SEVERAL["curve column"]) == [SQUARE, HOLE]
    assert read(FORMS["spaces"]) == read(FORMS["tabs"]) == read(PLAIN) == [POINTS]
