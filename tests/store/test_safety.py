"""`wf` deletes only what it wrote, and what it wrote stays readable."""

import errno
import fcntl
import itertools
import os
import resource
import subprocess

import numpy as np
import pytest
from support.runs import WF, results, small, wf_command, write_case

import wf
from wf.store.atomic import atomic_file


def test_a_rerun_keeps_one_earlier_run(tmp_path):
    (tmp_path / "a.csv").write_text("0,0\n2,0\n0,2\n")
    for end in (0.1, 0.2, 0.3):
        wf.run(small(curve={"file": str(tmp_path / "a.csv")}, time__end=end), tmp_path / "o/run")
    ends = {path.name: wf.load(path).times[-1] for path in (tmp_path / "o").iterdir()}
    assert ends == {"run": 0.3, "run.previous": 0.2}


@pytest.mark.parametrize("name", ["notes.txt", "lagrangian/curves/mine.csv"])
def test_a_users_file_in_a_run_is_never_deleted(tmp_path, name):
    wf.run(small(), tmp_path / "run")
    (tmp_path / "run" / name).write_text("mine")
    wf.run(small(time__end=0.2), tmp_path / "run", resume=True)
    for _ in range(3):
        wf.run(small(), tmp_path / "run")
    assert (tmp_path / "run.previous.1" / name).read_text() == "mine"
    assert wf.load(tmp_path / "run.previous.1").times[-1] == 0.2


@pytest.mark.parametrize("foreign", ["run/run.json", "run/case.toml", "run.previous/thesis.tex"])
@pytest.mark.parametrize("resume", [False, True])
def test_a_folder_that_is_not_a_run_is_refused_untouched(tmp_path, foreign, resume):
    if "previous" in foreign:
        wf.run(small(), tmp_path / "run")
        (tmp_path / "run/case.toml").unlink()
    (tmp_path / foreign).parent.mkdir()
    (tmp_path / foreign).write_text("{}")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(wf.InputError, match="not a run"):
        wf.run(small(), tmp_path / "run", resume=resume)
    assert sorted(tmp_path.rglob("*")) == before


def test_bad_input_leaves_the_earlier_run_in_place(tmp_path):
    wf.run(small(), tmp_path / "run")
    no_region = small(method="both", curve=[{"shape": "square"}] * 2)  # which the scheme finds
    with pytest.raises(wf.InputError):
        wf.run(no_region, tmp_path / "run")
    assert os.listdir(tmp_path) == ["run"]


# The last is macOS's ENOTSUP, which is EOPNOTSUPP on Linux but not there.
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, 45])
def test_a_file_system_without_locks_is_not_taken_for_a_second_writer(
    tmp_path, monkeypatch, number
):
    def refuse(*_):
        raise OSError(number, "Operation not supported")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert wf.run(small(), tmp_path).status == "complete"


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    def write_half():
        with atomic_file(tmp_path / "a") as file:
            file.write(b"ne")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "a").write_text("old")
    with pytest.raises(wf.OutputError, match="free some space"):
        write_half()
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "old")]


def test_a_write_that_is_cut_short_exits_4_and_leaves_earlier_frames_readable(tmp_path):
    case = write_case(tmp_path / "a.toml", time__frames=200, lagrangian__nodes=20)
    finished = subprocess.run(
        [*WF, "run", case, "-o", tmp_path / "run"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 4
    assert finished.stderr.startswith("error: cannot write")
    assert 20 < len(list(wf.load(tmp_path / "run").curves)) < 200
    assert wf_command("run", case, "-o", tmp_path / "run", "--resume").status == 0
    assert len(wf.load(tmp_path / "run").times) == 201


def test_the_disk_may_fill_at_any_file(tmp_path, monkeypatch):
    case = small(method="levelset", levelset__cells=20, levelset__tolerance=1e-2, time__frames=2)
    case["time"] |= {"end": 8, "spacing": "linear"}  # long enough for the grid to grow
    wf.run(case, tmp_path / "alone")
    replace = os.replace
    for moment in itertools.count():
        folder, count = tmp_path / str(moment), itertools.count()

        def filling(source, target, moment=moment, count=count):
            if str(source).endswith(".partial") and next(count) >= moment:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", filling)
            try:
                wf.run(case, folder)
                break
            except wf.OutputError:
                pass
        for path in folder.glob("levelset/fields/*.npy"):
            with np.load(folder / "levelset/grid.npz") as axes:
                assert np.load(path).shape == (len(axes["y"]), len(axes["x"]))
        wf.run(case, folder, resume=True)
        assert results(folder) == results(tmp_path / "alone")
    assert moment > 15
