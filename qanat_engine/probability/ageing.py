"""Moving a network's probabilities through time, so that no pipe improves.

One survey cannot tell age from year of laying, so the classes of age also hold good and bad decades. A pipe
therefore keeps the class that it had in the survey's year, and ages along a slope that cannot be negative.
"""

from __future__ import annotations

import numpy as np
from scipy.special import erfcx, expit, logit

from qanat_engine.probability.factors import Values, age_factor
from qanat_engine.probability.network import Network
from qanat_engine.probability.sample import Sample
from qanat_engine.probability.scales import MISSING, text_scale
from qanat_engine.probability.structure import FAILED, UPPER_NODES
from qanat_engine.probability.tables import ridge_logistic

_AGE_UNIT = 40.0  # Years: under a ridge of 1, a slope is expected within 0.025 a year until the data speak.
_SURE = 1e-12


def rising_slope(slope: np.ndarray, error: np.ndarray) -> np.ndarray:
    """The expected slope, given its estimate and standard error and that it is not negative."""
    return slope + error * np.sqrt(2 / np.pi) / erfcx(np.maximum(-slope / error / np.sqrt(2), -20))


def fit_slopes(sample: Sample) -> dict[str, float]:
    """Each observed node's yearly rise in log-odds, by logistic regression on all the factors."""
    age = age_factor(sample.factors)
    if age is None:
        return {}
    parts = [
        np.ones(len(sample)),
        np.nan_to_num(sample.values[age.name] - np.nanmean(sample.values[age.name])) / _AGE_UNIT,
    ]
    for name, values in sample.values.items():
        if values.dtype == object:
            scale = text_scale(values)
            parts += [states == state for states in [scale.states(values)] for state in range(len(scale))]
        else:
            scaled = np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values))
            parts += [np.isnan(values)] if name == age.name else [scaled, np.isnan(values)]
    design, slopes = np.column_stack(parts).astype(float), {}
    for node, flags in sample.outcomes.items():
        trials = 1.0 - np.isnan(flags)
        effects = ridge_logistic(design, np.nan_to_num(flags), trials, 1.0)
        chance = expit(design @ effects)
        curvature = (design.T * (trials * chance * (1 - chance))) @ design + np.eye(design.shape[1])
        slopes[node] = float(rising_slope(effects[1], np.sqrt(np.linalg.inv(curvature)[1, 1])) / _AGE_UNIT)
    return slopes


def aged(network: Network, values: Values, years: np.ndarray, node: str = FAILED) -> np.ndarray:
    """The node's probability `years` after the pipes had the ages in `values`."""
    states, age = network.states(values), age_factor(network.factors)
    if age is None or not years.any():
        return network.posterior(states, node)
    if network.slopes:
        return _along_slope(network, states, years, node)
    # The study's way, and that of models saved without slopes: the worst of the classes passed through.
    column, result = network.factors.index(age), network.posterior(states, node)
    first, last = states[:, column].copy(), network.scales[age.name].states(values[age.name] + years)
    for state in range(len(network.scales[age.name])):
        rows = (first != MISSING) & (np.minimum(first, last) <= state) & (state <= np.maximum(first, last))
        states[:, column] = state
        other = network.posterior(states[rows], node)
        result[rows] = np.where(
            years[rows] > 0, np.maximum(result[rows], other), np.minimum(result[rows], other)
        )
    return result


def _along_slope(network: Network, states: np.ndarray, years: np.ndarray, node: str) -> np.ndarray:
    start = network.posterior(states, node).clip(_SURE, 1 - _SURE)
    if node in network.slopes:
        return expit(logit(start) + network.slopes[node] * years)
    if node not in UPPER_NODES:
        return start
    # A node that is the OR of its causes escapes only as long as they all do.
    spared, causes = 1 - start, [_along_slope(network, states, years, cause) for cause in UPPER_NODES[node]]
    for cause, chance in zip(UPPER_NODES[node], causes):
        spared = spared * (1 - chance) / (1 - network.posterior(states, cause).clip(_SURE, 1 - _SURE))
    return np.max([1 - spared, *causes], axis=0)
