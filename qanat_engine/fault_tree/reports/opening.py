"""The opening page of the report on one plant."""

from __future__ import annotations

import numpy as np

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.reports import words
from qanat_engine.fault_tree.reports.words import plain_title, span, title_of
from qanat_engine.feedback import examples
from qanat_engine.reporting import Report
from qanat_engine.reporting.money import money_text
from qanat_engine.translation import tr


def open_report(report: Report, analysis: Analysis, hour_cost: float | None) -> None:
    report.summary(
        found=_found(analysis),
        action=_action(analysis),
        cost=_cost(analysis, hour_cost),
        trust=_trust(analysis),
    )
    _facts(report, analysis)
    if analysis.branches:
        _branches(report, analysis)


def untested() -> str:
    return tr(
        "The figures follow from the tree and the values put into it. They have not been checked against "
        "the record of real failures, and a cause that the tree leaves out is not counted."
    )


def _found(analysis: Analysis) -> str:
    tree = analysis.tree
    name, top = plain_title(tree.gates[tree.top]), analysis.decisive.gates[tree.top]
    if analysis.averaged and analysis.timeline:
        text = tr(
            "“{top}”: expect this for about {hours} hours a year.",
            top=name,
            hours=words.hours(top.probability),
        )
        first, last = (words.hours(each) for each in analysis.timeline.first_and_last_year())
        if tree.mission_time >= 2 * HOURS_PER_YEAR and first != last:
            text += " " + tr(
                "That is the mean of {years:.3g} years: {first} hours in the first and {last} in the last.",
                years=tree.mission_time / HOURS_PER_YEAR,
                first=first,
                last=last,
            )
        return text
    if analysis.timeline:
        return tr(
            "“{top}”: the chance of this within {hours:,.0f} hours is {chance}.",
            top=name,
            hours=tree.mission_time,
            chance=words.chance(top.probability),
        )
    return tr(
        "“{top}”: the chance of this is {chance}, in the period that the inputs describe.",
        top=name,
        chance=words.chance(top.probability),
    )


def _action(analysis: Analysis) -> str:
    tree, ranking = analysis.tree, analysis.decisive.ranking
    if not np.nan_to_num(ranking.crisp.fussell_vesely).max(initial=0) > 0:
        return tr("No single event, if ruled out, would make this less likely.")
    events = list(tree.events.values())
    first = [plain_title(events[index]) for index in ranking.order if ranking.ranks["fv"][index] == 1]
    before = ranking.crisp.probability
    after = before / np.nanmax(ranking.crisp.reduction_worth)
    slots = {"event": first[0], "gate": plain_title(tree.gates[ranking.gate])}
    if analysis.averaged:
        text = tr(
            "Fix first: “{event}”. Ruling it out would bring “{gate}” from {before} to {after} hours a year.",
            before=words.hours(before),
            after=words.hours(after),
            **slots,
        )
    else:
        text = tr(
            "Fix first: “{event}”. Ruling it out would lower the chance of “{gate}” from {before} to "
            "{after}.",
            before=words.chance(before),
            after=words.chance(after),
            **slots,
        )
    if first[1:]:
        text += " " + tr("Ruling out any of these would do as much: {events}", events=examples(first[1:]))
    return text


def _cost(analysis: Analysis, hour_cost: float | None) -> str:
    if not analysis.averaged:
        return ""
    if not hour_cost:
        return unknown_cost()
    ranking, top = analysis.averaged.ranking, analysis.averaged.gates[analysis.tree.top]
    text = yearly_cost(top.probability * HOURS_PER_YEAR, hour_cost)
    share = np.nan_to_num(ranking.crisp.fussell_vesely).max(initial=0)
    if ranking.gate == analysis.tree.top and share > 0:
        most = money_text(top.probability * share * HOURS_PER_YEAR * hour_cost, digits=2)
        text += " " + tr("The first fix is worth up to {amount} a year.", amount=most)
    return text


def unknown_cost() -> str:
    return tr("Not known, because no cost was given for an hour out.")


def yearly_cost(hours: float, hour_cost: float) -> str:
    return tr(
        "At {price} for each hour out, about {amount} a year.",
        price=money_text(hour_cost),
        amount=money_text(hours * hour_cost, digits=2),
    )


def _trust(analysis: Analysis) -> str:
    figures = analysis.decisive
    top, sentences = figures.gates[analysis.tree.top], [untested()]
    if top.least < top.most and analysis.averaged:
        low, high = words.hours(top.least), words.hours(top.most)
        sentences.append(
            tr("With every input at its best or worst, it is {low} to {high} hours.", low=low, high=high)
        )
    elif top.least < top.most:
        low, high = words.chance(top.least), words.chance(top.most)
        sentences.append(
            tr("With every input at its best or worst, it is {low} to {high}.", low=low, high=high)
        )
    if figures.disagreements and figures.disagreements[0].swing > 0:
        event = plain_title(figures.disagreements[0].event)
        sentences.append(tr("The experts' disagreement on “{event}” matters most.", event=event))
    return " ".join(sentences)


def _facts(report: Report, analysis: Analysis) -> None:
    tree = analysis.tree
    top, at_end = analysis.decisive.gates[tree.top], analysis.gates[tree.top]
    _, scale = words.shown_unit(analysis.averaged is not None)
    facts: dict[str, object] = {
        tr("Hours out a year") if analysis.averaged else tr("Probability"): top.probability * scale
    }
    if top.least < top.most:
        facts[tr("Possible range")] = span(top.least * scale, top.most * scale)
    if top.percentiles[0] < top.percentiles[-1]:
        facts[tr("Monte Carlo, 5% to 95%")] = span(top.percentiles[0] * scale, top.percentiles[-1] * scale)
    if analysis.averaged:
        facts[tr("Probability at the end of the mission time")] = at_end.probability
    elif top.least < top.most:
        facts[tr("Fuzzy probability (centroid)")] = top.fuzzy_probability
    written = analysis.written
    report.facts({**facts, tr("Basic events"): len(written.events), tr("Gates"): len(written.gates)})


def _branches(report: Report, analysis: Analysis) -> None:
    tree, figures = analysis.tree, analysis.decisive
    events, rows = list(tree.events.values()), []
    unit, scale = words.shown_unit(analysis.averaged is not None)
    for name, shares in figures.branches.items():
        leading = [index for index in np.argsort(-shares.round(10), kind="stable")[:3] if shares[index] > 0]
        causes = "; ".join(f"{plain_title(events[i])} ({shares[i]:.0%})" for i in leading)
        rows.append([title_of(tree.gates[name]), figures.gates[name].probability * scale, causes])
    report.table([tr("Branch"), unit, tr("Main causes (Fussell-Vesely)")], rows)
