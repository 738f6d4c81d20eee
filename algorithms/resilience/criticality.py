from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from . import _simulation as simulation

_CUTS = (0, 10, 50, 250)


class Criticality(QanatAlgorithm):
    ID = "criticality"

    def displayName(self) -> str:
        return tr("Pipe criticality")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Blocks each pipe alone in a SWMM model, and finds how much sewage floods, for how long and "
                "where. With a pipe layer, only its pipes are blocked."
            ),
            tr(
                "flood_m3 is the flood volume and flood_h its duration. res runs from 1 (no flood) to 0 (all "
                "inflow floods, all the time), and crit_rank 1 is the worst pipe. To count flooding as a "
                "consequence, grade flood_m3 with “Grade by a field's value”, under the name spill."
            ),
            tr("The log states the expected run time. After Cancel, run it again to resume."),
        ]

    def declare(self) -> list[Any]:
        return [
            *simulation.pipe_parameters(),
            *simulation.blockage_parameters(),
            *simulation.computing_parameters(),
            p.output_layer("OUTPUT", tr("Pipes with criticality")),
            p.output_layer("FLOODS", tr("Where it floods"), p.POINTS, optional=True),
            p.report(),
            *simulation.count_outputs(),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine("resilience.jobs.criticality:criticality", **simulation.simulation_arguments(run))
        labels = [tr("No flood"), *(tr("Up to {volume:g} m³", volume=cut) for cut in _CUTS[1:])]
        style = styles.ranges("flood_m3", _CUTS, [*labels, tr("Over {volume:g} m³", volume=_CUTS[-1])])
        simulation.add_pipes(run, result, style)
        if run.given("FLOODS"):
            run.add_table(
                result, "FLOODS", "Point", styles.graduated("flood_m3"), simulation.model_crs(run, result)
            )
