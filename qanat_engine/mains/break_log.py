"""Reading a break log into each main's history, counting every break that is left out."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.mains.network import History, Mains, watched_shares
from qanat_engine.mains.record_years import find_record_years
from qanat_engine.mains.retirement import UNDATED
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

# Shares of a log's breaks whose loss is worth a doubt, and makes a forecast weak.
TELLING_LOSS, MOST_LOST = 0.02, 0.25


@dataclass(frozen=True)
class LogFields:
    """The log's fields for the main's id and the date, and its first and last year if the user knows them."""

    id: str
    date: str
    from_year: int | None = None
    to_year: int | None = None


def rows_by_id(ids: np.ndarray) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, main in enumerate(ids):
        if main is not None:
            rows[main].append(row)
    return dict(rows)


def read_history(mains: Mains, ids: np.ndarray, log: Table, fields: LogFields, feedback: Feedback) -> History:
    """Breaks outside the record years, on no known main, or outside its service are left out."""
    if not (fields.id and fields.date):
        raise InputError(tr("Choose the break log's fields for the main's id and for the date."))
    if not any(ids):
        raise InputError(tr("The mains have no ids to match the breaks with. Choose their id field."))
    times, named = log.years(fields.date), log.ids(fields.id, like=ids)
    dated = ~np.isnan(times)
    if not dated.any():
        raise InputError(
            tr(
                "Layer “{layer}” has no break with a date in field “{field}”. Choose the field of break "
                "dates.",
                layer=log.name,
                field=fields.date,
            )
        )
    if not dated.all():
        feedback.warn(tr("{count} breaks have no date and were left out.", count=int((~dated).sum())))
    record = find_record_years(times[dated], fields.from_year, fields.to_year, feedback)
    inside = (times >= record.start) & (times < record.end)
    if outside := int((dated & ~inside).sum()):
        feedback.assume(
            tr("{count} breaks lie outside the years of records and were left out.", count=outside)
        )
    rows = rows_by_id(ids)
    _warn_of_ids(ids, rows, mains.in_service, feedback)
    named, times = _on_known_mains(named[inside], times[inside], rows, log, fields)
    pieces = [rows[main] for main in named]
    retired = _retirement_years(mains, pieces, times, record.start, record.end, feedback)
    watched = (
        watched_shares(mains.laid, record.opens, np.fmin(record.closes, retired[:, None])) * record.seasons
    )
    watched[[main is None for main in ids]] = 0
    logged = int((inside | ~dated).sum())
    history = History(record.start, np.zeros_like(watched), watched, 1 - len(times) / logged)
    _count_breaks(history, replace(mains, retired=retired), pieces, times, feedback)
    if (dropped := logged - round(history.breaks.sum())) >= TELLING_LOSS * logged:
        feedback.doubt(
            tr(
                "{count:,} of {total:,} breaks ({share:.0%}) were left out, so rates may be too low.",
                count=dropped,
                total=logged,
                share=dropped / logged,
            )
        )
    return history


def _retirement_years(
    mains: Mains, pieces: list[list[int]], times: np.ndarray, start: float, end: float, feedback: Feedback
) -> np.ndarray:
    """A main retired at an unknown time is given half of the time from its last break to the log's end."""
    retired = np.full(len(mains), np.nan) if mains.retired is None else mains.retired
    undated = retired == UNDATED
    if not undated.any():
        return retired
    last = np.fmax(mains.laid, start)
    np.maximum.at(last, np.concatenate(pieces), np.repeat(times, [len(rows) for rows in pieces]))
    feedback.warn(
        tr(
            "{count} retired mains have no date of retirement. Each was taken to have served until halfway "
            "between its last break, or the start of the records, and their end.",
            count=int(undated.sum()),
        )
    )
    return np.where(undated, (last + end) / 2, retired)


def _warn_of_ids(
    ids: np.ndarray, rows: dict[str, list[int]], in_service: np.ndarray, feedback: Feedback
) -> None:
    if unnamed := len(ids) - sum(map(len, rows.values())):
        feedback.warn(
            tr(
                "{count} mains have no id. No break can be tied to them, so they were left out of the fit.",
                count=unnamed,
            )
        )
    if shared := [main for main, pieces in rows.items() if len(pieces) > 1 and in_service[pieces].sum() > 1]:
        feedback.warn(
            tr(
                "{count} ids belong to several features ({ids}). They were taken as pieces of one main, and "
                "share its breaks by length. If they are copies, delete them.",
                count=len(shared),
                ids=examples(shared),
            )
        )


def _on_known_mains(
    named: np.ndarray, times: np.ndarray, rows: dict[str, list[int]], log: Table, fields: LogFields
) -> tuple[np.ndarray, np.ndarray]:
    known = np.array([main in rows for main in named], dtype=bool)
    strangers = list(dict.fromkeys(main for main in named[~known] if main is not None))
    if not known.any():
        raise InputError(
            tr(
                "No id in layer “{layer}”, field “{field}” ({ids}) is the id of a main ({mains}). Check "
                "both id fields, or link the breaks to the mains first.",
                layer=log.name,
                field=fields.id,
                ids=examples(strangers, 3),
                mains=examples(rows, 3),
            )
        )
    if not known.all():
        log.feedback.warn(
            tr(
                "{count} breaks ({share:.0%}) name no main of the layer and were left out. That is right "
                "for mains since removed; otherwise rates are too low by this share.",
                count=int((~known).sum()),
                share=(~known).mean(),
            )
        )
    return named[known], times[known]


def _count_breaks(
    history: History, mains: Mains, pieces: list[list[int]], times: np.ndarray, feedback: Feedback
) -> None:
    """Share each break by length among those pieces of its main that existed at the time."""
    event = np.repeat(np.arange(len(times)), [len(rows) for rows in pieces])
    row, year = np.concatenate(pieces), (times - history.start).astype(int)[event]
    # A log of bare years cannot tell whether a break came before a laying date in the same year.
    bare_years = not (times % 1).any()
    latest = times + 1 - 1e-9 if bare_years else times
    gone = np.zeros(len(row), dtype=bool) if mains.retired is None else times[event] >= mains.retired[row]
    km = mains.km[row] * (~(latest[event] < mains.laid[row]) & ~gone & (history.watched[row, year] > 0))
    whole = np.bincount(event, km)
    np.add.at(history.breaks, (row, year), km / np.where(whole > 0, whole, 1)[event])
    if later := int(((whole == 0) & (np.bincount(event, gone) > 0)).sum()):
        feedback.warn(
            tr("{count} breaks are dated after their main was retired, and were left out.", count=later)
        )
    if older := int((whole == 0).sum()) - later:
        feedback.warn(
            tr(
                "{count} breaks are older than their main and were left out. They probably belong to the "
                "main that it replaced.",
                count=older,
            )
        )
    events = [(rows[0], time) for rows, time, kept in zip(pieces, times, whole > 0, strict=True) if kept]
    if not bare_years and (repeats := len(events) - len(set(events))):
        feedback.assume(
            tr("{count} breaks repeat the main and date of another. All were counted.", count=repeats)
        )
