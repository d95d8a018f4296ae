"""`--scheduler`, against a real scheduler and workers."""

import socket

import psutil
import pytest
from support.cluster import cluster
from support.runs import WF, manifest, results, started, wait_until, wf_command, write_case

import wf

pytest.importorskip("distributed")


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path):
    cases, remote, local = tmp_path / "in", tmp_path / "remote", tmp_path / "local"
    write_case(cases / "a-slow.toml", lagrangian__step=1e-5)
    write_case(cases / "bad.toml", time__end=-1)
    write_case(cases / "both.toml", method="both", output__gif=True)
    write_case(cases / "file.toml", curve={"file": "outline.csv"})
    (cases / "outline.csv").write_text("0,0\n2,0\n0,2\n")
    assert wf_command("run", cases, "-o", local).status == 2

    with cluster(tmp_path / "cluster", workers=2) as (address, _, workers):

        def kill_a_busy_worker():
            for worker in workers:
                if any(
                    f.path.endswith("run/.lock") for f in psutil.Process(worker.pid).open_files()
                ):
                    worker.kill()
                    return True
            return False

        with started([*WF, "run", cases, "-o", remote, "--scheduler", address]) as process:
            wait_until(kill_a_busy_worker)
            out, err = process.communicate(timeout=120)
        assert (process.returncode, "Traceback" in err) == (2, False)
        assert "3 complete, 1 refused" in out
        assert results(remote) == results(local)

        before = manifest(remote / "file")
        again = ["run", cases / "file.toml", "--resume", "-o"]
        assert wf_command(*again, remote / "file", "--scheduler", address).status == 0
        assert manifest(remote / "file") == before
        longer = ["--set", "time.end=0.5"]
        assert wf_command(*again, remote / "file", *longer, "--scheduler", address).status == 0
        assert wf_command(*again, local / "file", *longer).status == 0
        assert wf.load(remote / "file").times[-1] == 0.5
        assert results(remote) == results(local)


def test_an_address_at_which_no_scheduler_answers_exits_2(tmp_path, monkeypatch):
    monkeypatch.setattr("wf.driver.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        case = write_case(tmp_path / "a.toml")
        finished = wf_command("run", case, "-o", tmp_path / "run", "--scheduler", address)
    assert finished.status == 2
    assert f"no Dask scheduler answers at {address}" in finished.err
