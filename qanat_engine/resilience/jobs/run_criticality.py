"""The job behind `qanat:criticality`."""

from __future__ import annotations

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.criticality import block_each, flood_places, ranks
from qanat_engine.resilience.jobs.study import Study, note_method
from qanat_engine.resilience.requests import Criticality
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


def run(request: Criticality, feedback: Feedback) -> Result:
    study = Study(request, feedback)
    links = sorted({link for link in study.rows if link is not None})
    with study.simulator() as simulator:
        outcomes = block_each(simulator, links)
    unstable = note_method(simulator, outcomes.values(), feedback)
    stable = {link: outcome for link, outcome in outcomes.items() if outcome.stable}
    places = {link: flood_places(simulator, link) for link in stable}
    worst_node = {link: study.network.node_ids[found[0][0]] for link, found in places.items() if found}
    result = study.result(
        {
            "flood_m3": study.column({k: o.flood_m3 for k, o in stable.items()}, tr("Flood volume (m³)")),
            "flood_h": study.column({k: o.flood_h for k, o in stable.items()}, tr("Flood duration (h)")),
            "res": study.column({k: o.res for k, o in stable.items()}, tr("Resilience (0 to 1)")),
            "crit_rank": study.column(ranks(outcomes), tr("Criticality rank (1 is worst)"), "integer"),
            "flood_node": study.column(worst_node, tr("Node that floods most"), "text"),
            "stable": study.column(
                {k: int(o.stable) for k, o in outcomes.items()}, tr("Stable run"), "integer"
            ),
        }
    )
    result.tables["FLOODS"] = _flood_table(study, places)
    result.values.update(SIMULATIONS=len(outcomes), UNSTABLE=unstable, UNBLOCKED_RES=simulator.unblocked.res)
    if request.report:
        from qanat_engine.resilience.reports.blockages import criticality_report

        result.files["REPORT"] = criticality_report(simulator, study.layers, outcomes, worst_node).render(
            feedback
        )
    return result


def _flood_table(study: Study, places: dict[int, list[tuple[int, float, float]]]) -> ResultTable:
    network = study.network
    rows = [(link, *place) for link, found in places.items() for place in found]
    columns = {
        "node_id": Column([network.node_ids[row[1]] for row in rows], tr("Flooded node"), "text"),
        "swmm_id": Column([network.link_ids[row[0]] for row in rows], tr("Blocked pipe"), "text"),
        "flood_m3": Column([row[2] for row in rows], tr("Flood volume (m³)"), "real"),
        "flood_h": Column([row[3] for row in rows], tr("Flood duration (h)"), "real"),
    }
    return ResultTable(columns, [study.layers.points[row[1]] for row in rows])
