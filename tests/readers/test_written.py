"""What `wf smooth` writes reads back the same, with any names."""

import io
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from roifile import ImagejRoi

import wf
from wf.cli.main import main
from wf.readers import Object, Reading, roi, table
from wf.readers.objects import Axes, Container
from wf.smoothing.objects import Smooth, Trace
from wf.smoothing.writers import WRITERS
from wf.smoothing.writers.contents import Contents
from wf.smoothing.writers.table import write_table
from wf.text import from_spreadsheet_cell, spreadsheet_cell

SQUARE = np.array([[0.5, 0], [8, 0], [8, 8], [0, 8]])
NAMES = [
    *("#7", "% a", "!a", "//a", ">a", "cell 1 #a", "#N/A", '"', 'a "b"', "a,b", "1;2;3", "1|2|3"),
    *('a " 1 #b', '"\n"', "1 2 3"),
    *("a\tb", "a\nb", "\n", "a\n\n# b\n> c\n1,2\n", "a\r\nb", " a", "a ", "a", "A", " ", "a\xa0"),
    *("7", "007", "1", "1.0", "1e5", "-5", "−5", "1 000", "1\xa0000", "NaN", "NA", "x", "Total"),
    *("=1+1", "'=1+1", "''=1+1", "'a", "'", "'-5", " =1", "-a", "@a", "object", "A-B", "A–B"),
    *("\x1b[2J", "\0", "\x1a", "\ufeffa", "\u200ba", "\u2028", r"C:\temp", r"\u001b", "\\\x1b"),
    *("😀", "a😀b", "a: b", "a:", "POLYGON ((0 0, 1 0, 1 1, 0 0))", "é" * 11_000),
]
PIECES = st.sampled_from([*"\\'\"=-#>,; \n\t1.:😀", "1 #", "u0009", "u005c"])
TEXTS = st.lists(PIECES | st.characters(codec="utf-8"), min_size=1, max_size=6).map("".join)


def written(path, objects):
    pairs = []
    for each in objects:
        traces = [Trace(curve, np.zeros(len(curve))) for curve in each.curves]
        polygons, lines = ([], traces) if each.open else ([traces], [])
        pairs.append((each, Smooth(polygons, lines, 0.0, 0.0, 0.0, 0.0, 0.0)))
    with path.open("wb") as file:
        WRITERS[path.suffix[1:]](file, Contents(pairs, (), Container(), None, print))
    return path


def squares(names):
    return [Object(name, [SQUARE + 10 * place]) for place, name in enumerate(names)]


def described(objects):
    return [(o.name, o.slice, o.closed, [c.tolist() for c in o.curves]) for o in objects]


@given(TEXTS)
def test_a_cell_is_inert_and_gives_back_its_text(text):
    cell = spreadsheet_cell(text)
    assert from_spreadsheet_cell(cell) == text
    assert not cell.lstrip().startswith("=")
    assert "\t" not in cell


@pytest.mark.parametrize("text", [r"C:\temp\new\users", "'tis", "-5"])
def test_harmless_text_is_written_as_it_is(text):
    assert spreadsheet_cell(text) == text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["csv", "zip"])
def test_names_together_and_alone(tmp_path, kind):
    for names in (NAMES, *([name] for name in NAMES)):
        objects = squares(names)
        assert described(wf.read(written(tmp_path / f"a.{kind}", objects))) == described(objects)


@settings(max_examples=50)
@given(st.lists(TEXTS, min_size=1, max_size=3, unique=True))
def test_any_names_in_a_csv(tmp_path_factory, names):
    objects = squares(names)
    found = wf.read(written(tmp_path_factory.getbasetemp() / "a.csv", objects))
    assert described(found) == described(objects)
    assert [each.properties["object"] for each in found] == names


@pytest.mark.parametrize("last", ["01", "1.0", "1e0", " 1"])
def test_a_number_keeps_its_spelling_far_down_a_csv(tmp_path, last):
    names = [*map(str, range(30)), last]
    assert [each.name for each in wf.read(written(tmp_path / "a.csv", squares(names)))] == names


def test_segments_keep_their_names(tmp_path):
    lines = [Object(name, [SQUARE[:2] + len(name)], open=frozenset([0])) for name in ("a", "bb")]
    assert described(wf.read(written(tmp_path / "a.csv", lines))) == described(lines)


def test_names_outlast_a_spreadsheet_and_another_smoothing(tmp_path):
    names = ["=a", "#7", " b", "c\n\x1b"]
    text = written(tmp_path / "a.csv", squares(names)).read_text()
    text = text.replace("object", "Object")
    (tmp_path / "a.csv").write_text("Cells\n" + text.replace(",", ";").replace(".", ","))
    assert main(["smooth", str(tmp_path / "a.csv"), "--scale=4", f"-o{tmp_path / 'b.csv'}"]) == 0
    assert [each.name for each in wf.read(tmp_path / "b.csv")] == names


def test_another_table_is_not_unescaped(tmp_path):
    rows = "".join(f"'=\\u001b,{x},{y}\n" for x, y in SQUARE)
    (tmp_path / "a.csv").write_text("object,x,y\n" + rows)
    assert wf.read(tmp_path / "a.csv")[0].name == r"'=\u001b"


@pytest.mark.parametrize("name", ["a", "1"])
def test_a_csv_has_an_object_for_each_slice_and_name(tmp_path, name):
    objects = [Object(name, [SQUARE], slice=number) for number in (2, 5, 0)]
    objects.append(Object("2", [SQUARE], open=frozenset([0]), slice=2))
    path = written(tmp_path / "a.csv", objects)
    assert path.read_text().startswith("object,curve,x,y,curvature,closed,slice\n")
    reading = Reading(slices=True)
    assert described(table.read(path, reading)) == described(objects)
    assert not reading.warnings
    with pytest.warns(UserWarning, match="3 slices share one plane"):
        wf.read(path)
    path.write_text(path.read_text().replace(",5\n", ",5.5\n"))
    with pytest.raises(wf.InputError, match="line 6: `slice` must be a whole number"):
        wf.read(path)


def test_a_table_of_measures_keeps_integers():
    file = io.BytesIO()
    write_table(file, [{"object": "a", "area": 2.0}, {"object": "b", "area": 1.5, "slice": 3}])
    assert file.getvalue() == b"object,area,slice\na,2.0,\nb,1.5,3\n"


@settings(max_examples=50)
@given(TEXTS, st.dictionaries(TEXTS | st.just(""), TEXTS | st.just(""), max_size=3))
def test_an_rois_properties(tmp_path_factory, name, properties):
    path = written(tmp_path_factory.getbasetemp() / "a.zip", [Object(name, [SQUARE], properties)])
    (found,) = wf.read(path)
    assert (found.name, found.properties) == (name, properties)
    assert ImagejRoi.fromfile(path)[0].name == name


def test_an_rois_text_is_laid_out_as_imagej_reads_it(tmp_path):
    holed = Object("a😀", [SQUARE, SQUARE / 2 + 1], {"b: c": "😀\n", "path": r"C:\temp"})
    with zipfile.ZipFile(written(tmp_path / "a.zip", [holed])) as archive:
        data = archive.read("a_.roi")
    version, header2 = struct.unpack_from(">4xh54xi", data)
    texts = []
    for pointer in (16, 40):
        start, units = struct.unpack_from(">ii", data, header2 + pointer)
        texts.append(data[start : start + 2 * units].decode("utf-16-be"))
    assert texts == ["a😀", "b\\u003a c: 😀\\u000a\npath: C:\\temp\n"]
    assert version >= 228


def test_an_roi_without_a_name_is_numbered(tmp_path):
    found = wf.read(written(tmp_path / "a.zip", squares(["a", ""])))
    assert [each.name for each in found] == ["a", "2"]


def test_an_roi_gets_its_slice_unless_it_has_a_position(tmp_path):
    objects = [
        Object("a", [SQUARE], slice=4),
        Object("b", [SQUARE], {"t_position": 7}, Axes(pixels=True), slice=2),
    ]
    found = roi.read(written(tmp_path / "a.zip", objects), Reading())
    assert [each.properties for each in found] == [{"position": 4}, {"t_position": 7}]
