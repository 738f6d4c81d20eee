"""Reading a layer's factors, grades and dates."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.condition.model import Sources
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.grades import ONE_TO_FIVE, OWN_GRADE_FIELDS, GradeScale, read_grades
from qanat_engine.inspections.history import History, mean_survey_year, optional_texts, optional_years
from qanat_engine.probability.factors import Factor, Reading, Values, age_factor, laying_years, read_values
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr


@dataclass(frozen=True)
class Records:
    """`age` names the factor of age, whose values `aged` gives. `derived` marks grades from observations."""

    values: Values
    history: History
    age: str | None
    derived: np.ndarray

    def aged(self, ages: np.ndarray) -> Values:
        return {**self.values, self.age: ages} if self.age else self.values


def read_records(
    pipes: Table,
    sources: Sources,
    scale: GradeScale,
    factors: list[Factor],
    reading: Reading,
    feedback: Feedback,
    survey_year: int | None = None,
) -> Records:
    """A field that the layer lacks counts as empty. Without `survey_year`, it follows from the dates."""
    grade, inspected, derived = _grades(pipes, sources, scale, feedback)
    this_year = datetime.date.today().year
    survey_year = survey_year or mean_survey_year(
        inspected[~np.isnan(grade)], reading.age_year, this_year, feedback
    )
    # Looking back to before a pipe was laid must not change what is learnt from it.
    reading = replace(reading, year=max(reading.age_year, this_year))
    values, age = read_values(pipes, factors, reading, feedback), age_factor(factors)
    laid = laying_years(age, values, reading.age_year, inspected, survey_year, feedback)
    state = np.where(derived, optional_texts(pipes, "cctv_state"), "complete")
    lined = optional_years(pipes, sources.lined and pipes.find(sources.lined))
    history = History(grade, state, inspected, laid, lined, survey_year)
    return Records(values, history, age.name if age else None, derived)


def _grades(
    pipes: Table, sources: Sources, scale: GradeScale, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pipe's grade, the date of it, and whether it comes from observations."""
    grade = np.full(len(pipes), np.nan)
    if pipes.find(sources.grade):
        grade = read_grades(pipes, sources.grade, scale, feedback)
    derived = np.full(len(pipes), sources.grade.lower() in OWN_GRADE_FIELDS)
    if sources.fill_from_cctv and pipes.find("str_grade"):
        derived, of_five = np.isnan(grade), pipes.numbers("str_grade") - 1
        grade[derived] = np.floor(0.5 + of_five[derived] * (len(scale) - 1) / (len(ONE_TO_FIVE) - 1))
        if count := np.count_nonzero(derived & ~np.isnan(grade)):
            feedback.assume(
                tr(
                    "{count} pipes have no grade in “{field}” and take it from their observations.",
                    count=count,
                    field=sources.grade,
                )
            )
    given = optional_years(pipes, sources.inspected and pipes.find(sources.inspected))
    observed = optional_years(pipes, pipes.find("cctv_year"))
    observed[~derived & (not sources.fill_from_cctv)] = np.nan
    # Within one year the given date is the finer of the two.
    other_survey = derived & ~np.isnan(observed) & (np.floor(given) != observed)
    return grade, np.where(np.isnan(given) | other_survey, observed, given), derived
