"""The engine process: `python -m qanat_engine SUBJECT.requests:CLASS`.

It reads one JSON line of arguments from standard input and answers with JSON lines: progress, info and
warning messages, then an error, a crash, or the result's fields and the rest of it. Started without a job,
it is a spare: it loads the slow libraries until it is wanted, then reads its job from a first line.
"""

from __future__ import annotations

import contextlib
import faulthandler
import gc
import importlib
import json
import os
import shutil
import signal
import sys
import threading
import traceback
from typing import Any

from qanat_engine import wire
from qanat_engine.errors import QanatError
from qanat_engine.feedback import Feedback, Listener
from qanat_engine.results import Result
from qanat_engine.translation import tr, use_language

# In small steps, the most used first, because a job has to wait for the step in hand.
_SLOW_LIBRARIES = """shapely jinja2 pandas scipy.sparse scipy.special scipy.optimize scipy.stats networkx
    sklearn.metrics sklearn.ensemble pgmpy.models pgmpy.inference matplotlib.figure"""


def _take_over_stdout() -> Listener:
    """Keep the real standard output for messages, because SWMM and HiGHS print to it from C."""
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(message: dict[str, Any]) -> None:
        try:
            with lock:
                channel.write(json.dumps(message) + "\n")
                channel.flush()
        except BrokenPipeError:
            if "QANAT_SCRATCH" not in os.environ:
                raise
            _end_as_orphan()

    return send


def _end_with_parent() -> None:
    """QGIS holds our standard input open, so its end means that QGIS is gone and cannot clean up."""
    os.read(0, 1)
    _end_as_orphan()


def _end_as_orphan() -> None:
    shutil.rmtree(os.environ["QANAT_SCRATCH"], ignore_errors=True)
    if sys.platform != "win32":
        os.killpg(os.getpgrp(), signal.SIGTERM)
    os._exit(1)


def _wait_for_job() -> str:
    for name in _SLOW_LIBRARIES.split():
        if not os.path.exists("wanted"):
            with contextlib.suppress(Exception):  # The job that needs it will say so.
                importlib.import_module(name)
    return _next_line().decode().strip()


def _next_line() -> bytes:
    if not (line := sys.stdin.buffer.readline()):
        _end_with_parent()
    return line


def _run(job_name: str, send: Listener) -> Result:
    # Importing first overlaps the libraries' start-up with QGIS reading the layers.
    module, name = job_name.split(":")
    kind = getattr(importlib.import_module(f"qanat_engine.{module}"), name)
    kind.job()
    request = json.loads(_next_line())
    # On Windows such a thread can deadlock the loading of compiled libraries, and a job object ends us.
    if os.name == "posix" and "QANAT_SCRATCH" in os.environ:
        threading.Thread(target=_end_with_parent, daemon=True).start()
    use_language(**request["catalogue"])
    feedback = Feedback(send)
    feedback.warnings += request["warnings"]
    feedback.assumptions += request.get("assumptions", [])
    return kind(**wire.decode(request.pop("arguments"), feedback)).run(feedback)


def _is_failure_to_load(error: Exception) -> bool:
    """Whether a library is missing or failed as it was imported. A name that it lacks is our mistake."""
    if isinstance(error, ImportError) and not str(error).startswith("cannot import name"):
        return not (error.name or "").startswith("qanat_engine")
    return any(
        frame.f_code.co_name == "<module>" and not frame.f_globals["__name__"].startswith("qanat_engine")
        for frame, _ in traceback.walk_tb(error.__traceback__)
    )


def main() -> None:
    faulthandler.enable()
    gc.set_threshold(50_000)  # At the usual 700, collecting is a fifth of the time that imports take.
    send = _take_over_stdout()
    send({"kind": "started"})
    try:
        for message in wire.encode(_run(sys.argv[1] if sys.argv[1:] else _wait_for_job(), send)):
            send(message)
    except QanatError as error:
        send({"kind": "error", "text": str(error)})
    except MemoryError:
        send({"kind": "error", "text": tr("The engine ran out of memory. Run it on a smaller selection.")})
    except Exception as error:
        kind = "library" if _is_failure_to_load(error) else "crash"
        send({"kind": kind, "text": f"{type(error).__name__}: {error}", "trace": traceback.format_exc()})


if __name__ == "__main__":
    main()
