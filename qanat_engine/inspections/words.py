"""What the camera saw, in the user's language. Each phrase can follow the word “filmed”."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache

from ..translation import tr


def filmed_words(finding: str, year: float) -> str:
    """`year` is NaN for an inspection without a date."""
    if math.isnan(year):
        return tr("filmed {finding}", finding=finding)
    return tr("filmed {finding} in {year}", finding=finding, year=int(year))


def survey_words(seen: Iterable[str | None], years: Iterable[float]) -> list[str]:
    """Each pipe's inspection as a phrase, for a report."""
    phrase = cache(lambda text, year: filmed_words(text, year or math.nan) if text else tr("not filmed"))
    return [phrase(text, 0 if math.isnan(year) else int(year)) for text, year in zip(seen, years)]


def finding_words() -> dict[str, str]:
    """By the code tables' `meaning`. Of equally severe findings, the earlier is named first."""
    return {
        "collapse": tr("collapsed"),
        "void": tr("with a void outside"),
        "hole": tr("with a hole"),
        "break": tr("broken"),
        "soil visible": tr("with soil visible"),
        "fracture": tr("fractured"),
        "brickwork": tr("with loose brickwork"),
        "deformation": tr("deformed"),
        "corroded reinforcement": tr("with corroded reinforcement"),
        "soil entering": tr("with soil entering"),
        "crack": tr("cracked"),
        "defective repair": tr("with a failed repair"),
        "lining defect": tr("with a faulty lining"),
        "defective weld": tr("with a failed weld"),
        "porous wall": tr("with a porous wall"),
        "exfiltration": tr("leaking out"),
        "displaced joint": tr("with a displaced joint"),
        "surface damage": tr("with a worn wall"),
        "missing mortar": tr("with mortar missing"),
        "defective connection": tr("with a faulty connection"),
        "defective seal": tr("with a loose seal"),
        "surface crack": tr("with a surface crack"),
        "sag": tr("sagging"),
        "obstacle": tr("with an obstacle"),
        "roots": tr("with roots"),
        "infiltration": tr("with infiltration"),
        "intruding connection": tr("with an intruding connection"),
        "deposits": tr("with deposits"),
        "fine roots": tr("with fine roots"),
        "standing water": tr("with standing water"),
        "loss of vision": tr("with a blocked view"),
        "bend": tr("with a bend"),
        "connection": tr("with a connection"),
        # For an own table that gives no meaning, and for a code that is not known.
        "deform": tr("deformed"),
        "erosion": tr("with a damaged wall"),
        "leakage": tr("leaking"),
        "blockage": tr("partly blocked"),
        "unknown": tr("with an unknown defect"),
    }
