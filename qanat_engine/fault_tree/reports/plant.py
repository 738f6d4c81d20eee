"""The report on one plant's tree."""

from __future__ import annotations

import math

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.reports import figures
from qanat_engine.fault_tree.reports.components import add_components, add_timeline
from qanat_engine.fault_tree.reports.drawing import draw_pages, gate_logic
from qanat_engine.fault_tree.reports.opening import open_report
from qanat_engine.fault_tree.reports.outline import is_summarised
from qanat_engine.fault_tree.reports.uncertainty import add_disagreements, add_uncertainty
from qanat_engine.fault_tree.reports.words import plain_title, shown_unit, span, title_of
from qanat_engine.feedback import Feedback
from qanat_engine.reporting import Report
from qanat_engine.translation import tr

MAX_TABLE_ROWS = 100


def plant_report(analysis: Analysis, feedback: Feedback, hour_cost: float | None = None) -> str:
    """Where something is repaired or tested, its figures are the means over time, as hours a year."""
    report = Report(tr("Fault tree: {top}", top=title_of(analysis.tree.gates[analysis.tree.top])))
    shown, in_hours = analysis.decisive, analysis.averaged is not None
    open_report(report, analysis, hour_cost)
    add_timeline(report, analysis)
    if shown.ranking.order:
        _ranking(report, shown, in_hours)
    add_disagreements(report, analysis)
    add_uncertainty(report, analysis)
    _tree(report, shown, in_hours)
    _cut_sets(report, shown, in_hours)
    _gates(report, shown, in_hours)
    add_components(report, analysis.written)
    return report.render(feedback)


def _ranking(report: Report, analysis: Analysis, in_hours: bool) -> None:
    ranking, events = analysis.ranking, list(analysis.tree.events.values())
    leading = tr(
        "How much less likely “{gate}” would be if each cause were ruled out.",
        gate=plain_title(analysis.tree.gates[ranking.gate]),
    )
    report.figure(figures.leading_causes(analysis), leading, lead=True)
    report.heading(tr("What matters most for “{gate}”", gate=title_of(analysis.tree.gates[ranking.gate])))
    report.paragraph(
        tr(
            "Fussell-Vesely is the share of the probability that goes if the event is ruled out: what to "
            "fix. Shares overlap, so they can add up to more than 100%. Birnbaum is the difference between "
            "the event occurring and not: what must be kept from getting worse. FIM is its fuzzy "
            "counterpart, at most 141.42. RAW is how many times likelier failure becomes once the event "
            "occurs, and RRW how many times rarer if it never does."
        )
    )
    if in_hours:
        report.paragraph(tr("All but FIM are averaged over the mission time. FIM is for its end."))
    unit, scale = shown_unit(in_hours)
    names = {"fv": tr("Fussell-Vesely"), "birnbaum": tr("Birnbaum"), "fim": tr("FIM")}
    report.figure(
        figures.rankings(analysis),
        tr("The leading events, in order of {measure}.", measure=names[ranking.measure]),
    )
    crisp = ranking.crisp
    columns = (
        analysis.probabilities * scale,
        crisp.fussell_vesely,
        crisp.birnbaum,
        ranking.fim,
        crisp.achievement_worth,
    )
    rows = [
        [ranking.ranks[ranking.measure][i], title_of(events[i]), *(column[i] for column in columns)]
        + ["∞" if math.isinf(crisp.reduction_worth[i]) else crisp.reduction_worth[i]]
        for i in ranking.order[:MAX_TABLE_ROWS]
    ]
    header = [tr("Rank"), tr("Event"), unit, *names.values(), tr("RAW"), tr("RRW")]
    caption = tr("The figures of {shown} of {count} events", shown=len(rows), count=len(ranking.order))
    report.table(header, rows, caption, folded=len(rows) > figures.RANKED_IN_CHART)


def _tree(report: Report, analysis: Analysis, in_hours: bool) -> None:
    tree, ranking = analysis.tree, analysis.ranking
    names, (unit, scale) = list(tree.events), shown_unit(in_hours)
    probabilities = dict(zip(names, analysis.probabilities.tolist(), strict=True))
    probabilities |= {name: result.probability for name, result in analysis.gates.items()}
    shares = ranking.crisp.fussell_vesely
    report.heading(tr("The tree"))
    if is_summarised(tree):
        report.paragraph(
            tr(
                "The tree is too large to draw whole, so only the branches that hold its most important "
                "events are open. To see another, name it as the top event."
            )
        )
    bars = {names[i]: shares[i] for i in ranking.order if not math.isnan(shares[i])}
    *pages, last = draw_pages(
        tree, {name: value * scale for name, value in probabilities.items()}, bars, unit
    )
    for page in pages:
        report.svg(page)
    report.svg(
        last,
        tr(
            "Circles are basic events, orange where one feeds several gates. A triangle is a gate that is "
            "not opened there. Shares are of “{gate}”.",
            gate=ranking.gate,
        ),
    )


def _cut_sets(report: Report, analysis: Analysis, in_hours: bool) -> None:
    if not analysis.cut_sets:
        return
    tree, (unit, scale) = analysis.tree, shown_unit(in_hours)
    report.heading(
        tr("The likeliest ways for “{gate}” to occur", gate=title_of(tree.gates[analysis.ranking.gate]))
    )
    report.paragraph(
        tr(
            "Each line is a minimal cut set: events that are enough together. They overlap, so they do not "
            "add up."
        )
    )
    if not tree.is_coherent:
        report.paragraph(
            tr(
                "With NOT or XOR, a cut set may also need other events not to occur. Its probability leaves "
                "that out."
            )
        )
    rows = [
        [
            " + ".join(title_of(tree.events[name]) for name in cut.events)
            or tr("None: the gate occurs when nothing has failed"),
            cut.probability * scale,
        ]
        for cut in analysis.cut_sets[:MAX_TABLE_ROWS]
    ]
    report.table([tr("Events"), unit], rows)


def _gates(report: Report, analysis: Analysis, in_hours: bool) -> None:
    gates, (unit, scale) = analysis.solved_gates(), shown_unit(in_hours)
    results = [analysis.gates[gate.name] for gate in gates[:MAX_TABLE_ROWS]]
    columns: dict[str, list] = {
        tr("Gate"): [title_of(gate) for gate in gates],
        tr("Type"): [gate_logic(gate) for gate in gates],
        unit: [each.probability * scale for each in results],
    }
    if any(each.least < each.most for each in results):
        columns[tr("Centroid")] = [each.fuzzy_probability * scale for each in results]
        columns[tr("Possible range")] = [span(each.least * scale, each.most * scale) for each in results]
    if any(each.percentiles[0] < each.percentiles[-1] for each in results):
        columns[tr("Monte Carlo, 5% to 95%")] = [span(*each.percentiles[::2] * scale) for each in results]
    report.heading(tr("Gates"))
    caption = tr("{shown} of {count} gates", shown=len(results), count=len(gates))
    report.table(list(columns), zip(*columns.values(), strict=False), caption, folded=len(results) > 25)
