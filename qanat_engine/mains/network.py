"""The mains and their break history, as arrays."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np


@dataclass(frozen=True)
class Mains:
    """One entry per main.

    `km` is positive. `laid` is a decimal year, NaN where unknown. Each of the `factors` is a float array
    (NaN missing) or an object array of text (None missing). `xy` is the midpoint in metres (NaN missing),
    and `streets` holds any label that neighbours share. `retired` is the decimal year in which a main left
    service: NaN if it has not, and minus infinity if it has at an unknown time.
    """

    km: np.ndarray
    laid: np.ndarray
    factors: dict[str, np.ndarray] = field(default_factory=dict)
    xy: np.ndarray | None = None
    streets: np.ndarray | None = None
    retired: np.ndarray | None = None

    @property
    def in_service(self) -> np.ndarray:
        return np.ones(len(self), dtype=bool) if self.retired is None else np.isnan(self.retired)

    def __len__(self) -> int:
        return len(self.km)

    def take(self, rows: np.ndarray) -> Mains:
        return Mains(
            self.km[rows],
            self.laid[rows],
            {name: values[rows] for name, values in self.factors.items()},
            None if self.xy is None else self.xy[rows],
            None if self.streets is None else self.streets[rows],
            None if self.retired is None else self.retired[rows],
        )


@dataclass(frozen=True)
class History:
    """Breaks per main and year, and the share of each year in which a break would have been recorded.

    Both arrays have a row per main and a column per year from `start` (a decimal year). `watched` is 0
    outside a main's service and in years without records. Counts are fractional where features share an id.
    `lost` is the share of the log's breaks that had no date or no known main.
    """

    start: float
    breaks: np.ndarray
    watched: np.ndarray
    lost: float = 0.0

    @classmethod
    def from_events(
        cls, laid: np.ndarray, rows: np.ndarray, times: np.ndarray, first_year: int, last_year: int
    ) -> History:
        """The history of an unbroken record, from each break's main (a row of `laid`) and decimal year."""
        opens = np.arange(first_year, last_year + 1, dtype=float)
        usable = (times >= first_year) & (times < last_year + 1) & ~(times < laid[rows])
        breaks = np.zeros((len(laid), len(opens)))
        np.add.at(breaks, (rows[usable], (times[usable] - first_year).astype(int)), 1)
        return cls(float(first_year), breaks, watched_shares(laid, opens, opens + 1))

    @property
    def years(self) -> int:
        return self.breaks.shape[1]

    @property
    def end(self) -> float:
        return self.start + self.years

    @property
    def ever_watched(self) -> np.ndarray:
        return self.watched.sum(axis=1) > 0

    def past(self) -> tuple[np.ndarray, np.ndarray]:
        """Each main's breaks (NaN if it was never watched), and the year of its last (NaN if none)."""
        counts = np.where(self.ever_watched, self.breaks.sum(axis=1), np.nan)
        last = int(self.start) + self.years - 1 - (self.breaks[:, ::-1] > 0).argmax(axis=1)
        return counts, np.where(counts > 0, last, np.nan)

    def first(self, years: int) -> History:
        return replace(self, breaks=self.breaks[:, :years], watched=self.watched[:, :years])

    def after(self, years: int) -> History:
        return History(self.start + years, self.breaks[:, years:], self.watched[:, years:])

    def take(self, rows: np.ndarray) -> History:
        return replace(self, breaks=self.breaks[rows], watched=self.watched[rows])


def watched_shares(laid: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> np.ndarray:
    """Years for which each main existed between each opening and closing. Undated mains always did."""
    return np.clip(closes - np.fmax(laid[:, None], opens), 0, None)


def group_codes(*labels: np.ndarray) -> np.ndarray:
    """A number for each distinct combination of labels, or -1 where any of them is missing."""
    import pandas as pd

    codes = np.zeros(len(labels[0]), dtype=np.int64)
    known = np.ones(len(codes), dtype=bool)
    for values in labels:
        own, distinct = pd.factorize(values)
        known &= own >= 0
        codes = pd.factorize(codes * (len(distinct) + 1) + own + 1)[0]
    return np.where(known, codes, -1)
