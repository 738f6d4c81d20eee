import json
import math

import numpy as np
import pandas as pd
import pytest
from support.generated_mains import CASE_FIELDS, CASES, forecast_case
from support.real_data import real_data

from qanat_engine import api
from qanat_engine.mains.timing.advice import Material, advise
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.rate_line import RateLine

COSTS = pd.DataFrame({"action": "replace", "diameter": [150, 300, None], "cost": [400, 700, 1500]})
PRICES = {"repair_cost": 9000, "water_price": 1, "water_loss": 3000, "damage_cost": 8000, "survey_cost": 600}
BREAK_COST, ANNUITY = 9000 + 3000 + 8000, 0.033112  # 3% over 80 years, from tables.


@pytest.fixture(scope="module")
def forecast(tmp_path_factory):
    path = tmp_path_factory.mktemp("economic") / "model.json"
    frame = forecast_case("ageing_mains", "ageing_breaks", model=path).frame
    return frame.assign(diameter=np.where(frame.index % 2, 150, 300)), path


def test_the_economic_year_is_that_of_the_known_law(forecast):
    """With r = 0.02 exp(0.04 age), a main pays once (r - 0.02) times a break's cost exceeds the annuity."""
    outcome = api.timing(forecast[0], model=forecast[1], costs=COSTS, **PRICES, report=True)
    frame = outcome.frame
    per_km = np.where(frame.diameter == 150, 400_000, 700_000)
    assert frame.renew_cost.tolist() == (per_km / 2).tolist()
    law = np.maximum(frame.laid + np.log((per_km * ANNUITY / BREAK_COST + 0.02) / 0.02) / 0.04, 2025)
    assert np.median(np.abs(frame.econ_year - law)) < 5
    assert ((frame.econ_note == "due") == (frame.econ_year == 2025)).all()
    assert f"{(frame.econ_note == 'due').sum()} mains" in outcome.files["REPORT"]
    # 3,000 of water a year, and a year and a quarter of it saved, against 600 for each effective km.
    own = frame.rate_now * 3750 > 600 * (frame.diameter / 150) ** 2
    assert own.any() and (frame.leak_due[own] == 1).all() and frame.leak_due.mean() < 0.5


def test_a_model_gives_the_ages_and_years_that_its_log_gives(forecast):
    log = {**CASE_FIELDS, "breaks": pd.read_csv(CASES / "ageing_breaks.csv"), "diameter_field": "diameter"}
    common = {"costs": COSTS, "fit": "own age", **PRICES}
    by_model = api.timing(forecast[0], model=forecast[1], **common)
    by_log = api.timing(forecast[0][["id", "length", "laid", "diameter"]], **log, **common)
    assert by_model.values["RENEW_AGE"] > 0 and by_model.values == pytest.approx(by_log.values)
    assert np.median(np.abs(by_model.frame.econ_year - by_log.frame.econ_year)) <= 2


def test_retired_mains_edits_and_trust_reach_the_result(forecast):
    mains = forecast[0][:4].assign(
        is_retired=[1, 0, 0, 0], rate_now=[9, 9, 0, np.nan], trust="weak", doubts="Why."
    )
    outcome = api.timing(mains, model=forecast[1], costs=COSTS, **PRICES, report=True)
    assert outcome.frame.econ_note.tolist()[:3] == ["retired", "due", "not within 100 years"]
    assert outcome.frame.econ_year.notna().tolist() == [False, True, False, True]
    assert outcome.frame.leak_due[0] == 0 and set(outcome.frame.trust) == {"weak"}
    assert outcome.files["REPORT"].index("Why.") < outcome.files["REPORT"].index("already cost more")


def test_rials_are_never_set_against_another_currency(forecast):
    """The study's main costs 200,000 a metre, so at 400 its repair is 10,240 and its water 1."""
    guessed = api.timing(forecast[0], model=forecast[1], costs=COSTS)
    typed = api.timing(forecast[0], model=forecast[1], costs=COSTS, repair_cost=10_200, water_price=1)
    assert guessed.frame.econ_year.equals(typed.frame.econ_year)
    assert "Some prices are guesses" in guessed.frame.doubts[0]


def test_leak_detection_pays_on_a_steady_rate_above_that_at_which_it_pays_on_a_rising_one():
    rising = RateLine(0, 0.012)
    rate = rising.b * advise(Material("mild", rising), Costs()).detection.age
    assert advise(Material("bad", RateLine(1.01 * rate, 0)), Costs()).detection.note == "pays now"


@pytest.mark.parametrize(("rate", "note"), [(0.26, "pays now"), (0.25, "rate too low")])
def test_a_flat_rate_gets_advice_on_leak_detection(rate, note):
    """Detection saves 1.25 times 3.12 million a break and costs 1 million, so it pays above 0.256."""
    advice = advise(Material("m", RateLine(rate, 0)), Costs())
    assert (advice.detection.note, advice.renewal.note) == (note, "no clear rise")


def test_every_main_of_kitchener_gets_an_answer_and_three_agree_with_a_hand_calculation(tmp_path):
    mains, log = (pd.read_csv(real_data(f"kitchener/{name}.csv")) for name in ("mains", "breaks"))
    rates = api.breakrate(
        mains,
        id_field="WATMAINID",
        length_field="Shape__Length",
        installed_field="INSTALLATION_DATE",
        factors=["PIPE_SIZE", "MATERIAL"],
        breaks=log[log["Type of Asset Broken"] == "MAIN"],
        break_id_field="Related Asset ID",
        date_field="Incident date",
        method="regression",
        model=tmp_path / "model.json",
    )
    frame = api.timing(rates.frame, model=tmp_path / "model.json", costs=COSTS, **PRICES).frame
    assert (
        frame.econ_year.between(2025, 2124).fillna(False) ^ (frame.econ_note == "not within 100 years")
    ).all()
    model = json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))["content"]
    ageing, level = model["projection"]["ageing"], model["projection"]["level"]
    materials, offset = model["inputs"][ageing["column"]]["categories"], ageing["offset"]
    assert level["trend"] <= 0

    def by_hand(main):
        age = 2025 - int(main.INSTALLATION_DATE[-4:])
        power = ageing["slopes"][materials.index(main.MATERIAL)] * (50 + offset)
        aged = [age + t - (1 - level["pace"]) * 10 * (1 - math.exp(-t / 10)) for t in np.arange(100) + 0.5]
        for year, then in enumerate(aged, 2025):
            rate = main.rate_now * ((then + offset) / (aged[0] + offset)) ** power
            if (rate - main.rate_new) * BREAK_COST > 400_000 * ANNUITY:
                return year
        return 0

    usual = frame[(frame.PIPE_SIZE == 150) & frame.INSTALLATION_DATE.str.fullmatch(r"1/1/\d{4}")]
    three = usual[usual.Shape__Length > 100].groupby("econ_note").head(1)
    assert three.econ_year.fillna(0).tolist() == [by_hand(main) for main in three.itertuples()]
    assert len(three) == 3
