"""Whether a main was in service on the day of a break."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.requests import BREAK_DATES, LinkBreaks
from qanat_engine.mains.retirement import UNDATED, read_retired
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr


@dataclass(frozen=True)
class Service:
    """Decimal years, NaN where unknown. A break lies between `earliest` and `latest`."""

    earliest: np.ndarray
    latest: np.ndarray
    laid: np.ndarray
    retired: np.ndarray

    def covers(self, point: np.ndarray, line: np.ndarray) -> np.ndarray:
        """For each pair of a break's row and a main's. True unless the dates rule it out."""
        return ~(self.latest[point] < self.laid[line]) & ~(self.earliest[point] >= self.retired[line])


def read_service(request: LinkBreaks) -> Service:
    breaks, pipes = request.input, request.pipes
    date = request.date_field or breaks.find(*BREAK_DATES)
    installed = request.installed_field or best_field("laid", pipes.field_names)
    ended = request.retired_field or best_field("retired", pipes.field_names)
    times, laid, retired = np.full(len(breaks), np.nan), *np.full((2, len(pipes)), np.nan)
    if not (date and (installed or ended)):
        breaks.feedback.assume(
            tr(
                "Without the dates of the breaks and of laying, a break may be linked to a main that was "
                "laid later."
            )
        )
        return Service(times, times, laid, retired)
    times = _years(breaks, date, bool(request.date_field))
    if installed:
        laid = _years(pipes, installed, bool(request.installed_field))
    if ended:
        retired = read_retired(pipes if request.retired_field else pipes.lenient(), ended, laid)
    breaks.feedback.assume(
        tr(
            "Each break's date in “{date}” was compared with the mains' dates in “{fields}”.",
            date=date,
            fields=", ".join(filter(None, (installed, ended))),
        )
    )
    bare_years = not (np.nan_to_num(times) % 1).any()
    return Service(
        times, times + bare_years * (1 - 1e-9), laid, np.where(retired == UNDATED, np.nan, retired)
    )


def _years(table: Table, field: str, chosen: bool) -> np.ndarray:
    """A field that was only found by its name must not stop the run."""
    return (table if chosen else table.lenient()).years(field)
