"""Runs and batches, in processes from which what Windows lacks is hidden."""

import os
import signal
import subprocess

import pytest
from support.runs import WF, manifest, results, started, wait_until, wf_command, write_case

# As sitecustomize, so that it holds in the workers too.
HIDING = """
import os, signal, sys

sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios"]))
for name in dir(signal):
    if name in ("SIGHUP", "SIGQUIT", "SIGPIPE", "SIGKILL", "SIGALRM") or "pthread" in name:
        delattr(signal, name)
for name in ("fork", "killpg", "sched_getaffinity"):
    vars(os).pop(name, None)

def refuse_open_files(event, arguments):
    if event == "os.rename" and os.path.exists(os.path.join(arguments[0], ".lock")):
        raise PermissionError(13, "Windows moves no folder with an open file in it")

sys.addaudithook(refuse_open_files)
"""


@pytest.fixture
def hidden(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(HIDING)
    paths = [str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def run(environment, *arguments):
    return subprocess.run([*WF, "run", *arguments], env=environment, capture_output=True, text=True)


def test_a_case_runs_and_reruns(tmp_path, hidden):
    case = write_case(tmp_path / "a.toml", method="both")
    assert wf_command("run", case, "-o", tmp_path / "posix").status == 0
    for _ in range(3):
        finished = run(hidden, case, "-o", tmp_path / "o/run")
        assert finished.returncode == 0, finished.stderr
    assert sorted(os.listdir(tmp_path / "o")) == ["run", "run.previous"]
    assert results(tmp_path / "o/run") == results(tmp_path / "posix")


def test_a_batch_runs_keeps_others_out_and_checkpoints(tmp_path, hidden):
    slow = write_case(tmp_path / "slow.toml", lagrangian__step=1e-9, time__end=10)
    quick, out = write_case(tmp_path / "quick.toml"), tmp_path / "o"
    with started([*WF, "run", quick, slow, slow, "-o", out, "-j", "2"], env=hidden) as process:
        wait_until(lambda: process.poll() or len(list(out.glob("slow*/*/curves/0000.csv"))) == 2)
        for arguments in ([quick, quick, "-o", out], [quick, "-o", out / "slow"]):
            second = run(hidden, *arguments)
            assert (second.returncode, "another wf is writing" in second.stderr) == (4, True)
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert manifest(out / "quick")["status"] == "complete"
    assert all(manifest(out / n)["methods"]["lagrangian"]["steps"] for n in ("slow", "slow-2"))
