from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from . import _network


class Pof(QanatAlgorithm):
    ID = "pof"

    def displayName(self) -> str:
        return tr("Probability of failure")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Learns from the inspected pipes how failure depends on age, material and other factors, "
                "with a Bayesian network, and gives every pipe its probability of failure, pof."
            ),
            tr(
                "Choose one field that marks failed pipes, or the four defect fields of “Defects from CCTV "
                "observations”. With defects you also get the probability of each, and of hydraulic and "
                "structural failure. A pipe with a missing factor is still predicted, from its other "
                "factors."
            ),
            tr(
                "Read the AUC before you use the result. It is measured on pipes that the network has not "
                "seen: 0.5 is guessing, 0.7 useful and 0.8 good."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Pipes")),
            *_network.declare_factors(),
            *_network.declare_outcomes(),
            *_network.declare_reading(),
            *_network.declare_training(),
            p.output_layer("OUTPUT", tr("Pipes with probability")),
            *_network.declare_outputs(model_by_default=True),
        ]

    def analyse(self, run: Run) -> None:
        pipes = run.table("INPUT", _network.training_fields(run))
        result = run.engine("probability.jobs:pof", pipes=pipes, **_network.read_training(run))
        run.add_fields(result, styles.graduated("pof"))
