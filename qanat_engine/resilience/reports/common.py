"""What the criticality and resilience reports share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from qanat_engine.reporting.maps import class_map
from qanat_engine.reporting.report import Report
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.assumptions import method_name
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.translation import tr

LISTED = 25


def asset_name(network: Network, asset: int) -> str:
    kind, name = network.asset_kind(asset), network.asset_id(asset)
    if kind == "station":
        return tr("pump station {id}", id=name.partition(":")[2])
    return tr("pump {id}", id=name) if kind == "pump" else tr("pipe {id}", id=name)


def measure_name(measure: str) -> str:
    return {
        "res": tr("Loss of resilience"),
        "added": tr("Added flood"),
        "spill": tr("Spill"),
        "lost": tr("Added flood and spill together"),
    }[measure]


def circumstances(simulator: Simulator) -> str:
    hours, weather = simulator.blockage.blocked_seconds / 3600, simulator.runner.runnable.weather
    if math.isnan(weather.rain_mm):
        return ""
    if simulator.blockage.rain:
        return tr(
            "Each failure lasts {hours:.3g} hours, with {depth:.1f} mm of rain.",
            hours=hours,
            depth=weather.rain_mm,
        )
    return tr("Each failure lasts {hours:.3g} hours, in dry weather.", hours=hours)


def trust_sentence(simulator: Simulator, outcomes: Iterable[Outcome]) -> str:
    sentences = [
        tr(
            "The figures come from a computer model, and are no better than it. They say how bad a failure "
            "is, not how likely."
        )
    ]
    if unstable := sum(not outcome.stable for outcome in outcomes):
        sentences.append(
            tr("{count} failures could not be simulated reliably, and are left out.", count=unstable)
        )
    if simulator.by_shortcut:
        sentences.append(
            tr(
                "{count} results came by a quicker method, and {checked} of them were confirmed in full.",
                count=simulator.by_shortcut,
                checked=len(simulator.standing_checks),
            )
        )
    return " ".join(sentences)


def add_method(report: Report, simulator: Simulator) -> None:
    blockage, weather = simulator.blockage, simulator.runner.runnable.weather
    report.heading(tr("How it was simulated"))
    report.paragraph(
        tr(
            "Resilience is 1 − (flood volume ÷ inflow) × (flood duration ÷ time measured). 1 means no flood; "
            "0 means that all the inflow floods, all the time. It does not count spills. Added flood is the "
            "flood above that with nothing blocked, and spill is the extra flow at the outfalls that gain."
        )
    )
    rows = {
        tr("Model"): simulator.network.model.path.name,
        tr("Blockage begins"): f"{weather.window_start:%Y-%m-%d %H:%M}",
        tr("Blockage lasts (hours)"): blockage.blocked_seconds / 3600,
        tr("Recovery time (hours)"): blockage.recovery,
        tr("Capacity lost (%)"): 100 * blockage.severity,
        tr("Weather"): _weather_name(simulator),
        tr("Rain during the blockage (mm)"): weather.rain_mm,
        tr("Inflow (m³)"): simulator.baseline.inflow_m3,
        tr("Flood with nothing blocked (m³)"): simulator.unblocked.flood_m3,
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
                tr("Yes") if c.agrees else tr("No"),
            ]
            for c in simulator.checks
        )
        report.table(header, checks, tr("Shortcuts checked against full runs"), folded=True)


def add_map(
    report: Report,
    network: Network,
    layers: ModelLayers,
    classes: Mapping[int, Any],
    labels: list[str],
    marks: Mapping[int, str],
    story: Mapping[str, Mapping[int, Any]],
    caption: str,
    lead: bool = True,
) -> dict[int, int]:
    """Draw the assets in `classes`, and return the place of each in the map."""
    lines = np.array([*map(layers.line_of, classes), None], dtype=object)[:-1]
    places = {asset: place for place, asset in enumerate(classes)}
    figure = class_map(
        lines,
        np.array(list(classes.values()), dtype=float),
        labels,
        {places[asset]: text for asset, text in marks.items()},
        names=[network.asset_id(asset) for asset in classes],
        story={label: [values.get(asset) for asset in classes] for label, values in story.items()},
        metres_per_unit=layers.metres_per_unit(),
    )
    if figure:
        report.figure(figure, caption, lead)
    return places


def outcome_header() -> list[str]:
    return [tr("Added flood (m³)"), tr("Spill (m³)"), tr("Flood duration (h)"), tr("Resilience (0 to 1)")]


def outcome_cells(outcome: Outcome) -> list[Any]:
    return [outcome.added_m3, outcome.spill_m3, outcome.flood_h, res_text(outcome.res)]


def res_text(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.3f}"


def volume_text(m3: float) -> str:
    return f"{m3:,.0f}" if abs(m3) >= 9.95 or not m3 else f"{m3:.1f}"


def _weather_name(simulator: Simulator) -> str:
    blockage = simulator.blockage
    if blockage.storm_mm:
        return tr(
            "A design storm of {depth:g} mm in {hours:g} hours",
            depth=blockage.storm_mm,
            hours=blockage.storm_hours,
        )
    if blockage.wettest:
        return tr("The wettest hours of the model's rain")
    return tr("The model's own rain") if blockage.rain else tr("Dry weather")
