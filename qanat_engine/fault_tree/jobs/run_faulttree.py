"""The job behind `qanat:faulttree`."""

from __future__ import annotations

from qanat_engine.fault_tree import result_tables
from qanat_engine.fault_tree.analysis import analyse
from qanat_engine.fault_tree.jobs.loading import load_tree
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
    result = Result(
        tables={
            "OUTPUT": result_tables.event_table(analysis),
            "GATES": result_tables.gate_table(analysis),
            "CUT_SETS": result_tables.cut_set_table(analysis),
        },
        values={
            "PROBABILITY": top.probability,
            "FUZZY_PROBABILITY": top.fuzzy_probability,
            "FUZZY_LOW": top.lower[0],
            "FUZZY_HIGH": top.upper[0],
            "GATE_PROBABILITY": ranked.probability,
        },
    )
    if request.export:
        result.files["EXPORT"] = write_open_psa(tree)
    if request.report:
        from qanat_engine.fault_tree.reports.plant import plant_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = plant_report(analysis, feedback)
    return result
