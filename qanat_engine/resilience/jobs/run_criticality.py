"""The job behind `qanat:criticality`."""

from __future__ import annotations

from collections.abc import Sequence

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.criticality import block_each, flood_places, ranks
from qanat_engine.resilience.jobs.notes import note_method
from qanat_engine.resilience.jobs.study import Study, column_of
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.requests import Criticality
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


def run(request: Criticality, feedback: Feedback) -> Result:
    study = Study(request, feedback)
    network = study.network
    pumps = [*network.pumps, *network.stations] if request.pumps else []
    study.show(pumps)
    assets = study.without_added(sorted({*pumps, *(row for row in study.rows if row is not None)}))
    if not assets:
        raise InputError(tr("The model {path} has no conduits to block.", path=network.model.path))
    if unlisted := set(pumps).difference(study.rows):
        feedback.assume(
            tr(
                "{count} pumps and pump stations are ranked with the pipes but are not in your layer. The "
                "report and the layer of pumps show them.",
                count=len(unlisted),
            )
        )
    with study.simulator(network, feedback) as simulator:
        outcomes = block_each(simulator, assets)
    unstable = note_method(simulator, outcomes.values(), feedback)
    places = {asset: flood_places(simulator, asset) for asset in assets if outcomes[asset].stable}
    node_ids, rank = simulator.network.node_ids, ranks(outcomes, request.rank_by)
    worst_node = {asset: node_ids[found[0][0]] for asset, found in places.items() if found}
    spills_to = {
        k: node_ids[o.spills_to] for k, o in outcomes.items() if o.stable and o.spills_to is not None
    }
    result = study.result(_fields(study.rows, outcomes, rank, worst_node, spills_to))
    drawn = study.layers.assets(pumps)
    result.tables["PUMP_RESULTS"] = ResultTable(
        {name: drawn.columns[name] for name in ("swmm_id", "kind")}
        | _fields(pumps, outcomes, rank, worst_node, spills_to),
        drawn.geometries,
    )
    result.tables["FLOODS"] = _flood_table(study, places)
    result.values.update(SIMULATIONS=len(outcomes), UNSTABLE=unstable, UNBLOCKED_RES=simulator.unblocked.res)
    if request.report:
        from qanat_engine.resilience.reports.criticality import criticality_report

        report = criticality_report(simulator, study.layers, outcomes, worst_node, request.rank_by)
        result.files["REPORT"] = report.render(feedback)
    return result


def _fields(
    rows: Sequence[int | None],
    outcomes: dict[int, Outcome],
    rank: dict[int, int],
    worst_node: dict[int, str],
    spills_to: dict[int, str],
) -> dict[str, Column]:
    def measured(name: str, alias: str) -> Column:
        return column_of(rows, {k: getattr(o, name) for k, o in outcomes.items() if o.stable}, alias)

    return {
        "flood_m3": measured("flood_m3", tr("Flood volume (m³)")),
        "flood_h": measured("flood_h", tr("Flood duration (h)")),
        "res": measured("res", tr("Resilience (0 to 1)")),
        "crit_rank": column_of(rows, rank, tr("Criticality rank (1 is worst)"), "integer"),
        "flood_node": column_of(rows, worst_node, tr("Node that floods most"), "text"),
        "stable": column_of(
            rows, {k: int(o.stable) for k, o in outcomes.items()}, tr("Stable run"), "integer"
        ),
        "added_m3": measured("added_m3", tr("Added flood (m³)")),
        "spill_m3": measured("spill_m3", tr("Spill (m³)")),
        "lost_m3": measured("lost_m3", tr("Added flood and spill (m³)")),
        "spill_node": column_of(rows, spills_to, tr("Outfall that spills most"), "text"),
    }


def _flood_table(study: Study, places: dict[int, list[tuple[int, float, float]]]) -> ResultTable:
    network = study.network
    rows = [(asset, *place) for asset, found in places.items() for place in found]
    columns = {
        "node_id": Column([network.node_ids[row[1]] for row in rows], tr("Flooded node"), "text"),
        "swmm_id": Column([network.asset_id(row[0]) for row in rows], tr("Blocked pipe"), "text"),
        "flood_m3": Column([row[2] for row in rows], tr("Flood volume (m³)"), "real"),
        "flood_h": Column([row[3] for row in rows], tr("Flood duration (h)"), "real"),
    }
    return ResultTable(columns, [study.layers.points[row[1]] for row in rows])
