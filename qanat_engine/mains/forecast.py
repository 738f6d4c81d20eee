"""Break-rate forecasts from one method or a blend of several."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.boosting import Boosting
from qanat_engine.mains.inputs import Input, code_inputs
from qanat_engine.mains.neighbours import Neighbours
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.neural.evolution import Settings
from qanat_engine.mains.neural.model import Neural
from qanat_engine.mains.new_main import NewMain
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.regression import Regression
from qanat_engine.mains.training import Record, Timeline, Training
from qanat_engine.translation import tr

Model = Neural | Regression | Boosting
MODELS: dict[str, type[Model]] = {"neural": Neural, "regression": Regression, "boosting": Boosting}
# What each method keeps of each main's record: a row per main.
Memory = dict[str, np.ndarray]


def method_name(method: str) -> str:
    return {
        "neural": tr("Neural network (genetic)"),
        "regression": tr("History-updated regression"),
        "boosting": tr("Boosting"),
        "blend": tr("Blend of the best two"),
        "age": tr("Age alone"),
        "past breaks": tr("Past breaks per km"),
    }[method]


@dataclass(frozen=True)
class Options:
    """`method` is "best", "blend" or a key of MODELS; `horizon` is in years."""

    method: str = "best"
    horizon: int = 5
    seed: int = 1
    evolution: Settings = field(default_factory=Settings)


@dataclass(frozen=True)
class Forecaster:
    """Forecasts the mean of its `members`' rates. A version 1 model has no `projection` and no `new_main`."""

    inputs: list[Input]
    timeline: Timeline
    members: dict[str, Model]
    projection: Projection | None = None
    new_main: NewMain | None = None

    @classmethod
    def fit(
        cls, training: Training, methods: Iterable[str], options: Options, feedback: Feedback
    ) -> Forecaster:
        members: dict[str, Model] = {}
        methods = list(methods)
        for done, method in enumerate(methods):
            feedback.progress(done / len(methods), tr("Fitting: {method}", method=method_name(method)))
            if method == "neural":
                members[method] = Neural.fit(training, options.evolution, options.seed)
            elif method == "regression":
                members[method] = Regression.fit(training, options.horizon, options.seed)
            else:
                members[method] = Boosting.fit(training, options.seed)
        return cls(training.inputs, training.timeline, members)

    def code(self, mains: Mains) -> np.ndarray:
        return code_inputs(self.inputs, mains, self.timeline.end)

    def remember(self, mains: Mains, history: History) -> Memory:
        record = Record(mains, history, self.code(mains), Neighbours(mains, history.ever_watched))
        return {name: model.remember(record) for name, model in self.members.items()}

    def blank_memory(self, count: int) -> Memory:
        """For mains whose record is unknown, which is not the same as a record without breaks."""
        return {name: np.tile(model.blank_memory(), (count, 1)) for name, model in self.members.items()}

    def rates(self, coded: np.ndarray, memory: Memory) -> np.ndarray:
        """Breaks per km and year at the end of the training records, at the level of all their years."""
        return np.mean([model.rates(coded, memory[name]) for name, model in self.members.items()], axis=0)
