import numpy as np
import pytest

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.grades import choose_scale, read_grades
from qanat_engine.reading.table import Table

GAP = np.nan


def read(cells, grades="", poor_from="", scores=""):
    pipes, feedback = Table("pipes", {"g": cells}), Feedback()
    scale = choose_scale(pipes, "g", grades, poor_from, scores, feedback)
    return read_grades(pipes, "g", scale, feedback), scale, feedback


@pytest.mark.parametrize(
    ("cells", "grades", "expected"),
    [
        ([1, 2.0, "5", None, "unknown"], "", [0, 1, 4, GAP, GAP]),
        ([5, 0, "3,0"], "5,4,3,2,1,0", [0, 5, 2]),
        (["Poor", "GOOD", "very-poor", "Fair"], "", [2, 0, 3, 1]),
        (["خوب", "ضعيف", "متوسط"], "", [0, 2, 1]),
        (["b", "A", "D"], "A,B,C,D", [1, 0, 3]),
        (["0000", "5E10", "4A21", "2100", None], "", [0, 4, 3, 1, GAP]),
        ([0, 5e10, 3121, 1100], "1,2,3,4,5", [0, 4, 2, 0]),
        (["0000", "1200", "5131"], "0,1,2,3,4,5", [0, 1, 5]),
        (["0.0", "2.3", "2.5", "5"], "0,1,2,3,4,5", [0, 2, 3, 5]),
        ([2.5, 1], "5,4,3,2,1", [3, 4]),
    ],
)
def test_grades_in_every_form(cells, grades, expected):
    np.testing.assert_equal(read(cells, grades)[0], expected)


def test_poor_grades_and_their_weights():
    assert read([1, 5], "1,2,3,4,5")[1].scores == (0.01, 0.037, 0.136, 0.5, 1)
    assert read([0, 1])[1].poor_from == 1
    assert read([6, 1], "6,5,4,3,2,1", poor_from="3")[1].poor_from == 3
    assert read([1, 3, 2], scores="0,0.2,1")[1].scores == (0, 0.2, 1)


def test_a_value_outside_the_scale_is_a_doubt_and_not_a_grade():
    grades, _, feedback = read([1, 2, 9], "1,2,3")
    np.testing.assert_equal(grades, [0, 1, GAP])
    assert "feature 3: 1 pipes" in feedback.doubts[0]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["red", "green"], {}, "cannot be told"),
        ([0.33, 0.5, 1.2, 2.0, 0.4], {}, "cannot be told"),
        ([1, 2, 99], {}, "cannot be told"),
        (["x", "y", 1], {"grades": "1,2"}, "not one of the grades"),
        ([1, 2], {"grades": "1,1"}, "different grades"),
        ([1, 2], {"poor_from": "1"}, "first poor grade"),
        ([1, 2], {"scores": "1,0.5"}, "rising weights"),
    ],
)
def test_refusals(cells, options, message):
    with pytest.raises(InputError, match=message):
        read(cells, **options)
