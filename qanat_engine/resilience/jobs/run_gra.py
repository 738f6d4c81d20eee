"""The job behind `qanat:gra`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.typed import typed_list
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.gra import Analysis, Sampling, analyse
from qanat_engine.resilience.jobs.study import Study, note_method
from qanat_engine.resilience.requests import Gra
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr

_SURROGATE_ERROR_NOTICED = 0.05


def run(request: Gra, feedback: Feedback) -> Result:
    """Candidates are typed ids, else the selected pipes, else the outlets of zones."""
    study, zones = Study(request, feedback), request.zones
    plan = Sampling(request.sampler, request.scenarios, request.max_level, request.convergence, request.seed)
    links = _typed(study.network, request.candidates) or _selected(
        study, request.input, request.selected, feedback
    )
    plan.check_size(len(links) or min(zones, len(study.network.conduits)))
    with study.simulator() as simulator:
        drainage = Drainage(study.network, simulator.baseline)
        links = links or _zone_outlets(study.network, drainage, zones, feedback)
        analysis = analyse(simulator, links, plan)
    unstable = note_method(simulator, analysis.scenarios.values(), feedback)
    _note_sampling(analysis, feedback)
    result = study.result(_pipe_fields(study, analysis, drainage))
    result.tables.update(
        CURVE=_curve_table(analysis), SCENARIO_TABLE=_scenario_table(study.network, analysis)
    )
    result.values.update(
        SIMULATIONS=len(analysis.scenarios),
        SWMM_RUNS=simulator.runner.runs_made,
        UNSTABLE=unstable,
        AUC=analysis.areas()[1],
        UNBLOCKED_RES=simulator.unblocked.res,
        SURROGATE_ERROR=analysis.surrogate_error,
        ENOUGH_SCENARIOS=next((step.per_level for step in analysis.rounds if step.converged), None),
    )
    if request.report:
        from qanat_engine.resilience.reports.blockages import gra_report

        result.files["REPORT"] = gra_report(simulator, study.layers, analysis).render(feedback)
    return result


def _typed(network: Network, text: str) -> list[int]:
    links = {name: network.find_conduit(name) for name in typed_list(text)}
    if unknown := [name for name, link in links.items() if link is None]:
        raise InputError(
            tr(
                "These candidates are not conduits of the model: {ids}. Type ids such as {examples}.",
                ids=examples(unknown),
                examples=examples((network.link_ids[link] for link in network.conduits), 3),
            )
        )
    return sorted({link for link in links.values() if link is not None})


def _selected(study: Study, pipes: Table | None, selected: Sequence[int], feedback: Feedback) -> list[int]:
    if pipes is None or not selected:
        return []
    chosen = set(selected)
    links = sorted(
        {link for link, row in zip(study.rows, pipes.feature_ids) if row in chosen and link is not None}
    )
    if not links:
        raise InputError(
            tr("None of the selected pipes is in the model. Select others, or clear the selection.")
        )
    feedback.assume(
        tr("The candidates are the {count} selected pipes that are in the model.", count=len(links))
    )
    return links


def _zone_outlets(network: Network, drainage: Drainage, zones: int, feedback: Feedback) -> list[int]:
    links = drainage.zone_outlets(zones)
    if not links:
        raise InputError(
            tr("No conduit carries water during the blockage, so there are no zones. Type candidates.")
        )
    if len(links) < zones:
        feedback.warn(tr("The network divides into only {count} zones that carry water.", count=len(links)))
    ids = examples((network.link_ids[link] for link in links), 50)
    feedback.assume(
        tr(
            "The candidates are the outlets of {count} zones of like inflow: {ids}.",
            count=len(links),
            ids=ids,
        )
    )
    return links


def _note_sampling(analysis: Analysis, feedback: Feedback) -> None:
    if analysis.surrogate_error > _SURROGATE_ERROR_NOTICED:
        feedback.warn(
            tr(
                "The guided sampler predicts single scenarios only to within {error:.2f}, so its mean is "
                "rough and it may miss extremes. Use more scenarios per level.",
                error=analysis.surrogate_error,
            )
        )
    if analysis.rounds and not analysis.rounds[-1].converged:
        last = analysis.rounds[-1]
        feedback.warn(
            tr(
                "No convergence: at {count} scenarios the mean flood volume of level {level} still changed "
                "by {change:.0%}.",
                count=last.per_level,
                level=last.level,
                change=last.change,
            )
        )


def _pipe_fields(study: Study, analysis: Analysis, drainage: Drainage) -> dict[str, Column]:
    links, ids = analysis.candidates, study.network.link_ids
    alone = {links[found[0]]: outcome.res for found, outcome in analysis.sample.stable(1).items()}
    chosen = {**dict.fromkeys(study.network.conduits, 0), **dict.fromkeys(links, 1)}
    zones = {link: ids[outlet] for link, outlet in drainage.zones(links).items()}
    return {
        "candidate": study.column(chosen, tr("Candidate"), "integer"),
        "worst_frac": study.column(
            dict(zip(links, analysis.worst_shares())), tr("Share of the worst scenarios")
        ),
        "res_alone": study.column(alone, tr("Resilience when blocked alone")),
        "drains_to": study.column(zones, tr("Candidate that it drains to"), "text"),
    }


def _curve_table(analysis: Analysis) -> ResultTable:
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
    }
    return ResultTable(columns)


def _scenario_table(network: Network, analysis: Analysis) -> ResultTable:
    scenarios, ids = analysis.scenarios, [network.link_ids[link] for link in analysis.candidates]
    outcomes = list(scenarios.values())
    columns = {
        "level": Column([len(found) for found in scenarios], tr("Pipes blocked")),
        "blocked": Column(
            [", ".join(ids[i] for i in found) for found in scenarios], tr("Blocked pipes"), "text"
        ),
        "flood_m3": Column([o.flood_m3 for o in outcomes], tr("Flood volume (m³)")),
        "flood_h": Column([o.flood_h for o in outcomes], tr("Flood duration (h)")),
        "res": Column([o.res if o.stable else np.nan for o in outcomes], tr("Resilience (0 to 1)")),
        "error_pct": Column([100 * o.continuity for o in outcomes], tr("Continuity error (%)")),
        "step_s": Column([o.step for o in outcomes], tr("Routing step (s)")),
        "stable": Column([int(o.stable) for o in outcomes], tr("Stable run")),
    }
    return ResultTable(columns)
