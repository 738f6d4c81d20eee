"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.consequence.requests import Ahp, AttributeGrade, Cof, Proximity, RoadGrade
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def proximity(*, pipes: Table, feedback: Feedback, **arguments: Any) -> Result:
    return call(Proximity, feedback, input=pipes, **arguments)


def roadgrade(*, pipes: Table, name: str, roads: dict[str, Any], feedback: Feedback) -> Result:
    return call(RoadGrade, feedback, input=pipes, name=name, **road_arguments(roads))


def attributegrade(*, pipes: Table, feedback: Feedback, **arguments: Any) -> Result:
    return call(AttributeGrade, feedback, input=pipes, **arguments)


def ahp(*, matrix: Table | None, feedback: Feedback) -> Result:
    return call(Ahp, feedback, matrix=matrix)


def cof(*, pipes: Table, weight_table: Table | None, absolute: bool, feedback: Feedback) -> Result:
    return call(Cof, feedback, input=pipes, weights=weight_table, absolute=absolute)


def road_arguments(roads: dict[str, Any] | None) -> dict[str, Any]:
    arguments = renamed(roads, reach="road_reach")
    classes = arguments.pop("classes", ())
    return arguments | dict(zip(("high", "medium", "low"), classes))
