"""Results that are open, destinations that turn busy, and layers that change during a run."""

import fcntl
import threading
from pathlib import Path

import pytest
from data_support import Copy, snapshot, wkts
from output_support import LINES, inside, pipes
from qanat.processing_provider.writing import content
from qanat.qanat_engine import files
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsWkbTypes,
)
from support.qgis_app import Log, column, memory_layer, open_layer

FORKED = "MultiLineString ((0 0, 1 1),(2 2, 3 3))"


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def as_on_windows(monkeypatch):
    """There, a file that is open cannot be renamed. scripts/test-windows tries the real probe."""
    monkeypatch.setattr(files, "is_held_open", Path.exists)
    monkeypatch.setattr(files, "_PATIENCE_SECONDS", 0)


def test_an_open_geopackage_of_one_result_is_written_into(tmp_path, project, as_on_windows):
    path = tmp_path / "risk.gpkg"
    shown = project.addMapLayer(open_layer(Copy(["first"]).go(INPUT=pipes(), OUTPUT=path).results["OUTPUT"]))
    same_file = path.stat().st_ino
    assert column(shown, "first")
    assert Copy(["second"]).go(INPUT=pipes(name=["c", "d"]), OUTPUT=path).results["OUTPUT"] == str(path)
    assert (column(shown, "name"), column(shown, "second")) == (["c", "d"], [0.5, 1.5])
    assert path.stat().st_ino == same_file


@pytest.mark.parametrize("name", ["a.shp", "a.csv", "town.gpkg"])
def test_any_other_open_result_is_refused_before_the_analysis(tmp_path, name, request):
    path = tmp_path / name
    Copy().go(INPUT=pipes(), OUTPUT=inside(path, "mains") if name == "town.gpkg" else path)
    request.getfixturevalue("as_on_windows")
    before, copy = snapshot(tmp_path), Copy()
    with pytest.raises(QgsProcessingException, match=f"{name} is open in QGIS.*Remove its layers"):
        copy.go(INPUT=pipes(), OUTPUT=path)
    assert snapshot(tmp_path) == before and not hasattr(copy, "source")


def test_a_finished_analysis_is_kept_when_a_destination_has_turned_busy(tmp_path):
    report = tmp_path / "r.html"
    report.write_text("old report")
    with (
        report.open("rb") as reader,
        pytest.raises(QgsProcessingException, match="locked.*kept in") as raised,
    ):
        Copy(before_commit=lambda: fcntl.flock(reader, fcntl.LOCK_EX)).go(
            INPUT=pipes(), OUTPUT="memory:", SECOND=tmp_path / "b.shp", REPORT=report
        )
    kept = Path(str(raised.value).partition("kept in ")[2])
    assert sorted(path.name for path in kept.iterdir()) == ["output.gpkg", "report.html", "second.gpkg"]
    assert (kept / "report.html").read_text() == "new report" and list(tmp_path.iterdir()) == [report]
    for name in ("output.gpkg", "second.gpkg"):
        assert (column(kept / name, "score"), wkts(kept / name)) == ([0.5, 1.5], LINES)


def test_a_run_never_touches_the_projects_layer_from_its_own_thread(project, monkeypatch):
    layer = project.addMapLayer(pipes())
    layer.selectByIds([2])
    copy, context, touched, results = Copy(), QgsProcessingContext(), [], {}
    context.setProject(project)
    parameters = {"INPUT": QgsProcessingFeatureSourceDefinition(layer.id(), True), "OUTPUT": "memory:"}
    assert copy.prepareAlgorithm(parameters, context, Log())
    project.removeMapLayer(layer)  # Any call on it now would raise, or crash.

    def work():
        try:
            results.update(copy.processAlgorithm(parameters, context, Log()))
        except Exception as error:
            touched.append(error)

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert not touched and column(context.getMapLayer(results["OUTPUT"]), "name") == ["b"]


@pytest.mark.parametrize("name", ["memory:", "a.gpkg"])
def test_a_line_layer_that_holds_a_multi_part_line_gives_a_multi_part_layer(tmp_path, name):
    copy = Copy().go(
        INPUT=memory_layer({"a": [1, 2]}, [LINES[0], FORKED]), OUTPUT=name if ":" in name else tmp_path / name
    )
    layer = copy.context.getMapLayer(copy.results["OUTPUT"]) or open_layer(copy.results["OUTPUT"])
    assert layer.wkbType() == QgsWkbTypes.MultiLineString
    assert wkts(layer) == ["MultiLineString ((500000 4000000, 500010 4000000))", FORKED]


@pytest.mark.parametrize(("second", "kind"), [(FORKED, "MultiLineString"), (LINES[1], "LineString")])
def test_a_new_table_is_multi_part_if_any_of_its_lines_is(second, kind):
    shapes = [bytes(QgsGeometry.fromWkt(wkt).asWkb()).hex() for wkt in (LINES[0], second)]
    table = {
        "columns": [{"name": "a", "alias": "", "kind": "integer", "values": [1, 2, 3]}],
        "wkb": [*shapes, None],
    }
    layer = content.new_table(table, "LineString", QgsCoordinateReferenceSystem())
    assert QgsWkbTypes.displayString(layer.wkb_type) == kind
    assert [feature.geometry().asWkt().split(" ")[0] for feature in layer.features] == [kind, kind, ""]
