"""The charts of the global resilience analysis."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.reporting import charts
from qanat_engine.resilience.comparison import Comparison
from qanat_engine.resilience.gra import Analysis
from qanat_engine.translation import tr


def curve_figure(analysis: Analysis) -> Any:
    figure, (left, right) = charts.new_figure(columns=2, height=4.2)
    lowest, mean, highest = analysis.curve().T
    levels = np.arange(len(mean))
    points = [(len(found), outcome.res) for found, outcome in analysis.scenarios.items() if outcome.stable]
    left.fill_between(levels, lowest, highest, color=charts.SKY, alpha=0.25, linewidth=0)
    left.scatter(
        *np.reshape(points, (-1, 2)).T, s=6, color=charts.GREY, alpha=0.5, linewidths=0, rasterized=True
    )
    left.plot(levels, highest, "--", color=charts.GREEN, label=tr("Highest resilience"))
    left.plot(levels, mean, color=charts.BLUE, linewidth=2.2, label=tr("Mean resilience"))
    left.plot(levels, lowest, "-.", color=charts.RED, label=tr("Lowest resilience"))
    right.stackplot(
        levels,
        np.nan_to_num([analysis.mean_volumes("added"), analysis.mean_volumes("spill")]),
        colors=[charts.ORANGE, charts.PURPLE],
        labels=[tr("Mean added flood (m³)"), tr("Mean spill (m³)")],
        alpha=0.8,
    )
    right.plot(levels, analysis.largest_volumes("lost"), "-.", color=charts.RED, label=tr("Worst scenario"))
    _finish(left, right, np.nanmin(lowest))
    return figure


def comparison_figure(comparison: Comparison, first_name: str) -> Any:
    figure, (left, right) = charts.new_figure(columns=2, height=4.2)
    models = (
        (comparison.first, tr("First model: {name}", name=first_name), charts.GREY, "--"),
        (comparison.second, tr("Second model: {text}", text=comparison.name), charts.BLUE, "-"),
    )
    curves = [(analysis.curve()[:, 1], analysis.mean_volumes("lost")) for analysis, *_ in models]
    levels = np.arange(len(curves[0][0]))
    for axes, (before, after) in zip((left, right), zip(*curves)):
        axes.fill_between(levels, before, after, color=charts.SKY, alpha=0.25, linewidth=0)
        for values, (_, label, colour, line) in zip((before, after), models):
            axes.plot(levels, values, line, color=colour, linewidth=2.2, label=label)
    _finish(left, right, np.nanmin([res for res, _ in curves]))
    return figure


def _finish(left: Any, right: Any, lowest: float) -> None:
    margin = max(0.05 * (1 - lowest), 0.001)
    left.set(ylabel=tr("Resilience (0 to 1)"), ylim=(lowest - margin, 1 + margin))
    right.set(ylabel=tr("Added flood and spill (m³)"), ylim=(0, None))
    for axes in (left, right):
        axes.set_xlabel(tr("Pipes blocked"))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1))
