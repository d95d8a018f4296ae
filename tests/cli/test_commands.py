"""`wf run`, `wf check` and `wf cases`, as a shell sees them."""

import json
import os
import pty
import subprocess
import sys

import pytest
import tomli
from support.runs import WF, manifest, started, wf_command, write_case

import wf
from wf.case.finding import bundled_cases
from wf.cli.main import COMMANDS

NO_PICTURES = ["--set", "output.gif=false", "--set", "output.figure=false"]


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_says_where_its_results_are(tmp_path):
    finished = wf_command("run", write_case(tmp_path / "mine.toml"), "--set", "time.end=0.5")
    assert (finished.status, finished.err) == (0, "")
    assert "reached t = 0.5" in finished.out
    assert "Results in out/mine" in finished.out
    assert wf.load("out/mine").times[-1] == 0.5


def test_a_bundled_case_runs_by_name_and_a_run_resumes_by_its_folder():
    quick = ["--set", "method=lagrangian", "--set", "time.frames=2", *NO_PICTURES]
    assert wf_command("run", "square", "-q", *quick) == (0, "", "")
    assert wf_command("run", "out/square", "--resume", "--set", "time.end=7").status == 0
    assert os.listdir("out") == ["square"]
    assert wf.load("out/square").times[-1] == 7


def test_json_is_all_that_stdout_holds_and_a_crossing_is_told(tmp_path):
    case = write_case(tmp_path / "a.toml", curve={"shape": "lemniscate"})
    finished = wf_command("run", case, "--json")
    printed = json.loads(finished.out)
    assert printed.items() >= manifest(tmp_path / printed["folder"]).items()
    assert "crosses itself" in finished.err


def test_bad_input_exits_2_before_anything_is_written(tmp_path):
    finished = wf_command("run", write_case(tmp_path / "a.toml"), "--set", "time.ned=1")
    assert (finished.status, finished.out) == (2, "")
    assert "did you mean time.end?" in finished.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rn"], "did you mean `wf run`?"),
        (["a.toml"], "did you mean `wf run a.toml`?"),
        (["run"], "CASE"),
        (["run", "square", "--resum"], "did you mean --resume?"),
        (["run", "square", "--set", "time.end"], "KEY=VALUE"),
        (["run", "square", "--jobs", "-2"], "--jobs"),
        (["run", "square", "--sweep", "time.end=1,,2"], "a value is missing"),
        (["run", "square", "--sweep", "time.end=1", "--set", "time.end=2"], "given twice"),
        (["run", "."], "no case file"),
        (["cases", "sqare"], "did you mean square?"),
        ([], "examples:"),
    ],
)
def test_bad_usage_exits_2(arguments, words):
    finished = wf_command(*arguments)
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err


def test_an_output_folder_that_cannot_be_made_exits_4(tmp_path):
    case = write_case(tmp_path / "a.toml")
    assert wf_command("run", case, "-o", case / "below").status == 4


def test_check_prints_the_resolved_case_and_reports_every_bad_one(tmp_path):
    good = write_case(tmp_path / "cases/good.toml")
    assert tomli.loads(wf_command("check", good).out)["lagrangian"]["tolerance"] == 1e-5
    write_case(tmp_path / "cases/bad.toml", time__end=0)
    write_case(tmp_path / "cases/void.toml", method="levelset", curve=[{"shape": "square"}] * 2)
    finished = wf_command("check", "cases", "--json")
    assert finished.status == 2
    assert [case["valid"] for case in json.loads(finished.out)["cases"]] == [False, True, False]
    assert os.listdir() == ["cases"]


def test_every_bundled_case_is_listed_and_its_copy_is_valid(tmp_path):
    listed = [line.split()[0] for line in wf_command("cases").out.splitlines()]
    assert listed == list(bundled_cases())
    assert {"square", "paper/clover"} <= set(listed)
    for name in listed:
        (tmp_path / "copy.toml").write_text(wf_command("cases", name).out, encoding="utf-8")
        assert wf_command("check", "copy.toml", "-q") == (0, "", ""), name


@pytest.mark.parametrize("command", COMMANDS)
def test_help_leads_with_examples(command):
    text = wf_command(command, "--help").out
    assert text.index(f"\n  wf {command}") < text.index("options:")


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "wf", *map(str, arguments)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_heavy_libraries_load_only_when_used(tmp_path):
    assert "numpy" not in imported_by("--help") | imported_by("run", "--help")
    small_run = imported_by("run", write_case(tmp_path / "a.toml"))
    assert "numpy" in small_run
    assert not small_run & {"scipy", "matplotlib", "rich", "shapely", "PIL", "distributed"}


def test_a_closed_pipe_is_no_error(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*WF, "run", write_case(tmp_path / "a.toml")]
    finished = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (finished.returncode, finished.stderr) == (0, b"")


def test_a_terminal_gets_a_progress_bar_without_colour_if_asked(tmp_path):
    case = write_case(tmp_path / "a.toml", lagrangian__step=1e-9, time__end=10)
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm-256color", "NO_COLOR": "1"}
    with started([*WF, "run", case], stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        while b"steps" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"lagrangian" in shown
    assert b"%" in shown
    assert b"\x1b[3" not in shown
