"""The years in which a break log was really kept. Counting others as break-free would lower every rate."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading import calendars
from qanat_engine.translation import tr

_NOWRUZ = calendars.HIJRI_OFFSET + 78.5 / 365
# A silence in which this many breaks were due is a gap in the log, not luck.
_TELLING_SILENCE = 8
_SHORTEST_SILENCE_YEARS = 0.25
# One calendar day falls at a slightly different share of a leap year.
_LEAP_SLACK_YEARS = 1.5 / 365
_LONGEST_QUIET_YEARS = 4


@dataclass(frozen=True)
class RecordYears:
    """For each year from `start`, the decimal years between which records were kept (equal if none were).

    `seasons` weighs a part of a year by how busy that season is in the other years.
    """

    start: float
    opens: np.ndarray
    closes: np.ndarray
    seasons: np.ndarray

    @property
    def end(self) -> float:
        return self.start + len(self.opens)


def year_label(start: float) -> int:
    """The number of the year that begins at `start`, in the calendar that the user typed."""
    return round(start) if start == round(start) else round(start - _NOWRUZ)


def year_start(year: int) -> float:
    """The decimal year at which a Gregorian or Solar Hijri year begins."""
    if calendars.is_solar_hijri(year):
        return year + _NOWRUZ
    if not calendars.is_gregorian(year):
        raise InputError(tr("{year} is not a year. Type it in full, like 2015 or 1394.", year=year))
    return float(year)


def find_record_years(
    times: np.ndarray, from_year: int | None, to_year: int | None, feedback: Feedback
) -> RecordYears:
    """From the decimal years of all logged breaks. Nothing after `to_year` affects the answer."""
    start, years = _window(times, from_year, to_year)
    times = times[(times >= start) & (times < start + years)]
    if len(times) == 0:
        raise InputError(
            tr(
                "No break is dated between the first and the last year of records. Check both years and the "
                "date field."
            )
        )
    counts = np.bincount((times - start).astype(int), minlength=years)
    # The count in the year of the median break, which a long tail of stray dates cannot pull down.
    usual = float(np.median(np.repeat(counts, counts)))
    thin = (counts < usual / 5) & (usual >= 2 * _TELLING_SILENCE)
    sound = np.flatnonzero(~thin & (counts > 0))
    kept_until, sudden = _follow_fall(counts, int(sound[-1]))
    thin[sound[-1] : kept_until + 1] = False
    if sudden is not None:
        feedback.doubt(
            tr(
                "Breaks fall abruptly in {year} and stay low. If the log is incomplete from then on, the "
                "forecast is far too low.",
                year=year_label(start) + sudden,
            )
        )
    first, last = (sound[0] if from_year is None else 0), (kept_until if to_year is None else years - 1)
    start, counts, thin = start + int(first), counts[first : last + 1], thin[first : last + 1]
    opens = start + np.arange(len(counts))
    silent = _silent_years(counts) | (thin & (counts == 0) & _beyond_the_log(counts))
    record = RecordYears(start, opens, np.where(silent, opens, opens + 1), np.ones(len(opens)))
    _trim_part_years(record, times[(times >= start) & (times < record.end)], counts, feedback)
    _tell(record, silent, thin & ~silent, from_year is None or to_year is None, feedback)
    return record


def _follow_fall(counts: np.ndarray, last: int) -> tuple[int, int | None]:
    """The last year of a log that goes on at a low level after the year `last`, and that of a sudden drop.

    A fall is real if it is gradual or lasts. A few stray dates, or the first days of a year, are neither.
    """
    sudden = None
    for year in (np.flatnonzero(counts[last + 1 :]) + last + 1).tolist():
        before = counts[max(last - 2, 0) : last + 1].mean() if sudden is None else counts[last]
        if before >= 2 * _TELLING_SILENCE and counts[year] < before / 5:
            following = counts[year : year + 3]
            if len(following) < 3 or following.min() < 2:
                break
            sudden = year
        elif year - last > _LONGEST_QUIET_YEARS:
            break
        last = year
    return last, sudden


def _window(times: np.ndarray, from_year: int | None, to_year: int | None) -> tuple[float, int]:
    given = [year_start(year) for year in (from_year, to_year) if year is not None]
    if len({round(start % 1, 3) for start in given}) > 1:
        raise InputError(tr("Type the first and the last year of records in the same calendar."))
    # Bare years are read as Gregorian ones, whichever calendar they are in.
    offset = given[0] % 1 if given and (times % 1).any() else 0.0
    first = math.floor(times.min() - offset if from_year is None else given[0])
    last = math.floor(times.max() - offset if to_year is None else given[-1])
    if len(given) == 2 and last < first:
        raise InputError(tr("The first year of records is after the last. Swap them."))
    return first + offset, max(last - first + 1, 0)


def _beyond_the_log(counts: np.ndarray) -> np.ndarray:
    return (np.cumsum(counts) == 0) | (np.cumsum(counts[::-1])[::-1] == 0)


def _silent_years(counts: np.ndarray) -> np.ndarray:
    """Runs of years with no break at all, too long to be chance beside the rest of the log."""
    logged = np.flatnonzero(counts)
    silent = np.zeros(len(counts), dtype=bool)
    for before, after in zip([-1, *logged], [*logged, len(counts)], strict=True):
        length = after - before - 1
        sides = [counts[max(before - 4, 0) : before + 1], counts[after : after + 5]]
        rate = min(side.mean() for side in sides if len(side))
        # A small utility's few quiet years are real, so the bar is higher than for a single busy year.
        silent[before + 1 : after] = rate >= _TELLING_SILENCE or rate * length >= 3 * _TELLING_SILENCE
    return silent


def _trim_part_years(record: RecordYears, times: np.ndarray, counts: np.ndarray, feedback: Feedback) -> None:
    """A log that was begun or exported in mid-year covers only part of that year."""
    logged = np.flatnonzero(counts)
    if len(logged) < 2:
        return
    years, within = np.divmod(times - record.start, 1)
    first, last = logged[0], logged[-1]
    head, tail = (
        _blank_start(within, years == first, len(logged)),
        _blank_start(1 - within, years == last, len(logged)),
    )
    if head:
        record.opens[first] += head
        record.seasons[first] = _season(within[years != first], head)
        _tell_part_year(record, first, feedback)
    if tail:
        record.closes[last] -= tail - 1 / 365
        record.seasons[last] = _season(1 - within[years != last], tail)
        _tell_part_year(record, last, feedback)


def _season(within: np.ndarray, blank: float) -> float:
    """How busy the year is after the share `blank` of it, against the whole year."""
    return float(((within >= blank).sum() + 1) / (len(within) * (1 - blank) + 1))


def _blank_start(within: np.ndarray, own: np.ndarray, years: int) -> float:
    """The share of a year before its first break, if that is too long for chance; else 0.

    The other years show what is due in each season, so a quiet summer does not mislead. Nor does a year
    whose breaks all bear one day's date, since it has too many for the rest of it.
    """
    blank = float(within[own].min())
    earlier = within < blank - _LEAP_SLACK_YEARS
    missed, due = ((part & ~own).sum() / (years - 1) for part in (earlier, ~earlier))
    telling = blank >= _SHORTEST_SILENCE_YEARS and missed >= _TELLING_SILENCE
    return blank if telling and own.sum() <= 3 * due + _TELLING_SILENCE else 0.0


def _tell_part_year(record: RecordYears, year: int, feedback: Feedback) -> None:
    feedback.warn(
        tr(
            "The break log seems to cover only {share:.0%} of {year}, so only that part counts as watched. "
            "Breaks are seasonal: whole years are safer.",
            share=record.closes[year] - record.opens[year],
            year=year_label(record.start) + int(year),
        )
    )


def _tell(
    record: RecordYears, silent: np.ndarray, thin: np.ndarray, guessed: bool, feedback: Feedback
) -> None:
    labels = year_label(record.start) + np.arange(len(silent))
    if guessed:
        feedback.assume(
            tr(
                "Records were taken to run from {first} to {last}, judging by the break log.",
                first=labels[0],
                last=labels[-1],
            )
        )
    if silent.any():
        feedback.warn(
            tr(
                "The log has no break at all in {years}. These years were taken as not recorded.",
                years=examples(labels[silent], 12),
            )
        )
    if thin.any():
        feedback.warn(
            tr(
                "The log has far fewer breaks than usual in {years}. If it is incomplete then, rates come "
                "out too low: change the first or last year of records.",
                years=examples(labels[thin], 12),
            )
        )
