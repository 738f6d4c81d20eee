"""An algorithm that only reads and writes, so that formats can be tried without starting the engine."""

import zipfile
from xml.sax.saxutils import escape

from qanat.processing_provider.algorithm import QanatAlgorithm
from qanat.processing_provider.presenting import styles
from qanat.processing_provider.writing import content
from qanat.qanat_engine import parameters as p
from qanat.qanat_engine.request import Request
from qgis.core import QgsProcessingContext, QgsProject
from support.qgis_app import Log, open_layer


@p.frozen
class Copying(Request):
    input: p.Layer = p.layer("Pipes")
    output: p.Output = p.output_layer("Output", optional=True)
    second: p.Output = p.output_layer("Second", optional=True)
    report: p.Output = p.report()


class Copy(QanatAlgorithm):
    """Adds `score` (or the fields named) to INPUT, and writes it to OUTPUT and SECOND, with a REPORT."""

    REQUEST = Copying

    def __init__(self, fields=("score",), before_commit=None):
        super().__init__()
        self.fields, self.before_commit = fields, before_commit
        self.initAlgorithm()

    def analyse(self, run, request):
        self.source = run.source("INPUT")
        scores = [row + 0.5 for row in range(len(self.source.features))]
        columns = [{"name": name, "alias": "Score", "kind": "real", "values": scores} for name in self.fields]
        result = content.EngineResult(columns, {}, {}, {})
        run.outputs.add_file("REPORT", "new report")
        for name in ("OUTPUT", "SECOND"):
            if run.given(name):
                run.add_fields(result, styles.graduated(self.fields[0]), output=name)
        if self.before_commit:
            self.before_commit()

    def go(self, log=None, context=None, **parameters):
        self.log, self.context = log or Log(), context or QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        parameters = {name: str(v) if hasattr(v, "suffix") else v for name, v in parameters.items()}
        accepted, message = self.checkParameterValues(parameters, self.context)
        assert accepted, message
        self.results = self.processAlgorithm(parameters, self.context, self.log)
        self.postProcessAlgorithm(self.context, self.log)
        return self


def read(source):
    """The cells that the engine would get, and the warnings."""
    copy = Copy().go(INPUT=source)
    return copy.source.columns(None), copy.log.warnings


def wkts(source, digits=3):
    return [feature.geometry().asWkt(digits) for feature in open_layer(source).getFeatures()]


def snapshot(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write_workbook(path, sheets, from_1904=False):
    """`sheets` are rows by name. A cell is text, a number, or (serial,) for a date."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f'<c s="1"><v>{value[0]}</v></c>' if isinstance(value, tuple) else f"<c><v>{value}</v></c>"

    def row(number, cells):
        placed = (
            cell(v).replace("<c", f'<c r="{chr(65 + i)}{number}"', 1) for i, v in enumerate(cells) if v != ""
        )
        return f'<row r="{number}">{"".join(placed)}</row>'

    base = "http://schemas.openxmlformats.org"
    main = f'xmlns="{base}/spreadsheetml/2006/main" xmlns:r="{base}/officeDocument/2006/relationships"'
    numbered = list(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in numbered)
    links = "".join(
        f'<Relationship Id="r{n}" Type="/worksheet" Target="worksheets/sheet{n}.xml"/>' for n, _ in numbered
    )
    with zipfile.ZipFile(path, "w") as book:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr(
            "[Content_Types].xml", f'<Types><Default Extension="xml" ContentType="{kind}"/></Types>'
        )
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        book.writestr(
            "xl/workbook.xml",
            f'<workbook {main}><workbookPr date1904="{int(from_1904)}"/><sheets>{listed}</sheets></workbook>',
        )
        book.writestr(
            "xl/styles.xml",
            '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
        )
        for n, name in numbered:
            rows = "".join(row(number, cells) for number, cells in enumerate(sheets[name], 1))
            book.writestr(
                f"xl/worksheets/sheet{n}.xml", f"<worksheet {main}><sheetData>{rows}</sheetData></worksheet>"
            )
    return path
