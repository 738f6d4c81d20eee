"""The report of `qanat:pof`."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from qanat_engine.condition.bands import POOR_CUTS
from qanat_engine.feedback import Feedback
from qanat_engine.probability.reports import sections
from qanat_engine.probability.reports.pipes import PipeChances
from qanat_engine.probability.training import Training
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report
from qanat_engine.reporting.columns import percentages
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence


def write_report(pipes: Table, training: Training, now: np.ndarray, trust: Trust, feedback: Feedback) -> str:
    report, seen = Report(tr("Probability of failure: {layer}", layer=pipes.name)), training.history.grade
    to_film = np.isnan(seen) & (now >= 0.5)
    likely = to_film.sum()
    report.summary(
        found=tr(
            "Of {total:,} pipes, {filmed:,} were inspected, and {failed:,} of those had a defect. In all, "
            "about {expected:,.0f} are likely to have one in {year}.",
            total=len(pipes),
            filmed=np.count_nonzero(~np.isnan(seen)),
            failed=np.sum(seen == 1),
            expected=now.sum(),
            year=training.year,
        ),
        action=tr(
            "Film the {count:,} uninspected pipes that more likely than not have a defect.", count=likely
        )
        if likely
        else tr("Rank the pipes by risk next, to see where a failure would matter most."),
        trust=trust_sentence(trust),
    )
    sections.add_verdict(report, training.validation)
    found = np.select(
        [np.isnan(seen), seen == 1], [tr("Not inspected"), tr("With a defect")], tr("No defect")
    )
    chances = PipeChances(pipes, now, {tr("Inspection"): found, tr("Probability"): percentages(now)})
    edges = [f"{edge:.0%}" for edge in (0, *POOR_CUTS, 1)]
    caption = tr(
        "The chance that each pipe has a defect in {year}, with counts of pipes.", year=training.year
    )
    chances.add_map(report, [f"{low} – {high}" for low, high in pairwise(edges)], caption)
    chances.add_list(report, to_film)
    sections.add_network(report, training)
    sections.add_validation(report, training.validation)
    return report.render(feedback)
