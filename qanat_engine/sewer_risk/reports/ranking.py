"""The sewer risk report."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from qanat_engine.consequence.criteria import title
from qanat_engine.consequence.scoring import Consequence
from qanat_engine.consequence.weights import Weighting
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import defect_titles
from qanat_engine.probability.factors import Values
from qanat_engine.probability.reports import sections as probability_sections
from qanat_engine.probability.structure import FAILED
from qanat_engine.probability.training import Training
from qanat_engine.reading.table import Table, fold
from qanat_engine.reporting import Report
from qanat_engine.results import Column
from qanat_engine.risk.assessment import Assessment
from qanat_engine.risk.reports import sections as risk_sections
from qanat_engine.translation import tr


def write_report(
    pipes: Table,
    id_field: str | None,
    outcomes: Values,
    training: Training,
    weighting: Weighting,
    consequence: Consequence,
    assessment: Assessment,
    fields: dict[str, Column],
    feedback: Feedback,
) -> str:
    report = Report(tr("Sewer risk: {layer}", layer=pipes.name))
    report.facts(_headlines(pipes, training, assessment))
    probability_sections.add_verdict(report, training.validation)
    if feedback.warnings:
        report.paragraph(
            tr("Warnings about this run: {count}. They are listed at the end.", count=len(feedback.warnings))
        )
    risk_sections.add_map(report, pipes, assessment)
    rows = assessment.worst(risk_sections.WORST_LISTED)
    risk_sections.add_worst(report, pipes, id_field, assessment, _explanations(rows, outcomes, fields))
    report.paragraph(
        tr(
            "Probability is the chance that a pipe with these factors has a defect; a pipe's own CCTV "
            "result does not change it. The rank range covers 90% of trials with resampled inspections and "
            "varied weights."
        )
    )
    risk_sections.add_matrix(report, assessment)
    probability_sections.add_network(report, training.network)
    probability_sections.add_validation(report, training.validation)
    _add_weights(report, weighting, consequence)
    return report.render(feedback)


def _headlines(pipes: Table, training: Training, assessment: Assessment) -> dict[str, Any]:
    sample, kilometres = training.fitter.sample, np.nan_to_num(shapely.length(pipes.geometries)) / 1000
    facts: dict[str, Any] = {
        tr("Pipes"): len(pipes),
        tr("Inspected"): len(sample),
        tr("With a defect"): int((sample.failed == 1).sum()),
        tr("Very high risk"): int((assessment.level == 4).sum()),
    }
    if kilometres.any():
        facts[tr("Very high risk (km)")] = kilometres[assessment.level == 4].sum()
        facts[tr("Network (km)")] = kilometres.sum()
    return facts


def _explanations(rows: np.ndarray, outcomes: Values, fields: dict[str, Column]) -> dict[str, list[Any]]:
    ends = zip(fields["rank_lo"].values[rows], fields["rank_hi"].values[rows])
    return {
        tr("Rank range"): [f"{best:.0f} – {worst:.0f}" for best, worst in ends],
        tr("Main reason"): [fields["reason"].values[row] for row in rows],
        tr("CCTV"): [_seen({node: float(flags[row]) for node, flags in outcomes.items()}) for row in rows],
    }


def _seen(flags: dict[str, float]) -> str:
    if np.isnan(list(flags.values())).all():
        return tr("Not inspected")
    defects = [name for node, name in defect_titles().items() if flags.get(node) == 1]
    return ", ".join(defects) or (tr("Failed") if flags.get(FAILED) == 1 else tr("Sound"))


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
