import csv
import datetime

import pytest
from qgis.core import QgsProcessingException
from support.checkout import ROOT
from support.qgis_app import Log, column, memory_layer, open_layer, run
from support.real_data import real_data

CASES = ROOT / "tests" / "support" / "mains_cases"
FACTORS = ["diameter", "material", "pressure"]


@pytest.fixture(scope="module")
def linked(town):
    return run(
        "linkbreaks",
        INPUT=town("breaks"),
        PIPES=town("mains"),
        ID_FIELD="main_id",
        BREAK_MATERIAL_FIELD="material",
        MATERIAL_FIELD="material",
    )


@pytest.fixture(scope="module")
def records(town, linked):
    return {
        "INPUT": town("mains"),
        "ID_FIELD": "main_id",
        "INSTALLED_FIELD": "laid",
        "BREAKS": linked["OUTPUT"],
        "BREAK_ID_FIELD": "pipe_id",
        "DATE_FIELD": "date",
    }


@pytest.fixture(scope="module")
def forecast(records, tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecast")
    files = {"OUTPUT": folder / "rates.shp", "MODEL": folder / "model.json", "REPORT": folder / "report.html"}
    return run("breakrate", **records, FACTORS=FACTORS, GENERATIONS=40, **files)


def test_place_alone_finds_the_main_that_the_crew_noted(linked):
    pairs = list(zip(column(linked["OUTPUT"], "main_id"), column(linked["OUTPUT"], "pipe_id")))
    agreed = [noted == found for noted, found in pairs if noted]
    assert sum(agreed) > 0.9 * len(agreed)
    assert linked["LINKED"] == len(pairs)


def test_the_tolerance_is_in_true_metres_across_two_crs():
    # At 60 degrees north, 100 Web Mercator units are about 50 m.
    mains = memory_layer({"id": [7]}, ["LineString(-0.01 60, 0.01 60)"], crs="EPSG:4326")
    points = [f"Point(0 {8399737.89 + north})" for north in (100, 140)]
    breaks = memory_layer({"n": [1, 2]}, points, "Point", "EPSG:3857")
    output = run("linkbreaks", INPUT=breaks, PIPES=mains, ID_FIELD="id", TOLERANCE=60)["OUTPUT"]
    assert column(output, "pipe_id") == ["7", None]
    assert column(output, "dist_m") == [pytest.approx(50.04, abs=0.1), None]
    assert column(output, "link_note") == ["nearest", "unmatched"]


def test_a_table_is_placed_by_its_x_and_y_and_linked_to_the_main_of_its_day():
    result = run(
        "linkbreaks", INPUT=CASES / "xy_breaks.csv", PIPES=CASES / "twin_mains.geojson", ID_FIELD="id"
    )
    assert column(result["OUTPUT"], "pipe_id") == ["old"]
    assert column(result["OUTPUT"], "dist_m") == [pytest.approx(2, abs=0.01)]


def test_the_forecast_beats_chance_and_keeps_every_main(town, forecast):
    assert column(forecast["OUTPUT"], "main_id") == column(town("mains"), "main_id")
    assert forecast["CAPTURE_20"] > 0.3
    assert sum(column(forecast["OUTPUT"], "exp_breaks")) == pytest.approx(forecast["EXPECTED_BREAKS"])
    with open(forecast["REPORT"], encoding="utf-8") as report:
        assert report.read().count("<svg") == 5


def test_the_saved_model_on_its_own_output_replaces_the_fields(forecast):
    output = run("applybreakrate", INPUT=forecast["OUTPUT"], MODEL=forecast["MODEL"])["OUTPUT"]
    assert output.fields().names() == open_layer(forecast["OUTPUT"]).fields().names()
    assert column(output, "pof") == pytest.approx(column(forecast["OUTPUT"], "pof"), rel=1e-6)


def test_pof_feeds_risk_and_then_a_plan(forecast):
    risk = run("risk", INPUT=forecast["OUTPUT"], POF_FIELD="pof", COF_FIELD="diameter")["OUTPUT"]
    plan = run("renewalplan", INPUT=risk, RISK_FIELD="risk", COST_FIELD="cost", BUDGET=300_000, YEARS=2)
    assert plan["RISK_WITHOUT"] == pytest.approx(sum(column(risk, "risk")))
    assert set(column(plan["OUTPUT"], "plan_year")) == {1, 2, None}


def test_a_shapefile_and_its_model_give_economic_years_and_a_budget(forecast, tmp_path):
    prices = {"REPAIR_COST": 6000, "DAMAGE_COST": 20_000, "WATER_PRICE": 0.5, "SURVEY_COST": 900}
    (tmp_path / "costs.csv").write_text("action;diameter;cost\nreplace;150;300,5\nreplace;;500\n")
    given = {"INPUT": forecast["OUTPUT"], "MODEL": forecast["MODEL"], "COSTS": tmp_path / "costs.csv"}
    timed = run("timing", **given, **prices)["OUTPUT"]
    per_metre = [300.5 if size <= 150 else 500 for size in column(timed, "diameter")]
    by_hand = [price * length for price, length in zip(per_metre, column(timed, "length_m"))]
    assert column(timed, "renew_cost") == pytest.approx(by_hand, rel=0.01)
    assert {"due", "ok"} <= set(column(timed, "econ_note"))
    result = run("strategy", **given, YEARS=5, BUDGETS="100000", OUTPUT=tmp_path / "years.csv")
    rows = list(csv.DictReader((tmp_path / "years.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert sum(float(row["level"]) for row in rows[:5]) == pytest.approx(forecast["EXPECTED_BREAKS"])
    assert [float(row["spent"]) for row in rows] == pytest.approx([0] * 5 + [100_000] * 5)
    assert result["STEADY_BUDGET"] > 0 and result["TRUST"] == forecast["TRUST"] == rows[0]["trust"]


def test_a_damaged_model_writes_nothing(town, tmp_path):
    (tmp_path / "model.json").write_text('{"format": "Qanat break-rate model", "vers')
    with pytest.raises(QgsProcessingException, match="is damaged"):
        run(
            "applybreakrate", INPUT=town("mains"), MODEL=tmp_path / "model.json", OUTPUT=tmp_path / "out.gpkg"
        )
    assert not (tmp_path / "out.gpkg").exists()


def test_lines_with_no_crs_and_a_messy_log_give_the_same_rates(records, tmp_path):
    clean = {name: column(records["INPUT"], name) for name in ("main_id", "laid", "length_m", *FACTORS)}
    common = {**records, "LENGTH_FIELD": "length_m", "FACTORS": FACTORS, "METHOD": 2}
    expected = column(run("breakrate", **{**common, "INPUT": memory_layer(clean)})["OUTPUT"], "rate")
    messy = {**clean, "diameter": [f"DN{size}" for size in clean["diameter"]]}
    mains = memory_layer(messy, ["LineString(0 0, 1 1)"] * len(expected), crs="")
    mains.setCrs(type(mains.crs())())
    with open(tmp_path / "log.csv", "w", encoding="utf-8-sig", newline="") as file:
        rows = zip(column(records["BREAKS"], "pipe_id"), column(records["BREAKS"], "date"))
        cells = [(f"{main} ", f"{datetime.date.fromisoformat(day):%d.%m.%Y}") for main, day in rows]
        csv.writer(file, delimiter=";").writerows([("pipe_id", "date"), *cells])
    output = run("breakrate", **{**common, "INPUT": mains, "BREAKS": tmp_path / "log.csv"})["OUTPUT"]
    assert column(output, "rate") == pytest.approx(expected)


def test_timing_from_typed_figures_gives_the_chalus_ages():
    log = Log()
    result = run("timing", log, A=-8.28, B=0.991, RENEWAL_REPAIR_COST=2.66e6)
    assert column(result["OUTPUT"], "leak_age") == [pytest.approx(2.64, abs=0.005)]
    assert result["RENEW_AGE"] == pytest.approx(12.65, abs=0.005)
    assert "in rials" in log.warnings[0]


def test_timing_puts_each_materials_ages_on_its_mains(records):
    log, prices = Log(), {"REPAIR_COST": 6000, "WATER_PRICE": 0.5, "SURVEY_COST": 900, "RENEWAL_COST": 1e5}
    fields = {"MATERIAL_FIELD": "material", "DIAMETER_FIELD": "diameter"}
    result = run(
        "timing", log, **records, **fields, **prices, INTEREST=2, FIT=1, MATERIALS="TEMPORARY_OUTPUT"
    )
    ages = dict(zip(column(result["MATERIALS"], "material"), column(result["MATERIALS"], "renew_age")))
    assert any(ages.values())
    for main in result["OUTPUT"].getFeatures():
        if age := ages[main["material"].upper()]:
            assert (main["renew_age"], main["renew_year"]) == (age, main["laid"] + round(age))
    assert not any("rials" in warning for warning in log.warnings)


def test_kitchener_as_exported():
    log = Log()
    result = run(
        "breakrate",
        log,
        INPUT=real_data("kitchener/mains.csv"),
        ID_FIELD="WATMAINID",
        LENGTH_FIELD="Shape__Length",
        INSTALLED_FIELD="INSTALLATION_DATE",
        FACTORS=["PIPE_SIZE", "MATERIAL"],
        BREAKS=real_data("kitchener/breaks.csv"),
        BREAK_ID_FIELD="Related Asset ID",
        DATE_FIELD="Incident date",
        TO_YEAR=2008,
        METHOD=2,
    )
    assert any("from 1997 to 2008" in line for line in log.infos)
    assert any("older than their main" in line for line in log.warnings)
    assert result["CAPTURE_10"] > 0.35
