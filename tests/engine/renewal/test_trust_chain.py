"""A model that is no better than chance, followed through every later step."""

import html

import numpy as np
import pandas as pd
import pytest

from qanat_engine import api
from qanat_engine.trust import Trust


def assert_said_first(outcome):
    page, sentence = html.unescape(outcome.files["REPORT"]), Trust("none").sentence()
    assert set(outcome.frame["trust"]) == {"none"}
    assert sentence in outcome.warnings and page.index(sentence) < page.index("What was found")


def chance_sewers(pipes, rng):
    pipes["grade"] = rng.integers(1, 6, len(pipes))
    return api.condition(
        pipes, grade_field="grade", installed_field="laid", year=2026, report=True
    ), "pof_now"


def chance_mains(pipes, rng):
    breaks = pd.DataFrame({"main": rng.choice(pipes["id"], 300), "year": rng.integers(2005, 2025, 300)})
    log = {"breaks": breaks, "break_id_field": "main", "date_field": "year"}
    fields = {"id_field": "id", "length_field": "length", "installed_field": "laid"}
    return api.breakrate(pipes, **fields, **log, method="regression", report=True), "pof"


@pytest.mark.parametrize("fit", [chance_sewers, chance_mains])
def test_every_later_step_says_so_first(fit):
    rng = np.random.default_rng(2)
    pipes = pd.DataFrame({"id": range(400), "length": 100.0, "laid": rng.integers(1950, 2000, 400)})
    fitted, probability = fit(pipes.assign(diameter=rng.choice([150, 300], 400)), rng)
    graded = api.attributegrade(fitted.frame, field="diameter", name="diameter", breaks="100,200,250")
    weighed = api.cof(graded.frame, weights=pd.DataFrame({"criterion": ["diameter"], "weight": [1]}))
    risk = api.risk(weighed.frame, pof_field=probability, cof_field="cof", report=True)
    actions = api.actions(risk.frame, report=True)
    plan = api.renewalplan(actions.frame, risk_field="risk", cost_per_metre=1, budget=1000, report=True)
    for outcome in (fitted, risk, actions, plan):
        assert_said_first(outcome)
    assert plan.values["TRUST"] == "none"
