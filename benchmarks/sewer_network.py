"""The network's accuracy on real inspections: scripts/python engine benchmarks/sewer_network.py FILE"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

from qanat_engine.feedback import Feedback
from qanat_engine.probability.factors import Reading
from qanat_engine.probability.training import Settings, train
from qanat_engine.reading.table import Table

FACTORS = ["pipe_age", "pipe_height", "depth_avg", "material"]
SEEDS = range(1, 11)


def main(path: str) -> None:
    pipes = Table("inspections", pd.read_csv(path, sep=";").to_dict("list"))
    scores: dict[str, list[float]] = {}
    for seed in SEEDS:
        for kulkarni_classes in (None, 4):
            settings = Settings(
                factors=FACTORS, group_field="pipe_id", kulkarni_classes=kulkarni_classes, seed=seed
            )
            validation = train(
                pipes, {"failed": pipes.flags("poor")}, settings, Reading(), Feedback()
            ).validation
            if validation is None:
                raise SystemExit("Too few inspections")
            for model in ["network"] if kulkarni_classes else validation.predictions:
                scores.setdefault("Kulkarni" if kulkarni_classes else model, []).append(validation.auc(model))
    for name, aucs in scores.items():
        print(f"{name}: seed 1 {aucs[0]:.4f}, mean {np.mean(aucs):.4f}, {min(aucs):.4f} to {max(aucs):.4f}")


if __name__ == "__main__":
    main(sys.argv[1])
