"""The report on a layer of assets."""

from __future__ import annotations

from collections import Counter

import numpy as np

from qanat_engine.fault_tree.assets import AssetResults
from qanat_engine.fault_tree.markup import shorten
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.reports.plant import title_of
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr

WORST = 20


def fleet_report(tree: FaultTree, assets: Table, results: AssetResults, feedback: Feedback) -> str:
    report = Report(tr("Fault tree for each asset: {top}", top=title_of(tree.gates[tree.top])))
    evaluated = np.flatnonzero(~np.isnan(results.probability))
    report.facts(
        {tr("Assets evaluated"): len(evaluated), tr("Expected to fail"): results.probability[evaluated].sum()}
    )
    if len(evaluated):
        worst = evaluated[np.argsort(-results.probability[evaluated], kind="stable")[:WORST]]
        _worst_assets(report, tree, assets, results, worst.tolist())
        report.heading(tr("Main causes"))
        causes = Counter(cause for cause in results.cause if cause).most_common(WORST)
        rows = [[title_of(tree.events[name]), count] for name, count in causes]
        report.table([tr("Event"), tr("Assets where it leads")], rows)
    return report.render(feedback)


def _worst_assets(
    report: Report, tree: FaultTree, assets: Table, results: AssetResults, worst: list[int]
) -> None:
    field = assets.find("name", "نام", "asset_id", "plant_id", "id", "code", "شناسه")
    ids = assets.texts(field) if field else [None] * len(assets)
    names = [ids[row] or tr("Feature {feature}", feature=assets.feature_ids[row]) for row in worst]
    figure, axis = charts.new_figure(height=1.3 + 0.24 * len(worst))
    lines = range(len(worst))
    axis.hlines(
        lines,
        results.low[worst],
        results.high[worst],
        color=charts.SKY,
        linewidth=5,
        label=tr("Possible range"),
    )
    axis.plot(results.probability[worst], lines, "o", color="black", label=tr("Crisp probability"))
    axis.set_yticks(lines, [shorten(name) for name in names])
    axis.set(xlabel=tr("Probability"), ylim=(len(worst) - 0.4, -0.6), xlim=(0, None))
    figure.legend(loc="outside lower center", ncols=2)
    report.heading(tr("The assets most likely to fail"))
    report.figure(figure)
    rows = []
    for name, row in zip(names, worst, strict=True):
        cause = results.cause[row]
        numbers = [results.probability[row], results.fuzzy_probability[row]]
        rows.append([name, *numbers, cause and title_of(tree.events[cause]), results.share[row]])
    report.table(
        [tr("Asset"), tr("Probability"), tr("Centroid"), tr("Main cause"), tr("Fussell-Vesely")], rows
    )
