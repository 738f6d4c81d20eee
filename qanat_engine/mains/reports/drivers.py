"""The parts of the break-rate report that say why: factors, break history and the genetic search."""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.mains.backtest import Fit
from qanat_engine.mains.effects import Effect, partial_effects
from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.inputs import Input
from qanat_engine.mains.neural.model import Neural
from qanat_engine.mains.projection import HIGH, LOW, MIDDLE
from qanat_engine.mains.regression import Regression
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr

_MOST_PAST_BREAKS = 3
_MOST_CLASSES = 8


def input_name(item: Input) -> str:
    return {"length": tr("Length (m)"), "age": tr("Age (years)")}.get(item.source, item.name)


def add_ageing(report: Report, fit: Fit) -> None:
    projection, training = fit.forecaster.projection, fit.training
    mains = training.mains
    if projection is None or np.isnan(mains.laid).all():
        return
    ageing = projection.ageing
    rows: list[list[Any]] = []
    names = [] if ageing.column is None else training.inputs[ageing.column].categories or []
    classes, ages = ageing.classes(training.coded), ageing.ages(mains.laid, projection.start)
    for code, name in enumerate([*names, tr("Other mains") if names else tr("All mains")]):
        own = (classes == code) & mains.in_service
        if own.any():
            age = np.array([np.average(ages[own], weights=mains.km[own])])
            low, middle, high = (
                projection.worn(age, np.array([code]), np.array([10.0]), side).item() - 1
                for side in (LOW, MIDDLE, HIGH)
            )
            rows.append(
                [name, mains.km[own].sum(), round(age[0]), f"{middle:.0%}", f"{low:.0%} – {high:.0%}"]
            )
    report.heading(tr("How the mains age"))
    header = [
        tr("Mains"),
        tr("Length (km)"),
        tr("Mean age (years)"),
        tr("More breaks in ten years"),
        tr("Range"),
    ]
    report.table(header, sorted(rows, key=lambda row: -row[1])[:_MOST_CLASSES])
    report.paragraph(
        tr(
            "These figures compare older with younger mains in the same years. The network's own totals bear "
            "out {pace:.0%} of that ageing, so the forecast starts at this pace and nears the full one over "
            "the following decades.",
            pace=projection.level.pace,
        )
    )


def add_effects(report: Report, fit: Fit) -> None:
    effects = partial_effects(fit.forecaster, fit.training)
    if not effects:
        return
    report.heading(tr("Each factor's effect"))
    columns = min(len(effects), 3)
    rows = -(-len(effects) // columns)
    figure, axes = charts.new_figure(columns=columns, rows=rows, height=2.5 * rows)
    panels = np.ravel(axes)
    for panel, effect in zip(panels, effects, strict=False):
        _draw_effect(panel, effect, max(item.ratios.max() for item in effects))
    for panel in panels[len(effects) :]:
        panel.set_visible(False)
    for panel in panels[::columns]:
        panel.set_ylabel(tr("Times the usual rate"))
    report.figure(
        figure,
        tr(
            "The rate if every main had this value and kept its others, strongest factor first. These are "
            "associations: materials laid in different decades cannot be told fully apart from age."
        ),
    )


def _draw_effect(panel: Any, effect: Effect, highest: float) -> None:
    if effect.input.categories:
        places = np.arange(len(effect.values))
        panel.bar(places, effect.ratios)
        panel.set_xticks(places, [name[:20] for name in effect.values], rotation=30, ha="right")
    else:
        panel.plot(effect.values, effect.ratios, "o-", markersize=3)
    panel.axhline(1, color=charts.GREY, linewidth=0.8, linestyle=":")
    panel.set(title=input_name(effect.input), ylim=(0, 1.08 * highest))


def add_history_weights(report: Report, fit: Fit) -> None:
    test, regression = fit.back_test, fit.forecaster.members.get("regression")
    if test is None:
        return
    report.heading(tr("What past breaks tell"))
    past = np.minimum(np.ceil(test.earlier.breaks.sum(axis=1) - 1e-9), _MOST_PAST_BREAKS).astype(int)
    exposure = test.mains.km * test.later.watched.sum(axis=1)
    rows = []
    for count in np.unique(past).tolist():
        group = past == count
        rates = [
            part[group].sum() / exposure[group].sum() for part in (test.expected(fit.method), test.observed)
        ]
        rows.append([f"{count}+" if count == _MOST_PAST_BREAKS else count, int(group.sum()), *rates])
    report.table(
        [tr("Past breaks"), tr("Mains"), tr("Predicted"), tr("Observed")],
        rows,
        tr("Later breaks per km and year in the back-test"),
    )
    if isinstance(regression, Regression):
        report.paragraph(
            tr(
                "In the regression, k is {k:.2g} for a main of 100 m: the lower it is, the more a main's own "
                "breaks count. Their weight fades by {fading:.0%} a year.",
                k=regression.k,
                fading=regression.fading,
            )
        )


def add_evolution(report: Report, fit: Fit) -> None:
    tried = [fit.forecaster, *([fit.back_test.forecaster] if fit.back_test else [])]
    for forecaster in tried:
        network = forecaster.members.get("neural")
        if isinstance(network, Neural):
            report.heading(tr("The neural network"))
            if forecaster is not fit.forecaster:
                report.paragraph(
                    tr("This network was evolved for the back-test, and is not part of the forecast.")
                )
            _describe_network(report, network, forecaster)
            return


def _describe_network(report: Report, network: Neural, forecaster: Forecaster) -> None:
    search = network.search
    report.facts(
        {
            tr("Neurons in each hidden layer"): " – ".join(
                str(len(matrix)) for matrix in network.matrices[:-1]
            ),
            tr("Records"): search["records"],
            tr("Generations"): len(search["training_errors"]),
            tr("Error on the 5% test records"): search["test_error"],
        }
    )
    chosen = zip(forecaster.inputs, network.chosen, strict=True)
    report.table(
        [tr("Input"), tr("The search's choice")],
        [[input_name(item), tr("Kept") if kept else tr("Dropped")] for item, kept in chosen],
        tr("The inputs that matter"),
    )
    report.paragraph(
        tr("A dropped input may still have a weak effect, or one that a kept input stands in for.")
    )
    figure, axes = charts.new_figure(height=2.8)
    generations = np.arange(1, len(search["training_errors"]) + 1)
    axes.plot(generations, search["training_errors"], label=tr("Training records (80%)"))
    axes.plot(generations, search["validation_errors"], "--", label=tr("Held-out records (15%)"))
    axes.axvline(search["generation"], color=charts.GREY, linestyle=":", label=tr("The network kept"))
    axes.set(xlabel=tr("Generation"), ylabel=tr("Mean squared error"), ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=3)
    captions = {
        "generations": tr("Evolution ran to its last generation."),
        "error rose": tr("Evolution stopped because the held-out error rose."),
        "converged": tr("Evolution stopped because the best network no longer improved."),
    }
    report.figure(figure, captions[search["stop"]])
