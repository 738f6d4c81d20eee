"""The report of `qanat:condition`."""

from __future__ import annotations

import numpy as np

from qanat_engine.condition.applying import Assessed
from qanat_engine.condition.bands import poor_labels
from qanat_engine.condition.reports import sections
from qanat_engine.condition.validation import Validation
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.words import survey_words
from qanat_engine.probability.reports.pipes import PipeChances
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report
from qanat_engine.reporting.money import priced_by_actions
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence, untested_years

_AHEAD = 20


def write_report(
    pipes: Table, assessed: Assessed, validation: Validation | None, trust: Trust, feedback: Feedback
) -> str:
    report = Report(tr("Sewer condition: {layer}", layer=pipes.name))
    known_poor = assessed.filmed & (assessed.outlook.evidence.at_least >= assessed.model.scale.poor_from)
    suspect = ~known_poor & (assessed.poor >= 0.5)
    found = sections.found(len(pipes), assessed.filmed, known_poor, assessed.poor, assessed.year)
    report.summary(
        found=f"{found} {_ahead(assessed)}",
        action=_advice(known_poor.sum(), suspect.sum())
        or tr("No pipe is known or likely to be poor. Keep filming, the oldest pipes first."),
        cost=priced_by_actions(),
        trust=" ".join([trust_sentence(trust), *[untested_years()] * assessed.model.can_forecast]),
    )
    if assessed.model.can_forecast:
        sections.add_network_over_time(report, assessed)
    _add_pipes(report, pipes, assessed, suspect)
    sections.add_grades(report, assessed)
    if assessed.model.can_forecast:
        sections.add_curves(report, assessed)
    sections.add_accuracy(report, validation)
    return report.render(feedback)


def _advice(known_poor: int, suspect: int) -> str:
    repair = tr("Plan repairs for the {count:,} that were filmed in poor condition.", count=known_poor)
    film = tr("Film {count:,} others, which may be poor by now, before spending on them.", count=suspect)
    return " ".join(text for text, count in ((repair, known_poor), (film, suspect)) if count)


def _ahead(assessed: Assessed) -> str:
    if not assessed.model.can_forecast:
        return tr("Nothing can be said of later years, because the years of laying are not known.")
    year = assessed.year + _AHEAD
    low, central, high = (assessed.outlook.poor(year, pace).mean() for pace in (-1, 0, 1))
    return tr(
        "With no work, that becomes {central:.0%} by {year} (between {low:.0%} and {high:.0%}).",
        central=central,
        year=year,
        low=low,
        high=high,
    )


def _add_pipes(report: Report, pipes: Table, assessed: Assessed, suspect: np.ndarray) -> None:
    story = {
        tr("What the camera saw"): survey_words(assessed.seen, assessed.records.history.inspected),
        tr("Chance of being poor (%)"): np.round(100 * assessed.poor),
        tr("Years until likely poor"): assessed.life_left,
    }
    chances = PipeChances(pipes, assessed.poor, story)
    caption = tr("The chance that each pipe is poor in {year}, with counts of pipes.", year=assessed.year)
    chances.add_map(report, poor_labels(), caption, lead=not assessed.model.can_forecast)
    chances.add_list(report, suspect)
