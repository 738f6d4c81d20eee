"""Closures in real EPANET. Flows are in m³/h, so the figures are worked by hand."""

import numpy as np
import pandas as pd
import pytest
from supply_cases import lines, outage, points, shutoff, valve_links
from support.cluster import needs_scheduler, two_workers
from support.real_data import real_data
from support.reports import map_of, without_own_script

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.supply.closures import Closures
from qanat_engine.supply.epanet import solving, task
from qanat_engine.supply.epanet.inp import read_inp
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.epanet.simulation import Account, simulate
from qanat_engine.supply.gis.problems import Problems
from qanat_engine.supply.model_valves import valves_of_table
from qanat_engine.town.jobs.run_sampledata import generate

WIDE = "100 300 130"
CHAIN = {
    "JUNCTIONS": "A 0 1|B 0 10|C 0 100",
    "RESERVOIRS": "R 50",
    "PIPES": f"a R A {WIDE}|b A B {WIDE}|c B C {WIDE}",
    "COORDINATES": "R 0 0|A 1 0|B 2 0|C 3 0",
}
# The tank holds 100 m³ above its lowest level, and only gives water once the main is shut.
TANK = {
    "JUNCTIONS": "A 0 0|B 0 30",
    "RESERVOIRS": "R 50",
    "TANKS": "T 40 2 1 5 11.28379 0",
    "PIPES": f"a R A {WIDE}|b A B {WIDE}|t T B {WIDE} 0 CV",
}


def test_each_pipe_is_shut_alone_without_valves_and_it_says_so(tmp_path):
    ran = outage(tmp_path, CHAIN, report=True)
    assert ran["unserved"] == pytest.approx([111 * 24, 110 * 24, 100 * 24], rel=1e-4)
    assert ran["out_rank"] == [1, 2, 3] and ran["segment"] == ["a", "b", "c"] and ran["trust"][0] == "weak"
    assert "each pipe is shut alone" in ran.feedback.doubts[0] and "lasts 0 hours" in ran.said
    assert "at main a, leaves 2,664 m³: 100%" in without_own_script(ran.result.files["REPORT"])
    assert [path.name for path in tmp_path.iterdir()] == ["model.inp"]


@pytest.mark.parametrize(
    "valves",
    [{"valve_links": valve_links("c@B c@A zz@A")}, {"valves": points((2.2, 0.01), (9, 9), None)}],
    ids=["table", "points"],
)
def test_valves_make_segments_and_results_join_the_users_layer(tmp_path, valves):
    ran = outage(tmp_path, CHAIN, input={"id": ["C", "gone", "b", "a"]}, id_field="id", hours=2, **valves)
    assert ran["epanet_id"] == ["c", None, "b", "a"] and ran["segment"] == ["c", None, "a", "a"]
    assert ran["unserved"] == pytest.approx([200, None, 222, 222], abs=0.01) and ran["out_rank"] == [
        2,
        None,
        1,
        1,
    ]
    assert "2 of 3" in ran.said and "not in the model, and get no result: gone" in ran.said
    assert ran["PLACED_VALVES.bounds"] == ["c, a"] and ran["SEGMENTS.valves"] == [1, 1]


@pytest.mark.parametrize("step", [300, 3600])
def test_a_tank_gives_what_it_holds_and_not_a_drop_more(tmp_path, step):
    assert outage(tmp_path, TANK, step=step)["unserved"] == pytest.approx([620, 620, 0], abs=0.1)


def test_a_closure_starts_and_ends_between_steps_with_the_tank_as_it_then_is(tmp_path):
    draining = {**TANK, "CONTROLS": "LINK a CLOSED AT TIME 0|LINK a OPEN AT TIME 2"}
    ran = outage(tmp_path, draining, start=2.51, hours=3.02)
    assert ran["unserved"] == pytest.approx([3.02 * 30 - 40, 3.02 * 30 - 40, 0], abs=0.1)
    patterned = {**CHAIN, "PATTERNS": "1 1 2 3"}
    assert outage(tmp_path, patterned, start=1.5, hours=1)["unserved"][2] == pytest.approx(250, rel=1e-4)


@pytest.mark.parametrize(
    "reopening",
    [
        {"CONTROLS": "LINK b OPEN AT TIME 1"},
        {"CONTROLS": "LINK b OPEN IF NODE B BELOW 45"},
        {"RULES": "RULE 1|IF TANK T LEVEL < 1.5|THEN PIPE b STATUS IS OPEN"},
        {"RULES": "RULE 1|IF TANK T LEVEL > 1.5|THEN PIPE a STATUS IS OPEN|ELSE PIPE b STATUS IS OPEN"},
        {"PIPES": f"a R A {WIDE}|b A B {WIDE} 0 CV|t T B {WIDE} 0 CV"},
    ],
    ids=["timer", "pressure", "rule", "else", "check valve"],
)
def test_nothing_reopens_a_shut_pipe(tmp_path, reopening):
    assert outage(tmp_path, {**TANK, **reopening}, start=1).by_id("unserved")["b"] == pytest.approx(
        620, abs=0.1
    )


def test_a_pump_stays_shut_despite_its_pattern_and_a_rule_keeps_its_other_actions(tmp_path):
    pumped = {
        **TANK,
        "PIPES": f"b A B {WIDE}|t T B {WIDE} 0 CV|a R P {WIDE}",
        "JUNCTIONS": "A 0 0|B 0 30|P 0 0",
    }
    pumped |= {"PUMPS": "p P A HEAD h PATTERN on", "CURVES": "h 30 10", "PATTERNS": "on 1"}
    assert outage(tmp_path, pumped, valve_links=valve_links("p@A")).by_id("unserved")["a"] == pytest.approx(
        620, abs=0.1
    )
    standby = {**TANK, "PIPES": f"{TANK['PIPES']}|s R B {WIDE} 0 Closed"}
    standby["RULES"] = "RULE 1|IF TANK T LEVEL < 1.5|THEN PIPE b STATUS IS OPEN|AND PIPE s STATUS IS OPEN"
    assert outage(tmp_path, standby).by_id("unserved")["b"] == 0


@pytest.mark.parametrize(
    ("options", "metre", "m3h"),
    [
        ("", 1, 1),
        ("Pressure kPa", 1, 1),
        ("Units GPM|Specific Gravity 1.2", 3.28084, 4.40287),
        ("Units MLD", 1, 0.024),
    ],
)
def test_low_pressure_serves_part_and_the_intact_shortfall_is_subtracted(tmp_path, options, metre, m3h):
    # From R the junction has 16 m of the 25 that it needs, and from Low 4 m: so 80% and 40% of its water.
    model = {"JUNCTIONS": f"A 0 {m3h}", "RESERVOIRS": f"R {16 * metre}|Low {4 * metre}", "OPTIONS": options}
    model["PIPES"] = (
        f"a R A 1 {300 if metre == 1 else 12} 130|low Low A 1 {300 if metre == 1 else 12} 130 0 CV"
    )
    ran = outage(tmp_path, model, pressure=25, hours=10)
    assert ran.values["INTACT_SHORTFALL"] == pytest.approx(2, abs=0.02) and "20.0% of the demand" in ran.said
    assert ran["unserved"] == pytest.approx([4, 0], abs=0.02) and ran["dry_m3"] == [0, 0]


def test_a_leak_on_high_ground_does_not_feed_those_below_once_the_tank_is_empty(tmp_path):
    model = {**TANK, "JUNCTIONS": "A 39 0|B 0 30", "EMITTERS": "A 0.001"}
    leaky = outage(tmp_path, {**model, "EMITTERS": "A 10"}).by_id("unserved")["a"]
    assert leaky > outage(tmp_path, model).by_id("unserved")["a"] == pytest.approx(620, abs=0.1)


def test_throttle_valves_that_stand_for_isolation_valves_are_opened(tmp_path):
    model = {**CHAIN, "PIPES": f"a R A {WIDE}|c B C {WIDE}", "VALVES": "v A B 300 TCV 2e9"}
    for given in (
        {"valve_links": valve_links("v@A")},
        {"valve_links": valve_links("c@B")},
        {"throttles": "all"},
    ):
        assert outage(tmp_path, model, **given).values["INTACT_SHORTFALL"] < 0.01
    doubts = " ".join(outage(tmp_path, model).feedback.doubts)
    assert "all but close them (v)" in doubts and "already not served" in doubts


def test_junctions_behind_a_closed_pipe_are_left_out_and_named(tmp_path):
    ran = outage(
        tmp_path,
        {**CHAIN, "STATUS": "c Closed", "EMITTERS": "B 1|C 1", "LEAKAGE": "b 50 0.5"},
        start=1,
        hours=1,
    )
    assert ran["unserved"] == pytest.approx([11, 10, 0], rel=1e-4) and "left out: C" in ran.said


@pytest.mark.parametrize(
    "fault", [{"unaccounted": 50}, {"unsolved": 50, "strained_steps": 3}, {"error": "Error 110"}]
)
def test_a_run_that_does_not_balance_is_tried_again_then_flagged_and_never_ranked(
    tmp_path, monkeypatch, fault
):
    def spoilt(scenario, settings):
        fails = 3 not in scenario.shut.links or (2 in scenario.shut.links and settings.step == 300)
        return Account(**fault) if fails or 1 in scenario.shut.links else simulate(scenario, settings)

    monkeypatch.setattr(task, "simulate", spoilt)
    ran = outage(tmp_path, CHAIN, shortcuts=False, report=True)
    assert ran["balanced"] == [0, 1, 1] and ran["out_rank"] == [None, 1, 2] and ran.values["UNBALANCED"] == 1
    assert (
        ran["unserved"][0] is ran["supply_cof"][0] is None and "1 closures needed a shorter step" in ran.said
    )
    assert "1 of 3 closures do not balance" in ran.result.files["REPORT"]


def test_a_step_that_epanet_does_not_solve_is_solved_in_another_way_or_refused(tmp_path, monkeypatch):
    impatient = {**TANK, "OPTIONS": "Trials 1|Unbalanced Stop"}
    monkeypatch.setattr(solving, "_LEAST_TRIALS", 1)
    monkeypatch.setattr(solving, "_EXTRA_TRIALS", 0)
    assert outage(tmp_path, impatient)["unserved"] == pytest.approx([620, 620, 0], abs=0.1)
    monkeypatch.setattr(solving, "_OTHER_WAYS", ())
    ran = outage(tmp_path, impatient)
    assert ran["balanced"] == [0, 0, 1] and "EPANET found no solution" in ran.said


def test_a_model_whose_own_water_does_not_balance_is_refused(tmp_path):
    # A well pumps into a full tank, and has nowhere else to send its water.
    model = {"JUNCTIONS": "W 0 -50|A 0 1", "TANKS": "T 40 5 1 5 10 0", "PIPES": f"w W T {WIDE}|a T A {WIDE}"}
    with pytest.raises(SolverError, match="not accounted for"):
        outage(tmp_path, model, hours=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"PIPES": f"a R A {WIDE}|b A Z {WIDE} ;old"},
            r"Line 9: Error 203: undefined node Z.*“b A Z 100 300 130 ;old”",
        ),
        ({"JUNCTIONS": "A 0 1|B 0 1|C 0 1|A 0 1"}, "Line 5: Error 215"),
        ({"JUNCTIONS": "A 0 1|B 0 1|C 0 1|Lone 0 1"}, "Line 5: Error 234"),
        ({"RULES": "RULE 1|IF TANK Z LEVEL > 3|THEN PIPE a STATUS IS OPEN"}, "Line 18: .*Error 203"),
        ({"PUMPS": "p A B HEAD h", "CURVES": "h 1 10|h 2 20"}, "Line 17: Error 227"),
        ({"JUNCTIONS": "A 0 0|B 0 0|C 0 0"}, "No junction"),
        ({"PIPES": ""}, "holds no EPANET pipes"),
    ],
)
def test_epanets_errors_reach_the_user_with_their_line(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        outage(tmp_path, {**CHAIN, **change})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256"])
def test_a_model_is_read_as_it_was_saved_and_no_file_that_it_names_is_written(tmp_path, encoding):
    name, path = "لوله‌اصلي" if encoding != "cp1256" else "لوله‌اصلي" * 3, tmp_path / "مدل 1.inp"
    text = f"[junctions]\r\nA 0 1\r\n[Reservoirs]\r\nR 50\r\n[PIPES]\r\n{name}\tR A {WIDE} 0 CV\r\n"
    text += "[OPTIONS]\r\nUnits CMH\r\n"
    text += f"Hydraulics Save {tmp_path}/h.bin\r\n[REPORT]\r\nFile {tmp_path}/r.txt\r\n[END]\r\nnotes"
    path.write_bytes(text.encode(encoding))
    assert outage(tmp_path, path).by_id("unserved") == {name: pytest.approx(24, rel=1e-4)}
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == text.encode(encoding)


def test_an_interrupted_analysis_resumes_and_another_setting_does_not(tmp_path):
    def cancel(message):
        if message.get("text") == "Simulating closures" and message["fraction"] > 0.5:
            raise KeyboardInterrupt

    def logged(**settings):
        log = []
        ran = outage(tmp_path, CHAIN, Feedback(log.append), store=tmp_path / "runs", **settings)
        return ran["unserved"], " ".join(message["text"] for message in log)

    with pytest.raises(KeyboardInterrupt):
        outage(tmp_path, CHAIN, Feedback(cancel), store=tmp_path / "runs")
    unserved, log = logged()
    assert "Resuming" in log and "1 closures to simulate" in log
    assert unserved == outage(tmp_path, CHAIN, workers=2)["unserved"]
    assert "3 closures to simulate" in logged(pressure=20)[1]


@needs_scheduler
def test_a_cluster_gives_the_figures_worked_by_hand(tmp_path):
    with two_workers(tmp_path) as (address, _):
        assert outage(tmp_path, TANK, scheduler=address)["unserved"] == pytest.approx([620, 620, 0], abs=0.1)


def test_the_closure_of_the_greatest_flow_is_started_first(tmp_path, monkeypatch):
    started = []

    def noted(scenario, settings):
        started.extend(scenario.shut.links)
        return simulate(scenario, settings)

    monkeypatch.setattr(task, "simulate", noted)
    star = {**CHAIN, "PIPES": f"a R A {WIDE}|c R C {WIDE}|b R B {WIDE}"}
    outage(tmp_path, star, shortcuts=False)
    assert started == [2, 3, 1]


def test_streets_are_scaled_with_a_model_that_is_not_drawn_in_metres(tmp_path):
    streets = (lines((0, 0.1, 3, 0.1), (0, 500, 3, 500)), {"name": ["Near", "Far"]})
    drawn = map_of(outage(tmp_path, CHAIN, streets=streets, report=True).result.files["REPORT"])
    assert drawn["streetNames"]["values"] == ["Near"]
    assert np.multiply(drawn["streets"]["steps"], drawn["metres"]) == pytest.approx([0, 10, 300, 0], abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_shortcut_gives_what_the_whole_model_gives(tmp_path, seed):
    rng, count = np.random.default_rng(seed), 24
    links = [(rng.integers(max(n - 3, 0), n), n) for n in range(1, count)] + [(0, 9), (4, 15)]
    model = {
        "JUNCTIONS": "|".join(
            f"{n} {rng.uniform(0, 12):.1f} {rng.choice([0, 0, 2, 5])} {rng.choice(['x', 'y'])}"
            for n in range(count)
        ),
        "RESERVOIRS": "R 45",
        "TANKS": "T 30 3 0 6 8 0",
        "PIPES": "|".join(
            f"p{k} {a} {b} 300 {rng.choice([100, 100, 150])} 110" for k, (a, b) in enumerate(links)
        )
        + "|r R 0 300 150 110|t T 12 300 100 110",
        "PATTERNS": "x 0.5 1.5|y 1.4 1 0.6",
    }
    quick, whole = (outage(tmp_path, model, start=1, hours=4, shortcuts=on) for on in (True, False))
    assert quick["unserved"] == pytest.approx(whole["unserved"], abs=0.001 * whole.values["DEMAND"])
    assert "smaller model" in quick.said and "smaller model" not in whole.said


def test_the_towns_layers_and_model_agree_on_who_is_cut_off(tmp_path):
    town = generate(80, 2)
    layers = {name: (town[name].geometries, town[name].columns) for name in ("mains", "valves", "customers")}
    (tmp_path / "water.inp").write_text(town["water.inp"])
    modelled = outage(
        tmp_path, tmp_path / "water.inp", valves=layers["valves"], type_field="function", step=3600
    )
    fields = {"type_field": "function", "closed_field": "closed", "weight_field": "people"}
    mapped = shutoff(
        layers["mains"],
        layers["valves"],
        list(town["sources"].geometries),
        customers=layers["customers"],
        **fields,
    )
    assert not modelled.feedback.warnings and not mapped.feedback.warnings
    pairs = set(zip(modelled["segment"], mapped["segment"]))
    assert len(pairs) == len(set(mapped["segment"])) == modelled.values["SEGMENT_COUNT"] > 20
    assert np.corrcoef(modelled["dry_m3"], mapped["customers"])[0, 1] > 0.9


@pytest.mark.parametrize(("name", "every"), [("Net3", 3), ("ky24_v", 3), ("ky8_v", 100)])
def test_real_models_give_the_segments_and_unserved_demand_of_the_reference(tmp_path, name, every):
    valves, segments, closures = (
        pd.read_csv(real_data(f"water/{name}_{part}.csv"), dtype=str)
        for part in ("valves", "segments", "closures")
    )
    expected = closures.set_index("segment")["unserved_less_intact_m3"].astype(float)[2::every]
    given = {"valve_links": valves.to_dict("list"), "input": {"epanet_id": expected.index}}
    ran = outage(tmp_path, real_data(f"water/{name}.inp"), **given)
    assert ran["unserved"] == pytest.approx(expected.tolist(), abs=0.002 * ran.values["DEMAND"])
    model = Model(read_inp(real_data(f"water/{name}.inp"), Feedback()))
    found = Closures(model, valves_of_table(model, Table("valves", valves.to_dict("list")), Problems()))
    ours = {pipe: found.names.get(segment) for pipe, segment in zip(model.link_ids, found.segments.of_link)}
    assert [ours[pipe] for pipe in segments["pipe"]] == segments["segment"].tolist()
