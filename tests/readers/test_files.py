import numpy as np
import pytest
from support.outlines import read_file, ring

from wf.errors import InputError
from wf.readers import clean_curve, cleaning, files, read_curves
from wf.readers.text import decode

TRIANGLE = "0,0\n1,0\n0,1\n"


@pytest.mark.parametrize("name", ["côte d'été.CSV", "outline.xy", "outline"])
def test_an_unknown_suffix_is_a_table(tmp_path, name):
    assert read_file(tmp_path / name, TRIANGLE)[0].tolist() == [[0, 0], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("name", "remedy"), [("a.xlsx", "as CSV"), ("a.pdf", "as plain SVG"), ("a.kml", "GeoJSON")]
)
def test_a_foreign_format_names_the_export_to_use(tmp_path, name, remedy):
    with pytest.raises(InputError, match=remedy):
        read_file(tmp_path / name, b"\0\1")


@pytest.mark.parametrize("suffix", [".csv", ".npy", ".svg", ".png", ".geojson"])
def test_a_missing_or_empty_file_or_a_folder(tmp_path, suffix):
    path = tmp_path / f"outline{suffix}"
    with pytest.raises(InputError, match="no such file"):
        read_curves(path)
    with pytest.raises(InputError, match="is empty"):
        read_file(path, "")
    path.unlink()
    path.mkdir()
    with pytest.raises(InputError, match="not an ordinary file"):
        read_curves(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 1024 MiB"):
        read_curves(tmp_path / "huge.csv")


def test_invert_is_for_masks(tmp_path):
    with pytest.raises(InputError, match="masks only"):
        read_file(tmp_path / "a.csv", TRIANGLE, invert=True)


def test_min_area_drops_specks_but_not_a_figure_eight(tmp_path):
    text = "0,0\n1,0\n0,1\n0,0\n\n5,0\n7,2\n7,0\n5,2\n5,0\n"
    assert [len(c) for c in read_file(tmp_path / "a.csv", text, min_area=1)] == [4]
    with pytest.raises(InputError, match="leaves no curve; the largest encloses 2"):
        read_curves(tmp_path / "a.csv", min_area=3)


def test_decoding_drops_the_mark_and_evens_line_ends():
    assert decode("é\r\nb\rc\n".encode("utf-8-sig"), "case") == "é\nb\nc\n"
    with pytest.raises(InputError, match=r"case: byte 4 is not valid UTF-16"):
        decode("ab".encode("utf-16")[:-1], "case")


def test_cleaning_drops_repeats_but_keeps_a_point_that_is_touched_twice():
    touching = [[0, 0], [1, 1], [2, 0], [2, 2], [1, 1], [0, 2]]
    assert clean_curve([touching[0], *touching, [0, 2], [0, 0], [0, 0]], "").tolist() == touching


def test_a_first_point_repeated_to_rounding_is_dropped():
    angle = np.linspace(0, 2 * np.pi, 13)
    assert len(clean_curve(np.column_stack([np.cos(angle), np.sin(angle)]), "")) == 12


def test_map_coordinates_keep_every_bit():
    points = ring(500, 0.01, (5e5, 7e6))
    assert np.array_equal(clean_curve(points, ""), points)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 0], [1, np.inf], [0, 1]], r"point 2 is \(1, inf\)"),
        ([[0, 0], [1], [0, 1]], "pairs of real numbers"),
        ([["0", "0"], ["1", "0"], ["0", "1"]], "pairs of real numbers"),
        (np.zeros((4, 3)), r"shape \(4, 3\)"),
        ([], "three distinct"),
        ([[1, 1]] * 5, "three distinct"),
        ([[0, 0], [1, 1], [0, 0], [1, 1]], "three distinct"),
        (np.outer([0.1, 0.7, 0.3], [1, 3]) + 1e6, "straight line"),
        (ring(11), "more than 10 points"),
    ],
)
def test_cleaning_refuses(points, message, monkeypatch):
    monkeypatch.setattr(cleaning, "MAX_NODES", 10)
    with pytest.raises(InputError, match=f"^here: .*{message}"):
        clean_curve(points, "here")
