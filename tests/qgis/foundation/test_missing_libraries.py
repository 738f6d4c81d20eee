"""A library that cannot be installed or loaded disables only its own analyses."""

import venv
import zipfile

import pytest
from qanat.processing_provider.engine import environment, launcher, libraries, requirements, settings
from qanat.qanat_engine.errors import EngineError
from qgis.core import QgsProcessingException
from support.qgis_app import Log, memory_layer, run

KILLED = "import os; os.kill(os.getpid(), 9)"  # What macOS does to a library with a bad signature.
EVENTS = {"event": ["top", "a"], "parent": ["", "top"], "gate": ["OR", ""], "probability": ["", "0.1"]}


def add_wheel(folder, name, code=""):
    with zipfile.ZipFile(folder / f"{name}-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}.py", code)
        info = f"{name}-1.0.dist-info"
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")


def test_set_up_goes_on_without_them_and_names_what_is_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(requirements, "PLUGIN_ROOT", tmp_path)
    monkeypatch.setenv("QANAT_ENGINE_HOME", str(tmp_path / "engine"))
    monkeypatch.setenv("PIP_CONFIG_FILE", "/dev/null")
    monkeypatch.delenv("PIP_FIND_LINKS", raising=False)
    (tmp_path / "pyproject.toml").write_text('dependencies = ["oxidd", "pyswmm"]\ncluster = []\n')
    add_wheel(tmp_path, "pyswmm", KILLED)
    log = Log()
    result = run("setup", log, WHEELS=tmp_path)
    killed, absent = log.warnings
    assert "pyswmm cannot be loaded (Killed)" in killed and "resilience" in killed.lower()
    assert "wheels lacks oxidd" in absent and "fault tree" in absent.lower()
    assert "Probability of failure" not in killed + absent
    assert settings.environment().state() == "ready" and "pyswmm 1.0" in result["VERSIONS"]


@pytest.fixture
def broken(tmp_path, monkeypatch):
    """The real engine, in an environment of its own where a file can stand in front of any library."""
    real = settings.environment().ready_python().parents[1]
    folder = tmp_path / "qanat-env-broken"
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/python3*/site-packages")
    (site / "real.pth").write_text(str(next(real.glob("lib/python3*/site-packages"))))
    libraries.add_startup(folder)
    monkeypatch.setenv("QANAT_ENGINE_HOME", str(tmp_path))
    environment.Environment(tmp_path).switch_to(folder, False)
    return folder, site


def test_only_its_own_analyses_fail_and_say_why(broken):
    folder, site = broken
    (site / "oxidd.py").write_text(KILLED)
    _, problems = libraries.check(environment.python_in(folder), ["oxidd"], lambda: None)
    libraries.record_problems(folder, problems)
    assert run("ahp")["CR"] == pytest.approx(0.083, abs=0.001)
    with pytest.raises(QgsProcessingException, match=r"needs a library.*oxidd cannot be loaded \(Killed\)"):
        run("faulttree", EVENTS=memory_layer(EVENTS))


def test_a_library_that_fails_only_in_a_worker_is_found(broken):
    folder, site = broken
    (site / "tinylib.py").write_text(
        "import multiprocessing\nassert not multiprocessing.parent_process(), 'no DLL'"
    )
    _, problems = libraries.check(environment.python_in(folder), ["joblib", "tinylib"], lambda: None)
    assert [(problem["library"], problem["reason"]) for problem in problems] == [
        ("tinylib", "AssertionError: no DLL")
    ]


@pytest.mark.parametrize(
    ("file", "code", "advice"),
    [
        ("numpy.py", "raise OSError('gone')", "could not start.*Set up or repair"),
        ("oxidd.py", "raise OSError('gone')", r"cannot be loaded \(OSError: gone\).*Set up or repair"),
    ],
)
def test_damage_since_set_up_is_cured_by_repair(broken, file, code, advice):
    (broken[1] / file).write_text(code)
    with pytest.raises(QgsProcessingException, match=advice):
        run("faulttree", EVENTS=memory_layer(EVENTS))


@pytest.mark.parametrize("job", ["risk.requests:Misspelt", "misspelt.requests:Risk"])
def test_our_own_fault_is_never_blamed_on_the_engine(job):
    python = settings.environment().ready_python()
    with (
        pytest.raises(EngineError, match="fault in Qanat") as raised,
        launcher.EngineProcess(python, job) as run,
    ):
        run.answer(print, lambda: None)
    assert "repair" not in str(raised.value) and "Traceback" in str(raised.value)
