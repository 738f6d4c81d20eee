"""CSV and XLSX files, given by path and as layers of a project."""

import csv
import io
import random
import zipfile

import pytest
from data_support import Copy, read, wkts, write_workbook
from qanat.processing_provider.reading.table_files import workbook
from qanat.processing_provider.reading.table_files.delimited import guard_formula, read_delimited
from qgis.core import (
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from support.qgis_app import column, open_layer
from support.real_data import real_data

TEXT = 'id,size,material\n007,8",Grès\n2,10",PVC\n3,,PVC\n'
CELLS = {"id": ["007", "2", "3"], "size": ['8"', '10"', None], "material": ["Grès", "PVC", "PVC"]}
SAME = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "semicolons": TEXT.replace(",", ";").encode(),
    "tabs": TEXT.replace(",", "\t").encode(),
    "bars": TEXT.replace(",", "|").encode(),
    "separator line": ("sep=;\r\n" + TEXT.replace(",", ";")).encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "empty rows": ("\n" + TEXT.replace("\n", "\n\n,,\n  \n")).encode(),
    "padding": TEXT.replace(",", ", ").replace("\n", ",\n").replace("id", "id ").encode(),
}
WITH_A_WARNING = {
    "Windows-1252": TEXT.encode("cp1252"),
    "title": ("Pipes of the north\n\n" + TEXT).encode(),
    "padded title": ("Pipes,,\nExported:,2024-01-31,\n" + TEXT).encode(),
    "comments": ("# Exported: 2024-01-31, by hand, twice\n" + TEXT).encode(),
    "group names": ("Details,Values,\n" + TEXT).encode(),
    "units": TEXT.replace("\n", "\n,[in],-\n", 1).encode(),
    "total": (TEXT + "Total,18,\n").encode(),
    "closing note": (TEXT + "\nSource: the north depot\n").encode(),
    "repeated header": TEXT.replace("3,,", "id,size,material\n3,,").encode(),
}


def saved(tmp_path, data, name="pipes.csv"):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return tmp_path / name


def delimited(path, options="geomType=none"):
    return QgsVectorLayer(f"{path.as_uri()}?type=csv&{options}", "pipes", "delimitedtext")


@pytest.mark.parametrize("form", [*SAME, *WITH_A_WARNING])
def test_every_form_gives_the_same_cells(tmp_path, form):
    path = saved(tmp_path, {**SAME, **WITH_A_WARNING}[form])
    cells, warnings = read(path)
    assert cells == CELLS
    assert len(warnings) == (form in WITH_A_WARNING)
    for layer in (QgsVectorLayer(str(path), "pipes"), delimited(path)):
        if layer.isValid():
            assert Copy().go(INPUT=layer).source.columns(list(CELLS)) == CELLS


def test_windows_1256(tmp_path):
    cells, warnings = read(saved(tmp_path, "id;جنس\n1;چدن\n2;پلي اتيلن\n".encode("cp1256")))
    assert cells["جنس"] == ["چدن", "پلي اتيلن"]
    assert "windows-1256" in warnings[0] and "جنس" in warnings[0]


@pytest.mark.parametrize(
    ("word", "codec"), [("керамика", "cp1251"), ("铸铁管", "GBK"), ("Żeliwo szare", "1250")]
)
def test_any_code_page_can_be_chosen(tmp_path, word, codec):
    table = saved(tmp_path, f"id,material\n1,{word}\n".encode(codec))
    shapefile = tmp_path / "pipes.shp"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "ESRI Shapefile", "UTF-8"
    layer = QgsVectorLayer("Point?crs=EPSG:32632&field=material:string(40)", "pipes", "memory")
    feature = QgsFeature(layer.fields())
    feature.setAttributes(["x" * len(word.encode(codec))])
    layer.dataProvider().addFeatures([feature])
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(shapefile), layer.transformContext(), options)
    records = shapefile.with_suffix(".dbf")
    records.write_bytes(records.read_bytes().replace(feature[0].encode(), word.encode(codec)))
    shapefile.with_suffix(".cpg").unlink()
    for given in (str(table), open_layer(table), str(shapefile)):
        assert Copy().go(INPUT=given, ENCODING=codec).source.columns(["material"]) == {"material": [word]}


def test_percentages_stay_as_shown_under_a_header_that_says_so(tmp_path):
    path = write_workbook(tmp_path / "shares.xlsx", {"A": [["chance %", "share"], [(0.005,), (0.25,)]]})
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, part.replace(b'numFmtId="14"', b'numFmtId="10"'))
    assert read(path)[0] == {"chance %": ["0.5%"], "share": [0.25]}


def test_the_encoding_set_on_a_layer_counts(tmp_path):
    layer = open_layer(saved(tmp_path, "id,material\n1,чугун и сталь\n".encode("cp1251")))
    layer.setProviderEncoding("windows-1251")
    assert read(layer) == ({"id": ["1"], "material": ["чугун и сталь"]}, [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "pipes.csv is empty"),
        (b"id,depth\n1,1,5\n2,2\n", "row 2: there are 3 cells under 2 field names"),
        (b'id,note\n1,"cracked\n2,fine\n', "row 2: a quotation mark opens and does not close"),
        (b"depth\n1,5\n2,5\n", "no row of field names"),
        ("id,material\n1,керамика\n2,полиэтилен\n".encode("cp1251"), "encoding of pipes.csv cannot be told"),
        (b"PK\x03\x04 cut off", "damaged, protected or not an XLSX"),
    ],
)
def test_refused_files(tmp_path, data, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        read(saved(tmp_path, data))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (",a,b\na,1,3\nb,,1\n", ["field_1", "a", "b"]),
        ("event,opinion,\npump,low,check\nvalve,high,\nfan,low,\n", ["event", "opinion", "field_3"]),
        ("id,,size\n1,2,3\n4,5,6\n", ["id", "field_2", "size"]),
        (
            "event,type,inputs,p\ntop,or,a;b;c;d;e\na,basic,,0.1\nb,basic,,0.2\n",
            ["event", "type", "inputs", "p"],
        ),
        ("size, mm;length, m\n1,5;2,5\n", ["size, mm", "length, m"]),
        ("#,size,Size\n1,2,3\n", ["#", "size", "Size_2"]),
        ("criterion,1,2\n1,1,3\n2,,1\n", ["criterion", "1", "2"]),
        ("id\n1\n2\n", ["id"]),
    ],
)
def test_awkward_headers_lose_no_row(text, names):
    grid = read_delimited(text.encode(), "f.csv")
    assert (grid.names, len(grid)) == (names, text.count("\n") - 1)


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        ("1,5;200", ","),
        ("0.125;1,200", "."),
        ("1.234,5;31.01.2024", ","),
        ("1,5;2.5", ""),
        ("1.200;1,2,3", ""),
    ],
)
def test_the_files_decimal_mark(cells, mark):
    assert read_delimited(f"a;b\n{cells}\n".encode(), "f.csv").decimal_mark() == mark


def test_random_tables_survive_any_dialect():
    generator = random.Random(1)
    pieces = ["a", "ب", "é", "1,5", "2.5", '8"', ";", "\t", "x y", "\n", "=1+1", "-", "|"]
    for _ in range(300):
        names = [f"name{index}" for index in range(generator.randint(2, 6))]
        rows = [
            [f"P{row}", *("".join(generator.choices(pieces, k=generator.randint(0, 3))) for _ in names[1:])]
            for row in range(generator.randint(1, 8))
        ]
        text = io.StringIO()
        dialect = {"delimiter": generator.choice(",;\t"), "quoting": generator.choice([0, 1])}
        writer = csv.writer(text, lineterminator=generator.choice(["\n", "\r\n"]), **dialect)
        writer.writerows([names, *([guard_formula(cell) for cell in row] for row in rows)])
        grid = read_delimited(text.getvalue().encode(generator.choice(["utf-8", "utf-16"])), "f.csv")
        assert (grid.names, [[cell or "" for cell in row] for row in zip(*grid.columns)]) == (names, rows)


def test_the_input_is_written_as_the_file_has_it(tmp_path):
    output = (
        Copy()
        .go(INPUT=saved(tmp_path, TEXT.encode("utf-16")), OUTPUT=tmp_path / "out.gpkg")
        .results["OUTPUT"]
    )
    assert {name: column(output, name) for name in CELLS} == CELLS


def test_a_field_can_be_named_as_qgis_shows_it(tmp_path):
    layer = open_layer(saved(tmp_path, "id,جنس\n1,چدن\n".encode("cp1256")))
    shown = layer.fields().names()[1]
    assert Copy().go(INPUT=layer).source.columns([shown]) == {shown: ["چدن"]}


def test_filters_and_selections_count_where_qgis_reads_the_file_rightly(tmp_path):
    layer = open_layer(saved(tmp_path, "id,material\n1,PVC\n2,CI\n3,PVC\n"))
    layer.setSubsetString("material = 'PVC'")
    assert read(layer)[0]["id"] == ["1", "3"]
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([3])
    assert read(QgsProcessingFeatureSourceDefinition(layer.id(), True))[0]["id"] == ["3"]
    QgsProject.instance().clear()


def test_a_filtered_text_layer_still_gives_numbers_as_written(tmp_path):
    layer = delimited(
        saved(tmp_path, "id;size;depth\n007;1.200;1,5\n8;200;2\n9;300;2\n"), "geomType=none&delimiter=;"
    )
    layer.setSubsetString("id < 9")
    source = Copy().go(INPUT=layer).source
    assert (source.columns(["id", "size"]), source.decimal_mark) == (
        {"id": ["007", "8"], "size": ["1.200", "200"]},
        ",",
    )


def test_a_filter_on_a_misread_file_is_refused(tmp_path):
    layer = open_layer(saved(tmp_path, "id,material\n1,PVC\n2,Grès\n".encode("cp1252")))
    layer.setSubsetString("id = '2'")
    with pytest.raises(QgsProcessingException, match="differently from what pipes.csv holds.*CSV UTF-8"):
        read(layer)


def test_points_from_a_text_layer_keep_their_place_and_the_files_text(tmp_path):
    path = saved(tmp_path, "x,y,size,material\n1,2,1.200,چدن\n3,4,200,بتن\n".encode("cp1256"))
    copy = Copy().go(INPUT=delimited(path, "xField=x&yField=y&crs=EPSG:32639"), OUTPUT=tmp_path / "out.gpkg")
    assert copy.source.columns(["size", "material"]) == {"size": ["1.200", "200"], "material": ["چدن", "بتن"]}
    assert wkts(copy.results["OUTPUT"]) == ["Point (1 2)", "Point (3 4)"]
    assert open_layer(copy.results["OUTPUT"]).crs().authid() == "EPSG:32639"


def test_rows_that_qgis_drops_from_a_text_layer_are_counted(tmp_path):
    layer = delimited(saved(tmp_path, "x,y,id\n1,2,a\nNA,4,b\n"), "xField=x&yField=y&crs=EPSG:32639")
    cells, warnings = read(layer)
    assert cells["id"] == ["a"] and "only 1 of its 2 rows" in warnings[0]


ROWS = [["id", "size", "laid"], ["007", 200, (38990,)], [2, "1,5", (1985,)], [3, 2.5, ""]]
SHEET = {"id": ["007", 2, 3], "size": [200, "1,5", 2.5], "laid": ["2006-09-30", 1985, None]}


@pytest.mark.parametrize(
    "rows", [ROWS, [["North"], [], *([""] + row for row in ROWS)]], ids=["plain", "title"]
)
def test_workbooks(tmp_path, rows):
    path = write_workbook(tmp_path / "pipes.xlsx", {"Notes": [["Read me"]], "Pipes": rows})
    assert read(path)[0] == read(f"{path}|layername=Pipes")[0] == SHEET
    layer = QgsVectorLayer(f"{path}|layername=Pipes", "pipes")
    assert Copy().go(INPUT=layer).source.columns(list(SHEET)) == SHEET
    assert any("several sheets, and “Pipes” was read" in text for text in read(path)[1])


def test_a_workbook_that_counts_days_from_1904(tmp_path):
    path = write_workbook(
        tmp_path / "old.xlsx", {"A": [["id", "laid"], [1, (38990 - 1462,)]]}, from_1904=True
    )
    assert read(path)[0]["laid"] == read(open_layer(path))[0]["laid"] == ["2006-09-30"]


def test_an_oversized_workbook_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 10)
    with pytest.raises(QgsProcessingException, match="over the limit"):
        read(write_workbook(tmp_path / "big.xlsx", {"A": ROWS}))


@pytest.mark.parametrize(
    "name",
    [
        "kitchener/breaks.csv",
        "sewer_condition/inspections.csv",
        "almere/observations.csv",
    ],
)
def test_real_files_read_as_gdal_reads_them(name):
    cells, warnings = read(real_data(name))
    layer = open_layer(real_data(name))
    assert list(cells) == layer.fields().names() and not warnings
    for field in list(cells)[::5]:
        assert cells[field] == [cell and cell.lstrip(" ") or None for cell in column(layer, field)]
