import copy

import pytest
from support.runs import small, write_case

from wf.case import load_case
from wf.case.curves import Circle
from wf.case.overrides import parse_value, split_values
from wf.errors import InputError


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("lagrangian.nodes", "800", 800),
        ("time.end", ".5", 0.5),
        ("method", "levelset", "levelset"),
        ("method", '"both"', "both"),
        ("output.gif", "false", False),
        ("title", "2024", "2024"),
        ("title", "", None),
        ("flow.preserve", "[length, area]", ["length", "area"]),
        ("flow.preserve", '["area"]', ["area"]),
        ("time.stop", "[]", []),
        ("time.at", "0.1,0.2", [0.1, 0.2]),
        ("levelset.domain", "[[-1, 1], [0, 2]]", [[-1, 1], [0, 2]]),
        ("lagrangian.step", "", None),
    ],
)
def test_values_need_no_quotes(key, text, value):
    assert parse_value(key, text) == value


def test_a_sweep_splits_outside_brackets_and_quotes():
    assert split_values('[1,2], "a,b",max(u,1)') == ["[1,2]", '"a,b"', "max(u,1)"]


def test_overrides_leave_the_callers_dict_alone():
    document = small()
    before = copy.deepcopy(document)
    case = load_case(document, {"curve.semi_axes": [3, 1], "time.end": 2, "time.frames": None})
    assert (case.curves[0].semi_axes, case.time.end, case.time.frames) == ((3, 1), 2, 40)
    assert document == before


def test_one_of_several_curves_is_named_by_its_index():
    document = small(curve=[{"shape": "circle"}, {"shape": "circle", "center": [5, 0]}])
    for key in ("curve.1.radius", "curve[1].radius"):
        assert [curve.radius for curve in load_case(document, {key: 2}).curves] == [1, 2]
    for key in ("curve.radius", "curve.2.radius"):
        with pytest.raises(InputError, match=r"as in curve\.0\.radius"):
            load_case(document, {key: 2})


def test_another_shape_replaces_the_old_ones_keys_and_keeps_its_place():
    document = small(curve={"shape": "square", "side": 3, "center": [1, 2]})
    case = load_case(document, {"curve.radius": 2, "curve.shape": "circle"})
    assert case.curves == (Circle(radius=2, center=(1, 2)),)
    with pytest.raises(InputError, match=r"unknown key curve\.side"):
        load_case(document, {"curve.side": 2, "curve.shape": "circle"})


def test_a_file_on_the_command_line_is_found_from_the_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("0,0\n1,0\n0,1\n")
    case = load_case(write_case(tmp_path / "far" / "a.toml"), {"curve.file": "mine.csv"})
    assert len(case.outlines[0].points) == 3


def test_the_files_keys_give_way_to_an_override_with_a_note():
    document = small(time__at=[0.01, 0.1], lagrangian__tolerance=1e-3)
    paper = {"lagrangian.scheme": "semi-implicit", "lagrangian.step": 1e-4}
    case = load_case(document, paper | {"time.end": 0.05})
    assert case.time.at == (0.01,)
    assert case.lagrangian.tolerance is None
    assert len(case.notes) == 2
    with pytest.raises(InputError, match="tolerance is not used"):
        load_case(document, paper | {"lagrangian.tolerance": 1e-3})


def test_removing_a_misspelt_key_is_refused():
    with pytest.raises(InputError, match="did you mean"):
        load_case(small(), {"lagrangian.stp": None})
