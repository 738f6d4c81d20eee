"""The charts of the fault tree report."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.disagreement import Disagreement
from qanat_engine.fault_tree.fuzzy import ALPHAS
from qanat_engine.fault_tree.gate_results import GateResult
from qanat_engine.fault_tree.markup import shorten
from qanat_engine.fault_tree.outages import Timeline
from qanat_engine.fault_tree.reports.words import plain_title, shown_unit
from qanat_engine.fault_tree.tables.units import MONTH, YEAR
from qanat_engine.reporting import charts
from qanat_engine.translation import tr

RANKED_IN_CHART, _LEADING = 15, 6
MAX_DRAWN_MOMENTS = 4000


def membership(results: dict[str, GateResult], *, in_hours: bool) -> Any:
    """Each gate's fuzzy number, with its crisp value, centroid, possible range and percentiles."""
    figure, axes = charts.new_figure(columns=len(results), height=3.7)
    unit, scale = shown_unit(in_hours)
    for axis, (name, result) in zip(np.atleast_1d(axes), results.items(), strict=True):
        x, y = (
            np.concatenate([result.lower, result.upper[::-1]]) * scale,
            np.concatenate([ALPHAS, ALPHAS[::-1]]),
        )
        axis.fill(x, y, color=charts.SKY, alpha=0.3, linewidth=0)
        axis.plot(x, y, color=charts.BLUE, label=tr("Fuzzy number"))
        axis.axvline(result.probability * scale, color="black", label=tr("Crisp result"))
        axis.axvline(result.fuzzy_probability * scale, color=charts.RED, linestyle="--", label=tr("Centroid"))
        ends = [result.least * scale, result.most * scale]
        axis.plot(
            ends,
            [-0.16] * 2,
            "|-",
            color=charts.ORANGE,
            linewidth=2.5,
            markersize=9,
            label=tr("Possible range"),
        )
        label = tr("Monte Carlo: 5th, 50th and 95th percentiles")
        axis.plot(
            result.percentiles * scale, [-0.07] * 3, "o-", color=charts.GREEN, linewidth=2.5, label=label
        )
        axis.set(
            xlabel=unit, ylabel=tr("Membership"), ylim=(-0.23, 1.05), yticks=[0, 0.5, 1], title=shorten(name)
        )
        axis.xaxis.set_major_formatter("{x:.4g}")
        axis.locator_params(axis="x", nbins=6)
    figure.legend(*axis.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def disagreements(found: list[Disagreement], result: float, *, in_hours: bool) -> Any:
    """For each event, the result from its lowest opinion to its highest."""
    found, (unit, scale) = found[:RANKED_IN_CHART], shown_unit(in_hours)
    figure, axis = charts.new_figure(height=1.3 + 0.26 * len(found))
    kinds = (
        (True, charts.RED, tr("Answers that do not overlap")),
        (False, charts.SKY, tr("Answers that overlap")),
    )
    for conflict, colour, label in kinds:
        if lines := [line for line, each in enumerate(found) if each.is_conflict == conflict]:
            ends = np.array([(found[line].if_lowest, found[line].if_highest) for line in lines]) * scale
            axis.hlines(lines, *ends.T, color=colour, linewidth=9, label=label)
    axis.axvline(result * scale, color="black", label=tr("Crisp result"))
    axis.set_yticks(range(len(found)), [shorten(plain_title(each.event)) for each in found])
    axis.set(xlabel=unit, ylim=(len(found) - 0.4, -0.6))
    axis.xaxis.set_major_formatter("{x:.4g}")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def over_time(timeline: Timeline, *, in_hours: bool) -> Any:
    """The mean of each period with its range, and the value at each moment where that can be drawn."""
    figure, axis = charts.new_figure(height=3.4)
    end, (unit, scale) = timeline.edges[-1], shown_unit(in_hours)
    step, label = (
        (YEAR, tr("Years")) if end > 3 * YEAR else (MONTH, tr("Months")) if end > MONTH else (1, tr("Hours"))
    )
    edges = timeline.edges / step
    if np.any(timeline.least < timeline.most):
        band = {"fill": True, "color": charts.SKY, "alpha": 0.25, "label": tr("Possible range")}
        axis.stairs(timeline.most * scale, edges, baseline=timeline.least * scale, **band)
    if len(timeline.times) <= MAX_DRAWN_MOMENTS or not in_hours:
        some = slice(None, None, 1 + len(timeline.times) // MAX_DRAWN_MOMENTS)
        style = {"color": charts.GREY, "linewidth": 0.9} if in_hours else {"color": charts.BLUE}
        axis.plot(
            timeline.times[some] / step,
            timeline.probabilities[some] * scale,
            label=tr("At each moment"),
            **style,
        )
    if in_hours:
        style = {"color": charts.BLUE, "linewidth": 2.2, "zorder": 3}
        axis.stairs(timeline.means * scale, edges, baseline=None, label=tr("Mean of each period"), **style)
    axis.set(xlabel=label, ylabel=unit, xlim=(0, edges[-1]), ylim=(0, None))
    axis.yaxis.set_major_formatter("{x:.4g}")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def leading_causes(analysis: Analysis) -> Any:
    """For the opening page: the share of the result that goes with each event."""
    events, shares = list(analysis.tree.events.values()), np.nan_to_num(analysis.ranking.crisp.fussell_vesely)
    shown = sorted(analysis.ranking.order, key=lambda index: -shares[index])[:_LEADING]
    figure, axis = charts.new_figure(height=0.8 + 0.3 * len(shown))
    axis.barh(range(len(shown)), shares[shown], color=charts.RED)
    axis.set_yticks(range(len(shown)), [shorten(plain_title(events[index])) for index in shown])
    axis.set(ylim=(len(shown) - 0.4, -0.6))
    axis.xaxis.set_major_formatter("{x:.0%}")
    return figure


def rankings(analysis: Analysis) -> Any:
    """The leading events under the three measures, side by side."""
    ranking, events = analysis.ranking, list(analysis.tree.events.values())
    # The leaders under the other measures are shown too, however low they rank by this one.
    leaders = {i for ranks in ranking.ranks.values() for i in sorted(ranking.order, key=ranks.item)[:3]}
    shown = [
        index for place, index in enumerate(ranking.order) if place < RANKED_IN_CHART or index in leaders
    ]
    measures = (
        (tr("Fussell-Vesely"), ranking.crisp.fussell_vesely, charts.RED),
        (tr("Birnbaum"), ranking.crisp.birnbaum, charts.BLUE),
        (tr("Fuzzy importance (FIM)"), ranking.fim, charts.GREEN),
    )
    figure, axes = charts.new_figure(columns=3, width=9.6, height=1.0 + 0.26 * len(shown))
    for axis, (title, values, colour) in zip(axes, measures, strict=True):
        axis.barh(range(len(shown)), np.nan_to_num(values[shown]), color=colour)
        axis.set(title=title, yticks=[], ylim=(len(shown) - 0.4, -0.6))
        axis.xaxis.set_major_formatter("{x:.3g}")
        axis.locator_params(axis="x", nbins=3)
    axes[0].set_yticks(range(len(shown)), [shorten(plain_title(events[index])) for index in shown])
    return figure
