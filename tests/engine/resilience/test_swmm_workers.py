"""Local processes and a Dask cluster."""

import tempfile
import threading

import psutil
import pytest
from support.cluster import needs_scheduler, two_workers
from swmm_models import PIPES, SPILL, fork, links_of, simulator_of, stored_run, write

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.gra import Sampling, analyse
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.swmm.inp import Units
from qanat_engine.resilience.swmm.session import simulation
from qanat_engine.running import workers


def guided_run(path, feedback=None, **computing):
    with simulator_of(path, feedback, **computing) as simulator:
        analysis = analyse(simulator, links_of(simulator, " ".join(PIPES)), Sampling(per_level=6, seed=3))
    return analysis.scenarios, analysis.curve().tolist()


def test_a_seed_gives_the_same_result_on_any_number_of_workers(tmp_path):
    path = write(tmp_path, fork(extra=SPILL))
    assert guided_run(path, workers=1) == guided_run(path, workers=2)


def test_runs_leak_no_files_and_reading_results_no_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    process = psutil.Process()
    text = fork(extra="[JUNCTIONS]\n" + "\n".join(f"n{i} 0 1" for i in range(500)))
    files = len(process.open_files())
    with simulation(text, {}, Units("LPS")) as run:
        memory = process.memory_info().rss
        assert all(len(run.floods()) == 506 for _ in range(200))
        assert process.memory_info().rss - memory < 3e6  # the toolkit by itself would leak 14 MB
    assert len(process.open_files()) == files and not list(tmp_path.iterdir())


def test_processes_are_replaced_before_swmms_own_leak_grows(tmp_path, monkeypatch):
    path, seen = write(tmp_path, fork()), set()
    expected = stored_run(path, None, shortcuts=False)
    monkeypatch.setattr(workers, "LEAK_LIMIT", 3000)  # two runs of this model

    def note_workers(_):
        seen.update(child.pid for child in psutil.Process().children())

    assert stored_run(path, None, Feedback(note_workers), shortcuts=False) == expected
    assert any(not psutil.pid_exists(pid) for pid in seen)


@pytest.fixture
def cluster(tmp_path):
    with two_workers(tmp_path) as started:
        yield started


@needs_scheduler
def test_a_cluster_needs_no_shared_disk_and_survives_a_killed_worker(tmp_path, cluster):
    (address, processes), killed = cluster, threading.Event()
    path = write(tmp_path, fork(extra='[INFLOWS]\nA1 FLOW s\n[TIMESERIES]\ns FILE "q.dat"'))
    (tmp_path / "q.dat").write_text("0 0\n9 30\n")
    expected = guided_run(path, shortcuts=False)

    def interfere(message):
        if message["kind"] == "progress":
            path.unlink(missing_ok=True)
            (tmp_path / "q.dat").unlink(missing_ok=True)
            if message["fraction"] > 0.2 and not killed.is_set():
                killed.set()
                processes[0].kill()

    assert guided_run(path, Feedback(interfere), scheduler=address, shortcuts=False) == expected
    assert killed.is_set()


@needs_scheduler
def test_a_scheduler_with_no_workers_is_explained(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", **options) as empty,
        pytest.raises(InputError, match="No Dask scheduler with workers"),
    ):
        workers.Workers(SWMM, scheduler=empty.scheduler_address)
