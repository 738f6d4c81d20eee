"""A Windows job object: a process tree that ends as one, also when its root or QGIS has died first."""

from __future__ import annotations

import ctypes
import sys
import time
from typing import Any

SUSPENDED = 0x4
_ACCOUNTS, _LIMITS, _END_ON_CLOSE = 1, 9, 0x2000
# In 32-bit words: the sizes of the two records, and where they hold the live processes and the flags.
_ACCOUNTS_SIZE, _LIMITS_SIZE, _ACTIVE, _FLAGS = 12, 36 if sys.maxsize > 2**32 else 28, 10, 4
_WAIT_SECONDS = 5.0


class Job:
    """The process must have been started `SUSPENDED`, so that none of its children can escape."""

    def __init__(self, process: Any) -> None:
        libraries: Any = ctypes
        self._kernel, self._process = libraries.WinDLL("kernel32"), process
        self._kernel.CreateJobObjectW.restype = ctypes.c_void_p
        self._handle = ctypes.c_void_p(self._kernel.CreateJobObjectW(None, None))
        limits, member = (ctypes.c_uint32 * _LIMITS_SIZE)(), ctypes.c_void_p(int(process._handle))
        limits[_FLAGS] = _END_ON_CLOSE
        self._kernel.SetInformationJobObject(self._handle, _LIMITS, limits, ctypes.sizeof(limits))
        self._kernel.AssignProcessToJobObject(self._handle, member)
        libraries.WinDLL("ntdll").NtResumeProcess(member)

    def end(self) -> None:
        """Wait for all of them, because their files cannot be deleted before."""
        if self._handle:
            self._kernel.TerminateJobObject(self._handle, 1)
            deadline = time.monotonic() + _WAIT_SECONDS
            while self._active() and time.monotonic() < deadline:
                time.sleep(0.01)
            self._kernel.CloseHandle(self._handle)
            self._handle = ctypes.c_void_p()
        self._process.kill()  # In case a policy kept it out of the job.

    def _active(self) -> int:
        accounts = (ctypes.c_uint32 * _ACCOUNTS_SIZE)()
        self._kernel.QueryInformationJobObject(
            self._handle, _ACCOUNTS, accounts, ctypes.sizeof(accounts), None
        )
        return accounts[_ACTIVE]
