"""A title or a file's name cannot command the terminal, forge a line, or run in a spreadsheet."""

import csv
import json
import unicodedata

import pytest
import tomli
from support.runs import wf_command, write_case

import wf

HOSTILE = "a\x1b[2J\x07\x9b31m\x7f\u202e\u2028\r\nforged"


def controls(text):
    kinds = ("Cc", "Cf", "Zl")
    return {c for c in text.replace("\r\n", "\n") if unicodedata.category(c) in kinds} - {"\n"}


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_case(tmp_path / f"{HOSTILE}.toml", title=HOSTILE, curve={"shape": "circle"})


def test_no_command_prints_them(case):
    run = f"out/{HOSTILE}"
    for status, *arguments in [
        (0, "run", case),
        (0, "run", case, case, "-o", f"batch{HOSTILE}"),
        (0, "check", case, case),
        (0, "check", case, "--json"),
        (0, "compare", run, run),
        (0, "render", run, "-o", f"{HOSTILE}.svg"),
        (0, "eoc", case, "--levels", "10,20"),
        (2, "run", HOSTILE + "?"),
        (2, "run", case, f"--{HOSTILE}"),
        (2, "cases", "square", HOSTILE),
        (2, HOSTILE),
    ]:
        finished = wf_command(*arguments)
        printed = finished.out + finished.err
        assert (finished.status, controls(printed), "\nforged" in printed) == (status, set(), False)


def test_a_printed_case_keeps_its_title(case):
    assert tomli.loads(wf_command("check", case).out)["title"].startswith(HOSTILE.split("\r")[0])
    assert json.loads(wf_command("run", case, "--json").out)["title"] == HOSTILE


def test_the_summary_holds_none_and_leads_to_each_run(case, tmp_path):
    formula = write_case(tmp_path / "=1+1.toml", title="＝2+2")
    assert wf_command("run", case, formula).status == 0
    with open("out/summary.csv", encoding="utf-8", newline="") as file:
        first, second = csv.DictReader(file)
    assert not controls("".join(first.values()))
    assert wf.load(first["folder"]).title == HOSTILE
    assert (second["name"], second["title"]) == ("'=1+1", "'＝2+2")
