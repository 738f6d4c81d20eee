"""Handing freed memory back to the system."""

from __future__ import annotations

import contextlib
import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps the pages of a large layer's freed features, just when the engine needs the room."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):  # Other C libraries have no such call.
            ctypes.CDLL(None).malloc_trim(0)
