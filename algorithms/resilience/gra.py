from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.resilience import defaults
from ...qanat_engine.translation import tr
from . import _simulation as simulation


class GlobalResilience(QanatAlgorithm):
    ID = "gra"

    def displayName(self) -> str:
        return tr("Global resilience analysis")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Blocks one, two, three and more of the candidate pipes at once in a SWMM model, and shows "
                "how the network degrades and which combinations flood most. The candidates are the ids that "
                "you type, else the selected pipes, else the outlets of zones of like inflow."
            ),
            tr(
                "The curve gives the lowest, mean and highest resilience for each number of blockages, from "
                "1 (no flood) to 0. The larger the area under it, the more resilient the network. On the "
                "pipes, worst_frac is the share of the worst scenarios in which a candidate is blocked."
            ),
            tr("The log states the expected run time. After Cancel, run it again to resume."),
        ]

    def declare(self) -> list[Any]:
        return [
            *simulation.pipe_parameters(),
            *self._sampling_parameters(),
            *simulation.blockage_parameters(),
            *simulation.computing_parameters(),
            p.seed(),
            p.output_layer("OUTPUT", tr("Pipes with resilience")),
            p.output_layer("CURVE", tr("Resilience curve"), optional=True),
            p.output_layer("SCENARIO_TABLE", tr("Scenarios"), optional=True),
            p.report(),
            *simulation.count_outputs(),
            p.number_output("AUC", tr("Area under the mean curve")),
            p.number_output("SWMM_RUNS", tr("SWMM runs that were not already stored")),
            p.number_output("SURROGATE_ERROR", tr("Held-out error of the guided sampler")),
            p.number_output("ENOUGH_SCENARIOS", tr("Scenarios per level at convergence")),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine(
            "resilience.jobs.gra:gra",
            **simulation.simulation_arguments(run),
            candidates=run.text("CANDIDATES"),
            selected=self._selected(run),
            zones=run.integer("ZONES"),
            sampling={
                "sampler": run.choice("SAMPLER", defaults.SAMPLERS),
                "per_level": run.integer("SCENARIOS"),
                "top_level": run.integer("MAX_LEVEL"),
                "converge": run.switch("CONVERGENCE"),
                "seed": run.integer("SEED"),
            },
        )
        labels = [
            tr("{shares} of the worst scenarios", shares=f"{low}–{low + 25}%") for low in (0, 25, 50, 75)
        ]
        style = styles.ranges("worst_frac", [0.25, 0.5, 0.75], labels, tr("Not a candidate"))
        simulation.add_pipes(run, result, style)
        run.add_table(result, "CURVE")
        run.add_table(result, "SCENARIO_TABLE")

    def _sampling_parameters(self) -> list[Any]:
        samplers = [tr("Guided"), tr("Roulette"), tr("Random"), tr("All combinations")]
        sampler_help = tr(
            "Guided is the most accurate for its cost. All combinations suits up to about 12 candidates."
        )
        convergence_help = tr(
            "For the random sampler: raises the scenarios per level from 5 to at most 1,000, until the mean "
            "flood volume changes by under 5%."
        )
        candidates_help = tr(
            "Conduit ids, separated by commas. If empty, the selected pipes, else zone outlets."
        )
        return [
            p.text("CANDIDATES", tr("Candidate pipes"), optional=True, help=candidates_help),
            p.integer("ZONES", tr("Number of zones, if no pipes are typed or selected"), defaults.ZONES, 1),
            p.choice("SAMPLER", tr("Sampler"), samplers, help=sampler_help),
            p.integer("SCENARIOS", tr("Scenarios per level"), defaults.SCENARIOS_PER_LEVEL, 1),
            p.integer("MAX_LEVEL", tr("Most pipes blocked at once (0 for all)"), 0, 0, advanced=True),
            p.switch("CONVERGENCE", tr("Convergence analysis"), advanced=True, help=convergence_help),
        ]

    def _selected(self, run: Run) -> list[int]:
        """A selection makes the candidates whether or not the input is limited to it."""
        if not run.given("INPUT"):
            return []
        given = run.parameters["INPUT"]
        source = given.source if isinstance(given, QgsProcessingFeatureSourceDefinition) else given
        layer = self.parameterAsVectorLayer({"INPUT": source}, "INPUT", run.context)
        return list(layer.selectedFeatureIds()) if layer else []
