"""What a new user meets: dialogs that fit, selections, and results that can be told apart."""

import pytest
from qanat.processing_provider.paths import DOCS
from qanat.processing_provider.presenting import stacking, styles
from qanat.processing_provider.presenting.presentation import loaded_listeners
from qanat.ui.algorithm_dialog import QanatAlgorithmDialog
from qanat.ui.manual import show_manual
from qanat.ui.models import load_model, model_files
from qanat.ui.results.rankings import id_field
from qgis.core import QgsApplication, QgsLayerTreeModel, QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QScrollArea
from support.desktop import wait_until
from support.qgis_app import Log, column, memory_layer, run


@pytest.fixture
def usual_font():
    """As large as Windows' own, and wider."""
    before = QgsApplication.font()
    QgsApplication.setFont(QFont("DejaVu Sans", 9))
    yield
    QgsApplication.setFont(before)


def test_every_first_run_fits_a_screen_of_1366_by_768(town_project, usual_font):
    hidden = {}
    algorithms = QgsApplication.processingRegistry().providerById("qanat").algorithms()
    for algorithm in (*algorithms, *map(load_model, model_files())):
        dialog = QanatAlgorithmDialog(algorithm.create())
        dialog.show()
        dialog.resize(1340, 700)  # Less the title bar and the task bar.
        for _ in range(4):
            QgsApplication.processEvents()
        scroll = dialog.mainWidget().findChild(QScrollArea)
        assert (dialog.width(), dialog.height()) == (1340, 700)
        hidden[algorithm.name()] = (
            scroll.verticalScrollBar().maximum() + scroll.horizontalScrollBar().maximum()
        )
        for parameter in dialog.algorithm().parameterDefinitions():
            assert scroll.widget().isAncestorOf(dialog.wrapper(parameter.name()).wrappedWidget())
        dialog.close()
    assert len(hidden) > 30 and {name: pixels for name, pixels in hidden.items() if pixels} == {}


def test_selected_features_only_learns_from_the_whole_layer(town_project, town):
    (sewers,) = town_project.mapLayersByName("Sewers")
    given = {"OBSERVATIONS": town("observations"), "ID_FIELD": "pipe_id", "OBS_ID_FIELD": "pipe_id"}
    given |= {"CODE_FIELD": "code", "INSTALLED_FIELD": "laid", "DIAMETER_FIELD": "diameter", "DRAWS": 10}
    logs = Log(), Log()
    whole = run("sewerrisk", logs[0], INPUT=sewers, **given)["OUTPUT"]
    sewers.selectByIds([250, 3, 40])
    part = run("sewerrisk", logs[1], INPUT=QgsProcessingFeatureSourceDefinition(sewers.id(), True), **given)
    for field in ("pipe_id", "risk_rank"):
        assert column(part["OUTPUT"], field) == [column(whole, field)[row - 1] for row in (3, 40, 250)]
    assert logs[1].warnings == logs[0].warnings
    assert any("its 3 selected features" in text for text in logs[1].infos)


def test_the_manuals_pictures_fit_its_window(project):
    manual = show_manual(DOCS / "walkthrough.md", None)
    QgsApplication.processEvents()
    assert manual.browser.verticalScrollBar().maximum() > 1500
    assert manual.browser.horizontalScrollBar().maximum() == 0


def result(project, algorithm, north=0):
    layer = memory_layer({"x": [1.0]}, [f"LINESTRING(0 {north}, 9 {north + 9})"], name="Result")
    metadata = layer.metadata()
    metadata.addKeywords("qanat:algorithm", [f"qanat:{algorithm}"])
    layer.setMetadata(metadata)
    styles.graduated("x")(layer)
    stacking.recolour(project.addMapLayer(layer), f"qanat:{algorithm}")
    stacking.make_room(layer)
    return layer


def test_results_get_their_own_names_and_palettes_and_hide_only_what_they_cover(project):
    layers = [result(project, *given) for given in (("sampledata",), ("pof",), ("cof", 50), ("renewalplan",))]
    assert [layer.name() for layer in layers] == ["Result", "Result (2)", "Result (3)", "Result (4)"]
    shown = [project.layerTreeRoot().findLayer(layer).isVisible() for layer in layers]
    assert shown == [True, False, True, True]
    assert len({layer.renderer().rootRule().children()[0].symbol().color().name() for layer in layers}) == 4


def test_the_legend_has_the_colours_of_the_map(project):
    tree = QgsLayerTreeModel(project.layerTreeRoot())
    layer = result(project, "pof")
    legend = tree.layerLegendNodes(project.layerTreeRoot().findLayer(layer))
    drawn = [rule.symbol().color().name() for rule in layer.renderer().rootRule().children()]
    assert [node.symbol().color().name() for node in legend] == drawn and "#4292c6" in drawn


def test_the_utilitys_name_is_shown_and_stays_with_its_project(project):
    def opened():
        return QanatAlgorithmDialog(
            QgsApplication.processingRegistry().createAlgorithmById("qanat:checkdata")
        )

    project.addMapLayer(memory_layer({"pipe_id": ["a"]}, ["LINESTRING(500000 0, 500100 0)"]))
    dialog = opened()
    dialog.set_value("UTILITY", "Hill Water")
    dialog.runAlgorithm()
    wait_until(dialog.wasExecuted)
    assert opened().wrapper("UTILITY").parameterValue() == "Hill Water"
    project.clear()
    assert not opened().wrapper("UTILITY").parameterValue()


def test_a_run_with_several_layers_leads_with_its_main_one(town_project):
    led = []
    dialog = QanatAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("qanat:shutoff"))
    loaded_listeners.append(led.append)
    try:
        dialog.runAlgorithm()
        wait_until(dialog.wasExecuted)
    finally:
        loaded_listeners.remove(led.append)
    (segments,), tree = town_project.mapLayersByName("Segments"), town_project.layerTreeRoot()
    assert [layer.name() for layer in led] == ["Mains with their shut-offs"]
    assert tree.findLayer(led[0]).isVisible() and not tree.findLayer(segments).isVisible()
    assert id_field(segments) == "segment"
