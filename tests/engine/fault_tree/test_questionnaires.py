import pytest
from tree_cases import cells, solve

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.jobs import faulttree
from qanat_engine.feedback import Feedback

TREE = """event | type | inputs | probability | label
    TOP | OR | G1, E3 | | Station stops
    G1 | AND | E1, E2 | | Both pumps
    E1 | | | | Duty pump fails
    E2 | | | | Standby pump fails
    E3 | | | | Power cut"""
VERY_LOW = 0.2 / 3
WORDS = ("E1 | Low | Low | Medium", "E2 | Low | Very low | Low", "E3 | Very low | Very low | Low")
PERCENT = ("E1 | 0.1 | 0.2 | 0.3", "E2 | 0.1 | 0.1 | 0.1", "E3 | 0.02 | 0.03 | 0.04")
NUMBERED, NAMED = "Expert 1 | Expert 2 | Expert 3", "Ali | Max | Risk manager"


def top(first, second=(0.5 + VERY_LOW) / 3, third=(0.25 + 2 * VERY_LOW) / 3):
    return third + (1 - third) * first * second


def sheet(experts, rows, header="", extra=("",) * 3):
    return "\n".join(
        [f"Event | {experts}" + (header and f" | {header}"), *(f"{a} | {b}" for a, b in zip(rows, extra))]
    )


@pytest.mark.parametrize("experts", [NUMBERED, NAMED])
@pytest.mark.parametrize(
    ("header", "extra"),
    [
        ("Severity", ["Very high"] * 3),
        ("Expert 1 confidence", ["High"] * 3),
        ("Consequence rating", ["High", "Low", "Low"]),
        ("Average | Std dev", ["0.2 | 0.1", "0.1 | 0", "0.03 | 0.01"]),
        ("Lowest | Highest", ["Low | Medium"] * 3),
        ("Discipline", ["Mechanical", "", "Electrical"]),
        ("Spares held", [1, 2, 3]),
        ("میانگین", [0.2] * 3),
    ],
)
def test_other_columns_are_no_experts(experts, header, extra):
    feedback = Feedback()
    result = solve(TREE, feedback, sheet(experts, WORDS, header, extra))
    assert result.values["PROBABILITY"] == pytest.approx(top(1 / 3))
    assert f"not taken as opinions: {header.replace(' |', ',')}." in feedback.warnings[0]
    assert any(f"taken as experts: {experts.replace(' |', ',')}." in text for text in feedback.assumptions)


def test_a_stranger_among_numbered_experts_is_refused_until_they_are_listed():
    text = sheet(NUMBERED, WORDS, "Nuisance", ["High"] * 3)
    with pytest.raises(InputError, match="“Nuisance” may be an expert or something else"):
        solve(TREE, opinions=text)
    chosen = solve(TREE, opinions=text, expert_fields="expert 1, Expert 2,Expert 3")
    assert chosen.values["PROBABILITY"] == pytest.approx(top(1 / 3))


@pytest.mark.parametrize(("rows", "extra"), [(PERCENT, [0.2, 0.1, 0.03]), (WORDS, [1, 1, 1])])
def test_a_stranger_among_named_experts_is_doubted(rows, extra):
    feedback = Feedback()
    solve(TREE, feedback, sheet(NAMED, rows, "X", extra))
    assert any("“X” of “opinions” is taken as an expert, but" in text for text in feedback.doubts)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[(cell, 0.25) for cell in ("don't know", "Don’t know", "unknown", "نمی‌دانم")],
        *[(cell, 1 / 3) for cell in ("Med", "Mod.")],
        *[(cell, 0.51 / 3) for cell in ("1 in 100", "۱ در ۱۰۰")],
        *[(cell, 0.65 / 3) for cell in ("10-20%", "10% – 20%", "0.1 to 0.2")],
        ("V. low", (0.5 + VERY_LOW) / 3),
        ("low to high", 1 / 3),
    ],
)
def test_answers_in_peoples_own_words(cell, expected):
    result = solve(TREE, opinions=sheet(NUMBERED, [f"E1 | {cell} | Low | Low", *WORDS[1:]]))
    assert result.values["PROBABILITY"] == pytest.approx(top(expected))


FORM = """Timestamp | Name | Role | Years of experience | {}
    2026-03-03 | A | Operator | 1 | Low | Low | Very low
    2026-03-03 | B | Engineer | 1 | Low | Very low | Very low
    2026-03-04 | C | Engineer | 5 | Medium | Low | Low
    | Average | | 2 | 0.9 | 0.9 | 0.9"""


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"{number} | {row}" for number, row in zip("#123", [f"Event | {NUMBERED}", *WORDS])),
        FORM.format("Duty pump fails | Standby pump fails | Power cut"),
        FORM.format(
            "How likely? [Duty pump fails] | E2: Standby pump fails | 3. Power cut | Severity [Power cut]"
        ).replace("Very low\n", "Very low | High\n"),
        """Event | Expert | Opinion | Severity
        E1 | A | Low | High\n | B | Low\n | C | Medium\n E2 | A | Low\n | B | Very low\n | C | Low
        E3 | A | Very low\n | B | Very low\n | C | Low""",
        """Expert | Event | Opinion
        A | E1 | Low\n | E2 | Low\n | E3 | Very low\n B | E1 | Low\n | E2 | Very low\n | E3 | Very low
        C | E1 | Medium\n | E2 | Low\n | E3 | Low""",
    ],
    ids=["row numbers", "form", "grid form", "merged events", "merged experts"],
)
def test_other_layouts(text):
    assert solve(TREE, opinions=text).values["PROBABILITY"] == pytest.approx(top(1 / 3))


def test_percent_in_the_headers():
    text = sheet("A (%) | B (%) | C (%)", ["E1 | 10 | 20 | 30", "E2 | 10 | 10% | 1 in 10", "E3 | 2 | 3 | 4"])
    assert solve(TREE, opinions=text).values["PROBABILITY"] == pytest.approx(0.0494)


@pytest.mark.parametrize("header", ["Min | Most likely | Max", "Ali min | Ali likely | Ali max"])
def test_lowest_likeliest_and_highest_are_one_fuzzy_number(header):
    rows = ["E1 | 0.01 | 0.05 | 0.5", "E2 | 0.01 | 0.05 | 0.5", "E3 | 0.001 | 0.01 | 0.3"]
    values = solve(TREE, opinions=sheet(header, rows)).values
    assert (values["FUZZY_LOW"], values["FUZZY_HIGH"]) == pytest.approx((0.0010999, 0.475))


@pytest.mark.parametrize(
    ("answers", "crisp", "possible", "pooled"),
    [
        ("very low | very low | very low | very high", 0.85 / 3, (0, 1), (0.45, 0.65)),
        ("1% | 2% | 30%", 0.11, (0.01, 0.3), (0.155, 0.155)),
    ],
)
def test_the_range_holds_the_result_and_every_expert(tmp_path, answers, crisp, possible, pooled):
    feedback = Feedback()
    text = f"Event | A1 | A2 | A3 | A4\n E3 | {answers}\n E1 | 0 | 0 | 0\n E2 | 0 | 0 | 0"
    result = solve(TREE, feedback, text, draws=2000, report=True, export=True)
    names = ("PROBABILITY", "FUZZY_LOW", "FUZZY_HIGH", "POOLED_LOW", "POOLED_HIGH")
    assert [result.values[name] for name in names] == pytest.approx([crisp, *possible, *pooled])
    assert cells(result, "GATES", "mc_p05")[0] < crisp < cells(result, "GATES", "mc_p95")[0]
    assert "disagree on “Power cut”" in feedback.doubts[0]
    html = result.files["REPORT"]
    assert f"{possible[0]} – {possible[1]}" in html and f"{pooled[0]} – {pooled[1]}" not in html
    (tmp_path / "tree.xml").write_text(result.files["EXPORT"], encoding="utf-8")
    again = faulttree(inputs={"files": [tmp_path / "tree.xml"]}, draws=100, feedback=Feedback())
    assert again.values == pytest.approx(result.values)


def test_the_widest_disagreement_need_not_matter_most():
    result = solve(TREE, opinions="Event | Ali | Sara\n E1 | 0.1 | 0.9\n E2 | 0.01 | 0.01\n E3 | 0.2 | 0.1")
    found = {
        name: cells(result, "DISAGREEMENTS", name) for name in ("event", "highest_by", "if_lowest", "swing")
    }
    assert (found["event"], found["highest_by"]) == (["E3", "E1"], ["Ali", "Sara"])
    assert found["if_lowest"] == pytest.approx([top(0.5, 0.01, 0.1), top(0.1, 0.01, 0.15)])
    assert found["swing"] == pytest.approx([0.1 * 0.995, 0.8 * 0.01 * 0.85])


def test_disagreement_on_a_member_of_a_common_cause():
    tree = "event | type | inputs | p | ccf | beta\n top | AND | a, b\n a | | | | x | 0.1\n b | | | 0.5 | x"
    result = solve(tree, opinions="Event | Ali | Sara\n a | 0.1 | 0.3")
    expected = [shared + (1 - shared) * 9 * shared * (0.5 - shared) for shared in (0.01, 0.03)]
    assert [cells(result, "DISAGREEMENTS", name)[0] for name in ("if_lowest", "if_highest")] == pytest.approx(
        expected
    )
