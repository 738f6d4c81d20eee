"""Whether a file may be written."""

from __future__ import annotations

import contextlib
import os
import sqlite3
import stat
import sys
from pathlib import Path

from ...qanat_engine import files
from ...qanat_engine.errors import OutputError
from ...qanat_engine.translation import tr

LOCK_WAIT_SECONDS = 3.0
_DATABASES = (".gpkg", ".sqlite")
_JOURNALS = ("-wal", "-shm", "-journal")
# Windows's limit, less what staging and a journal add to a path.
_LONGEST_WINDOWS_PATH = 259 - len("/.qanat-12345678/new/empty--journal")


def cannot_write(path: object, reason: object) -> OutputError:
    return OutputError(
        tr(
            "Cannot write {path}: {reason}. Check that the disk has room and that the file is not read-only "
            "or open in another program.",
            path=path,
            reason=str(reason).strip().rstrip("."),
        )
    )


def check_folder(folder: Path, destination: Path) -> None:
    """Refuse a folder that takes no new file. One that is yet to be made is judged by its parent."""
    if sys.platform == "win32" and len(str(destination)) > _LONGEST_WINDOWS_PATH:
        raise OutputError(
            tr(
                "The path {path} is too long for Windows. Choose one of at most {most} characters.",
                path=destination,
                most=_LONGEST_WINDOWS_PATH,
            )
        )
    nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), folder)
    if nearest.is_dir() and os.name == "posix" and _is_read_only(nearest):
        raise cannot_write(destination, tr("its folder is read-only"))
    try:
        files.make_folder(nearest, ".qanat-").rmdir()
    except OSError as error:
        raise cannot_write(destination, error.strerror) from error


def check_writable(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    except OSError as error:
        raise cannot_write(path, error.strerror) from error
    if not stat.S_ISREG(mode):
        raise cannot_write(path, tr("it is a folder or a device"))
    if _is_read_only(path):
        raise cannot_write(path, tr("it is read-only"))


def check_replaceable(path: Path) -> None:
    """Renaming over a file would succeed even if it is read-only or in use, so ask first."""
    check_writable(path)
    # Closing a database's journal would drop the locks that QGIS itself holds on it.
    if not os.path.exists(path) or path.name.endswith(_JOURNALS):
        return
    if files.stays_open(path):
        raise OutputError(
            tr(
                "{path} is open in QGIS or another program, so it cannot be replaced. Remove its layers "
                "from the project and close it elsewhere, or choose another name.",
                path=path,
            )
        )
    if _is_locked(path):
        raise cannot_write(path, tr("it is locked"))


def _is_read_only(path: Path) -> bool:
    return not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222)


def _is_locked(path: Path) -> bool:
    if path.suffix.lower() in _DATABASES:
        try:
            with contextlib.closing(
                sqlite3.connect(path, timeout=LOCK_WAIT_SECONDS, isolation_level=None)
            ) as database:
                database.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            return "locked" in str(error)
        return False
    try:
        with path.open("r+b") as file:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, (BlockingIOError, PermissionError))
    return False
