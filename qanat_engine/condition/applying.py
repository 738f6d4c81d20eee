"""A condition model applied to pipes: their outlook, and the result fields for one year."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qanat_engine.condition.model import ConditionModel
from qanat_engine.condition.outlook import LONGEST_LIFE, Outlook
from qanat_engine.condition.records import Records, read_records
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.history import optional_texts
from qanat_engine.probability.factors import Reading, tell_absent_fields
from qanat_engine.probability.prediction import tell_gaps
from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

_STALE_YEARS = 5


@dataclass(frozen=True)
class Assessed:
    """The pipes of a layer in one `year`. `seen` is what the camera last saw, in words."""

    model: ConditionModel
    records: Records
    outlook: Outlook
    year: int
    seen: np.ndarray

    @cached_property
    def chances(self) -> np.ndarray:
        return self.outlook.chances(self.year).round(12)

    @property
    def poor(self) -> np.ndarray:
        return self.chances[:, self.model.scale.poor_from :].sum(axis=1).round(11)

    @property
    def weighted(self) -> np.ndarray:
        return (self.chances @ self.model.scale.scores).round(11)

    @property
    def filmed(self) -> np.ndarray:
        """Whether the pipe that lies there now was filmed."""
        return ~np.isnan(self.outlook.evidence.year)

    @cached_property
    def life_left(self) -> np.ndarray:
        return (
            self.outlook.life_left(self.year) if self.model.can_forecast else np.full(len(self.seen), np.nan)
        )

    @property
    def trust(self) -> Trust:
        trust, history = self.model.trust, self.records.history
        ago = self.year - np.median(self.outlook.evidence.year[self.filmed]) if self.filmed.any() else 0
        if ago > _STALE_YEARS and not self.model.ages_clearly:
            text = tr("Half of the inspections are at least {years:.0f} years old.", years=np.floor(ago))
            trust &= Trust("weak", (text,))
        if count := history.filmed_on_one_day():
            text = tr(
                "{count} grades bear one date, too many for a day's filming. They may be estimates.",
                count=count,
            )
            trust &= Trust("weak", (text,))
        return trust

    def fields(self) -> dict[str, Column]:
        history, evidence, labels = self.records.history, self.outlook.evidence, self.model.scale.labels
        fields = {
            f"p_g{number}": Column(chances, tr("Chance of grade {grade}", grade=label))
            for number, (label, chances) in enumerate(zip(labels, self.chances.T), start=1)
        }
        fields |= {
            "pof_now": Column(self.poor, tr("Chance of being poor or worse")),
            "pof_wtd": Column(self.weighted, tr("Probability, with worse grades weighing more")),
            "life_left": Column(
                self.life_left, tr("Years until likely poor (at most {most})", most=LONGEST_LIFE)
            ),
            "cctv_grade": Column(
                np.where(self.filmed, evidence.at_least + 1, np.nan),
                tr("Grade filmed (1 is best)"),
                "integer",
            ),
            "cctv_year": Column(
                np.where(
                    np.isnan(history.grade) & ~self.records.derived, np.nan, np.floor(history.inspected)
                ),
                tr("Year filmed"),
                "integer",
            ),
            "cctv_seen": Column(self.seen, tr("What the camera saw"), "text"),
        }
        if self.model.sources.lined:
            lined = np.where(history.lined_by(self.year), np.floor(history.lined), np.nan)
            fields["lined_year"] = Column(lined, tr("Year lined"), "integer")
        return fields


def assess_condition(
    model: ConditionModel, pipes: Table, records: Records, year: int, feedback: Feedback
) -> Assessed:
    outlook = _outlook(model, records, year, feedback)
    return Assessed(model, records, outlook, year, _seen(model, pipes, records))


def read_for(model: ConditionModel, pipes: Table, reading: Reading, feedback: Feedback) -> Records:
    """The records of a layer that the model may not have been trained on."""
    own = [field for field in (model.sources.inspected, model.sources.lined) if field]
    graded = bool(pipes.find(model.sources.grade))
    if model.factors:
        tell_absent_fields(pipes, model.factors, feedback)
    elif not graded:
        pipes.require(model.sources.grade)
    if not graded:
        feedback.warn(
            tr(
                "Layer “{layer}” has no field “{field}”, so its pipes count as not inspected.",
                layer=pipes.name,
                field=model.sources.grade,
            )
        )
    elif absent := [field for field in own if not pipes.find(field)]:
        raise InputError(
            tr(
                "Layer “{layer}” has grades but lacks the dates that go with them: {fields}. Add those "
                "fields, or list their names here under “Renamed fields”.",
                layer=pipes.name,
                fields=", ".join(absent),
            )
        )
    return read_records(pipes, model.sources, model.scale, model.factors, reading, feedback, model.year)


def outlook_of(model: ConditionModel, pipes: Table, year: int, feedback: Feedback) -> Outlook:
    """The outlook of a layer's pipes as they lie in this year, read in the model's units."""
    reading = Reading(year, model.diameter_unit, model.depth_unit)
    return _outlook(model, read_for(model, pipes, reading, feedback), year, feedback)


def _outlook(model: ConditionModel, records: Records, year: int, feedback: Feedback) -> Outlook:
    history, level, count = records.history, model.level, len(records.derived)
    values = records.aged(model.year - history.laid)
    history.tell(year, feedback)
    for coded in level.coded:
        tell_gaps(coded.name, coded.scale, values[coded.name], feedback)
    new_level = level.ageing.level_at(np.zeros(count), level.coded, values)
    lined = history.lined_by(year)
    return Outlook(
        np.where(lined[:, None], new_level, level.log_odds(values, count)),
        np.where(lined, np.floor(history.lined), model.year),
        level.ageing.slopes_of(level.coded, values, count),
        new_level,
        lined,
        history.evidence(year, len(model.scale) - 1),
        model.scale.poor_from,
        next((coded.mean for coded in level.coded if coded.name == level.ageing.age), 0.0),
    )


def _seen(model: ConditionModel, pipes: Table, records: Records) -> np.ndarray:
    """The words of `inspections` where it gave the grade, and otherwise words for the grade."""
    scale, grade = model.scale, records.history.grade
    words = [tr("sound (grade {grade})", grade=scale.labels[0])]
    words += [tr("in grade {grade}", grade=label) for label in scale.labels[1 : scale.poor_from]]
    words += [
        tr("in poor condition (grade {grade})", grade=label) for label in scale.labels[scale.poor_from :]
    ]
    of_grade = np.array([*words, None], dtype=object)[np.nan_to_num(grade, nan=-1).astype(int)]
    if not pipes.find("str_grade"):
        return of_grade
    # Observations explain a given grade only where they agree with it.
    of_five = pipes.numbers("str_grade")
    agree = np.select(
        [grade == 0, grade >= scale.poor_from], [of_five == 1, of_five >= 4], np.isin(of_five, (2, 3))
    )
    return np.where(records.derived | np.isnan(grade) | agree, optional_texts(pipes, "cctv_seen"), of_grade)
