"""How often a main would break if it were laid again, in today's material."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.mains.inputs import Input, material_column, weighted_quantiles
from qanat_engine.mains.poisson import Design
from qanat_engine.mains.projection import Projection
from qanat_engine.mains.training import Training
from qanat_engine.translation import tr

# Breaks per km and year, for a network with no young mains to judge by.
USUAL_NEW_RATE = 0.02
_YOUNGEST_SHARE = 0.15
_OLDEST_YOUNG_AGE = 40


@dataclass(frozen=True)
class NewMain:
    """The plain regression at the `age` of the youngest mains, with `material` as (input, class), if known.

    `assumed` says that no young mains were seen, so `factor` holds the mean at USUAL_NEW_RATE.
    """

    design: Design
    coefficients: list[float]
    age_columns: list[int]
    age: float
    material: list[int] | None
    factor: float = 1.0
    assumed: bool = False

    @classmethod
    def fit(cls, training: Training, projection: Projection) -> NewMain:
        mains = training.mains
        ages, age, material = projection.start - mains.laid, projection.ageing.usual_age, None
        if not np.isnan(ages).all():
            young = ages <= weighted_quantiles(ages, mains.km, np.array([_YOUNGEST_SHARE]))[0]
            age = float(np.average(ages[young], weights=mains.km[young]))
            material = _commonest_material(training.inputs, training.coded[young], mains.km[young])
        columns = [index for index, item in enumerate(training.inputs) if item.source == "age"]
        new = cls(training.design, training.coefficients.tolist(), columns, age, material, projection.factor)
        mean = float(np.average(new.rates(training.coded, projection), weights=mains.km))
        if age > _OLDEST_YOUNG_AGE and mean > USUAL_NEW_RATE:
            return replace(new, factor=new.factor * USUAL_NEW_RATE / mean, assumed=True)
        return new

    @classmethod
    def restore(cls, content: dict[str, Any]) -> NewMain:
        return cls(**{**content, "design": Design(**content["design"])})

    def relaid(self, coded: np.ndarray) -> np.ndarray:
        coded = coded.copy()
        coded[:, self.age_columns] = self.age
        if self.material:
            coded[:, self.material[0]] = self.material[1]
        return coded

    def plain_rates(self, coded: np.ndarray) -> np.ndarray:
        return np.exp(self.design.matrix(coded) @ np.array(self.coefficients))

    def rates(self, coded: np.ndarray, projection: Projection) -> np.ndarray:
        """Breaks per km in the first year."""
        coded = self.relaid(coded)
        young = self.plain_rates(coded)
        ages, classes = np.full(len(coded), self.age), projection.ageing.classes(coded)
        return self.factor * young * projection.worn(ages, classes, np.array([0.5 - self.age]))[0]


def tell_of_new_mains(new_main: NewMain | None, feedback: Feedback) -> None:
    if new_main and new_main.assumed:
        feedback.warn(
            tr(
                "The records show no young mains, so new ones were taken to break {rate:g} times per km and "
                "year on average. Edit the field rate_new if you know better.",
                rate=USUAL_NEW_RATE,
            )
        )


def _commonest_material(inputs: list[Input], coded: np.ndarray, km: np.ndarray) -> list[int] | None:
    column = material_column(inputs)
    if column is None or not (known := ~np.isnan(coded[:, column])).any():
        return None
    return [column, int(np.bincount(coded[known, column].astype(int), km[known]).argmax())]
