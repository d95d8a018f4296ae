"""Tables whose names, planes or layouts are easily misread."""

from pathlib import Path

import numpy as np
import pytest
from support.outlines import ring, signed_area

import wf

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).parents[1] / "data" / "files"
BOX = [[0, 0], [20, 0], [20, 10], [0, 10]]


def rows(form, points=BOX):
    return "".join(form.format(x=x, y=y) + "\n" for x, y in points)


def named(*names, form="{name},{{x}},{{y}}"):
    return "".join(rows(form.format(name=name)) for name in names)


def spaced(*values):
    return " ".join(f"{value:g}" for value in np.concatenate(values, axis=None)) + "\n"


def areas(objects):
    return {each.name: round(sum(map(signed_area, each.curves)), 2) for each in objects}


@pytest.fixture
def read(tmp_path):
    def objects(text, name="t.csv", encoding="utf-8", **keys):
        (tmp_path / name).write_text(text, encoding=encoding)
        return wf.read(tmp_path / name, **keys)

    return objects


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hash_names.csv", {"#7": 200, "% a": 200, "plain": 200}),
        ("dash_names.csv", {"A–B": 200, "A-B": 200}),
        ("side_by_side.csv", {"pond": 200, "isle": 200}),
    ],
)
def test_samples(name, expected):
    assert areas(wf.read(FILES / name)) == expected


def test_format_1_still_drops_and_fuses_names(read):
    text = "curve,x,y\n" + named('"#7"', "a–b") + "a-b,-5,5\n"
    (whole,) = read(text, legacy=True)
    assert [curve.tolist() for curve in whole.curves] == [[*BOX, [-5, 5]]]


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_a_quoted_cell_is_a_name_whatever_it_holds(read, delimiter):
    names = ["a\n# b\n> c", "//", "cell 1 #a", "a\xa0b", "a b"]
    form = delimiter.join(['"{name}"', "{{x}}", "{{y}}"])
    text = delimiter.join(["object", "x", "y\n"]) + named(*names, form=form)
    assert areas(read(text)) == dict.fromkeys(names, 200)


def test_a_comment_that_a_spreadsheet_quoted_is_still_one(read):
    assert areas(read("x,y\n" + rows("{x},{y}") + '"# 1, 2",\n')) == {"t": 200}


@pytest.mark.parametrize("name", ["#7", "% a", "!", ">5"])
def test_rows_skipped_for_a_bare_name_are_warned_of(read, name):
    with pytest.warns(UserWarning, match=f"start with '{name}' are skipped.*double quotes"):
        assert areas(read("object,x,y\n" + named(name, "b"))) == {"b": 200}


def test_points_may_be_commented_out(read):
    assert areas(read("object,x,y\n#a,1,2\n#a,3,4\n" + named("a"))) == {"a": 200}


def test_only_numbers_lose_their_typography(read):
    (found,) = read("object,x,y,z\n" + rows("1–2,−{x},\xa0{y},−1"))
    assert (found.name, found.properties["z"], found.curves[0].min()) == ("1–2", "-1", -20)
    (found,) = read('name,WKT\n"#a–b","POLYGON ((0 0, −4 0, 0 −4, 0 0))"\n')
    assert areas([found]) == {"#a–b": 8}


@pytest.mark.parametrize("last", [["7", "007"], ["1.1", "1.10"]])
def test_ids_that_are_one_float_stay_apart(read, last):
    names = [*map(str, range(100, 130)), *last]
    assert areas(read("object,x,y\n" + named(*names))) == dict.fromkeys(names, 200)


def test_objects_of_two_rows_keep_their_names(read):
    text = "object,curve,x,y\na,0,0,0\na,0,1,0\nb,1,0,1\nb,1,1,1\n"
    assert [each.name for each in read(text, closed=False)] == ["a", "b"]


def test_a_guessed_encoding_is_warned_of_where_it_shows(read):
    with pytest.warns(UserWarning, match="encoding .* guessed"):
        assert list(areas(wf.read(FILES / "names_codepage.csv")).values()) == [200, 200]
    with pytest.warns(UserWarning, match="guessed .* 'é'"):
        read("object,x,y,note\n" + rows("a,{x},{y},é"), encoding="cp1252")
    assert areas(read("Étang\nobject,x (µm),y\n" + named("a"), encoding="cp1252")) == {"a": 200}


def test_an_arc_in_the_plane_of_x_and_z():
    with pytest.warns(UserWarning, match="y is constant, so x and z"):
        (arc,) = wf.read(FILES / "planar_xz.csv")
    assert (arc.closed, areas([arc])) == ([False], {"planar_xz": 109.5})


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        "x,y,z\n" + rows("5,{x},{y}"),
        "Z (m);Y (m);X (m)\n" + rows("{y},0;0;{x}"),
        "x,y,elevation\n" + rows("{x},{x}e-17,{y}"),
    ],
)
def test_a_constant_coordinate_gives_way_to_z(read, text, closed):
    with pytest.warns(UserWarning, match="is constant"):
        assert read(text, closed=closed)[0].curves[0].tolist() == BOX


@pytest.mark.parametrize(
    "text",
    [
        rows("{x} 3 {y}"),
        rows("3 {x} {y}"),
        "y,z\n" + rows("{x},{y}"),
        "x,y,z\n" + rows("{x},{y},{x}"),
    ],
)
def test_a_plane_that_is_in_no_doubt(read, text):
    assert read(text, closed=False)[0].curves[0].tolist() == BOX


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z\n" + rows("{x},{x},{y}"),
        "curve,x,y,z\n" + named("1", "2", form="{name},{{x}},{name},{{y}}"),
    ],
)
def test_other_upright_planes_are_refused(read, text):
    with pytest.raises(wf.InputError, match="bend only in 'z'"):
        read(text, closed=False)


UNEQUAL = "0,0,0,0\n4,0,4,0\n0,4,4,4\n,,0,4\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a–b,,#c,\nX,Y,X,Y\n" + UNEQUAL, ["a–b", "#c"]),
        ("7,,9,\nX,Y,X,Y\n" + UNEQUAL.replace(",,", "NaN,NaN,"), ["7", "9"]),
        ("Plot 3,,,\nX,Y,X.1,Y.1\nmm,mm,mm,mm\n" + UNEQUAL, ["1", "2"]),
        ("a;;;b\ny;x;;y;x\n0;0;;0;0\n0;4,0;;0;4\n4;0;;4;4\n;;;4;0\n", ["a", "b"]),
    ],
)
def test_outlines_side_by_side(read, text, names):
    assert areas(read(text)) == dict(zip(names, [8, 16], strict=True))


def test_half_a_point_beside_others_is_refused(read):
    with pytest.raises(wf.InputError, match="line 5: x or y is missing"):
        read("X,Y,X,Y\n" + UNEQUAL.replace(",,", "1,,"))


SMALL = ring(12, 0.1, (0.6, 0.3))


@pytest.mark.parametrize(
    "text",
    [
        (FILES / "yolo_conf.txt").read_text(),
        (FILES / "yolo_plain.txt").read_text(),
        spaced(0, SMALL, 0.9),
        spaced(0, SMALL) + spaced(0, SMALL + 0.2),
        "3 0.5 0.4 0.2 0.1 0.9\n",
    ],
)
def test_yolo_is_refused_by_name(read, text):
    with pytest.raises(wf.InputError, match=r"YOLO.*drop each row's class"):
        read(text, "a.txt")


def test_outlines_in_the_unit_square_are_still_read(read):
    disc = spaced(ring(12, 0.5, (0.5, 0.5)))
    with pytest.warns(UserWarning, match="if they are YOLO's"):
        assert areas(read(disc, "a.txt")) == {"1": 0.75}
    assert areas(read(disc, "a_outlines.txt")) == {"1": 0.75}
    assert areas(read(disc.replace(" ", ","))) == {"1": 0.75}
    assert areas(read(spaced(SMALL), "a.txt")) == {"1": 0.03}
    assert areas(read("0 0 1 0 1 1 0 1\n", "a.txt")) == {"1": 1}
