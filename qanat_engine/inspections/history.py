"""What is on record for each pipe: when it was laid, lined and filmed, and the grade that was seen."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.evidence import Evidence
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr


@dataclass(frozen=True)
class History:
    """`grade` counts from 0 (best). `state` is that of `Findings`. Years are NaN where unknown.

    An inspection without a date is taken to be of `survey_year`.
    """

    grade: np.ndarray
    state: np.ndarray
    inspected: np.ndarray
    laid: np.ndarray
    lined: np.ndarray
    survey_year: int

    @cached_property
    def filmed(self) -> np.ndarray:
        return np.nan_to_num(np.floor(self.inspected), nan=self.survey_year)

    @cached_property
    def relaid_since(self) -> np.ndarray:
        return ~np.isnan(self.grade) & (self.laid > np.floor(self.inspected))

    @cached_property
    def has_lining(self) -> np.ndarray:
        return ~np.isnan(self.lined) & ~(self.laid > self.lined)

    @cached_property
    def filmed_after_lining(self) -> np.ndarray:
        """Pipes are filmed just before they are lined, so a tie counts as before."""
        known_day = self.lined % 1 > 0
        return self.has_lining & np.where(
            known_day, self.inspected > self.lined, np.floor(self.inspected) > self.lined
        )

    @property
    def age_when_filmed(self) -> np.ndarray:
        return self.filmed - np.where(self.filmed_after_lining, np.floor(self.lined), self.laid)

    def lined_by(self, year: int) -> np.ndarray:
        return self.has_lining & (np.floor(self.lined) <= year)

    def evidence(self, year: int, worst: int) -> Evidence:
        """The inspections that show the pipes that lie there in this year."""
        same_pipe = ~self.relaid_since & (self.filmed_after_lining == self.lined_by(year))
        stands = ~np.isnan(self.grade) & (self.state != "assumed") & same_pipe
        at_least = np.where(stands, self.grade, 0).astype(int)
        at_most = np.where(stands & (self.state != "partial"), at_least, worst)
        return Evidence(np.where(stands, self.filmed, np.nan), at_least, at_most)

    def filmed_on_one_day(self) -> int:
        """How many grades share a date that, among real dates, looks like that of a data load; else 0."""
        dates = self.inspected[~np.isnan(self.grade) & (self.inspected % 1 > 0)]
        counts = np.unique(dates, return_counts=True)[1]
        stands_out = len(counts) >= 10 and counts.max() >= max(100, 10 * np.sort(counts)[-2], len(dates) / 5)
        return int(counts.max()) if stands_out else 0

    def tell(self, year: int, feedback: Feedback) -> None:
        graded = ~np.isnan(self.grade) & (self.state != "assumed")
        undated = graded & np.isnan(self.inspected)
        if undated.any() and undated.sum() < graded.sum():
            feedback.warn(
                tr(
                    "{count} inspections have no date and are taken to be of {year}, like the others on "
                    "average.",
                    count=undated.sum(),
                    year=self.survey_year,
                )
            )
        if count := self.relaid_since.sum():
            feedback.warn(
                tr(
                    "{count} pipes were laid after their inspection, so that inspection is set aside.",
                    count=count,
                )
            )
        if count := self.lined_by(year).sum():
            feedback.assume(
                tr(
                    "{count} lined pipes start anew in the year of lining. {earlier} of them have an "
                    "inspection that is not dated after the lining, which no longer counts.",
                    count=count,
                    earlier=(self.lined_by(year) & graded & ~self.filmed_after_lining).sum(),
                )
            )


def optional_years(pipes: Table, field: str | None) -> np.ndarray:
    return pipes.years(field) if field else np.full(len(pipes), np.nan)


def optional_texts(pipes: Table, field: str) -> np.ndarray:
    return pipes.texts(field) if pipes.find(field) else np.full(len(pipes), None, dtype=object)


def mean_survey_year(inspected: np.ndarray, year: int, this_year: int, feedback: Feedback) -> int:
    """The year that a model's level holds for. `inspected` has the dates of the inspected pipes."""
    dated = np.floor(inspected[~np.isnan(inspected)])
    if len(dated):
        return round(dated.mean())
    text = tr(
        "Inspections have no date, so they are taken to show the pipes as they are in {year}.", year=year
    )
    if year > this_year:
        feedback.doubt(
            f"{text} " + tr("To look ahead, give their dates, or apply the saved model to that year.")
        )
    else:
        feedback.assume(text)
    return year
