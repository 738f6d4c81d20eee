"""The job behind `qanat:gra`."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.blame import Blame
from qanat_engine.resilience.comparison import Comparison, compare, counterparts, note_differences
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.gra import Analysis, Sampling, analyse
from qanat_engine.resilience.jobs.candidates import chosen_candidates, pump_stations, zone_outlets
from qanat_engine.resilience.jobs.notes import note_method, note_sampling
from qanat_engine.resilience.jobs.study import Study
from qanat_engine.resilience.requests import Gra
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


def run(request: Gra, feedback: Feedback) -> Result:
    study = Study(request, feedback)
    network, comparison = study.network, None
    second = Network(read_model(request.compare, request.encoding)) if request.compare else None
    plan = Sampling(request.sampler, request.scenarios, request.max_level, request.convergence, request.seed)
    assets = chosen_candidates(study, request, feedback)
    stations = pump_stations(network, feedback) if request.pumps else []
    plan.check_size(len(assets) or min(request.zones, len(network.conduits)))
    with study.simulator(network, feedback.part(0, 0.5 if second else 1)) as simulator:
        drainage = Drainage(simulator.network, simulator.baseline)
        real = set(network.conduits) - network.added_outlets
        assets = sorted(
            {*(assets or zone_outlets(network, drainage, real, request.zones, feedback)), *stations}
        )
        others = counterparts(network, assets, second, feedback) if second else []
        analysis = analyse(simulator, assets, plan)
    unstable, runs = note_method(simulator, analysis.scenarios.values(), feedback), simulator.runner.runs_made
    if second:
        about_second = _about_second(feedback)
        with study.simulator(second, about_second) as again:
            comparison = compare(analysis, again, others)
        note_method(again, comparison.second.scenarios.values(), about_second)
        note_differences(simulator, again, feedback)
        runs += again.runner.runs_made
    blame = analysis.blame(request.rank_by)
    note_sampling(analysis, blame.error, feedback)
    study.show(assets)
    result = study.result(_pipe_fields(study, analysis, blame, drainage))
    result.tables.update(
        CURVE=_curve_table(analysis, comparison),
        SCENARIO_TABLE=_scenario_table(network, analysis, comparison),
    )
    result.values.update(
        SIMULATIONS=len(analysis.scenarios),
        SWMM_RUNS=runs,
        UNSTABLE=unstable,
        AUC=analysis.areas()[1],
        UNBLOCKED_RES=simulator.unblocked.res,
        SURROGATE_ERROR=analysis.surrogate_error,
        ENOUGH_SCENARIOS=next((step.per_level for step in analysis.rounds if step.converged), None),
        GAIN=comparison.gain if comparison else None,
        GAIN_M3=comparison.saved_m3("lost") if comparison else None,
    )
    if request.report:
        from qanat_engine.resilience.reports.gra import gra_report

        report = gra_report(simulator, study.layers, analysis, blame, request.rank_by, comparison)
        result.files["REPORT"] = report.render(feedback)
    return result


def _about_second(feedback: Feedback) -> Feedback:
    """Says which model a message is about, and leaves out what the first has already said."""

    class AboutSecond(Feedback):
        def progress(self, fraction: float, stage: str = "") -> None:
            feedback.progress(0.5 + 0.5 * (self._start + self._span * min(fraction, 1)), stage)

        def info(self, text: str) -> None:
            feedback.info(text)

        def assume(self, text: str) -> None:
            feedback.assume(text if text in feedback.assumptions else tr("Second model: {text}", text=text))

        def warn(self, text: str) -> None:
            feedback.warn(text if text in feedback.warnings else tr("Second model: {text}", text=text))

        def doubt(self, text: str) -> None:
            feedback.doubt(text if text in feedback.doubts else tr("Second model: {text}", text=text))

    return AboutSecond()


def _pipe_fields(study: Study, analysis: Analysis, blame: Blame, drainage: Drainage) -> dict[str, Column]:
    assets, network = analysis.candidates, study.network
    alone = {assets[found[0]]: outcome for found, outcome in analysis.sample.stable(1).items()}
    chosen = {**dict.fromkeys([*network.conduits, *network.pumps], 0), **dict.fromkeys(assets, 1)}
    owner = {link: network.asset_id(asset) for asset in assets for link in network.links_of([asset])}
    zones = {link: owner[outlet] for link, outlet in drainage.zones(list(owner)).items()}
    return {
        "candidate": study.column(chosen, tr("Candidate"), "integer"),
        "blame": study.column(dict(zip(assets, blame.shares)), tr("Share of the harm")),
        "blame_val": study.column(dict(zip(assets, blame.values)), tr("Shapley value of the harm")),
        "blame_rank": study.column(
            dict(zip(assets, blame.ranks.astype(int).tolist())), tr("Rank by blame"), "integer"
        ),
        "worst_frac": study.column(
            dict(zip(assets, analysis.worst_shares())), tr("Share of the worst scenarios")
        ),
        "res_alone": study.column({k: o.res for k, o in alone.items()}, tr("Resilience when blocked alone")),
        "added_m3": study.column({k: o.added_m3 for k, o in alone.items()}, tr("Added flood (m³)")),
        "spill_m3": study.column({k: o.spill_m3 for k, o in alone.items()}, tr("Spill (m³)")),
        "drains_to": study.column(zones, tr("Candidate that it drains to"), "text"),
    }


def _curve_table(analysis: Analysis, comparison: Comparison | None) -> ResultTable:
    curve, sample = analysis.curve(), analysis.sample
    stable = np.array([1, *(len(sample.stable(level)) for level in sample.levels)])
    columns = {
        "level": Column(np.arange(len(curve)), tr("Pipes blocked")),
        "res_min": Column(curve[:, 0], tr("Lowest resilience")),
        "res_mean": Column(curve[:, 1], tr("Mean resilience")),
        "res_max": Column(curve[:, 2], tr("Highest resilience")),
        "scenarios": Column(stable, tr("Stable scenarios")),
        "unstable": Column(
            np.array([1, *map(len, sample.levels.values())]) - stable, tr("Unstable scenarios")
        ),
        "added_m3": Column(analysis.mean_volumes("added"), tr("Mean added flood (m³)")),
        "added_max": Column(analysis.largest_volumes("added"), tr("Largest added flood (m³)")),
        "spill_m3": Column(analysis.mean_volumes("spill"), tr("Mean spill (m³)")),
        "spill_max": Column(analysis.largest_volumes("spill"), tr("Largest spill (m³)")),
    }
    if comparison:
        second = comparison.second
        columns |= _of_second(
            second.curve()[:, 1], second.mean_volumes("added"), second.mean_volumes("spill")
        )
    return ResultTable(columns)


def _scenario_table(network: Network, analysis: Analysis, comparison: Comparison | None) -> ResultTable:
    scenarios, ids = analysis.scenarios, [network.asset_id(asset) for asset in analysis.candidates]
    outcomes = list(scenarios.values())

    def results(of: Analysis) -> np.ndarray:
        every = of.scenarios
        rows = [every[found] for found in scenarios]
        return np.array([(o.res, o.added_m3, o.spill_m3) if o.stable else (np.nan,) * 3 for o in rows]).T

    res, added, spill = results(analysis)
    columns = {
        "level": Column([len(found) for found in scenarios], tr("Pipes blocked")),
        "blocked": Column(
            [", ".join(ids[i] for i in found) for found in scenarios], tr("Blocked pipes"), "text"
        ),
        "flood_m3": Column([o.flood_m3 for o in outcomes], tr("Flood volume (m³)")),
        "flood_h": Column([o.flood_h for o in outcomes], tr("Flood duration (h)")),
        "res": Column(res, tr("Resilience (0 to 1)")),
        "error_pct": Column([100 * o.continuity for o in outcomes], tr("Continuity error (%)")),
        "step_s": Column([o.step for o in outcomes], tr("Routing step (s)")),
        "stable": Column([int(o.stable) for o in outcomes], tr("Stable run")),
        "added_m3": Column(added, tr("Added flood (m³)")),
        "spill_m3": Column(spill, tr("Spill (m³)")),
    }
    return ResultTable(columns | (_of_second(*results(comparison.second)) if comparison else {}))


def _of_second(res: np.ndarray, added: np.ndarray, spill: np.ndarray) -> dict[str, Column]:
    return {
        "cmp_res": Column(res, tr("Resilience of the second model")),
        "cmp_added": Column(added, tr("Added flood in the second model (m³)")),
        "cmp_spill": Column(spill, tr("Spill in the second model (m³)")),
    }
