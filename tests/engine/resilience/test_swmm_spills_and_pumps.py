"""Added flood, spills, and the failure of pumps."""

import pytest
from swmm_models import CASES, HOURS, block, fork, plain_pyswmm, rows_of, run_job, says, write

from qanat_engine.reading.table import Table
from qanat_engine.resilience.requests import Criticality, Gra

PUMP = (CASES / "pump.inp").read_text()
TWINS = PUMP + "[PUMPS]\nQ WW J3 PC OFF 1.2 0.3\n[OPTIONS]\nSURCHARGE_METHOD SLOT\n"
STOPPED = PUMP + "[CONTROLS]\nRULE r\nIF SIMULATION TIME >= 1\nTHEN PUMP P STATUS = OFF\n"
# From 01:00 to 04:00, 108 m³ arrive. The well holds up to 30 m³, and the pipe above it 7.
LONG = {"start": 1, "end": 4, "routing_step": 10}


def test_a_blockage_beside_an_overflow_spills():
    _, rows, _ = run_job(Criticality, CASES / "overflow.inp")
    assert (rows["C2"]["res"], rows["C2"]["added_m3"], rows["C2"]["spill_node"]) == (1, 0, "RIVER")
    assert rows["C2"]["spill_m3"] == pytest.approx(163, rel=0.05)
    assert rows["C1"]["spill_m3"] == 0 and rows["C1"]["added_m3"] == rows["C1"]["flood_m3"] > 170


@pytest.mark.parametrize(("measure", "first"), [("res", "C1"), ("added", "C1"), ("spill", "C2")])
def test_each_measure_ranks(measure, first):
    result, rows, _ = run_job(Criticality, CASES / "overflow.inp", rank_by=measure, **HOURS)
    assert [name for name, row in rows.items() if row["crit_rank"] == 1] == [first]
    assert result.values["SIMULATIONS"] == 4


def test_added_flood_leaves_out_what_floods_anyway(tmp_path):
    # The last pipe passes 8 of the 15 L/s. Blocked, the other 8 flood too, as the pipes above are full.
    path = write(tmp_path, fork().replace("T OUT 50 0.013 0 0", "T OUT 50 0.013 0 0 0 8"))
    outcome = block(path, "t2")
    assert (outcome.flood_m3, outcome.added_m3) == pytest.approx((15 * 3.6, 8 * 3.6), abs=0.7)


def test_sea_water_that_comes_in_is_no_spill(tmp_path):
    sea = "[OUTFALLS]\nSEA 13.2 TIMESERIES tide NO\n[WEIRS]\nw J SEA TRANSVERSE 0.5 1.8\n"
    sea += "[XSECTIONS]\nw RECT_OPEN 1 0.3 0 0\n[TIMESERIES]\ntide 0 13.2 1 13.2 1.1 13.6 9 13.6"
    assert block(write(tmp_path, fork(extra=sea)), "a1").spill_m3 == 0
    # With the trunk blocked the flow turns, and most of the hour's 54 m³ goes out to sea.
    assert 40 < block(write(tmp_path, fork(extra=sea)), "t1").spill_m3 < 54


def test_a_pump_and_its_force_main_are_ranked(tmp_path):
    result, rows, feedback = run_job(Criticality, CASES / "pump.inp", **LONG)
    assert rows["P"]["kind"] == "pump"
    assert rows["P"]["added_m3"] == pytest.approx(plain_pyswmm(write(tmp_path, STOPPED), "", 1, 4)[0], abs=1)
    assert says(feedback, "Floods and spills there are too small")
    assert rows["FM"]["added_m3"] == pytest.approx(rows["P"]["added_m3"], abs=0.5)
    assert (rows["FM"]["flood_node"], rows["C4"]["flood_node"]) == ("J1", "J4")  # J4 is an open manhole
    assert all(row["crit_rank"] for row in rows.values()) and result.values["UNSTABLE"] == 0
    assert says(feedback, "a blocked force main stopped its pumps")
    assert list(run_job(Criticality, CASES / "pump.inp", pumps=False, **HOURS)[1]) == ["C1", "FM", "C4"]


@pytest.mark.parametrize(
    "controls",
    ["", "[OPTIONS]\nRULE_STEP 0:10:00", "[CONTROLS]\nRULE r\nIF NODE WW DEPTH > 1\nTHEN PUMP P STATUS = ON"],
)
def test_a_standby_pump_takes_over_but_a_station_fails_whole(tmp_path, controls):
    pipes = Table("pumps", {"swmm_id": ["P", "station:WW"]})
    request = Criticality(input=pipes, model=write(tmp_path, TWINS + controls), workers=1, **LONG)
    result = request.job()(request, pipes.feedback)
    rows = rows_of(result.tables["PUMP_RESULTS"])
    assert [(name, row["crit_rank"]) for name, row in rows.items()] == [("P", 2), ("Q", 2), ("station:WW", 1)]
    assert list(result.fields["added_m3"].values) == pytest.approx([0, 108 - 31], abs=7)


def test_a_failed_pump_starts_again_in_the_recovery_time(tmp_path):
    pipes = {"candidates": "P", "sampler": "all", **LONG}
    during, after = (run_job(Gra, CASES / "pump.inp", recovery=hours, **pipes)[1]["P"] for hours in (0, 1))
    assert after["added_m3"] == pytest.approx(during["added_m3"], abs=1)


def test_stations_join_the_candidates(tmp_path):
    _, rows, _ = run_job(Gra, write(tmp_path, TWINS), candidates="C4", pumps=True, **LONG)
    assert [name for name, row in rows.items() if row["candidate"]] == ["C4", "station:WW"]
    assert rows["C1"]["drains_to"] == "station:WW"
