"""The wettest hours, design storms, and rain that is missed."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from swmm_models import CASES, fork, outcomes_of, run_job, says, simulator_of, write
from test_swmm_models import CATCHMENT

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.requests import Criticality
from qanat_engine.resilience.swmm.clock import to_moment, to_seconds
from qanat_engine.resilience.swmm.rain import Rain

# The model starts on 2 March at 00:30. 3 mm fall on the first day, and 9 mm from 14:00 on 10 June.
SEASON = "START_TIME 0:30\nEND_DATE 09/01/2020\nROUTING_STEP 10"
RAINS = {
    "undated": "gage INTENSITY 0:30 1 TIMESERIES r\n[TIMESERIES]\nr 5 6 2413.5 12\nr 2414 6",
    "dated": "gage VOLUME 0:30 1 TIMESERIES r\n[TIMESERIES]\nr 03/02/2020 5:30 3\nr JUN-10-2020 14 6 14:30 3",
    "running": "gage CUMULATIVE 0.5 1 TIMESERIES r\n[TIMESERIES]\nr 5 3 6 0 2413.5 6 2414 9",
    "series file": 'gage VOLUME 0:30 1 TIMESERIES r\n[TIMESERIES]\nr FILE "series.dat"',
    "rain file": 'gage VOLUME 0:30 1 FILE "rain.dat" st MM',
}
# 20 L/s more, only on the storm's day, by a series that counts from the model's start.
TRADE = "\n[INFLOWS]\nA1 FLOW trade\n[TIMESERIES]\ntrade 0 0 2410 0 2411 20 2420 20 2421 0"


@pytest.mark.parametrize("form", RAINS)
def test_the_wettest_hours_are_found_and_the_months_before_are_skipped(tmp_path, form):
    (tmp_path / "series.dat").write_text("; rain\n5 3\n2413.5 6\n2414 3\n")
    (tmp_path / "rain.dat").write_text("st 2020 3 2 5 30 3\nst 2020 6 10 14 0 6\nst 2020 6 10 14 30 3\n")
    path = write(tmp_path, fork(options=SEASON, extra=f"{CATCHMENT}[RAINGAGES]\n{RAINS[form]}{TRADE}"))
    feedback = Feedback()
    with simulator_of(path, feedback, start=0, end=2, rain=True, wettest=True, warm_up=3) as simulator:
        weather = simulator.runner.runnable.weather
    assert (weather.window_start, weather.rain_mm) == (datetime.datetime(2020, 6, 10, 14), pytest.approx(9))
    assert simulator.runner.lead_seconds == 13.5 * 3600 and says(feedback, "The first 100 days were skipped")
    assert simulator.baseline.inflow_m3 == pytest.approx(90 + 35 * 7.2, rel=0.01)  # 9 mm on a hectare


def test_rules_on_elapsed_time_keep_the_models_start(tmp_path):
    rule = "[CONTROLS]\nRULE r\nIF SIMULATION TIME > 9\nTHEN CONDUIT b1 STATUS = OPEN"
    rain = f"{CATCHMENT}[RAINGAGES]\ngage VOLUME 1:00 1 TIMESERIES r\n[TIMESERIES]\nr 26 5\n{rule}"
    path, feedback = write(tmp_path, fork(options=SEASON, extra=rain)), Feedback()
    with simulator_of(path, feedback, rain=True, wettest=True, warm_up=1) as simulator:
        assert simulator.runner.lead_seconds == 26 * 3600 and says(feedback, "had to be simulated too")


@pytest.mark.parametrize("units", ["LPS", "CFS"])
def test_a_design_storm_brings_its_depth_whatever_the_models_own_rain(tmp_path, units):
    hectare = CATCHMENT if units == "LPS" else CATCHMENT.replace("A1 1 100 100", "A1 2.471 100 328")
    rain = f'{hectare}[RAINGAGES]\ngage INTENSITY 1:00 1 FILE "absent.dat" st MM'
    path = write(tmp_path, fork(units, "IGNORE_RAINFALL YES", rain))
    with simulator_of(path, end=3, rain=True, storm_mm=10, storm_hours=0.5) as simulator:
        (outcome,) = outcomes_of(simulator, "a1")
    baseline = simulator.baseline
    assert baseline.runoff_m3 == pytest.approx(100, rel=0.02)
    assert 900 < baseline.times[baseline.laterals[:, 0].argmax()] < 1400  # soon after the storm's middle
    assert outcome.added_m3 == pytest.approx(100 + 72 - 2, rel=0.03)


def test_a_storm_needs_something_to_fall_on(tmp_path):
    with pytest.raises(InputError, match="no subcatchment"):
        run_job(Criticality, write(tmp_path, fork()), weather="design storm")
    dry = fork(extra=f"{CATCHMENT}[RAINGAGES]\ngage VOLUME 1:00 1 TIMESERIES r\n[TIMESERIES]\nr 900 5")
    with pytest.raises(InputError, match="No rain falls between"):
        run_job(Criticality, write(tmp_path, dry), weather="wettest")


@pytest.mark.parametrize(
    ("name", "cure"),
    [("storm_early", "have 40.0 mm and begin at 2026-01-05 01:00"), ("storm_ignored", "set to ignore rain")],
)
def test_a_missed_storm_is_explained(name, cure):
    with simulator_of(CASES / f"{name}.inp", feedback := Feedback(), start=10, end=15, rain=True):
        assert cure in feedback.doubts[0]
    with simulator_of(CASES / f"{name}.inp", feedback := Feedback(), rain=True, wettest=True) as simulator:
        assert simulator.baseline.runoff_m3 > 100 and not feedback.doubts


@given(st.lists(st.integers(0, 9), min_size=1, max_size=30), st.integers(1, 8))
def test_no_hours_are_wetter_than_the_wettest(depths, hours):
    rain = Rain(3600.0 * np.arange(len(depths) + 1), np.cumsum([0.0, *depths]))
    start = rain.wettest(3600 * hours, to_moment(0), to_moment(3600 * len(depths)))
    most = max(sum(depths[i : i + hours]) for i in range(len(depths)))
    assert rain.depth(start, to_moment(to_seconds(start) + 3600 * hours)) == pytest.approx(most)
