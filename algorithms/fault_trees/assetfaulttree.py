from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from ._tree import tree_help, tree_inputs, tree_parameters


class AssetFaultTree(QanatAlgorithm):
    ID = "assetfaulttree"

    def displayName(self) -> str:
        return tr("Fault tree for each asset")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Evaluates one fault tree for every plant or pump station of a layer. A field named like a "
                "basic event gives each asset's own probability, as a number, a fuzzy number or a word. A "
                "field named like a house event switches it on or off. Everything else comes from the tree "
                "and the opinions."
            ),
            tree_help(),
            tr(
                "ft_prob is the probability of the top event, ft_fuzzy the centroid of its fuzzy number, "
                "and ft_low to ft_high its possible range. ft_cause is the event whose removal would lower "
                "it most."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Plants or pump stations")),
            *tree_parameters(),
            p.output_layer("OUTPUT", tr("Assets with failure probability")),
            p.report(),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine(
            "fault_tree.jobs:assetfaulttree",
            assets=run.table("INPUT"),
            inputs=tree_inputs(run),
            max_nodes=run.integer("MAX_NODES"),
            report=run.given("REPORT"),
        )
        run.add_fields(result, styles.graduated("ft_prob"))
