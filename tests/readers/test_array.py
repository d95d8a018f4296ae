import numpy as np
import pytest
from support.outlines import read_file

from wf.errors import InputError
from wf.limits import MAX_NODES
from wf.readers import input_files, read_curves

POINTS = np.array([[0, 0], [200, 0], [250, 100], [0, 90]])
X, Y = 5e5 + 0.1 * np.arange(41), 0.1 * np.arange(31)
CENTER = (5e5 + 2.5, 1.4)
FIELD = np.hypot(X - CENTER[0], Y[:, None] - CENTER[1]) - 1


def read(path, array):
    np.save(path, array)
    return read_curves(path)


@pytest.mark.parametrize("dtype", ["u1", "i8", "f2", "f4", ">f8", "longdouble"])
@pytest.mark.parametrize("form", [np.array, np.asfortranarray, np.transpose, lambda a: a[:, None]])
def test_points_of_any_type_and_order(tmp_path, dtype, form):
    (curve,) = read(tmp_path / "a.npy", form(POINTS.astype(dtype)))
    assert curve.tolist() == POINTS.tolist()
    assert curve.dtype == np.float64
    assert curve.flags.c_contiguous
    assert curve.flags.writeable


def test_complex_points(tmp_path):
    assert read(tmp_path / "a.npy", POINTS @ [1, 1j])[0].tolist() == POINTS.tolist()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (POINTS.astype(object), "objects are never loaded"),
        (POINTS.astype(str), "real numbers"),
        (POINTS * 1j, "real numbers"),
        (np.arange(6), r"shape \(6,\)"),
        (np.float64(1), r"shape \(\)"),
        (np.zeros((0, 2)), "three distinct"),
        (np.zeros((5, 3)), r"shape \(5, 3\).*grid.npz"),
    ],
)
def test_other_arrays_are_refused(tmp_path, array, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.npy", array)


def test_a_cut_file_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", POINTS)
    whole = (tmp_path / "a.npy").read_bytes()
    for size in (3, 9, 40, len(whole) - 1):
        with pytest.raises(InputError, match="not a whole"):
            read_file(tmp_path / "a.npy", whole[:size])


def test_too_many_points_are_refused(tmp_path):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", "u1", (MAX_NODES + 1, 2))
    with pytest.raises(InputError, match="more than 10,000,000 points"):
        read_curves(tmp_path / "a.npy")


@pytest.mark.parametrize("name", ["fields/0003.npy", "0003.npy"])
def test_a_saved_field_gives_its_zero_level(tmp_path, name):
    (tmp_path / "fields").mkdir()
    np.savez(tmp_path / "grid.npz", x=X, y=Y)
    (curve,) = read(tmp_path / name, FIELD)
    assert np.hypot(*(curve - CENTER).T) == pytest.approx(1, abs=1e-4)
    assert input_files(tmp_path / name) == [tmp_path / name, tmp_path / "grid.npz"]


def test_points_need_no_grid(tmp_path):
    np.savez(tmp_path / "grid.npz", x=X, y=Y)
    np.save(tmp_path / "a.npy", POINTS)
    assert input_files(tmp_path / "a.npy") == [tmp_path / "a.npy"]


@pytest.mark.parametrize(
    ("field", "grid", "message"),
    [
        (FIELD.T, {"x": X, "y": Y}, r"shape \(41, 31\)"),
        (FIELD + 2, {"x": X, "y": Y}, "does not change sign"),
        (FIELD - 9, {"x": X, "y": Y}, "does not change sign"),
        (FIELD * np.nan, {"x": X, "y": Y}, "finite"),
        (FIELD, {"x": X, "y": 2 * Y}, "equal steps"),
        (FIELD, {"x": X}, "as x and y"),
        (FIELD, {"x": X, "y": Y.astype(object)}, "as x and y"),
    ],
)
def test_a_field_that_does_not_fit_is_refused(tmp_path, field, grid, message):
    np.savez(tmp_path / "grid.npz", **grid)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.npy", field)
