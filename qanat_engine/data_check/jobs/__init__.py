"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.data_check.requests import CheckData
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def checkdata(
    *, pipes: Table, fields: dict[str, Any], units: dict[str, str], want_report: bool, feedback: Feedback
) -> Result:
    chosen = {f"{role}_field": field for role, field in renamed(fields, laid="installed").items()}
    chosen |= {f"{role}_unit": unit for role, unit in units.items()}
    return call(CheckData, feedback, input=pipes, report=want_report, **chosen)
