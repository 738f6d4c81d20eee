"""Runs inside QGIS Desktop: installs the zip, uses it, updates and removes it, and notes what it saw."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget

FOLDER = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"])
seen = {"errors": []}


def shown(kind):
    return [
        item for item in QApplication.topLevelWidgets() if type(item).__name__ == kind and item.isVisible()
    ]


def choose(text):
    (menu,) = (action.menu() for action in utils.iface.pluginMenu().actions() if action.text() == "&Qanat")
    next(action for action in menu.findChildren(QAction) if action.text() == text).trigger()


def traces():
    provider = QgsApplication.processingRegistry().providerById("qanat")
    running = [task.description() for task in QgsApplication.taskManager().activeTasks()]
    return {
        "providers": int(provider is not None),
        "menus": sum(action.text() == "&Qanat" for action in utils.iface.pluginMenu().actions()),
        "panels": len(utils.iface.mainWindow().findChildren(QDockWidget, "QanatResults")),
        "windows": len(shown("AhpEditor") + shown("QanatAlgorithmDialog")),
        "tasks": [text for text in running if "Sewer risk" in text],
    }


def steps():
    """Yields each condition that it waits for."""
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(FOLDER / "qanat.zip"))
    seen["installed"], home = traces(), Path(sys.modules["qanat"].__file__).parent
    seen["home"] = str(home)

    choose("Open the sample town")
    yield lambda: utils.iface.activeLayer() and utils.iface.activeLayer().name() == "Sewers"
    choose("Sewer risk (all steps)…")
    (dialog,) = shown("QanatAlgorithmDialog")
    dialog.runButton().click()
    yield dialog.wasExecuted
    panel = utils.plugins["qanat"].desktop.panel
    panel.table.selectRow(0)
    (layer,) = QgsProject.instance().mapLayersByName("Sewer risk")
    pipe = layer.getFeature(panel.model.rows[0].feature_id).geometry().boundingBox()
    view = utils.iface.mapCanvas().extent()
    seen["zoomed"] = view.contains(pipe) and view.width() < layer.extent().width() / 2
    seen["panel"] = [panel.isVisible(), len(panel.model.rows), panel.why.toPlainText()]
    seen["report"] = Path(dialog.results()["REPORT"]).stat().st_size

    choose("AHP editor…")
    dialog.runButton().click()
    utils.unloadPlugin("qanat")
    yield lambda: not any(traces().values())
    seen["unloaded"] = traces()

    source = home / "algorithms" / "planning" / "risk.py"
    source.write_text(source.read_text("utf-8") + "\nAlgorithm.name = lambda self: 'updated'\n", "utf-8")
    utils.loadPlugin("qanat")
    utils.startPlugin("qanat")
    seen["reloaded"] = traces()
    seen["updated"] = QgsApplication.processingRegistry().algorithmById("qanat:updated") is not None


def finish():
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


def advance(script, condition, deadline):
    try:
        if time.monotonic() > deadline:
            raise TimeoutError(f"line {script.gi_frame.f_lineno}: {traces()}")
        condition = next(script) if condition() else condition
    except StopIteration:
        finish()
    except Exception:
        seen["errors"].append(traceback.format_exc())
        finish()
    QTimer.singleShot(50, lambda: advance(script, condition, deadline))


sys.excepthook = lambda *error: seen["errors"].append("".join(traceback.format_exception(*error)))
QTimer.singleShot(0, lambda: advance(steps(), lambda: True, time.monotonic() + 240))
