"""The job behind `qanat:faulttree`."""

from __future__ import annotations

from qanat_engine.fault_tree import result_tables
from qanat_engine.fault_tree.analysis import analyse
from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.jobs.loading import load_tree, warn_unused_cost
from qanat_engine.fault_tree.open_psa.writer import write_open_psa
from qanat_engine.fault_tree.requests import FaultTree
from qanat_engine.feedback import Feedback
from qanat_engine.results import Result
from qanat_engine.translation import tr


def run(request: FaultTree, feedback: Feedback) -> Result:
    tree, _ = load_tree(request, feedback)
    analysis = analyse(
        tree,
        gate=request.gate.strip(),
        rank_by=request.rank_by,
        cut_sets=request.cut_set_count,
        draws=request.draws,
        seed=request.seed,
        max_nodes=request.max_nodes,
        feedback=feedback.part(0.05, 0.9),
    )
    top, ranked = analysis.gates[tree.top], analysis.gates[analysis.ranking.gate]
    feedback.info(
        tr(
            "Probability of “{top}”: {crisp:.6g} crisp, {fuzzy:.6g} fuzzy.",
            top=tree.top,
            crisp=top.probability,
            fuzzy=top.fuzzy_probability,
        )
    )
    mean = analysis.averaged.gates[tree.top] if analysis.averaged else None
    hours = (
        [each * HOURS_PER_YEAR for each in (mean.probability, mean.least, mean.most)] if mean else [None] * 3
    )
    if mean:
        feedback.info(tr("Hours out a year: {hours:.4g}.", hours=hours[0]))
    elif request.hour_cost:
        warn_unused_cost(feedback)
    result = Result(
        tables={
            "OUTPUT": result_tables.event_table(analysis),
            "GATES": result_tables.gate_table(analysis),
            "CUT_SETS": result_tables.cut_set_table(analysis),
            "OVER_TIME": result_tables.time_table(analysis),
            "DISAGREEMENTS": result_tables.disagreement_table(analysis),
        },
        values={
            "PROBABILITY": top.probability,
            "FUZZY_PROBABILITY": top.fuzzy_probability,
            "FUZZY_LOW": top.least,
            "FUZZY_HIGH": top.most,
            "GATE_PROBABILITY": ranked.probability,
            "POOLED_LOW": top.lower[0],
            "POOLED_HIGH": top.upper[0],
            **dict(zip(("HOURS_OUT", "HOURS_LOW", "HOURS_HIGH"), hours, strict=True)),
        },
    )
    if request.export:
        result.files["EXPORT"] = write_open_psa(tree)
    if request.report:
        from qanat_engine.fault_tree.reports.plant import plant_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = plant_report(analysis, feedback, request.hour_cost)
    return result
