"""Sewers in a strategy. Their level is the share of their length that is poor."""

from __future__ import annotations

import bisect
import datetime
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import special

from qanat_engine.condition.applying import outlook_of
from qanat_engine.condition.outlook import Outlook
from qanat_engine.condition.storage import load_model
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.projection import TAIL
from qanat_engine.mains.record_years import year_start
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.strategy.network import Network
from qanat_engine.strategy.requests import Strategy
from qanat_engine.strategy.simulation import Decay, Work, yearly_parts
from qanat_engine.translation import tr

_NOMINAL_LENGTH_M = 50.0
_TELLING_SHARE = 0.05
_YEARS_SEARCHED = 60
# A layer with fewer filmed pipes was not the one that trained the model.
_LEAST_SAMPLE = 100


@dataclass(frozen=True)
class SewerAgeing:
    """`shares` are the pipes' parts of the whole length."""

    outlook: Outlook
    shares: np.ndarray
    first_year: int

    def decay(self, years: int, pace: int) -> Decay:
        kept, relaid = np.empty((years + 1, len(self.shares))), np.empty((years, len(self.shares)))
        new = self.outlook.renewed(0)
        for year in range(years + 1):
            kept[year] = self.shares * self.outlook.poor(self.first_year + year, pace)
        for age in range(years):
            relaid[age] = self.shares * new.poor(age + 0.5, pace)
        return Decay(kept, relaid)

    def chance(self, decay: Decay, works: list[Work]) -> np.ndarray:
        return np.array([max(parts @ (self.shares - parts), 0) for parts in yearly_parts(decay, works)])

    def limits(self, slow: np.ndarray, level: np.ndarray, fast: np.ndarray, chance: np.ndarray) -> np.ndarray:
        # The pipes that were not filmed share one error: that of the sample which stands for them.
        filmed = ~np.isnan(self.outlook.evidence.year)
        sampling = (
            self.shares[~filmed].sum() ** 2
            * np.maximum(level * (1 - level), 0)
            / max(filmed.sum(), _LEAST_SAMPLE)
        )
        luck = -special.ndtri(TAIL) * np.sqrt(chance + sampling)
        down, up = level - np.min([slow, level, fast], axis=0), np.max([slow, level, fast], axis=0) - level
        return np.clip([level - np.hypot(down, luck), level + np.hypot(up, luck)], 0, 1)


def read_sewers(request: Strategy, feedback: Feedback) -> Network:
    pipes, model = request.input, load_model(request.model)
    if not model.can_forecast:
        raise InputError(
            tr(
                "This condition model was trained without years of laying, so it cannot look ahead. Train "
                "it again with them."
            )
        )
    if len(pipes) == 0:
        raise InputError(
            tr("Layer “{layer}” has no features. Check its filter or selection.", layer=pipes.name)
        )
    year = datetime.date.today().year if request.start_year is None else int(year_start(request.start_year))
    outlook = outlook_of(model, pipes, year, feedback)
    if request.start_year is None and (written := _year_of_result(pipes, outlook, year)) != year:
        year, outlook = written, outlook_of(model, pipes, written, feedback)
        feedback.assume(tr("The layer's chances are those of {year}, so spending starts then.", year=year))
    km = _lengths_m(request, feedback) / 1000
    ageing = SewerAgeing(outlook, km / km.sum(), year)
    return Network("sewers", ageing, np.arange(len(pipes)), km, request.start_year or year, model.trust)


def _year_of_result(pipes: Table, outlook: Outlook, today: int) -> int:
    """The year for which `pof_now` was worked out, or else today."""
    if not pipes.find("pof_now"):
        return today
    written = pipes.numbers("pof_now")
    known = ~np.isnan(written)

    def surplus(year: int) -> float:
        return float((outlook.poor(year) - written)[known].mean()) + 1e-5

    if not known.any() or 0 <= surplus(today) < 2e-5:
        return today
    years = range(today - _YEARS_SEARCHED, today + _YEARS_SEARCHED)
    year = years[min(bisect.bisect_left(years, 0.0, key=surplus), len(years) - 1)]
    return year if 0 <= surplus(year) < 2e-5 else today


def _lengths_m(request: Strategy, feedback: Feedback) -> np.ndarray:
    pipes, field = request.input, request.length_field
    lengths = np.where(
        shapely.get_dimensions(pipes.geometries) == 1, shapely.length(pipes.geometries), np.nan
    )
    if not field and not (lengths > 0).any() and (field := best_field("length", pipes.field_names)):
        feedback.assume(tr("Lengths were read from field “{field}”.", field=field))
    if field:
        stated = pipes.lengths_m(field, request.length_unit)
        lengths = np.where(stated > 0, stated, lengths)
    known = lengths > 0
    usual = float(np.median(lengths[known])) if known.any() else _NOMINAL_LENGTH_M
    if not known.all():
        tell = feedback.doubt if (~known).mean() > _TELLING_SHARE else feedback.warn
        tell(
            tr(
                "{count} pipes have no length, and were taken as {length:.0f} m long.",
                count=int((~known).sum()),
                length=usual,
            )
        )
    return np.where(known, lengths, usual)
