import csv
import json
import os
import signal

import psutil
import pytest
from support.runs import WF, manifest, results, started, wait_until, wf_command, write_case

import wf
from wf.driver.batch import local

ENDLESS = {"lagrangian__step": 1e-9, "time__end": 10}


def summary(parent):
    with (parent / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def statuses(parent):
    return {row["name"]: row["status"] for row in summary(parent)}


def test_a_bad_case_does_not_stop_the_rest_and_jobs_change_no_result(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    write_case(tmp_path / "in/a.toml", time__end=-1)
    write_case(tmp_path / "in/b.toml", method="both")
    write_case(tmp_path / "in/c.TOML", curve={"shape": "square"})
    (tmp_path / "in/._b.toml").write_bytes(b"\0\5")
    for jobs in ("1", "2"):
        finished = wf_command("run", tmp_path / "in", "-o", tmp_path / jobs, "--jobs", jobs)
        assert finished.status == 2
        assert "3 runs: 2 complete, 1 refused" in finished.out
        assert statuses(tmp_path / jobs) == {"a": "refused", "b": "complete", "c": "complete"}
    assert results(tmp_path / "1") == results(tmp_path / "2")
    refused, both, _ = summary(tmp_path / "2")
    assert "time.end must be" in refused["message"]
    saved = wf.load(tmp_path / "2/b").methods["levelset"]
    assert float(both["levelset_energy"]) == saved.frames["energy"][-1]


def test_sweeps_run_every_combination(tmp_path):
    sweeps = ["--sweep", "lagrangian.nodes=20,30", "--sweep", "curve.semi_axes=[1,2],[3,1]"]
    finished = wf_command("run", write_case(tmp_path / "a.toml"), *sweeps, "-o", tmp_path / "o")
    assert finished.status == 0
    found = []
    for row in summary(tmp_path / "o"):
        (points,) = wf.load(row["folder"]).curves[0]
        found.append((row["lagrangian.nodes"], row["curve.semi_axes"], len(points), points[0, 0]))
    assert found == [
        ("20", "[1,2]", 20, 1),
        ("20", "[3,1]", 20, 3),
        ("30", "[1,2]", 30, 1),
        ("30", "[3,1]", 30, 3),
    ]


def test_equal_names_do_not_collide(tmp_path):
    names = ["p/x.toml", "q/X.toml", "p/x.previous.toml", "p/summary.csv.toml", "r/x.toml"]
    cases = [write_case(tmp_path / name, title=name) for name in names]
    for _ in range(2):
        finished = wf_command("run", *cases, "-o", tmp_path / "o", "--json")
    assert [wf.load(run["folder"]).title for run in json.loads(finished.out)["runs"]] == names


def test_text_in_the_summary_stays_text(tmp_path):
    titles = ["=1+1", '-2 µm, "quoted"\nline', "@x", "$a$"]
    for index, title in enumerate(titles):
        write_case(tmp_path / f"in/{index}.toml", title=title)
    wf_command("run", tmp_path / "in", "-o", tmp_path / "o", "--sweep", "curve.rotate=-5")
    rows = summary(tmp_path / "o")
    assert [row["title"] for row in rows] == [f"'{title}" for title in titles[:3]] + ["$a$"]
    assert rows[0]["curve.rotate"] == "-5"


def test_a_second_batch_in_the_same_folder_is_refused(tmp_path):
    slow, quick = write_case(tmp_path / "a.toml", **ENDLESS), write_case(tmp_path / "b.toml")
    out = tmp_path / "o"
    with started([*WF, "run", slow, slow, "-o", out]) as process:
        wait_until((out / "a/lagrangian/curves/0000.csv").exists)
        second = wf_command("run", quick, quick, "-o", out)
        assert (second.status, "another wf is writing" in second.err) == (4, True)
        assert (list(statuses(out)), (out / "b").exists()) == (["a", "a-2"], False)
        assert wf_command("run", quick, "-o", out / "b").status == 0  # one run has no summary
        process.kill()
    assert wf_command("run", quick, quick, "-o", out).status == 0
    assert not list(out.glob(".*"))


def test_a_users_own_summary_is_not_overwritten(tmp_path):
    write_case(tmp_path / "a.toml")
    (tmp_path / "summary.csv").write_text("mine")
    assert wf_command("run", tmp_path, "-o", tmp_path).status == 2
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_resume_skips_the_runs_that_are_complete(tmp_path):
    write_case(tmp_path / "in/a.toml")
    wf_command("run", tmp_path / "in", "-o", tmp_path / "o")
    before = manifest(tmp_path / "o/a")
    write_case(tmp_path / "in/b.toml")
    assert wf_command("run", tmp_path / "in", "-o", tmp_path / "o", "--resume").status == 0
    assert manifest(tmp_path / "o/a") == before
    assert statuses(tmp_path / "o") == {"a": "complete", "b": "complete"}


@pytest.mark.parametrize(("given", "limit"), [(None, "2"), ("16", "2"), ("1", "1")])
def test_workers_share_the_cores(monkeypatch, given, limit):
    monkeypatch.setattr(os, "environ", {"OMP_NUM_THREADS": given} if given else {})
    local._limit_threads(2)
    assert os.environ["OMP_NUM_THREADS"] == limit


def test_a_killed_worker_fails_one_run_and_ctrl_c_checkpoints_the_others(tmp_path):
    for name in "abcd":
        write_case(tmp_path / f"in/{name}.toml", **ENDLESS)
    out = tmp_path / "o"

    def wait_for(*names):
        wait_until(lambda: all((out / n / "lagrangian/curves/0000.csv").exists() for n in names))

    command = [*WF, "run", tmp_path / "in", "-o", out, "--jobs", "2"]
    with started(command, start_new_session=True) as process:
        wait_for("a", "b")
        for child in psutil.Process(process.pid).children():
            if any(file.path == str(out.resolve() / "a/.lock") for file in child.open_files()):
                child.kill()
        wait_for("c")
        os.killpg(process.pid, signal.SIGINT)  # as a terminal sends it
        _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert statuses(out) == {"a": "failed", "b": "interrupted", "c": "interrupted", "d": "pending"}
    assert all((out / name / "lagrangian/checkpoint.npz").exists() for name in "bc")
