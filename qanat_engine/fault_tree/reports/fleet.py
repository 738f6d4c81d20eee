"""The report on a layer of assets."""

from __future__ import annotations

from collections import Counter

import numpy as np

from qanat_engine.fault_tree.assets import AssetResults
from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.markup import shorten
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.reports import opening, words
from qanat_engine.fault_tree.reports.components import add_components
from qanat_engine.fault_tree.reports.words import plain_title, rounded, span, title_of
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr

WORST = 20


def fleet_report(
    tree: FaultTree, assets: Table, results: AssetResults, feedback: Feedback, hour_cost: float | None = None
) -> str:
    """Assets are ranked by their hours out where there are any, and else by their probability."""
    report = Report(tr("Fault tree for each asset: {top}", top=title_of(tree.gates[tree.top])))
    figures = np.array(
        (results.hours, results.hours_low, results.hours_high)
        if results.has_hours
        else (results.probability, results.low, results.high)
    )
    ranked = np.flatnonzero(~np.isnan(figures[0]))
    evaluated = int(np.count_nonzero(~np.isnan(results.probability)))
    worst = ranked[np.argsort(-figures[0, ranked], kind="stable")[:WORST]].tolist()
    field = assets.find("name", "نام", "asset_id", "plant_id", "station_id", "station", "id", "code", "شناسه")
    ids = assets.texts(field) if field else [None] * len(assets)
    names = {row: ids[row] or tr("Feature {feature}", feature=assets.feature_ids[row]) for row in worst}
    _summary(report, results, figures[0], names, hour_cost)
    total = tr("Hours out a year") if results.has_hours else tr("Expected to fail")
    report.facts({tr("Assets evaluated"): evaluated, total: figures[0, ranked].sum()})
    if worst:
        _worst_assets(report, results, figures[:, worst], names)
        report.heading(tr("Main causes"))
        causes = Counter(cause for cause in results.cause if cause).most_common(WORST)
        rows = [[title_of(results.tree.events[name]), count] for name, count in causes]
        report.table([tr("Event"), tr("Assets where it leads")], rows)
    add_components(report, tree)
    return report.render(feedback)


def _summary(
    report: Report, results: AssetResults, values: Floats, names: dict[int, str], hour_cost: float | None
) -> None:
    if not names:
        report.summary(found=tr("No asset could be evaluated."), action="", trust="")
        return
    tree, (row, name), total = results.tree, next(iter(names.items())), float(np.nansum(values))
    slots = {
        "top": plain_title(tree.gates[tree.top]),
        "count": np.count_nonzero(~np.isnan(values)),
        "name": name,
    }
    cost = ""
    if results.has_hours:
        found = tr(
            "“{top}”: over {count} assets, expect this for about {total} hours a year in all. The worst is "
            "{name}, with {worst} hours.",
            total=rounded(total),
            worst=rounded(values[row]),
            **slots,
        )
        cost = opening.yearly_cost(total, hour_cost) if hour_cost else opening.unknown_cost()
    else:
        found = tr(
            "“{top}”: expect this at about {total} of {count} assets. The likeliest is {name}, with a chance "
            "of {worst}.",
            total=rounded(total, 2),
            worst=words.chance(values[row]),
            **slots,
        )
    action = tr("No single event, if ruled out, would make this less likely.")
    if cause := results.cause[row]:
        action = tr(
            "Start at {name}. Ruling out “{event}” there would take away {share:.0%} of its figure.",
            name=name,
            event=plain_title(tree.events[cause]),
            share=results.share[row],
        )
    report.summary(found=found, action=action, cost=cost, trust=opening.untested())


def _worst_assets(report: Report, results: AssetResults, figures: Floats, names: dict[int, str]) -> None:
    (values, low, high), (unit, _) = figures, words.shown_unit(results.has_hours)
    figure, axis = charts.new_figure(height=1.3 + 0.24 * len(names))
    lines = range(len(names))
    axis.hlines(lines, low, high, color=charts.SKY, linewidth=5, label=tr("Possible range"))
    axis.plot(values, lines, "o", color="black", label=tr("Crisp result"))
    axis.set_yticks(lines, [shorten(name) for name in names.values()])
    axis.set(xlabel=unit, ylim=(len(names) - 0.4, -0.6), xlim=(0, None))
    figure.legend(loc="outside lower center", ncols=2)
    title = (
        tr("The assets that are out the longest")
        if results.has_hours
        else tr("The assets most likely to fail")
    )
    report.figure(figure, title, lead=True)
    report.heading(title)
    rows = []
    for line, (row, name) in enumerate(names.items()):
        cause = results.cause[row]
        event = cause and title_of(results.tree.events[cause])
        rows.append([name, values[line], span(low[line], high[line]), event, results.share[row]])
    report.table([tr("Asset"), unit, tr("Possible range"), tr("Main cause"), tr("Fussell-Vesely")], rows)
