"""The generated town as a styled project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from ..qanat_engine import __version__
from ..qanat_engine.translation import language, tr
from .background import BackgroundRun
from .setup_dialog import ensure_engine
from .widgets import tell

# They would hide the sewers, which lie in the same streets.
_HIDDEN = ("manholes", "mains", "breaks", "valves", "sources", "customers")


def _groups() -> dict[str, dict[str, str]]:
    """The layers' titles by table, in groups, from top to bottom."""
    return {
        tr("Sewer network"): {
            "sewers": tr("Sewers"),
            "manholes": tr("Manholes"),
            "observations": tr("CCTV observations"),
        },
        tr("Water mains"): {
            "sources": tr("Sources"),
            "breaks": tr("Break log"),
            "valves": tr("Valves"),
            "mains": tr("Mains"),
            "customers": tr("Customers"),
        },
        tr("Fault trees"): {
            "plants": tr("Plants or pump stations"),
            "fault_tree": tr("Fault tree"),
            "opinions": tr("Generated opinions"),
            "opinion_scale": tr("Scale of words"),
            "stations": tr("Pump stations"),
            "station_tree": tr("Fault tree of a pump station"),
        },
        tr("City"): {
            "health": tr("Health centres"),
            "water": tr("Water installations"),
            "streams": tr("Streams"),
            "roads": tr("Roads"),
            "schools": tr("Schools"),
            "parks": tr("Parks"),
            "housing": tr("Dense housing"),
            "population": tr("Population areas"),
        },
    }


def fill_project(project: QgsProject, town: Path) -> QgsVectorLayer | None:
    """Add the layers of the town's GeoPackage, which holds their styles. Returns the sewers."""
    layers = {}
    for title, tables in _groups().items():
        group = project.layerTreeRoot().addGroup(title)
        for table, name in tables.items():
            layer = QgsVectorLayer(f"{town}|layername={table}", name, "ogr")
            if layer.isValid():
                layers[table] = project.addMapLayer(layer, False)
                group.addLayer(layer).setItemVisibilityChecked(table not in _HIDDEN)
    project.setTitle(tr("Qanat's generated town"))
    project.setPresetHomePath(str(town.parent))
    if "sewers" in layers:
        project.setCrs(layers["sewers"].crs())
    return layers.get("sewers")


def open_town(iface: Any, town: Path) -> None:
    """Open it as a new project, after the usual question about unsaved work."""
    if not iface.newProject(True):
        return
    sewers = fill_project(QgsProject.instance(), town)
    if sewers is None:
        text = tr("{path} is damaged. Delete it and open the town again.", path=town)
        tell(iface.messageBar(), text, warning=True)
        return
    canvas = iface.mapCanvas()
    QgsApplication.processEvents()  # The canvas first zooms to everything by itself.
    iface.setActiveLayer(sewers)
    canvas.setExtent(sewers.extent().buffered(sewers.extent().width() / 25))
    canvas.refresh()
    QgsProject.instance().setDirty(False)
    text = tr(
        "This town is generated: nothing in it is real. Try “Sewer risk (all steps)” in the Qanat menu."
    )
    tell(iface.messageBar(), text, seconds=15)


def open_sample_town(iface: Any) -> None:
    """Open this profile's town, generating it the first time."""
    folder = f"town-{__version__}-{language()}"  # Its legends and aliases are in one language.
    town = Path(QgsApplication.qgisSettingsDirPath(), "qanat", folder, "town.gpkg").absolute()
    if town.exists():
        open_town(iface, town)
        return
    if not ensure_engine(iface.mainWindow()):
        return

    def generated(results: dict[str, Any] | None) -> None:
        if results is not None:
            open_town(iface, town)
        elif not run.feedback.isCanceled():
            tell(iface.messageBar(), run.error(), warning=True)

    tell(iface.messageBar(), tr("Generating the town"), seconds=5)
    run = BackgroundRun("qanat:sampledata", generated)
    run.start({"OUTPUT": str(town.parent)})
