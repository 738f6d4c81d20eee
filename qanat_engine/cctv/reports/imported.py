"""What a delivery held, and the state of its pipes as filmed."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from qanat_engine.cctv.grade_words import grade_words
from qanat_engine.cctv.survey import Survey
from qanat_engine.feedback import Feedback
from qanat_engine.reporting import Report
from qanat_engine.reporting.maps import class_map
from qanat_engine.translation import tr

_POOR_FROM = 4
_MOST_LISTED = 50


def write_report(survey: Survey, feedback: Feedback) -> str:
    tables = survey.tables
    grades = np.array([verdict.grade for verdict in tables.verdicts], dtype=float)
    report = Report(tr("Imported CCTV surveys"))
    _summarise(report, survey, grades, feedback)
    report.heading(tr("The pipes as filmed"))
    words = grade_words()
    in_main_system = [bool(pipe.drawing and pipe.drawing.crs == tables.crs) for pipe in survey.network.pipes]
    lines = np.where(in_main_system & tables.in_metres, tables.lines, np.array(None))
    pipes = survey.network.pipes
    story: dict[str, Any] = {
        tr("Grade"): [words.get(verdict.grade or 0) for verdict in tables.verdicts],
        tr("Last inspected"): [verdict.date for verdict in tables.verdicts],
        tr("Material"): [pipe.material_name or pipe.material for pipe in pipes],
        tr("Diameter (mm)"): [pipe.diameter for pipe in pipes],
        tr("What the camera saw"): [
            survey.grader.worst_findings(pipe.inspections[verdict.replaced :])
            for pipe, verdict in zip(pipes, tables.verdicts)
        ],
    }
    names = [pipe.id for pipe in pipes]
    if figure := class_map(lines, grades - 1, list(words.values()), names=names, story=story):
        report.figure(figure, tr("Each pipe's grade. Grey pipes have none."), lead=True)
    groups = [(words[grade], grades == grade) for grade in reversed(words)]
    report.table(
        [tr("Grade"), tr("Pipes"), tr("Length (m)")],
        [
            [label, int(rows.sum()), round(float(np.nansum(tables.lengths[rows])))]
            for label, rows in [*groups, (tr("Not graded"), np.isnan(grades))]
        ],
    )
    _list_worst(report, names, story, grades)
    report.heading(tr("The files"))
    report.table(
        [tr("File"), tr("Format"), tr("Pipes"), tr("Inspections"), tr("Observations")],
        [[file.name, file.format, file.pipes, file.inspections, file.observations] for file in survey.files],
        tr("Before they were merged: a pipe may stand in several files."),
    )
    return report.render(feedback)


def _summarise(report: Report, survey: Survey, grades: np.ndarray, feedback: Feedback) -> None:
    verdicts, lengths = survey.tables.verdicts, survey.tables.lengths
    filmed = [verdict for verdict in verdicts if verdict.complete is not None]
    unfinished, poor = sum(not verdict.complete for verdict in filmed), grades >= _POOR_FROM
    found = tr(
        "The files describe {count:,} sewers, {km:,.1f} km in all. A camera went through {filmed:,} of them.",
        count=len(verdicts),
        km=np.nansum(lengths) / 1000,
        filmed=len(filmed),
    )
    actions = []
    if np.isfinite(grades).any():
        found += " " + tr(
            "Of those, {count:,} are in poor or very poor condition, {metres:,.0f} m in all.",
            count=poor.sum(),
            metres=np.nansum(lengths[poor]),
        )
    if worst := int((grades == 5).sum()):
        actions.append(
            tr("Have an engineer watch the films of the {count} very poor sewers now.", count=worst)
        )
    if unfinished:
        actions.append(
            tr("Check the {count} sewers whose survey is unfinished or unclear.", count=unfinished)
        )
    if filmed:
        actions.append(tr("To decide what to mend first, give these layers to “Sewer risk (all steps)”."))
    else:
        actions.append(tr("The files hold no inspection of a pipe. Import the file of the survey with them."))
    by = Counter(verdict.by for verdict in verdicts)
    trust = [
        by["file"] and tr("The contractor graded {count:,} sewers.", count=by["file"]),
        by["codes"]
        and tr("Qanat graded {count:,} sewers roughly, from the kinds of defect.", count=by["codes"]),
        tr("A grade shows a sewer on the day it was filmed."),
        feedback.warnings
        and tr("Points to check, at the end of this report: {count}.", count=len(feedback.warnings)),
    ]
    report.summary(found=found, action=" ".join(actions), trust=" ".join(map(str, filter(None, trust))))


def _list_worst(report: Report, names: list[Any], story: dict[str, Any], grades: np.ndarray) -> None:
    poor = sorted(np.flatnonzero(grades >= _POOR_FROM), key=lambda row: -grades[row])
    if rows := poor[:_MOST_LISTED]:
        report.heading(tr("The worst pipes"))
        report.table(
            [tr("Pipe id"), *story],
            [[names[row], *(column[row] for column in story.values())] for row in rows],
            tr("{shown} of the {count} pipes of grade 4 or 5.", shown=len(rows), count=len(poor)),
            on_map=rows,
        )
