"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.released import call, renamed
from qanat_engine.results import Result
from qanat_engine.risk.requests import Risk


def risk(*, method: dict[str, str], feedback: Feedback, **arguments: Any) -> Result:
    arguments = renamed(arguments | method, pipes="input", want_report="report", kind="method")
    return call(Risk, feedback, **arguments)
