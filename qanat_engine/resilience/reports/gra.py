"""The report of the global resilience analysis."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from qanat_engine.feedback import examples
from qanat_engine.reporting.report import Report
from qanat_engine.resilience.blame import Blame
from qanat_engine.resilience.comparison import Comparison
from qanat_engine.resilience.gra import Analysis
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.reports import common
from qanat_engine.resilience.reports.common import res_text, volume_text
from qanat_engine.resilience.reports.curves import comparison_figure, curve_figure
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.translation import tr

_BLAME_CUTS = (0.02, 0.1, 0.25)
_RISE_NOTICED = 0.02  # of the curve's whole fall


def gra_report(
    simulator: Simulator,
    layers: ModelLayers,
    analysis: Analysis,
    blame: Blame,
    measure: str,
    comparison: Comparison | None,
) -> Report:
    report, curve = Report(tr("Global resilience analysis")), analysis.curve()
    _add_summary(report, simulator, analysis, blame, comparison)
    report.facts(
        {
            tr("Area under the mean curve"): res_text(analysis.areas()[1]),
            tr("Lowest resilience"): res_text(np.nanmin(curve)),
            tr("Resilience with nothing blocked"): res_text(analysis.unblocked.res),
            tr("Candidate pipes"): len(analysis.candidates),
            tr("Scenarios"): len(analysis.scenarios),
        }
    )
    if not all(outcome.stable for outcome in analysis.scenarios.values()):
        report.verdict(tr("Some scenarios were unstable and are left out, so the curve may be too hopeful."))
    elif not any(analysis.harms("lost").values()):
        report.verdict(
            tr("No scenario adds flooding or a spill: the network holds the water for this long."), "good"
        )
    if comparison:
        _add_comparison(report, simulator, comparison)
    _add_blame(report, simulator, layers, analysis, blame, measure, lead=not comparison)
    _add_curve(report, analysis)
    _add_worst(report, simulator, analysis)
    _add_sampling(report, analysis)
    common.add_method(report, simulator)
    return report


def _add_summary(
    report: Report, simulator: Simulator, analysis: Analysis, blame: Blame, comparison: Comparison | None
) -> None:
    names = [common.asset_name(simulator.network, asset) for asset in analysis.candidates]
    harms, inflow = analysis.harms("lost"), simulator.baseline.inflow_m3
    action = tr("Try a longer failure or a storm, to find where the limit lies.")
    if not harms:
        found, action = (
            tr("No failure could be simulated reliably."),
            tr("Have the model checked before using it."),
        )
    elif not any(harms.values()):
        found = tr(
            "None of the failures that could be simulated lets more sewage out: the sewers hold it for this "
            "long."
        )
    else:
        # Of scenarios that are much alike, the one with the fewest failures says most.
        worst = min(
            (c for c in harms if harms[c] >= 0.99 * max(harms.values())), key=lambda c: (len(c), -harms[c])
        )
        found = tr(
            "{count} pipes or pumps were made to fail, alone and together. At worst {volume} m³ of sewage "
            "escapes, {share:.0%} of what enters the sewers, with the failure of: {names}.",
            count=len(names),
            volume=volume_text(harms[worst]),
            share=harms[worst] / inflow,
            names=examples(names[i] for i in worst),
        )
        if first := [i for i in np.argsort(blame.ranks, kind="stable")[:3] if blame.shares[i] >= 0.05]:
            shares = (tr("{name} ({share:.0%})", name=names[i], share=blame.shares[i]) for i in first)
            action = tr("Protect first those that bear most of the blame: {names}.", names=", ".join(shares))
        else:
            action = tr(
                "No single pipe bears much of the blame, so upkeep of the whole network matters most."
            )
    sentences = [
        found,
        common.circumstances(simulator),
        *([_gain_sentence(comparison)] if comparison else []),
    ]
    report.summary(
        found=" ".join(sentences),
        action=action,
        trust=common.trust_sentence(simulator, analysis.scenarios.values()),
    )


def _gain_sentence(comparison: Comparison) -> str:
    saved = comparison.saved_m3("lost")
    usual = float(np.nanmean(comparison.first.mean_volumes("lost")[1:])) if np.isfinite(saved) else np.nan
    if not abs(saved) > 0.01 * usual:
        return tr("The second model lets out about as much sewage as the first.")
    volumes = {"after": volume_text(usual - saved), "before": volume_text(usual)}
    if saved > 0:
        return tr(
            "The second model does better: {after} m³ escapes in a mean scenario, against {before} m³.",
            **volumes,
        )
    return tr(
        "The second model does worse: {after} m³ escapes in a mean scenario, against {before} m³.", **volumes
    )


def _add_comparison(report: Report, simulator: Simulator, comparison: Comparison) -> None:
    report.heading(tr("What the second model gains"))
    report.facts(
        {
            tr("Gain in the area under the mean curve"): f"{comparison.gain:+.3f}",
            tr("Flood saved in a mean scenario (m³)"): comparison.saved_m3("added"),
            tr("Spill saved in a mean scenario (m³)"): comparison.saved_m3("spill"),
        }
    )
    if comparison.gain > 0 and -comparison.saved_m3("spill") > 0.25 * comparison.saved_m3("added") > 0:
        report.verdict(tr("Much of the gain in resilience is sewage that now spills in place of flooding."))
    caption = tr("The mean of the same scenarios in both models. The shaded area is the difference.")
    report.figure(comparison_figure(comparison, simulator.network.model.path.name), caption, lead=True)


def _add_blame(
    report: Report,
    simulator: Simulator,
    layers: ModelLayers,
    analysis: Analysis,
    blame: Blame,
    measure: str,
    lead: bool,
) -> None:
    assets, shares, network = analysis.candidates, blame.shares, simulator.network
    if not shares.any():
        return
    ranks, alone = blame.ranks.astype(int), analysis.sample.stable(1)
    order = np.argsort(ranks, kind="stable").tolist()
    report.heading(tr("Which pipes are to blame"))
    report.paragraph(
        tr(
            "A candidate's blame is the harm that it adds when it fails, averaged over every order in which "
            "the candidates could fail (its Shapley share). The harm counted is: {measure}.",
            measure=common.measure_name(measure),
        )
    )
    classes = dict.fromkeys(layers.conduit_numbers, 0) | dict(
        zip(assets, 1 + np.searchsorted(_BLAME_CUTS, shares))
    )
    labels = [tr("Not a candidate"), "< 2%", "2–10%", "10–25%", "> 25%"]
    marks = {assets[i]: str(ranks[i]) for i in order[:10] if shares[i] > _BLAME_CUTS[0]}
    story: dict[str, dict[int, Any]] = {
        tr("Rank"): dict(zip(assets, ranks.tolist())),
        tr("Share of the harm"): {k: f"{round(100 * share, 1) + 0:.1f}%" for k, share in zip(assets, shares)},
        tr("Added flood when alone (m³)"): {assets[i]: outcome.added_m3 for (i,), outcome in alone.items()},
        tr("Spill when alone (m³)"): {assets[i]: outcome.spill_m3 for (i,), outcome in alone.items()},
    }
    caption = tr("Each candidate's share of the harm. Numbers are ranks.")
    places = common.add_map(report, network, layers, classes, labels, marks, story, caption, lead)
    listed = [assets[i] for i in order[: common.LISTED]]
    header = [tr("What fails"), *story]
    rows = ([common.asset_name(network, k), *(column.get(k) for column in story.values())] for k in listed)
    caption = tr("Estimated from the simulated scenarios.") if blame.error else ""
    if shares.min() < -0.005:
        caption += " " + tr(
            "A share below 0 is a blockage that holds back water which would do harm further down."
        )
    if blame.is_offset:
        caption += " " + tr("The shares above 0 add up to 100%.")
    report.table(header, rows, caption.strip(), on_map=(places[k] for k in listed))


def _add_curve(report: Report, analysis: Analysis) -> None:
    curve, volumes = analysis.curve(), [analysis.mean_volumes(name) for name in ("added", "spill")]
    report.heading(tr("As more pipes block"))
    caption = tr("Resilience as pipes block. A wide band means that it matters much which pipes they are.")
    report.figure(curve_figure(analysis), caption)
    falling = np.fmin.accumulate(curve[:, :2])
    rises = np.nanmax(curve[:, :2] - falling, axis=0) > _RISE_NOTICED * np.maximum(
        curve[0, :2] - falling[-1], 0.01
    )
    if rises.any():
        report.verdict(
            tr(
                "A curve rises beyond level {level}, but more blockages do not make the network safer. Each "
                "blocked pipe stores sewage above it and starves the pipes below, so one long flood becomes "
                "several later, shorter ones, which the index scores higher. The stored sewage has still to "
                "be dealt with. Judge the network by the lowest point.",
                level=int(np.nanargmin(curve[:, 1 if rises[1] else 0])),
            )
        )
    header = [tr("Pipes blocked"), tr("Lowest resilience"), tr("Mean resilience"), tr("Highest resilience")]
    header += [tr("Mean added flood (m³)"), tr("Mean spill (m³)")]
    rows = ([level, *map(res_text, row), *(v[level] for v in volumes)] for level, row in enumerate(curve))
    report.table(header, rows, tr("The curve"), folded=True)


def _add_worst(report: Report, simulator: Simulator, analysis: Analysis) -> None:
    ids, rows = [simulator.network.asset_id(asset) for asset in analysis.candidates], []
    for level in analysis.sample.levels:
        harmful = [item for item in analysis.sample.stable(level).items() if item[1].lost_m3 > 0]
        for found, outcome in sorted(harmful, key=lambda item: -item[1].lost_m3)[: 3 if level <= 3 else 1]:
            rows.append([level, examples((ids[i] for i in found), 12), *common.outcome_cells(outcome)])
    if rows:
        report.heading(tr("Worst combinations"))
        header = [tr("Pipes blocked"), tr("Blocked pipes"), *common.outcome_header()]
        report.table(header, rows[:15], tr("The worst found at each level. The scenario table has them all."))


def _add_sampling(report: Report, analysis: Analysis) -> None:
    report.heading(tr("How scenarios were chosen"))
    texts = {
        "guided": tr(
            "Guided sampler: half at random, half where a model of the results expects the extremes. The "
            "lowest and highest values are simulated; the mean is that model's estimate."
        ),
        "roulette": tr(
            "Roulette sampler: each level grows from the best and worst scenarios of the one before. It "
            "finds extremes well, but its mean is biased."
        ),
        "random": tr("Random sampler: its mean is fair, but the true extremes may lie outside the band."),
        "all": tr("Every combination was simulated."),
    }
    report.paragraph(texts[analysis.sampling.sampler])
    if not math.isnan(analysis.surrogate_error):
        report.paragraph(
            tr(
                "On scenarios held out of its fit, the model's error in Res was {error:.4f}.",
                error=analysis.surrogate_error,
            )
        )
    if analysis.rounds:
        header = [tr("Scenarios per level"), tr("Largest change in mean flood volume"), tr("At level")]
        rows = ([step.per_level, f"{step.change:.1%}", step.level] for step in analysis.rounds)
        report.table(header, rows, tr("Convergence: enough scenarios change every level by under 5%."))
