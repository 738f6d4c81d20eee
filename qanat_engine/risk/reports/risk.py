"""The report of `qanat:risk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.history import optional_years
from qanat_engine.inspections.words import survey_words
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report
from qanat_engine.reporting.columns import percentages
from qanat_engine.risk.assessment import Assessment
from qanat_engine.risk.reports import sections
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence


def write_report(
    pipes: Table, id_field: str | None, assessment: Assessment, trust: Trust | None, feedback: Feedback
) -> str:
    report, worst = Report(tr("Risk: {layer}", layer=pipes.name)), assessment.level >= 3
    report.summary(
        found=tr(
            "Of {total:,} ranked assets, {very_high:,} carry very high risk and {high:,} high risk. Together "
            "those hold {share:.0%} of all the risk.",
            total=np.count_nonzero(~np.isnan(assessment.rank)),
            very_high=np.sum(assessment.level == 4),
            high=np.sum(assessment.level == 3),
            share=assessment.risk[worst].sum() / (np.nansum(assessment.risk) or 1),
        ),
        action=tr("Have an engineer check the top of the list of worst pipes, and plan the work from there."),
        trust=" ".join([trust_sentence(trust), *sections.relative_classes(assessment)]),
    )
    story: dict[str, Any] = {
        tr("Probability"): percentages(assessment.pof),
        tr("Consequence"): assessment.cof,
    }
    if pipes.find("cctv_seen"):
        years = optional_years(pipes, pipes.find("cctv_year"))
        story[tr("What the camera saw")] = survey_words(pipes.texts("cctv_seen"), years)
    sections.add_map(report, pipes, id_field, assessment, story)
    sections.add_worst(report, pipes, id_field, assessment, story)
    sections.add_classes(report, assessment)
    return report.render(feedback)
