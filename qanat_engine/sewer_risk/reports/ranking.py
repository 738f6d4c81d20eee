"""The sewer risk report."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from qanat_engine.condition.reports import sections as condition_sections
from qanat_engine.consequence.scoring import Consequence
from qanat_engine.consequence.titles import title
from qanat_engine.consequence.weights import Weighting
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.words import survey_words
from qanat_engine.probability.reports import sections as probability_sections
from qanat_engine.reading.table import Table, fold
from qanat_engine.reporting import Report
from qanat_engine.reporting.columns import WORST_LISTED, percentages
from qanat_engine.reporting.money import priced_by_actions
from qanat_engine.risk.assessment import Assessment
from qanat_engine.risk.reports import sections as risk_sections
from qanat_engine.sewer_risk.likelihood import Likelihood
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_HIGH, _VERY_HIGH = 3, 4


def write_report(
    pipes: Table,
    id_field: str | None,
    likelihood: Likelihood,
    weighting: Weighting,
    consequence: Consequence,
    assessment: Assessment,
    trust: Trust,
    feedback: Feedback,
) -> str:
    report = Report(tr("Sewer risk: {layer}", layer=pipes.name))
    _add_summary(report, likelihood, weighting, assessment, trust)
    report.facts(_headlines(pipes, likelihood, assessment))
    _add_ranking(report, pipes, id_field, likelihood, assessment)
    weighted = likelihood.result.fields["pof_wtd"].alias if likelihood.by_grades else ""
    risk_sections.add_classes(report, assessment, weighted)
    if condition := likelihood.by_grades:
        condition_sections.add_grades(report, condition)
        if condition.model.can_forecast:
            condition_sections.add_curves(report, condition)
        condition_sections.add_accuracy(report, likelihood.condition_test)
    if network := likelihood.network:
        probability_sections.add_network(report, network)
        probability_sections.add_verdict(report, network.validation)
        probability_sections.add_validation(report, network.validation)
    _add_weights(report, weighting, consequence)
    return report.render(feedback)


def _add_summary(
    report: Report, likelihood: Likelihood, weighting: Weighting, assessment: Assessment, trust: Trust
) -> None:
    filmed, filmed_poor = likelihood.filmed, likelihood.filmed_poor
    if likelihood.condition:
        found = condition_sections.found(len(filmed), filmed, filmed_poor, likelihood.poor, likelihood.year)
    else:
        found = tr(
            "Of {total:,} sewers, {filmed:,} have been filmed, and {bad:,} of those had a defect.",
            total=len(filmed),
            filmed=filmed.sum(),
            bad=filmed_poor.sum(),
        )
    first, second = assessment.level == _VERY_HIGH, assessment.level == _HIGH
    classes = tr(
        "Counting the harm that a failure would do, {very_high:,} carry very high risk and {high:,} high "
        "risk.",
        very_high=first.sum(),
        high=second.sum(),
    )
    if first.any():
        action = tr(
            "Start with the {count:,} of very high risk. Of these, {bad:,} were filmed in a bad state and "
            "need work. Film the other {others:,} before spending on them.",
            count=first.sum(),
            bad=(first & filmed_poor).sum(),
            others=(first & ~filmed_poor).sum(),
        )
        if filmed_poor[first].all():
            action = tr(
                "Start with the {count:,} of very high risk. All were filmed in a bad state and need work.",
                count=first.sum(),
            )
    else:
        action = tr(
            "Have an engineer check the top of the list of worst pipes, and plan the work from there."
        )
    limits = [trust_sentence(trust), *risk_sections.relative_classes(assessment)]
    if weighting.of_the_study:
        limits.append(tr("The harm is weighed as in a study of Tehran, and not by this utility."))
    cost = priced_by_actions() if likelihood.condition else ""
    report.summary(found=f"{found} {classes}", action=action, cost=cost, trust=" ".join(limits))


def _headlines(pipes: Table, likelihood: Likelihood, assessment: Assessment) -> dict[str, Any]:
    kilometres = np.nan_to_num(shapely.length(pipes.geometries)) / 1000
    facts: dict[str, Any] = {
        tr("Pipes"): len(pipes),
        tr("Inspected"): int(likelihood.filmed.sum()),
        tr("Filmed poor") if likelihood.condition else tr("With a defect"): int(likelihood.filmed_poor.sum()),
        tr("Very high risk"): int((assessment.level == _VERY_HIGH).sum()),
    }
    if kilometres.any():
        facts[tr("Very high risk (km)")] = kilometres[assessment.level == _VERY_HIGH].sum()
        facts[tr("Network (km)")] = kilometres.sum()
    return facts


def _add_ranking(
    report: Report, pipes: Table, id_field: str | None, likelihood: Likelihood, assessment: Assessment
) -> None:
    fields = likelihood.result.fields
    chance = likelihood.poor if likelihood.own_cctv else assessment.pof
    story: dict[str, Any] = {
        tr("Chance of being poor") if likelihood.by_grades else tr("Probability"): percentages(chance),
        tr("Consequence"): assessment.cof.round(2),
        tr("Main reason"): fields["reason"].values,
        tr("What the camera saw"): survey_words(likelihood.seen, likelihood.history.inspected),
    }
    risk_sections.add_map(report, pipes, id_field, assessment, story)
    best, worst = fields["rank_lo"].values, fields["rank_hi"].values
    ranges = {row: f"{best[row]:.0f} – {worst[row]:.0f}" for row in assessment.worst(WORST_LISTED)}
    story[tr("What the camera saw")] = likelihood.seen
    risk_sections.add_worst(report, pipes, id_field, assessment, {tr("Rank range"): ranges, **story})
    if likelihood.own_cctv:
        text = tr(
            "A filmed pipe has the condition that was seen, aged to {year}. The others are estimated from "
            "their kind. The rank range says where a pipe could land if it were filmed today and the "
            "weights were somewhat different, so a wide range is a reason to film it.",
            year=likelihood.year,
        )
    else:
        text = tr(
            "Probability is the chance that a pipe with these factors has a defect; a pipe's own CCTV "
            "result does not change it. The rank range covers 90% of trials with resampled inspections and "
            "varied weights."
        )
    if likelihood.by_grades:
        text += " " + tr("In the risk, each grade counts by its weight under “Condition grades”.")
    report.paragraph(text)


def _add_weights(report: Report, weighting: Weighting, consequence: Consequence) -> None:
    report.heading(tr("Weights of the consequence"))
    used = {fold(name): index for index, name in enumerate(consequence.names)}
    rows = []
    for name, weight in sorted(weighting.weights.items(), key=lambda item: -item[1]):
        index = used.get(fold(name))
        if index is None:
            rows.append([title(name), f"{weight:.1%}", *[None] * 5])
        else:
            values = (f"{10 * value:.2f}" for value in consequence.grade_weights[index])
            rows.append([title(name), f"{weight:.1%}", f"{consequence.weights[index]:.1%}", *values])
    header = [
        tr("Criterion"),
        tr("Weight given"),
        tr("Weight used"),
        tr("High"),
        tr("Medium"),
        tr("Low"),
        tr("None"),
    ]
    caption = tr(
        "The last four columns are the DEA value of a pipe wholly in that grade. A dash means left out."
    )
    report.table(header, rows, caption)
    if weighting.consistency_ratio is not None:
        ratio = tr("The consistency ratio is {ratio:.3f}.", ratio=weighting.consistency_ratio)
        report.paragraph(f"{ratio} {weighting.worst_judgement}")
