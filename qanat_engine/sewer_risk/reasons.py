"""Why each pipe ranks where it does.

Risk is a product, so every factor and criterion can be given the ratio by which it raises a pipe's risk: a
factor against not knowing it, a criterion against the network's average on it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np
from scipy.special import expit, logit

from qanat_engine.condition.applying import Assessed
from qanat_engine.consequence.scoring import Consequence
from qanat_engine.consequence.titles import title
from qanat_engine.inspections.words import filmed_words
from qanat_engine.probability.factors import Factor, Values, is_missing
from qanat_engine.probability.network import Network
from qanat_engine.probability.prediction import at_survey
from qanat_engine.probability.scales import MISSING
from qanat_engine.sewer_risk.likelihood import Likelihood
from qanat_engine.translation import tr

_WORTH_NAMING = 1.03
_MAY_HAVE_WORSENED = 0.25


def explain(likelihood: Likelihood, consequence: Consequence) -> list[str | None]:
    """What is on record for each pipe, then what else raises its risk most."""
    if not likelihood.own_cctv:
        training = likelihood.training
        return main_reasons(training.network, training.values, consequence, training.year)
    history, year = likelihood.history, likelihood.year
    if condition := likelihood.by_grades:
        factors, values = condition.model.factors, condition.records.aged(year - history.laid)
        ratios = _condition_ratios(condition, values)
    else:
        factors, values = likelihood.training.network.factors, likelihood.training.values
        ratios = _network_ratios(likelihood.training.network, values, year)
    # Where the camera or a lining decides, the factors hardly matter.
    ratios[likelihood.filmed | history.lined_by(year)] = 1
    raisers = _raisers(factors, values, ratios, consequence)
    return [
        None if rest is None else _joined([*own, *rest]) for own, rest in zip(_records(likelihood), raisers)
    ]


def main_reasons(
    network: Network, values: Values, consequence: Consequence, year: int | None = None
) -> list[str | None]:
    """For a ranking by the network alone."""
    raisers = _raisers(network.factors, values, _network_ratios(network, values, year), consequence)
    return [None if texts is None else _joined(texts) or tr("nothing above the average") for texts in raisers]


def _joined(texts: list[str]) -> str:
    return tr("; ").join(texts)


def _records(likelihood: Likelihood) -> Iterator[list[str]]:
    history = likelihood.history
    lined = history.lined_by(likelihood.year) & ~likelihood.filmed
    worsened = likelihood.filmed & ~likelihood.filmed_poor & (likelihood.poor >= _MAY_HAVE_WORSENED)
    unfilmed = history.relaid_since | (history.state == "assumed")
    columns = (likelihood.seen, history.inspected, lined, history.lined, unfilmed, worsened, likelihood.poor)
    for seen, when, is_lined, lining, not_filmed, is_worse, poor in zip(*(part.tolist() for part in columns)):
        if is_lined:
            yield [tr("lined in {year}", year=int(lining))]
        elif not_filmed or not seen:
            yield [tr("not filmed")]
        else:
            since = [tr("{chance:.0%} likely to be poor by now", chance=poor)] if is_worse else []
            yield [filmed_words(re.split("[,،] ", seen)[0], when), *since]


def _raisers(
    factors: list[Factor], values: Values, ratios: np.ndarray, consequence: Consequence
) -> Iterator[list[str] | None]:
    """The factor and the criterion that raise each pipe's risk most, the stronger first."""
    ratios = np.column_stack([ratios, np.ones(len(ratios))])
    criterion_ratios = _criterion_ratios(consequence)
    criterion_texts = [_criterion_text(name) for name in consequence.names] or [""]
    strongest = (
        part(axis=1).tolist() for some in (ratios, criterion_ratios) for part in (some.argmax, some.max)
    )
    for row, (factor, by_factor, criterion, by_criterion) in enumerate(zip(*strongest)):
        texts = []
        if by_factor >= _WORTH_NAMING:
            texts.append(_factor_text(factors[factor], values[factors[factor].name][row]))
        if by_criterion >= _WORTH_NAMING:
            texts.insert(0 if by_criterion > by_factor else 1, criterion_texts[criterion])
        yield None if math.isnan(by_criterion) else texts


def _network_ratios(network: Network, values: Values, year: int | None) -> np.ndarray:
    states = network.states(at_survey(network, values, year)[0])
    pof = network.posterior(states)
    columns = np.arange(states.shape[1])
    return np.column_stack(
        [pof / network.posterior(np.where(columns == hidden, MISSING, states)) for hidden in columns]
    )


def _condition_ratios(condition: Assessed, values: Values) -> np.ndarray:
    """From each factor's push on the log-odds in the model's straight line, against the average pipe."""
    model, poor = condition.model, condition.poor.clip(1e-9, 1 - 1e-9)
    then = condition.records.aged(model.year - condition.records.history.laid)
    ratios, first = np.ones((len(poor), len(model.factors))), 0
    for column, coded in enumerate(model.level.coded):
        design = coded.straight(then[coded.name])
        push = design @ model.level.ageing.line.effects[first : first + design.shape[1]]
        if coded.name == model.level.ageing.age:
            push = condition.outlook.slopes[:, 1] * (then[coded.name] - coded.mean)
        ratios[:, column] = np.where(is_missing(values[coded.name]), 1, poor / expit(logit(poor) - push))
        first += design.shape[1]
    return ratios


def _criterion_ratios(consequence: Consequence) -> np.ndarray:
    cof, parts = consequence.cof[:, None], consequence.parts
    return cof / (cof - parts + np.nanmean(parts, axis=0)) if consequence.names else np.ones_like(cof)


def _factor_text(factor: Factor, value: float | str) -> str:
    if factor.role == "age" and not isinstance(value, str):
        return tr("{age:g} years old", age=value)
    if factor.kind == "diameter":
        return tr("{size:g} mm wide", size=value)
    if factor.kind == "depth":
        return tr("{depth:g} m deep", depth=value)
    name = {"material": tr("material"), "length": tr("length")}.get(factor.role, factor.name)
    return tr("{factor} is {value}", factor=name, value=value if isinstance(value, str) else f"{value:.4g}")


def _criterion_text(name: str) -> str:
    texts = {
        "road": tr("under a busy road"),
        "diameter": tr("large pipe"),
        "depth": tr("deep to dig"),
        "health": tr("near a health centre"),
        "school": tr("near a school"),
        "housing": tr("near dense housing"),
        "stream": tr("near a stream"),
        "park": tr("near a park"),
        "water": tr("near a water installation"),
    }
    return texts.get(name) or tr("high on {criterion}", criterion=title(name))
