"""Styles, aliases and metadata of result layers."""

import threading

import pytest
from qanat.processing_provider.presenting import styles
from qanat.processing_provider.redaction import without_passwords
from qanat.qanat_engine import __version__
from qanat.qanat_engine.classes import CLASS_COLOURS
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsRenderContext,
)
from qgis.PyQt.QtGui import QColor
from support.desktop import wait_until
from support.qgis_app import Log, memory_layer, open_layer, run

FIELDS = {"POF_FIELD": "p", "COF_FIELD": "c"}


def pipes(crs="EPSG:32639"):
    lines = [f"LINESTRING(500000 {y}, 500050 {y})" for y in (3700000, 3700050)]
    return memory_layer({"p": [0.1, 0.5], "c": [0.2, 0.4]}, lines, crs=crs, name="pipes")


def test_a_saved_result_opens_with_its_style_units_and_origin(sewer_risk, village):
    assert open_layer(f"{village}/town.gpkg|layername=mains").metadata().keywords("qanat:seed") == ["7"]
    layer = open_layer(sewer_risk)
    legend = [item.label() for item in layer.renderer().legendSymbolItems()]
    assert legend == ["Very high", "High", "Moderate", "Low", "Very low", "Not ranked"]
    aliases = layer.attributeAliases()
    assert (aliases["diameter"], aliases["cof"]) == ("Diameter (mm)", "Consequence of failure (0 to 1)")
    metadata = layer.metadata()
    assert (metadata.keywords("qanat:version"), metadata.keywords("qanat:seed")) == ([__version__], ["1"])
    assert {"INSTALLED_FIELD=laid", "DISTANCES=50,100,150"} <= set(metadata.keywords("qanat:parameters"))
    assert [step.split()[4] for step in metadata.history()] == ["qanat:sampledata", "qanat:sewerrisk"]


@pytest.mark.parametrize("suffix", ["shp", "geojson", "csv"])
def test_other_formats_keep_them_beside_the_file(suffix, tmp_path):
    layer = open_layer(run("risk", INPUT=pipes(), **FIELDS, OUTPUT=tmp_path / f"risk.{suffix}")["OUTPUT"])
    layer.loadDefaultMetadata()  # As QGIS does when a user adds the file.
    assert layer.attributeAliases()["risk_rank"] == "Risk rank (1 is worst)"
    assert {"INPUT=memory:pipes", "METHOD=0"} <= set(layer.metadata().keywords("qanat:parameters"))
    assert not layer.isSpatial() or layer.renderer().type() == "RuleRenderer"


def test_a_chain_through_shapefiles_keeps_its_history_and_aliases(tmp_path):
    first = run("attributegrade", INPUT=pipes(), FIELD="c", NAME="size", OUTPUT=tmp_path / "a.shp")["OUTPUT"]
    layer = run("risk", INPUT=first, **FIELDS)["OUTPUT"]
    assert [step.split()[4] for step in layer.metadata().history()] == ["qanat:attributegrade", "qanat:risk"]
    assert layer.attributeAliases()["size_h"] == "size: high (points of 10)"


def test_a_saved_table_has_aliases_and_metadata_too(tmp_path):
    table = open_layer(run("ahp", OUTPUT=tmp_path / "weights.gpkg")["OUTPUT"])
    assert table.attributeAliases()["weight"] == "Weight (0 to 1)"
    assert table.metadata().keywords("qanat:algorithm") == ["qanat:ahp"]


def test_metadata_records_a_selection_and_keeps_credits_but_no_password(project):
    layer = project.addMapLayer(pipes())
    layer.setName("pipes password=hunter2")
    metadata = layer.metadata()
    metadata.setRights(["Open data of a city"])
    layer.setMetadata(metadata)
    layer.selectByIds([2])
    source = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    metadata = run("risk", INPUT=source, **FIELDS)["OUTPUT"].metadata()
    assert "INPUT=memory:pipes password=*** (1 selected);" in metadata.history()[0]
    assert metadata.rights() == ["Open data of a city"]
    assert "hunter2" not in str(metadata.keywords())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"user='a' password='x y\'z' key='id' table=t", "user='a' password=*** key='id' table=t"),
        ("PG:dbname=a password=x|layername=b", "PG:dbname=a password=***|layername=b"),
        ("postgresql://a:x@y@example.org/b", "postgresql://a:***@example.org/b"),
        ("MSSQL:uid=a;PWD={x y};database=b", "MSSQL:uid=a;PWD=***;database=b"),
        ("OCI:a/x@b", "OCI:a/***@b"),
        ("https://example.org/a?f=json&access_token=x", "https://example.org/a?f=json&access_token=***"),
        ("tcp://example.org:8786", "tcp://example.org:8786"),
        ("C:/maps/a.gpkg|layername=b", "C:/maps/a.gpkg|layername=b"),
    ],
)
def test_passwords_are_starred_out(text, expected):
    assert without_passwords(text) == expected


def test_classes_grow_darker_so_that_no_hue_needs_telling_apart():
    def luminance(name):
        linear = [((part + 0.055) / 1.055) ** 2.4 for part in QColor(name).getRgbF()[:3]]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    steps = list(map(luminance, CLASS_COLOURS))
    assert all(light / dark > 1.15 for light, dark in zip(steps, steps[1:]))


@pytest.mark.parametrize(
    "values", [[*map(float, range(40)), None], [1.0, 1.0], [0.0] * 30 + [5.0], [None, 2.0]]
)
def test_a_graduated_style_draws_every_feature_once(values):
    layer = memory_layer({"v": values}, ["LINESTRING(0 0, 1 1)"] * len(values))
    styles.graduated("v")(layer)
    context, renderer = QgsRenderContext(), layer.renderer()
    renderer.startRender(context, layer.fields())
    *classes, otherwise = renderer.rootRule().children()
    assert otherwise.isElse() and otherwise.label() == "No value"
    for feature, value in zip(layer.getFeatures(), values):
        assert sum(rule.isFilterOK(feature, context) for rule in classes) == (value is not None)
    renderer.stopRender(context)


def test_a_results_crs_outlives_the_worker_thread(tmp_path):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("qanat:risk")
    parameters = {"INPUT": pipes("EPSG:32617"), **FIELDS, "OUTPUT": str(tmp_path / "risk.gpkg")}
    context, log, done, may_end = QgsProcessingContext(), Log(), threading.Event(), threading.Event()
    assert algorithm.prepare(parameters, context, log)

    def work():
        algorithm.runPrepared(parameters, context, log)
        done.set()
        may_end.wait(60)

    worker = threading.Thread(target=work)
    worker.start()
    wait_until(done.is_set, 60)
    algorithm.postProcess(context, log)
    layer = open_layer(parameters["OUTPUT"])
    may_end.set()
    worker.join()
    threading.Event().wait(0.2)  # QGIS cleans up after Python has let go of the thread.
    assert "UTM zone 17N" in layer.crs().toWkt()
