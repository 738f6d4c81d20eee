"""In a QGIS window, the next run's process starts early."""

import os
import subprocess
import sys
import tempfile

import psutil
import pytest
from qanat.processing_provider.engine import process
from support.desktop import wait_until
from support.qgis_app import run
from test_engine_process import engines


@pytest.fixture
def window(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    process.spare.allow(True)
    yield
    process.spare.allow(False)
    assert not engines() and not list(tmp_path.iterdir())


def ratio():
    return run("ahp")["CR"]


def test_each_run_uses_up_the_spare_and_leaves_a_new_one(window, monkeypatch):
    first = ratio()
    (spare,) = engines()
    started, start = [], process.Process.__init__
    monkeypatch.setattr(
        process.Process, "__init__", lambda *given: (started.append(given[2:]), start(*given))[1]
    )
    assert ratio() == first
    assert started == [()] and not spare.is_running() and len(engines()) == 1


def test_a_dead_or_outdated_spare_is_not_used(window, monkeypatch):
    first = ratio()
    spare = engines()[0]
    spare.kill()
    os.waitid(os.P_PID, spare.pid, os.WEXITED | os.WNOWAIT)  # It looks dead before its threads are.
    assert ratio() == first
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert process.spare.take(process.spare._process.started_as[0], "job") is None and not engines()


def test_an_idle_window_lets_the_spare_go(window, monkeypatch):
    monkeypatch.setattr(process, "IDLE_SECONDS", 0.2)
    ratio()
    wait_until(lambda: not engines(), 30)


def test_the_spare_ends_when_qgis_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = (
        "from support import qgis_app as q; q.start();"
        "from qanat.processing_provider.engine.process import spare;"
        "spare.allow(True); q.run('ahp'); print('idle', flush=True); input()"
    )
    with psutil.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qgis:
        assert b"idle\n" in qgis.stdout
        (spare,) = engines(qgis)
        qgis.kill()
    wait_until(lambda: not spare.is_running() or spare.status() == "zombie")
    assert not list(tmp_path.glob("qanat-*"))
