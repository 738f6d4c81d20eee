"""The reports of the criticality and global resilience analyses."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from qanat_engine.feedback import examples
from qanat_engine.reporting import charts
from qanat_engine.reporting.maps import class_map
from qanat_engine.reporting.report import Report
from qanat_engine.resilience.criticality import ranks
from qanat_engine.resilience.gra import Analysis
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.simulator import Simulator, method_name
from qanat_engine.translation import tr

_LISTED = 25


def criticality_report(
    simulator: Simulator, layers: ModelLayers, outcomes: dict[int, Outcome], worst_node: dict[int, str]
) -> Report:
    report, rank, ids = Report(tr("Pipe criticality")), ranks(outcomes), simulator.network.link_ids
    flooding = sorted(worst_node, key=rank.__getitem__)
    report.facts(
        {
            tr("Pipes blocked in turn"): len(outcomes),
            tr("Pipes that cause a flood"): len(flooding),
            tr("Largest flood (m³)"): max((outcomes[link].flood_m3 for link in rank), default=math.nan),
            tr("Resilience with nothing blocked"): _res(simulator.unblocked.res),
        }
    )
    largest = max((outcomes[link].flood_m3 for link in flooding), default=1)
    cuts = [float(f"{largest * share:.1g}") for share in (0.02, 0.1, 0.4)]
    classes = {
        link: 1 + np.searchsorted(cuts, outcomes[link].flood_m3) if link in worst_node else 0 for link in rank
    }
    labels = [tr("No flood"), *(tr("Up to {volume:g} m³", volume=cut) for cut in cuts)]
    labels.append(tr("Over {volume:g} m³", volume=cuts[-1]))
    marks = {link: str(rank[link]) for link in flooding[:5]}
    _add_map(
        report, layers, classes, labels, marks, tr("Flood volume when each pipe blocks. Numbers are ranks.")
    )
    report.heading(tr("Most critical pipes"))
    header = [tr("Rank"), tr("Pipe"), *_outcome_header(), tr("Node that floods most")]
    report.table(
        header, ([rank[k], ids[k], *_outcome_cells(outcomes[k]), worst_node[k]] for k in flooding[:_LISTED])
    )
    _add_method(report, simulator)
    return report


def gra_report(simulator: Simulator, layers: ModelLayers, analysis: Analysis) -> Report:
    report, curve = Report(tr("Global resilience analysis")), analysis.curve()
    report.facts(
        {
            tr("Area under the mean curve"): _res(analysis.areas()[1]),
            tr("Lowest resilience"): _res(np.nanmin(curve)),
            tr("Resilience with nothing blocked"): _res(analysis.unblocked.res),
            tr("Candidate pipes"): len(analysis.candidates),
            tr("Scenarios"): len(analysis.scenarios),
        }
    )
    if not all(outcome.stable for outcome in analysis.scenarios.values()):
        report.verdict(tr("Some scenarios were unstable and are left out, so the curve may be too hopeful."))
    elif np.nanmin(curve) > analysis.unblocked.res - 1e-6:
        report.verdict(
            tr("No scenario adds flooding: the network stores or diverts the water for this long."), "good"
        )
    caption = tr("Resilience as pipes block. A wide band means that it matters much which pipes they are.")
    report.figure(_curve_figure(analysis), caption)
    header = [tr("Pipes blocked"), tr("Lowest resilience"), tr("Mean resilience"), tr("Highest resilience")]
    report.table(
        header, ([level, *map(_res, row)] for level, row in enumerate(curve)), tr("The curve"), folded=True
    )
    _add_worst(report, simulator, analysis)
    _add_candidates(report, simulator, layers, analysis)
    _add_sampling(report, analysis)
    _add_method(report, simulator)
    return report


def _curve_figure(analysis: Analysis) -> Any:
    figure, axes = charts.new_figure(height=4.2)
    lowest, mean, highest = analysis.curve().T
    levels, floor = np.arange(len(mean)), max(np.nanmin(lowest) - 0.1, 0)
    points = np.array(
        [(len(found), outcome.res) for found, outcome in analysis.scenarios.items() if outcome.stable]
    )
    axes.fill_between(levels, lowest, highest, color=charts.SKY, alpha=0.25, linewidth=0)
    axes.scatter(
        *points.T, s=6, color=charts.GREY, alpha=0.5, linewidths=0, rasterized=True, label=tr("Scenarios")
    )
    axes.plot(levels, highest, "--", color=charts.GREEN, label=tr("Highest resilience"))
    axes.plot(levels, mean, color=charts.BLUE, linewidth=2.2, label=tr("Mean resilience"))
    axes.plot(levels, lowest, "-.", color=charts.RED, label=tr("Lowest resilience"))
    axes.set(xlabel=tr("Pipes blocked"), ylabel=tr("Resilience (0 to 1)"), ylim=(floor - 0.02, 1.02))
    axes.xaxis.get_major_locator().set_params(integer=True)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _add_worst(report: Report, simulator: Simulator, analysis: Analysis) -> None:
    ids, rows, shown = (
        [simulator.network.link_ids[link] for link in analysis.candidates],
        [],
        dict[int, int](),
    )
    for found, outcome in analysis.scenarios.items():
        if outcome.stable and outcome.res < analysis.unblocked.res:
            shown[len(found)] = shown.get(len(found), 0) + 1
            if shown[len(found)] <= (3 if len(found) <= 3 else 1):
                rows.append([len(found), examples((ids[i] for i in found), 12), *_outcome_cells(outcome)])
    if rows:
        report.heading(tr("Worst combinations"))
        header = [tr("Pipes blocked"), tr("Blocked pipes"), *_outcome_header()]
        report.table(header, rows[:15], tr("The worst found at each level. The scenario table has them all."))


def _add_candidates(report: Report, simulator: Simulator, layers: ModelLayers, analysis: Analysis) -> None:
    links, shares, alone = analysis.candidates, analysis.worst_shares(), analysis.sample.stable(1)
    order = np.argsort(-shares, kind="stable").tolist()
    report.heading(tr("Pipes in the worst scenarios"))
    classes = {
        **dict.fromkeys(simulator.network.conduits, 0),
        **dict(zip(links, 1 + np.minimum(4 * shares // 1, 3))),
    }
    labels = [tr("Not a candidate"), "0–25%", "25–50%", "50–75%", "75–100%"]
    marks = {links[i]: str(place) for place, i in enumerate(order[:10], 1)}
    caption = tr("How often each candidate is among the worst tenth of a level. Numbers are ranks.")
    _add_map(report, layers, classes, labels, marks, caption)
    header = [tr("Rank"), tr("Pipe"), tr("Share of the worst scenarios"), tr("Resilience when blocked alone")]
    res = {found[0]: outcome.res for found, outcome in alone.items()}
    ids = [simulator.network.link_ids[link] for link in links]
    rows = (
        [n, ids[i], f"{shares[i]:.0%}", _res(res.get(i, math.nan))] for n, i in enumerate(order[:_LISTED], 1)
    )
    caution = tr(
        "A harmless pipe can rank high, because blocking it holds back no water from the real culprit. Read "
        "both columns."
    )
    report.table(header, rows, caution)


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


def _add_method(report: Report, simulator: Simulator) -> None:
    blockage = simulator.blockage
    report.heading(tr("How it was simulated"))
    report.paragraph(
        tr(
            "Resilience is 1 − (flood volume ÷ inflow) × (flood duration ÷ time measured). 1 means no flood; "
            "0 means that all the inflow floods, all the time. Water that leaves by an overflow is not "
            "counted as flood."
        )
    )
    rows = {
        tr("Model"): simulator.network.model.path.name,
        tr("Blocked (hours from midnight)"): f"{blockage.start:g}–{blockage.end:g}",
        tr("Recovery time (hours)"): blockage.recovery,
        tr("Capacity lost (%)"): 100 * blockage.severity,
        tr("Weather"): tr("The model's own rain") if blockage.rain else tr("Dry weather"),
        tr("Inflow (m³)"): simulator.baseline.inflow_m3,
        tr("Routing step (s)"): simulator.step,
        tr("Method"): method_name(simulator.method),
    }
    report.table([tr("Setting"), tr("Value")], rows.items())
    if simulator.checks:
        header = [tr("Method"), tr("Pipes blocked"), tr("Res by shortcut"), tr("Res in full"), tr("Agrees")]
        checks = (
            [
                method_name(c.method),
                len(c.scenario),
                f"{c.shortcut.res:.4f}",
                f"{c.full.res:.4f}",
                _yes(c.agrees),
            ]
            for c in simulator.checks
        )
        report.table(header, checks, tr("Shortcuts checked against full runs"), folded=True)


def _add_map(
    report: Report,
    layers: ModelLayers,
    classes: dict[int, Any],
    labels: list[str],
    marks: dict[int, str],
    caption: str,
) -> None:
    values = np.array([classes.get(link, np.nan) for link in range(len(layers.lines))])
    lines = layers.lines.copy()
    lines[~layers.is_conduit] = None
    # A model's coordinates may be in any unit, so its conduit lengths give the scale.
    figure = class_map(
        shapely.transform(lines, lambda xy: xy * layers.metres_per_unit()), values, labels, marks
    )
    if figure:
        report.figure(figure, caption)


def _outcome_header() -> list[str]:
    return [tr("Resilience (0 to 1)"), tr("Flood volume (m³)"), tr("Flood duration (h)")]


def _outcome_cells(outcome: Outcome) -> list[Any]:
    return [_res(outcome.res), outcome.flood_m3, outcome.flood_h]


def _res(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.3f}"


def _yes(agrees: bool) -> str:
    return tr("Yes") if agrees else tr("No")
