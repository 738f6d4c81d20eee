"""The scenarios of a resilience analysis, run again on a second model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.resilience.gra import Analysis
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.resilience.sampling.levels import Combination, Sample
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.translation import tr

_OTHER_INFLOW = 0.02


@dataclass(frozen=True)
class Comparison:
    first: Analysis
    second: Analysis
    name: str  # of the second model

    @property
    def gain(self) -> float:
        """How much the area under the mean curve grows."""
        return float(self.second.areas()[1] - self.first.areas()[1])

    def saved_m3(self, measure: str) -> float:
        """How much less is flooded or spilt in a scenario, on average over the levels."""
        saved = (self.first.mean_volumes(measure) - self.second.mean_volumes(measure))[1:]
        return float(np.nanmean(saved)) if np.isfinite(saved).any() else np.nan


def counterparts(first: Network, assets: list[int], second: Network, feedback: Feedback) -> list[int | None]:
    """The second model's asset of the same id. A station whose well was renamed is found by its pumps."""

    def same(asset: int) -> int | None:
        found = second.find_asset(first.asset_id(asset))
        if found is None and asset in first.stations:
            pumps = (second.find_asset(first.asset_id(pump)) for pump in first.stations[asset])
            found = next((pump for pump in pumps if pump is not None), None)
            return next((station for station, pumps in second.stations.items() if found in pumps), found)
        return found

    found = [same(asset) for asset in assets]
    missing = [first.asset_id(asset) for asset, other in zip(assets, found) if other is None]
    if len(missing) == len(assets):
        raise InputError(
            tr(
                "The model {path} has none of the candidates, such as {ids}. Compare a copy of the first "
                "model that keeps its ids.",
                path=second.model.path,
                ids=examples(missing, 3),
            )
        )
    if missing:
        feedback.doubt(
            tr(
                "The second model lacks these candidates, so there they never fail, which flatters it: "
                "{ids}.",
                ids=examples(missing),
            )
        )
    return found


def compare(analysis: Analysis, simulator: Simulator, assets: list[int | None]) -> Comparison:
    combinations = [found for level in analysis.sample.levels.values() for found in level]
    failures = {found: [asset for i in found if (asset := assets[i]) is not None] for found in combinations}
    wanted = [found for found in combinations if failures[found]]
    results = simulator.analyse(
        lambda: simulator.simulate([failures[found] for found in wanted]), len(wanted)
    )
    outcomes: dict[Combination, Outcome] = dict.fromkeys(combinations, simulator.unblocked) | dict(
        zip(wanted, results)
    )
    sample = Sample(
        analysis.sample.candidates, analysis.sample.top, lambda batch: [outcomes[c] for c in batch]
    )
    sample.add(combinations)
    # The difference is estimated, not the second curve, so that like models show no gain at all.
    before = analysis.scenarios
    gains = {c: o.res - before[c].res for c, o in outcomes.items() if o.stable and before[c].stable}
    means = analysis.curve()[:, 1] + analysis.level_means(gains)
    sample.means = {level: float(means[level]) for level in analysis.sample.means}
    second = replace(analysis, sample=sample, unblocked=simulator.unblocked)
    return Comparison(analysis, second, simulator.network.model.path.name)


def note_differences(first: Simulator, second: Simulator, feedback: Feedback) -> None:
    """What, besides the adaptation, could explain a gain."""
    inflows = first.baseline.inflow_m3, second.baseline.inflow_m3
    if abs(inflows[1] / inflows[0] - 1) > _OTHER_INFLOW:
        feedback.doubt(
            tr(
                "The two models take in {first:.0f} and {second:.0f} m³. Resilience is a share of each one's "
                "own inflow, so compare the volumes.",
                first=inflows[0],
                second=inflows[1],
            )
        )
    starts = [simulator.runner.runnable.weather.window_start for simulator in (first, second)]
    if starts[0] != starts[1]:
        feedback.warn(
            tr(
                "The blockage begins at {first} in the first model and at {second} in the second.",
                first=f"{starts[0]:%Y-%m-%d %H:%M}",
                second=f"{starts[1]:%Y-%m-%d %H:%M}",
            )
        )
    if first.step != second.step:
        feedback.warn(
            tr(
                "The two models ran at routing steps of {first:g} and {second:g} s. Type the shorter to rule "
                "out that as the cause of a small gain.",
                first=first.step,
                second=second.step,
            )
        )
