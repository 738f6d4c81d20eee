"""The ages at which leak detection and renewal start to pay, with the reasons to doubt them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from qanat_engine.mains.timing.costs import Balance, Costs, detection_balance, renewal_balance
from qanat_engine.mains.timing.rate_line import FEWEST_BREAKS, FEWEST_POINTS, Points, RateLine
from qanat_engine.translation import tr

LONGEST_LIFE_YEARS = 150
_FAR_YEARS = 10


@dataclass(frozen=True)
class Material:
    """One material's line (None if none can be fitted), and its mains at the decimal year `now`.

    `rate` is its recent breaks per effective km and year, where a log shows them.
    """

    name: str
    line: RateLine | None
    points: Points | None = None
    km: float = np.nan
    effective_km: float = np.nan
    mean_age: float = np.nan
    now: float = np.nan
    rate: float = np.nan


@dataclass(frozen=True)
class Answer:
    """An age with its confidence interval, NaN if there is none. `notes` are keys of `note_text`."""

    age: float = np.nan
    low: float = np.nan
    high: float = np.nan
    notes: list[str] = field(default_factory=list)

    @property
    def note(self) -> str:
        return "; ".join(self.notes) or "ok"


@dataclass(frozen=True)
class Advice:
    material: Material
    detection: Answer
    renewal: Answer

    def year(self, answer: Answer) -> float:
        """The calendar year in which the material's mean age reaches the answer, if no more is laid."""
        return float(np.floor(self.material.now - self.material.mean_age + answer.age))


def note_text(note: str) -> str:
    return {
        "no line": tr("No answer: no line was typed for this material."),
        "no ages": tr("No answer: the mains have no laying dates. Give the year in which the network began."),
        "too few data": tr(
            "No answer: a line needs at least {breaks} breaks and {points} different ages.",
            breaks=FEWEST_BREAKS,
            points=FEWEST_POINTS,
        ),
        "no clear rise": tr("No answer: the break rate does not clearly rise with age."),
        "pays now": tr("It pays now: the break rate is high enough, though it does not clearly rise."),
        "rate too low": tr("It does not pay at today's break rate."),
        "never pays": tr("No answer: with these costs it saves nothing."),
        "pays at once": tr("It pays at any age."),
        "negative rate": tr(
            "The line gives a negative break rate at this age, so the age is only a rough sign."
        ),
        "beyond data": tr("This age lies far outside the ages observed."),
        "beyond life": tr("This age is beyond any main's life, so it is not usable."),
    }[note]


def advise(material: Material, costs: Costs) -> Advice:
    line, points = material.line, material.points
    if line is None:
        ageless = np.isnan(material.mean_age) and material.km > 0
        refusal = "no line" if points is None else "no ages" if ageless else "too few data"
    elif line.b <= 0 or line.b <= line.margin(0, 1):
        refusal = "no clear rise"
    else:
        answers = (
            _answer(balance, line, points) for balance in (detection_balance(costs), renewal_balance(costs))
        )
        return Advice(material, *answers)
    return Advice(material, _flat_answer(material, costs) or Answer(notes=[refusal]), Answer(notes=[refusal]))


def _flat_answer(material: Material, costs: Costs) -> Answer | None:
    """Leak detection needs no rise with age: at a steady rate it pays now or not at all.

    The study's line lets only its rising part go unreported, which would rate a steady bad material
    below a mild one that ages.
    """
    rate, line = material.rate, material.line
    if line is not None and material.points is None:
        rate = line.a + line.b * np.nan_to_num(material.mean_age)
    if np.isnan(rate):
        return None
    return (
        Answer(0.0, notes=["pays now"])
        if rate * costs.saved_by_detection > costs.survey
        else Answer(notes=["rate too low"])
    )


def _answer(balance: Balance, line: RateLine, points: Points | None) -> Answer:
    age = balance.age(line.a, line.b)
    if np.isnan(age):
        return Answer(notes=["never pays"])
    low, high = (np.nan, np.nan) if line.spread is None else balance.interval(line.a, line.b, line.spread)
    notes = ["pays at once"] if age <= 0 else []
    age, low, high = np.maximum([age, low, high], 0).tolist()
    if line.a + line.b * age < 0:
        notes.append("negative rate")
    if age > LONGEST_LIFE_YEARS:
        notes.append("beyond life")
    elif points is not None and not points.ages.min() - _FAR_YEARS <= age <= points.ages.max() + _FAR_YEARS:
        notes.append("beyond data")
    return Answer(age, low, high, notes)
