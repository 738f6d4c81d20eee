"""Blame, the comparison of two models, and what the report makes of them."""

import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.real_data import real_data
from swmm_models import EXAMPLE3, HOURS, fork, rows_of, run_job, says, simulator_of, write
from test_resilience_samplers import branches

from qanat_engine.errors import InputError
from qanat_engine.resilience.blame import shapley
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.gra import Analysis, Sampling
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.requests import Criticality, Gra
from qanat_engine.resilience.sampling.features import Features
from qanat_engine.resilience.sampling.guided import sample_guided
from qanat_engine.resilience.sampling.levels import Sample, draw, sample_all

SLOT = "SURCHARGE_METHOD SLOT"
WEIR = "[OUTFALLS]\nRIVER 9 FREE\n[WEIRS]\nw J RIVER TRANSVERSE 0.5 1.8\n[XSECTIONS]\nw RECT_OPEN 1 1 0 0"


def every(size):
    return [found for level in range(1, size + 1) for found in itertools.combinations(range(size), level)]


def test_shapley_by_hand():
    # Either of two pipes in series floods the same 10 m³, a third floods 4 of its own, a fourth nothing.
    harms = {found: 10.0 * bool({0, 1} & set(found)) + 4 * (2 in found) for found in every(4)}
    blame = shapley(harms, 4, 4, None)
    assert blame.values == pytest.approx([5, 5, 4, 0]) and blame.ranks.tolist() == [1, 1, 3, 4]
    singles = {found: harm for found, harm in harms.items() if len(found) == 1}
    assert shapley(singles, 4, 1, None).shares == pytest.approx(np.array([10, 10, 4, 0]) / 24)


def test_shares_stay_below_one_where_a_blockage_shields_a_worse_one():
    # Pipe 0 floods 100 m³ unless pipe 1 holds its water back. Pipe 2 floods 10 m³ of its own.
    harms = {found: 100.0 * (0 in found and 1 not in found) + 10 * (2 in found) for found in every(3)}
    blame = shapley(harms, 3, 3, None)
    assert blame.values == pytest.approx([50, -50, 10]) and blame.shares == pytest.approx(
        [5 / 6, -5 / 6, 1 / 6]
    )


@settings(max_examples=25)
@given(st.integers(1, 5), st.integers(0, 999))
def test_shapley_is_the_mean_over_every_order(size, seed):
    harms = dict(zip(every(size), np.random.default_rng(seed).uniform(0, 9, 2**size)))
    expected = np.zeros(size)
    for order in itertools.permutations(range(size)):
        totals = [0, *(harms[tuple(sorted(order[: k + 1]))] for k in range(size))]
        expected[list(order)] += np.diff(totals) / math.factorial(size)
    assert shapley(harms, size, size, None).values == pytest.approx(expected)


def test_blame_among_too_many_scenarios_to_list():
    rng = np.random.default_rng(1)
    losses = rng.dirichlet(np.full(30, 0.5))
    harms = {found: losses[list(found)].sum() for level in range(1, 9) for found in draw(30, level, 20, rng)}
    assert shapley(harms, 30, 8, Features(branches(30))).shares == pytest.approx(losses, abs=0.005)


def test_blame_on_the_example3_table():
    with real_data("swmm/example3_all_scenarios.csv").open() as file:
        rows = [(float(row["v_flood_ft3"]), float(row["res"])) for row in csv.DictReader(file)]
    table = [Outcome(flood, 0, res, added_m3=flood) for flood, res in rows]
    with simulator_of(real_data("swmm/example3.inp"), start=10, end=15) as simulator:
        links = [simulator.network.find_conduit(name) for name in EXAMPLE3.split()]
    routes = Drainage(simulator.network, simulator.baseline).routes(links)

    def blame(fill, measure):
        fill(sample := Sample(11, 11, lambda batch: [table[sum(1 << i for i in c)] for c in batch]))
        return Analysis(links, Sampling(), sample, table[0], features=Features(routes)).blame(measure)

    for measure in ("lost", "res"):
        exact = np.zeros(11)
        for mask, i in itertools.product(range(2048), range(11)):
            if not mask >> i & 1:
                weight = 1 / (11 * math.comb(10, mask.bit_count()))
                exact[i] += weight * (table[mask | 1 << i].harm(measure) - table[mask].harm(measure))
        assert blame(sample_all, measure).values == pytest.approx(exact, abs=1e-9)
        sampled = blame(lambda sample: sample_guided(sample, 20, np.random.default_rng(1), routes), measure)
        assert np.argsort(-sampled.values)[:3].tolist() == np.argsort(-exact)[:3].tolist()


def test_a_harmless_pipe_bears_no_blame(tmp_path):
    dry = "[JUNCTIONS]\nX 20 2\n[CONDUITS]\nx X J 50 0.013 0 0\n[XSECTIONS]\nx CIRCULAR 0.3 0 0 0"
    path = write(tmp_path, fork(options="ROUTING_STEP 5", extra=dry))
    result, rows, _ = run_job(Gra, path, candidates="a1,b1,t2,x", report=True, **HOURS)
    assert rows["x"]["blame"] == pytest.approx(0, abs=0.005) and rows["x"]["blame_rank"] == 4
    assert sum(row["blame"] or 0 for row in rows.values()) == pytest.approx(1)
    # The last pipe shares the blame for each branch with that branch's own pipe.
    assert [rows[name]["blame"] for name in ("t2", "a1", "b1")] == pytest.approx(
        [1 / 2, 1 / 3, 1 / 6], abs=0.04
    )
    assert "most of the blame: pipe t2" in result.files["REPORT"]
    assert "do not make the network safer" not in result.files["REPORT"]


def test_a_curve_that_rises_is_explained(tmp_path):
    path = write(tmp_path, fork(options="ROUTING_STEP 5"))
    result = run_job(Gra, path, candidates="a2,t1,t2", report=True, **HOURS)[0]
    lowest = result.tables["CURVE"].columns["res_min"].values
    assert lowest[3] > lowest[1] + 0.05 and "do not make the network safer" in result.files["REPORT"]


def test_an_outlet_that_we_added_is_never_a_candidate(tmp_path):
    path = write(tmp_path, fork().replace("t2", "T-outlet").replace("OUT ", "T-outlet "))
    rows = run_job(Gra, path, zones=1, **HOURS)[1]
    assert [name for name, row in rows.items() if row["candidate"]] == ["t1"]
    _, rows, feedback = run_job(Criticality, path, **HOURS)
    assert rows["T-outlet"]["crit_rank"] is None and says(feedback, "never blocked: T-outlet")
    with pytest.raises(InputError, match="only outlet pipes"):
        run_job(Gra, path, candidates="T-outlet")


def test_a_model_gains_nothing_on_itself(tmp_path):
    path = write(tmp_path, fork(options="ROUTING_STEP 5"))
    values = run_job(Gra, path, candidates="a1,a2,b1,t1", scenarios=3, compare=path, **HOURS)[0].values
    assert (values["GAIN"], values["GAIN_M3"]) == (0, 0)


def test_a_tank_saves_its_volume_and_an_overflow_only_moves_it(tmp_path):
    first, settings = write(tmp_path, fork(options=SLOT)), {"candidates": "t1", "report": True, **HOURS}
    tank = fork(options=SLOT, extra="[STORAGE]\nJ 13 1.5 0 FUNCTIONAL 0 0 20").replace("J 13 1.5 0 0 0\n", "")
    result = run_job(Gra, first, compare=write(tmp_path, tank, "tank.inp"), **settings)[0]
    assert result.values["GAIN_M3"] == pytest.approx(20 * 1.5, abs=3)
    row = rows_of(result.tables["CURVE"], "level")[1]
    assert result.values["GAIN"] == pytest.approx((row["cmp_res"] - row["res_mean"]) / 2)
    assert "The second model does better" in result.files["REPORT"]
    result = run_job(
        Gra, first, compare=write(tmp_path, fork(options=SLOT, extra=WEIR), "weir.inp"), **settings
    )[0]
    assert result.values["GAIN"] > 0.3 and result.values["GAIN_M3"] == pytest.approx(0, abs=3)
    assert "now spills in place of flooding" in result.files["REPORT"]


def test_a_second_model_that_lacks_candidates_or_inflow_is_doubted(tmp_path):
    first = write(tmp_path, fork())
    second = write(tmp_path, fork().replace("t1", "new").replace("FLOW 5", "FLOW 9"), "second.inp")
    feedback = run_job(Gra, first, candidates="a1,t1", compare=second, **HOURS)[2]
    assert "flatters it: t1" in feedback.doubts[0] and "take in 54 and 68 m³" in feedback.doubts[1]
    with pytest.raises(InputError, match="none of the candidates"):
        run_job(Gra, first, candidates="t1", compare=second, **HOURS)
