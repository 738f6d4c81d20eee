from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from ._simulation import crs_parameter, model_crs, model_parameter


class SwmmLayers(QanatAlgorithm):
    ID = "swmmlayers"

    def displayName(self) -> str:
        return tr("Layers from a SWMM model")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Draws any SWMM 5 model as layers of conduits, nodes and other links, each with its id in "
                "swmm_id. Levels and lengths are in metres and diameters in millimetres, whatever the "
                "model's own units."
            ),
            tr("Select conduits on the result to make them the candidates of a global resilience analysis."),
        ]

    def declare(self) -> list[Any]:
        return [
            model_parameter(),
            crs_parameter(),
            p.output_layer("OUTPUT", tr("Conduits"), p.LINES),
            p.output_layer("NODES", tr("Nodes"), p.POINTS, optional=True),
            p.output_layer("OTHER_LINKS", tr("Pumps, weirs and other links"), p.LINES, optional=True),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine("resilience.jobs.layers:swmmlayers", model=run.path("MODEL"))
        crs = model_crs(run, result)
        kinds: dict[object, str] = {
            "junction": tr("Junction"),
            "divider": tr("Divider"),
            "storage": tr("Storage"),
            "outfall": tr("Outfall"),
        }
        run.add_table(result, "OUTPUT", "LineString", styles.plain("#0072b2", 0.4), crs)
        run.add_table(result, "NODES", "Point", styles.categories("kind", kinds), crs)
        run.add_table(result, "OTHER_LINKS", "LineString", styles.plain("#d55e00", 0.8), crs)
