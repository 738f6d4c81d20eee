"""A child process that can always be cancelled, together with whatever it started."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess  # nosec B404 # The engine has to be a process of its own.
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO, Any

from ...qanat_engine.translation import tr

if sys.platform == "win32":
    from . import windows_job

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 1.0


def clean_environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """This process's variables without those that would leak QGIS's Python libraries into a child."""
    leaks = ("PYTHON", "__PYVENV", "VIRTUAL_ENV", "PIP_TARGET", "PIP_PREFIX")
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(leaks)}
    return {**kept, "PYTHONUTF8": "1", "PYTHONNOUSERSITE": "1", "PIP_USER": "0", **(extra or {})}


class Child:
    """Standard error goes to `errors`, or else joins standard output."""

    def __init__(
        self,
        command: Sequence[str],
        variables: Mapping[str, str],
        cwd: str | None = None,
        errors: IO | None = None,
    ) -> None:
        own_group: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            own_group = {"creationflags": subprocess.CREATE_NO_WINDOW | windows_job.SUSPENDED}
        self.process: Any = subprocess.Popen(  # nosec B603 # A list of arguments, and no shell.
            list(command),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors or subprocess.STDOUT,
            env=variables,
            cwd=cwd,
            **own_group,
        )
        if sys.platform == "win32":
            self._job = windows_job.Job(self.process)
        self._lines: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, data: bytes) -> None:
        """Write from a thread, so that Cancel works while the child is still starting."""

        def write() -> None:
            with contextlib.suppress(OSError, ValueError):  # A child that died is noticed in `lines`.
                self.process.stdin.write(data)
                self.process.stdin.flush()

        threading.Thread(target=write, daemon=True).start()

    def lines(self, check_cancel: Callable[[], None]) -> Iterator[bytes]:
        """The child's output until it ends."""
        while True:
            check_cancel()
            try:
                line = self._lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if self.process.poll() is not None:
                    self._end_tree()  # Its orphans may be holding the pipe open.
                continue
            if not line:
                return
            yield line

    def exit_status(self) -> int:
        return self.process.wait()

    def stop(self) -> None:
        self._end_tree()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def _read(self) -> None:
        with self.process.stdout as stream:
            for line in stream:
                self._lines.put(line)
        self._lines.put(b"")

    def _end_tree(self) -> None:
        if sys.platform == "win32":
            self._job.end()
            return
        # Asking first lets joblib's tracker remove its semaphores and shared memory.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGTERM)
            deadline = time.monotonic() + _GRACE_SECONDS
            while time.monotonic() < deadline:
                self.process.poll()
                os.killpg(self.process.pid, 0)
                time.sleep(0.005)
            os.killpg(self.process.pid, signal.SIGKILL)


def describe_status(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or str(status)
    return tr("exit status {status}", status=status if status < 2**16 else f"0x{status:X}")


def run_to_end(
    command: Sequence[str],
    check_cancel: Callable[[], None],
    on_line: Callable[[str], None] | None = None,
    variables: Mapping[str, str] | None = None,
) -> tuple[int, list[str]]:
    """Run a command and return its exit status and output lines."""
    try:
        child = Child(command, clean_environment(variables))
    except OSError as error:
        return 1, [str(error)]
    output = []
    try:
        for line in child.lines(check_cancel):
            output.append(line.decode("utf-8", "replace").rstrip())
            if on_line:
                on_line(output[-1])
        return child.exit_status(), output
    finally:
        child.stop()
