import zipfile
from collections import defaultdict

import pytest
from qanat.processing_provider.paths import MODELS
from support.desktop import qgis_process
from support.qgis_app import column


def spending(path, cost_field, setup):
    """By calendar year, from the result layer alone."""
    spent, projects = defaultdict(float), set()
    for year, project, cost in zip(*(column(path, name) for name in ("cal_year", "project", cost_field))):
        if year:
            spent[year] += cost + setup * (project not in projects)
            projects.add(project)
    return spent


def workbook_text(path):
    with zipfile.ZipFile(path) as book:
        return book.read("xl/sharedStrings.xml").decode()


def test_from_cctv_records_to_a_work_list(town, tmp_path):
    path, book, film = tmp_path / "plan.gpkg", tmp_path / "plan.xlsx", tmp_path / "film.gpkg"
    parameters = {"INPUT": town("sewers"), "OBSERVATIONS": town("observations"), "ROADS": town("roads")}
    fields = {"ID": "pipe_id", "OBS_ID": "pipe_id", "INSTALLED": "laid", "OBS_DATE": "date"}
    fields |= {name.upper(): name for name in ("material", "diameter", "depth", "code", "severity", "class")}
    parameters |= {f"{name}_FIELD": field for name, field in fields.items()}
    parameters |= {"BUDGET": 100_000, "YEARS": 2, "SETUP_COST": 2000, "START_YEAR": 2030}
    parameters |= {
        "plan:Pipes with renewal years": path,
        "plan:Work list": book,
        "film:Pipes to film next": film,
    }
    qgis_process(MODELS / "sewer_renewal.model3", parameters)

    spent = spending(path, "act_cost", 2000)
    assert set(spent) == {2030, 2031} and all(80_000 < cost <= 100_000 for cost in spent.values())
    planned = {action for action, year in zip(column(path, "action"), column(path, "cal_year")) if year}
    assert "replace" in planned and planned <= {"repair", "line", "replace"}
    assert min(column(film, "film_rank")) == 1 and set(column(film, "action")) == {"inspect"}
    assert "Qanat's examples, in US dollars" in workbook_text(book)


def test_from_a_break_log_and_valves_to_a_work_list(town, tmp_path):
    path, book = tmp_path / "plan.gpkg", tmp_path / "plan.xlsx"
    parameters = {name: town(name.lower()) for name in ("BREAKS", "VALVES", "SOURCES", "CUSTOMERS")}
    fields = {
        "ID": "main_id",
        "BREAK_ID": "main_id",
        "INSTALLED": "laid",
        "TYPE": "function",
        "WEIGHT": "people",
    }
    fields |= {name.upper(): name for name in ("date", "cost", "closed")}
    parameters |= {f"{name}_FIELD": field for name, field in fields.items()}
    parameters |= {"INPUT": town("mains"), "FACTORS": ["diameter", "material"], "BUDGET": 150_000, "YEARS": 2}
    parameters |= {"plan:Pipes with renewal years": path, "plan:Work list": book}
    qgis_process(MODELS / "mains_supply.model3", parameters)

    assert [140_000 < cost <= 150_000 for cost in spending(path, "cost", 0).values()] == [True, True]
    risks = [pof * cof for pof, cof in zip(column(path, "pof"), column(path, "supply_cof"))]
    assert column(path, "risk") == pytest.approx(risks)
    street = column(path, "street")[column(path, "project").index(1)]
    assert f"<t>{street}</t>" in workbook_text(book)
