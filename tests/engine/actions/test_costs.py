import numpy as np
import pytest

from qanat_engine.costs import read_costs
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table


def costs_of(*rows, header=("action", "diameter", "cost"), network="mains"):
    return read_costs(Table("prices", dict(zip(header, zip(*rows)))), network, Feedback())


def test_a_row_holds_up_to_and_including_its_diameter():
    costs = costs_of(("Renewal", 304.8, 500), ("replace", "150", "300"), ("replace", 9999, 900))
    sizes = np.array([100, 150, 151, 12 * 25.4, 305, 2000])
    assert costs.per_metre("replace", sizes).tolist() == [300, 300, 500, 500, 900, 900]
    assert costs.per_metre("nothing", sizes).tolist() == [0] * 6
    assert not costs.feedback.warnings


def test_depth_is_looked_up_within_the_diameter():
    costs = costs_of(
        ("replace", 300, None, 900),
        ("replace", 300, 2, 600),
        ("replace", 600, 4, 1500),
        header=("Action", "Diameter", "Depth", "Cost"),
    )
    prices = costs.per_metre("replace", np.array([200, 200, 400, 400.0]), np.array([2, 2.1, 1, 5]))
    assert prices.tolist() == [600, 900, 1500, 1500]
    assert costs.feedback.warnings[0].startswith("1 pipes lie deeper")


def test_unknown_and_oversized_pipes_are_priced_and_counted():
    costs = costs_of(("replace", 150, 300), ("replace", 300, 500))
    assert costs.per_metre("replace", np.array([100, 200, 800, np.nan])).tolist() == [300, 500, 500, 500]
    unknown, wide = costs.feedback.warnings
    assert "1 pipes have no diameter, and were priced as 200 mm" in unknown
    assert "1 pipes are wider" in wide


def test_the_users_costs_are_never_filled_up_with_the_examples():
    with pytest.raises(InputError, match="no cost for the action “line”"):
        costs_of(("replace", 150, 300)).per_metre("line", np.array([100.0]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("replace", 150, 301), "feature 2: an earlier row"),
        (("line", 150, -1), "feature 2: a row needs"),
        (("line", 150, None), "feature 2: a row needs"),
        ((None, 150, 5), "feature 2: a row needs"),
        (("line", 0, 5), "“diameter”, feature 2: give the largest size"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        costs_of(("replace", 150, 300), row)


@pytest.mark.parametrize(("network", "price"), [("sewers", 550), ("mains", 450)])
def test_the_examples_price_every_size_and_say_that_they_are_examples(network, price):
    costs, sizes = read_costs(None, network, Feedback()), np.array([150, 300, 600, 3000.0])
    ladder = [costs.per_metre(action, sizes) for action in ("inspect", "clean", "repair", "line", "replace")]
    assert ladder[-1][0] == price
    assert (np.diff(ladder, axis=0) > 0).all() and (np.diff(ladder, axis=1) >= 0).all()
    assert costs.feedback.warnings == costs.feedback.doubts and "examples" in costs.feedback.doubts[0]
