"""Reading which mains are out of service, from a field of dates, of yes and no, or of status words."""

from __future__ import annotations

import datetime
import re

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import examples
from qanat_engine.mains.requests import STATUSES, marks_retirement
from qanat_engine.reading import calendars
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

# The year of retirement of a main that is known only to be out of service.
UNDATED = -np.inf
_OUT = re.compile(
    r"aband|^aban?$|^abn?d$|retir|remov|replaced|decomm|inactiv|disus|demol|outof|notin(use|serv)|"
    r"stillgel|ausserbetr|außerbetr|horsserv|buitengebr|fueradeserv|متروک|خارجاز|غیرفعال|جمعآوری"
)
_IN = re.compile(
    r"^(activ|actif|in(use|serv|betr|gebr)|en(serv)|exist|live|operat|current|فعال|درمدار|درحال)"
)
_YES_OR_YEAR = re.compile(r"^(10?|y|yes|true)$|19[1-9]\d|20[0-8]\d|^1[34]\d\d")
# In a field with such a name, “yes” means that the main is in service.
_SERVICE_NAME = re.compile(r"^(is)?(activ|in(use|serv)|enabled|exist|فعال)")


def read_retired(pipes: Table, field: str, laid: np.ndarray) -> np.ndarray:
    """The decimal year in which each main left service, or UNDATED; NaN for those in service."""
    name = pipes.require(field)
    if pipes.is_date(name) or (pipes.is_numeric(name) and np.nanmax(np.abs(pipes.numbers(name))) > 100):
        retired = _from_dates(pipes, name, laid)
    else:
        retired = np.where(_from_words(pipes, name), UNDATED, np.nan)
    if not np.isnan(retired).any():
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}” marks every main as retired. Choose the field that is "
                "empty for mains in service.",
                layer=pipes.name,
                field=name,
            )
        )
    return retired


def warn_of_unread_status(pipes: Table) -> None:
    """No field was chosen, yet one seems to mark retired mains."""
    for name in pipes.field_names:
        if name != pipes.find(*STATUSES) and not marks_retirement(name):
            continue
        cells = {_squeezed(str(cell)) for cell in set(pipes.raw(name)) if cell}
        if any(_OUT.search(cell) or (marks_retirement(name) and _YES_OR_YEAR.search(cell)) for cell in cells):
            pipes.feedback.doubt(
                tr(
                    "Field “{field}” seems to mark retired mains, but all were taken as in service.",
                    field=name,
                )
            )


def _from_dates(pipes: Table, name: str, laid: np.ndarray) -> np.ndarray:
    years = pipes.years(name)
    planned, early = years > calendars.decimal_year(datetime.date.today()), years < np.floor(laid)
    if planned.any():
        pipes.feedback.assume(
            tr("{count} mains retire after today, and count as in service.", count=int(planned.sum()))
        )
    if early.any():
        pipes.feedback.warn(
            tr(
                "{count} mains were retired before they were laid, and count as in service. Check field "
                "“{field}”.",
                count=int(early.sum()),
                field=name,
            )
        )
    # A main is often retired for its last break, so a bare year lasts to its end.
    bare = not (np.nan_to_num(years) % 1).any()
    return np.where(planned | early, np.nan, years + (1 - 1e-6 if bare else 1 / 365))


def _from_words(pipes: Table, name: str) -> np.ndarray:
    lenient = pipes.lenient()
    flags, words = lenient.flags(name), lenient.texts(name)
    meanings = {word: _squeezed(word) for word in set(words[np.isnan(flags)]) if word}
    out = {word for word, plain in meanings.items() if _OUT.search(plain)}
    strange = sorted(word for word, plain in meanings.items() if word not in out and not _IN.search(plain))
    if strange:
        pipes.feedback.warn(
            tr(
                "Mains with these values of “{field}” count as in service: {values}. Write “abandoned” or a "
                "year for any that are not.",
                field=name,
                values=examples(strange),
            )
        )
    retired_flag = 0 if _SERVICE_NAME.search(_squeezed(name)) else 1
    return (flags == retired_flag) | np.array([word in out for word in words], dtype=bool)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))
