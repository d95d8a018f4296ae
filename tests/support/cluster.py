"""A real Dask scheduler and workers on loopback, each in a process and a folder of its own."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from support.runs import started, wait_until

# Without a dashboard there is still an HTTP server, which gets a free loopback port.
_OPTIONS = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def cluster(folder, workers):
    """Yields the scheduler's address, its process, and the workers' processes."""
    folder.mkdir()
    options = {
        "cwd": folder,
        "env": os.environ | {"TMPDIR": str(folder), "OMP_NUM_THREADS": "1"},
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    described = folder / "scheduler.json"

    def command(role, *arguments):
        return [sys.executable, "-m", f"distributed.cli.dask_{role}", *_OPTIONS, *arguments]

    with ExitStack() as stack:
        scheduler = stack.enter_context(
            started(command("scheduler", "--port", "0", "--scheduler-file", described), **options)
        )
        wait_until(lambda: described.exists() and described.read_text().strip().endswith("}"))
        address = json.loads(described.read_text())["address"]
        worker = command("worker", address, "--nthreads", "1", "--no-nanny")
        processes = [stack.enter_context(started(worker, **options)) for _ in range(workers)]
        yield address, scheduler, processes
