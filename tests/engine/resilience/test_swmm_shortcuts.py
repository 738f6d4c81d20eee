"""Shortcuts and stability."""

import csv
import dataclasses

import pytest
from support.real_data import real_data
from swmm_models import (
    EVERY,
    EXAMPLE3,
    HOURS,
    PIPES,
    SPILL,
    block,
    fork,
    links_of,
    outcomes_of,
    plain_pyswmm,
    simulator_of,
    write,
)

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.jobs.gra import gra
from qanat_engine.resilience.jobs.notes import note_method
from qanat_engine.resilience.running.parts import Planner
from qanat_engine.resilience.running.runner import Method, Request, Runner
from qanat_engine.resilience.running.solver import SWMM
from qanat_engine.resilience.swmm.excerpt import ExcerptWriter
from qanat_engine.running.workers import Workers

CONTROLLED = """
[STORAGE]
TANK 18 3 2 FUNCTIONAL 0 0 50
[PUMPS]
p TANK B1 curve OFF
[CURVES]
curve PUMP4 0 1
curve 5 1
[CONTROLS]
RULE low
IF NODE T DEPTH < 0.04
AND SIMULATION CLOCKTIME > 00:30
THEN PUMP p STATUS = ON
ELSE PUMP p STATUS = OFF
"""
# At example3's own 20 s step, some of these are unstable, and some keep their water but get the wrong Res.
STEP_MASKS = [62, 550, 611, 733, 1038]


def example3_names(mask):
    return " ".join(name for bit, name in enumerate(EXAMPLE3.split()) if mask >> bit & 1)


def by_method(simulator, method, scenarios):
    requests = [Request(links_of(simulator, names), method) for names in scenarios]
    return [outcome.res for outcome, _ in simulator.runner.run(requests, Workers(SWMM, 1), lambda _: None)]


@pytest.mark.parametrize("extra", ["", SPILL, CONTROLLED], ids=["tree", "spill", "controlled"])
def test_every_shortcut_agrees_with_full_runs(tmp_path, extra):
    with simulator_of(write(tmp_path, fork(extra=extra))) as simulator:
        full = by_method(simulator, Method.FULL, EVERY)
        for method in (Method.WINDOW, Method.BRANCHES, Method.LOCAL):
            assert by_method(simulator, method, EVERY) == pytest.approx(full, abs=0.004), method
    assert min(full) < 0.4


def test_independent_branches_are_simulated_once(tmp_path):
    with simulator_of(write(tmp_path, fork())) as simulator:
        by_method(simulator, Method.LOCAL, ["a1", "b1"])
        by_method(simulator, Method.LOCAL, ["a1 b1"])
        assert simulator.runner.runs_made == 2


def test_a_region_guessed_too_small_is_widened(tmp_path, monkeypatch):
    monkeypatch.setattr(
        Planner, "_pond_behind", lambda self, link, _: frozenset(self._network.ends[link][:1])
    )
    flat = fork(extra=SPILL).replace("A1 19", "A1 16.2")
    path = write(tmp_path, flat)
    with simulator_of(path) as simulator:
        (res,) = by_method(simulator, Method.LOCAL, ["a2"])
        assert simulator.runner.runs_made > 1
    assert res == pytest.approx(plain_pyswmm(path, "a2")[1], abs=0.004)
    assert res < 0.9


def test_a_shortcut_that_disagrees_is_dropped_and_its_results_with_it(tmp_path, monkeypatch):
    monkeypatch.setattr(Planner, "region", lambda *_: set())
    path, feedback = write(tmp_path, fork()), Feedback()
    with simulator_of(path, feedback) as simulator:
        outcomes = outcomes_of(simulator, *PIPES)
    assert simulator.method == Method.BRANCHES
    assert "“affected part only” disagreed" in feedback.assumptions[0]
    assert [o.res for o in outcomes] == pytest.approx([plain_pyswmm(path, p)[1] for p in PIPES], abs=0.002)


def test_flooding_that_needs_no_blockage_is_reported_and_can_be_relieved(tmp_path):
    path, feedback = (
        write(tmp_path, fork().replace("T OUT 50 0.013 0 0", "T OUT 50 0.013 0 0 0 8")),
        Feedback(),
    )
    with simulator_of(path, feedback) as simulator:
        (outcome,) = outcomes_of(simulator, "b1")
    assert simulator.unblocked.flood_m3 == pytest.approx(7 * 3.6, rel=0.02)
    assert "with nothing blocked" in feedback.warnings[0]
    assert outcome.res == pytest.approx(plain_pyswmm(path, "b1")[1], abs=0.002)


def example3_gaps(masks, feedback, **settings):
    """Each scenario's outcome, and how far its Res lies from the table, which was made at a 5 s step."""
    with real_data("swmm/example3_all_scenarios.csv").open() as table:
        expected = {int(row["mask"]): float(row["res"]) for row in csv.DictReader(table)}
    with simulator_of(real_data("swmm/example3.inp"), feedback, start=10, end=15, **settings) as simulator:
        outcomes = outcomes_of(simulator, *map(example3_names, masks))
    return outcomes, [abs(outcome.res - expected[mask]) for mask, outcome in zip(masks, outcomes)]


def test_example3_matches_the_published_table():
    assert max(example3_gaps([1, 100, 553, 2047], Feedback(), routing_step=5)[1]) < 0.005


def test_a_models_step_that_changes_results_is_shortened_for_every_scenario():
    outcomes, gaps = example3_gaps(STEP_MASKS, feedback := Feedback())
    assert {outcome.step for outcome in outcomes} == {5} and max(gaps) < 0.005
    assert any("All scenarios are run at 5 s" in text for text in feedback.assumptions)


def test_a_typed_step_that_changes_results_is_kept_with_a_warning():
    outcomes, gaps = example3_gaps(STEP_MASKS, feedback := Feedback(), routing_step=20, shortcuts=False)
    assert {outcome.step for outcome in outcomes} == {20, 5} and max(gaps) > 0.03
    assert all(o.stable and 0 <= o.res <= 1 and abs(o.continuity) <= 0.1 for o in outcomes)
    assert "Results depend on the routing step" in feedback.warnings[-1]


def test_what_stays_unstable_is_flagged_and_kept_out_of_the_curve(tmp_path):
    feedback, strict = Feedback(), {**HOURS, "continuity_limit": 1e-4}
    arguments = {"sampling": {"sampler": "all"}, "computing": {"workers": 1, "shortcuts": False}}
    result = gra(
        model=write(tmp_path, fork()),
        candidates="a1,t1",
        blockage=strict,
        report=True,
        feedback=feedback,
        **arguments,
    )
    scenarios, curve = (result.tables[name].columns for name in ("SCENARIO_TABLE", "CURVE"))
    assert scenarios["stable"].values == [1, 0, 0, 0]
    assert scenarios["step_s"].values[1:] == [2 / 16] * 3
    assert curve["res_min"].values == pytest.approx([1, float("nan"), float("nan")], nan_ok=True)
    assert "3 of 4 scenarios stayed unstable" in feedback.warnings[-1]
    assert "No scenario adds flooding" not in result.files["REPORT"]


def test_stored_water_that_floods_gives_res_zero_and_stays_in_the_curve(tmp_path):
    outcome = block(write(tmp_path, fork(extra=CONTROLLED.replace(" 1\n", " 9\n"))), "t1", shortcuts=False)
    assert outcome.flood_m3 > 54 and (outcome.res, outcome.stable) == (0, True)


def test_a_shortcut_that_swmm_refuses_falls_back_to_full_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(ExcerptWriter, "_hot_start", lambda *_: b"not a hot start file")
    with simulator_of(write(tmp_path, fork())) as simulator:
        assert outcomes_of(simulator, "a1")[0].res < 0.5
    assert simulator.method == Method.FULL


def test_a_check_that_passes_only_on_a_repeat_says_so(tmp_path, monkeypatch):
    run = Runner.run

    def with_noisy_full_runs(self, requests, *arguments):
        noise = [0.006 * (request.method == Method.FULL and request.stride == 3600) for request in requests]
        results = zip(run(self, requests, *arguments), noise)
        return [(dataclasses.replace(one, res=one.res - off), floods) for (one, floods), off in results]

    monkeypatch.setattr(Runner, "run", with_noisy_full_runs)
    feedback = Feedback()
    with simulator_of(write(tmp_path, fork())) as simulator:
        note_method(simulator, outcomes_of(simulator, "a1"), feedback)
    assert simulator.method == Method.LOCAL
    assert "full runs of one scenario differed by up to 0.006" in feedback.assumptions[-1]
