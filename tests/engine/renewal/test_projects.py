import csv
from pathlib import Path

import numpy as np
import pytest
import shapely
from support.joined_plans import best_joined_plan, best_on_a_line, grid_case, pieces
from support.plans import plan, projects_of, street
from support.real_data import real_data

from qanat_engine.errors import InputError
from qanat_engine.renewal.joining import planning


def case(name):
    with (Path(__file__).parent / "cases" / f"{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, map(list, zip(*rows))))


def assert_buildable(result, ends, columns, options):
    spent = np.zeros(options["years"] + 1)
    for rows in projects_of(result).values():
        (year,) = {result.columns["plan_year"][row] for row in rows}
        spent[int(year)] += columns["cost"][rows].sum() + options["setup_cost"]
        assert len(pieces(ends, rows)) == 1
        assert columns["length"][rows].sum() >= options["min_length"]
    assert spent.max() <= options["budget"]
    assert spent.sum() == pytest.approx(result.values["SPENT"])


@pytest.mark.parametrize("seed", range(12))
def test_small_plans_equal_brute_force_and_every_gap_is_honest(seed, monkeypatch):
    ends, columns, lines, options = grid_case(seed, 10)
    rules = [options[name] for name in ("min_length", "setup_cost", "budget")]
    weights = np.arange(options["years"], 0, -1) if seed > 8 else np.ones(options["years"])
    best = best_joined_plan(ends, *(columns[name] for name in ("risk", "cost", "length")), *rules, weights)
    for exact in (True, False):
        result = plan(columns, lines, goal=int(seed > 8), **options)
        assert_buildable(result, ends, columns, options)
        value = result.tables["SUMMARY"].columns["removed"].values @ weights
        assert best * (1 - result.values["GAP"]) * (1 - 1e-5) <= value <= best * (1 + 1e-9)
        assert not exact or (value == pytest.approx(best, rel=1e-5) and result.values["GAP"] < 1e-6)
        monkeypatch.setattr(planning, "_MOST_PLANNED_TO_LIST", -1)


@pytest.mark.parametrize("setup", [0, 4, 10])
def test_a_large_plan_is_near_the_best_and_says_what_its_gap_is_to(setup):
    rng = np.random.default_rng(setup)
    cost = np.maximum(rng.lognormal(1, 0.9, 1000).round(), 1).astype(int)
    risk = cost * rng.lognormal(0, 1, len(cost))
    options = {"budget": 700, "setup_cost": setup, "min_length": 100, "work_list": True}
    result = plan({"risk": risk, "cost": cost}, street(*cost * 10), **options)
    best, removed = best_on_a_line(risk, cost, 10, setup, 700), risk.sum() - result.values["RISK_WITH"]
    assert best * (1 - result.values["GAP"]) <= removed <= best * (1 + 1e-9)
    assert removed > 0.975 * best
    assert not result.feedback.warnings


@pytest.mark.parametrize(("seed", "count"), [(1, 9), (5, 600), (7, 600), (16, 600)])
def test_row_order_and_rounding_do_not_move_a_plan(seed, count):
    ends, columns, lines, options = grid_case(seed, count)
    rng = np.random.default_rng(seed)
    # Few kinds of pipe, as in a real network, so that ties are everywhere.
    columns["length"] = rng.choice([30.0, 50], count)
    columns |= {
        "cost": columns["length"] * 400,
        "risk": columns["length"] * rng.choice([0.1, 0.123455, 0.7], count),
    }
    first, order = plan(columns, lines, **options), rng.permutation(count)
    assert_buildable(first, ends, columns, options)
    noisy = {name: (cells * (1 + rng.normal(0, 1e-13, count)))[order] for name, cells in columns.items()}
    second = plan(noisy, lines[order], **options)
    assert projects_of(first)
    assert second.columns == {name: [cells[row] for row in order] for name, cells in first.columns.items()}


def test_risks_saved_in_two_formats_give_one_plan_with_urgent_work_first():
    columns = case("plan_years_flip")
    options = {"budget": 200_000, "years": 5, "max_gap": 2}
    first = plan(columns, risk_field="risk_gpkg", **options)
    backwards = plan({name: cells[::-1] for name, cells in columns.items()}, risk_field="risk_shp", **options)
    assert first.columns == {name: cells[::-1] for name, cells in backwards.columns.items()}
    summary = first.tables["SUMMARY"].columns
    assert (np.diff(summary["removed"].values) < 0).all()
    assert first.values["GAP"] <= 0.02


def test_a_table_is_priced_by_its_length_field():
    for chosen in ({}, {"length_field": "length_m"}):
        result = plan(case("no_geometry"), cost_per_metre=10, budget=1000, years=2, start_year=2031, **chosen)
        assert (result.columns["cal_year"], result.values["SPENT"]) == ([2031, 2032], 1800)
    feet = plan(
        case("no_geometry"), cost_per_metre=10, budget=1000, length_field="length_m", length_unit="ft"
    )
    assert feet.values["SPENT"] == pytest.approx(1800 * 0.3048)


def test_a_set_up_cost_pays_for_crossing_a_sound_pipe():
    columns, lines = {"risk": [9, 0, 9, 0, 10], "cost": [10, 2, 10, 30, 10]}, street(*[50] * 5)
    assert plan(columns, lines, budget=27, min_length=0).columns["project"] == [2, None, None, None, 1]
    result = plan(columns, lines, budget=27, min_length=0, setup_cost=5)
    assert (result.columns["project"], result.values["SPENT"]) == ([1, 1, 1, None, None], 27)


def test_pipes_join_at_ends_and_tees_but_not_where_they_cross():
    others = [[(30, 0.05), (30, 60)], [(50, -30), (50, 30)]]
    lines, columns = [*street(60), *shapely.linestrings(others)], {"risk": [1, 1, 5], "cost": [1, 1, 1]}
    result = plan(columns, lines, budget=9, min_length=100)
    assert result.columns["project"] == [1, 1, None]
    assert "1 pipes, holding 71.4% of the risk, join too few" in result.feedback.doubts[0]
    assert not projects_of(plan(columns, lines, budget=9, min_length=100, tolerance=0.01))


def test_the_usual_least_length_spares_a_lone_pipe_but_not_a_stub():
    lines = [*street(2, 98, 300), *street(40, y=9), *street(1, y=20)]
    columns = {"risk": [5, 1, 1, 5, 5], "cost": [2, 98, 300, 40, 1]}
    assert plan(columns, lines, budget=150).columns["project"] == [2, 2, None, 1, None]
    assert plan(columns, lines, budget=150, min_length=100).columns["project"] == [1, 1, None, None, None]
    scraps = plan(columns, lines, budget=50, min_length=0)
    assert "mostly scraps: 2 of its 3 projects" in scraps.feedback.doubts[-1]


def test_a_street_too_large_for_a_year_is_cut_into_even_joined_parts():
    columns = {"risk": [1, 1, 1, 2, 2, 2], "cost": [10] * 6, "street": ["Elm"] * 6}
    result = plan(columns, street(*[50] * 6), group_field="street", budget=55, setup_cost=1, years=3)
    assert result.columns["plan_year"] == result.columns["project"] == [2, 2, 2, 1, 1, 1]
    assert "split into parts: ELM" in result.feedback.warnings[0]
    columns["risk"], columns["cost"] = [1, 2, 1, 2, 1, 9], [10, 10, 10, 10, 10, 99]
    result = plan(columns, group_field="street", budget=30, years=2)
    assert result.columns["plan_year"][1::2] == [1, 1, None] and result.values["SPENT"] == 50


@pytest.mark.parametrize(
    ("retired", "options"),
    [
        ({"is_retired": [0, 1, 0]}, {}),
        ({"is_retired": [0, 1, 0], "street": ["a"] * 3}, {"group_field": "street"}),
        ({"gone": [None, "2019-05-01", None]}, {"retired_field": "gone"}),
        ({"gone": [0, 2019, 0]}, {"retired_field": "gone"}),
        ({"gone": ["no", "yes", None]}, {"retired_field": "gone"}),
        ({"risk": [1, None, 1]}, {}),
    ],
)
def test_a_retired_main_is_never_planned_even_as_a_link(retired, options):
    columns = {"risk": [1, 9, 1], "cost": [1, 1, 1], **retired}
    result = plan(columns, street(100, 1, 100), budget=50, setup_cost=10, **options)
    assert (result.columns["plan_year"], result.values["RISK_WITH"]) == ([1, None, 1], 0)


def test_only_the_actions_that_renew_are_planned():
    actions = {"action": ["nothing", "inspect", "clean", "line", "replace"], "act_cost": [0, 1, 1, 20, 50]}
    result = plan({"risk": [5, 5, 5, 1, 1], **actions}, street(*[50] * 5), budget=100)
    assert (result.columns["project"], result.values["SPENT"]) == ([None, None, None, 1, 1], 70)
    assert not result.feedback.warnings


def test_urgent_pipes_go_before_better_buys_and_any_left_out_are_counted():
    columns = {"risk": [9, 9, 1, 2, 8], "cost": [5, 5, 10, 10, 10], "act_urgent": [0, 0, 1, 1, None]}
    options = {"lines": street(*[100] * 5), "budget": 10}
    result = plan(columns, years=3, urgent_field="act_urgent", **options)
    assert (result.columns["plan_year"], result.values["RISK_WITH"]) == ([3, 3, 2, 1, None], 8)
    assert not result.feedback.doubts
    assert plan(columns, urgent_field="act_urgent", **options).feedback.doubts == [
        "1 urgent pipes, costing 10, do not fit in the plan."
    ]
    assert plan(columns, **options).feedback.doubts[0].startswith("2 pipes that cannot wait")


def test_costs_come_from_the_field_then_the_table():
    costs = {"action": ["replace"] * 2, "diameter": [150, 300], "cost": [2, 5]}
    columns = {"risk": [1, 1, 1], "cost": [7, None, None], "PIPE_SIZE": [100, 150, 200]}
    assert plan(columns, street(10, 20, 30), costs=costs, budget=999).values["SPENT"] == 7 + 40 + 150


def test_a_first_run_needs_only_a_risk_and_says_what_it_made_up():
    result = plan({"risk": np.arange(1, 41), "diameter": [200] * 40}, street(*[50] * 40), years=2)
    assert result.columns["plan_year"] == [None] * 32 + [2] * 4 + [1] * 4
    costs, budget = result.feedback.doubts
    assert "examples" in costs and "110,000\xa0USD a year" in budget


@pytest.mark.parametrize(
    ("options", "message"),
    [({"min_length": 100}, "neither lines nor lengths"), ({"setup_cost": 10}, "leaves nothing")],
)
def test_impossible_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        plan({"risk": [1], "cost": [1]}, budget=10, **options)


def test_projects_on_a_real_network_are_joined_up_and_long_enough():
    pipes = pytest.importorskip("geopandas").read_file(real_data("water/qwat_sige.gpkg"), layer="pipes")
    pipes = pipes[pipes["function"] == "Conduite de distribution"]
    lines, retired = pipes.geometry.to_numpy(), (pipes["status"] != "en service").to_numpy()
    risk = shapely.length(lines) * np.random.default_rng(0).lognormal(0, 1, len(lines))
    options = {"budget": 400_000, "years": 5, "min_length": 100, "setup_cost": 10_000, "cost_per_metre": 500}
    projects = projects_of(plan({"risk": risk, "is_retired": retired}, lines, **options)).values()
    assert len(projects) >= 10
    for rows in projects:
        assert shapely.union_all(shapely.buffer(lines[rows], 0.051)).geom_type == "Polygon"
        assert shapely.length(lines[rows]).sum() >= 100 and not retired[rows].any()
