"""The report on linking breaks to mains."""

from __future__ import annotations

import numpy as np

from qanat_engine.mains.link_notes import link_notes
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

_MOST_LISTED = 200


def linking_report(
    breaks: Table,
    linked: np.ndarray,
    distances: np.ndarray,
    notes: np.ndarray,
    tolerance: float,
    trust: Trust,
) -> Report:
    report, meanings = Report(tr("Breaks linked to mains")), link_notes()
    grades = np.array([meanings[note][0] for note in notes], dtype=int)
    labels = [tr("Linked"), tr("To check"), tr("Unmatched")]
    sure, doubtful_count, unmatched = np.bincount(grades, minlength=len(labels)).tolist()
    report.summary(
        found=tr(
            "Of {total:,} breaks, {sure:,} were linked to a main, {doubtful:,} were linked but need a check, "
            "and {unmatched:,} could not be linked.",
            total=len(grades),
            sure=sure,
            doubtful=doubtful_count,
            unmatched=unmatched,
        ),
        action=tr("Check the breaks listed below, and then forecast the break rates.")
        if grades.any()
        else tr("Go on to forecast the break rates."),
        trust=" ".join(trust.doubts)
        or tr("Few breaks or none were lost, so a forecast can rest on these links."),
    )
    report.facts({label: int((grades == grade).sum()) for grade, label in enumerate(labels)})
    report.table(
        ["link_note", tr("Meaning"), tr("Breaks")],
        [[note, meaning, int((notes == note).sum())] for note, (_, meaning) in meanings.items()],
    )
    words = [meanings[note][1] for note in notes]
    story = {tr("Main"): linked, tr("Distance to the main (m)"): distances, tr("Meaning"): words}
    if drawn := maps.class_map(
        breaks.geometries, grades, labels, names=[*map(str, breaks.feature_ids)], story=story
    ):
        report.figure(drawn, lead=True)
    near = distances[distances <= tolerance]
    if len(near) and tolerance > 0:
        figure, axes = charts.new_figure(height=2.6)
        axes.hist(near, bins=25, range=(0, tolerance))
        axes.set(xlabel=tr("Distance to the main (m)"), ylabel=tr("Breaks"))
        report.figure(figure, tr("If the bars are still high at the right edge, the tolerance is too small."))
    doubtful = np.flatnonzero(grades)
    if len(doubtful):
        report.table(
            [tr("Feature"), tr("Main"), tr("Distance to the main (m)"), tr("Meaning")],
            [
                [str(breaks.feature_ids[row]), linked[row], distances[row], words[row]]
                for row in doubtful[:_MOST_LISTED]
            ],
            tr(
                "The first {count} of {total} breaks to check",
                count=len(doubtful[:_MOST_LISTED]),
                total=len(doubtful),
            ),
            folded=True,
            on_map=doubtful[:_MOST_LISTED].tolist(),
        )
    return report
