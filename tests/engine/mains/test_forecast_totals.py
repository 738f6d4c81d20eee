"""Totals that can carry a budget: the recent level, ageing, ranges, retired mains and the verdict."""

import numpy as np
import pandas as pd
import pytest
from support.checkout import ROOT
from support.generated_mains import CASES, forecast_case

from qanat_engine import api
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.level import Totals, fit_level
from qanat_engine.mains.projection import count_range
from qanat_engine.mains.retirement import UNDATED, read_retired
from qanat_engine.mains.verdict import Verdict
from qanat_engine.reading.table import Table

MAINS, BREAKS = (pd.read_csv(CASES / f"ageing_{name}.csv") for name in ("mains", "breaks"))


@pytest.fixture(scope="module")
def ageing(tmp_path_factory):
    path = tmp_path_factory.mktemp("ageing") / "model.json"
    return forecast_case(MAINS, BREAKS, model=path), path


@pytest.mark.parametrize(
    ("mains", "breaks", "truths"),
    [
        ("mains200", "hump_breaks", (100, 600, 1000)),
        ("mains200", "fell_breaks", (80, 480, 800)),
        ("ageing_mains", "ageing_breaks", (486, 5096, 14032)),
    ],
)
def test_totals_follow_the_recent_level_and_age(mains, breaks, truths, tmp_path):
    five = forecast_case(mains, breaks, model=tmp_path / "model.json")
    thirty, fifty = (
        api.applybreakrate(five.frame, model=tmp_path / "model.json", horizon=years) for years in (30, 50)
    )
    assert "The forecast covers 2025 to 2029." in five.assumptions
    assert five.values["EXPECTED_BREAKS"] == pytest.approx(truths[0], rel=0.15)
    assert thirty.values["EXPECTED_BREAKS"] == pytest.approx(truths[1], rel=0.2)
    assert (
        truths[2] / 5
        < fifty.values["EXPECTED_LOW"]
        < truths[2]
        < fifty.values["EXPECTED_HIGH"]
        < truths[2] * 2.5
    )
    assert not any("fewer breaks" in warning or "left out" in warning for warning in five.warnings)


def test_each_main_and_a_new_one_follow_the_law(ageing):
    frame = ageing[0].frame
    law = 0.02 * np.exp(0.04 * (2025.5 - frame.laid))
    assert np.median(np.abs(frame.rate_now / law - 1)) < 0.12
    assert frame.rate_new.mean() == pytest.approx(0.02, rel=0.3)
    assert (frame.rate > frame.rate_now).all() and set(frame.fc_year) == {2025}
    assert set(frame.trust) == {"good"} and frame.doubts.isna().all()


def test_past_breaks_are_on_each_main_and_in_the_model(ageing):
    years = BREAKS.date.str[:4].astype(int).groupby(BREAKS.main)
    for frame in (ageing[0].frame, api.applybreakrate(MAINS[::-2], model=ageing[1]).frame):
        assert frame.past_brks.tolist() == years.size().reindex(frame.id, fill_value=0).tolist()
        assert frame.last_brk.fillna(0).tolist() == years.max().reindex(frame.id, fill_value=0).tolist()


def test_a_newer_log_sets_a_new_level(ageing):
    later = [(f"M{row}", f"{year}-{1 + row % 12:02}-15") for year in range(2025, 2031) for row in range(30)]
    log = pd.concat([BREAKS, pd.DataFrame(later, columns=BREAKS.columns)])
    outcome = api.applybreakrate(MAINS, model=ageing[1], breaks=log, break_id_field="main", date_field="date")
    assert outcome.values["EXPECTED_BREAKS"] == pytest.approx(150, rel=0.2)
    assert set(outcome.frame.fc_year) == {2031}


def totals(log_means, rng):
    times = np.arange(-len(log_means), 0) + 0.5
    breaks = rng.poisson(200 * np.exp(log_means + rng.normal(0, 0.1, len(times)))).astype(float)
    return Totals(times, breaks, np.ones(len(times)), np.exp(0.03 * times))


def test_the_window_and_the_pace_follow_the_totals():
    rng, years = np.random.default_rng(0), np.arange(-40, 0)

    def usual(log_means):
        levels = [fit_level(totals(log_means, rng)) for _ in range(7)]
        return np.median([(level.window, level.pace) for level in levels], axis=0)

    flat, aged, dropped = usual(0.0 * years), usual(0.03 * years), usual(np.where(years < -6, 1.0, 0))
    assert flat[0] >= 10 and aged[0] >= 10 and dropped[0] <= 5
    assert flat[1] < 0.1 and aged[1] > 0.8


def test_a_range_holds_nine_counts_in_ten():
    rng = np.random.default_rng(0)
    counts = rng.poisson(300 * rng.gamma(25, 1 / 25, 20_000))
    low, high = count_range(300, 300, 300, 1 / 25)
    assert [np.mean(counts < low), np.mean(counts > high)] == pytest.approx([0.05, 0.05], abs=0.008)
    assert count_range(200, 300, 500, 1 / 25)[1] > 500


def test_retired_mains_lend_their_history_and_get_no_forecast():
    """The oldest mains were relaid under the same ids at the end of 2019."""
    old = MAINS.laid < 1945
    mains = pd.concat(
        [MAINS.assign(gone=np.where(old, 2019, np.nan)), MAINS[old].assign(laid=2020)], ignore_index=True
    )
    log = BREAKS[~(BREAKS.main.isin(MAINS.id[old]) & (BREAKS.date >= "2020"))]
    outcome = forecast_case(mains, log, retired_field="gone", report=True)
    frame, retired = outcome.frame, mains.gone.notna()
    assert (frame.is_retired == retired).all()
    assert frame.loc[retired, ["rate", "exp_breaks", "pof", "rate_now"]].isna().all().all()
    assert frame.past_brks.sum() == len(log) and frame.past_brks[frame.laid == 2020].sum() == 0
    ages = np.arange(2025.5, 2030) - frame.laid[~retired].to_numpy()[:, None]
    assert outcome.values["EXPECTED_BREAKS"] == pytest.approx((0.01 * np.exp(0.04 * ages)).sum(), rel=0.15)
    assert not any("several features" in warning or "left out" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("gone", [None, 2010, 9999, 2098], [np.nan, 2011, np.nan, np.nan]),
        ("gone", ["2010-07-02", None, "1899-05-05", ""], [2010.5, np.nan, np.nan, np.nan]),
        ("status", ["Active", "ABANDONED", "Inactive", "out of service"], [np.nan, *[UNDATED] * 3]),
        ("gone", [0, 1, None, 0], [np.nan, UNDATED, np.nan, np.nan]),
        ("in_service", ["yes", "no", None, "Y"], [np.nan, UNDATED, np.nan, np.nan]),
    ],
)
def test_retirement_is_read_from_dates_flags_and_words(name, cells, expected):
    found = read_retired(Table("mains", {name: cells}), name, np.full(4, 1950.0))
    assert found == pytest.approx(expected, abs=0.01, nan_ok=True)


def test_odd_statuses_are_named_and_a_wrong_field_is_refused():
    feedback = Feedback()
    read_retired(Table("mains", {"s": ["active", "moot"]}, feedback=feedback), "s", np.ones(2))
    assert "count as in service: moot" in feedback.warnings[0]
    with pytest.raises(InputError, match="marks every main as retired"):
        read_retired(Table("mains", {"s": [1990, 1991]}), "s", np.ones(2))


def test_what_spoils_a_forecast_travels_as_doubts(tmp_path):
    mains = MAINS.assign(status=["abandoned"] + ["active"] * 599, zone=np.arange(600) % 3)
    log = BREAKS.assign(main=BREAKS.main.where(BREAKS.index % 3 > 0), trust="good", doubts="From linking.")
    outcome = forecast_case(mains, log, model=tmp_path / "model.json", report=True)
    applied = api.applybreakrate(MAINS, model=tmp_path / "model.json")
    for words in ("330 of 989 breaks (33%) were left out", "“status” seems to mark retired", "From linking."):
        assert words in " ".join(outcome.frame.filter(like="doubts").iloc[0])
        assert any(words in warning for warning in applied.warnings)
        assert outcome.files["REPORT"].index(words) < outcome.files["REPORT"].index("breaks are expected")
    assert outcome.values["TRUST"] == applied.values["TRUST"] == "weak"
    assert any("Choosing field “zone”" in warning for warning in outcome.warnings)


def test_a_ranking_no_better_than_chance_says_so_and_a_new_fit_forgets_it():
    shuffled = forecast_case(
        MAINS, BREAKS.assign(main=np.random.default_rng(0).choice(MAINS.id, len(BREAKS)))
    )
    assert set(shuffled.frame.trust) == {"none"}
    assert set(forecast_case(shuffled.frame, BREAKS).frame.trust) == {"good"}


@pytest.mark.parametrize(
    ("share", "area", "observed", "level"),
    [(0.3, 0.7, 100, "good"), (0.17, 0.52, 100, "none"), (0.17, 0.57, 100, "weak"), (0.3, 0.7, 10, "weak")],
)
def test_a_lucky_top_tenth_is_not_a_good_ranking(share, area, observed, level):
    assert Verdict(share, 0.1, area, observed, observed, (0, 999)).trust().level == level


def test_numbered_zones_are_classes():
    zones = np.arange(600) % 3
    log = pd.concat([BREAKS, *[BREAKS[BREAKS.main.isin(MAINS.id[zones == 1])]] * 2])
    rates = (
        forecast_case(MAINS.assign(area=zones), log, zone_field="area").frame.groupby("area").rate_new.mean()
    )
    assert rates[1] / rates[[0, 2]].mean() == pytest.approx(3, rel=0.25)


def test_lengths_that_the_layer_lost_come_from_the_model(ageing):
    """Ten of the mains are strangers, and get the usual 500 m."""
    mains = MAINS.drop(columns="length").assign(id=MAINS.id.where(MAINS.index >= 10, "X"))
    outcome = api.applybreakrate(mains, model=ageing[1])
    assert outcome.frame.exp_breaks[10:].tolist() == pytest.approx(ageing[0].frame.exp_breaks[10:].tolist())
    assert any("10 of 600 mains have no length and were taken as 500 m" in text for text in outcome.warnings)


def test_a_model_on_other_mains_is_untested(ageing):
    assert api.applybreakrate(MAINS.assign(id="X" + MAINS.id), model=ageing[1]).values["TRUST"] == "untested"


def test_a_version_1_model_says_that_it_does_not_age():
    model = ROOT / "tests" / "support" / "saved_by_f03c844" / "breaks.json"
    mains = MAINS.assign(main_id=MAINS.id, diameter=150, material="PE")
    outcome = api.applybreakrate(mains, model=model, length_field="length", report=True)
    assert outcome.values["EXPECTED_HIGH"] is None and "does not age" in outcome.frame.doubts[0]
    with pytest.raises(InputError, match="does not know how mains age"):
        api.timing(mains, model=model)
