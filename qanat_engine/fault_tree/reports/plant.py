"""The report on one plant's tree."""

from __future__ import annotations

import math

import numpy as np

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.model import Element
from qanat_engine.fault_tree.reports import figures
from qanat_engine.fault_tree.reports.drawing import draw_tree, gate_logic
from qanat_engine.fault_tree.reports.outline import is_summarised
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reporting import Report
from qanat_engine.translation import tr

MAX_TABLE_ROWS = 100


def title_of(item: Element) -> str:
    return f"{item.label} ({item.name})" if item.label else item.name


def plant_report(analysis: Analysis, feedback: Feedback) -> str:
    report = Report(tr("Fault tree: {top}", top=title_of(analysis.tree.gates[analysis.tree.top])))
    _summary(report, analysis)
    if analysis.ranking.order:
        _ranking(report, analysis)
    _uncertainty(report, analysis)
    _tree(report, analysis)
    _cut_sets(report, analysis)
    _gates(report, analysis)
    return report.render(feedback)


def _summary(report: Report, analysis: Analysis) -> None:
    tree, ranking = analysis.tree, analysis.ranking
    top = analysis.gates[tree.top]
    facts: dict[str, object] = {tr("Probability"): top.probability}
    if top.lower[0] < top.upper[0]:
        facts[tr("Fuzzy probability (centroid)")] = top.fuzzy_probability
        facts[tr("Possible range")] = f"{top.lower[0]:.3g} – {top.upper[0]:.3g}"
        facts[tr("Monte Carlo, 5% to 95%")] = f"{top.percentiles[0]:.3g} – {top.percentiles[-1]:.3g}"
    report.facts({**facts, tr("Basic events"): len(tree.events), tr("Gates"): len(tree.gates)})
    shares = np.nan_to_num(ranking.crisp.fussell_vesely)
    if shares.max(initial=0) > 0:
        events = list(tree.events.values())
        first = [title_of(events[index]) for index in ranking.order if ranking.ranks["fv"][index] == 1]
        report.verdict(
            tr(
                "Fix first: {event}. Ruling it out would lower the probability of “{gate}” "
                "from {before:.3g} to {after:.3g}.",
                event=first[0],
                gate=tree.gates[ranking.gate].label or ranking.gate,
                before=ranking.crisp.probability,
                after=ranking.crisp.probability / np.nanmax(ranking.crisp.reduction_worth),
            )
        )
        if first[1:]:
            report.paragraph(
                tr("Ruling out any of these would do as much: {events}", events=examples(first[1:]))
            )
    if analysis.branches:
        _branches(report, analysis)


def _branches(report: Report, analysis: Analysis) -> None:
    tree = analysis.tree
    events, rows = list(tree.events.values()), []
    for name, shares in analysis.branches.items():
        leading = [index for index in np.argsort(-shares.round(10), kind="stable")[:3] if shares[index] > 0]
        causes = "; ".join(f"{events[i].label or events[i].name} ({shares[i]:.0%})" for i in leading)
        rows.append([title_of(tree.gates[name]), analysis.gates[name].probability, causes])
    report.table([tr("Branch"), tr("Probability"), tr("Main causes (Fussell-Vesely)")], rows)


def _ranking(report: Report, analysis: Analysis) -> None:
    ranking, events = analysis.ranking, list(analysis.tree.events.values())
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
    names = {"fv": tr("Fussell-Vesely"), "birnbaum": tr("Birnbaum"), "fim": tr("FIM")}
    report.figure(
        figures.rankings(analysis),
        tr("The leading events, in order of {measure}.", measure=names[ranking.measure]),
    )
    crisp = ranking.crisp
    columns = (
        analysis.probabilities,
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
    header = [tr("Rank"), tr("Event"), tr("Probability"), *names.values(), tr("RAW"), tr("RRW")]
    caption = tr("The figures of {shown} of {count} events", shown=len(rows), count=len(ranking.order))
    report.table(header, rows, caption, folded=len(rows) > figures.RANKED_IN_CHART)


def _uncertainty(report: Report, analysis: Analysis) -> None:
    report.heading(tr("How sure it is"))
    results = {name: analysis.gates[name] for name in (analysis.tree.top, analysis.ranking.gate)}
    top = results[analysis.tree.top]
    if top.lower[0] < top.upper[0]:
        report.figure(
            figures.membership(results),
            tr(
                "The fuzzy range lets all events be at their best or worst together. Monte Carlo lets each "
                "vary on its own, so its range is narrower."
            ),
        )
    else:
        report.paragraph(
            tr(
                "The result has no fuzzy range, because the inputs that decide it are plain numbers. It is "
                "as sure as they are."
            )
        )
    report.paragraph(
        tr(
            "As a check on the exact solution, the gates were simulated {trials} times: the top event "
            "occurred {count} times, against {expected:.4g} ± {margin:.2g} expected (two standard "
            "deviations).",
            trials=analysis.trials,
            count=top.simulated_failures,
            expected=analysis.trials * top.probability,
            margin=2 * math.sqrt(analysis.trials * max(top.probability * (1 - top.probability), 0)),
        )
    )


def _tree(report: Report, analysis: Analysis) -> None:
    tree, ranking = analysis.tree, analysis.ranking
    names = list(tree.events)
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
    report.svg(
        draw_tree(
            tree, probabilities, {names[i]: shares[i] for i in ranking.order if not math.isnan(shares[i])}
        ),
        tr(
            "Circles are basic events, orange where one feeds several gates. A triangle is a gate that is "
            "not opened there. Shares are of “{gate}”.",
            gate=ranking.gate,
        ),
    )


def _cut_sets(report: Report, analysis: Analysis) -> None:
    if not analysis.cut_sets:
        return
    tree = analysis.tree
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
            cut.probability,
        ]
        for cut in analysis.cut_sets[:MAX_TABLE_ROWS]
    ]
    report.table([tr("Events"), tr("Probability")], rows)


def _gates(report: Report, analysis: Analysis) -> None:
    gates = analysis.solved_gates()
    rows = []
    for gate in gates[:MAX_TABLE_ROWS]:
        result = analysis.gates[gate.name]
        numbers = [
            result.probability,
            result.fuzzy_probability,
            result.lower[0],
            result.upper[0],
            *result.percentiles,
        ]
        rows.append([title_of(gate), gate_logic(gate), *numbers])
    report.heading(tr("Gates"))
    header = [
        tr("Gate"),
        tr("Type"),
        tr("Probability"),
        tr("Centroid"),
        tr("Lowest"),
        tr("Highest"),
        "5%",
        "50%",
        "95%",
    ]
    caption = tr("{shown} of {count} gates, with Monte Carlo percentiles", shown=len(rows), count=len(gates))
    report.table(header, rows, caption, folded=len(rows) > 25)
