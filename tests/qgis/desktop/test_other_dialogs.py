"""QGIS's own dialogs, and ours on an imitation of QGIS 4.2, where Processing's dialog is replaced."""

import importlib
import sys
import time
import types

import pytest
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qanat.ui import setup_dialog
from qanat.ui.models import load_model, model_files
from qanat.ui.widgets import close_windows
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDialog, QMainWindow
from support.qgis_app import Log, run
from test_algorithm_dialogs import REGISTRY, add, dialog_of


class AlgorithmWidget(AlgorithmDialog):
    """What 4.2 changes: the parent's type, a window around the widget, and the panel's interface."""

    def __init__(self, alg, in_place=False, parent=None):
        assert parent is None or isinstance(parent, QMainWindow)
        super().__init__(alg, in_place, parent)
        self.frame, panel = QDialog(), super().mainWidget()
        self.setParent(self.frame, Qt.WindowType.Widget)
        self.panel = types.SimpleNamespace(wrapper=panel.wrappers.get, setParameters=panel.setParameters)

    def mainWidget(self):
        return self.panel

    def showWidget(self):
        self.frame.show()

    def forceClose(self):
        self.frame.close()


@pytest.fixture
def qgis_42(project, monkeypatch):
    module = types.SimpleNamespace(AlgorithmWidget=AlgorithmWidget)
    monkeypatch.setitem(sys.modules, "processing.gui.algorithm_widget", module)
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    for name in ("qanat.ui.stock_dialog", "qanat.ui.algorithm_dialog"):
        importlib.import_module(name)
        monkeypatch.delitem(sys.modules, name)


def test_on_qgis_42_fields_are_preselected_and_set_up_is_offered(qgis_42, tmp_path, monkeypatch):
    add("pipes", fid=1, POF=0.1, cof=0.2)
    dialog = REGISTRY.algorithmById("qanat:risk").createCustomParametersWidget(QDialog())
    assert isinstance(dialog, AlgorithmWidget)
    assert [dialog.wrapper(name).parameterValue() for name in ("POF_FIELD", "COF_FIELD")] == ["POF", "cof"]

    offered = []
    monkeypatch.setenv("QANAT_ENGINE_HOME", str(tmp_path))
    monkeypatch.setattr(setup_dialog.SetupDialog, "exec", lambda prompt: offered.append(prompt))
    dialog.open_window()
    dialog.runAlgorithm()
    assert len(offered) == 1 and dialog.frame.isVisible()
    close_windows()
    assert not dialog.frame.isVisible()


def field_values(algorithm, wrappers):
    fields = [item.name() for item in algorithm.parameterDefinitions() if item.type() == "field"]
    return {str(wrappers[name].parameterValue()) for name in fields}


def test_no_dialog_offers_the_row_number_for_any_field(project):
    add("pipes", fid=1, street="a")
    algorithms = [*REGISTRY.providerById("qanat").algorithms(), *map(load_model, model_files())]
    for algorithm in algorithms:
        stock = AlgorithmDialog(algorithm.create())
        assert "fid" not in field_values(algorithm, stock.mainWidget().wrappers), algorithm.name()
        stock.deleteLater()
    risk = REGISTRY.algorithmById("qanat:risk")
    batch = BatchAlgorithmDialog(risk.create())
    row = {
        wrapper.parameterDefinition().name(): wrapper
        for wrapper in filter(None, batch.mainWidget().wrappers[0])
    }
    assert row["INPUT"].parameterValue() and "fid" not in field_values(risk, row)
    batch.deleteLater()


def test_nor_for_a_file_that_is_not_in_the_project(project, town):
    dialog = dialog_of("risk")
    dialog.set_value("INPUT", town("sewers"))
    assert not dialog.wrapper("POF_FIELD").parameterValue()


def test_cancel_is_heard_while_a_run_holds_the_windows_thread(tmp_path):
    """As in a batch run. The click is an event, and the engine has not yet said anything."""
    log, progress = Log(), []
    log.progressChanged.connect(progress.append)
    QTimer.singleShot(0, log.cancel)
    time.sleep(0.01)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("sampledata", log, OUTPUT=tmp_path)
    assert not progress
