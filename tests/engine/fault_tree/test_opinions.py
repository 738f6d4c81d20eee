import pytest
from tree_cases import table

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import requests
from qanat_engine.fault_tree.jobs.loading import load_tree
from qanat_engine.feedback import Feedback

TREE = """event | type | inputs | probability | label
    top | OR | pump, grid, valve
    pump | | | 0.9 | The pump fails
    grid
    valve | | | 0.01"""
LONG = (
    "event | expert | opinion\n pump | Ali | low\n pump | Sara | high\n grid | Ali | very low\n grid | Sara"
)
UNWEIGHTED = {
    "long": LONG,
    "long, no experts": "Event | Rating\n pump | L\n PUMP | H\n grid | (0, 0, 0.2)",
    "long, corners": """event | expert | a | b | c
        pump | 1 | .1 | .25 | .4
        pump | 2 | .6 | .75 | .9
        grid | 1 | 0 | 0 | .2""",
    "wide": """fid | event | description | Ali | Sara
        1 | pump | Pump | low | high
        2 | grid | Grid | very low""",
    "wide, experts A to C": "event | A | B | C\n pump | low | high\n grid | | | very low",
    "wide, by role": "event | operator | manager | Remarks\n pump | L | H | old\n grid | | VL",
    "wide, persian": "رويداد | علی | سارا\n pump | كم | زیاد\n grid | خيلي كم",
    "a row per expert": """Timestamp | Name | The pump fails | grid
        9:00 | Ali | low | very low
        9:05 | Sara | high""",
}
WEIGHTED = {
    "long": {"opinions": "event | expert | opinion | weight\n pump | A | low | 3\n pump | B | high | 1"},
    "wide": {"opinions": "event | A | B | C\n Weight | 3 | 1 | 0\n pump | low | high | very high"},
    "a row per expert": {"opinions": "expert | weight | pump\n A | 0.75 | low\n B | 0.25 | high"},
    "own table": {"opinions": LONG, "experts": "Expert | Weight\n sara | 1\n ALI | 3"},
}


def load(pooling="automatic", feedback=None, **texts):
    feedback = feedback or Feedback()
    tables = {name: table(text, name, feedback) for name, text in {"events": TREE, **texts}.items()}
    return load_tree(requests.Tree(**tables, pooling=pooling), feedback)[0].events


@pytest.mark.parametrize("layout", UNWEIGHTED)
def test_layouts_give_one_answer(layout):
    feedback = Feedback()
    events = load(opinions=UNWEIGHTED[layout], feedback=feedback)
    assert events["pump"].estimate.corners == pytest.approx((0.35, 0.5, 0.5, 0.65))
    assert [event.estimate.crisp for event in events.values()] == pytest.approx([0.5, 0.2 / 3, 0.01])
    notes = " ".join(feedback.assumptions)
    assert "3 opinions on 2 events" in notes and "not rated by everyone: grid" in notes
    assert "own value for 1 events: pump" in notes
    assert not feedback.warnings


@pytest.mark.parametrize("layout", WEIGHTED)
def test_weights_move_the_result(layout):
    pump = load(**WEIGHTED[layout])["pump"].estimate
    assert (pump.crisp, *pump.corners) == pytest.approx((0.375, 0.225, 0.375, 0.375, 0.525))


def test_tyagi_with_weights_says_what_they_do_not_move():
    feedback = Feedback()
    pump = load("tyagi", feedback, **WEIGHTED["long"])["pump"].estimate
    assert (pump.crisp, pump.corners[1]) == pytest.approx((0.375, 0.5))
    assert "not the fuzzy cores" in feedback.warnings[0]


@pytest.mark.parametrize(
    "scale",
    [
        "word | a | b | c | d\n 1, rare | 0 | 0.01 | 0.02 | 0.03\n 2 | 0.1 | 0.2 | 0.3",
        "Word | Value\n 1; rare | (0, 0.01, 0.02, 0.03)\n 2 | 0,1; 0,2; 0,3",
    ],
)
def test_an_edited_scale_may_use_marks_and_trapezoids(scale):
    events = load(opinions="event | x | y\n pump | 1 | Rare\n grid | 2", scale=scale)
    assert events["pump"].estimate.corners == pytest.approx((0, 0.01, 0.02, 0.03))
    assert events["grid"].estimate.crisp == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"opinions": "event | Ali\n pump | low\n grid | seldom"}, "field “Ali”, feature 2: “seldom” is not"),
        ({"opinions": "event | Ali\n pump | 4"}, "feature 1: 4 is outside 0 to 1"),
        ({"opinions": "event | Ali\n pmup | low"}, "feature 1: “pmup” is not a basic event"),
        ({"opinions": "event | Ali\n top | low"}, "“top” is not a basic event"),
        ({"opinions": "expert | pump | gird\n Ali | low | low"}, "header: “gird” is not a basic event"),
        ({"opinions": LONG + "\n pump | ali | high"}, "rates “pump” twice .*feature 1.*feature 5"),
        ({"opinions": "event | rating | rating 2\n pump | low | high"}, "both “rating” and “rating 2”"),
        ({"opinions": "event | Ali\n pump"}, "holds no opinions"),
        ({"opinions": "event | A | weight\n pump | low | 1"}, "row named weight"),
        ({"opinions": "event | A | B\n weight | 2\n pump | low | low"}, "“B” has no weight"),
        ({"opinions": "event | A\n weight | 0\n pump | low"}, "weight 0"),
        ({"opinions": LONG, "experts": "expert | weight\n Ali | 1"}, "“Sara” has no weight"),
        (
            {"opinions": LONG, "experts": "expert | weight\n Ali | -1"},
            "feature 1: a weight cannot be negative",
        ),
        ({"opinions": LONG, "scale": "word | value\n low | 0.1\n LOW | 0.2"}, "feature 2: “LOW” already has"),
        ({"opinions": LONG, "scale": "word | a | b | c\n low | 0.3 | 0.2 | 0.4"}, "not a fuzzy number"),
    ],
)
def test_bad_opinions_name_the_cell(texts, message):
    with pytest.raises(InputError, match=message):
        load(**texts)
