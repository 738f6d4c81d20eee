"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.mains.requests import LinkBreaks
from qanat_engine.reading.table import Table
from qanat_engine.released import call
from qanat_engine.results import Result


def linkbreaks(*, breaks: Table, feedback: Feedback, **arguments: Any) -> Result:
    for name in ("material_field", "diameter_field", "diameter_unit"):
        arguments[f"break_{name}"], arguments[name] = arguments.pop(f"{name}s", None) or (None, None)
    return call(LinkBreaks, feedback, input=breaks, **arguments)
