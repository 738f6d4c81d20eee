"""A trained break model as a JSON file, with what it remembers of each main."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from qanat_engine import saved
from qanat_engine.feedback import Feedback
from qanat_engine.mains.forecast import MODELS, Forecaster, Memory
from qanat_engine.mains.future import Future
from qanat_engine.mains.inputs import Input
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.new_main import NewMain
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.training import Timeline
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

FORMAT, VERSION = "Qanat break-rate model", 2


@dataclass(frozen=True)
class SavedModel:
    """`ids`, `km`, `laid` and the rows of `memory` and `history` describe the mains that it was trained on.

    Version 1 held no history, no verdict and no ageing.
    """

    forecaster: Forecaster
    fields: MainFields
    horizon: int
    ids: np.ndarray
    km: np.ndarray
    laid: np.ndarray
    memory: Memory
    history: History | None
    trust: Trust

    def dump(self) -> str:
        projection, new_main = self.forecaster.projection, self.forecaster.new_main
        content = {
            "inputs": [asdict(item) for item in self.forecaster.inputs],
            "timeline": asdict(self.forecaster.timeline),
            "members": {name: asdict(model) for name, model in self.forecaster.members.items()},
            "fields": asdict(self.fields),
            "horizon": self.horizon,
            "ids": self.ids.tolist(),
            "km": _listed(self.km),
            "laid": _listed(self.laid),
            "memory": {name: _listed(values) for name, values in self.memory.items()},
            "projection": projection and asdict(projection),
            "new_main": new_main and asdict(new_main),
            "history": self.history and _packed(self.history),
            "trust": asdict(self.trust),
        }
        return saved.dump(FORMAT, VERSION, content)

    @classmethod
    def load(cls, path: str) -> SavedModel:
        return saved.load(path, FORMAT, VERSION, cls._restore)

    @classmethod
    def _restore(cls, content: dict[str, Any], version: int) -> SavedModel:
        members = {name: MODELS[name].restore(part) for name, part in dict(content["members"]).items()}
        inputs = [Input(**item) for item in content["inputs"]]
        forecaster = Forecaster(inputs, Timeline(**content["timeline"]), members)
        ids = np.array(content["ids"], dtype=object)
        km, laid = (np.array(content[name], dtype=float).reshape(len(ids)) for name in ("km", "laid"))
        history, trust = None, Trust("untested")
        if version > 1:
            projection, new_main = (
                Projection.restore(content["projection"]),
                NewMain.restore(content["new_main"]),
            )
            forecaster = replace(forecaster, projection=projection, new_main=new_main)
            history = _unpacked(content["history"], len(ids))
            trust = Trust() & Trust(content["trust"]["level"], tuple(content["trust"]["doubts"]))
        memory = {
            name: np.array(content["memory"][name], dtype=float).reshape(blank.shape)
            for name, blank in forecaster.blank_memory(len(ids)).items()
        }
        # A model whose parts do not fit together fails here, and is reported as damaged.
        coded = np.zeros((1, len(inputs)))
        trial = forecaster.rates(coded, forecaster.blank_memory(1)) if members else np.full(1, np.nan)
        if version > 1:
            future = Future.of(forecaster, Mains(np.ones(1), np.full(1, np.nan)), coded, trial)
            trial = future.now + future.new
        if not np.isfinite(trial).all():
            raise ValueError
        return cls(
            forecaster,
            MainFields(**content["fields"]),
            int(content["horizon"]),
            ids,
            km,
            laid,
            memory,
            history,
            trust,
        )

    def rows_of(self, ids: np.ndarray, laid: np.ndarray) -> np.ndarray:
        """Each main's row here, or -1. An id is not enough: another town or a relaid main can share it."""
        positions = {key: row for row, key in enumerate(_keys(self.ids)) if key[0] is not None}
        rows = np.array([positions.get(key, -1) for key in _keys(ids)], dtype=int)
        return np.where(np.isclose(laid, self.laid[rows], rtol=0, atol=0.999, equal_nan=True), rows, -1)

    def recall(self, rows: np.ndarray, feedback: Feedback) -> Memory:
        known, memory = rows >= 0, self.forecaster.blank_memory(len(rows))
        for name, values in memory.items():
            values[known] = self.memory[name][rows[known]]
        if not known.all() and any(values.size for values in memory.values()):
            feedback.warn(
                tr(
                    "{count} of {total} mains are not among those the model was trained on, by id, length "
                    "and laying date. They are forecast without a break history: give their break log to "
                    "use it.",
                    count=int((~known).sum()),
                    total=len(rows),
                )
            )
        return memory


def _packed(history: History) -> dict[str, Any]:
    """Few mains break, and those laid on one day were watched alike."""
    cells = np.flatnonzero(history.breaks)
    digests = history.watched @ np.sqrt(np.arange(history.years) + np.pi)
    _, first, pattern = np.unique(digests, return_index=True, return_inverse=True)
    return {
        "start": history.start,
        "cells": cells.tolist(),
        "breaks": history.breaks.ravel()[cells].tolist(),
        "patterns": history.watched[first].tolist(),
        "pattern": pattern.tolist(),
    }


def _unpacked(content: dict[str, Any], count: int) -> History:
    watched = np.array(content["patterns"], dtype=float)[np.array(content["pattern"]).reshape(count)]
    breaks = np.zeros(watched.size)
    breaks[content["cells"]] = content["breaks"]
    return History(float(content["start"]), breaks.reshape(watched.shape), watched)


def _keys(ids: np.ndarray) -> list[tuple[str | None, int]]:
    """Each id with its number among the features that share it."""
    seen: Counter[str | None] = Counter()
    keys = []
    for main in ids:
        keys.append((main, seen[main]))
        seen[main] += 1
    return keys


def _listed(values: np.ndarray) -> list[Any]:
    return [None if math.isnan(value) else value for value in values.ravel().tolist()]
