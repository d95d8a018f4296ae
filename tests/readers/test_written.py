"""What `wf smooth` writes reads back the same, with any names."""

import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from roifile import ImagejRoi

import wf
from wf.readers import Object, Reading, roi
from wf.readers.objects import Axes
from wf.smoothing.objects import Smooth, Trace
from wf.smoothing.writers import WRITERS
from wf.smoothing.writers.contents import Contents
from wf.text import from_spreadsheet_cell, spreadsheet_cell

SQUARE = np.array([[0.5, 0], [8, 0], [8, 8], [0, 8]])
NAMES = [
    *("#7", "% a", "!a", "//a", ">a", "cell 1 #a", "#N/A", '"', 'a "b"', "a,b", "1;2;3", "1|2|3"),
    *("a\tb", "a\nb", "\n", "a\n\n# b\n> c\n1,2\n", "a\r\nb", " a", "a ", "a", "A", " ", "a\xa0"),
    *("7", "007", "1", "1.0", "1e5", "-5", "−5", "1 000", "1\xa0000", "NaN", "NA", "x", "Total"),
    *("=1+1", "'=1+1", "''=1+1", "'a", "'", "'-5", " =1", "-a", "@a", "object", "A-B", "A–B"),
    *("\x1b[2J", "\0", "\x1a", "\ufeffa", "\u200ba", "\u2028", r"C:\temp", r"\u001b", "\\\x1b"),
    *("😀", "a😀b", "a: b", "a:", "POLYGON ((0 0, 1 0, 1 1, 0 0))", "é" * 11_000),
]
PIECES = st.sampled_from([*"\\'\"=-#>,; \n\t1.:😀", "u0009", "u005c"])
TEXTS = st.lists(PIECES | st.characters(codec="utf-8"), min_size=1, max_size=6).map("".join)


def written(path, objects):
    pairs = []
    for each in objects:
        traces = [Trace(curve, np.zeros(len(curve))) for curve in each.curves]
        polygons, lines = ([], traces) if each.open else ([traces], [])
        pairs.append((each, Smooth(polygons, lines, 0.0, 0.0, 0.0, 0.0, 0.0)))
    with path.open("wb") as file:
        WRITERS[path.suffix[1:]](file, Contents(pairs))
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
@pytest.mark.parametrize("kind", ["zip"])
def test_names_together_and_alone(tmp_path, kind):
    for names in (NAMES, *([name] for name in NAMES)):
        objects = squares(names)
        assert described(wf.read(written(tmp_path / f"a.{kind}", objects))) == described(objects)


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
