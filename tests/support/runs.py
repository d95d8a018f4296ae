"""Small cases, and ways to run `wf` on them."""

import contextlib
import io
import json
import subprocess
import sys
import time
from typing import NamedTuple

import tomli_w

from wf.case.overrides import apply_overrides
from wf.cli.main import main

WF = [sys.executable, "-m", "wf"]

_SMALL = {
    "curve": [{"shape": "ellipse"}],
    "time": {"end": 0.1, "frames": 4},
    "output": {"gif": False, "figure": False},
}


class Finished(NamedTuple):
    status: int
    out: str
    err: str


def small(**changes):
    """A quick case as a dict. `time__end=1` changes time.end."""
    changes = {name.replace("__", "."): value for name, value in changes.items()}
    method = changes.get("method", "lagrangian")
    sizes = {"lagrangian.nodes": 40} if method != "levelset" else {}
    if changes.get("lagrangian.scheme") == "high-order":  # which chooses its own nodes
        sizes = {}
    sizes |= {"levelset.cells": 40} if method != "lagrangian" else {}
    return apply_overrides(_SMALL, sizes | changes)


def write_case(path, **changes):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(tomli_w.dumps(small(**changes)), encoding="utf-8")
    return path


def wf_command(*arguments):
    """Run the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Finished(status, out.getvalue(), err.getvalue())


@contextlib.contextmanager
def started(command, **options):
    """A process that does not outlive the test."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def manifest(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def results(folder):
    """The bytes of every file that two equal runs share: all but those with a timing in them."""
    paths = [p for p in folder.rglob("*") if p.is_file()]
    timed = ("run.json", "checkpoint.npz", "grid.npz", "summary.csv")
    return {str(p.relative_to(folder)): p.read_bytes() for p in paths if p.name not in timed}
