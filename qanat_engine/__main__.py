"""The engine process: `python -m qanat_engine SUBJECT.requests:CLASS`.

It reads one JSON line of arguments from standard input and answers with JSON lines: progress, info and
warning messages, then an error, a crash, or the result's fields and the rest of it.
"""

from __future__ import annotations

import faulthandler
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


def _take_over_stdout() -> Listener:
    """Keep the real standard output for messages, because SWMM and HiGHS print to it from C."""
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(message: dict[str, Any]) -> None:
        with lock:
            channel.write(json.dumps(message) + "\n")
            channel.flush()

    return send


def _end_with_parent() -> None:
    """QGIS holds our standard input open, so its end means that QGIS is gone and cannot clean up."""
    os.read(0, 1)
    shutil.rmtree(os.environ["QANAT_SCRATCH"], ignore_errors=True)
    os.killpg(os.getpgrp(), signal.SIGTERM)


def _run(job_name: str, send: Listener) -> Result:
    # Importing first overlaps the libraries' start-up with QGIS reading the layers.
    module, name = job_name.split(":")
    kind = getattr(importlib.import_module(f"qanat_engine.{module}"), name)
    job = kind.job()
    request = json.loads(sys.stdin.buffer.readline())
    # On Windows a thread that waits on standard input can deadlock the loading of compiled libraries.
    if os.name == "posix" and "QANAT_SCRATCH" in os.environ:
        threading.Thread(target=_end_with_parent, daemon=True).start()
    use_language(**request["catalogue"])
    feedback = Feedback(send)
    feedback.warnings += request["warnings"]
    return job(kind(**wire.decode(request.pop("arguments"), feedback)), feedback)


def main() -> None:
    faulthandler.enable()
    send = _take_over_stdout()
    try:
        for message in wire.encode(_run(sys.argv[1], send)):
            send(message)
    except QanatError as error:
        send({"kind": "error", "text": str(error)})
    except MemoryError:
        send({"kind": "error", "text": tr("The engine ran out of memory. Run it on a smaller selection.")})
    except Exception as error:
        send({"kind": "crash", "text": f"{type(error).__name__}: {error}", "trace": traceback.format_exc()})


if __name__ == "__main__":
    main()
