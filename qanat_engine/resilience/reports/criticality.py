"""The report of the criticality analysis."""

from __future__ import annotations

import math

import numpy as np

from qanat_engine.reporting.report import Report
from qanat_engine.resilience.criticality import ranks
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.reports import common
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.translation import tr

_SPILLS_LISTED = 5


def criticality_report(
    simulator: Simulator,
    layers: ModelLayers,
    outcomes: dict[int, Outcome],
    worst_node: dict[int, str],
    measure: str,
) -> Report:
    report, rank, network = Report(tr("Pipe criticality")), ranks(outcomes, measure), simulator.network
    harmful = sorted((asset for asset in rank if outcomes[asset].lost_m3 > 0), key=rank.__getitem__)
    flooding, spilling = (sum(outcomes[k].harm(name) > 0 for k in harmful) for name in ("added", "spill"))
    _add_summary(report, simulator, outcomes, harmful)
    report.facts(
        {
            tr("Failures tried"): len(outcomes),
            tr("Failures that add a flood"): flooding,
            tr("Failures that cause a spill"): spilling,
            tr("Largest added flood (m³)"): max((outcomes[k].added_m3 for k in rank), default=math.nan),
            tr("Largest spill (m³)"): max((outcomes[k].spill_m3 for k in rank), default=math.nan),
        }
    )
    if measure == "res" and spilling:
        report.verdict(
            tr(
                "The ranks follow resilience, which counts floods only. A failure that spills to a river "
                "ranks low, however large the spill. To count both, rank by added flood and spill together."
            )
        )
    shown = "lost" if measure == "res" else measure
    volumes = {asset: outcomes[asset].harm(shown) for asset in rank}
    cuts = [float(f"{(max(volumes.values(), default=0) or 1) * share:.1g}") for share in (0.02, 0.1, 0.4)]
    classes = {k: np.searchsorted([0, *cuts], volumes[k]) if k in volumes else np.nan for k in outcomes}
    labels = [tr("No flood or spill"), *(tr("Up to {volume:g} m³", volume=cut) for cut in cuts)]
    labels.append(tr("Over {volume:g} m³", volume=cuts[-1]))
    classes = dict.fromkeys(set(layers.conduit_numbers) - network.added_outlets, np.nan) | classes
    caption = tr("{measure} when each fails alone. Numbers are ranks.", measure=common.measure_name(shown))
    cells = {asset: common.outcome_cells(outcomes[asset]) for asset in rank}
    story = {label: {k: cells[k][i] for k in rank} for i, label in enumerate(common.outcome_header())}
    story = {tr("Rank"): rank, **story, tr("Node that floods most"): worst_node}
    marks = {asset: str(rank[asset]) for asset in harmful[:5]}
    places = common.add_map(report, network, layers, classes, labels, marks, story, caption)
    if harmful:
        report.heading(tr("Most critical pipes"))
        header = [tr("Rank"), tr("What fails"), *common.outcome_header(), tr("Node that floods most")]
        # A spill can rank last, but none of the largest may be missing from the list.
        spills = [k for k in harmful[common.LISTED :] if outcomes[k].harm("spill") > 0]
        largest = sorted(spills, key=lambda k: -outcomes[k].spill_m3)[:_SPILLS_LISTED]
        listed = [*harmful[: common.LISTED], *sorted(largest, key=rank.__getitem__)]
        rows = ([rank[k], common.asset_name(network, k), *cells[k], worst_node.get(k)] for k in listed)
        caption = tr("Ranked by: {measure}.", measure=common.measure_name(measure))
        if largest:
            caption += " " + tr("The largest of the other spills follow at the end.")
        report.table(header, rows, caption, on_map=(places[k] for k in listed))
    common.add_method(report, simulator)
    return report


def _add_summary(
    report: Report, simulator: Simulator, outcomes: dict[int, Outcome], harmful: list[int]
) -> None:
    if harmful:
        worst = max(harmful, key=lambda asset: outcomes[asset].lost_m3)
        found = tr(
            "Of {count} failures tried one at a time, {harmful} let sewage out. The largest is that of "
            "{name}: {flood} m³ onto the ground and {spill} m³ through overflows.",
            count=len(outcomes),
            harmful=len(harmful),
            name=common.asset_name(simulator.network, worst),
            flood=common.volume_text(outcomes[worst].added_m3),
            spill=common.volume_text(outcomes[worst].spill_m3),
        )
        spiller = max(harmful, key=lambda asset: outcomes[asset].spill_m3)
        if spiller != worst and outcomes[spiller].harm("spill") > 0:
            found += " " + tr(
                "The largest spill through overflows is that of {name}: {spill} m³.",
                name=common.asset_name(simulator.network, spiller),
                spill=common.volume_text(outcomes[spiller].spill_m3),
            )
        first = sorted(harmful, key=lambda asset: -outcomes[asset].lost_m3)[:3]
        action = tr(
            "Inspect and maintain first, and have a plan for the failure of: {names}.",
            names=", ".join(common.asset_name(simulator.network, asset) for asset in first),
        )
    elif any(outcome.stable for outcome in outcomes.values()):
        found = tr(
            "None of the failures that could be simulated lets more sewage out: the sewers hold it for this "
            "long."
        )
        action = tr("Try a longer failure or a storm, to find where the limit lies.")
    else:
        found, action = (
            tr("No failure could be simulated reliably."),
            tr("Have the model checked before using it."),
        )
    report.summary(
        found=f"{found} {common.circumstances(simulator)}",
        action=action,
        trust=common.trust_sentence(simulator, outcomes.values()),
    )
