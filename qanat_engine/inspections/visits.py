"""Which observations still stand when a pipe was filmed more than once, or only in part."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.observations import Observations
from qanat_engine.translation import tr

# A survey abandoned at an obstacle is finished from the other end within days: that is one inspection.
_ONE_SURVEY_YEARS = 30 / 365
_SEVERE = 4


@dataclass(frozen=True)
class Standing:
    """`used` has a value per observation. The rest have one per slot, and a last one for pipes with none.

    `complete` says that nothing can be worse than what was seen in `year`.
    """

    used: np.ndarray
    visited: np.ndarray
    complete: np.ndarray
    year: np.ndarray

    def named(self, partial: str, complete: str) -> np.ndarray:
        """One of the two texts for each slot, or None where it was never visited."""
        return np.array([None, partial, complete], dtype=object)[self.visited.astype(int) + self.complete]


def standing_observations(observed: Observations, dated: bool, feedback: Feedback) -> Standing:
    """A pipe's last whole survey replaces the earlier ones. An unfinished one only adds to what is known."""
    slot, date, matched = observed.slot, observed.date, observed.slot >= 0

    def largest(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        result = np.full(len(observed.slot_of_pipe) + 1, np.nan)
        np.fmax.at(result, slot[rows & matched], values[rows & matched])
        return result

    def has(rows: np.ndarray) -> np.ndarray:
        return ~np.isnan(largest(np.ones(len(slot)), rows))

    day = np.nan_to_num(date * 366).round().astype(np.int64)
    _, visit = np.unique(slot * 10**6 + day, return_inverse=True)
    whole = (np.bincount(visit, observed.of_kind("abandoned", "unknown")) == 0)[visit]
    last_whole = largest(date, whole)
    superseded = date < last_whole[slot] - _ONE_SURVEY_YEARS
    used, later = matched & ~superseded, date > last_whole[slot] + _ONE_SURVEY_YEARS

    severity = observed.severity * observed.of_kind("structural", "unknown")
    worst = largest(severity, used)
    worsened = worst > np.fmax(largest(severity, used & ~later), 1)
    complete = has(whole) & ~worsened & ~has(used & observed.of_kind("unknown"))
    year = np.where(complete, last_whole, largest(date, used & (severity == worst[slot])))

    if not dated:
        feedback.assume(tr("The observations have no date, so all those of a pipe count, however old."))
    else:
        mended = (largest(severity, superseded) >= _SEVERE) & (worst < _SEVERE)
        _tell_dates(int(superseded.sum()), int((np.isnan(date) & matched).sum()), int(mended.sum()), feedback)
    return Standing(used, has(matched), complete, year)


def _tell_dates(superseded: int, undated: int, mended: int, feedback: Feedback) -> None:
    feedback.assume(
        tr(
            "Each pipe's last complete inspection replaces the earlier ones: {count} observations were set "
            "aside.",
            count=superseded,
        )
    )
    if mended:
        feedback.assume(
            tr(
                "{count} pipes had a severe defect that their last inspection no longer shows. They are "
                "taken as repaired.",
                count=mended,
            )
        )
    if undated:
        feedback.warn(tr("{count} observations have no date and were counted.", count=undated))
