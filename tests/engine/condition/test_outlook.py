import numpy as np
import pytest
from scipy.special import expit, logit

from qanat_engine.condition.ordinal import fit_ordinal
from qanat_engine.condition.outlook import Outlook
from qanat_engine.inspections.evidence import Evidence

GRADES = 5


def outlook(seed, seen=None, at_most=None, count=60):
    """Random pipes, a third of them lined in 2005, all filmed between 2010 and 2026 if `seen` is given."""
    rng = np.random.default_rng(seed)
    level, new_level = logit(rng.dirichlet(np.ones(GRADES), (2, count)).cumsum(axis=2)[..., :-1])
    slopes, lined = rng.uniform(0, 0.1, (count, 1)) * [0.6, 1, 1.4], rng.random(count) < 1 / 3
    evidence = Evidence.none(count, GRADES - 1)
    if seen is not None:
        bounds = (np.full(count, grade) for grade in (seen, seen if at_most is None else at_most))
        evidence = Evidence(rng.integers(2010, 2027, count).astype(float), *bounds)
    return Outlook(level, np.where(lined, 2005, 2020), slopes, new_level, lined, evidence, 3, 25)


def no_worse(pipes, year, pace=0):
    return pipes.chances(year, pace).cumsum(axis=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("seen", [None, *range(GRADES)])
def test_nothing_improves_with_time(seed, seen):
    pipes = outlook(seed, seen)
    for pace in (-1, 0, 1):
        years = np.array([no_worse(pipes, year, pace) for year in range(2005, 2200, 3)])
        assert np.diff(years, axis=0).max() < 1e-9
        assert years[..., -1] == pytest.approx(1)
    slow, central, fast = (pipes.poor(2060, pace) for pace in (-1, 0, 1))
    assert (slow <= central + 1e-12).all() and (central <= fast + 1e-12).all()
    assert central == pytest.approx(pipes.chances(2060)[:, 3:].sum(axis=1))


@pytest.mark.parametrize("seen", range(GRADES))
def test_a_pipe_has_the_grade_seen_in_the_year_filmed(seen):
    pipes = outlook(0, seen)
    assert pipes.chances(pipes.evidence.year)[:, seen] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("year", [2008, 2026, 2040, 2100])
def test_the_average_over_what_might_be_seen_is_the_uninspected_pipe(seed, year):
    unfilmed, filmed = outlook(seed), [outlook(seed, seen) for seen in range(GRADES)]
    likely = unfilmed.chances(filmed[0].evidence.year)
    average = sum(likely[:, [seen]] * pipes.chances(year) for seen, pipes in enumerate(filmed))
    assert average == pytest.approx(unfilmed.chances(year), abs=1e-9)
    at_least_third = sum(likely[:, [seen]] * filmed[seen].chances(year) for seen in (2, 3, 4))
    expected = at_least_third / likely[:, 2:].sum(axis=1, keepdims=True)
    assert outlook(seed, 2, at_most=4).chances(year) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("year", [2026, 2060])
def test_a_pipe_filmed_worse_stays_worse(year):
    mean_grades = [outlook(1, seen).chances(year) @ np.arange(GRADES) for seen in range(GRADES)]
    assert np.diff(mean_grades, axis=0).min() > 0


def test_by_hand():
    # Of this kind, 80% were in the best grade in 2000 and 90% not poor. Twenty years halve both odds.
    level, slopes = logit([[0.8, 0.9]] * 2), np.full((2, 3), np.log(2) / 20)
    evidence = Evidence(np.array([2000.0, 2000.0]), np.array([0, 1]), np.array([0, 1]))
    pipes = Outlook(level, np.full(2, 2000), slopes, level, np.zeros(2, dtype=bool), evidence, 2)
    sudden = 1 - (9 / 11) / 0.9
    worn = [0, (0.9 - 9 / 11) / 0.1]
    assert pipes.poor(2020) == pytest.approx([2 / 3 * wear + sudden / 3 for wear in worn])
    new = pipes.renewed(2030)
    assert new.chances(2030)[0] == pytest.approx([1, 0, 0]) and new.poor(2050) == pytest.approx([sudden] * 2)


def test_life_left_is_when_the_chance_of_being_poor_reaches_a_half():
    pipes = outlook(2, 2)
    life = pipes.life_left(2026)
    within = (life > 0) & (life < 150)
    assert within.sum() > 20
    assert (pipes.poor(2026 + life)[life < 150] >= 0.5).all()
    assert (pipes.poor(2026 + life - 0.1)[life > 0] < 0.5).all()
    assert outlook(2, 3).life_left(2026).tolist() == [0] * 60


def test_the_cumulative_logit_equals_statsmodels():
    ordered = pytest.importorskip("statsmodels.miscmodels.ordinal_model")
    rng = np.random.default_rng(0)
    design = rng.normal(size=(1500, 2))
    grades = np.digitize(design @ [1, -0.5] + rng.logistic(size=1500), [-1, 0.5, 2])
    ours, covariance = fit_ordinal(design, grades, 4, np.zeros(2))
    theirs = ordered.OrderedModel(grades, design, distr="logit").fit(method="bfgs", disp=False)
    assert expit(ours.log_odds(design)) == pytest.approx(
        theirs.predict(design).cumsum(axis=1)[:, :3], abs=1e-3
    )
    assert np.sqrt(np.diag(covariance)) == pytest.approx(theirs.bse[:2], rel=0.01)
