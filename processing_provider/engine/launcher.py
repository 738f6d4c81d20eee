"""One job in one engine process."""

from __future__ import annotations

import json
import signal
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...qanat_engine.errors import EngineError, QanatError
from ...qanat_engine.translation import tr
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
            raise EngineError(tr("The engine could not start: {reason}", reason=error)) from error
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
            if message["kind"] == "crash":
                raise _crash(message["text"], message["trace"])
            if message["kind"] == "field":
                fields.append(unpack(message["column"]))
            else:
                relay(message)
        raise _crash(_describe(self._process.exit_status()), self._process.last_words())


def _describe(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or str(status)
    return tr("exit status {status}", status=status)


def _crash(reason: str, details: str) -> EngineError:
    text = tr(
        "The engine stopped unexpectedly ({reason}). No result was written. If memory ran out, use a smaller "
        "selection; otherwise run “Set up or repair the engine” (qanat:setup) and try again.",
        reason=reason,
    )
    return EngineError(f"{text}\n{details}".strip())
