"""The report's sections on how sure the result is, and on where the experts disagree."""

from __future__ import annotations

import math

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.fuzzy import View
from qanat_engine.fault_tree.reports import figures
from qanat_engine.fault_tree.reports.words import shown_unit, title_of
from qanat_engine.reporting import Report
from qanat_engine.translation import tr

MAX_ROWS = 100


def add_uncertainty(report: Report, analysis: Analysis) -> None:
    report.heading(tr("How sure it is"))
    results = {name: analysis.decisive.gates[name] for name in (analysis.tree.top, analysis.ranking.gate)}
    top = results[analysis.tree.top]
    if top.least < top.most:
        caption = tr(
            "The possible range lets all events be at their best or worst together. Monte Carlo lets each "
            "vary on its own, so its range is narrower."
        )
        if any(event.estimate and event.estimate.views for event in analysis.written.events.values()):
            caption += " " + tr(
                "Both follow the experts' own answers. The fuzzy number is pooled from them: its width is "
                "how vague the answers are, and does not show how far they differ."
            )
        report.figure(figures.membership(results, in_hours=analysis.averaged is not None), caption)
    elif top.percentiles[0] < top.percentiles[-1]:
        report.paragraph(
            tr(
                "The result takes each random deviate at its mean. The Monte Carlo range on the first page "
                "comes from drawing them."
            )
        )
    else:
        report.paragraph(
            tr(
                "The result has no fuzzy range, because the inputs that decide it are plain numbers. It is "
                "as sure as they are."
            )
        )
    at_end = analysis.gates[analysis.tree.top]
    report.paragraph(
        tr(
            "As a check on the exact solution, the gates were simulated {trials} times: the top event "
            "occurred {count} times, against {expected:.4g} ± {margin:.2g} expected (two standard "
            "deviations).",
            trials=analysis.trials,
            count=at_end.simulated_failures,
            expected=analysis.trials * at_end.probability,
            margin=2 * math.sqrt(analysis.trials * max(at_end.probability * (1 - at_end.probability), 0)),
        )
    )


def add_disagreements(report: Report, analysis: Analysis) -> None:
    found, in_hours = analysis.decisive.disagreements, analysis.averaged is not None
    if not found:
        return
    report.heading(tr("Where the experts disagree"))
    report.paragraph(
        tr(
            "The experts differ on {count} events. On {conflicts} of them, the lowest and the highest answer "
            "do not even overlap. Those at the top are the most worth settling, by records or a second look.",
            count=len(found),
            conflicts=sum(each.is_conflict for each in found),
        )
    )
    report.figure(
        figures.disagreements(found, analysis.decisive.ranking.crisp.probability, in_hours=in_hours),
        tr(
            "The result for “{gate}” if the most hopeful or the most worried expert is right about one "
            "event.",
            gate=title_of(analysis.tree.gates[analysis.ranking.gate]),
        ),
    )
    _, scale = shown_unit(in_hours)
    rows = [
        [
            title_of(each.event),
            _said(each.lowest),
            _said(each.highest),
            each.if_lowest * scale,
            each.if_highest * scale,
        ]
        for each in found[:MAX_ROWS]
    ]
    header = [
        tr("Event"),
        tr("Lowest opinion"),
        tr("Highest opinion"),
        tr("Result if lowest"),
        tr("Result if highest"),
    ]
    caption = tr("The figures of {shown} of {count} events", shown=len(rows), count=len(found))
    report.table(header, rows, caption, folded=len(rows) > figures.RANKED_IN_CHART)


def _said(view: View) -> str:
    return f"{view.estimate.crisp:.2g}" + (f" ({view.expert})" if view.expert else "")
