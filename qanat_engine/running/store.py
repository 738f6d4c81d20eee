"""Finished runs, kept on disk as they end so that an interrupted analysis resumes."""

from __future__ import annotations

import os
import sqlite3
import time
import zlib
from contextlib import suppress
from pathlib import Path

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

FORMAT_ID = int.from_bytes(b"QnRn", "big")  # SQLite's application_id: "Qanat runs"
VERSION = 1
KEPT_DAYS = 60


class RunStore:
    """One SQLite file per model and settings. With no folder, or after a fault, runs are kept in memory."""

    def __init__(self, folder: str | Path | None, key: str, feedback: Feedback) -> None:
        self._feedback = feedback
        self.path = Path(folder).absolute() / f"runs-{key}.sqlite" if folder else None
        self._database = _connect(":memory:")
        if self.path:
            try:
                self._open(self.path)
            except (OSError, sqlite3.Error) as error:
                self._give_up(error)

    def get(self, key: str) -> bytes | None:
        try:
            row = self._database.execute("SELECT value, checksum FROM runs WHERE key = ?", (key,)).fetchone()
        except sqlite3.Error as error:
            self._give_up(error)
            return None
        if row and (not isinstance(row[0], bytes) or _checksum(key, row[0]) != row[1]):
            self._warn_of_damage()
            return None
        return row[0] if row else None

    def put(self, key: str, value: bytes) -> None:
        statement, row = "INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", (key, value, _checksum(key, value))
        try:
            self._database.execute(statement, row)
        except sqlite3.Error as error:
            self._give_up(error)
            self._database.execute(statement, row)

    def close(self) -> None:
        self._database.close()

    def _open(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            database = _connect(path)
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
            self._warn_of_damage()
            path.unlink()
            database = _connect(path)
        self._database.close()
        self._database = database
        os.utime(path)
        for other in path.parent.glob("runs-" + "[0-9a-f]" * 24 + ".sqlite"):
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > KEPT_DAYS * 86400:
                    other.unlink()

    def _give_up(self, error: Exception) -> None:
        self._database.close()
        self._database = _connect(":memory:")
        if _is_damage(error) and self.path:
            self._warn_of_damage()
            with suppress(OSError, sqlite3.Error):
                self.path.unlink()
                self._open(self.path)
                return
        self._feedback.warn(
            tr(
                "Finished runs cannot be stored in {path} ({reason}), so this analysis could not be resumed.",
                path=self.path,
                reason=error,
            )
        )

    def _warn_of_damage(self) -> None:
        self._feedback.warn(
            tr("Stored runs in {path} were damaged, and were simulated again.", path=self.path)
        )


def _connect(path: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=60, isolation_level=None)
    try:
        # Writes reach the operating system at once, which is enough to survive a kill.
        database.execute("PRAGMA synchronous = OFF")
        database.execute("BEGIN IMMEDIATE")
        kind, version = (
            database.execute(f"PRAGMA {n}").fetchone()[0] for n in ("application_id", "user_version")
        )
        if kind not in (0, FORMAT_ID) or version > VERSION:
            raise InputError(
                tr(
                    "The stored runs in {path} come from a newer Qanat or another program. Update the "
                    "plugin, delete that file, or choose another folder for finished runs.",
                    path=path,
                )
            )
        database.execute(f"PRAGMA application_id = {FORMAT_ID}")
        database.execute(f"PRAGMA user_version = {VERSION}")
        database.execute(
            "CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, value BLOB, checksum INTEGER)"
        )
        database.execute("COMMIT")
    except BaseException:
        database.close()
        raise
    return database


def _is_damage(error: Exception) -> bool:
    """A full, locked or read-only store raises a subclass; a corrupt one raises the class itself."""
    return type(error) is sqlite3.DatabaseError


def _checksum(key: str, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key.encode()))
