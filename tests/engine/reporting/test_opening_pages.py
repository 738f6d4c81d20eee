"""What a councillor must be told on the first page, and not only among the statistics."""

import re

import numpy as np
import pandas as pd
import shapely
from support.reports import opening_of

from qanat_engine import api
from qanat_engine.reporting import maps


def test_a_plan_says_how_long_urgent_pipes_wait_and_what_would_end_the_wait():
    pipes = pd.DataFrame({"risk": [3.0, 2, 1], "cost": [1000, 900, 800], "urgent": 1})
    given = {
        "input": pipes,
        "risk_field": "risk",
        "cost_field": "cost",
        "urgent_field": "urgent",
        "start_year": 2030,
    }
    tight, ample = (
        opening_of(api.renewalplan(**given, budget=money, report=True).files["REPORT"])
        for money in (1000, 2700)
    )
    assert (
        "2 urgent pipes wait beyond the first year, some until 2032" in tight
        and "1,700 more in 2030" in tight
    )
    assert "urgent" not in ample


def test_actions_that_no_pipe_needs_are_not_mentioned():
    mains = pd.DataFrame({"rate": [0.9, 0.01], "exp_breaks": [0.45, 0.005], "length_m": 100, "diameter": 150})
    opening = opening_of(api.actions(input=mains, report=True).files["REPORT"])
    assert "Replace 1 pipes." in opening and "rules are Qanat's examples" in opening
    assert not re.search("Line |Repair |Clean", opening)


def test_relative_classes_are_called_so():
    given = {
        "input": pd.DataFrame({"p": [0.1, 0.2], "c": 0.5}),
        "pof_field": "p",
        "cof_field": "c",
        "report": True,
    }
    product, matrix = (
        opening_of(api.risk(**given, method=method).files["REPORT"]) for method in ("product", "matrix")
    )
    assert "worst 5%" in product and "worst 5%" not in matrix


def test_the_ranks_of_neighbouring_pipes_do_not_cover_each_other():
    lines = shapely.linestrings([[(x, x), (x + 20, x)] for x in (*range(1000, 1100, 10), 0, 2000)])
    figure = maps.class_map(lines, np.zeros(12), ["All"], {row: str(row + 1) for row in range(10)}).picture()
    figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in figure.axes[0].texts[:10]]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 10
