"""A signal ends a run in good order, and reaches the program's own handler."""

import errno
import io
import os
import pty
import signal
import subprocess
import sys

import pytest
from support.runs import WF, manifest, small, started, wait_until, write_case

import wf
from wf.cli.progress import Display
from wf.store.writing import RunWriter

ENDLESS = {"lagrangian__step": 1e-9, "time__end": 10}

# Gets a signal when half of a picture is written.
DRAWING = """
import signal, sys
import wf, wf.api
from wf.cli.main import main
from wf.store.atomic import atomic_file

def paint(result, path):
    with atomic_file(path):
        signal.raise_signal(signal.SIGHUP)

wf.api.paint = paint
if sys.argv[1] == "run":
    sys.exit(main())
try:
    wf.run(sys.argv[2], sys.argv[4])
except KeyboardInterrupt:
    sys.exit(130 if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL else 1)
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("exits", [False, True])
def test_a_programs_own_handler_is_called_after_the_checkpoint(
    tmp_path, monkeypatch, number, exits
):
    calls, frame = [], RunWriter.frame

    def handler(number, _):
        calls.append((number, (tmp_path / "lagrangian/checkpoint.npz").exists()))
        if exits:
            sys.exit(7)

    monkeypatch.setattr(RunWriter, "frame", lambda *a: (frame(*a), signal.raise_signal(number)))
    earlier = signal.signal(number, handler)
    try:
        with pytest.raises((SystemExit, KeyboardInterrupt)) as caught:
            wf.run(small(), tmp_path)
    finally:
        restored = signal.signal(number, earlier)
    assert caught.type is (SystemExit if exits else KeyboardInterrupt)
    assert (calls, restored) == ([(number, True)], handler)
    assert manifest(tmp_path)["status"] == "interrupted"
    assert not (tmp_path / ".lock").exists()


@pytest.mark.parametrize("caller", ["run", "python"])
def test_a_hang_up_while_drawing_leaves_no_lock_and_no_half_picture(tmp_path, caller):
    case, out = write_case(tmp_path / "a.toml", output__gif=True), tmp_path / "run"
    command = [sys.executable, "-c", DRAWING, caller, case, "-o", out]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, "Traceback" in finished.stderr) == (130, False)
    assert sorted(os.listdir(out)) == ["case.toml", "lagrangian", "run.json"]


@pytest.mark.parametrize("runs", [["."], ["a", "a-2"]])
def test_closing_the_terminal_leaves_checkpoints_and_exits_130(tmp_path, runs):
    case, out = write_case(tmp_path / "a.toml", **ENDLESS), tmp_path / "o"
    ours, theirs = pty.openpty()
    command = [*WF, "run", *[case] * len(runs), "-o", out, "--jobs", "2"]
    options = {"stdout": theirs, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with started(command, start_new_session=True, **options) as process:
        os.close(theirs)
        os.read(ours, 1)  # the bar is up
        wait_until(lambda: all((out / n / "lagrangian/curves/0000.csv").exists() for n in runs))
        os.close(ours)
        os.killpg(process.pid, signal.SIGHUP)
        assert process.wait(timeout=60) == 130
    assert all((out / name / "lagrangian/checkpoint.npz").exists() for name in runs)
    assert not list(out.rglob("*.lock"))


def test_the_workers_of_a_killed_batch_checkpoint_and_end(tmp_path):
    case, out = write_case(tmp_path / "a.toml", **ENDLESS), tmp_path / "o"
    with started([*WF, "run", case, case, "-o", out, "--jobs", "2"]) as process:
        wait_until(lambda: len(list(out.glob("*/lagrangian/curves/0000.csv"))) == 2)
        process.kill()
        _, err = process.communicate(timeout=60)  # the workers hold its stderr
    assert "Traceback" not in err
    assert len(list(out.glob("*/lagrangian/checkpoint.npz"))) == 2
    assert not list(out.glob("*/.lock"))


def test_a_terminal_that_hangs_up_while_the_bar_is_drawn_raises_nothing(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if self.getvalue():  # which is the code that hides the cursor
                raise OSError(errno.EIO, "Input/output error")
            return super().write(text)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with Display(quiet=False) as display:
        display.start_batch(2)
        display.count_run()
    assert terminal.getvalue() == "\x1b[?25l"
