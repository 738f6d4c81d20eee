"""The jobs behind `qanat:faulttree` and `qanat:assetfaulttree`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import result_tables
from qanat_engine.fault_tree.analysis import Measure, analyse
from qanat_engine.fault_tree.assets import evaluate_assets
from qanat_engine.fault_tree.defaults import CUT_SETS, DRAWS, MAX_NODES, MISSION_HOURS
from qanat_engine.fault_tree.estimates import Scale
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.open_psa.writer import write_open_psa
from qanat_engine.fault_tree.pooling import Pooling, apply_opinions
from qanat_engine.fault_tree.tables.opinions import read_opinions, with_weights
from qanat_engine.fault_tree.tables.scale import read_scale
from qanat_engine.fault_tree.tables.tree_table import read_tree_table
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr


@dataclass(frozen=True)
class TreeInputs:
    """Where a tree and its values come from: Open-PSA `files` or an `events` table, and optional opinions."""

    files: Sequence[str] = ()
    events: Table | None = None
    opinions: Table | None = None
    experts: Table | None = None
    scale: Table | None = None
    pooling: Pooling = "automatic"
    top: str = ""
    mission_time: float = MISSION_HOURS

    def load(self, feedback: Feedback) -> tuple[FaultTree, Scale]:
        feedback.progress(0.0, tr("Reading the tree"))
        if bool(self.files) == (self.events is not None):
            raise InputError(tr("Give the tree either as an Open-PSA file or as a table: one of the two."))
        scale = read_scale(self.scale)
        if self.events is None:
            tree = read_open_psa(self.files, top=self.top, mission_time=self.mission_time, feedback=feedback)
        else:
            tree = read_tree_table(self.events, top=self.top, scale=scale, mission_time=self.mission_time)
        if tree.unused:
            (feedback.assume if self.top else feedback.warn)(
                tr(
                    "{count} gates or events do not feed “{top}” and are left out: {names}.",
                    count=len(tree.unused),
                    top=tree.top,
                    names=examples(tree.unused),
                )
            )
        if self.opinions is not None:
            opinions = read_opinions(self.opinions, tree, scale)
            if self.experts is not None:
                opinions = with_weights(opinions, self.experts)
            tree = apply_opinions(tree, opinions, self.pooling, feedback)
            levels = (f"{word} {level.crisp:.2g}" for word, level in scale.levels.items())
            feedback.assume(
                tr("The scale's words stand for these probabilities: {levels}.", levels=examples(levels, 12))
            )
        elif self.experts is not None:
            feedback.warn(tr("Expert weights were given without opinions, so they are not used."))
        feedback.assume(
            tr("Basic events are taken to be independent, and their probabilities to cover the same period.")
        )
        return tree, scale


def faulttree(
    *,
    inputs: dict[str, Any],
    feedback: Feedback,
    gate: str = "",
    rank_by: Measure = "fv",
    cut_sets: int = CUT_SETS,
    draws: int = DRAWS,
    seed: int = 1,
    max_nodes: int = MAX_NODES,
    report: bool = False,
    export: bool = False,
) -> Result:
    """`inputs` holds the fields of `TreeInputs`."""
    tree, _ = TreeInputs(**inputs).load(feedback)
    analysis = analyse(
        tree,
        gate=gate,
        rank_by=rank_by,
        cut_sets=cut_sets,
        draws=draws,
        seed=seed,
        max_nodes=max_nodes,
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
    if export:
        result.files["EXPORT"] = write_open_psa(tree)
    if report:
        from qanat_engine.fault_tree.reports.plant import plant_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = plant_report(analysis, feedback)
    return result


def assetfaulttree(
    *,
    assets: Table,
    inputs: dict[str, Any],
    feedback: Feedback,
    max_nodes: int = MAX_NODES,
    report: bool = False,
) -> Result:
    """`inputs` holds the fields of `TreeInputs`."""
    tree, scale = TreeInputs(**inputs).load(feedback)
    results = evaluate_assets(tree, assets, scale, max_nodes=max_nodes, feedback=feedback.part(0.05, 0.9))
    result = Result(
        fields={
            "ft_prob": Column(results.probability, tr("Probability of failure")),
            "ft_fuzzy": Column(results.fuzzy_probability, tr("Fuzzy probability (centroid)")),
            "ft_low": Column(results.low, tr("Lowest possible")),
            "ft_high": Column(results.high, tr("Highest possible")),
            "ft_cause": Column(results.cause, tr("Main cause"), "text"),
            "ft_share": Column(results.share, tr("Main cause's share (Fussell-Vesely)")),
            "ft_own": Column(results.own_values, tr("Events with the asset's own value"), "integer"),
        }
    )
    if report:
        from qanat_engine.fault_tree.reports.fleet import fleet_report

        feedback.progress(0.9, tr("Writing the report"))
        result.files["REPORT"] = fleet_report(tree, assets, results, feedback)
    return result
