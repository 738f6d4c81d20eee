import numpy as np
import pytest

from qanat_engine.strategy.simulation import Decay, levels, schedule, steady_budget, yearly_amounts


def cohort(count, years, now, rise, new=0.0):
    """Alike pipes whose level rises by `rise` a year, as do new ones from `new`."""
    ages = np.arange(years + 1)[:, None] * np.ones(count)
    return Decay(now + rise * ages, new + rise * ages[:-1])


def test_a_cohort_by_hand():
    """Ten pipes at 1.0, rising by 0.1 a year. Two are renewed each year, and start again at 0."""
    decay = cohort(10, 4, 1.0, 0.1)
    works = schedule(decay, np.full(10, 50.0), 100)
    by_hand = [10, 8 * 1.1, 6 * 1.2 + 2 * 0.1, 4 * 1.3 + 2 * 0.2 + 2 * 0.1]
    assert levels(decay, works) == pytest.approx(by_hand)
    assert yearly_amounts(works, np.full(10, 50.0)).tolist() == [100] * 4


def test_the_steady_budget_of_a_cohort_by_hand():
    """In ten years 100 pipes gain 100. One renewed in year y saves 1.1 + 0.1 y: n a year save 15.5 n."""
    assert steady_budget(cohort(100, 11, 1.0, 0.1), np.full(100, 1000.0)) == pytest.approx(
        100_000 / 15.5, rel=0.01
    )


def test_no_budget_or_none_is_enough():
    assert steady_budget(cohort(5, 10, 1.0, 0.0), np.ones(5)) == 0
    assert steady_budget(cohort(5, 10, 1.0, 0.1, new=1.5), np.ones(5)) is None


def test_benefit_per_cost_decides_and_a_dear_pipe_takes_several_years():
    decay, costs = cohort(3, 5, np.array([9.0, 1.0, 0.0]), 0.0), np.array([250.0, 10, 10])
    works = schedule(decay, costs, 100)
    assert [work.finished.tolist() for work in works] == [[1], [], [0], [], []]
    assert yearly_amounts(works, costs) == pytest.approx([100, 100, 60, 0, 0])
    assert levels(decay, works) == pytest.approx([10, 9 * 160 / 250, 9 * 60 / 250, 0, 0])


@pytest.mark.parametrize("seed", range(4))
def test_more_money_does_better_never_overspends_and_ignores_row_order(seed):
    rng = np.random.default_rng(seed)
    now, costs, order = rng.gamma(0.5, 1, 900), rng.lognormal(8, 1.5, 900), rng.permutation(900)
    growth = np.exp(np.arange(26)[:, None] * rng.uniform(0, 0.05, 900))
    decay, ends = Decay(now * growth, 0.05 * growth[:-1]), []
    for budget in costs.sum() * np.array([0, 0.001, 0.01, 0.03]):
        works = schedule(decay, costs, budget)
        assert yearly_amounts(works, costs).max() <= budget * (1 + 1e-8)
        ends.append(levels(decay, works)[-1])
    assert (np.diff(ends) < 0).all()
    shuffled = Decay(decay.kept[:, order], decay.relaid[:, order])
    assert steady_budget(shuffled, costs[order]) == steady_budget(decay, costs)
