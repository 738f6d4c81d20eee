"""A trained condition model, and how far it can be trusted."""

from __future__ import annotations

from dataclasses import dataclass

from qanat_engine.condition.ageing import CLEAR
from qanat_engine.condition.level import Level
from qanat_engine.inspections.grades import OWN_GRADE_FIELDS, GradeScale
from qanat_engine.probability.factors import Factor
from qanat_engine.translation import tr
from qanat_engine.trust import Trust


@dataclass(frozen=True)
class Sources:
    """The fields that hold a pipe's record. With `fill_from_cctv`, `str_grade` fills empty grades."""

    grade: str
    inspected: str | None = None
    lined: str | None = None
    fill_from_cctv: bool = False


@dataclass(frozen=True)
class ConditionModel:
    """`year` is the survey's mean year. `verdict` is the level of trust that its test gave."""

    scale: GradeScale
    sources: Sources
    factors: list[Factor]
    level: Level
    year: int
    diameter_unit: str
    depth_unit: str
    verdict: str
    rps: float | None

    @property
    def can_forecast(self) -> bool:
        return self.level.ageing.age is not None

    @property
    def ages_clearly(self) -> bool:
        return self.level.ageing.clearness >= CLEAR

    @property
    def trust(self) -> Trust:
        doubts = {
            "good": (),
            "untested": (tr("Too few pipes were filmed, or they are too alike, to test the grading model."),),
            "weak": (tr("The grades of pipes that were not filmed are estimated only weakly."),),
            "none": (tr("Only filmed pipes have a known grade: for the others the model is guessing."),),
        }
        trust = Trust(self.verdict, doubts[self.verdict])
        if not self.can_forecast:
            text = tr("Without years of laying the model cannot forecast: pipes keep the grade last seen.")
            return trust & Trust("good", (text,))
        if self.level.ageing.clearness <= -CLEAR and self.sources.grade.lower() not in OWN_GRADE_FIELDS:
            text = tr("Older pipes have better grades. Check that the grades are listed from best to worst.")
            return trust & Trust("weak", (text,))
        if not self.ages_clearly:
            return trust & Trust(
                "weak", (tr("The grades show no clear ageing, so forecasts rest on an assumed pace."),)
            )
        return trust
