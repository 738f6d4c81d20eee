import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tree_cases import solve, table

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.laws.expressions import value_at
from qanat_engine.fault_tree.tables.tree_table import read_tree_table
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table


def two_events(gate, header, first, second):
    return f"event | type | inputs | {header}\n TOP | {gate} | A, B\n A | | | {first}\n B | | | {second}"


def event(feedback=None, **cells):
    columns = {"event": ["top", "a"], "type": ["OR", None], "inputs": ["a", None]}
    layer = Table("tree", columns | {name: [None, cell] for name, cell in cells.items()}, feedback=feedback)
    return read_tree_table(layer, year=2025).events["a"]


@pytest.mark.parametrize(
    ("gate", "header", "first", "second", "expected"),
    [
        ("OR", "rate_year | time", "0.1 | 5 years", "0.1 | 5 years", 1 - math.exp(-1)),
        ("OR", "Failure rate (per year)", 0.001, 0.0005, 1 - math.exp(-0.0015)),
        ("OR", "Probability (%)", 0.5, 0.2, 1 - 0.995 * 0.998),
        ("OR", "MTBF", 20000, 50000, 1 - math.exp(-8760 / 20000 - 8760 / 50000)),
        ("INHIBIT", "probability", 0.1, 0.1, 0.01),
        ("AND", "rate | MTTR", "0.0001 | 24", "0.0001 | 24", (0.0024 / 1.0024) ** 2),
        ("OR", "Rate | Unit", "0.1 | per year", "1e-5 | 1/h", 1 - math.exp(-0.1 - 0.0876)),
        ("OR", "Annual probability", "1 in 10", "10-30%", 1 - 0.9 * 0.8),
        ("OR", "Failure rate (per demand)", 0.1, 0.2, 0.28),
    ],
)
def test_sheets_as_people_keep_them(gate, header, first, second, expected):
    assert solve(two_events(gate, header, first, second)).values["PROBABILITY"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cell", "per_year"),
    [
        *[(header, 2, 2) for header in ("rate_year", "Failures per year", "Annual failure rate", "λ [1/yr]")],
        *[
            (header, 2, 2)
            for header in ("Failure rate λ, per annum", "ratePerYear", "نرخ سالانه", "Rate (yr⁻¹)")
        ],
        ("نرخ خرابی (در سال)", "۰٫۵", 0.5),
        ("Failure rate (per 10⁶ h)", 100, 0.876),
        ("Failure rate (x10^-6 /h)", 100, 0.876),
        ("failures per million hours", "100", 0.876),
        ("FIT", 1e5, 0.876),
        ("Failure rate (%/year)", 5, 0.05),
        ("rate_per_month", 1, 12),
        *[
            ("rate", cell, 2)
            for cell in ("2/yr", "2 per year", "twice a year", "2 failures per year", "2 p.a.")
        ],
        *[
            ("rate", cell, 0.1)
            for cell in ("1 in 10 years", "once every 10 years", "1/10 years", "10% per year")
        ],
        ("rate", "3e-5 /h", 0.2628),
        ("rate_year", "1 per month", 12),
        ("Mean time between failures (MTBF), years", 4, 0.25),
        *[
            ("MTBF", cell, 0.5)
            for cell in ("2 years", "24 months", "730d", "۲ سال", "17 520 h", "17,520.0 hours")
        ],
        ("Probability (per 10 years)", 1 - math.exp(-1), 0.1),
    ],
)
def test_a_rate_in_any_unit(header, cell, per_year):
    feedback = Feedback()
    assert value_at(event(feedback, **{header: cell}).parts["rate"], 0) * 8760 == pytest.approx(per_year)
    assert any(header in text and "is read as" in text for text in feedback.assumptions)
    assert not feedback.doubts


@pytest.mark.parametrize(
    ("header", "cell", "part", "hours"),
    [
        *[
            ("test interval", cell, "test_interval", 730)
            for cell in ("monthly", "every month", "12 per year")
        ],
        *[("Proof test", cell, "test_interval", 4380) for cell in ("6-monthly", "twice a year", "0,5 years")],
        ("Tests per year", 4, "test_interval", 2190),
        ("Test frequency", "weekly", "test_interval", 168),
        ("Days between tests", 7, "test_interval", 168),
        ("MTTR [days]", 2, "repair_rate", 1 / 48),
        ("Repair time", "90 min", "repair_rate", 1 / 1.5),
        ("repair_hours", "1-3 days", "repair_rate", 1 / 48),
        ("hours", "2 days", "time", 48),
    ],
)
def test_a_time_in_any_unit(header, cell, part, hours):
    assert value_at(event(rate_year=1, **{header: cell}).parts[part], 0) == pytest.approx(hours)


def test_an_age_from_the_year_installed_and_beta_as_a_shape():
    parts = event(eta="10 years", beta=2, installed="2015-06-01").parts
    assert (parts["scale"], parts["shape"], parts["age"]) == (87600, 2, 87600)


def test_a_range_and_a_unit_in_fields_of_their_own():
    assert event(rate_year=0.2, rate_low=0.1, rate_high=0.4).parts["rate"].rows[
        0, :5
    ] * 8760 == pytest.approx([0.2, 0.1, 0.2, 0.2, 0.4])
    assert event(rate_year=0.1, time=5, unit="years").estimate.crisp == pytest.approx(1 - math.exp(-0.5))


@pytest.mark.parametrize(
    ("field", "cell"),
    [("Frequency", "often"), ("Test", "visual"), ("Scale (1-5)", 3), ("MTBF", 9), ("Age", 12), ("Shape", 2)],
)
def test_a_probability_stands_whatever_is_beside_it(field, cell):
    feedback = Feedback()
    assert event(feedback, probability=0.1, **{field: cell}).estimate.crisp == 0.1
    assert (
        len(feedback.warnings) == 1 and field in feedback.warnings[0] and "not used" in feedback.warnings[0]
    )


@pytest.mark.parametrize(("mtbf", "doubts"), [("10 years", 0), ("1 year", 1)])
def test_an_mtbf_beside_a_rate_must_agree_with_it(mtbf, doubts):
    feedback = Feedback()
    assert event(feedback, mtbf=mtbf, rate_year=0.1).estimate.crisp == pytest.approx(1 - math.exp(-0.1))
    assert len(feedback.doubts) == doubts


def test_a_missing_unit_stands_first_in_the_report():
    feedback = Feedback()
    html = solve(two_events("OR", "Failure rate", 0.001, 0.0005), feedback, report=True).files["REPORT"]
    assert "taken per hour: 0.001 means 8.76 failures a year" in feedback.doubts[0]
    assert html.index("names no unit") < html.index("What was found")
    event(feedback, rate_year=1, mttr=2)
    assert "“mttr”" in feedback.doubts[1] and "2 hours" in feedback.doubts[1]


@pytest.mark.parametrize(
    ("header", "first", "second", "message"),
    [
        ("Failure rate (per km)", 1, 1, "field “Failure rate \\(per km\\)”: the unit “per km” cannot"),
        ("rate per start and year", 1, 1, "the unit “per start and year” cannot"),
        ("MTBF (cycles)", 1, 1, "the unit “cycles” cannot"),
        ("rate", "5 years", "1/yr", "feature 2: the unit “years” cannot"),
        ("rate | unit", "1 | per year", "1 | per km", "feature 3: the unit “per km” cannot"),
        ("value | unit", "0.1 | per year", "0.1", "feature 2: a probability cannot have the unit"),
        ("rate_year | mttr", "1 | 5 m", "1", "feature 2: the unit “m” cannot"),
        ("rate_year | mttr", "1 | 5%", "1", "the unit “%” cannot"),
        ("rate_year | mttr", "1 | 2 days", "1 | 8", "feature 3: this number has no unit"),
        ("rate_year | mttr", "1 | 0", "1", "feature 2: this must be above 0"),
        ("rate_year | mttr", "1 | soon", "1", "“soon” is not a number"),
        ("rate_year | mttr", "1 | 1 day 6 hours", "1", "the unit “day 6 hours” cannot"),
        ("rate_year | test", "1 | 1-2 months", "1", "give one time"),
        ("rate_year | rate", "1 | 1e-4", "1", "values that compete"),
        ("rate_year | rate_low | rate_high", "1 | 2 | 3", "1", "rate_low ≤ rate_year ≤ rate_high"),
        ("scale", "5 years", "5 years", "both a scale and a shape"),
        ("scale | shape | age", "5 years | 2 | 1998", "5 years | 2", "over 300 years"),
        ("scale | shape", "5 years | 2 years", "5 years | 2", "the unit “years” cannot"),
    ],
)
def test_what_cannot_be_read_is_refused(header, first, second, message):
    with pytest.raises(InputError, match=message):
        read_tree_table(table(two_events("OR", header, first, second)))


@settings(max_examples=80, derandomize=True)
@given(
    st.lists(st.sampled_from([*"0125.,/-%( )", " per ", "year", "h", "e", " in ", "days", "۳"]), max_size=6)
)
def test_any_cell_is_read_or_clearly_refused(pieces):
    for header in ("rate", "test interval"):
        try:
            found = event(**{"rate": "1/yr", header: "".join(pieces)})
        except InputError as error:
            assert "“tree”" in str(error)
        else:
            assert found.estimate is None or 0 <= found.estimate.crisp <= 1
