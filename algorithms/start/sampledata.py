from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.presenting.presentation import Presentation
from ...processing_provider.run import Run
from ...processing_provider.writing import content
from ...qanat_engine.town.requests import SampleData
from ...qanat_engine.translation import tr

STYLES = {
    "sewers": styles.plain("#7a4b1e", 0.25),
    "manholes": styles.plain("#7a4b1e", 0.15),
    "mains": styles.plain("#0072b2", 0.4),
    "breaks": styles.plain("#d55e00", 0.3),
    "valves": styles.plain("#333333", 0.15),
    "sources": styles.plain("#0072b2", 1.2),
    "customers": styles.plain("#7a868f", 0.05),
    "plants": styles.plain("#009e73", 0.9),
    "stations": styles.plain("#e69f00", 0.7),
    "roads": styles.plain("#dedede", 1.4),
    "health": styles.plain("#cc79a7", 0.9),
    "water": styles.plain("#0072b2", 0.7),
    "schools": styles.plain("#f0e442"),
    "parks": styles.plain("#a8d8b9"),
    "housing": styles.plain("#d9cfc4"),
    "streams": styles.plain("#56b4e9", 0.9),
    "population": styles.plain("#f7f5f0"),
}


def _aliases() -> dict[str, str]:
    """The units of the town's fields."""
    return {
        "diameter": tr("Diameter (mm)"),
        "material": tr("Material"),
        "depth": tr("Depth (m)"),
        "laid": tr("Year laid"),
        "length_m": tr("Length (m)"),
        "pressure": tr("Pressure head (m)"),
        "invert_up": tr("Upstream invert level (m)"),
        "invert_dn": tr("Downstream invert level (m)"),
        "invert": tr("Invert level (m)"),
        "ground": tr("Ground level (m)"),
    }


class Algorithm(QanatAlgorithm[SampleData]):
    REQUEST = SampleData

    def analyse(self, run: Run, request: SampleData) -> None:
        result = run.engine(request)
        folder = run.outputs.file_destination("OUTPUT")
        crs = QgsCoordinateReferenceSystem(result.values["crs"])
        for name, table in result.tables.items():
            layer = content.new_table(table, result.values["geometry"].get(name, ""), crs)
            presentation = Presentation(STYLES.get(name), _aliases(), self.provenance)
            run.outputs.write_layer(folder / "town.gpkg", name, layer, presentation)
        for name, text in result.files.items():
            run.outputs.write_file(folder / name, text)
        run.outputs.results.update(OUTPUT=str(folder), TOWN=str(folder / "town.gpkg"))
