"""A Dask cluster on this machine."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from support.checkout import ROOT

needs_scheduler = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Dask's own scheduler never finishes starting under Wine 8",
)


@contextmanager
def two_workers(tmp_path):
    """A scheduler in this process, and two worker processes that each have a folder of their own."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as scheduler:
        processes = []
        for name in "ab":
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
            command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard", "--no-nanny"]
            environment = {**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path / name)}
            processes.append(
                subprocess.Popen([*command, "--nthreads=2"], cwd=tmp_path / name, env=environment)
            )
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield scheduler.scheduler_address, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()
