"""A layer's risk, with the checks and notes that go with it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.classes import CLASS_NAMES
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.typed import typed_numbers
from qanat_engine.results import Column
from qanat_engine.risk.matrix import FIFTHS
from qanat_engine.risk.requests import Combining
from qanat_engine.risk.scores import RiskMethod
from qanat_engine.translation import tr

_MODERATE = CLASS_NAMES.index("moderate")
_CERTAIN = 0.999
# Very high, then high, end at their last pipe that has this chance of being poor.
_LEAST_CHANCE = {_MODERATE + 2: 0.5, _MODERATE + 1: 0.1}


@dataclass(frozen=True)
class Assessment:
    method: RiskMethod
    pof: np.ndarray
    cof: np.ndarray
    risk: np.ndarray
    rank: np.ndarray
    level: np.ndarray

    def worst(self, count: int) -> np.ndarray:
        """The rows of the worst pipes, worst first."""
        return np.argsort(self.rank, kind="stable")[: min(count, np.count_nonzero(~np.isnan(self.rank)))]

    def fields(self) -> dict[str, Column]:
        names = [None if np.isnan(level) else CLASS_NAMES[int(level)] for level in self.level.tolist()]
        return {
            "risk": Column(self.risk, tr("Risk")),
            "risk_rank": Column(self.rank, tr("Risk rank (1 is worst)"), "integer"),
            "risk_class": Column(names, tr("Risk class"), "text"),
        }


def read_method(request: Combining) -> RiskMethod:
    top = 1 if request.method == "fuzzy" else np.inf
    return RiskMethod(
        request.method,
        _four_cuts(request.pof_bands, tr("Probability bands"), 1) or FIFTHS,
        _four_cuts(request.cof_bands, tr("Consequence bands"), top) or FIFTHS,
        _four_cuts(request.class_breaks, tr("Risk class breaks"), np.inf),
    )


def with_bands_for(cof: np.ndarray, method: RiskMethod, feedback: Feedback) -> RiskMethod:
    """Bands for a consequence that does not run from 0 to 1: the fifths of its distinct values."""
    bands = np.quantile(np.unique(np.append(0, cof[cof > 0])), FIFTHS).tolist()
    feedback.assume(
        tr(
            "The consequence goes beyond 1, so its bands are cut at the fifths of its values: {cuts}.",
            cuts=", ".join(f"{cut:.4g}" for cut in bands),
        )
    )
    return replace(method, cof_bands=bands)


def assess(
    pof: np.ndarray, cof: np.ndarray, method: RiskMethod, feedback: Feedback, poor: np.ndarray | None = None
) -> Assessment:
    """`poor` is the chance that a pipe is poor given its own inspection, where `pof` allows for that."""
    risk, level = method.risk(pof, cof), method.classes(pof, cof)
    if np.isnan(risk).any():
        feedback.warn(
            tr(
                "{count} pipes lack a probability or a consequence, so they are not ranked.",
                count=np.isnan(risk).sum(),
            )
        )
    if method.has_relative_classes:
        feedback.assume(
            tr(
                "Risk classes are relative to this network: very high is its worst 5% of pipes, high the "
                "next 10%, moderate the next 15% and low the next 30%."
            )
        )
        if poor is not None:
            level = _true_to_cctv(level, risk, poor, feedback)
    return Assessment(method, pof, cof, risk, method.ranks(pof, cof), level)


def _true_to_cctv(level: np.ndarray, risk: np.ndarray, poor: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Shares alone would call a broken pipe low in a bad network, and a sound one high in a good one.

    The classes' limits move, not single pipes, so that the classes still follow the ranks.
    """
    moved = level.copy()
    for step, least in _LEAST_CHANCE.items():
        limit = np.min(risk[(level >= step) & (poor >= least)], initial=np.inf)
        moved[(moved == step) & (risk < limit)] = step - 1
    limit = np.min(risk[(risk > 0) & (poor >= _CERTAIN)], initial=np.inf)
    moved[(moved < _MODERATE) & (risk >= limit)] = _MODERATE
    if lowered := np.sum(moved < level):
        feedback.assume(
            tr(
                "{count} pipes were put in a lower class, because they are unlikely to be poor.",
                count=lowered,
            )
        )
    if raised := np.sum(moved > level):
        feedback.assume(
            tr(
                "{count} pipes were raised to moderate, so that none known to be poor is classed low.",
                count=raised,
            )
        )
    return moved


def _four_cuts(text: str, what: str, top: float) -> list[float]:
    cuts = typed_numbers(text, what)
    if cuts and not (len(cuts) == 4 and (np.diff([0, *cuts, top]) > 0).all()):
        raise InputError(
            tr(
                "{what}: give four rising numbers inside the range of the values, such as 0.2,0.4,0.6,0.8, "
                "not “{text}”.",
                what=what,
                text=text,
            )
        )
    return cuts
