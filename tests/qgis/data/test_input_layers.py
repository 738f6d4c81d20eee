"""Formats, selections, geometries and coordinate systems of input layers."""

import json
import math
import shutil

import pytest
from data_support import Copy, read, wkts
from qanat.processing_provider.reading.projection import LocalFrame
from qanat.qanat_engine.errors import InputError
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from support.qgis_app import Log, column, memory_layer, open_layer, run

X, Y = 500_000, 4_000_000  # On the central meridian of UTM zone 39, where a map metre is 0.9996 m.


def line(x, y, length=100):
    return f"LineString ({x} {y}, {x + length} {y})"


def measure(*layers):
    """The lengths of the last layer's features in the frame of the first, and the warnings."""
    warnings = []
    frame = LocalFrame(QgsProcessingContext(), warnings.append)
    lengths = []
    for text in [frame.hex_wkb(Copy().go(INPUT=layer).source) for layer in layers][-1]:
        shape = QgsGeometry()
        shape.fromWkb(bytes.fromhex(text or ""))
        lengths.append(text and shape.length())
    return lengths, warnings


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


def test_a_selection_is_read_in_the_layers_order(project):
    layer = project.addMapLayer(memory_layer({"n": list(range(200))}))
    layer.selectByIds(list(range(200, 0, -7)))
    assert read(QgsProcessingFeatureSourceDefinition(layer.id(), True))[0]["n"] == list(range(3, 200, 7))
    assert read(QgsProcessingFeatureSourceDefinition(layer.id(), False, 2))[0]["n"] == [0, 1]
    layer.setSubsetString("n > 197")
    assert read(layer)[0]["n"] == [198, 199]


def test_unsaved_edits_and_expression_fields_count(tmp_path):
    (tmp_path / "a.csv").write_text("id,size\n1,200\n")
    layer = open_layer(tmp_path / "a.csv")
    layer.addExpressionField("size * 2", memory_layer({"twice": [1]}).fields().at(0))
    assert read(layer)[0] == {"id": ["1"], "size": ["200"], "twice": [400]}
    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures()).id(), 1, "300")
    assert read(layer)[0]["size"] == ["300"]
    layer.rollBack()


def test_qt_dates_arrive_as_iso_text():
    layer = QgsVectorLayer("None?field=day:date&field=moment:datetime", "dates", "memory")
    features = list(memory_layer({"a": [1, 2], "b": [1, 2]}).getFeatures())
    features[0].setAttributes([QDate(1985, 6, 30), QDateTime(QDate(1985, 6, 30), QTime(23, 5))])
    features[1].setAttributes([None, QDateTime()])
    layer.dataProvider().addFeatures(features)
    assert read(layer)[0] == {"day": ["1985-06-30", None], "moment": ["1985-06-30T23:05:00", None]}


@pytest.mark.parametrize("language_byte", [0, 87], ids=["unmarked", "marked as ANSI"])
def test_a_persian_shapefile_that_states_no_encoding(tmp_path, language_byte):
    Copy().go(INPUT=memory_layer({"material": ["XXX", "YYY"]}, [line(X, Y)] * 2), OUTPUT=tmp_path / "a.shp")
    (tmp_path / "a.cpg").unlink()
    data = bytearray((tmp_path / "a.dbf").read_bytes())
    data[29] = language_byte
    (tmp_path / "a.dbf").write_bytes(
        data.replace(b"XXX", "چدن".encode("cp1256")).replace(b"YYY", "بتن".encode("cp1256"))
    )
    copy = Copy().go(INPUT=tmp_path / "a.shp", OUTPUT=tmp_path / "b.gpkg")
    assert (
        column(copy.results["OUTPUT"], "material") == ["چدن", "بتن"]
        and "windows-1256" in copy.log.warnings[0]
    )


def test_solar_hijri_dates_in_geojson_are_not_lost(tmp_path):
    days = ["1385/02/31", None, "1385/07/08"]
    features = [{"type": "Feature", "geometry": None, "properties": {"laid": day}} for day in days]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read(tmp_path / "a.geojson")[0] == {"laid": days}


def test_a_shapefile_that_is_cut_off_is_not_read_silently(tmp_path):
    Copy().go(INPUT=memory_layer({"n": list(range(100))}, [line(X, Y)] * 100), OUTPUT=tmp_path / "a.shp")
    (tmp_path / "a.dbf").write_bytes((tmp_path / "a.dbf").read_bytes()[:-400])
    assert "of its 100 rows" in read(tmp_path / "a.shp")[1][0]


def test_a_table_is_read_while_another_of_its_geopackage_is_filtered(town, tmp_path):
    path = shutil.copy(town("sewers").split("|")[0], tmp_path)
    roads, sewers = (open_layer(f"{path}|layername={name}") for name in ("roads", "sewers"))
    sewers.setSubsetString("diameter > 200")
    mains = Copy().go(INPUT=f"{path}|layername=mains").source
    assert mains.crs == roads.crs() and mains.columns(["main_id"])["main_id"] == column(
        town("mains"), "main_id"
    )


def test_a_geopackage_names_its_table_and_says_when_it_had_to_choose(town):
    assert Copy().go(INPUT=town("sewers")).source.name == "sewers"
    assert "holds several layers" in read(town("sewers").split("|")[0])[1][0]


@pytest.mark.parametrize(
    ("wkt", "metres"),
    [
        (f"LineStringZM ({X} {Y} 0 5, {X + 100} {Y} 75 9)", 100),
        (f"MultiLineStringZ (({X} {Y} 1, {X + 60} {Y} 2), ({X + 60} {Y} 1, {X + 60} {Y + 40} 1))", 100),
        (f"CircularString ({X} {Y}, {X + 50} {Y + 50}, {X + 100} {Y})", 50 * math.pi),
        (
            f"MultiCurveM (CircularStringM ({X} {Y} 1, {X + 50} {Y + 50} 2, {X + 100} {Y} 3))",
            50 * math.pi,
        ),
    ],
)
def test_curves_heights_and_parts_are_measured_flat_and_written_unchanged(tmp_path, wkt, metres):
    layer = memory_layer({"n": [1, 2, 3]}, [wkt, None, "LineString EMPTY"], wkt.split()[0])
    assert measure(layer) == ([pytest.approx(metres / 0.9996, rel=1e-4), None, None], [])
    output = run("checkdata", INPUT=layer, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    assert wkts(output)[0] == wkts(layer)[0]
    assert column(output, "check_code") == [None, "no_geometry", "no_geometry"]


def test_an_invalid_polygon_is_repaired_unless_the_user_chose_otherwise(project):
    bow_tie = (
        f"Polygon (({X} {Y - 500}, {X + 2000} {Y + 500}, {X + 2000} {Y - 500}, {X} {Y + 500}, {X} {Y - 500}))"
    )
    parks = project.addMapLayer(memory_layer({}, [bow_tie], "Polygon", name="parks"))
    checks = QgsFeatureRequest.InvalidGeometryCheck
    skip, stop = (
        QgsProcessingFeatureSourceDefinition(
            parks.id(),
            flags=QgsProcessingFeatureSourceDefinition.Flag.FlagOverrideDefaultGeometryCheck,
            geometryCheck=check,
        )
        for check in (checks.GeometrySkipInvalid, checks.GeometryAbortOnInvalid)
    )
    skipped = Copy().go(INPUT=skip)
    assert (
        not skipped.source.features
        and "1 features with invalid geometry were left" in skipped.log.warnings[0]
    )
    with pytest.raises(QgsProcessingException, match="“parks”: 1 features have invalid geometry: 1. Fix"):
        Copy().go(INPUT=stop)
    for check, count in ((checks.GeometrySkipInvalid, 0), (checks.GeometryAbortOnInvalid, 1)):
        context = QgsProcessingContext()
        context.setInvalidGeometryCheck(check)
        assert len(Copy().go(None, context, INPUT=parks).source.features) == count
    log, pipes = Log(), memory_layer({}, [line(X + 200, Y), line(X + 1700, Y), line(X + 3000, Y)])
    assert column(run("proximity", log, INPUT=pipes, NEAR=parks, NAME="park")["OUTPUT"], "park_h") == [
        10,
        10,
        0,
    ]
    assert any("1 invalid polygons were repaired" in text for text in log.warnings)


LOCAL_GRID = 'LOCAL_CS["Site grid",UNIT["metre",1]]'


@pytest.mark.parametrize(
    ("wkt", "crs", "cause"),
    [
        (line(X, Y), "", "has no coordinate system"),
        (line(X, Y), LOCAL_GRID, "has no coordinate system"),
        (line(X, Y), "EPSG:4326", "such as 500050, 4000000, do not fit its coordinate system, EPSG:4326"),
        (line(51.4, 35.7, 0.001), "EPSG:32639", "do not fit its coordinate system, EPSG:32639"),
        (line(51.4, 35.7, 0.001), "EPSG:3857", "do not fit"),
        (line(9e9, 9e9), "EPSG:32639", "do not fit"),
    ],
)
def test_a_missing_or_plainly_wrong_coordinate_system_is_refused(wkt, crs, cause):
    layer = memory_layer({}, [wkt])
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    with pytest.raises(InputError, match=cause):
        measure(layer)


def test_a_geopackage_without_a_coordinate_system_is_refused(tmp_path):
    layer = memory_layer({}, [line(10, 20, 1)])
    layer.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(InputError, match="has no coordinate system"):
        measure(Copy().go(INPUT=layer, OUTPUT=tmp_path / "a.gpkg").results["OUTPUT"])


@pytest.mark.parametrize(("wkt", "crs"), [(line(X, Y), "EPSG:28992"), (line(0, 0, 60), "EPSG:4326")])
def test_an_unlikely_coordinate_system_is_warned_of(wkt, crs):
    assert "unusual for its coordinate system" in measure(memory_layer({}, [wkt], crs=crs))[1][0]


def test_context_layers_must_lie_near_the_pipes():
    pipes = memory_layer({}, [line(X, Y)], name="pipes")
    country = [line(X + 200_000, Y)] * 1001
    assert not measure(pipes, memory_layer({}, [*country[:1], line(X, Y + 900), *country]))[1]
    assert "within 30 km of “pipes”" in measure(pipes, memory_layer({}, [line(X, Y + 30_000)]))[1][0]
    for wrong in (
        memory_layer({}, [line(X, Y)], crs="EPSG:32640"),
        memory_layer({}, [line(36.14, 51, 0.001)], crs="EPSG:4326"),
    ):
        with pytest.raises(InputError, match="lies nowhere near “pipes”"):
            measure(pipes, wrong)


def test_one_feature_with_impossible_coordinates_does_not_stop_the_rest():
    layer = memory_layer({}, [line(51, 36, 0.001), line(51.001, 36, 0.001), line(X, Y)], crs="EPSG:4326")
    assert column(run("checkdata", INPUT=layer)["OUTPUT"], "check_code") == [None, None, "broken_geometry"]


def test_checkdata_reports_a_wrong_coordinate_system_and_checks_the_fields(tmp_path):
    layer = memory_layer({"size": ["8", "0", "x"]}, [line(X, Y)] * 3, crs="EPSG:4326")
    result = run("checkdata", INPUT=layer, DIAMETER_FIELD="SIZE", DIAMETER_UNIT=3, REPORT=tmp_path / "r.html")
    assert column(result["OUTPUT"], "check_lvl") == [0, 1, 3] and result["DOUBTFUL"] == 2
    assert "do not fit its coordinate system" in (tmp_path / "r.html").read_text("utf-8")
    with pytest.raises(QgsProcessingException, match="no field “bore”. Its fields are: size"):
        run("checkdata", INPUT=layer, DIAMETER_FIELD="bore")
