"""An engine process, and the spare one that loads its libraries before a run needs it."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import threading
from pathlib import Path

from ..paths import PLUGIN_ROOT
from .child import Child, clean_environment

IDLE_SECONDS = 180.0
_LOG_TAIL_BYTES = 2000


class Process(Child):
    """It works in a scratch folder of its own. Without a job it is a spare."""

    def __init__(self, python: Path, *job: str) -> None:
        self.started_as = python, _variables()
        self.scratch = Path(tempfile.mkdtemp(prefix="qanat-"))
        scratch = dict.fromkeys(("QANAT_SCRATCH", "TMPDIR", "TEMP", "TMP"), str(self.scratch))
        command = [str(python), "-m", "qanat_engine", *job]
        try:
            with (self.scratch / "engine.log").open("wb") as log:
                super().__init__(command, {**_variables(), **scratch}, str(self.scratch), log)
        except OSError:
            shutil.rmtree(self.scratch, ignore_errors=True)
            raise

    def last_words(self) -> str:
        log = self.scratch / "engine.log"
        return log.read_bytes()[-_LOG_TAIL_BYTES:].decode("utf-8", "replace") if log.exists() else ""

    def stop(self) -> None:
        super().stop()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Spare:
    """Only a QGIS window allows one: qgis_process ends after its run."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._allowed = False
        self._process: Process | None = None
        self._timer = threading.Timer(0, self.dismiss)

    def allow(self, allowed: bool) -> None:
        self._allowed = allowed
        self.dismiss()

    def prepare(self, python: Path) -> None:
        """Have one waiting for the next few minutes."""
        with self._lock, contextlib.suppress(OSError):
            if self._allowed:
                self._process = self._process or Process(python)
                self._timer.cancel()
                self._timer = threading.Timer(IDLE_SECONDS, self.dismiss)
                self._timer.daemon = True
                self._timer.start()

    def take(self, python: Path, job: str) -> Process | None:
        """The spare, set to this job, if it is alive and as a new process would be."""
        with self._lock, contextlib.suppress(OSError):
            spare = self._process
            if spare and spare.process.poll() is None and spare.started_as == (python, _variables()):
                (spare.scratch / "wanted").touch()
                os.write(spare.process.stdin.fileno(), f"{job}\n".encode())
                self._process = None
                return spare
        self.dismiss()
        return None

    def dismiss(self) -> None:
        with self._lock:
            self._timer.cancel()
            if self._process:
                self._process.stop()
            self._process = None


spare = Spare()


def _variables() -> dict[str, str]:
    # Our matrices are small: idle thread pools only slow start-up and fight with SWMM's workers.
    threads = {name: os.environ.get(name, "1") for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")}
    return clean_environment({**threads, "PYTHONPATH": str(PLUGIN_ROOT), "MPLBACKEND": "Agg"})
