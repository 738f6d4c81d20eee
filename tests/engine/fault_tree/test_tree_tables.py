import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tree_cases import table

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import read_estimate_arrays, read_estimates
from qanat_engine.fault_tree.jobs import faulttree
from qanat_engine.fault_tree.tables.scale import read_scale
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table

HEADER = "event | type | inputs | probability\n"
SAME_TREE = {
    "inputs": HEADER
    + "top | OR | g, a\n g | 2 of 3 | a, b, c\n a | basic | | 0.1\n b | | | 0.2\n c | | | 0.3",
    "parents": """ Event | TYPE | Parent | Prob
        top | or
        g | 2/3 | Top
        a | | top; g | 0,1
        ||
        b | Basic Event | G | 20 %
        c | | g | 3,0E-01""",
    "repeated rows and a k field": """id | name | gate type | k | parent | p
        1 | Stop | OR
        2 | Vote | k-of-n | 2 | 1
        3 | Pump A | | | 1 | 0.1
        3 | | | | 2
        4 | Pump B | | | 2 | 0.2
        5 | Pump C | | | 2 | 0.3""",
    "spaces, type beside gate": """name | type | gate | children | value
        top | gate | OR | g a
        g | gate | 2oo3 | a b c
        a | basic | | | 1/10
        b | basic | | | 0.2
        c | basic | | | 0.3""",
    "numbers as names": HEADER
    + "9 | OR | 1,0\n 1.0 | 2 of 3 | 0;2;3\n 0 | | | 0.1\n 2 | | | 0.2\n 3 | | | 0.3",
    "persian": """رویداد | نوع | ورودی‌ها | احتمال
        خرابی | یا | رای، يك
        رای | ۲ از ۳ | یک، دو، سه
        یک | پايه | | ۰٫۱
        دو | پایه | | ۰٫۲
        سه | پایه | | ٣٠٪""",
}


def run(text, feedback=None, **inputs):
    feedback = feedback or Feedback()
    return faulttree(
        inputs={"events": table(text, feedback=feedback), **inputs}, feedback=feedback, draws=100
    )


def read_cell(cell):
    return read_estimates(Table("layer", {"p": [cell]}), "p", read_scale())[0]


@pytest.mark.parametrize("layout", SAME_TREE)
def test_layouts_give_one_answer(layout):
    feedback = Feedback()
    assert run(SAME_TREE[layout], feedback).values["PROBABILITY"] == pytest.approx(0.1 + 0.9 * 0.06)
    assert not [text for text in feedback.warnings if "not used" in text]


@pytest.mark.parametrize(
    ("cell", "corners"),
    [
        ("0,001", (0.001,) * 4),
        (1e-7, (1e-7,) * 4),
        ("1 / 1000", (0.001,) * 4),
        ("(0.1, 0.2, 0.4)", (0.1, 0.2, 0.2, 0.4)),
        ("0.1,0.2,0.3,0.4", (0.1, 0.2, 0.3, 0.4)),
        ("[0,1; 0,2; 0,4]", (0.1, 0.2, 0.2, 0.4)),
        ("0,1 0,2", (0.1, 0.1, 0.2, 0.2)),
        ("(0,0,1)", (0, 0, 0, 1)),
        ("1%, 2%, 5%", (0.01, 0.02, 0.02, 0.05)),
        ("۰٫۱، ۰٫۲، ۰٫۴", (0.1, 0.2, 0.2, 0.4)),
        *[(word, (0, 0, 0, 0.2)) for word in (" Very  Low", "very-low", "VERY_LOW", "vl")],
        *[(word, (0, 0, 0, 0.2)) for word in ("خیلی کم", "خيلي كم", "خیلی\u200cکم", "بسيار پايين")],
        ("زياد", (0.6, 0.75, 0.75, 0.9)),
    ],
)
def test_forms_of_a_probability(cell, corners):
    assert read_cell(cell).corners == pytest.approx(corners)


@pytest.mark.parametrize(
    "cell", ["1.5", -0.1, "120%", "0.3, 0.1", "0.3-0.1", "<0.1", "0.1 per year", "lowish", "()"]
)
def test_doubtful_cells_are_refused_in_place(cell):
    with pytest.raises(InputError, match="Layer “layer”, field “p”, feature 1"):
        read_cell(cell)


@given(
    st.lists(st.integers(0, 10_000), min_size=1, max_size=4).map(sorted),
    st.sampled_from([(".", ", "), (".", ","), (".", " "), (",", "; "), (",", ";"), (",", " "), (",", ", ")]),
    st.sampled_from(["{}", "({})", "[ {} ]"]),
)
def test_any_spelling_of_a_fuzzy_number_reads_back(points, marks, brackets):
    text = brackets.format(marks[1].join(f"{point / 10_000:.4f}".replace(".", marks[0]) for point in points))
    assert sorted(set(read_cell(text).corners)) == sorted({point / 10_000 for point in points})


@given(st.text("0123456789.,;%()/ eE-+low٫۱", max_size=9))
def test_any_text_is_a_probability_or_a_clear_error(text):
    try:
        crisp, corners = read_estimate_arrays(Table("layer", {"p": [text]}), "p", read_scale())
    except InputError as error:
        assert "“p”" in str(error)
    else:
        assert math.isnan(crisp[0]) or 0 <= corners[0, 0] <= crisp[0] <= corners[0, 3] <= 1


def test_rates_mission_time_and_house_events():
    text = """event | type | inputs | value | rate | rate_year | hours
        top | AND | a, b, c, on, up
        up | NOT | off
        on | house | | TRUE
        off | house | | 0
        a | | | | 1e-3
        b | | | | | 8.76
        c | | | | 1e-3 | | 50"""
    expected = (1 - math.exp(-0.1)) ** 2 * (1 - math.exp(-0.05))
    assert run(text, mission_time=100).values["PROBABILITY"] == pytest.approx(expected)


def test_a_yearly_rate_typed_as_hourly_is_flagged():
    feedback = Feedback()
    run("event | type | inputs | rate\n top | OR | a\n a | | | 0.2", feedback)
    assert "rate_year" in feedback.warnings[0]


def test_a_best_estimate_with_its_range():
    values = run("event | type | inputs | low | p | high\n top | OR | a\n a | | | 0.1 | 0.2 | 0.6").values
    assert (values["PROBABILITY"], values["FUZZY_PROBABILITY"]) == pytest.approx((0.2, 0.3))


def test_unread_fields_and_events_are_reported():
    feedback = Feedback()
    run("event | type | inputs | p | mttr\n top | OR | a\n a | | | 0.1 | 8\n spare | | | 0.5", feedback)
    assert "mttr" in feedback.warnings[0] and "spare" in feedback.warnings[1]


def test_one_of_several_tops_can_be_chosen():
    text = HEADER + "x | OR | a\n y | NOT | a\n a | | | 0.1"
    assert run(text, top="Y").values["PROBABILITY"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("top | OR | g\n g | OR | h\n h | AND | g, a\n a | | | 0.1", "“h” .*feature 3.* cycle: h → g → h"),
        ("top | OR | top", "feature 1.* cycle: top → top"),
        ("top | OR | a\n a | | | 0.1\n g | OR | h\n h | OR | g", "feature 4.* cycle"),
        ("top | OR | a, b\n a | | | 0.1", "feature 1.* “b”, which is not defined"),
        ("top | OR | a\n a | | | 0.1\n A | | | 0.1", "“A” is defined twice .*feature 2.*feature 3"),
        ("x | OR | a\n y | OR | a\n a | | | 0.1", "several tops: “x” .*feature 1.*“y” .*feature 2"),
        ("top | OR | a\n a | | | rare", "feature 2: “rare” is not .*very low"),
        ("top | OR | a\n a | | | 1.2", "feature 2: 1.2 is outside 0 to 1"),
        ("top | OR | a\n a", "no probability.*“a” .*feature 2"),
        ("top | NAND | a\n a | | | 0.1", "feature 1: the type “NAND” is not supported"),
        ("top | OR | a, a\n a | | | 0.1", "lists “a” twice"),
        ("top | OR | a | 0.5\n a | | | 0.1", "feature 1: gate “top” has a probability"),
        ("top | OR | g\n g | | a\n a | | | 0.1", "feature 2: “g” has inputs but is not a gate"),
        ("top | 2 of 3 | a, b\n a | | | 0.1\n b | | | 0.1", "feature 1: gate “top” has 2 inputs"),
        ("top | 3 of 2 | a, b\n a | | | 0.1\n b | | | 0.1", "needs 3 of its 2 inputs"),
        ("top | vote | a\n a | | | 0.1", "one whole k"),
        ("top | NOT | a, b\n a | | | 0.1\n b | | | 0.1", "exactly one input"),
        ("top | XOR | a\n a | | | 0.1", "exactly two inputs"),
        ("top | OR", "has no inputs"),
        ("a | | | 0.1", "has no gate"),
        ("top | OR | h\n h | house", "feature 2: a house event needs true or false"),
        ("top | OR | h\n h | house | | 0.5", "feature 2"),
        ("top | OR | a\n a | | | 0.1\n | | | 0.2", "feature 3: the row has no event name"),
    ],
)
def test_bad_trees_name_the_row(rows, message):
    with pytest.raises(InputError, match=message):
        run(HEADER + rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "event | type | parent | p\n top | OR\n a | | tpo | 0.1",
            "feature 2: the parent “tpo” is not defined",
        ),
        ("event | type | parent | p\n t | OR\n g | OR | t\n a | | t | 0.1\n a | | g | 0.2", "defined twice"),
        ("event | type | inputs | p | rate\n top | OR | a\n a | | | 0.1 | 1e-5", "values that compete"),
        ("event | type | inputs | rate\n top | OR | a\n a | | | -1e-5", "feature 2: .* negative"),
        ("event | type | inputs | low | high\n top | OR | a\n a | | | 0.1", "feature 2: .* incomplete"),
        ("event | inputs\n top | a", "no field “type”"),
    ],
)
def test_bad_layouts(text, message):
    with pytest.raises(InputError, match=message):
        run(text)
