"""The condition model on real inspections: scripts/python engine benchmarks/sewer_condition.py FILE"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

from qanat_engine.condition.jobs.run_condition import learn, read_scale
from qanat_engine.condition.model import Sources
from qanat_engine.condition.requests import Condition
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table

FACTORS = ["pipe_age", "pipe_height", "depth_avg", "material"]
MODELS = ("qanat", "logit", "boosting", "shares")
SEEDS, SAMPLES, SAMPLE_SIZE = (11, 12, 13), range(100, 120), 400


def scores(pipes: pd.DataFrame, seed: int) -> list[float]:
    table, feedback = Table("inspections", pipes.to_dict("list")), Feedback()
    request = Condition(input=table, grades="6,5,4,3,2,1", factors=FACTORS, seed=seed)
    scale = read_scale(table, "substanzklasse", request, feedback)
    assessed, validation = learn(table, request, Sources("substanzklasse"), scale, feedback)
    if validation is None:
        raise SystemExit("Too few inspections")
    ahead = [assessed.outlook.poor(assessed.year + 50, pace).mean() for pace in (-1, 0, 1)]
    return [*map(validation.rps, MODELS), *ahead]


def main(path: str) -> None:
    pipes = pd.read_csv(path, sep=";").groupby("pipe_id").tail(1)
    columns = [*MODELS, "poor in 50 years: slow", "central", "fast"]
    whole = pd.DataFrame([scores(pipes, seed) for seed in SEEDS], columns=columns)
    print(f"{len(pipes):,} pipes\n{whole.agg(['mean', 'min', 'max']).round(4).to_string()}")
    small = pd.DataFrame(
        [scores(pipes.sample(SAMPLE_SIZE, random_state=seed), 1) for seed in SAMPLES], columns=columns
    )
    gain = small.logit - small.qanat
    print(f"{len(small)} samples of {SAMPLE_SIZE}\n{small[list(MODELS)].mean().round(4).to_string()}")
    print(
        f"Gain on the logit {gain.mean():.4f} (standard error {gain.sem():.4f}); "
        f"better in {np.sum(gain > 0)}; at worst {gain.min():.4f}"
    )


if __name__ == "__main__":
    main(sys.argv[1])
