"""The report on budgets: the steady one, one chart, and then the figures behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from qanat_engine.reporting import Report, charts
from qanat_engine.reporting.money import money_text
from qanat_engine.strategy.network import Network
from qanat_engine.strategy.scenarios import Comparison, Scenario
from qanat_engine.strategy.simulation import LEAST_LIFE_YEARS
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence, untested_years

_COLOURS = (charts.ORANGE, charts.GREEN, charts.PURPLE, charts.SKY, charts.GREY)
_LONGEST_LIFE_YEARS = 150
_BUDGETS_ACROSS = 4  # a printed page
_SHORT_KM = 0.02
_TELLING_RISE = 1.05


@dataclass(frozen=True)
class _Words:
    network: Network
    currency: str

    @property
    def of_mains(self) -> bool:
        return self.network.kind == "mains"

    @property
    def measure(self) -> str:
        return tr("Breaks per year") if self.of_mains else tr("Share of length that is poor")

    def money(self, amount: float, digits: int | None = 3) -> str:
        return money_text(amount, self.currency, digits)

    def level(self, level: float) -> str:
        return f"{level:,.{0 if level >= 10 else 1}f}" if self.of_mains else f"{level:.1%}"

    def budget(self, scenario: Scenario, steady: Scenario | None) -> str:
        if scenario.budget == 0:
            return tr("Do nothing")
        amount = self.money(scenario.budget, None)
        return tr("{amount} (steady)", amount=amount) if scenario is steady else amount


def strategy_report(
    comparison: Comparison, network: Network, value: float, currency: str, trust: Trust
) -> Report:
    """`value` is the cost of renewing every pipe."""
    words, steady = _Words(network, currency), comparison.steady
    title = tr("Long-term budget for water mains") if words.of_mains else tr("Long-term budget for sewers")
    report = Report(title)
    shown = sorted({item.budget: item for item in (*comparison.asked, steady) if item}.items())
    scenarios = [scenario for _, scenario in shown]
    _summarise(report, comparison, words, trust)
    report.figure(
        _chart(scenarios, steady, words),
        tr(
            "The network under each yearly budget. The shading, for doing nothing and for the steady budget, "
            "holds nine outcomes in ten."
        ),
        lead=True,
    )
    _add_comparison(report, scenarios, steady, words)
    report.paragraph(
        tr(
            "Renewing all {km:,.0f} km would cost {value}. Prices are today's, with no inflation. Each "
            "year's money goes to the pipes with the most benefit per cost, and shows in the next year. No "
            "pipe is renewed twice within {years} years. Repairs, surveys and growth of the network are not "
            "included.",
            km=network.km.sum(),
            value=words.money(value),
            years=LEAST_LIFE_YEARS,
        )
    )
    _add_years(report, scenarios, steady, words)
    return report


def _summarise(report: Report, comparison: Comparison, words: _Words, trust: Trust) -> None:
    nothing, steady = comparison.asked[0], comparison.steady
    years = len(nothing.level)
    last = words.network.first_year + years - 1
    slots = {"now": words.level(nothing.level[0]), "then": words.level(nothing.level[-1]), "year": last}
    course = (
        tr(
            "The mains break about {now} times a year now. With no renewal, expect about {then} by {year}.",
            **slots,
        )
        if words.of_mains
        else tr(
            "About {now} of the sewers' length is poor now. With no renewal, expect about {then} by {year}.",
            **slots,
        )
    )
    lead = tr(
        "No budget holds today's level for {years} years: even new pipes would be worse by then.", years=years
    )
    action, cost = tr("Choose among the budgets below by the level that you can accept."), ""
    if steady and steady.budget:
        lead = tr(
            "Holding today's level until {year} takes {budget} a year.",
            year=last,
            budget=words.money(steady.budget),
        )
        km = float(steady.renewed_km.mean())
        action = tr(
            "Renew about {km:,.2f} km a year, {share:.2%} of the network, taking the worst pipes first.",
            km=km,
            share=km / words.network.km.sum(),
        )
        cost = tr(
            "About {total} over {years} years, at today's prices.",
            total=words.money(steady.spent.sum()),
            years=years,
        )
    elif steady:
        lead = tr("The records show no worsening, so today's level holds without renewal.")
    low, high = comparison.steady_range
    if low is not None and high is None:
        cost += " " + tr("If pipes age faster than expected, no budget may be enough.")
    elif low is not None and high:
        cost += " " + tr(
            "If pipes age more slowly or faster than expected, it takes from {low} to {high} a year.",
            low=words.money(low, 2),
            high=words.money(high, 2),
        )
    if trust.level == "none":
        action = tr("Do not set a budget by these figures until the forecast passes its test.")
    limits = [trust_sentence(trust), untested_years(), *(_cautions(steady, words) if steady else ())]
    report.summary(found=f"{lead} {course}", action=action, cost=cost.strip(), trust=" ".join(limits))


def _chart(scenarios: list[Scenario], steady: Scenario | None, words: _Words) -> Any:
    figure, axes = charts.new_figure(height=4.2)
    years = words.network.first_year + np.arange(len(scenarios[0].level))
    for place, scenario in enumerate(scenarios):
        label = words.budget(scenario, steady)
        if scenario.budget == 0 or scenario is steady:
            colour = charts.BLUE if scenario.budget else charts.RED
            axes.fill_between(years, scenario.low, scenario.high, color=colour, alpha=0.12, linewidth=0)
            axes.plot(years, scenario.level, color=colour, linewidth=2.6, label=label)
        else:
            turn, colour_index = divmod(place - 1, len(_COLOURS))
            dashes = ("--", "-.", ":")[turn % 3]
            axes.plot(years, scenario.level, linestyle=dashes, color=_COLOURS[colour_index], label=label)
    axes.axhline(
        scenarios[0].level[0], color="black", linewidth=0.7, linestyle=":", label=tr("Today's level")
    )
    axes.set(ylabel=words.measure, ylim=(0, None), xlim=(years[0], years[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    if not words.of_mains:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside right center", title=tr("Yearly budget"))
    return figure


def _cautions(steady: Scenario, words: _Words) -> Iterator[str]:
    km, first = words.network.km.sum(), words.network.first_year
    if steady.level.max() > _TELLING_RISE * steady.level[0]:
        yield tr(
            "On the steady budget, things get worse before they get better: the level reaches {level} in "
            "{year}.",
            level=words.level(steady.level.max()),
            year=first + int(steady.level.argmax()),
        )
    if steady.budget and (cycle := km / steady.renewed_km.mean()) > _LONGEST_LIFE_YEARS:
        yield tr(
            "The steady budget renews the whole network once in {years:,.0f} years, longer than pipes "
            "last. It is enough only while the worst can be picked out: expect to need more after "
            "{year}.",
            years=round(cycle, -1),
            year=first + len(steady.level) - 1,
        )
    if len(steady.first_km) and (short := float(np.mean(steady.first_km < _SHORT_KM))) > 0.25:
        yield tr(
            "{share:.0%} of the pipes renewed first are under 20 m long. Real projects also take in "
            "their neighbours, so treat the steady budget as a floor.",
            share=short,
        )


def _add_comparison(
    report: Report, scenarios: list[Scenario], steady: Scenario | None, words: _Words
) -> None:
    nothing = scenarios[0]
    last = words.network.first_year + len(nothing.level) - 1
    header = [
        tr("Yearly budget"),
        tr("Spent"),
        tr("Renewed (km)"),
        tr("Level in {year}", year=last),
        tr("Range"),
    ]
    rows = []
    for item in scenarios:
        limits = f"{words.level(item.low[-1])} – {words.level(item.high[-1])}"
        row = [words.budget(item, steady), words.money(item.spent.sum()), item.renewed_km.sum()]
        row += [words.level(item.level[-1]), limits]
        if words.of_mains:
            avoided = float((nothing.level - item.level).sum())
            row += [round(avoided), words.money(item.spent.sum() / avoided, 2) if avoided > 0 else None]
        rows.append(row)
    if words.of_mains:
        header += [tr("Breaks avoided"), tr("Spent per break avoided")]
    report.heading(tr("What each budget buys"))
    report.table(header, rows)


def _add_years(report: Report, scenarios: list[Scenario], steady: Scenario | None, words: _Words) -> None:
    def cells(item: Scenario) -> list[str]:
        levels = (map(words.level, parts) for parts in zip(item.level, item.low, item.high, strict=True))
        return [f"{level} ({low} – {high})" for level, low, high in levels]

    caption = tr("Year by year, with the range: {measure}", measure=words.measure)
    for start in range(0, len(scenarios), _BUDGETS_ACROSS):
        shown = scenarios[start : start + _BUDGETS_ACROSS]
        years = enumerate(zip(*map(cells, shown)), start=words.network.first_year)
        header = [tr("Year"), *(words.budget(item, steady) for item in shown)]
        report.table(header, [[str(year), *row] for year, row in years], caption, folded=True)
