"""An interrupted, killed or finished run goes on to the same result."""

import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from support.runs import WF, manifest, results, small, started, wait_until, wf_command, write_case

import wf
from wf.solvers.schemes import SCHEMES

# Runs wf on a clock that ticks when it is read, so that checkpoints fall between frames, and
# kills it outright just before it puts its n-th file in place.
DOOMED = """
import itertools, os, sys
import wf.driver.loop
from wf.cli.main import main

ticks, renames = itertools.count(step=0.25), itertools.count()
wf.driver.loop.perf_counter = lambda: next(ticks)

def before(event, _):
    if event == "os.rename" and next(renames) == int(sys.argv[1]):
        os.kill(os.getpid(), 9)

sys.addaudithook(before)
main(sys.argv[2:])
"""

SETTINGS = {
    ("lagrangian", "adaptive"): {"time__stop": ["steady"]},
    ("lagrangian", "high-order"): {"curve": {"shape": "square"}},
    ("lagrangian", "semi-implicit"): {"lagrangian__step": 1e-4},
    ("lagrangian", "spectral"): {"lagrangian__nodes": 64},
    ("levelset", "band"): {"time__end": 30, "levelset__cells": 30},  # its grid grows
    ("levelset", "semi-implicit"): {"levelset__step": 2e-3, "levelset__cells": 30},
    ("levelset", "explicit"): {"time__end": 0.02, "levelset__cells": 24},
}


def endless(path):
    return write_case(path, lagrangian__step=1e-9, time__end=10)


@pytest.mark.parametrize(("method", "scheme"), [(m, s) for m in SCHEMES for s in SCHEMES[m]])
def test_a_run_killed_at_a_random_moment_resumes_bit_for_bit(tmp_path, method, scheme):
    changes = {"method": method, f"{method}__scheme": scheme, **SETTINGS[method, scheme]}
    kill_and_resume(tmp_path, changes, random.Random(method + scheme).randrange(24, 36))


@pytest.mark.parametrize("scheme", ["high-order", "spectral"])
def test_forces_survive_a_kill(tmp_path, scheme):
    kill_and_resume(tmp_path, {"lagrangian__scheme": scheme, "flow__preserve": ["area"]}, 30)
    assert wf.load(tmp_path / "killed").forces["frame"].tolist() == list(range(31))


def test_contact_walls_and_open_curves_survive_a_kill(tmp_path):
    changes = {
        "curve": [
            {"shape": "arc", "endpoints": [[-1, 0], [1, 0]], "length": 2.8, "ends": "clamped"},
            {"shape": "ellipse", "semi_axes": [0.7, 0.2], "center": [0, 0.3]},
        ],
        "wall": {"points": [[-2, 0], [2, 0]], "closed": False},
        "flow": {"contact": "block", "gap": 0.01, "preserve": ["length"]},
        "time__spacing": "linear",
    }
    partial = kill_and_resume(tmp_path, changes, 36)
    assert "contact" in [event.kind for event in partial.events]


def kill_and_resume(tmp_path, changes, moment):
    """Returns the run as the kill left it."""
    case = write_case(tmp_path / "a.toml", time__frames=30, **changes)
    alone, killed = tmp_path / "alone", tmp_path / "killed"
    assert wf_command("run", case, "-o", alone).status == 0
    command = [sys.executable, "-c", DOOMED, str(moment), "run", case, "-o", killed]
    assert subprocess.run(command, capture_output=True).returncode == -signal.SIGKILL

    partial = wf.load(killed)
    assert partial.status == "interrupted"
    assert 0 < len(list(partial.curves)) < 31
    resumed = wf_command("run", case, "-o", killed, "--resume")
    assert resumed.status == 0
    assert float(resumed.err.partition("goes on from t = ")[2].split()[0]) > 0
    assert results(killed) == results(alone)
    assert manifest(killed)["events"] == manifest(alone)["events"]
    return partial


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint_and_no_second_writer_gets_in(tmp_path, number):
    case, folder = endless(tmp_path / "a.toml"), tmp_path / "run"
    with started([*WF, "run", case, "-o", folder]) as process:
        wait_until((folder / "lagrangian/curves/0000.csv").exists)
        for flags in ([], ["--resume"]):
            second = wf_command("run", case, "-o", folder, *flags)
            assert (second.status, "another wf is writing" in second.err) == (4, True)
        process.send_signal(number)
        _, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "--resume" in err
    assert "Traceback" not in err
    assert manifest(folder)["status"] == "interrupted"
    with np.load(folder / "lagrangian/checkpoint.npz", allow_pickle=False) as checkpoint:
        assert checkpoint["state.time"] == manifest(folder)["methods"]["lagrangian"]["time"]
        assert all(checkpoint[name].dtype.kind in "biufc" for name in checkpoint)


def test_a_later_end_extends_the_run_as_if_it_had_never_stopped(tmp_path):
    short = {"method": "both", "time__spacing": "linear", "time__end": 0.1, "time__frames": 2}
    wf.run(small(**short), tmp_path / "a")
    longer = short | {"time__end": 0.2, "time__at": [0.12]}
    extended = wf.run(small(**longer), tmp_path / "a", resume=True)
    direct = wf.run(small(**longer | {"time__at": [0.05, 0.12]}))
    for method, evolution in extended.methods.items():
        assert evolution.times.tolist() == [0, 0.05, 0.1, 0.12, 0.2]
        np.testing.assert_array_equal(evolution.curves[-1], direct.methods[method].curves[-1])
        assert [event.time for event in evolution.events if event.kind == "stop"] == [0.2]
    assert extended.case["time"]["end"] == 0.2


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("lagrangian.nodes=50", "lagrangian.nodes was 40 and is now 50"),
        ("time.end=0.05", "time.end was 0.1"),
        ("time.at=0.03", "time.at"),
        ("curve.scale=2", "curve.0.scale"),
        ("method=both", "method"),
    ],
)
def test_any_other_change_is_refused(tmp_path, change, named):
    command = ["run", write_case(tmp_path / "a.toml"), "-o", tmp_path / "run"]
    wf_command(*command)
    before = results(tmp_path / "run")
    refused = wf_command(*command, "--resume", "--set", "time.end=0.2", "--set", change)
    assert (refused.status, named in refused.err) == (2, True)
    assert results(tmp_path / "run") == before


def test_a_changed_outline_is_refused(tmp_path):
    case, outline = small(curve={"file": str(tmp_path / "a.csv")}), tmp_path / "a.csv"
    outline.write_text("0,0\n2,0\n0,2\n")
    wf.run(case, tmp_path / "run")
    outline.write_text("0,0\n3,0\n0,2\n")
    with pytest.raises(wf.InputError, match="outline differs"):
        wf.run(case, tmp_path / "run", resume=True)


def test_a_damaged_checkpoint_is_named(tmp_path):
    wf.run(small(), tmp_path)
    checkpoint = tmp_path / "lagrangian/checkpoint.npz"
    checkpoint.write_bytes(checkpoint.read_bytes()[:500])
    with pytest.raises(wf.InputError, match=r"checkpoint\.npz.*without --resume"):
        wf.run(small(time__end=1), tmp_path, resume=True)


def test_resuming_an_ended_run_draws_only_its_missing_pictures(tmp_path):
    case = small(output__gif=True)
    wf.run(case, tmp_path)
    half_drawn = (tmp_path / "flow.gif").rename(tmp_path / ".flow.gif.123.partial")
    before = manifest(tmp_path)
    wf.run(case, tmp_path, resume=True)
    assert (tmp_path / "flow.gif").exists()
    assert not half_drawn.exists()
    assert manifest(tmp_path) == before
