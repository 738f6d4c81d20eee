import csv
import math

import numpy as np
import pytest
from support.real_data import real_data
from tree_cases import BruteForce, make_tree, random_tree, tangled_tree

from qanat_engine.fault_tree.analysis import analyse, event_arrays
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.solver import compiler, cut_sets
from qanat_engine.fault_tree.solver.compiler import CompiledTree
from qanat_engine.fault_tree.solver.importance import crisp_importances, ranks
from qanat_engine.fault_tree.solver.ordering import Ordering
from qanat_engine.feedback import Feedback


def top_probability(tree):
    return CompiledTree(tree).diagram().probability(event_arrays(tree)[0][:, None])[0, 0]


def test_all_21_aralia_trees_to_six_digits():
    path = real_data("fault_trees/expected.csv")
    expected = {
        row["tree"]: float(row["probability"]) for row in csv.DictReader(path.read_text().splitlines())
    }
    found = {name: top_probability(read_open_psa([path.with_name(f"{name}.xml")])) for name in expected}
    assert len(expected) == 21
    assert {name: float(f"{value:.6g}") for name, value in found.items()} == expected


def test_a_repeated_event_counts_once():
    tree = make_tree({"top": ("and", "x y"), "x": ("or", "a b"), "y": ("or", "a c")}, a=0.1, b=0.2, c=0.3)
    # a or (b and c); multiplying the gates would give 0.28 * 0.37 = 0.1036.
    assert top_probability(tree) == pytest.approx(0.1 + 0.9 * 0.06)


@pytest.mark.parametrize("first", range(0, 300, 60))
def test_gates_importances_and_cut_sets_equal_brute_force(first):
    for seed in range(first, first + 60):
        tree = random_tree(seed, coherent=seed % 3 == 0)
        gate = tree.top if seed % 2 else list(tree.gates)[seed % len(tree.gates)]
        result, brute = analyse(tree, gate=gate, cut_sets=1000, draws=100), BruteForce(tree)
        p, crisp = result.probabilities, result.ranking.crisp
        for name in tree.gates:
            assert result.gates[name].probability == pytest.approx(brute.probability(name, p), abs=1e-14), (
                seed
            )
        q = brute.probability(gate, p)
        q0, q1 = (np.array([brute.given(gate, p, e, value) for e in range(len(p))]) for value in (0, 1))
        assert crisp.birnbaum == pytest.approx(q1 - q0, abs=1e-13), seed
        assert result.ranking.fim == pytest.approx(100 * math.sqrt(2) * abs(q1 - q0), abs=1e-10), seed
        if q > 0:
            assert crisp.fussell_vesely == pytest.approx((q - q0) / q, rel=1e-8, abs=1e-10), seed
            assert crisp.achievement_worth == pytest.approx(q1 / q, rel=1e-8), seed
            assert 1 / crisp.reduction_worth == pytest.approx(q0 / q, rel=1e-8, abs=0), seed
        chance = dict(zip(tree.events, p))
        possible = {each for each in brute.minimal_cut_sets(gate) if all(chance[name] > 0 for name in each)}
        assert sorted(sorted(cut.events) for cut in result.cut_sets) == sorted(map(sorted, possible)), seed


@pytest.mark.parametrize("wasted", [0, 2000])
def test_the_few_cut_sets_asked_for_are_the_most_probable(monkeypatch, wasted):
    monkeypatch.setattr(cut_sets, "MAX_WASTED_PATHS", wasted)
    for seed in range(120):
        tree = random_tree(seed, coherent=seed % 2 == 0, most_events=10)
        p = event_arrays(tree)[0]
        chance = dict(zip(tree.events, p))
        minimal = BruteForce(tree).minimal_cut_sets(tree.top)
        every = sorted((math.prod(chance[name] for name in each) for each in minimal), reverse=True)
        found, complete = cut_sets.most_probable(CompiledTree(tree), tree.top, p, 4)
        assert complete and {frozenset(cut.events) for cut in found} <= minimal
        assert [cut.probability for cut in found] == pytest.approx(
            [each for each in every if each > 0][:4]
        ), seed


@pytest.mark.parametrize("rule", Ordering.RULES)
def test_every_ordering_rule_gives_the_same_answer(monkeypatch, rule):
    monkeypatch.setattr(Ordering, "RULES", (rule,))
    for seed in range(40):
        tree = random_tree(seed)
        assert top_probability(tree) == pytest.approx(
            BruteForce(tree).probability(tree.top, event_arrays(tree)[0])
        )


def test_a_build_that_was_set_aside_resumes_correctly(monkeypatch):
    tree = tangled_tree(14, 30)
    monkeypatch.setattr(compiler, "TRIAL_NODES", (20, 60))
    assert top_probability(tree) == pytest.approx(BruteForce(tree).probability("top", event_arrays(tree)[0]))


def test_k_of_n_is_binomial():
    events = {f"e{i}": 0.3 for i in range(60)}
    expected = sum(math.comb(60, k) * 0.3**k * 0.7 ** (60 - k) for k in range(25, 61))
    assert top_probability(make_tree({"top": ("atleast", " ".join(events), 25)}, **events)) == pytest.approx(
        expected
    )


def test_tiny_probabilities_keep_their_digits_under_not():
    gates = {"top": ("not", "fine"), "fine": ("and", "x y"), "x": ("not", "a"), "y": ("not", "b")}
    assert top_probability(make_tree(gates, a=1e-20, b=2e-20)) == pytest.approx(3e-20, rel=1e-12, abs=0)


def test_reduction_worth_of_a_dominant_event_is_not_rounding_noise():
    tree = make_tree({"top": ("or", "a b")}, a=0.1, b=1e-18)
    worth = crisp_importances(CompiledTree(tree).diagram(), event_arrays(tree)[0]).reduction_worth
    assert worth[0] == pytest.approx(1e17)


def test_twins_share_a_rank():
    assert ranks(np.array([0.1, 0.3, 0.1 + 0.2, 0.5, np.nan])).tolist() == [4, 2, 2, 1, 5]


def test_an_impossible_top_is_said_and_ranked_by_birnbaum():
    feedback = Feedback()
    result = analyse(make_tree({"top": ("and", "a b")}, a=0.5, b=0.0), feedback=feedback)
    assert "has probability 0" in feedback.warnings[0]
    assert (result.ranking.measure, result.ranking.order, result.cut_sets) == ("birnbaum", [1, 0], [])


def test_a_tree_of_house_events_alone():
    result = analyse(make_tree({"top": ("or", "on off")}, on=True, off=False))
    assert result.gates["top"].probability == 1
    assert [cut.events for cut in result.cut_sets] == [()]
