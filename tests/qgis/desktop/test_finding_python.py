"""Copies of real folder layouts, with scripts that behave as their interpreters do."""

import sys
from pathlib import Path

import pytest
from qanat.processing_provider.engine import interpreter
from qanat.qanat_engine.errors import EngineError

WORKING = f'exec "{Path(sys.executable).resolve()}" "$@"'
PYTHON_39 = f'exec "{Path(sys.executable).resolve()}" -c "import sys; sys.version_info = (3, 9, 5)\n$2"'
NEEDS_HOME = "echo \"ModuleNotFoundError: No module named 'encodings'\"; exit 1"
# It starts, but the environments that it makes cannot find the standard library.
WRAPPER = 'mkdir "$3/bin"; cp "$(dirname "$0")/python3.12" "$3/bin/python"'
QGIS = 'touch "$0.started"'


def lay_out(root, files):
    for name, script in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"#!/bin/sh\n{script}\n")
        (root / name).chmod(0o755)


def find(root, prefix, executable, version):
    paths = interpreter.beside_qgis(root / prefix, root / executable, version)
    found = interpreter.first_usable(paths + interpreter.installed_elsewhere(root), lambda: None)
    assert not list(root.rglob("*.started")), "QGIS itself was started as if it were Python"
    return found.relative_to(root).as_posix()


@pytest.mark.parametrize("home", ["OSGeo4W", "Program Files/QGIS 3.40.6"])
def test_osgeo4w(home, tmp_path):
    files = {"bin/qgis-ltr-bin.exe": QGIS, "bin/python.exe": NEEDS_HOME, "bin/python3.exe": NEEDS_HOME}
    lay_out(tmp_path / home, {**files, "apps/Python312/python.exe": WORKING})
    found = find(tmp_path, f"{home}/apps/Python312", f"{home}/bin/qgis-ltr-bin.exe", "3.12")
    assert found == f"{home}/apps/Python312/python.exe"


def test_an_old_osgeo4w_gives_way_to_the_newest_from_python_org(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    lay_out(tmp_path / "OSGeo4W", {"bin/qgis-bin.exe": QGIS, "apps/Python39/python.exe": PYTHON_39})
    versions = {"Python39": PYTHON_39, "Python310": WORKING, "Python312": WORKING}
    lay_out(tmp_path / "Local/Programs/Python", {f"{name}/python.exe": run for name, run in versions.items()})
    found = find(tmp_path, "OSGeo4W/apps/Python39", "OSGeo4W/bin/qgis-bin.exe", "3.9")
    assert found == "Local/Programs/Python/Python312/python.exe"


def test_the_macos_bundle_of_qgis_3_has_python_39(tmp_path):
    bundle = "Applications/QGIS-LTR.app/Contents/MacOS"
    lay_out(tmp_path / bundle, {"QGIS": QGIS, "bin/python3.9": PYTHON_39, "bin/python3": PYTHON_39})
    with pytest.raises(EngineError, match="(?s)Install Python 3.10.*bin/python3.9: It is older"):
        find(tmp_path, bundle, f"{bundle}/QGIS", "3.9")
    framework = "Library/Frameworks/Python.framework/Versions/3.12/bin/python3"
    lay_out(tmp_path, {framework: WORKING})
    assert find(tmp_path, bundle, f"{bundle}/QGIS", "3.9") == framework


def test_a_newer_macos_bundle_is_used_only_if_its_environments_work(tmp_path):
    contents = "Applications/QGIS.app/Contents"
    where = (tmp_path, f"{contents}/Frameworks", f"{contents}/MacOS/QGIS", "3.12")
    lay_out(tmp_path / contents / "MacOS", {"QGIS": QGIS, "python3.12": NEEDS_HOME, "python3": WRAPPER})
    lay_out(tmp_path, {"opt/homebrew/bin/python3": WORKING})
    assert find(*where) == "opt/homebrew/bin/python3"
    lay_out(tmp_path / contents / "MacOS", {"python3.12": WORKING})
    assert find(*where) == f"{contents}/MacOS/python3.12"


def test_qgiss_own_python_comes_before_one_on_the_path(tmp_path, monkeypatch):
    lay_out(tmp_path, {"python3": WORKING})
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))  # As OSGeo4W sets it. It must not reach the child.
    assert interpreter.find_python("", lambda: None).parent == Path(sys.base_prefix, "bin")


def test_the_newest_python_lacks_libraries_and_is_the_last_resort(tmp_path):
    newest = PYTHON_39.replace("(3, 9, 5)", "(3, 14, 0)") + ' "$3"'
    frameworks = "Library/Frameworks/Python.framework/Versions"
    lay_out(tmp_path / frameworks, {"3.14/bin/python3": newest})
    assert find(tmp_path, "none", "none/QGIS", "3.9") == f"{frameworks}/3.14/bin/python3"
    lay_out(tmp_path, {"opt/homebrew/bin/python3.13": WORKING})
    assert find(tmp_path, "none", "none/QGIS", "3.9") == "opt/homebrew/bin/python3.13"
