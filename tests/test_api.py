import doctest
import inspect
import os
import re

import numpy as np
import pytest

import wf
from wf.case.keys import keys_of
from wf.case.model import TABLES, Case
from wf.result import Evolution

SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])


def test_the_public_names():
    assert all(getattr(wf, name) for name in wf.__all__)
    assert [name for name in wf.__all__ if name.islower()] == [
        "__version__",
        "evolve",
        "load",
        "read",
        "run",
        "smooth",
    ]


@pytest.mark.parametrize(
    "public", [Evolution, *(getattr(wf, name) for name in wf.__all__ if name != "__version__")]
)
def test_help_gives_parameters_a_result_and_an_example_that_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(public)
    result = "Attributes" if inspect.isclass(public) else "Returns"
    assert {"Parameters", result, "Examples"} <= set(re.findall(r"(?m)^(.+)\n-+$", text))
    if not (inspect.isclass(public) and issubclass(public, Exception)):
        assert set(inspect.signature(public).parameters) <= documented(public)
    example = doctest.DocTestParser().get_doctest(text, {"wf": wf}, public.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


def documented(public):
    return set(re.findall(r"(?m)^\**(\w+)(?: : |$)", inspect.getdoc(public)))


def test_the_help_of_evolve_lists_every_setting():
    assert set().union(*map(keys_of, [Case, *TABLES.values()])) <= documented(wf.evolve)


def test_evolve_touches_neither_files_nor_its_argument(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points = SQUARE.astype(float)
    result = wf.evolve(points, 0.1, nodes=64, frames=3, preserve=["area"])
    assert (points == SQUARE).all()
    assert not os.listdir()
    assert (result.times[-1], result.folder, result.curves[-1][0].shape) == (0.1, None, (64, 2))
    np.testing.assert_allclose(result.history["area"], 4, rtol=1e-9)


@pytest.mark.filterwarnings("ignore:levelset")
def test_evolve_takes_keys_tables_and_several_curves():
    settings = {"method": "both", "tolerance": 1e-3, "frames": np.int64(1), "at": np.array([1e-4])}
    result = wf.evolve([SQUARE, SQUARE[:3] + 4], 1e-3, levelset={"cells": 60}, **settings)
    assert result.case["levelset"] == {"scheme": "band", "cells": 60, "tolerance": 1e-3}
    assert result.case["lagrangian"]["tolerance"] == 1e-3
    assert [len(evolution.curves[-1]) for evolution in result.methods.values()] == [2, 2]
    assert result.times.tolist() == [0, 1e-4, 1e-3]


@pytest.mark.parametrize(
    ("points", "settings", "words"),
    [
        (SQUARE, {"node": 9}, "did you mean nodes"),
        (SQUARE, {"cells": 50}, 'belongs to method = "levelset"'),
        (SQUARE, {"method": "level-set"}, 'did you mean "levelset"'),
        (SQUARE, {"curve": {"shape": "circle"}}, "unknown key curve"),
        (SQUARE.T, {}, r"shape \(2, 4\)"),
        (SQUARE * np.nan, {}, "finite"),
        ([], {}, "three distinct points"),
        ("outline.csv", {}, "pairs of real numbers"),
    ],
)
def test_evolve_refuses_bad_arguments(points, settings, words):
    with pytest.raises(wf.InputError, match=words):
        wf.evolve(points, 0.1, **settings)


def test_a_setting_without_effect_warns():
    with pytest.warns(UserWarning, match=r"\[levelset\] has no effect"):
        wf.evolve(SQUARE, 1e-3, nodes=20, levelset={"cells": 50})


def test_a_solvers_warning_is_a_python_warning():
    with pytest.warns(UserWarning, match="levelset, t = 0: .*cells"):
        wf.evolve([SQUARE, SQUARE / 100 + 3], 1e-3, method="levelset", cells=20, frames=1)
