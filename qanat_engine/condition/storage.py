"""A condition model as a saved file (versioned JSON)."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from qanat_engine import saved
from qanat_engine.condition.ageing import Ageing
from qanat_engine.condition.coding import Coded
from qanat_engine.condition.level import Level
from qanat_engine.condition.model import ConditionModel, Sources
from qanat_engine.condition.ordinal import Ordinal
from qanat_engine.condition.requests import MODEL_FORMAT
from qanat_engine.inspections.grades import GradeScale
from qanat_engine.probability.factors import KINDS, Factor, empty_values
from qanat_engine.trust import LEVELS

FORMAT, VERSION = MODEL_FORMAT, 1


def dump_model(model: ConditionModel) -> str:
    return saved.dump(FORMAT, VERSION, json.loads(json.dumps(asdict(model), default=np.ndarray.tolist)))


def load_model(path: str | Path) -> ConditionModel:
    return saved.load(path, FORMAT, VERSION, _build)


def _build(content: dict[str, Any], version: int) -> ConditionModel:
    stored, ageing = content["level"], content["level"]["ageing"]
    level = Level(
        [Coded(**_with_tuples(one)) for one in stored["coded"]],
        Ageing(
            **ageing | {"line": _ordinal(ageing["line"]), "slopes": np.array(ageing["slopes"], dtype=float)}
        ),
        _ordinal(stored["splines"]),
        stored["trees"],
        tuple(stored["blend"]),
    )
    parts: dict[str, Any] = {
        "scale": GradeScale(**_with_tuples(content["scale"])),
        "sources": Sources(**content["sources"]),
        "factors": [Factor(**factor) for factor in content["factors"]],
        "level": level,
    }
    model = ConditionModel(**content | parts)
    trial = level.log_odds(empty_values(model.factors, 1), 1)
    fits = trial.shape == (1, len(model.scale) - 1) and 0 < model.scale.poor_from < len(model.scale)
    known = model.verdict in LEVELS and all(factor.kind in KINDS for factor in model.factors)
    if not (fits and known and np.isfinite(trial).all() and (level.ageing.slopes >= 0).all()):
        raise ValueError("level")
    return model


def _ordinal(content: dict[str, Any]) -> Ordinal:
    return Ordinal(np.array(content["thresholds"], dtype=float), np.array(content["effects"], dtype=float))


def _with_tuples(content: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in content.items()}
