"""How a forecast responds to each input."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.forecast import Forecaster
from qanat_engine.mains.inputs import Input, weighted_quantiles
from qanat_engine.mains.training import Training

_SAMPLE = 1200
_MOST_CLASSES = 8
_SHARES = np.linspace(0.02, 0.98, 13)


@dataclass(frozen=True)
class Effect:
    """The network's rate if every main had each of the `values`, relative to its rate as it is."""

    input: Input
    values: np.ndarray
    ratios: np.ndarray

    @property
    def span(self) -> float:
        return float(self.ratios.max() / self.ratios.min())


def partial_effects(forecaster: Forecaster, training: Training) -> list[Effect]:
    """Partial dependence on each input, strongest first, for mains with no break history."""
    km, end = training.mains.km, training.timeline.end
    # Evenly spaced along the network's length, so each sampled main stands for the same km.
    rows = np.searchsorted(np.cumsum(km), (np.arange(_SAMPLE) + 0.5) / _SAMPLE * km.sum())
    coded = training.coded[rows]
    usual = forecaster.rates(coded, forecaster.blank_memory(_SAMPLE)).mean()
    effects = []
    for column, item in enumerate(forecaster.inputs):
        if item.categories:
            values = np.array(item.categories[:_MOST_CLASSES], dtype=object)
        else:
            values = np.unique(weighted_quantiles(item.values(training.mains, end), km, _SHARES))
        changed = np.tile(coded, (len(values), 1))
        changed[:, column] = np.repeat(item.code(values), _SAMPLE)
        rates = forecaster.rates(changed, forecaster.blank_memory(len(changed)))
        effects.append(Effect(item, values, rates.reshape(len(values), -1).mean(axis=1) / usual))
    return sorted(effects, key=lambda effect: -effect.span)
