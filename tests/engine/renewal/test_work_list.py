import io

import numpy as np
import openpyxl
import pytest
from support.plans import plan, street
from support.reports import without_own_script

from qanat_engine.reading.table import Table
from qanat_engine.trust import Trust

_FORMULA = '=HYPERLINK("x") <script>'


@pytest.fixture(scope="module")
def result():
    columns = {
        "pipe_id": ["007", "B", "C", "D", "E", "F"],
        "street": [_FORMULA, _FORMULA, "Elm", "Oak", "Oak", "Oak"],
        "risk": [4, 3, 1, 1, 0.5, 0.5],
        "action": ["replace", "line", "inspect", "line", "line", "replace"],
        "act_cost": [30_000, 10_000, 300, 20_000, 20_000, 90_000],
        "act_why": ["Collapsed", "Cracked", "Unsure", "Cracked", "Cracked", "Deformed"],
        **{
            name: column.values for name, column in Trust("none", ("Too few inspections.",)).fields(6).items()
        },
    }
    options = {"budget": 50_000, "setup_cost": 5000, "years": 2, "start_year": 2030, "currency": "EUR"}
    return plan(columns, street(60, 50, 40, 70, 80, 90), work_list=True, report=True, **options)


def sheets(result, values=True):
    return openpyxl.load_workbook(io.BytesIO(result.files["WORK_LIST"]), data_only=values)


def test_the_workbook_adds_up_by_year_project_and_pipe(result):
    book = sheets(result)
    assert list(book["Projects"].values)[-3:] == [
        (2030, 1, _FORMULA, "007", "Replacement, Lining", 2, 0.11, 40_000, 5000, 45_000, 0.7),
        (2031, 2, "Oak", "D", "Lining", 2, 0.15, 40_000, 5000, 45_000, 0.15),
        ("Total", None, None, None, None, 4, 0.26, 80_000, 10_000, 90_000, 0.85),
    ]
    assert ("Total", 2, 4, 0.26, 90_000, 100_000, 0.85) in book["Plan by year"].values
    assert [row[3] for row in book["Pipes"].values] == ["Pipe", "007", "B", "D", "E", None]
    assert [row[2] for row in book["Inspect and clean"].values][2] == "C"
    left_out = list(book["Not planned"].values)[2]
    assert (left_out[1], left_out[-1]) == ("F", "It costs more than a year's budget")


def test_the_workbook_is_formatted_and_a_name_is_no_formula(result):
    projects = sheets(result, values=False)["Projects"]
    first, total = projects[projects.max_row - 2], projects[projects.max_row]
    assert (first[2].data_type, first[9].number_format) == ("s", '#,##0 "EUR"')
    assert total[9].value.startswith("=SUBTOTAL")
    assert projects.freeze_panes and projects.auto_filter.ref and projects.print_title_rows


def test_the_verdict_stands_first_and_the_work_list_is_not_folded(result):
    html = without_own_script(result.files["REPORT"])
    assert result.values["TRUST"] == "none"
    assert "no better than chance" in sheets(result)["Plan by year"]["A3"].value
    assert (
        html.index("no better than chance") < html.index("Too few inspections") < html.index("What was found")
    )
    assert "90,000\xa0EUR in all" in html and "Work on 1 more pipes, costing 90,000" in html
    assert "<details" not in html[: html.index("How good the plan is")] and "<script>" not in html


def test_pipes_without_a_street_take_the_nearest_named_one():
    roads = np.array([*street(100, y=1), *street(100, y=5), *street(200, y=500)])
    streets = Table("roads", {"name": [None, "Elm", "Oak"]}, geometries=roads)
    result = plan(
        {"risk": [2, 1], "cost": [1, 1]}, street(100, 300), budget=9, streets=streets, work_list=True
    )
    assert [row[2] for row in sheets(result)["Pipes"].values][1:3] == ["Elm", None]
