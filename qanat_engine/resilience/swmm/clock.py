"""A model's dates and times, and its time series."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from qanat_engine.resilience.swmm.inp import Model, duration_seconds

# SWMM counts days from here. Times in arrays are seconds from it.
EPOCH = datetime.datetime(1899, 12, 30)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATE = re.compile(r"(\d+|[A-Za-z]{3,})[-/](\d+)[-/](\d+)")


def model_period(model: Model) -> tuple[datetime.datetime, datetime.datetime]:
    start = _moment(model, "START", datetime.datetime(2004, 1, 1))
    return start, _moment(model, "END", start)


def midnight_before(moment: datetime.datetime) -> datetime.datetime:
    return datetime.datetime.combine(moment.date(), datetime.time())


def to_seconds(moment: datetime.datetime) -> float:
    return (moment - EPOCH).total_seconds()


def to_moment(seconds: float) -> datetime.datetime:
    return EPOCH + datetime.timedelta(seconds=round(seconds))


def option_seconds(model: Model, name: str, default: float, unit: int) -> float:
    row = model.option_row(name)
    try:
        return duration_seconds(row.word(1), unit) if row else default
    except ValueError:
        raise model.unreadable(row or model.rows("OPTIONS")[0]) from None


def period_options(start: datetime.datetime, stop: datetime.datetime) -> str:
    """Node statistics only count from the start of reporting, and a stride must not reach the end."""
    moments = {"START": start, "REPORT_START": start, "END": stop + datetime.timedelta(hours=1)}
    lines = [f"{name}_DATE {at:%m/%d/%Y}\n{name}_TIME {at:%H:%M:%S}" for name, at in moments.items()]
    return "\n".join([*lines, "REPORT_STEP 01:00:00"])


def read_series(lines: Iterable[Sequence[str]], start: datetime.datetime) -> np.ndarray:
    """Rows of time and value, from lines of `[date] time value ...`. Else a ValueError.

    A time with no date counts from the date before it, or from the model's `start`.
    """
    origin, points = to_seconds(start), []
    for tokens in lines:
        position = 0
        while position + 1 < len(tokens):
            if _DATE.fullmatch(tokens[position]):
                origin, position = to_seconds(_day(tokens[position])), position + 1
                continue
            points.append((origin + duration_seconds(tokens[position], 3600), float(tokens[position + 1])))
            position += 2
    return np.array(points).reshape(-1, 2)


def dated_series(points: np.ndarray) -> bytes:
    """A series as an external file, which reads the same from any start."""
    # SWMM takes decimal hours after a date, and those keep times that lie under a second apart.
    days, seconds = np.divmod(points[:, 0], 86400)
    rows = zip(days.tolist(), seconds.tolist(), points[:, 1].tolist())
    return "".join(f"{to_moment(86400 * d):%m/%d/%Y} {s / 3600:.10f} {v:.12g}\n" for d, s, v in rows).encode()


@lru_cache(maxsize=64)
def _day(text: str) -> datetime.datetime:
    month, date, year = re.split("[-/]", text.upper())
    return datetime.datetime(
        int(year), int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1, int(date)
    )


def _moment(model: Model, prefix: str, default: datetime.datetime) -> datetime.datetime:
    row, day = model.option_row(f"{prefix}_DATE"), midnight_before(default)
    if row is not None:
        try:
            day = _day(row.word(1))
        except ValueError:
            raise model.unreadable(row) from None
    return day + datetime.timedelta(seconds=round(option_seconds(model, f"{prefix}_TIME", 0.0, unit=3600)))
