import html

import pytest
from qanat.qanat_engine.verdict import Verdict
from support.qgis_app import column, memory_layer, run

# Longer than a shapefile's 254 bytes, in two scripts, and opening like a spreadsheet's formula.
DOUBTS = ("-5 breaks were left out; “why”, is not known.", " ".join(["شکستگی‌های بسیاری کنار گذاشته شد."] * 8))


@pytest.mark.parametrize("ending", ["shp", "csv", "xlsx"])
def test_a_verdict_comes_through_a_file_whole_and_stands_first(ending, tmp_path):
    verdict = Verdict("none", DOUBTS)
    fields = {name: [text] * 2 for name, text in {"trust": "none", **verdict.doubt_cells()}.items()}
    pipes = memory_layer({"pof": [1.0, 0.0], "length": [120, 80], **fields})
    saved = run("actions", INPUT=pipes, OUTPUT=tmp_path / f"actions.{ending}")["OUTPUT"]
    result = run("renewalplan", INPUT=saved, RISK_FIELD="pof", BUDGET=50_000, REPORT=tmp_path / "plan.html")

    assert (result["TRUST"], column(result["OUTPUT"], "plan_year")) == ("none", [1, None])
    page = html.unescape((tmp_path / "plan.html").read_text(encoding="utf-8"))
    places = [page.index(text) for text in (verdict.sentence(), *DOUBTS, "in US dollars", "What was found")]
    assert places == sorted(places)
