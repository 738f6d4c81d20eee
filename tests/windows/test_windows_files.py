import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest
from qanat.processing_provider.engine.locking import exclusive
from qanat.processing_provider.writing import access
from qanat.processing_provider.writing.staging import Staging
from qanat.qanat_engine import files
from qanat.qanat_engine.errors import OutputError


def deliver(**texts):
    staging = Staging()
    try:
        for path, text in texts.values():
            staging.write_text(path, text)
        with staging.placed():
            pass
    finally:
        staging.discard()


def test_a_geopackage_that_is_only_being_read_is_refused_before_the_analysis(tmp_path):
    path = tmp_path / "risk.gpkg"
    with closing(sqlite3.connect(path)) as as_in_qgis:
        as_in_qgis.execute("CREATE TABLE risk (a)")
        with pytest.raises(PermissionError):
            path.rename(tmp_path / "other.gpkg")
        with pytest.raises(OutputError, match="is open in QGIS"):
            access.check_replaceable(path)
    access.check_replaceable(path)


def test_an_open_file_leaves_every_earlier_one(tmp_path):
    first, second = tmp_path / "a.html", tmp_path / "گزارش é.html"
    deliver(a=(first, "old"), b=(second, "قدیم"))
    with second.open("rb"), pytest.raises(OutputError, match="is open"):
        deliver(a=(first, "new"), b=(second, "new"))
    assert {path: path.read_text("utf-8") for path in tmp_path.iterdir()} == {first: "old", second: "قدیم"}


def test_a_failure_after_the_renames_brings_the_earlier_files_back(tmp_path):
    path, staging = tmp_path / "a.html", Staging()
    path.write_text("old")
    staging.write_text(path, "new")
    with pytest.raises(ZeroDivisionError), staging.placed():
        assert path.read_text() == "new"
        raise ZeroDivisionError
    staging.discard()
    assert (os.listdir(tmp_path), path.read_text()) == (["a.html"], "old")


def test_a_scanner_that_holds_a_file_for_a_moment_is_waited_for(tmp_path):
    path, draft = tmp_path / "a.html", tmp_path / "draft"
    path.write_text("old")
    threading.Timer(0.3, path.open("rb").close).start()
    deliver(a=(path, "new"))
    draft.write_text("newer")
    threading.Timer(0.3, draft.open("rb").close).start()
    files.replace(draft, path)
    assert path.read_text() == "newer"


def test_a_folder_that_denies_writing_is_asked_once_and_not_for_private_rights(tmp_path, monkeypatch):
    """Windows calls such a folder writable. Wine has no such rights, so the refusal is imitated."""
    modes = []

    def deny(path, mode):
        modes.append(mode)
        assert len(modes) == 1
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", deny)
    with pytest.raises(OutputError, match="Access is denied"):
        access.check_folder(tmp_path, tmp_path / "a.gpkg")
    assert modes == [0o777]


def test_the_longest_path_that_is_accepted_can_be_staged(tmp_path):
    def path_of(length):
        return tmp_path / ("x" * (length - len(str(tmp_path)) - 6) + ".gpkg")

    with pytest.raises(OutputError, match="too long for Windows.*at most 224"):
        access.check_folder(tmp_path, path_of(225))
    access.check_folder(tmp_path, path_of(224))
    staged = Staging().path_for(path_of(224))
    assert len(str(staged.with_name(f"empty-{staged.name}-journal"))) <= 259


def test_the_lock_waits_for_another_process_and_is_freed_by_its_death(tmp_path):
    code = (
        "import sys, pathlib; from qanat.processing_provider.engine.locking import exclusive\n"
        "with exclusive(pathlib.Path(sys.argv[1]), print): print('held', flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, tmp_path / "lock"], **pipes) as holder:
        assert holder.stdout.readline().strip() == b"held"
        waits = []
        with exclusive(tmp_path / "lock", lambda: waits.append(holder.kill())):
            assert waits
