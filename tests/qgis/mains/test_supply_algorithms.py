"""`shutoff` and `outage` on the town, as consequences, and in the results panel."""

from pathlib import Path

import processing
import pytest
from qanat.ui.results.panel import ResultsPanel
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProcessingException, QgsProject
from qgis.gui import QgsMapCanvas
from support.qgis_app import Log, column, memory_layer, open_layer, run

MEMORY = "TEMPORARY_OUTPUT"


@pytest.fixture
def canvas():
    canvas = QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.resize(600, 600)
    return canvas


@pytest.fixture
def panel(canvas):
    panel = ResultsPanel(canvas)
    yield panel
    panel.release()
    panel.close()
    QgsProject.instance().clear()


def in_degrees(layer):
    parameters = {"INPUT": layer, "TARGET_CRS": "EPSG:4326", "OUTPUT": MEMORY}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def drawn(panel):
    """The number of parts in each mark on the map."""
    return {name: len(band.asGeometry().asGeometryCollection()) for name, band in panel.shutoff.bands.items()}


def test_a_shutoff_is_a_consequence_and_shows_on_the_map(panel, tmp_path):
    def at(*places):
        return [f"POINT({500000 + x} {3700000 + y})" for x, y in places]

    lines = [f"LINESTRING({500000 + x} 3700000, {500100 + x} 3700000)" for x in (0, 100, 200)]
    found = run(
        "shutoff",
        INPUT=memory_layer({"main_id": ["a", "b", "c"], "pof": [0.1, 0.5, 0.2]}, lines),
        VALVES=in_degrees(memory_layer({"valve_id": ["v1", "v2"]}, at((100, 0), (205, 0.2)), "Point")),
        SOURCES=memory_layer({}, at((0, 0)), "Point"),
        CUSTOMERS=memory_layer({"n": [1, 10, 100, 5]}, at((50, 5), (150, 5), (250, 5), (0, 900)), "Point"),
        WEIGHT_FIELD="n",
        SEGMENTS=tmp_path / "segments.shp",
        RANKED_VALVES=MEMORY,
        PROBLEMS=MEMORY,
    )
    assert column(found["OUTPUT"], "customers") == [111, 110, 100] and found["SEGMENT_COUNT"] == 3
    segments = open_layer(found["SEGMENTS"])
    assert [round(segment.geometry().length()) for segment in segments.getFeatures()] == [100, 105, 95]
    (problem,) = found["PROBLEMS"].getFeatures()
    assert problem["problem"] == "customer unplaced" and round(problem.geometry().asPoint().y()) == 3700900
    ranked = run("risk", INPUT=found["OUTPUT"], POF_FIELD="pof", COF_FIELD="customers")["OUTPUT"]
    assert column(ranked, "risk") == pytest.approx([11.1, 55, 20])

    panel.show_layer(QgsProject.instance().addMapLayer(ranked))
    panel.table.selectRow(0)
    assert drawn(panel) == {"segment": 1} and "add the layer of valves" in panel.why.toPlainText()
    QgsProject.instance().addMapLayers([segments, found["RANKED_VALVES"]])
    panel.table.selectRow(1)
    assert drawn(panel) == {"segment": 1, "valves": 1}
    panel.table.selectRow(0)
    assert drawn(panel) == {"beyond": 1, "segment": 2, "valves": 2}
    assert panel.shutoff.extent().width() == pytest.approx(105 / 0.834, rel=0.01)  # Mercator at 33° north
    QgsProject.instance().removeMapLayer(ranked.id())
    assert not panel.shutoff.bands


def test_an_outage_takes_valves_in_another_system_and_is_a_consequence(panel, town, tmp_path):
    model, log = Path(town("mains").split("|")[0]).with_name("water.inp"), Log()
    mains = open_layer(town("mains")).materialize(QgsFeatureRequest().setLimit(25))
    before = model.read_bytes()
    found = run(
        "outage",
        log,
        MODEL=model,
        INPUT=mains,
        ID_FIELD="main_id",
        VALVES=in_degrees(town("valves")),
        TYPE_FIELD="function",
        CRS="EPSG:32639",
        HOURS=1,
        WORKERS=1,
        STORE=tmp_path,
        SEGMENTS=MEMORY,
        PLACED_VALVES=MEMORY,
    )
    assert not log.warnings and model.read_bytes() == before
    assert found["PLACED_VALVES"].featureCount() == column(town("valves"), "function").count("isolation")
    assert found["SEGMENTS"].featureCount() == found["SEGMENT_COUNT"] < 25
    ranked = run("risk", INPUT=found["OUTPUT"], POF_FIELD="supply_cof", COF_FIELD="unserved")["OUTPUT"]
    assert column(ranked, "risk_rank").index(1) == column(ranked, "out_rank").index(1)

    QgsProject.instance().addMapLayers([found[name] for name in ("OUTPUT", "SEGMENTS", "PLACED_VALVES")])
    panel.show_layer(found["OUTPUT"])
    panel.table.selectRow(0)
    worst = found["OUTPUT"].getFeature(panel.model.rows[0].feature_id)
    assert worst["out_rank"] == 1 and drawn(panel)["valves"] == worst["valves"]


def test_a_cancelled_outage_writes_nothing_and_resumes(town, tmp_path):
    given = {"MODEL": Path(town("mains").split("|")[0]).with_name("water.inp"), "HOURS": 0.5, "WORKERS": 2}
    given |= {"STORE": tmp_path, "OUTPUT": tmp_path / "mains.gpkg"}
    first, second = Log(), Log()
    first.progressChanged.connect(lambda percent: first.cancel() if percent > 10 else None)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("outage", first, **given)
    assert not given["OUTPUT"].exists()
    count = run("outage", second, **given)["SEGMENT_COUNT"]
    (left,) = (int(text.split()[0]) for text in second.infos if "closures to simulate" in text)
    assert 0 < left < count and None not in column(given["OUTPUT"], "unserved")
