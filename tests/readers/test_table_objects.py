"""Tables that group their rows into objects, or do not have a point a row."""

import warnings

import numpy as np
import pytest
from support.outlines import ring, signed_area

import wf

SHELL, INNER = [[0, 0], [40, 0], [40, 40], [0, 40]], [[10, 10], [20, 10], [20, 20], [10, 20]]
FAR = [[70, 5], [90, 5], [90, 15], [70, 15]]
NESTED, HOLED = {"a": [1600], "b": [100]}, {"t": [1600, -100]}


def rows(form, points, close=True):
    points = [*points, points[0]] if close else points
    return "".join(form.format(x=x, y=y, i=i) + "\n" for i, (x, y) in enumerate(points))


def spelled(points):
    return "(" + ", ".join(f"{x} {y}" for x, y in [*points, points[0]]) + ")"


def flat(points):
    return ",".join(f"{value:g}" for value in np.ravel(points)) + "\n"


@pytest.fixture
def read(tmp_path):
    def objects(text, name="t.csv", **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return wf.read(tmp_path / name, **keys)

    return objects


def areas(objects):
    return {each.name: [round(signed_area(c)) for c in each.curves] for each in objects}


TABLES = {
    "text id": ("cell_id,x,y\n" + rows("a,{x},{y}", SHELL) + rows("b,{x},{y}", INNER), NESTED),
    "any name, if the rings close": (
        "x;y;Probe\n" + rows("{x};{y};a", SHELL) + rows("{x};{y};b", INNER),
        NESTED,
    ),
    "an id, if they lie apart": (
        "label,x,y\n" + rows("7,{x},{y}", INNER, False) + rows("3,{x},{y}", FAR, False),
        {"7": [100], "3": [200]},
    ),
    "no header": (rows("5 {x} {y}", SHELL) + rows("9 {x} {y}", INNER), {"5": [1600], "9": [100]}),
    "ids too long for a float": (
        "id,x,y\n" + rows(f"{10**18 + 1},{{x}},{{y}}", SHELL) + rows(f"{10**18},{{x}},{{y}}", FAR),
        {str(10**18 + 1): [1600], str(10**18): [200]},
    ),
    "an id beside a class": (
        "class,cell_id,x,y\n"
        + rows("t,a,{x},{y}", SHELL)
        + rows("t,b,{x},{y}", INNER)
        + rows("u,c,{x},{y}", FAR),
        NESTED | {"c": [200]},
    ),
    "sf": (
        '"","X","Y","L1","L2"\n'
        + rows('"{i}",{x},{y},1,1', SHELL)
        + rows('"{i}",{x},{y},2,1', INNER)
        + rows('"{i}",{x},{y},1,2', FAR),
        {"1": [1600, -100], "2": [200]},
    ),
    "object and curve": (
        "object,curve,x,y\n"
        + rows("a,0,{x},{y}", SHELL, False)
        + rows("a,1,{x},{y}", INNER, False)
        + rows("b,0,{x},{y}", FAR, False),
        {"a": [1600, -100], "b": [200]},
    ),
    "curve alone": (
        "curve,x,y,label\n" + rows("0,{x},{y},a", SHELL) + rows("1,{x},{y},b", INNER),
        HOLED,
    ),
    "blank lines, and a height": (
        "x y z\n" + rows("{x} {y} 1", SHELL) + "\n" + rows("{x} {y} 2", INNER),
        HOLED,
    ),
    "napari in a stack": (
        "index,shape-type,vertex-index,axis-0,axis-1,axis-2\n"
        + rows("0,rectangle,{i},4,{y},{x}", SHELL, False)
        + rows("1,ellipse,{i},4,{y},{x}", [[0, 0], [8, 6], [2, 14], [-6, 8]], False),
        {"0": [1600], "1": [79]},
    ),
    "gmt": (
        '# coast\n> -L"Big one" -Gred\n'
        + rows("{x}\t{y}", SHELL)
        + "> -Ph\n"
        + rows("{x}\t{y}", INNER)
        + ">\n"
        + rows("{x}\t{y}", FAR, False),
        {"Big one": [1600, -100], "2": [200]},
    ),
    "NaN round a hole": (
        "x,y\nNA,NA\n" + rows("{x},{y}", SHELL) + "NA,NA\n" + rows("{x},{y}", INNER) + "NA,NA\n",
        HOLED,
    ),
    "NaN beside an index": (
        ",x,y\n" + rows("{i},{x},{y}", FAR, False) + "4,nan,nan\n" + rows("{i},{x},{y}", INNER),
        {"t": [200, 100]},
    ),
    "two outlines in rows": (flat(INNER) + flat(FAR), {"1": [100], "2": [200]}),
    "outlines of one length": (
        flat(SHELL) + flat(INNER) + "\n" + flat(FAR),
        {"1": [1600], "2": [100], "4": [200]},
    ),
    "rows of x and y": ("".join(map(flat, ring(40, 10).T)).replace(",", " "), {"t": [313]}),
    "rows under a title": ("Plot 7\nsep=,\n0,4,4\n0,0,3\n", {"t": [6]}),
    "named rows": ("y;0;0;1,5\nx;0;4;0\n", {"t": [3]}),
    "wkt with a hole": (
        f"id;geometry\na;SRID=4326;POLYGON({spelled(SHELL)},{spelled(INNER)})\n"
        f'b;"MULTIPOLYGON Z (({spelled(FAR).replace(",", " 1,").replace(")", " 1)")}))"\n',
        {"a": [1600, -100], "b": [200]},
    ),
    "bare wkt": (
        f"polygon ({spelled(SHELL)})\nLINESTRING {spelled(INNER)}\n",
        {"1": [1600], "2": [100]},
    ),
    "a long wkt": (f'WKT\n"POLYGON ({spelled(ring(5000, 10).tolist())})"\n', {"t": [314]}),
    "pandas with floats": ("0,1\n10.0,0.0\n14.0,0.0\n14.0,4.0\n12.5,4.0\n", {"t": [11]}),
    "a diamond from (0, 1)": ("0,1\n1,0\n0,-1\n-1,0\n", {"t": [2]}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TABLES)
def test_objects_and_their_holes(read, name):
    text, expected = TABLES[name]
    assert areas(read(text)) == expected


def test_an_objects_constant_cells_are_its_properties(read):
    assert read(TABLES["an id beside a class"][0])[2].properties == {"class": "u", "cell_id": "c"}
    assert read(f'WKT,name,n\n"POLYGON ({spelled(FAR)})",a,3\n')[0].properties["n"] == "3"


@pytest.mark.parametrize(
    ("text", "name", "warning"),
    [
        (flat(SHELL) + "3,3\n" + flat(FAR), "a_cp_outlines.txt", "row 2: .* three distinct"),
        (
            "index,shape-type,vertex-index,axis-0,axis-1\n"
            + rows("0,polygon,{i},{y},{x}", SHELL, False)
            + rows("1,path,{i},{y},{x}", INNER, False)
            + rows("2,polygon,{i},{y},{x}", FAR, False),
            "a.csv",
            "line 6 is an open path",
        ),
        (
            f"POLYGON ({spelled(SHELL)})\nPOLYGON ((1 x))\nPOINT (1 2)\nPOLYGON ({spelled(FAR)})",
            "a.wkt",
            "feature 2.*feature 3",
        ),
    ],
)
def test_what_has_no_area_is_left_out_with_a_warning(read, text, name, warning):
    with pytest.warns(UserWarning, match=warning):
        assert list(areas(read(text, name)).values()) == [[1600], [200]]


@pytest.mark.parametrize(
    ("points", "count", "warning"),
    [
        (ring(20, center=(9, 9)) + 0.01, 20, "as a header"),
        ([[9, 0], [9, 3], [5, 4], [1, 3]], 5, None),
    ],
)
def test_a_first_row_of_0_and_1(read, points, count, warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        (shape,) = read("0,1\n" + rows("{x},{y}", list(points), False))
    assert len(shape.curves[0]) == count
    assert (warning or "as the point") in str(caught[0].message)


X = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
UPPER, LOWER = (np.column_stack([X, side * X * (1 - X)]).round(5).tolist() for side in (0.4, -0.2))
SELIG = UPPER[::-1] + LOWER[1:]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "E 387 9.06%\n" + rows(" {x}\t {y}", SELIG, False) + "\n1 2 3 are notes\nfrom 1987\n",
        "BL 12\n-2.0 3.0 -2.5 3.5\n" + rows("{x} {y}", SELIG, False),
        "NACA 2412\n1.0 ......\n" + rows("{x}  ({y})", SELIG, False),
        "FOIL\n9. 9.\n\n" + rows("{x} {y}", UPPER, False) + "\n" + rows("{x} {y}", LOWER, False),
        "FOIL\n17 17\n" + rows("{x} {y}", UPPER, False) + rows("{x} {y}", LOWER, False) + "end\n",
    ],
)
def test_an_airfoil_is_the_same_in_every_layout(read, text):
    (foil,) = read(text, "foil.dat")
    assert foil.curves[0].tolist() == SELIG[:-1]
    assert foil.properties == {"title": text.partition("\n")[0]}
