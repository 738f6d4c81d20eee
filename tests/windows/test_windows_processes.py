"""This Python lies as OSGeo4W's does, with sqlite3.dll in another folder."""

import shutil
import subprocess
import sys
import tempfile
import time
import winreg
from pathlib import Path

import psutil
import pytest
from qanat.processing_provider.engine import interpreter, libraries
from qanat.processing_provider.engine.child import Child, clean_environment, run_to_end
from qanat.processing_provider.engine.launcher import EngineProcess
from qanat.processing_provider.engine.process import spare
from qanat.processing_provider.engine.requirements import requirements
from qanat.qanat_engine.errors import QanatError
from support.checkout import ROOT

PYTHON = Path(sys.executable)
SLEEPER = [sys.executable, "-c", "import time; time.sleep(120)"]
WITH_CHILD = f"import subprocess, time; print(subprocess.Popen({SLEEPER}).pid, flush=True)"
MODEL = ROOT / "tests" / "support" / "overflow.inp"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "کاربر é"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def run(job, relay=lambda message: None, messages=None, **arguments):
    with EngineProcess(PYTHON, job) as process:
        catalogue = {"language": "en", "messages": messages or {}}
        process.send({"arguments": arguments, "catalogue": catalogue, "warnings": []})
        return process.answer(relay, lambda: None)


def ends(pid):
    deadline = time.monotonic() + 20
    while pid in psutil.pids() and time.monotonic() < deadline:
        time.sleep(0.1)
    return pid not in psutil.pids()


def test_without_our_start_up_file_the_check_finds_sqlite_missing(tmp_path):
    shutil.copytree(PYTHON.parent, tmp_path / "Scripts")
    shutil.copy(Path(sys.prefix, "pyvenv.cfg"), tmp_path)
    (tmp_path / "Lib" / "site-packages").mkdir(parents=True)
    python = tmp_path / "Scripts" / "python.exe"
    (problem,) = libraries.check(python, [], lambda: None)[1]
    assert problem["library"] == "sqlite3" and "DLL load failed" in problem["reason"]
    assert {"gra", "criticality"} <= set(problem["analyses"]) and not problem["essential"]
    libraries.add_startup(tmp_path)
    assert libraries.check(python, [], lambda: None)[1] == []


def test_every_library_loads_here_and_in_a_worker():
    versions, problems = libraries.check(PYTHON, requirements(), lambda: None)
    assert problems == [] and {"swmm-toolkit", "epanet-plus", "oxidd", "pgmpy"} <= set(versions)


def test_swmm_runs_in_workers_under_a_persian_user_name(scratch, tmp_path):
    model = shutil.copy(MODEL, tmp_path / "مدل.inp")
    store = tmp_path / "اجراها"
    result = run(
        "resilience.requests:Criticality", model=str(model), workers=2, store=str(store), output=True
    )
    assert len(result["tables"]["OUTPUT"]["columns"][0]["values"]) > 1 and list(store.iterdir())
    assert not list(scratch.iterdir())


def test_a_spare_serves_the_next_run_and_goes(scratch):
    spare.allow(True)
    try:
        ratios = [run("consequence.requests:Ahp")["values"]["CR"] for _ in range(2)]
        assert len(list(scratch.iterdir())) == 1
    finally:
        spare.allow(False)
    assert ratios == [pytest.approx(0.083, abs=0.001)] * 2 and not list(scratch.iterdir())


def test_cancel_leaves_no_scratch_folder(scratch):
    def cancel(message):
        raise QanatError("Cancelled")

    with pytest.raises(QanatError, match="Cancelled"):
        run("town.requests:SampleData", cancel, pipes=100_000)
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("then", ["time.sleep(120)", "pass"], ids=["parent lives", "parent is dead"])
def test_stopping_ends_the_workers_too(then):
    child = Child([sys.executable, "-c", f"{WITH_CHILD}; {then}"], clean_environment())
    worker = int(next(child.lines(lambda: None)))
    if then == "pass":
        child.exit_status()
    assert worker in psutil.pids()
    child.stop()
    assert ends(worker) and ends(child.process.pid)


def test_the_engine_ends_when_qgis_is_killed():
    code = (
        "from qanat.processing_provider.engine.child import *\n"
        f"child = Child({SLEEPER}, clean_environment()); print(child.process.pid, flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as qgis:
        engine = int(qgis.stdout.readline())
        assert engine in psutil.pids()
        qgis.kill()
    assert ends(engine)


def test_a_childs_words_arrive_whatever_the_consoles_code_page():
    assert run_to_end([sys.executable, "-c", "print('لوله é')"], lambda: None) == (0, ["لوله é"])


def test_a_python_anywhere_is_found_through_the_registry(tmp_path):
    (tmp_path / "python.exe").touch()
    name = r"Software\Python\QanatTest"
    winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"{name}\3.13\InstallPath", winreg.REG_SZ, str(tmp_path))
    try:
        assert tmp_path / "python.exe" in interpreter.candidates()
    finally:
        for key in (rf"{name}\3.13\InstallPath", rf"{name}\3.13", name):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
    assert interpreter.candidates()[0] == Path(sys.base_prefix, "python.exe")
    assert interpreter.download_page().endswith("/windows/")
