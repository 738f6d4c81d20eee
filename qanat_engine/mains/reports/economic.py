"""The part of the timing report that says which mains are worth replacing, and when."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.reports.forecast import year_texts
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.economic import REACH_YEARS, EconomicYears
from qanat_engine.reporting import Report, maps
from qanat_engine.reporting.money import money_text
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_LISTED, _MARKED = 20, 5
_PERIOD_ENDS = np.array([0, 10, 30, REACH_YEARS - 1])


@dataclass(frozen=True)
class Findings:
    economic: EconomicYears
    ids: np.ndarray
    geometries: np.ndarray
    leak_due: np.ndarray


def add_economic_years(report: Report, findings: Findings, trust: Trust, costs: Costs, currency: str) -> None:
    economic = findings.economic
    mains, first = economic.future.mains, economic.first_year
    periods = np.where(mains.in_service, np.searchsorted(_PERIOD_ENDS, economic.waits), np.nan)
    _summarise(report, findings, periods, trust, costs, currency)
    labels = [tr("Renewal is due")]
    for before, end in zip(_PERIOD_ENDS[:-1], _PERIOD_ENDS[1:], strict=True):
        labels.append(tr("Renew from {first} to {last}", first=first + before + 1, last=first + end))
    labels.append(tr("Not within 100 years"))
    rows = []
    for period, label in enumerate(labels):
        own = periods == period
        rows.append(
            [label, int(own.sum()), mains.km[own].sum(), money_text(economic.costs[own].sum(), currency, 3)]
        )
    header = [tr("Economic year of renewal"), tr("Mains"), tr("Length (km)"), tr("Cost of renewal")]
    report.table(header, rows)
    gains = economic.saves - economic.costs * economic.economics.annuity
    listed = np.lexsort((-gains, economic.waits))[: min(_LISTED, int((~np.isnan(economic.waits)).sum()))]
    marks = {int(row): str(place) for place, row in enumerate(listed[:_MARKED], start=1)}
    story = {
        tr("Economic year of renewal"): year_texts(first + economic.waits),
        tr("Length (m)"): 1000 * mains.km,
        tr("Laid"): year_texts(mains.laid),
        tr("Breaks per km and year"): economic.future.now,
        tr("Cost of renewal"): economic.costs,
    }
    classes = len(labels) - 1 - periods
    if figure := maps.class_map(
        findings.geometries, classes, labels[::-1], marks, names=findings.ids, story=story
    ):
        report.figure(
            figure, tr("Each main's economic year. Numbers are places in the table below."), lead=True
        )
    if len(listed):
        _list_mains(report, findings, listed, currency)


def _summarise(
    report: Report, findings: Findings, periods: np.ndarray, trust: Trust, costs: Costs, currency: str
) -> None:
    economic, km = findings.economic, findings.economic.future.mains.km
    due, soon = periods == 0, periods == 1
    found = tr(
        "{count:,} mains, {km:,.1f} km of {total:,.0f} km, already cost more to keep than to replace. "
        "Another {soon:,.1f} km will within ten years.",
        count=int(due.sum()),
        km=km[due].sum(),
        total=km[~np.isnan(periods)].sum(),
        soon=km[soon].sum(),
    )
    action = tr("Go on repairing: no main is worth replacing yet for its breaks alone.")
    cost = []
    if due.any():
        action = tr("Plan to replace the mains that are due, starting with those listed below.")
        cost.append(
            tr(
                "Replacing them costs about {cost}, and saves about {saving} a year on breaks.",
                cost=money_text(economic.costs[due].sum(), currency, 3),
                saving=money_text(economic.saves[due].sum(), currency, 3),
            )
        )
    listening = float(km[findings.leak_due].sum())
    if listening:
        action += " " + tr("Searching for leaks pays on {km:,.1f} km.", km=listening)
        amount = money_text(listening * costs.survey, currency, 3)
        cost.append(tr("Searching for leaks costs about {cost} a year.", cost=amount))
    else:
        action += " " + tr("Searching for leaks does not pay at these prices.")
    if trust.level == "none":
        action = tr("Do not choose mains by these years until the break forecast passes its test.")
    report.summary(found=found, action=action, cost=" ".join(cost), trust=trust_sentence(trust))


def _list_mains(report: Report, findings: Findings, rows: np.ndarray, currency: str) -> None:
    economic, mains = findings.economic, findings.economic.future.mains

    def money(amounts: np.ndarray) -> list[str]:
        return [money_text(amount, currency, 3) for amount in amounts[rows]]

    columns = {
        "#": range(1, len(rows) + 1),
        tr("Main"): findings.ids[rows],
        tr("Length (m)"): 1000 * mains.km[rows],
        tr("Laid"): year_texts(mains.laid[rows]),
        tr("Breaks per km and year"): economic.future.now[rows],
        tr("Cost of renewal"): money(economic.costs),
        tr("Yearly payment for it"): money(economic.costs * economic.economics.annuity),
        tr("Yearly saving on breaks"): money(economic.saves),
        tr("Economic year of renewal"): year_texts(economic.first_year + economic.waits[rows]),
    }
    report.table(
        list(columns),
        zip(*columns.values(), strict=True),
        tr("The mains most worth replacing"),
        on_map=rows.tolist(),
    )
