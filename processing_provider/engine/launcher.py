"""One job in one engine process."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...qanat_engine.errors import EngineError, QanatError
from ...qanat_engine.translation import tr
from .child import describe_status
from .libraries import explain_failed_load
from .packed import unpack, unpack_table
from .process import Process, spare


class EngineProcess:
    """Starts on entry. On exit the process tree and its scratch folder are gone, however the job ended."""

    def __init__(self, python: Path, job: str) -> None:
        self._python, self._job = python, job

    def __enter__(self) -> EngineProcess:
        try:
            self._process = spare.take(self._python, self._job) or Process(self._python, self._job)
        except OSError as error:
            raise EngineError(_never_started(error)) from error
        spare.prepare(self._python)
        return self

    def __exit__(self, *_: object) -> None:
        self._process.stop()
        spare.prepare(self._python)

    def send(self, request: dict[str, Any]) -> None:
        self._process.send(json.dumps(request).encode("ascii") + b"\n")

    def answer(
        self, relay: Callable[[dict[str, Any]], None], check_cancel: Callable[[], None]
    ) -> dict[str, Any]:
        """Pass progress and messages to `relay`, and return the result."""
        fields: list[dict[str, Any]] = []
        started = False
        for line in self._process.lines(check_cancel):
            if not line.endswith(b"\n"):
                break
            if not line.startswith(b'{"kind"'):
                continue
            message = json.loads(line)
            if message["kind"] == "result":
                tables = {name: unpack_table(table) for name, table in message["tables"].items()}
                return {**message, "fields": fields, "tables": tables}
            if message["kind"] == "error":
                raise QanatError(message["text"])
            if message["kind"] == "library":
                analysis = self._job.rpartition(":")[2].lower()
                raise EngineError(explain_failed_load(self._python, analysis, message["text"]))
            if message["kind"] == "crash":
                raise _our_fault(message["text"], message["trace"])
            if message["kind"] == "started":
                started = True
            elif message["kind"] == "field":
                fields.append(unpack(message["column"]))
            else:
                relay(message)
        reason = describe_status(self._process.exit_status())
        text = _stopped(reason) if started else _never_started(reason)
        raise EngineError(f"{text}\n{self._process.last_words()}".strip())


def _never_started(reason: object) -> str:
    return tr(
        "The engine could not start ({reason}). Run “Set up or repair the engine” (qanat:setup) and try "
        "again.",
        reason=reason,
    )


def _stopped(reason: str) -> str:
    return tr(
        "The engine stopped unexpectedly ({reason}). No result was written. If memory ran out, use a smaller "
        "selection. Otherwise please report it to Qanat's maintainers, with any lines below.",
        reason=reason,
    )


def _our_fault(reason: str, trace: str) -> EngineError:
    text = tr(
        "This is a fault in Qanat ({reason}). No result was written. Please report it to Qanat's "
        "maintainers, with the lines below.",
        reason=reason,
    )
    return EngineError(f"{text}\n{trace}".strip())
