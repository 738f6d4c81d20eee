"""The part of a report that shows a forecast: its summary, totals, map and the mains most likely to break."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from qanat_engine.mains.backtest import Fit
from qanat_engine.mains.forecast import Forecaster, method_name
from qanat_engine.mains.inputs import weighted_quantiles
from qanat_engine.mains.network import History
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.record_years import year_label
from qanat_engine.mains.scoring import capture
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.reporting.columns import percentages
from qanat_engine.reporting.money import priced_by_actions
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_LISTED = 20
_MARKED = 5
_CLASS_SHARES = np.array([0.4, 0.7, 0.85, 0.95])


def forecast_report(
    forecaster: Forecaster, outlook: Outlook, ids: np.ndarray, geometries: np.ndarray, trust: Trust
) -> Report:
    report = Report(tr("Break forecast from a saved model"))
    add_totals(report, outlook, trust)
    report.paragraph(
        tr(
            "Method: {method}, trained on records up to {year}. It was not tested on these mains in this "
            "run.",
            method=" + ".join(map(method_name, forecaster.members)),
            year=year_label(forecaster.timeline.end) - 1,
        )
    )
    add_yearly_totals(report, outlook)
    add_worst_mains(report, outlook, ids, geometries)
    return report


def add_totals(report: Report, outlook: Outlook, trust: Trust, tested: str = "") -> None:
    serving, total = outlook.mains.in_service, float(outlook.yearly.sum())
    km, rates, first = outlook.mains.km[serving], outlook.rates[serving], year_label(outlook.start)
    years = {"first": first, "last": first + outlook.horizon - 1}
    found = tr(
        "About {count:,.0f} breaks are expected from {first} to {last} on {km:,.0f} km of mains.",
        count=total,
        km=km.sum(),
        **years,
    )
    if outlook.limits:
        low, high = outlook.limits
        found += " " + tr(
            "The number will very likely lie between {low:,.0f} and {high:,.0f}.", low=low, high=high
        )
    action = tr(
        "Look first at the worst tenth of the network, {km:,.1f} km, where {share:.0%} of those breaks are "
        "expected.",
        km=km.sum() / 10,
        share=capture(rates, km, rates * km, [0.1])[0],
    )
    if trust.level == "none":
        action = tr(
            "Do not choose mains by this forecast. Add diameter, material, zone or street, and run it again."
        )
    limits = f"{trust_sentence(trust)} {tested}".strip()
    report.summary(found=found, action=action, cost=priced_by_actions(), trust=limits)
    report.facts(
        {
            tr("Mains"): len(km),
            tr("Length (km)"): float(km.sum()),
            tr("Expected breaks, {first} to {last}", **years): round(total) if total >= 10 else total,
            tr("Breaks per km and year"): float(rates @ km / km.sum()),
        }
    )


def add_yearly_totals(report: Report, outlook: Outlook, fit: Fit | None = None) -> None:
    figure, axes = charts.new_figure(height=3.0)
    history, first = outlook.history, year_label(outlook.start)
    if history and history.watched.any():
        _draw_past(axes, history, outlook)
    if fit and (test := fit.back_test):
        later = first + np.arange(-test.later.years, 0)
        forecast = np.where(test.later.watched.any(axis=0), test.expected_by_year(fit.method), np.nan)
        axes.plot(later, forecast, "o--", color=charts.ORANGE, markersize=4, label=tr("Back-test"))
    ahead = first + np.arange(outlook.horizon)
    axes.plot(ahead, outlook.yearly, "o-", color=charts.BLUE, markersize=4, label=tr("Forecast"))
    if outlook.yearly_limits is not None:
        axes.vlines(ahead, *outlook.yearly_limits, color=charts.BLUE, alpha=0.3, linewidth=5)
    axes.set(ylabel=tr("Breaks per year"), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    figure.legend(loc="outside upper center", ncols=4)
    report.figure(
        figure,
        tr(
            "Breaks on the mains of the layer. Nine years in ten should fall within the pale bars. A "
            "back-test covers only mains laid before it began."
        ),
    )


def _draw_past(axes: Any, history: History, outlook: Outlook) -> None:
    years, counts = year_label(history.start) + np.arange(history.years), history.breaks.sum(axis=0)
    axes.bar(years, counts, color=charts.GREY, alpha=0.45, label=tr("Observed"))
    if outlook.future:
        used = outlook.future.projection.level_years(history)
        axes.bar(years[used], counts[used], color=charts.GREY, label=tr("Years that set the level"))


def add_worst_mains(report: Report, outlook: Outlook, ids: np.ndarray, geometries: np.ndarray) -> None:
    mains, expected, rates = outlook.mains, outlook.expected, outlook.rates
    worst = np.argsort(-expected, kind="stable")[: min(_LISTED, mains.in_service.sum())]
    report.heading(tr("Where breaks are expected"))
    cuts = np.unique(weighted_quantiles(rates, mains.km, _CLASS_SHARES))
    edges = [np.nanmin(rates), *cuts, np.nanmax(rates)]
    labels = [f"{low:.2g} – {high:.2g}" for low, high in zip(edges[:-1], edges[1:], strict=True)]
    marks = {int(row): str(place) for place, row in enumerate(worst[:_MARKED], start=1)}
    classes = np.where(mains.in_service, np.searchsorted(cuts, rates), np.nan)
    story = {tr("Length (m)"): mains.km * 1000, tr("Laid"): year_texts(mains.laid)}
    if outlook.history is not None:
        past, last = outlook.history.past()
        story |= {tr("Past breaks"): past, tr("Year of the last break"): year_texts(last)}
    story |= {
        tr("Breaks per km and year"): rates,
        tr("Probability of a break"): percentages(-np.expm1(-expected)),
    }
    if figure := maps.class_map(geometries, classes, labels, marks, names=ids, story=story):
        caption = tr("Forecast breaks per km and year. Numbers are places in the table below.")
        report.figure(figure, caption, lead=True)
    columns = [(tr("Main"), ids), *mains.factors.items(), *story.items()]
    rows = ([place, *(cells[row] for _, cells in columns)] for place, row in enumerate(worst, start=1))
    header = ["#", *(label for label, _ in columns)]
    report.table(header, rows, tr("The mains most likely to break"), on_map=worst.tolist())


def year_texts(years: np.ndarray) -> np.ndarray:
    """As text, since a report would print the number 1985 as 1,985."""
    distinct, member = np.unique(np.floor(years), return_inverse=True)
    return np.array([None if np.isnan(year) else str(int(year)) for year in distinct], dtype=object)[member]
