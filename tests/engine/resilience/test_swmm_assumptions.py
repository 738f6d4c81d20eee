"""Shortcuts stand only where their assumptions hold."""

import dataclasses

import pytest
from support.mixed_sewers import HOURS, mixed_sewers
from swmm_models import (
    CASES,
    PIPES,
    SPILL,
    fork,
    links_of,
    outcomes_of,
    run_job,
    says,
    simulator_of,
    stored_run,
    write,
)
from test_swmm_features import TANK

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.jobs.notes import note_method
from qanat_engine.resilience.requests import Criticality
from qanat_engine.resilience.running import simulator as simulator_module
from qanat_engine.resilience.running.runner import Method, Request, Runner
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.running.workers import Workers


def unchecked(simulator, method, scenarios):
    requests = [Request(scenario, method) for scenario in scenarios]
    return [outcome for outcome, _ in simulator.runner.run(requests, Workers(SWMM, 1), lambda _: None)]


def test_a_pond_below_a_pump_is_not_capped_by_its_wet_well():
    with simulator_of(CASES / "below_pump.inp", start=1, end=6) as simulator:
        (outcome,) = unchecked(simulator, Method.LOCAL, [links_of(simulator, "BELOW")])
    assert outcome.shortcut and outcome.flood_m3 == 0


def test_groundwater_that_feels_the_sewer_is_never_replayed():
    with simulator_of(CASES / "groundwater.inp") as simulator:
        leaky, far = unchecked(simulator, Method.LOCAL, [links_of(simulator, n) for n in ("LEAKY", "P20")])
    assert (leaky.shortcut, far.shortcut) == (False, True)
    assert leaky.flood_m3 < 6  # replayed, it is 20 m³ an hour


@pytest.mark.parametrize("seed", [7, 8, 12])
def test_generated_networks_agree_with_full_runs_before_any_check(tmp_path, seed):
    text, features = mixed_sewers(seed)
    with simulator_of(
        write(tmp_path, text), start=HOURS[0], end=HOURS[1], rain="storm" in features
    ) as simulator:
        network, inflow = simulator.network, simulator.baseline.inflow_m3
        scenarios = [network.links_of([k]) for k in (*network.conduits, *network.pumps, *network.stations)]
        shorts, fulls = (
            unchecked(simulator, method, scenarios) for method in (simulator.method, Method.FULL)
        )
    assert any(short.shortcut and short.lost_m3 for short in shorts)
    for short, full in zip(shorts, fulls):
        assert short.res == pytest.approx(full.res, abs=0.01)
        assert (short.flood_m3, short.spill_m3) == pytest.approx(
            (full.flood_m3, full.spill_m3), abs=0.02 * inflow
        )


def test_a_shortcut_is_checked_in_each_kind_of_place_and_dropped_only_where_it_fails(tmp_path, monkeypatch):
    run = Runner.run

    def wrong_at_the_tank(self, requests, *arguments):
        wrong = [
            r.method == Method.LOCAL and "storage" in simulator.places.kinds(r.blocked) for r in requests
        ]
        results = zip(run(self, requests, *arguments), wrong)
        return [(dataclasses.replace(one, res=one.res + 0.1 * off), floods) for (one, floods), off in results]

    monkeypatch.setattr(Runner, "run", wrong_at_the_tank)
    monkeypatch.setattr(simulator_module, "_CHECK_WORK", 0)
    with simulator_of(write(tmp_path, fork(extra=TANK)), feedback := Feedback()) as simulator:
        outcomes = outcomes_of(simulator, *PIPES)
        full = unchecked(simulator, Method.FULL, [links_of(simulator, name) for name in PIPES])
    note_method(simulator, outcomes, feedback)
    assert [o.res for o in outcomes] == pytest.approx([o.res for o in full], abs=0.004)
    assert simulator.method == Method.LOCAL and says(feedback, "dropped near: weirs and orifices, tanks")
    checked = len(simulator.standing_checks)
    assert 2 <= checked < 5 and says(feedback, f"The other {5 - checked} were not checked")


def test_a_quick_analysis_takes_no_shortcut(tmp_path):
    feedback = run_job(Criticality, write(tmp_path, fork(extra=SPILL)), start=1, end=2)[2]
    assert says(feedback, "Every scenario was simulated in full")


def test_runs_that_other_code_stored_are_kept_but_not_reused(tmp_path, monkeypatch):
    path = write(tmp_path, fork())
    with monkeypatch.context() as earlier:
        earlier.setattr(simulator_module, "code_version", lambda _: "an earlier release")
        _, runs = stored_run(path, tmp_path, shortcuts=False)
    (old,) = tmp_path.glob("*.sqlite")
    before = old.read_bytes()
    assert stored_run(path, tmp_path, shortcuts=False)[1] == runs and old.read_bytes() == before


def test_a_pond_that_holds_its_water_changes_no_result_by_being_left_out(tmp_path):
    # A tank of 60 m³ lies above a2, and holds the 36 m³ of branch a.
    text = fork(extra="[STORAGE]\nA2 16 2 0 FUNCTIONAL 0 0 30").replace("A2 16 1.5 0 0 0\n", "")
    with simulator_of(write(tmp_path, text)) as simulator:
        scenarios = [links_of(simulator, names) for names in ("a2", "b1", "a2 b1", "a2 t2", "a1 a2", "a2 t1")]
        unchecked(simulator, Method.LOCAL, scenarios[:2])
        runs = simulator.runner.runs_made
        unchecked(simulator, Method.LOCAL, scenarios[2:3])
        assert simulator.runner.runs_made == runs
        shorts, fulls = (unchecked(simulator, method, scenarios) for method in (Method.LOCAL, Method.FULL))
    assert shorts[0].flood_m3 == 0
    assert [o.flood_m3 for o in shorts] == pytest.approx([o.flood_m3 for o in fulls], abs=0.5)
