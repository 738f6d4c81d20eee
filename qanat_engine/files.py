"""Making, renaming and probing files in ways that also work on Windows. QGIS imports this too."""

from __future__ import annotations

import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_DENIED, _SHARING_VIOLATION = 5, 32
_PATIENCE_SECONDS = 2.0


def make_folder(parent: Path, prefix: str) -> Path:
    """Not `mkdtemp`: on Windows that retries a refusal almost for ever, and gives rights to the owner alone.

    Files keep such rights when they are moved out, and colleagues then cannot open them on a share.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
    return folder


def replace(source: Path, target: Path) -> None:
    """On Windows, virus scanners and indexers hold a new file for a moment."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return os.replace(source, target)
        except PermissionError as error:
            if (
                getattr(error, "winerror", 0) not in (_DENIED, _SHARING_VIOLATION)
                or time.monotonic() > deadline
            ):
                raise
        time.sleep(0.05)


def stays_open(path: Path) -> bool:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while is_held_open(path):
        if time.monotonic() > deadline:
            return True
        time.sleep(0.05)
    return False


def is_held_open(path: Path) -> bool:
    """Whether some program, perhaps this one, keeps the file from being renamed. Only Windows lets it."""
    if sys.platform == "win32":
        from ctypes import WinDLL, c_void_p, get_last_error

        kernel = WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = c_void_p
        to_delete, share_all, existing = 0x10000, 7, 3
        handle = kernel.CreateFileW(str(path), to_delete, share_all, None, existing, 0, None)
        if handle == c_void_p(-1).value:
            return get_last_error() == _SHARING_VIOLATION
        kernel.CloseHandle(c_void_p(handle))
    return False


@contextmanager
def working_in(folder: str) -> Iterator[None]:
    """SWMM and EPANET put scratch files in the working folder, and cannot open every path Python can."""
    previous = os.getcwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(previous)
