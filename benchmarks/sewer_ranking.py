"""The true risk that each ranking finds: scripts/python engine benchmarks/sewer_ranking.py"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.town.jobs.run_sampledata import generate

PIPES, SEEDS, TOP_SHARE = 1500, range(1, 6), 0.1
LAYERS = ("observations", "roads", "health", "schools", "housing", "streams", "parks", "water")
FIELDS = ("code", "severity", "class", "material", "diameter", "depth")


def ranked(town: dict[str, Any], **options: Any) -> pd.DataFrame:
    layers = {
        name: Table(name, town[name].columns, geometries=town[name].geometries)
        for name in ("sewers", *LAYERS)
    }
    fields = {f"{name}_field": name for name in FIELDS} | {
        "installed_field": "laid",
        "obs_date_field": "date",
    }
    arguments: dict[str, Any] = {
        "input": layers.pop("sewers"),
        "id_field": "pipe_id",
        "obs_id_field": "pipe_id",
    }
    arguments.update(**layers, **fields, **options)
    result = SewerRisk(**arguments, year=2026, draws=10).run(Feedback())
    return pd.DataFrame({name: column.values for name, column in result.fields.items()})


def measure(seed: int) -> dict[str, float]:
    town = generate(PIPES, seed)
    ours = ranked(town, lined_field="lined", length_field="length")
    study = ranked(town, own_cctv=False, study_network=True, absolute=False)
    is_poor = town["true_grade"] >= 4
    true_risk = is_poor * ours.cof
    rankings = {
        "sewerrisk": ours.risk,
        "last grade, then consequence": ours.cctv_grade.fillna(2.5) + ours.cof,
        "the study's": study.risk,
        "all known": true_risk,
    }
    top = round(TOP_SHARE * PIPES)
    return {
        name: true_risk[risk.nlargest(top).index].sum() / true_risk.sum() for name, risk in rankings.items()
    } | {
        "poor, expected": ours.pof_now.sum(),
        "poor, true": is_poor.sum(),
        "filmed sound in the top 25": np.sum(ours.cctv_grade[ours.risk_rank <= 25] == 1),
        "filmed poor but classed low": ours.risk_class[ours.cctv_grade >= 4].str.contains("low").sum(),
    }


if __name__ == "__main__":
    towns = pd.DataFrame([measure(seed) for seed in SEEDS])
    print(towns.agg(["mean", "min", "max"]).T.round(3).to_string())
