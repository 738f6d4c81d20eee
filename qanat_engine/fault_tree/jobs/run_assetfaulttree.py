"""The job behind `qanat:assetfaulttree`."""

from __future__ import annotations

import numpy as np

from qanat_engine.fault_tree.assets import evaluate_assets
from qanat_engine.fault_tree.jobs.loading import load_tree, warn_unused_cost
from qanat_engine.fault_tree.reports.words import plain_title
from qanat_engine.fault_tree.requests import AssetFaultTree
from qanat_engine.fault_tree.result_tables import hour_columns
from qanat_engine.feedback import Feedback
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr


def run(request: AssetFaultTree, feedback: Feedback) -> Result:
    assets, (tree, scale) = request.input, load_tree(request, feedback)
    results = evaluate_assets(
        tree, assets, scale, max_nodes=request.max_nodes, year=request.year, feedback=feedback.part(0.05, 0.9)
    )
    if request.hour_cost and not results.has_hours:
        warn_unused_cost(feedback)
    causes = [cause and plain_title(results.tree.events[cause]) for cause in results.cause]
    result = Result(
        fields={
            "ft_prob": Column(results.probability, tr("Probability of failure")),
            "ft_fuzzy": Column(results.fuzzy_probability, tr("Fuzzy probability (centroid)")),
            "ft_low": Column(results.low, tr("Lowest possible")),
            "ft_high": Column(results.high, tr("Highest possible")),
            "ft_cause": Column(results.cause, tr("Main cause"), "text"),
            "ft_label": Column(causes, tr("Main cause, in words"), "text"),
            "ft_share": Column(results.share, tr("Main cause's share (Fussell-Vesely)")),
            "ft_own": Column(results.own_values, tr("Events with the asset's own value"), "integer"),
            **hour_columns(
                results.hours, results.hours_low, results.hours_high, ("ft_hours", "ft_h_low", "ft_h_high")
            ),
        },
        values={"HOURS_OUT": float(np.nansum(results.hours)) if results.has_hours else None},
    )
    if request.report:
        from qanat_engine.fault_tree.reports.fleet import fleet_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = fleet_report(tree, assets, results, feedback, request.hour_cost)
    return result
