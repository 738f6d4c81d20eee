"""The report's sections on the network and its validation."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_curve

from qanat_engine.probability.prediction import node_titles
from qanat_engine.probability.reports.drawing import draw_network
from qanat_engine.probability.structure import FAILED, UPPER_NODES
from qanat_engine.probability.training import Training
from qanat_engine.probability.validation import Validation
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr

_MOST_TABLE_ROWS = 25  # The BIF file holds them all.


def add_verdict(report: Report, validation: Validation | None) -> None:
    if validation is None:
        report.verdict(tr("The model is untested: there are too few inspected pipes."), "bad")
    else:
        report.verdict(*validation.verdict())


def add_network(report: Report, training: Training) -> None:
    network = training.network
    report.heading(tr("The Bayesian network"))
    if network.year:
        report.paragraph(
            tr(
                "It gives the chance that a pipe of a given kind showed a defect in {year}.",
                year=network.year,
            )
        )
    caption = tr(
        "Each factor (blue) shows the probability of failure in each of its classes, averaged over the other "
        "factors. Each failure node (orange) shows its overall probability."
    )
    report.figure(draw_network(network), caption)
    _add_table(report, training)


def _add_table(report: Report, training: Training) -> None:
    network, titles = training.network, node_titles()
    kinds, counts = np.unique(network.states(training.values), axis=0, return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:_MOST_TABLE_ROWS]
    nodes = [*(node for node in network.failure_nodes if node not in (*UPPER_NODES, FAILED)), FAILED]
    columns: list[tuple[str, Any]] = [
        # A missing class is -1, which takes the label that is added last.
        (titles.get(factor.name, factor.name), np.array([*network.scales[factor.name].labels, None])[states])
        for factor, states in zip(network.factors, kinds[commonest].T)
    ]
    columns.append((tr("Pipes"), counts[commonest]))
    for node in nodes:
        columns.append(
            (titles[node], [f"{chance:.1%}" for chance in network.posterior(kinds[commonest], node)])
        )
    caption = tr(
        "Probability table: the {shown} commonest of {total:,} kinds of pipe",
        shown=len(commonest),
        total=len(kinds),
    )
    report.table([title for title, _ in columns], zip(*(cells for _, cells in columns)), caption, folded=True)


def add_validation(report: Report, validation: Validation | None) -> None:
    if validation is None:
        return
    report.heading(tr("How well it predicts"))
    report.paragraph(
        tr(
            "The inspected pipes were split into five parts, and each part was predicted by models built "
            "from the other four. AUC is the chance that a failed pipe scores above a sound one: 0.5 is "
            "guessing and 1 is perfect. A lower Brier score is better; giving every pipe the average scores "
            "{brier:.3f}.",
            brier=validation.failed.var(),
        )
    )
    names = {
        "network": tr("Bayesian network"),
        "logistic": tr("Logistic regression"),
        "boosting": tr("Boosting"),
    }
    header = [
        tr("Model"),
        "AUC",
        tr("Brier score"),
        tr("Right: all"),
        tr("Right: failed"),
        tr("Right: sound"),
        tr("Mean"),
    ]
    rows = [
        [name, f"{validation.auc(model):.3f}", f"{validation.brier(model):.3f}"]
        + [f"{share:.1%}" for share in validation.accuracies(model)]
        for model, name in names.items()
    ]
    report.table(
        header, rows, tr("For the shares that are right, a probability of 50% or more counts as failed.")
    )
    caption = tr(
        "Left: the further above the diagonal, the better. Right: honest probabilities follow the diagonal."
    )
    report.figure(_curves(validation, names), caption)


def _curves(validation: Validation, names: dict[str, str]) -> Figure:
    figure, (ranking, calibration) = charts.new_figure(columns=2)
    steps = np.linspace(0, 1, 201)
    for model, name in names.items():
        chances, width = validation.predictions[model], 2.2 if model == "network" else 1.1
        false_alarms, found, _ = roc_curve(validation.failed, chances)
        ranking.plot(steps, np.interp(steps, false_alarms, found), label=name, linewidth=width)
        observed, predicted = calibration_curve(validation.failed, chances, n_bins=8, strategy="quantile")
        calibration.plot(predicted, observed, marker="o", markersize=3, linewidth=width)
    for axes in (ranking, calibration):
        axes.plot([0, 1], [0, 1], color=charts.GREY, linestyle=":", linewidth=1)
    ranking.set(xlabel=tr("Share of sound pipes flagged"), ylabel=tr("Share of failed pipes found"))
    calibration.set(xlabel=tr("Predicted probability"), ylabel=tr("Share that had failed"))
    ranking.legend(loc="lower right")
    return figure
