"""A result goes into someone else's GeoPackage, and harms nothing there."""

import contextlib
import sqlite3

import pytest
from data_support import Copy, wkts
from osgeo import gdal, ogr, osr
from output_support import LINES, dump, inside, many_pipes, pipes, query
from qanat.processing_provider.writing import geopackage
from qanat.processing_provider.writing.postgis import StagedTables
from qanat.qanat_engine.errors import OutputError
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException
from support.qgis_app import column, open_layer, run
from test_output_failures import files_no_larger_than, open_files
from test_output_files import assert_valid_geopackage


@pytest.fixture(params=[False, True], ids=["quiet GDAL", "raising GDAL"])
def either_gdal(request):
    """Any other plugin can switch GDAL's exceptions on."""
    before = gdal.GetUseExceptions()
    (gdal.UseExceptions if request.param else gdal.DontUseExceptions)()
    yield
    (gdal.UseExceptions if before else gdal.DontUseExceptions)()


def add_raster(path, table):
    options = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES"]
    raster = gdal.GetDriverByName("GPKG").Create(str(path), 4, 4, 1, options=options)
    raster.SetGeoTransform([500000, 10, 0, 4000000, 0, -10])
    raster.GetRasterBand(1).Fill(7)


@pytest.mark.parametrize("name", ["DEM", "long_pipes", "qgis_projects", "layer_styles", "gpkg_contents"])
def test_a_table_of_another_kind_is_refused_before_any_work(tmp_path, name):
    town = tmp_path / "town.gpkg"
    Copy().go(INPUT=pipes(), OUTPUT=inside(town, "sewers"))
    add_raster(town, "dem")
    with contextlib.closing(sqlite3.connect(town)) as database:
        database.executescript(
            "CREATE TABLE qgis_projects (name); CREATE VIEW long_pipes AS SELECT fid FROM sewers;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('long_pipes', 'attributes')"
        )
    before, copy = dump(town), Copy()
    with pytest.raises(QgsProcessingException, match=f"“{name}” is a raster.*Choose another name"):
        copy.go(INPUT=pipes(), OUTPUT=inside(town, name))
    assert dump(town) == before and not hasattr(copy, "source")


def test_a_raster_that_arrives_during_the_run_is_kept_and_shares_its_file(tmp_path):
    town = tmp_path / "town.gpkg"
    with pytest.raises(QgsProcessingException, match="“dem” is a raster"):
        Copy(before_commit=lambda: add_raster(town, "dem")).go(INPUT=pipes(), OUTPUT=inside(town, "dem"))
    assert wkts(Copy().go(INPUT=pipes(), OUTPUT=inside(town, "risk")).results["OUTPUT"]) == LINES
    assert gdal.Open(f"GPKG:{town}:dem").ReadRaster(band_list=[1]) == bytes([7] * 16)


def test_a_file_with_the_crs_extension_takes_any_coordinate_system(tmp_path, either_gdal):
    town, survey = tmp_path / "town.gpkg", osr.SpatialReference()
    survey.ImportFromEPSG(4979)
    ogr.GetDriverByName("GPKG").CreateDataSource(str(town)).CreateLayer("survey", survey, ogr.wkbPoint25D)
    assert query(town, "SELECT 1 FROM gpkg_extensions WHERE extension_name = 'gpkg_crs_wkt'")
    result = Copy().go(INPUT=pipes(), OUTPUT=inside(town, "risk")).results["OUTPUT"]
    assert (open_layer(result).crs().authid(), wkts(result)) == ("EPSG:32639", LINES)
    assert open_layer(f"{town}|layername=survey").crs().authid() == "EPSG:4979"
    assert_valid_geopackage(town)


def test_a_result_that_needs_the_crs_extension_goes_into_a_file_without_it(tmp_path):
    town, layer = tmp_path / "town.gpkg", pipes()
    Copy().go(INPUT=layer, OUTPUT=inside(town, "sewers"))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4979"))
    result = Copy().go(INPUT=layer, OUTPUT=inside(town, "risk")).results["OUTPUT"]
    assert open_layer(result).crs().authid() == "EPSG:4979"
    assert open_layer(f"{town}|layername=sewers").crs().authid() == "EPSG:32639"


def test_keys_awkward_names_and_metadata_arrive_and_replace_the_earlier_ones(tmp_path):
    town, name = tmp_path / "town.gpkg", "-o'brien {0} خط"
    Copy().go(INPUT=pipes(), OUTPUT=inside(town, "sewers"))
    for fids in ([4, 7], [9, 3]):
        layer = pipes(fid=fids, geom=["x", "y"])
        result = run("proximity", INPUT=layer, NEAR=layer, NAME="near", OUTPUT=inside(town, f"a{name}"))
        assert [column(result["OUTPUT"], field) for field in ("fid", "geom")] == [fids, ["x", "y"]]
    assert "qanat:proximity" in " ".join(open_layer(result["OUTPUT"]).metadata().history())
    assert query(town, "SELECT table_name FROM gpkg_metadata_reference") == [(f"a{name}",)]
    assert query(town, "SELECT count(*) FROM layer_styles") == [(2,)]


def test_a_later_failure_takes_back_the_replaced_tables(tmp_path, monkeypatch, either_gdal):
    town, new = tmp_path / "town.gpkg", tmp_path / "new.gpkg"
    Copy().go(INPUT=pipes(), OUTPUT=inside(town, "risk"))
    before = dump(town)
    monkeypatch.setattr(StagedTables, "commit", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Copy(["other"]).go(INPUT=many_pipes(20), OUTPUT=inside(town, "risk"), SECOND=inside(new, "risk"))
    assert dump(town) == before and not new.exists() and not open_files(tmp_path)


@pytest.mark.filterwarnings("ignore:.*delete_Dataset")  # GDAL is refused its last write.
@pytest.mark.parametrize("share", [0.02, 0.2, 0.6, 1])
def test_a_disk_that_fills_during_the_merge_leaves_the_replaced_table(tmp_path, share, either_gdal):
    town, staged = tmp_path / "town.gpkg", tmp_path / "staged.gpkg"
    Copy().go(INPUT=many_pipes(1000), OUTPUT=inside(town, "risk"))
    Copy(["other"]).go(INPUT=many_pipes(2000), OUTPUT=inside(staged, "risk"))
    before = dump(town)
    with (
        pytest.raises(OutputError, match="Cannot write"),
        files_no_larger_than(int(share * town.stat().st_size)),
        geopackage.merged(staged, town, ["risk"]),
    ):
        pass
    assert dump(town) == before
