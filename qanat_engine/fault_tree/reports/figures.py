"""The charts of the fault tree report."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.fault_tree.analysis import Analysis, GateResult
from qanat_engine.fault_tree.fuzzy import ALPHAS
from qanat_engine.fault_tree.markup import shorten
from qanat_engine.reporting import charts
from qanat_engine.translation import tr

RANKED_IN_CHART = 15


def membership(results: dict[str, GateResult]) -> Any:
    """Each gate's fuzzy number, with its crisp value, centroid and Monte Carlo percentiles."""
    figure, axes = charts.new_figure(columns=len(results), height=3.5)
    for axis, (name, result) in zip(np.atleast_1d(axes), results.items(), strict=True):
        x, y = np.concatenate([result.lower, result.upper[::-1]]), np.concatenate([ALPHAS, ALPHAS[::-1]])
        axis.fill(x, y, color=charts.SKY, alpha=0.3, linewidth=0)
        axis.plot(x, y, color=charts.BLUE, label=tr("Fuzzy number"))
        axis.axvline(result.probability, color="black", label=tr("Crisp probability"))
        axis.axvline(result.fuzzy_probability, color=charts.RED, linestyle="--", label=tr("Centroid"))
        label = tr("Monte Carlo: 5th, 50th and 95th percentiles")
        axis.plot(result.percentiles, [0.06] * 3, "o-", color=charts.GREEN, linewidth=2.5, label=label)
        axis.set(xlabel=tr("Probability"), ylabel=tr("Membership"), ylim=(0, 1.05), title=shorten(name))
        axis.xaxis.set_major_formatter("{x:.4g}")
        axis.locator_params(axis="x", nbins=6)
    figure.legend(*axis.get_legend_handles_labels(), loc="outside lower center", ncols=4)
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
    axes[0].set_yticks(
        range(len(shown)), [shorten(events[index].label or events[index].name) for index in shown]
    )
    return figure
