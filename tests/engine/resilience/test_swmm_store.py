"""Finished runs are stored, and resume."""

import os
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.real_data import ROOT
from swmm_models import EVERY, block, fork, outcomes_of, simulator_of, stored_run, write

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.running.store import RunStore


def test_the_store_is_keyed_by_model_files_and_settings(tmp_path):
    path = write(tmp_path, fork(extra='[INFLOWS]\nA1 FLOW s\n[TIMESERIES]\ns FILE "q.dat"'))
    (tmp_path / "q.dat").write_text("0 1\n9 1\n")
    first, runs = stored_run(path, tmp_path)
    assert stored_run(path, tmp_path) == (first, 0)
    assert stored_run(path, tmp_path, end=2.5)[1] == runs
    (tmp_path / "q.dat").write_text("0 2\n9 2\n")
    assert stored_run(path, tmp_path)[0][0].flood_m3 == pytest.approx(first[0].flood_m3 + 3.6, abs=0.1)


@pytest.mark.parametrize("damage", ["header", "truncated", "value"])
def test_a_damaged_store_is_reported_and_simulated_again(tmp_path, damage):
    path, feedback = write(tmp_path, fork()), Feedback()
    expected, _ = stored_run(path, tmp_path)
    (file,) = tmp_path.glob("*.sqlite")
    data = file.read_bytes()
    changed = data.replace(b'"floods": [[0, 3', b'"floods": [[0, 1')
    file.write_bytes(
        {"header": b"junk" + data, "truncated": data[: len(data) // 2], "value": changed}[damage]
    )
    assert stored_run(path, tmp_path, feedback)[0] == expected
    assert "damaged" in feedback.warnings[0]
    assert stored_run(path, tmp_path) == (expected, 0)


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    RunStore(tmp_path, "key", Feedback()).close()
    database = sqlite3.connect(tmp_path / "runs-key.sqlite")
    database.execute("PRAGMA user_version = 2")
    database.close()
    before = (tmp_path / "runs-key.sqlite").read_bytes()
    with pytest.raises(InputError, match="newer Qanat"):
        RunStore(tmp_path, "key", Feedback())
    assert (tmp_path / "runs-key.sqlite").read_bytes() == before


def test_a_store_that_is_full_or_unwritable_only_costs_the_resume(tmp_path):
    feedback = Feedback()
    store = RunStore(tmp_path, "key", feedback)
    store._database.execute("PRAGMA max_page_count = 1")
    store.put("run", b"x" * 100_000)
    assert store.get("run") == b"x" * 100_000
    path = write(tmp_path, fork())
    assert block(path, "a1", store=path / "inside a file", feedback=feedback).stable
    assert ["could not be resumed" in warning for warning in feedback.warnings] == [True, True]


def analysis_process(path, store):
    code = (
        "import sys; from swmm_models import *\n"
        "with simulator_of(sys.argv[1], store=sys.argv[2], shortcuts=False) as s:\n"
        "    print([o.res for o in outcomes_of(s, *EVERY)])"
    )
    folders = os.pathsep.join(map(str, (ROOT, ROOT / "tests", Path(__file__).parent)))
    environment = {**os.environ, "PYTHONPATH": folders, "TMPDIR": str(store)}
    return subprocess.Popen(
        [sys.executable, "-c", code, path, store], env=environment, stdout=subprocess.PIPE
    )


def stored_count(folder):
    for file in folder.glob("*.sqlite"):
        database = sqlite3.connect(file)
        try:
            return database.execute("SELECT count(*) FROM runs").fetchone()[0]
        except sqlite3.OperationalError:
            pass
        finally:
            database.close()
    return 0


def test_a_killed_run_resumes(tmp_path):
    path = write(tmp_path, fork(options="ROUTING_STEP 0.5"))
    with analysis_process(path, tmp_path) as process:
        while stored_count(tmp_path) < 8 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    with simulator_of(path, store=tmp_path, shortcuts=False) as simulator:
        assert all(outcome.stable for outcome in outcomes_of(simulator, *EVERY))
    step_checks = 8
    assert 0 < simulator.runner.runs_made <= len(EVERY) + step_checks - 7


def test_two_analyses_share_a_store_at_once(tmp_path):
    path = write(tmp_path, fork())
    first, second = (process.communicate()[0] for process in [analysis_process(path, tmp_path) for _ in "ab"])
    assert first == second and first.count(b",") == len(EVERY) - 1
