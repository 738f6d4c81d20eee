"""The report on a break-rate model: its forecast, its back-test and what drives it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter

from qanat_engine.mains.backtest import BackTest, Fit
from qanat_engine.mains.forecast import method_name
from qanat_engine.mains.outlook import Outlook
from qanat_engine.mains.record_years import year_label
from qanat_engine.mains.reports.drivers import add_ageing, add_effects, add_evolution, add_history_weights
from qanat_engine.mains.reports.forecast import add_totals, add_worst_mains, add_yearly_totals
from qanat_engine.mains.verdict import Verdict
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

_TOP_SHARES = np.array([0.05, 0.1, 0.2])


def breakrate_report(
    fit: Fit, outlook: Outlook, ids: np.ndarray, geometries: np.ndarray, trust: Trust
) -> Report:
    report, history = Report(tr("Break forecast for water mains")), fit.training.history
    if fit.back_test:
        verdict = Verdict.of(fit.back_test, fit.method)
        tested = tr(
            "Tested on past years, the tenth that it ranked worst had {share:.0%} of the breaks. Going by "
            "age or past breaks alone found {simple:.0%}.",
            share=verdict.share,
            simple=verdict.simple,
        )
        add_totals(report, outlook, trust, tested)
        _add_verdict(report, verdict)
    else:
        add_totals(report, outlook, trust)
        report.verdict(tr("The records are too thin for a back-test, so this forecast is untested."), "bad")
    report.paragraph(
        tr(
            "Method: {method}, trained on {count:,.0f} breaks from {first} to {last}.",
            method=" + ".join(map(method_name, fit.forecaster.members)),
            count=history.breaks.sum(),
            first=year_label(history.start),
            last=year_label(history.end) - 1,
        )
    )
    add_yearly_totals(report, outlook, fit)
    add_worst_mains(report, outlook, ids, geometries)
    if fit.back_test:
        _add_back_test(report, fit.back_test, fit.method)
    add_ageing(report, fit)
    add_effects(report, fit)
    add_history_weights(report, fit)
    add_evolution(report, fit)
    return report


def _add_verdict(report: Report, verdict: Verdict) -> None:
    level = verdict.trust().level
    report.verdict(
        tr(
            "In the back-test, the 10% of length ranked worst had {share:.0%} of the later breaks (give or "
            "take {error:.0f} points). The best simple ranking, by age or by past breaks, found "
            "{simple:.0%}.",
            share=verdict.share,
            error=100 * verdict.margin,
            simple=verdict.simple,
        )
        + " "
        + tr(
            "The back-test forecast {expected:,.0f} breaks where {observed:,.0f} occurred.",
            expected=verdict.expected,
            observed=verdict.observed,
        ),
        "bad"
        if level == "none"
        else "good"
        if level == "good" and verdict.share > verdict.simple
        else "caution",
    )


def _add_back_test(report: Report, test: BackTest, method: str) -> None:
    report.heading(tr("Back-test"))
    report.paragraph(
        tr(
            "Each method was trained on the years before {first}, and judged on the {count:,.0f} breaks of "
            "{first} to {last}. Lower deviance is better. When the method is chosen here, its figures "
            "flatter it a little.",
            first=year_label(test.later.start),
            last=year_label(test.later.end) - 1,
            count=test.observed.sum(),
        )
    )
    rows = []
    for name, scores in {**test.rates, **test.simple_scores()}.items():
        totals = [test.expected(name).sum(), test.deviance(name)] if name in test.rates else [None, None]
        shares = [f"{share:.1%}" for share in test.capture(scores, _TOP_SHARES)]
        rows.append([method_name(name) + (" ✓" if name == method else ""), *shares, *totals])
    tops = [tr("Top {share:.0%}", share=share) for share in _TOP_SHARES]
    report.table(
        [tr("Method"), *tops, tr("Predicted breaks"), tr("Deviance")],
        rows,
        tr("Share of the later breaks on the length ranked worst"),
    )
    report.figure(
        _capture_figure(test, method),
        tr(
            "Left: the capture curve. Right: breaks in ten groups of equal length, from lowest to highest "
            "forecast."
        ),
    )


def _capture_figure(test: BackTest, method: str) -> Any:
    figure, (curve, groups) = charts.new_figure(columns=2, height=3.9)
    shares = np.linspace(0, 1, 201)
    curve.plot(shares, test.capture(test.rates[method], shares), linewidth=2.2, label=method_name(method))
    for (name, scores), dashes in zip(test.simple_scores().items(), ("--", "-."), strict=False):
        curve.plot(shares, test.capture(scores, shares), dashes, label=method_name(name))
    curve.plot([0, 1], [0, 1], ":", color=charts.GREY, label=tr("Chance"))
    curve.set(xlabel=tr("Share of length, worst first"), ylabel=tr("Share of later breaks"))
    for axis in (curve.xaxis, curve.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    curve.legend(loc="lower right")
    order = np.argsort(test.rates[method], kind="stable")
    group = np.minimum(10 * np.cumsum(test.mains.km[order]) / test.mains.km.sum(), 9).astype(int)
    places = np.arange(1, 11)
    groups.bar(places, np.bincount(group, test.observed[order], 10), color=charts.GREY, label=tr("Observed"))
    groups.plot(places, np.bincount(group, test.expected(method)[order], 10), "o-", label=tr("Predicted"))
    groups.set(xlabel=tr("Group"), ylabel=tr("Breaks"), xticks=places)
    groups.legend()
    return figure
