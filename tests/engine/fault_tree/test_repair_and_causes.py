import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from tree_cases import cells, needs_scram, scram_probability, six_digits, solve, table

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import analysis, example
from qanat_engine.fault_tree.jobs import assetfaulttree, faulttree
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table


def tree(gate, header, *rows):
    names = "abcd"[: len(rows)]
    lines = [f"{name} | | | {row}" for name, row in zip(names, rows)]
    return "\n".join([f"event | type | inputs | {header}", f"top | {gate} | {', '.join(names)}", *lines])


def test_a_repaired_part_by_hand():
    result = solve(tree("OR", "rate_per_hour | mttr_hours", "1e-4 | 24"))
    pace, steady = 1e-4 + 1 / 24, 0.0024 / 1.0024
    assert cells(result, "OUTPUT", "prob") == pytest.approx([steady])
    assert result.values["HOURS_OUT"] == pytest.approx(steady * (8760 - 1 / pace), rel=1e-6)
    months = cells(result, "OVER_TIME", "hours_out")
    assert months == pytest.approx([steady * 12 * (730 - 1 / pace), *[steady * 8760] * 11], rel=1e-5)


def test_two_parts_tested_together_or_in_turn():
    # IEC 61508's one-out-of-two: (rate x interval) squared over 3, and 5/24 of it when staggered.
    together, in_turn = (
        solve(
            tree(
                "AND",
                "rate_per_hour | test_hours | first_test_hours",
                "1e-7 | 730 | 730",
                f"1e-7 | 730 | {first}",
            ),
            mission_time=876_000,
        )
        for first in (730, 365)
    )
    assert together.values["HOURS_OUT"] / 8760 == pytest.approx(7.3e-5**2 / 3, rel=1e-4)
    assert in_turn.values["HOURS_OUT"] / 8760 == pytest.approx(7.3e-5**2 * 5 / 24, rel=1e-3)
    assert cells(together, "CUT_SETS", "prob") == pytest.approx([7.3e-5**2 / 3], rel=1e-4)


@pytest.mark.parametrize("days", [7, 29, 30, 73, 365])
def test_the_mission_ends_just_before_a_test(days):
    result = solve(tree("OR", "rate_year | test_days", f"0.5 | {days}"))
    assert result.values["PROBABILITY"] == pytest.approx(1 - math.exp(-0.5 * days / 365))


def test_what_to_fix_does_not_depend_on_the_last_test():
    result = solve(
        tree("OR", "rate_year | test_days | first_test_days | mttr_days", "1 | 91 | 0.99", "1 | | | 2")
    )
    assert cells(result, "OUTPUT", "event") == ["a", "b"] and cells(result, "OUTPUT", "rank_fv") == [2, 1]
    alone = solve(tree("OR", "rate_year | mttr_days", "1 | 2")).values["HOURS_OUT"]
    assert cells(result, "OUTPUT", "hours_save")[0] == pytest.approx(
        result.values["HOURS_OUT"] - alone, rel=1e-5
    )


def test_weibull_ageing_by_hand():
    feedback = Feedback()
    result = solve(
        tree("AND", "scale_years | shape | age", "10 | 2", "10 | 2 | 20"), feedback, mission_time=43_800
    )
    new, old = 1 - math.exp(-0.25), 1 - math.exp(-(2.5**2 - 4))
    assert result.values["PROBABILITY"] == pytest.approx(new * old) and not feedback.warnings
    assert result.values["HOURS_OUT"] is None and len(cells(result, "OVER_TIME", "prob")) == 5


@pytest.mark.parametrize(("shape", "age"), [(2.5, 8), (0.7, 1)])
def test_an_ageing_part_that_is_repaired_follows_its_differential_equation(shape, age):
    def change(years, state):
        hazard = shape / 5 * ((age + years) / 5) ** (shape - 1)
        return hazard * (1 - state[0]) - 365 / 3 * state[0], state[0]

    summed = solve_ivp(change, (0, 10), [0, 0], "LSODA", range(11), rtol=1e-8, atol=1e-12).y[1]
    result = solve(
        tree("OR", "scale_years | shape | age | mttr_days", f"5 | {shape} | {age} | 3"), mission_time=87_600
    )
    assert cells(result, "OVER_TIME", "hours_out") == pytest.approx(8760 * np.diff(summed), rel=3e-3)


def test_too_many_tests_are_sampled_and_said(monkeypatch):
    text, feedback = tree("OR", "rate_year | test_days", "1 | 1"), Feedback()
    monkeypatch.setattr(analysis, "MAX_POINTS", 1000)
    assert solve(text, feedback).values["HOURS_OUT"] == pytest.approx(12, rel=0.04)
    assert "estimated from 1000 moments" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("gate", "second", "doubt"),
    [
        ("OR", "| 0.1", "if these events are in fact repaired: b"),
        ("OR", "0.1", "if these events are in fact repaired: b"),
        ("AND", "0.1", "if these events are in fact repaired: b"),
        ("AND", "1 | | | 3 years", "mission time is short"),
        ("AND", "| 0.1 | 2", "field “mttr_days”, feature 3: this is not used"),
        ("AND", "| 0.1", None),
    ],
)
def test_hours_that_would_mislead_are_doubted(gate, second, doubt):
    feedback = Feedback()
    solve(tree(gate, "rate_year | p | mttr_days | test", "1 | | 1", second), feedback)
    assert [doubt in text for text in feedback.doubts] == ([True] if doubt else [])


@pytest.mark.parametrize(
    "text",
    [
        tree("AND", "p | common cause | beta", "0.1 | pumps | 20%", "0.1 | Pumps"),
        tree("AND", "p | Group | Beta (%)", "0.1 | 1 | 20", "0.1 | 1 | 20"),
        tree("AND", "p | beta", "0.1", "0.1") + "\n pumps | common cause | a, B | | 0.2",
        tree("AND", "p | ccf | ccf_model | factors", "0.1 | x | MGL | 0.2", "0.1 | x"),
        tree("AND", "p | ccf | ccf_model | factors", "0.1 | x | alpha | 8/9; 1/9", "0.1 | x"),
        tree("AND", "p | ccf | ccf_model | factors", "0.1 | x | phi | 0.8, 0.2", "0.1 | x"),
    ],
)
def test_a_common_cause_by_hand_in_each_model(text):
    result = solve(text)
    assert result.values["PROBABILITY"] == pytest.approx(0.02 + 0.98 * 0.08**2)
    assert cells(result, "CUT_SETS", "events") == ["[a + b]", "[a], [b]"]


def test_unlike_members_share_a_part_of_the_better_one():
    result = solve(tree("AND", "p | ccf | beta", "0.01 | x | 0.1", "0.2 | x"))
    assert result.values["PROBABILITY"] == pytest.approx(0.001 + 0.999 * 0.009 * 0.199)
    branch = tree("OR", "p | ccf | beta", "0.2 | x | 0.1") + "\n spare | | | 0.01 | x"
    assert solve(branch).values["PROBABILITY"] == pytest.approx(1 - 0.999 * 0.801)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("0.1 | x | | 0.1", "0.1"), "at least two members"),
        (("0.1 | x", "0.1 | x"), "needs one beta factor"),
        (("0.1 | x | | 0.1", "0.1 | x | | 0.2"), "needs one beta factor"),
        (("0.1 | x | | 0.1", "0.1 | | | 0.1"), "“b” has a common-cause factor but no group"),
        (("0.1 | x | | 2", "0.1 | x"), "2 is outside 0 to 1"),
        (("0.1 | x | binomial | 0.1", "0.1 | x"), "“binomial” does not fit"),
        (("0.1 | x | MGL | 0.1; 0.2", "0.1 | x"), "2 factors for 2 members"),
        (("0.1 | x | phi | 0.5; 0.2", "0.1 | x"), "must add up to 1"),
        (("0.1 | x | | 0.1", " | x"), "no probability.*“b”"),
    ],
)
def test_bad_groups(rows, message):
    with pytest.raises(InputError, match=message):
        solve(tree("AND", "p | ccf | ccf model | factors", *rows))


def test_a_fuzzy_range_runs_from_the_best_crisp_tree_to_the_worst():
    def values(rate, repair, beta):
        header = "rate_year | mttr_days | test_days | ccf | beta"
        return solve(tree("AND", header, f"1 | {repair} | | x | {beta}", f"{rate} | 2 | 30 | x")).values

    fuzzy, best, worst = (
        values("0.2; 0.5; 1", "1 to 5", "(0.05, 0.1, 0.3)"),
        values(0.2, 1, 0.05),
        values(1, 5, 0.3),
    )
    assert (fuzzy["HOURS_LOW"], fuzzy["HOURS_HIGH"]) == pytest.approx(
        (best["HOURS_OUT"], worst["HOURS_OUT"]), rel=1e-3
    )
    assert (fuzzy["FUZZY_LOW"], fuzzy["FUZZY_HIGH"]) == pytest.approx(
        (best["PROBABILITY"], worst["PROBABILITY"])
    )


def test_the_centroid_of_a_fuzzy_rate_matches_the_integral():
    rates = np.linspace(0, 3, 30_001)
    chances, membership = 1 - np.exp(-rates), np.interp(rates, [0, 1, 3], [0, 1, 0])
    expected = np.trapezoid(chances * membership, chances) / np.trapezoid(membership, chances)
    assert solve(tree("OR", "rate_year", "(0, 1, 3)")).values["FUZZY_PROBABILITY"] == pytest.approx(
        expected, rel=1e-4
    )


@needs_scram
@pytest.mark.parametrize("hours", [8760, 1000])
def test_an_exported_table_gives_the_same_in_scram_and_in_qanat(tmp_path, hours):
    header = "rate_year | scale_years | shape | age | test_days | mttr_days | ccf | ccf_model | factors"
    rows = (
        "0 | | | | 5",
        "| 4 | 2 | 3 | | | x | MGL | 0.1-0.2; 0.3",
        "| 4 | 0.8 | | 30 | 2 | x",
        "1 to 2 | | | | 73 | | x",
    )
    for events in (example.station_tree(), table(tree("2 of 4", header, *rows))):
        ours = faulttree(
            inputs={"events": events}, mission_time=hours, draws=100, export=True, feedback=Feedback()
        )
        (tmp_path / "tree.xml").write_text(ours.files["EXPORT"], encoding="utf-8")
        assert ours.values["PROBABILITY"] == six_digits(scram_probability([tmp_path / "tree.xml"]))
        again = faulttree(inputs={"files": [tmp_path / "tree.xml"]}, draws=100, feedback=Feedback())
        assert again.values == pytest.approx(ours.values)


def fleet(columns, events=None, feedback=None):
    feedback = feedback or Feedback()
    layer = Table("stations", columns, feedback=feedback)
    result = assetfaulttree(
        assets=layer, inputs={"events": events or example.station_tree()}, year=2025, feedback=feedback
    )
    return {name: column.values for name, column in result.fields.items()}


def test_each_asset_equals_the_tree_with_its_own_values():
    own = {
        "duty_installed": ("duty", "age_years", [2010, None, 2024], [15, None, 1]),
        "Standby test interval": ("standby", "test_interval", ["weekly", "weekly", None], None),
        "MTTR (days) grid": ("grid", "repair_time", ["1-2", None, 0.5], ["1-2 days", None, "12 h"]),
        "level_mtbf_years": ("level", "rate_year", [2, 4, None], [0.5, 0.25, None]),
        "pumps_beta": ("duty", "beta", [None, "5%", 0.3], None),
        "no_genset": ("no_genset", "probability", [0, 1, None], None),
    }
    feedback = Feedback()
    found = fleet({field: each[2] for field, each in own.items()}, feedback=feedback)
    assert not feedback.warnings and found["ft_own"].tolist() == [5, 4, 3]
    for row in range(3):
        base = example.station_tree()
        columns = {name: list(base.raw(name)) for name in base.field_names}
        for name, field, typed, meant in own.values():
            if typed[row] is not None:
                columns[field][columns["event"].index(name)] = (meant or typed)[row]
        alone = faulttree(inputs={"events": Table("tree", columns)}, draws=100, feedback=Feedback())
        fields = ("ft_prob", "ft_fuzzy", "ft_low", "ft_high", "ft_hours", "ft_h_low", "ft_h_high")
        values = (
            "PROBABILITY",
            "FUZZY_PROBABILITY",
            "FUZZY_LOW",
            "FUZZY_HIGH",
            "HOURS_OUT",
            "HOURS_LOW",
            "HOURS_HIGH",
        )
        assert [found[name][row] for name in fields] == pytest.approx(
            [alone.values[name] for name in values], rel=1e-3
        )
        assert found["ft_share"][row] == pytest.approx(cells(alone, "OUTPUT", "fv_mean")[0], rel=1e-3)


def test_assets_may_bring_what_the_tree_lacks():
    feedback = Feedback()
    columns = {
        "a_rate_year": [1, 2, None, None],
        "a_mttr_hours": [None, 10, None, None],
        "a": [None, None, 0.3, None],
    }
    found = fleet(columns, table(tree("OR", "p", "")), feedback)
    assert found["ft_prob"] == pytest.approx([1 - math.exp(-1), 20 / 8780, 0.3, np.nan], nan_ok=True)
    assert found["ft_hours"] == pytest.approx([np.nan, 19.93, np.nan, np.nan], rel=1e-3, nan_ok=True)
    assert (
        "2 assets have no repair time" in feedback.doubts[0]
        and "1 features get no result" in feedback.warnings[1]
    )


@pytest.mark.parametrize(
    ("field", "doubt"),
    [
        ("grid_rate", "taken per year"),
        ("age", "is not used"),
        ("duty_repiar", "is not used"),
        ("grid_age", "not used"),
    ],
)
def test_asset_fields_that_may_not_do_what_was_meant(field, doubt):
    feedback = Feedback()
    fleet({field: [2], "no_genset": [0]}, feedback=feedback)
    assert len(feedback.doubts) == 1 and f"“{field}”" in feedback.doubts[0] and doubt in feedback.doubts[0]


def test_a_remark_under_an_events_name_does_not_stop_the_run():
    feedback = Feedback()
    assert fleet({"a": [0.2], "a_test": ["passed"]}, table(tree("OR", "p", "0.1")), feedback)["ft_prob"] == [
        0.2
    ]
    assert "“a_test” is not used" in feedback.doubts[0]


def test_an_asset_with_two_values_for_one_thing():
    with pytest.raises(InputError, match="feature 2: “grid” has values that compete"):
        fleet({"grid_rate_year": [1, 1], "grid_mtbf_years": [None, 1]})
