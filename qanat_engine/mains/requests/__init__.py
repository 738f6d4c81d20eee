"""The parameters of `linkbreaks`, `breakrate`, `applybreakrate` and `timing`."""

from .forecasting import ApplyBreakRate, BreakRate
from .linking import LinkBreaks
from .shared import BREAK_DATES, STATUSES, STREETS, ZONES, BreakLog, Inventory, marks_retirement
from .timing import Timing

__all__ = [
    "ApplyBreakRate",
    "BREAK_DATES",
    "BreakLog",
    "BreakRate",
    "Inventory",
    "LinkBreaks",
    "STATUSES",
    "STREETS",
    "Timing",
    "ZONES",
    "marks_retirement",
]
